"""The tables by group and by player."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import CHOSEN_BY, Play
from analysis.measures import conditions
from analysis.measures.choice_arrays import Counts, Floats, mean_of_known, own_choices, ratio
from analysis.measures.cooperation import KINDS, Criterion
from analysis.measures.endings import ENDINGS
from analysis.measures.summary import measure_play

RESPONDER_THRESHOLD = 0.25
IDS = ["group", "session", "stage", "treatment", "condition"]

Columns = dict[str, NDArray[Any]]

_AVERAGED = ("change_rate", "S", "Z", "mean_payoff", "early_payoff", "late_payoff", "share_one")
_WHOLE_NUMBERS = ("onset", "episodes", "match", "lapse", "offers", "offers_returned", "first_offer")


def tabulate(
    plays: Sequence[Play], criterion: Criterion, include_automatic: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Groups in the order of the plays, and their players in the same order."""
    parts = [
        _columns(play, game, criterion, include_automatic)
        for play, game in zip(plays, conditions.game_labels(plays), strict=True)
    ]
    groups, players = (joined([part[k] for part in parts]) for k in (0, 1))
    for name in "session", "treatment", "unit":
        groups[name] = groups[name].where(groups[name] != "")
    groups = groups.astype(dict.fromkeys(_WHOLE_NUMBERS, "Int64") | {"ending": "str", "first_mover": "str"})
    players = players.astype({"offers": "Int64", "offers_returned": "Int64"})
    groups.insert(IDS.index("condition"), "condition", conditions.condition_labels(groups))

    row = group_of_players(groups)
    players = pd.concat([groups[[*IDS, "cooperation"]].iloc[row].reset_index(drop=True), players], axis=1)
    players.insert(1, "player", players.pop("player"))
    players[["unit", "match"]] = groups[["unit", "match"]].iloc[row].reset_index(drop=True)
    experienced = pd.Series(np.bincount(row, _cooperated_before(players), len(groups)), dtype="Int64")
    groups.insert(list(groups).index("unit"), "experienced", experienced)
    return groups, players


def joined(parts: Sequence[Columns]) -> pd.DataFrame:
    return pd.DataFrame({name: np.concatenate([part[name].ravel() for part in parts]) for name in parts[0]})


def group_of_players(groups: pd.DataFrame) -> NDArray[np.intp]:
    """For each row of the players' table, its row in the groups' table."""
    return np.repeat(np.arange(len(groups)), groups["players"])


