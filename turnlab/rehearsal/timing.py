"""How quickly the server answered, from the participants' own clocks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from turnlab.rehearsal.script import Turn


class Span(NamedTuple):
    """One group's round."""

    round: int
    first_sent: float
    last_sent: float
    last_received: float


class Speed(NamedTuple):
    group_rounds_per_second: float | None = None
    p50_ms: float | None = None  # from a group's last choice sent to its last result received
    p99_ms: float | None = None


def span(round: int, turns: Iterable[Turn]) -> Span | None:
    """None unless the last choice closed the round. After a missed deadline, a timer did."""
    seen = [turn for turn in turns if turn.result]
    sent = [turn.sent for turn in seen if turn.sent]
    if not sent or any(turn.result and turn.result.get("missed") for turn in seen):
        return None
    return Span(round, min(sent), max(sent), max(turn.received or 0 for turn in seen))


def speed(spans: Sequence[Span]) -> Speed:
    if not spans:
        return Speed()
    _, first, last, received = np.array(spans).T
    p50, p99 = (round(float(ms), 2) for ms in np.percentile((received - last) * 1000, [50, 99]))
    return Speed(round(len(spans) / float(received.max() - first.min()), 2), p50, p99)
