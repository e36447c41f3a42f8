"""A random word for each browser, in a cookie and one for each form, which tells a repeated click."""

import re
import secrets

from otree import common
from starlette.requests import Request
from starlette.responses import Response

_TICKET = re.compile(r"[\w-]{22}", re.ASCII)
_COOKIE_SECONDS = 30 * 24 * 3600


class Tickets:
    def __init__(self, request: Request, in_form: object = "") -> None:
        self.cookie, self.form = (
            text if isinstance(text, str) and _TICKET.fullmatch(text) else ""
            for text in (request.cookies.get(_cookie_name()), in_form)
        )
        self.for_form = self.form or secrets.token_urlsafe(16)
        self.own = self.cookie or self.for_form
        self.all = tuple(dict.fromkeys(filter(None, (self.own, self.form))))
        self._secure = request.url.scheme == "https"

    def keep(self, response: Response) -> Response:
        response.set_cookie(_cookie_name(), self.own, _COOKIE_SECONDS, secure=self._secure, httponly=True)
        return response


def _cookie_name() -> str:
    """Servers on one host share their cookies."""
    return f"turnlab_visitor_{common.make_hash('visitor cookie')}"
