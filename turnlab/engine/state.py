"""A session in memory, and what can be asked of it. Apart from pages and timers, only records change it."""

from collections.abc import Iterable, Iterator
from random import Random

from analysis.games.game import exact
from turnlab import records
from turnlab.design import PRACTICE
from turnlab.design.pay import Pay, Tariff
from turnlab.engine import outcomes
from turnlab.engine.group import Group, Person
from turnlab.engine.history import History

_SHORTEST_BREAK = 15.0  # seconds to read a match's last result, however short the rounds' deadline


class Session(History):
    @classmethod
    def replay(cls, log: Iterable[records.Record], now: float = 0.0) -> "Session":
        """Timers start afresh at `now`: nobody loses a round to an outage."""
        entries = iter(log)
        opened = next(entries)
        assert isinstance(opened, records.Opened)
        session = cls(opened)
        for record in entries:
            session.apply(record)
        session.clock_start = max(session.clock_start, now)
        return session

    def keep_timers_of(self, old: "Session") -> None:
        """Go on with the timers of the state that this one replaces, which may be a few records ahead."""
        for group in self._running:
            twin = old.groups[group.index] if group.index < len(old.groups) else None
            group.opened_at = twin.opened_at if twin and twin.round == group.round else self.clock_start
        for number, person in self.people.items():
            before = old.people.get(number, person)
            same = (before.waiting, before.match, before.left) == (person.waiting, person.match, person.left)
            person.since = before.since if same else self.clock_start
            person.heard = before.heard
        self._first_stage_ended = max(self._first_stage_ended, old._first_stage_ended)
        self.clock_start, self.stalled_until = old.clock_start, old.stalled_until

    def random(self, *purpose: object) -> Random:
        """A generator of its own for each use, so that a restart changes no draw."""
        return Random("/".join(map(str, (self.config.seed, *purpose))))

    def takes_part(self, person: Person, stage: int) -> bool:
        planned = self.design.first_stage(person.number) <= stage <= len(self.design.stages)
        return stage in person.groups or (planned and not person.left)

    def planned_with(self, person: Person) -> list[Person]:
        """The person's block under fixed grouping, and else only they."""
        if self.config.grouping != "fixed":
            return [person]
        numbers = self.design.planned_group(person.number, len(self.design.stages))
        return [self.people[number] for number in numbers if number in self.people]

    def is_done(self, person: Person, stage: int) -> bool:
        played = stage in person.groups and person.groups[stage].over
        return bool(person.left) or (played and person.match == self.config.matches)

    def has_finished(self, person: Person) -> bool:
        return self.is_done(person, len(self.design.stages))

    def is_between_matches(self, person: Person) -> bool:
        """They have the last result before them, and have not asked for the next match."""
        busy = person.waiting or person.playing or self.has_finished(person)
        return person.matching_group is not None and not busy

    def is_in_intro(self, person: Person) -> bool:
        """On their way to the lobby of any stage, where they set the pace themselves."""
        in_game = person.matching_group or (person.playing and person.last_game)
        return person.admitted and not (person.waiting or in_game or self.has_finished(person))

    def is_paused(self, group: Group) -> bool:
        return self.paused or group.paused

    def groups_in(self, stage: int) -> list[Group]:
        return self._by_stage[stage]

    def running(self) -> Iterator[Group]:
        return iter(self._running)

    def messages(self, person: Person) -> list[records.Said]:
        return [said for said in self.said if said.person in (None, person.number)]

    @property
    def completed(self) -> int:
        """The groups, or matching groups, that have played to the end with all their members."""
        return len(self.roster.quota.through) // self.design.matching_size

    def vacancies(self) -> int:
        """How many more people to let in now."""
        if wanted := self.config.completed_groups * self.design.matching_size:
            return max(0, wanted - len(self.roster.quota.on_course))
        return len(self.roster.free)

    def reached(self, person: Person) -> str:
        """A game that the host ended counts as finished, but was not completed."""
        whole = self.outcome(person) == "finished" and not (person.left or person.games[-1].ended)
        return "completed" if whole else person.reached

    def outcome(self, person: Person) -> str:
        """One of `config.OUTCOMES`, or empty while they take part."""
        return outcomes.outcome(person) if self.has_finished(person) else ""

    def link(self, person: Person) -> str:
        return self.design.links.get(self.outcome(person), "")

    @property
    def tariff(self) -> Tariff:
        fee, rate = self.config.participation_fee, self.config.real_world_currency_per_point
        return Tariff(exact(fee), exact(rate), self.opened.currency, self.opened.places)

    def pay(self, person: Person) -> Pay:
        """All that they are owed. Before they have an outcome, it is what they have earned so far."""
        outcome = self.outcome(person)
        rule = getattr(self.config, f"{outcome or 'finished'}_pay")
        if self._only_looked(person):
            rule = "nothing"
        return outcomes.pay(self.config, self.tariff, person, rule, self.paid_match(person))

    def _only_looked(self, person: Person) -> bool:
        """Whether they did no more than open a page. A log from before there were outcomes cannot tell."""
        if person.has_reached("consented") or person.other or "finished_pay" not in self.opened.config:
            return False
        if person.left in ("left_over", "dismissed"):  # in a room, they have come all the same
            return self.unattended or not person.admitted
        return person.left in ("", "timed_out", "turned_away")

    def paid_match(self, person: Person) -> int | None:
        """The match that is drawn for pay, if only one is paid.

        A match that others took from them or cut short is not drawn, unless it is made up for. One that they
        walked away from is, or leaving after a good match would pay.
        """
        if self.config.pay_matches == "all" or not person.matching_group or self.config.matches == 1:
            return None
        order = list(range(1, self.config.matches + 1))
        self.random("paid", person.matching_group.number).shuffle(order)
        if person.left in ("withdrew", "missed"):
            return order[0]
        games = [game for game in person.games if game.stage != PRACTICE]
        whole = {game.match for game in games if not game.ended} | person.lost.keys()
        return min(whole or {game.match for game in games} or order, key=order.index)

    @property
    def unattended(self) -> bool:
        """Whether seats are given out and taken back with no host, so that timers must run unwatched."""
        config = self.design.config  # as it began, for ending the session takes completed_groups away
        return bool(config.completed_groups or config.intro_seconds)

    @property
    def has_timers(self) -> bool:
        config = self.config
        return any((config.round_seconds, config.lobby_seconds, config.ready_seconds, config.intro_seconds))

    def deadline(self, group: Group) -> float | None:
        if group.over or group.stage == PRACTICE or self.is_paused(group):
            return None
        return self._after(group.opened_at, self.config.round_seconds)

    def lobby_deadline(self, person: Person, now: float) -> float | None:
        if not person.waiting or person.matching_group:
            return None
        since = person.since
        if person.waiting > 1:  # waiting for a group that still plays the stage before is part of the design
            busy = any(group.stage == 1 for group in self._running)
            since = now if busy else max(since, self._first_stage_ended)
        return self._after(since, self.config.lobby_seconds)

    def own_deadline(self, person: Person, now: float) -> float | None:
        """When the person's time runs out, wherever they are outside a game."""
        config = self.config
        patience = config.round_seconds and max(config.round_seconds * config.max_misses, _SHORTEST_BREAK)
        if self.is_between_matches(person):
            return self._after(person.since, patience)
        if person.matching_group:
            return self._after(person.asked, patience) if person.waiting and person.pinged else None
        if self.is_in_intro(person):
            return None if self.held else self._after(person.since, config.intro_seconds)
        deadlines = [self.lobby_deadline(person, now)]
        if person.check and person in person.check.missing:
            deadlines.append(self._after(person.asked, config.ready_seconds))
        return min((deadline for deadline in deadlines if deadline is not None), default=None)

    def _after(self, start: float, seconds: float) -> float | None:
        return max(start, self.clock_start) + seconds if seconds and not self.paused else None
