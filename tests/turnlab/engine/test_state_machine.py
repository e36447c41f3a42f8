"""Any order of events, in any design, keeps the engine's promises."""

from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from analysis import Game, InputError
from tests.support.room import Room, as_dicts
from turnlab.design.config import AGENTS
from turnlab.engine import events
from turnlab.engine.views import view
from turnlab.exports import decisions
from turnlab.exports.spreadsheet import group_id
from turnlab.records import Chose, Noted

PEOPLE = 8
TIMED = {"ms_left": 0, "new": False}  # the parts of a view that change with time alone
person, choice, agent = st.integers(1, PEOPLE), st.sampled_from([1, 2]), st.sampled_from(AGENTS)
group = st.integers(0, 5)
shapes = [
    {},
    {"group_size": 4, "payoffs": "route_choice_4"},
    {"merged_payoffs": "route_choice_4"},
    {"merged_payoffs": "route_choice_4", "newcomers": 2},
    {"merged_payoffs": "route_choice_4", "agents": "learner"},
    {"payoffs": "route_choice_2; 0.5,300/-100,-200", "change_every": 1, "guidance": True},
    {"matches": 2, "pay_matches": "random"},
    {"matches": 3, "rematching": "stranger"},
    {"matches": 3, "rematching": "perfect_stranger", "matching_group_size": 4, "shared_lengths": True},
    {"matches": 2, "rematching": "stranger", "matching_group_size": 4, "completed_groups": 2},
    {"matches": 2, "matching_group_size": 4, "agents": "learner"},
    {"matching_group_size": 8},
    {"completed_groups": 3},
    {"completed_groups": 1, "merged_payoffs": "route_choice_4"},
]
options = st.fixed_dictionaries(
    {
        "rounds": st.integers(1, 3),
        "grouping": st.sampled_from(["fixed", "arrival"]),
        "practice_rounds": st.integers(0, 1),
        "round_seconds": st.sampled_from([0, 5]),
        "lobby_seconds": st.sampled_from([0, 8]),
        "max_misses": st.integers(1, 2),
        "on_dropout": st.sampled_from(["end", "learner"]),
        "continue_chance": st.sampled_from([0, 0.5]),
        "vary_green": st.booleans(),
        "ready_seconds": st.sampled_from([0, 6]),
        "intro_seconds": st.sampled_from([0, 12]),
        "quiz_attempts": st.integers(0, 2),
        "waiting_pay_per_minute": st.sampled_from([0, 0.6]),
        "partner_left_pay": st.sampled_from(["compensated", "compensated_if_withdrawn"]),
    }
)


def accounts(session):
    people = [
        (
            session.outcome(each),
            session.pay(each),
            session.reached(each),
            each.waited,
            each.calling,
            each.reloads,
        )
        for each in session.people.values()
    ]
    return people, session.vacancies(), session.completed, session.held, session.said


