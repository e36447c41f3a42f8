"""What a scripted participant decides, and their own record of what they did and saw."""

import time
from dataclasses import dataclass
from random import Random

from turnlab.design import PRACTICE, Design
from turnlab.engine.views import View


@dataclass(slots=True)
class Turn:
    """One round, as the participant saw it. Times are `time.perf_counter`'s."""

    choice: int | None = None
    ms: int = 0  # the response time that was sent with it
    sent: float | None = None
    accepted: bool = False  # the server confirmed the choice while the round was still open
    result: View | None = None
    total: float | None = None  # the points shown with the result
    received: float | None = None
    size: int = 0  # characters in the message with the result


class Script:
    def __init__(self, design: Design, number: int, think: float) -> None:
        self.turns: dict[tuple[int, int, int], Turn] = {}  # by stage, match and round
        self.complaints: list[str] = []  # where the server contradicted itself
        self.left = ""  # the cause, if they were sent home early
        self.saw_game = self.paused = False
        self.walks_out: int | None = None  # the round in which they will, where 0 is the lobby
        self.walked_out = False
        self.waited = 0.0  # seconds in the lobby, by their own clock
        self._waiting_since: float | None = None
        self._design, self._think = design, think
        self._random = Random(f"{design.config.seed}/{number}")
        self._insight = self._random.random()  # the share of the game after which a good pattern is kept

    def turn(self, stage: int, round: int, match: int = 1) -> Turn:
        return self.turns.get(key := (stage, match, round)) or self.turns.setdefault(key, Turn())

    def turn_of(self, view: View, round: int | None = None) -> Turn:
        return self.turn(view["stage"], round or view["round"], view.get("match", 1))

    def note(self, view: View, size: int) -> None:
        stage, phase = view["stage"], view["phase"]
        self.saw_game, self.paused = True, phase == "paused"
        self._time_the_wait(phase in ("lobby", "ready"))
        if last := view.get("last"):
            turn = self.turn_of(view, last["round"])
            if not turn.result:
                turn.result, turn.total = last, view["total"]
                turn.received, turn.size = time.perf_counter(), size
            elif turn.result != last:
                self.complaints.append(f"was shown two results for round {last['round']} of stage {stage}")
        if "choice" in view:
            turn = self.turn_of(view)
            turn.accepted = True
            if view["choice"] != turn.choice:
                self.complaints.append(f"had a choice confirmed in round {view['round']} that was not sent")
        elif phase == "choose" and ((turn := self.turn_of(view)).accepted or turn.result):
            self.complaints.append(
                f"was asked again for the confirmed round {view['round']} of stage {stage}"
            )
        elif phase == "over" and view["cause"] != "complete":
            self.left = view["cause"]
        if self.walks_out is not None and stage != PRACTICE and phase != "over":
            self.walked_out = view.get("round", 0) >= self.walks_out

    def _time_the_wait(self, waiting: bool) -> None:
        now = time.perf_counter()
        self.waited += now - (self._waiting_since or now)
        self._waiting_since = now if waiting else None

    def thinking_seconds(self) -> float:
        return self._think * self._random.uniform(0.5, 1.5)

    def decide(self, view: View) -> int:
        """Mostly follow advice. Else toss a coin, and in time repeat two rounds that paid best."""
        if "advice" in view:
            return int(view["advice"] if self._random.random() < 0.8 else 3 - view["advice"])
        stage = self._design.stages.get(view["stage"])
        if stage and view["round"] > max(2, self._insight * (view.get("rounds") or stage.rounds)):
            older, newer = (self.turn_of(view, view["round"] - back).result for back in (2, 1))
            if older and newer and (older["payoff"] + newer["payoff"]) / 2 == float(stage.games[0].best):
                return int(older["choice"])
        return self._random.choice((1, 2))
