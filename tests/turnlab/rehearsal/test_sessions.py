"""Every config and treatment, played through a real server and read by the analysis."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest

import analysis
import settings
from analysis.support.errors import InputError
from tests.support.server import LabSession, until
from turnlab.rehearsal import hall
from turnlab.rehearsal.rehearse import Rehearsal

ROUNDS = 6


@pytest.fixture
def rehearse(server, tmp_path):
    def play(config, participants, think=0, **changes):
        changes = {"rounds": ROUNDS, "intro": False} | changes
        rehearsal = Rehearsal(server.client, config, participants, changes, think)
        rehearsal.play()
        export = server.client.export(rehearsal.code)
        verdict = rehearsal.check(export)
        assert (verdict.mismatches, verdict.examples) == (0, [])
        assert all(person.pay for person in rehearsal.people)
        (tmp_path / "export.csv").write_bytes(export)
        rows = list(csv.DictReader(io.StringIO(export.decode())))
        assert {row["simulated"] for row in rows} == {"1"}
        return verdict, rows, analysis.load(tmp_path / "export.csv")

    return play


def values(rows, column):
    return {row[column] for row in rows}


@pytest.mark.parametrize("config", settings.SESSION_CONFIGS, ids=lambda config: config["name"])
def test_every_config_from_consent_to_pay(rehearse, config):
    verdict, rows, data = rehearse(
        config["name"], config["num_demo_participants"], intro=True, change_every=2
    )
    assert verdict.group_rounds == ROUNDS * len(values(rows, "group")) > 0
    assert not verdict.stopped_early
    assert 0 < verdict.p50_ms <= verdict.p99_ms
    read = {(row.player, row.group, row.round): row.choice for row in data.decisions.itertuples()}
    assert read == {(row["player"], row["group"], int(row["round"])): int(row["choice"]) for row in rows}


@pytest.mark.parametrize(
    "changes",
    [
        {
            "rematching": "perfect_stranger",
            "pay_matches": "random",
            "match_lengths": "2, 1, 3",
            "starting_points": 900,
        },
        pytest.param({"rematching": "partner", "practice_rounds": 1}, marks=pytest.mark.slow),
        pytest.param(
            {"rematching": "stranger", "continue_chance": 0.5, "guidance": True}, marks=pytest.mark.slow
        ),
    ],
    ids=lambda changes: changes["rematching"],
)
def test_matches(rehearse, changes):
    _, rows, _ = rehearse("route_choice_2", 4, matches=3, matching_group_size=4, rounds=2, **changes)
    paid = [row for row in rows if row["practice"] == "0"]
    assert (values(paid, "match"), len(values(paid, "group"))) == ({"1", "2", "3"}, 6)


@pytest.mark.slow
def test_scripts_are_let_go_from_the_instructions_and_say_that_they_are_ready(rehearse):
    changes = {"intro": True, "hold_at_instructions": True, "ready_seconds": 30, "waiting_pay_per_minute": 60}
    verdict, _, _ = rehearse("route_choice_2", 3, grouping="arrival", **changes)
    assert verdict.outcomes == {"finished": 2, "no_partner": 1}


def test_practice_comes_first_and_stays_out_of_the_analysis(rehearse):
    _, rows, data = rehearse("route_choice_2", 2, practice_rounds=2)
    assert sum(row["practice"] == "1" and row["chosen_by"] == "person" for row in rows) == 4
    assert len(data.decisions) == 2 * ROUNDS


def test_arrival_leaves_one_of_three_over(rehearse):
    verdict, rows, _ = rehearse("route_choice_2", 3, grouping="arrival")
    assert verdict.stopped_early == {"left_over": 1}
    assert len(values(rows, "player")) == 2


def test_an_unknown_end_in_german(rehearse):
    verdict, rows, _ = rehearse("pd_alternating", 2, continue_chance=0.97, language="de", intro=True, seed=1)
    assert verdict.group_rounds > ROUNDS
    assert (values(rows, "language"), values(rows, "status")) == ({"de"}, {"complete"})


def test_newcomers_join_a_pair(rehearse):
    _, rows, _ = rehearse("route_choice_transfer", 4, newcomers=2, practice_rounds=1, merged_rounds=3)
    merged = [row for row in rows if row["stage"] == "2"]
    assert sorted(row["experienced"] for row in merged) == ["0"] * 6 + ["1"] * 6


def test_agents_fill_seats(rehearse):
    _, rows, _ = rehearse("route_choice_4", 1, agents="learner,turn_taker,always_2")
    assert values(rows, "agent") == {"", "learner", "turn_taker", "always_2"}


def test_fractions_of_points_and_varied_feedback(rehearse):
    changes = {"payoffs": "0.1,3.25/-0.7,-2", "real_world_currency_per_point": 0.333, "vary_green": True}
    _, rows, _ = rehearse("route_choice_guidance", 4, starting_points=3, **changes)
    assert values(rows, "green_feedback") == {"0", "1"}


def test_choices_that_race_the_deadline(rehearse):
    _, rows, _ = rehearse(
        "route_choice_2", 4, think=0.15, rounds=10, round_seconds=0.1, max_misses=99, seed=1
    )
    assert "timeout" in values(rows, "chosen_by")
    assert len(rows) == 40


def test_people_too_slow_for_every_deadline_drop_out(rehearse):
    verdict, rows, _ = rehearse("route_choice_2", 2, think=30, round_seconds=0.05, max_misses=2)
    assert verdict.stopped_early == {"missed": 2}
    assert (verdict.group_rounds, verdict.p99_ms, values(rows, "status")) == (2, None, {"ended"})


def test_scripts_follow_the_experimenter(server):
    rehearsal = Rehearsal(server.client, "route_choice_2", 2, {"rounds": 10_000, "intro": False}, 0.01)
    session, (one, other) = LabSession(server, rehearsal.code), (each.script for each in rehearsal.people)
    with ThreadPoolExecutor(1) as thread:
        playing = thread.submit(rehearsal.play)
        try:
            until(lambda: len(one.turns) > 2)
            session.act("pause", group=None)
            until(lambda: one.paused and other.paused)
            session.act("resume", group=None)
            played = len(one.turns)
            until(lambda: len(one.turns) > played + 2)
        finally:
            session.act("end", group=0)
        playing.result()
    verdict = rehearsal.check(server.client.export(rehearsal.code))
    assert (verdict.examples, verdict.stopped_early) == ([], {"experimenter": 2})


def test_a_session_that_cannot_go_on_is_reported(server, monkeypatch):
    monkeypatch.setattr(hall, "STUCK_SECONDS", 0.5)
    rehearsal = Rehearsal(server.client, "route_choice_2", 2, {"intro": False})
    del rehearsal.people[1]
    with pytest.raises(InputError, match="Nobody has moved on"):
        rehearsal.play()