def _columns(play: Play, game: str, criterion: Criterion, include_automatic: bool) -> tuple[Columns, Columns]:
    summary, endings, offers = measure_play(play, criterion, include_automatic=include_automatic)
    names, first_mover = play.player_names(), offers.first_mover[:, None] == np.arange(play.players) + 1
    timeouts, by_agent = _choices_by(play, "timeout"), _choices_by(play, "agent")
    compliance = _compliance(play, include_automatic)
    charge = np.full(compliance.shape, np.nan) if play.charges is None else play.charges.sum(axis=1)

    def each(value: str) -> NDArray[np.object_]:
        return np.full(play.groups, value, object)

    lowest, highest = _payoff_range(play, include_automatic)
    with np.errstate(divide="ignore", invalid="ignore"):
        interval = summary.steps / summary.expected_episodes
    groups: Columns = {
        "group": play.group_names(),
        "session": each("") if play.sessions is None else play.sessions,
        "stage": each(play.stage),
        "treatment": each(play.treatment),
        "game": each(game),
        "played_by": conditions.played_by(play, (timeouts + by_agent) * (not include_automatic)),
        "players": np.full(play.groups, play.players),
        "rounds": np.full(play.groups, play.rounds),
        "cooperation": np.array(KINDS, object)[summary.kind],
        "onset": np.where(summary.cooperates, summary.onset, np.nan),
        "episodes": summary.episodes,
        "expected_episodes": summary.expected_episodes,
        "T": interval,
        "efficiency": summary.efficiency,
        "fairness": summary.fairness,
        "turn_taking": summary.turn_taking,
        **{name: summary.group_mean(name) for name in _AVERAGED},
        "compliance": mean_of_known(compliance, axis=1),
        "net_charge": charge.sum(axis=1),
        "timeouts": timeouts.sum(axis=1),
        "agent_choices": by_agent.sum(axis=1),
        "unit": each("") if play.units is None else play.units,
        "match": np.full(play.groups, np.nan) if play.matches is None else play.matches,
        "ending": np.array([*ENDINGS, None], object)[endings.ending],
        "turn_length": endings.turn_length,
        "too_late": endings.too_late,
        "lapse": np.where(endings.lapse > 0, endings.lapse, np.nan),
        "offers": offers.made,
        "offers_returned": offers.returned,
        "first_offer": np.where(offers.first_round > 0, offers.first_round, np.nan),
        "first_mover": np.where(
            offers.first_mover > 0, names[np.arange(play.groups), offers.first_mover - 1], np.array(None)
        ),
        "lowest_payoff": lowest,
        "highest_payoff": highest,
    }
    players: Columns = {
        "player": names,
        "mean_payoff": summary.mean_payoff,
        "early_payoff": summary.early_payoff,
        "late_payoff": summary.late_payoff,
        "share_one": summary.share_one,
        "change_rate": summary.change_rate,
        "Q": summary.Q,
        "S": summary.S,
        "Z": summary.Z,
        "responder": _responder(summary.S),
        "compliance": compliance,
        "net_charge": charge,
        "timeouts": timeouts,
        "agent_choices": by_agent,
        "offers": offers.made_by,
        "offers_returned": offers.returned_to,
        "first_mover": first_mover,
        "other_seat": conditions.other_seats(play),
    }
    return groups, players


def _payoff_range(play: Play, include_automatic: bool) -> Floats:
    """What a group can average in a round. Where only some choices count, that is any payoff of the table."""
    games = play.schedule.games[: int(play.schedule.index(play.rounds).max()) + 1]
    averages = [float(payoff) for game in games for payoff in (game.worst, game.best)]
    ends = np.tile([min(averages), max(averages)], (play.groups, 1))
    if play.chosen_by is not None:
        cells = [float(payoff) for game in games for row in game.rows for payoff in row]
        ends[~own_choices(play.chosen_by, include_automatic).all(axis=(1, 2))] = min(cells), max(cells)
    return ends.T


def _choices_by(play: Play, who: str) -> Counts:
    if play.chosen_by is None:
        return np.zeros((play.groups, play.players), np.int64)
    return np.asarray((play.chosen_by == CHOSEN_BY.index(who)).sum(axis=1))


def _compliance(play: Play, include_automatic: bool) -> Floats:
    if play.advice is None:
        return np.full((play.groups, play.players), np.nan)
    advised = play.advice > 0
    if play.chosen_by is not None:
        advised &= own_choices(play.chosen_by, include_automatic)
    return ratio((advised & (play.choices == play.advice)).sum(axis=1), advised.sum(axis=1))


def _responder(s: Floats) -> NDArray[np.object_]:
    kind = np.select([np.isnan(s), s > RESPONDER_THRESHOLD, s < -RESPONDER_THRESHOLD], [0, 1, 2], 3)
    return np.asarray(np.array([None, "direct", "contrarian", "random"], object)[kind])


def _cooperated_before(players: pd.DataFrame) -> Floats:
    """1 or 0 for each player; missing if the order of the stages is unknown."""
    if players["stage"].nunique() == 1:
        return np.zeros(len(players))
    stage = conditions.stage_numbers(players["stage"])
    if stage is None:
        return np.full(len(players), np.nan)
    first = stage.where(players["cooperation"] != "none").groupby(conditions.people(players)).transform("min")
    return np.asarray(first < stage, np.float64)
