"""The round engine with a clock and a log, and no server."""

import json
from dataclasses import asdict

from turnlab.design.config import Config
from turnlab.engine import events, handle
from turnlab.engine.state import Session
from turnlab.exports import decisions
from turnlab.exports import events as event_table
from turnlab.records import Opened


def as_dicts(rows):
    header, *body = rows
    return [dict(zip(header, row, strict=True)) for row in body]


class Room:
    def __init__(self, people=2, app="route_choice", **settings):
        config = asdict(Config.read({"seed": 1} | settings))
        self.log = [Opened(0.0, "testcode", app, "test", people, config, {}, "EUR", 2, False, {})]
        self.session, self.now, self.views = Session(self.log[0]), 0.0, {}
        self.mute = set()  # the people whose connection is dead, though open

    def do(self, event):
        records, self.sent = handle(self.session, event, self.now)
        self.log += records
        self.views |= self.sent
        for person in [person for person, view in self.sent.items() if view.get("ping")]:
            if person not in self.mute:
                records = records + self.do(events.Hello(person, self.session.people[person].page))
        return records

    def arrive(self, *people, stage=1):
        for person in people or self.session.people:
            self.do(events.Hello(person, stage))
        return self

    def choose(self, person, choice):
        view = self.views[person]
        return self.do(events.Choose(person, view["stage"], view["round"], choice, match=view.get("match")))

    def play(self, *rounds, people=None):
        """Each round is the people's choices in order, such as "12"."""
        for choices in rounds:
            for person, choice in zip(people or self.session.people, choices, strict=True):
                self.choose(person, int(choice))
        return self

    def confirm(self, *people):
        for person in people:
            self.do(events.Hello(person, self.session.people[person].page, ready=True))
        return self

    def go_on(self, *people):
        """To the next match."""
        for person in people or self.session.people:
            self.do(events.Hello(person, 1, start=True))
        return self

    def wait(self, seconds):
        self.now += seconds
        return self.do(events.Tick())

    def replayed(self):
        """From the log as the database would hold it."""
        stored = (type(record)(**json.loads(json.dumps(record._asdict()))) for record in self.log)
        return Session.replay(stored, self.now)

    def restart(self):
        pages = {number: person.page for number, person in self.session.people.items() if person.present}
        self.session = self.replayed()
        for number, page in pages.items():
            self.session.people[number].present, self.session.people[number].page = True, page

    def members(self, stage=1):
        groups = self.session.groups_in(stage)
        return [
            [seat.person.number if seat.person else seat.agent for seat in group.seats] for group in groups
        ]

    def left(self):
        return {number: person.left for number, person in self.session.people.items() if person.left}

    def outcomes(self):
        found = {number: self.session.outcome(person) for number, person in self.session.people.items()}
        return {number: outcome for number, outcome in found.items() if outcome}

    def pay(self, person):
        return self.session.pay(self.session.people[person])

    def rows(self):
        return as_dicts(decisions.rows([self.session]))

    def events(self):
        return as_dicts(event_table.rows([self.log]))
