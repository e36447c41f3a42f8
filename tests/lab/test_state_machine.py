"""Any order of events, in any design, keeps the engine's promises."""

from contextlib import suppress
from fractions import Fraction

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from analysis import Game, InputError
from tests.support.room import Room, as_dicts
from turnlab.config import AGENTS
from turnlab.engine import events
from turnlab.engine.views import view
from turnlab.exports import decisions
from turnlab.records import Chose

PEOPLE = 8
person, choice, agent = st.integers(1, PEOPLE), st.sampled_from([1, 2]), st.sampled_from(AGENTS)
group = st.integers(0, 5)
shapes = [
    {},
    {"group_size": 4, "payoffs": "route_choice_4"},
    {"merged_payoffs": "route_choice_4"},
    {"merged_payoffs": "route_choice_4", "newcomers": 2},
    {"merged_payoffs": "route_choice_4", "agents": "learner"},
    {"payoffs": "route_choice_2; 0.5,300/-100,-200", "change_every": 1, "guidance": True},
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
    }
)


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
                key = (f"testcode-p{event.person}", event.stage, event.round)
                assert key not in self.confirmed
                self.confirmed[key] = event.choice

    @rule(number=person, choice=choice)
    def go_on(self, number, choice):
        """What a willing participant does next."""
        if stage := self.page(number):
            self.send(events.Hello(number, stage, start=True))
            if (seen := self.room.views[number])["phase"] == "choose":
                self.send(events.Choose(number, seen["stage"], seen["round"], choice))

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
    def decline(self, number):
        if not self.room.session.people[number].page:
            self.send(events.Leave(number, "declined"))

    @rule(seconds=st.integers(1, 9))
    def wait(self, seconds):
        self.room.wait(seconds)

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
        )
    )
    def intervene(self, event):
        with suppress(InputError):
            self.send(event)

    @invariant()
    def memory_equals_the_log(self):
        assert self.room.session.length == len(self.room.log)
        assert as_dicts(decisions.rows([self.room.replayed()])) == self.room.rows()

    @invariant()
    def choices_and_pay_are_exact(self):
        due = dict.fromkeys((f"testcode-p{number}" for number in self.room.session.people), Fraction())
        rows = self.room.rows()
        assert len({(row["player"], row["stage"], row["round"]) for row in rows}) == len(rows)
        for row in rows:
            assert Fraction(row["payoff"]) == Game.parse(row["payoffs"]).payoff(row["choice"], row["n1"])
            if row["chosen_by"] == "person":
                assert self.confirmed[row["player"], row["stage"], row["round"]] == row["choice"]
            if row["chosen_by"] != "agent" and not row["practice"]:
                due[row["player"]] += Fraction(row["payoff"]) - Fraction(row["charge"])
        assert list(due.values()) == [each.points for each in self.room.session.people.values()]

    @invariant()
    def the_pay_that_someone_leaves_with_is_final(self):
        for number, each in self.room.session.people.items():
            if each.left:
                assert self.paid.setdefault(number, each.points) == each.points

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
                assert true | {"ms_left": 0} == shown | {"ms_left": 0}

    def teardown(self):
        """Whatever went before, everybody who stays gets to the end."""
        if not hasattr(self, "room"):
            return
        for index in [None, *(each.index for each in self.room.session.running())]:
            self.send(events.Resume(index))
        for _ in range(80):
            if any(map(self.page, self.room.session.people)):
                self.all_go_on(1)
        assert not any(map(self.page, self.room.session.people))
        self.choices_and_pay_are_exact()
        assert len(self.room.events()) == sum(not isinstance(record, Chose) for record in self.room.log)


TestHall = Hall.TestCase
TestHall.settings = settings(
    derandomize=True, max_examples=60, stateful_step_count=30, deadline=None, phases=[Phase.generate]
)