class Hall(RuleBasedStateMachine):
    @initialize(shape=st.sampled_from(shapes), options=options, early=st.sets(person))
    def open(self, shape, options, early):
        self.room, self.confirmed, self.paid = Room(PEOPLE, **shape, **options), {}, {}
        for number in sorted(early):
            self.go_on(number, 1)

    def page(self, number):
        """The play page that oTree would show."""
        session, who = self.room.session, self.room.session.people[number]
        stages = [stage for stage in session.design.stages if session.takes_part(who, stage)]
        return next((stage for stage in stages if not session.is_done(who, stage)), None)

    def send(self, event):
        for record in self.room.do(event):
            if isinstance(record, Chose) and record.by == "person":
                group = group_id("testcode", self.room.session.groups[record.group])
                key = (f"testcode-p{event.person}", group, event.round)
                assert key not in self.confirmed
                self.confirmed[key] = event.choice

    @rule(number=person, choice=choice)
    def go_on(self, number, choice):
        """What a willing participant does next."""
        if stage := self.page(number):
            self.send(events.Hello(number, stage, start=True, ready=True))
            if (seen := self.room.views[number])["phase"] == "choose":
                self.send(
                    events.Choose(number, seen["stage"], seen["round"], choice, match=seen.get("match"))
                )

    @rule(choice=choice)
    def all_go_on(self, choice):
        for number in self.room.session.people:
            self.go_on(number, 1 + (choice + number) % 2)

    @rule(event=st.builds(events.Choose, person, st.integers(0, 3), st.integers(0, 4), choice))
    def stray_choice(self, event):
        self.send(event)

    @rule(event=st.builds(events.Goodbye, person) | st.builds(events.Leave, person, st.just("gave_up")))
    def walk_away(self, event):
        self.send(event)

    @rule(number=person)
    def withdraw(self, number):
        self.send(events.Leave(number, "withdrew"))

    @rule(number=person)
    def look(self, number):
        if stage := self.page(number):
            self.send(events.Hello(number, stage))

    @rule(number=person)
    def lose_or_regain_the_connection(self, number):
        self.room.mute ^= {number}

    @rule(
        event=st.one_of(
            st.builds(events.Leave, person, st.sampled_from(["declined", "timed_out", "turned_away"])),
            st.builds(events.Reach, person, st.sampled_from(["consented", "passed_quiz"])),
            st.builds(events.FailQuiz, person),
        )
    )
    def introduction(self, event):
        if not self.room.session.people[event.person].page:
            self.send(event)

    @rule(
        event=st.one_of(
            st.builds(events.Admit, person),
            st.builds(events.Seen, person, st.integers(0, 1), st.sampled_from([0, 1.5]), st.booleans()),
            st.builds(events.Earn, person, st.sampled_from(["0", "4.00", "-1"])),
            st.builds(events.CallHelp, person),
        )
    )
    def attend(self, event):
        self.send(event)

    @rule(seconds=st.integers(1, 30))
    def stall(self, seconds):
        self.room.now += seconds
        self.send(events.Stall(seconds))

    @rule(seconds=st.integers(1, 9))
    def wait(self, seconds):
        """No timer that has run out is overlooked."""
        session = self.room.session
        self.room.wait(seconds)
        self.room.wait(0)
        deadlines = [session.own_deadline(each, self.room.now) for each in session.people.values()]
        assert all(
            at is None or at > self.room.now for at in [*deadlines, *map(session.deadline, session.groups)]
        )

    @rule()
    def restart(self):
        self.room.restart()
        for each in self.room.session.people.values():
            if each.present:
                self.send(events.Hello(each.number, each.page))

    @rule(
        event=st.one_of(
            st.builds(events.Pause, st.none() | group),
            st.builds(events.Resume, st.none() | group),
            st.builds(events.EndGroup, group),
            st.builds(events.HandOver, person, agent),
            st.builds(events.StartWithAgents, person, agent),
            st.builds(events.Dismiss, person),
            st.builds(events.AnswerHelp, person),
            st.builds(events.Say, st.none() | person, st.just("Hello")),
            st.sampled_from([events.Hold(), events.Release(), events.EndSession()]),
        )
    )
    def intervene(self, event):
        with suppress(InputError):
            self.send(event)

    @invariant()
    def memory_equals_the_log(self):
        assert self.room.session.length == len(self.room.log)
        replayed = self.room.replayed()
        assert as_dicts(decisions.rows([replayed])) == self.room.rows()
        assert accounts(replayed) == accounts(self.room.session)

    @invariant()
    def choices_and_pay_are_exact(self):
        due = dict.fromkeys((f"testcode-p{number}" for number in self.room.session.people), Fraction())
        rows = self.room.rows()
        assert len({(row["player"], row["group"], row["round"]) for row in rows}) == len(rows)
        for row in rows:
            assert Fraction(row["payoff"]) == Game.parse(row["payoffs"]).payoff(row["choice"], row["n1"])
            if row["chosen_by"] == "person":
                assert self.confirmed[row["player"], row["group"], row["round"]] == row["choice"]
            if row["chosen_by"] != "agent" and not row["practice"]:
                due[row["player"]] += Fraction(row["payoff"]) - Fraction(row["charge"])
        assert list(due.values()) == [each.points for each in self.room.session.people.values()]

    @invariant()
    def an_outcome_and_its_pay_are_final(self):
        session = self.room.session
        for number, each in session.people.items():
            if number in self.paid or session.outcome(each):
                due = session.outcome(each), session.pay(each)[2:5]
                assert self.paid.setdefault(number, due) == due

    @invariant()
    def completed_groups_are_whole(self):
        session = self.room.session
        games = len(session.design.stages) * session.config.matches
        if games == 1 and not session.matching_groups:
            whole = [each for each in session.groups_in(1) if len(each.people) == len(each.seats)]
            assert session.completed == sum(each.status == "complete" for each in whole)
        finished = sum(session.outcome(each) == "finished" for each in session.people.values())
        assert session.completed * session.design.matching_size <= finished

    @invariant()
    def perfect_strangers_meet_once(self):
        if self.room.session.config.rematching == "perfect_stranger":
            pairs = [tuple(each) for each in self.room.members() if all(type(one) is int for one in each)]
            assert len(set(pairs)) == len(pairs)

    @invariant()
    def groups_are_whole_and_wait_only_for_people_who_are_in_them(self):
        for each in self.room.session.running():
            assert len(each.seats) == each.schedule.players
            assert each.undecided()
            assert all(each.seats[seat].person.playing is each for seat in each.undecided())

    @invariant()
    def no_open_page_is_out_of_date(self):
        for number, each in self.room.session.people.items():
            if each.present:
                true, shown = view(self.room.session, each, self.room.now), self.room.views[number]
                assert true | TIMED == shown | TIMED

    def teardown(self):
        """Whatever went before, everybody who stays gets to the end."""
        if not hasattr(self, "room"):
            return
        for index in [None, *(each.index for each in self.room.session.running())]:
            self.send(events.Resume(index))
        self.room.mute.clear()
        session = self.room.session
        for _ in range(80):
            if any(map(self.page, session.people)):
                self.all_go_on(1)
        # With completed groups, the last few wait for newcomers, and then for the lobby's limit.
        if session.config.completed_groups:
            self.room.wait(8)
        rest = [each for each in session.people.values() if self.page(each.number)]
        assert not rest or (session.config.completed_groups and not session.config.lobby_seconds)
        assert all(each.waiting and not each.matching_group for each in rest)
        self.an_outcome_and_its_pay_are_final()
        self.choices_and_pay_are_exact()
        assert len(self.room.events()) == sum(
            not isinstance(record, Chose | Noted) for record in self.room.log
        )


@pytest.mark.parametrize(("halls", "steps"), [(20, 30), pytest.param(100, 50, marks=pytest.mark.slow)])
def test_any_order_of_events_keeps_the_promises(halls, steps):
    # Shrinking a failure would take minutes.
    quick = {
        "derandomize": True,
        "deadline": None,
        "suppress_health_check": list(HealthCheck),
        "phases": [Phase.generate],
    }
    run_state_machine_as_test(Hall, settings=settings(max_examples=halls, stateful_step_count=steps, **quick))
