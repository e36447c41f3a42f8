"""`turnlab game`."""

import json
from typing import Annotated, Any

import typer

from analysis.games.game import NAMED_GAMES, Game
from analysis.support.errors import InputError
from analysis.theory.episodes import time_to_episode
from analysis.theory.ordinal import ORDINAL_GAMES
from turnlab.commands._values import numbers

_ROADS = "A game from two roads, in place of GAME"
_LARGEST_PRINTED = 16  # strategies


def game(
    game: Annotated[
        str | None,
        typer.Argument(
            help="A name such as route_choice_2, a payoff table such as 0,300/-100,-200, or routes such as "
            "'C1=900 D1=300 C2=100 D2=100' with --drivers. "
            "Leave it out to list the named games and the 12 ordinal ones."
        ),
    ] = None,
    stages: Annotated[
        int | None, typer.Option(help="Add the game of this many stages, and its replicator dynamics.")
    ] = None,
    change_rate: Annotated[
        str | None,
        typer.Option(
            help="Add the time T to a cooperative episode. One rate, or one for each player: 0.1,0.3"
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead.")] = False,
    drivers: Annotated[
        int | None, typer.Option(help="How many drivers choose.", rich_help_panel=_ROADS)
    ] = None,
    route1: Annotated[
        str | None, typer.Option(help="Length, speed limit and capacity: 10,120,4", rich_help_panel=_ROADS)
    ] = None,
    route2: Annotated[str | None, typer.Option(help="The same: 10,60,6", rich_help_panel=_ROADS)] = None,
) -> None:
    """Show a game's equilibria, optimum and class, and whether taking turns pays."""
    if game is not None and "=" in game and (route1, route2) == (None, None):
        text, facts = _describe(Game.parse(game, drivers), stages, change_rate)
    elif (drivers, route1, route2) != (None, None, None):
        if game is not None or drivers is None or route1 is None or route2 is None:
            raise InputError("Give either GAME, or all three of --drivers, --route1 and --route2.")
        text, facts = _describe(_from_roads(drivers, route1, route2), stages, change_rate)
    elif game is not None:
        text, facts = _describe(Game.parse(game), stages, change_rate)
    elif (stages, change_rate) == (None, None):
        text, facts = _catalogue()
    else:
        raise InputError(
            "--stages and --change-rate need a game, as in: turnlab game route_choice_2 --stages 2"
        )
    print(json.dumps(facts, indent=2) if as_json else text)


def _from_roads(drivers: int, route1: str, route2: str) -> Game:
    from analysis.theory.roads import Road, Routes

    def road(option: str, text: str) -> Road:
        if len(given := numbers(option, text)) != 3:
            raise InputError(
                f"{option} takes three numbers: length, speed limit and capacity, as in 10,120,4."
            )
        return Road(length=given[0], speed_limit=given[1], capacity=given[2])

    return Routes(drivers, road("--route1", route1), road("--route2", route2)).game


def _describe(game: Game, stages: int | None, change_rate: str | None) -> tuple[str, dict[str, Any]]:
    from analysis.theory.description import describe_game

    description = describe_game(game)
    lines = [str(description)]
    facts = {"name": game.name, "players": game.players, **vars(description)}
    facts |= {"game": str(game), "classes": [ordinal._asdict() for ordinal in description.classes]}
    if change_rate is not None:
        rounds = _time_to_episode(game, numbers("--change-rate", change_rate))
        never = rounds == float("inf")
        facts["time_to_episode"] = None if never else rounds
        lines.append(f"{'Time to an episode:':<21}{'never' if never else f'T = {rounds:,.6g} rounds'}")
    if stages is not None:
        from analysis.theory.stages import replicator_dynamics, stage_game

        matrix, shares = stage_game(game, stages), replicator_dynamics(game, stages).iloc[-1]
        facts |= {"stage_game": matrix.to_dict("index"), "replicator_shares": shares.to_dict()}
        lines.append(f"\nThe {stages}-stage game has {len(matrix)} strategies.")
        if len(matrix) <= _LARGEST_PRINTED:
            lines.append(matrix.to_string(float_format="{:g}".format))
        leading = shares[shares >= shares.max() / 100].nlargest(_LARGEST_PRINTED)
        listed = ", ".join(f"{share:.1%} playing {name}" for name, share in leading.items())
        lines.append(f"From equal shares, replicator dynamics lead to {listed}.")
    return "\n".join(lines), facts


def _time_to_episode(game: Game, rates: list[float]) -> float:
    if game.players / 2 not in game.optima:
        raise InputError("T is defined where the optimum splits the group in half. Leave out --change-rate.")
    if len(rates) not in (1, game.players):
        raise InputError(f"--change-rate takes one rate, or one for each of the {game.players} players.")
    return time_to_episode(rates * (game.players // len(rates)))


def _catalogue() -> tuple[str, dict[str, Any]]:
    expected = {"either": "alternating if S + T > 2R, else simultaneous"}
    lines = ["Named games:", *(f"  {name:<21}{table}" for name, table in NAMED_GAMES.items())]
    lines += [
        "",
        "The 12 ordinal games (R = P11, S = P12, T = P21, P = P22) and the cooperation conjectured:",
    ]
    lines += [f"  {g.name:<21}{g.order}  {expected.get(g.conjecture, g.conjecture)}" for g in ORDINAL_GAMES]
    ordinal = [g._asdict() | {"conjecture": g.conjecture} for g in ORDINAL_GAMES]
    return "\n".join(lines), {"named_games": NAMED_GAMES, "ordinal_games": ordinal}
