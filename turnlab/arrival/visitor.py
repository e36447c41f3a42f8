"""What a link and a browser say about the person who opened it."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from hmac import compare_digest

from turnlab.arrival.seat_list import LONGEST_LABEL
from turnlab.design.config import Config
from turnlab.storage.personal import PANEL_ID

# The id of one person's submission, at Prolific and at MTurk or Connect. Only they and the host know it.
_SUBMISSION_IDS = ("session_id", "assignmentid")
_SHORTEST_PROOF = 8
_OTHER_IDS = 8
_ID_NAME = re.compile(r"\w{1,40}(?<!cl)id", re.IGNORECASE | re.ASCII)  # fbclid and gclid track adverts
_UNFILLED = re.compile(r"\{.*\}|\[.*\]|%\w+%")  # such as {{%PROLIFIC_PID%}}
_LOOK_ALIKE = str.maketrans("oil", "011")


class UnusableId(ValueError):
    pass


@dataclass(frozen=True)
class Visitor:
    panel_id: str = ""
    other_ids: dict[str, str] = field(default_factory=dict)
    tickets: tuple[str, ...] = ()  # random words that the browser's cookie and the door's form hold

    @classmethod
    def from_link(cls, query: Mapping[str, str], config: Config, tickets: tuple[str, ...] = ()) -> "Visitor":
        given = {name: text for name, value in query.items() if (text := _filled(value))}
        names = [
            name
            for wanted in (config.panel_id_parameter, "participant_label")
            for name in given
            if name.casefold() == wanted.casefold()
        ]
        panel_id = given[names[0]] if names else ""
        if not _is_usable(panel_id):
            raise UnusableId
        others = [
            (name, value)
            for name, value in given.items()
            if name not in (*names, PANEL_ID) and _ID_NAME.fullmatch(name) and _is_usable(value)
        ]
        return cls(panel_id, dict(others[:_OTHER_IDS]), tickets)

    @property
    def ids(self) -> dict[str, str]:
        return self.other_ids | ({PANEL_ID: self.panel_id} if self.panel_id else {})

    @property
    def browsers(self) -> list[str]:
        """The tickets as they are stored, which is of no use to someone who reads the database."""
        return [hashlib.sha256(ticket.encode()).hexdigest()[:32] for ticket in self.tickets]

    @property
    def submission(self) -> tuple[str, str] | None:
        """The name and value of an id that can prove who this is on any device."""
        for name, value in self.other_ids.items():
            if name.casefold() in _SUBMISSION_IDS and len(value) >= _SHORTEST_PROOF:
                return (name, value) if self.panel_id and value != self.panel_id else None
        return None


def panel_link(session_wide_url: str, config: Config) -> str:
    """The address to give to Prolific, which fills in the placeholders."""
    ids = {config.panel_id_parameter: "PROLIFIC_PID"}
    ids |= {name: name for name in ("STUDY_ID", "SESSION_ID")}
    return f"{session_wide_url}?" + "&".join(f"{name}={{{{%{value}%}}}}" for name, value in ids.items())


def same_code(typed: str, code: str) -> bool:
    """Whatever the case and the spaces, and with an O for a zero."""
    first, second = (re.sub(r"[\W_]", "", text.lower()).translate(_LOOK_ALIKE) for text in (typed, code))
    return compare_digest(first.encode(), second.encode())


def _filled(value: str) -> str:
    return "" if _UNFILLED.fullmatch(value := value.strip()) else value


def _is_usable(value: str) -> bool:
    return len(value) <= LONGEST_LABEL and value.isprintable()
