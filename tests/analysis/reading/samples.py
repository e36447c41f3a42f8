"""Small made-up files of each kind, with the choices that they hold."""

import numpy as np
import pandas as pd
import pytest

from analysis import Game, InputError, load

# Two pairs. The first meets every cell of the payoff table, and then alternates.
CHOICES = np.array(
    [
        [[1, 1], [2, 2], [1, 2], [2, 1], [1, 2], [2, 1]],
        [[1, 1], [1, 2], [1, 1], [1, 1], [2, 1], [1, 1]],
    ]
)
GAME = "route_choice_2"


def long_table(choices=CHOICES, game=GAME):
    """Groups g1, g2, … with the players g1a, g1b, …"""
    game = Game.parse(game)
    return pd.DataFrame(
        {
            "group": f"g{g}",
            "round": t,
            "player": f"g{g}{'abcd'[seat]}",
            "choice": int(choice),
            "payoff": float(game.payoff(choice, list(moment).count(1))),
        }
        for g, group in enumerate(choices, start=1)
        for t, moment in enumerate(group, start=1)
        for seat, choice in enumerate(moment)
    )


def export(choices=CHOICES, game=GAME, session="k3x9w2mq", stage=1, **changes):
    """As docs/data.md describes it."""
    table = long_table(choices, game)
    columns = {
        "format_version": 1,
        "session": session,
        "config": "route_choice_2",
        "stage": stage,
        "group": f"{session}-s{stage}-" + table["group"],
        "player": f"{session}-" + table["player"],
        **table[["round", "choice", "payoff"]],
        "chosen_by": "person",
        "agent": "",
        "advice": "",
        "charge": 0,
        "game": Game.parse(game).name or "custom",
        "payoffs": f"[{Game.parse(game)}]",
        "treatment": "hint",
        **dict.fromkeys(["show_table", "show_others", "show_history"], 1),
        **dict.fromkeys(["practice", "experienced", "simulated", "demo"], 0),
        "rounds_played": len(choices[0]),
        "status": "complete",
        "pay": 5.25,
        "currency": "EUR",
    }
    return pd.DataFrame(columns | changes)


def per_app(choices=CHOICES, session="yf7q3ypx"):
    table = long_table(choices)
    return pd.DataFrame(
        {
            "participant.id_in_session": pd.factorize(table["player"])[0] + 1,
            "participant.code": table["player"],
            "participant._is_bot": 0,
            "participant.visited": 1,
            "participant.payoff": 900.0,
            "player.id_in_group": table.groupby(["group", "round"]).cumcount() + 1,
            "player.payoff": table["payoff"],
            "player.choice": table["choice"].astype(object),
            "group.id_in_subsession": table["group"].str[1:].astype(int),
            "subsession.round_number": table["round"],
            "session.code": session,
            "session.is_demo": 0,
        }
    )


def wide(app_table, app="routes"):
    """The wide export of a per-app one."""
    shared = [name for name in app_table if name.startswith(("participant.", "session."))]
    parts = [app_table.drop_duplicates("participant.code")[shared].set_index("participant.code", drop=False)]
    for number, rows in app_table.groupby("subsession.round_number"):
        parts.append(
            rows.set_index("participant.code")
            .drop(columns=shared, errors="ignore")
            .add_prefix(f"{app}.{number}.")
        )
    return pd.concat(parts, axis=1).reset_index(drop=True)


def by_group(data):
    """Each group's choices, in order."""
    return [group.tolist() for play in data.plays for group in play.choices]


def contents(data):
    return data.decisions.astype(str).to_numpy().tolist()


def refusal(*sources, **options):
    with pytest.raises(InputError) as caught:
        load(*sources, **options)
    return str(caught.value)


def paid(table, cells):
    """With payoffs for pairs, from a function of a row and the other's choice."""
    others = table.groupby(["group", "round"])["choice"].transform(lambda each: each.to_numpy()[::-1])
    return table.assign(
        payoff=[cells(row, other) for row, other in zip(table.itertuples(), others, strict=True)]
    )


def supergames(lengths=(3, 1, 4, 2), people=4, seed=0, game="3,0/5,1"):
    """One session whose people get a new partner for each supergame. Groups count from 1 in each."""
    random, parts = np.random.default_rng(seed), []
    for number, length in enumerate(lengths, start=1):
        table = long_table(random.integers(1, 3, (people // 2, length, 2)), game)
        order = [0, *np.roll(np.arange(1, people), number)]
        seats = dict(zip(table["player"].unique(), (f"p{k + 1}" for k in order), strict=True))
        parts.append(table.assign(player=table["player"].map(seats), supergame=number))
    return pd.concat(parts, ignore_index=True)


def with_other(table):
    """With the partner's id and choice on each row."""
    pairs = table.groupby([name for name in ("session", "supergame", "group", "round") if name in table])
    swapped = pairs[["player", "choice"]].transform(lambda each: each.to_numpy()[::-1])
    return table.assign(partner=swapped["player"], other_choice=swapped["choice"])


def units(data):
    """The sizes of the independent units, in groups."""
    labels = [unit for play in data.plays if play.units is not None for unit in play.units]
    alone = sum(play.groups for play in data.plays if play.units is None)
    return sorted([*map(labels.count, set(labels)), *[1] * alone])


def games(data):
    return {(play.stage, play.treatment): str(play.schedule) for play in data.plays}
