"""A report takes longer than some hosts let a request live, so a browser asks for it again and again."""

import asyncio

from turnlab.bridge.host import downloads
from turnlab.control import jobs

_PATIENCE_SECONDS = 5
_FRESH_SECONDS = 30  # a report that nobody fetches in this time is made anew, with the rounds played since
_making: dict[str, asyncio.Task[bytes]] = {}


async def make(code: str) -> bytes:
    decisions, people = [await downloads.table(name, "", code) for name in ("decisions", "people")]
    return await jobs.report(decisions, people)


async def if_ready(code: str) -> bytes | None:
    if code not in _making:
        _making[code] = asyncio.create_task(make(code))
        _making[code].add_done_callback(
            lambda task: task.get_loop().call_later(_FRESH_SECONDS, _drop, code, task)
        )
    task = _making[code]
    await asyncio.wait([task], timeout=_PATIENCE_SECONDS)
    if not task.done():
        return None
    _drop(code, task)
    return task.result()


def _drop(code: str, task: asyncio.Task[bytes]) -> None:
    if _making.get(code) is task:
        del _making[code]
