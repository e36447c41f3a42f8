"""What every page starts from."""

from typing import Any

from turnlab.bridge.api import Player, stored_session
from turnlab.briefing.instructions import instructions
from turnlab.design import Stage
from turnlab.wording import Wording

Context = dict[str, Any]


class Visit:
    """An oTree player, as the round engine knows them."""

    def __init__(self, player: Player) -> None:
        self.session = stored_session(player.session.code)
        self.config = self.session.config
        self.person = self.session.people[player.participant.id_in_session]
        self.number: int = player.round_number
        self.is_first: bool = self.number == self.session.design.first_stage(self.person.number)
        self.is_last: bool = self.number == len(self.session.design.stages)

    @classmethod
    def with_words(cls, player: Player) -> tuple["Visit", Wording]:
        visit = cls(player)
        return visit, Wording(visit.session.opened)

    @property
    def stage(self) -> Stage:
        return self.session.design.stages[self.number]

    @property
    def gets_intro(self) -> bool:
        return (
            self.config.intro and self.session.takes_part(self.person, self.number) and not self.person.left
        )

    def instructions(self, words: Wording, tables: bool = True) -> str:
        return instructions(self.session, self.stage, words, first=self.is_first, tables=tables)

    def context(self, words: Wording, title: str, **more: Any) -> Context:
        return {"t": words.sections(), "language": self.config.language, "heading": words.html(title), **more}
