"""What the host's pages send."""

import json
from typing import Any

from starlette.requests import Request

from analysis.support.errors import InputError


async def json_of(request: Request) -> dict[str, Any]:
    # Another site's form cannot send this content type.
    if request.headers.get("content-type") != "application/json":
        raise InputError("An action is sent as JSON.")
    try:
        sent = json.loads(await request.body())
    except (ValueError, RecursionError):
        sent = None
    if not isinstance(sent, dict):
        raise InputError("That is not an action of the control room.")
    return sent
