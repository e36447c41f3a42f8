"""The throttle for guesses and arrivals."""

import asyncio

import pytest

from turnlab.live.limits import Throttle, client_of


def test_a_burst_passes_and_then_only_the_rate():
    now = [1000.0]
    throttle = Throttle(per_second=0.5, burst=3, clock=lambda: now[0])

    assert [throttle.refuses("ann") for _ in range(5)] == [0, 0, 0, 2, 2]
    assert not throttle.refuses("bob")
    now[0] += 2
    assert [throttle.refuses("ann") for _ in range(2)] == [0, 2]
    now[0] += 3600
    assert [throttle.refuses("ann") for _ in range(4)] == [0, 0, 0, 2]


def test_guesses_queue_right_ones_are_free_and_a_flood_is_refused(monkeypatch):
    throttle, waits = Throttle(per_second=1, burst=2, clock=lambda: 0.0), []

    async def sleep(seconds):
        waits.append(seconds)

    async def guess():
        for _ in range(100):
            assert await throttle.turn("lab")
            throttle.refund("lab")
        return [await throttle.turn("lab", patience=3) for _ in range(7)]

    monkeypatch.setattr(asyncio, "sleep", sleep)
    assert asyncio.run(guess()) == [True] * 5 + [False] * 2
    assert waits == [1, 2, 3]


@pytest.mark.parametrize(
    ("host", "client"),
    [
        ("192.0.2.7", "192.0.2.7"),
        ("::ffff:192.0.2.7", "192.0.2.7"),
        ("2001:db8:1:2:3:4:5:6", "2001:db8:1:2::/64"),
        ("fe80::1%eth0", "fe80::/64"),
        ("unknown", "unknown"),
    ],
)
def test_a_client_is_an_address_or_a_household(host, client):
    assert client_of({"client": (host, 1)}) == client
