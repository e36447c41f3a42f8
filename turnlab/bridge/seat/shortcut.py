"""The play page's socket, with the seat looked up once and not for every message.

Without this module, the same messages would go through the page's ordinary `live_method`.
"""

from otree.database import session_scope
from otree.lookup import get_page_lookup
from otree.models import Participant
from starlette.types import Scope, Send

from turnlab.bridge.routing import query_of
from turnlab.bridge.runtime import runtime
from turnlab.live.lab import Address
from turnlab.live.limits import Allowance


async def serve(scope: Scope, allowance: Allowance, send: Send) -> bool:
    """False if this is not the socket of somebody on a play page."""
    query = query_of(scope)
    if scope["path"] != "/live" or query.get("page_name") != "Play":
        return False
    try:
        async with runtime.lock:
            with session_scope():
                seat = _seat(query.get("participant_code", ""))
    except Exception as error:
        if not runtime.reported(error):
            raise
        seat = None
    if seat == "oTree's":
        return False
    await allowance.receive()  # the request to connect
    if isinstance(seat, tuple):
        await send({"type": "websocket.accept"})
        await runtime.hub.attend(*seat, allowance, send, scope.get("write_at_once"))
    else:
        await send({"type": "websocket.close"})
    return True


def _seat(code: str) -> tuple[Address, int] | str | None:
    """The secret participant code alone says who this is. None refuses the socket."""
    columns = (Participant._session_code, Participant.id_in_session, Participant._index_in_pages)
    query = Participant.objects_filter(Participant._index_in_pages <= Participant._max_page_index, code=code)
    found = query.with_entities(*columns, Participant.is_browser_bot).first() if code.isalnum() else None
    if not found or not found._index_in_pages:
        return None
    session, number, index, is_browser_bot = found
    page = get_page_lookup(session, index)
    if getattr(page.page_class, "is_turnlab_play", False) and not is_browser_bot:
        return (session, number), page.round_number
    return "oTree's" if page.page_class.__name__ == "Play" else None
