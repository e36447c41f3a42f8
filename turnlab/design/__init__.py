"""The experiment that a config describes: its stages, games and seats."""

from turnlab.design.plan import Design
from turnlab.design.stages import PRACTICE, Stage

__all__ = ["PRACTICE", "Design", "Stage"]
