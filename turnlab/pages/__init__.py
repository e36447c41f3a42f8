"""The pages of both apps. An oTree round is one stage."""

from turnlab.pages.closing import Pay, Questionnaire
from turnlab.pages.intro import Consent, Instructions, Quiz
from turnlab.pages.play import Play
from turnlab.pages.visit import Visit

__all__ = ["Consent", "Instructions", "Pay", "Play", "Questionnaire", "Quiz", "Visit"]
