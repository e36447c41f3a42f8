"""What every page starts from."""

from html import escape
from typing import Any
from weakref import WeakKeyDictionary

from turnlab.bridge.api import Player, socket_path, stored_session
from turnlab.bridge.entry.way_back import footer
from turnlab.briefing import terms
from turnlab.briefing.instructions import instructions
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.wording import Wording

Context = dict[str, Any]
_words: WeakKeyDictionary[Session, Wording] = WeakKeyDictionary()


class Visit:
    """An oTree player, as the round engine knows them."""

    def __init__(self, player: Player) -> None:
        self.participant = player.participant
        self.session = stored_session(self.participant._session_code)  # without loading oTree's session
        self.config = self.session.config
        self.person = self.session.people[player.participant.id_in_session]
        self.number: int = player.round_number
        self.is_first: bool = self.number == self.session.design.first_stage(self.person.number)
        self.is_last: bool = self.number == len(self.session.design.stages)

    @classmethod
    def with_words(cls, player: Player) -> tuple["Visit", Wording]:
        visit = cls(player)
        return visit, visit.words

    @property
    def words(self) -> Wording:
        if self.session not in _words:
            _words[self.session] = Wording(self.session.opened)
        return _words[self.session]

    @property
    def stage(self) -> Stage:
        return self.session.design.stages[self.number]

    @property
    def gets_intro(self) -> bool:
        return (
            self.config.intro and self.session.takes_part(self.person, self.number) and not self.person.left
        )

    @property
    def is_alone(self) -> bool:
        """Whether this is somebody trying turnlab out, with no experimenter."""
        return self.session.opened.demo and self.session.opened.participants == 1

    def instructions(self, words: Wording, tables: bool = True) -> str:
        return instructions(self.session, self.stage, words, first=self.is_first, tables=tables)

    def context(
        self, words: Wording, title: str, step: str = "play", last: bool = False, **more: Any
    ) -> Context:
        """What page.html needs. `last` says that no page follows."""
        unwatched = self.session.unattended or self.is_alone
        return {
            "t": words.sections(),
            "language": words.language,
            "direction": words.direction,
            # A script writes numbers in the same way as the server.
            "decimal_mark": escape(words.numbers.decimal) if words.numbers.bare else "",
            "locale": str(words.numbers.locale).replace("_", "-"),
            "heading": words.html(title),
            "tab_title": escape(words.text(title)),
            "step": step,
            "socket": escape(socket_path(self.participant)),
            "may_call": not unwatched,
            "may_stop": not last,
            "on_stopping": "" if self.is_alone else self._on_stopping(words, step),
            "footer": footer(self.participant, words, last),
            **more,
        }

    def _on_stopping(self, words: Wording, step: str) -> str:
        if step != "play" and self.session.has_finished(self.person):
            return words.html("page.stop_finished")
        return terms.rule(self.session, words, "declined" if step == "consent" else "withdrew")


def own_page(player: Player) -> Context:
    """What turnlab adds to a page of the researcher's own app."""
    visit, words = Visit.with_words(player)
    return visit.context(words, "page.next", "own")
