"""What oTree knows of a participant, and how the host's screens name them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from analysis.support.phrases import listed


class Attendee(NamedTuple):
    number: int
    label: str
    came: bool
    page: str
    past_last_page: bool = False
    asked_at: float = 0.0  # when their browser last asked for a page
    own_app_left: bool = False  # they are in a researcher's own app, or have one ahead after ours

    @property
    def seat(self) -> str:
        return self.label or f"P{self.number}"


def seat_order(seat: str) -> str:
    """A key that puts seat2 before seat10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(100), seat)


def named(attendees: Iterable[Attendee]) -> str:
    return listed(sorted((attendee.seat for attendee in attendees), key=seat_order), 12)
