"""Which time counts against a deadline."""

from types import SimpleNamespace

import pytest

from turnlab.engine.events import Choose, Stall, Tick
from turnlab.live.timekeeper import SECONDS_TO_RETURN, Timekeeper

CHOICE = Choose(1, 1, 1, 1)


class Clocked:
    def __init__(self):
        self.now = 100.0
        self.keeper = Timekeeper(lambda: self.now)
        self.tick()

    def passed_on(self, event, after=0.0, code="a"):
        self.now += after
        return [
            each for _, each in self.keeper.fair([(code, event)], lambda _: SimpleNamespace(has_timers=True))
        ]

    def tick(self, after=0.125):
        self.now += after
        self.keeper.beat()
        return self.passed_on(Tick())


def test_steady_ticks_lose_no_time():
    server = Clocked()
    assert [server.tick() for _ in range(100)] == [[Tick()]] * 100


def test_a_short_stall_is_taken_out_before_the_next_tick():
    assert Clocked().tick(after=2) == [Stall(2), Tick()]


def test_after_a_freeze_no_deadline_passes_until_pages_have_had_time_to_repeat_their_choices():
    server = Clocked()
    assert server.passed_on(CHOICE, after=20) == [Stall(20), CHOICE]
    ticks = [server.tick() for _ in range(40)]
    held = int(SECONDS_TO_RETURN / 0.125)
    assert ticks == [[]] * held + [[Tick()]] * (40 - held)


def test_an_outage_is_counted_once_and_whole_whatever_is_handled_during_it():
    server = Clocked()
    during = [event for _ in range(120) for event in server.passed_on(Tick(), after=0.25)]
    events = during + server.tick(after=0.75)
    assert Tick() not in events[2:]  # the first half second is no stall yet
    assert sum(event.seconds for event in events[2:]) == pytest.approx(30.25)
