"""All scripted participants at once, with a progress bar and a watch for a session that is stuck."""

import asyncio
import gc
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from analysis.simulation.progress import progress_bar
from analysis.support.errors import InputError
from turnlab.design import Design
from turnlab.rehearsal.participant import Participant

STUCK_SECONDS = 120  # longer than anybody thinks, or waits for a server to come back
_PAGES_AT_ONCE = 4
_LOOK_SECONDS = 0.25


async def play(design: Design, people: list[Participant], progress: bool) -> None:
    config = design.config
    matches = sum(design.match_lengths) or config.matches * sum(
        stage.rounds for stage in design.stages.values()
    )
    rounds = config.practice_rounds + matches
    with page_threads() as threads:
        # All start their first game together, so that the measured speed is that of a full room.
        with progress_bar("Consent, instructions and quiz", len(people), progress) as advance:
            await watched(
                (person.go_to_game(threads) for person in people),
                people,
                lambda person: {"Instructions": 0.25, "Quiz": 0.5, "Play": 1, "Pay": 1}.get(person.page, 0),
                advance,
            )
        with progress_bar("Play and pay", len(people), progress) as advance:
            await watched(
                (person.play_to_pay(threads) for person in people),
                people,
                lambda person: 1 if person.pay else 0.9 * min(1, len(person.script.turns) / rounds),
                advance,
                config.lobby_seconds,
            )


@contextmanager
def page_threads() -> Iterator[Executor]:
    threads = ThreadPoolExecutor(_PAGES_AT_ONCE)
    try:
        yield threads
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


async def watched(
    work: Iterable[Awaitable[None]],
    people: list[Participant],
    share_done: Callable[[Participant], float],
    advance: Callable[[int], None],
    idle_seconds: float = 0,
) -> None:
    """`idle_seconds` is how long it may rightly take for anybody to move on."""
    tasks = [asyncio.ensure_future(each) for each in work]
    everybody = asyncio.gather(*tasks)
    shown, steps, moved_at = 0, 0, time.monotonic()
    try:
        while not (await asyncio.wait([everybody], timeout=_LOOK_SECONDS))[0]:
            # Scanning a full hall's records for garbage takes up to 0.3 s, which would count as the server's.
            gc.freeze()
            advance((done := int(sum(map(share_done, people)))) - shown)
            shown, before = done, steps
            steps = sum(person.pages_seen + len(person.script.turns) for person in people)
            if steps != before or any(person.script.paused for person in people):
                moved_at = time.monotonic()
            elif time.monotonic() - moved_at > STUCK_SECONDS + idle_seconds:
                pages = ", ".join(f"{n} on {page}" for page, n in Counter(p.page for p in people).items())
                raise InputError(
                    f"Nobody has moved on for {STUCK_SECONDS} s: {pages}. The server's log may say why."
                )
        everybody.result()
    finally:
        gc.unfreeze()
        for task in tasks:
            task.cancel()
        await asyncio.gather(everybody, *tasks, return_exceptions=True)
