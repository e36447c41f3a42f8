"""The pages of both apps. An oTree round is one stage."""

from turnlab.pages.closing import Pay, Questionnaire, pay_page
from turnlab.pages.intro import Consent, Instructions
from turnlab.pages.play import Play
from turnlab.pages.quiz import Quiz
from turnlab.pages.visit import Visit, own_page

__all__ = ["Consent", "Instructions", "Pay", "Play", "Questionnaire", "Quiz", "Visit", "own_page", "pay_page"]
