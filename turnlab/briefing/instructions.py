"""The instructions for one stage, as HTML."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from analysis.games import Game, exact
from turnlab.briefing.conditions import conditions
from turnlab.briefing.table import payoff_table
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.wording import Wording


def instructions(session: Session, stage: Stage, words: Wording, *, first: bool, tables: bool = True) -> str:
    """`first` says that this is the person's first stage."""
    parts = [
        f"<h2>{words.html('instructions.task_title')}</h2>",
        *_task(session, stage, words, first),
        f"<h2>{words.html('instructions.points_title')}</h2>",
        *_points(session, stage, words, tables),
        f"<h2>{words.html('instructions.pay_title')}</h2>",
        *_pay(session, words, first),
    ]
    return "\n".join(parts)


def _paragraph(words: Wording, *keys: str, **values: object) -> str:
    return f"<p>{' '.join(words.html(f'instructions.{key}', **values) for key in keys)}</p>"


def _task(session: Session, stage: Stage, words: Wording, first: bool) -> Iterator[str]:
    config = session.config
    if stage.number > 1:
        yield _paragraph(words, "newcomer" if first else "merged")
    yield _paragraph(words, "task")
    if "drawing.description" in words.texts:
        labels = words.sections()
        drawing = Path(__file__).with_name("roads.svg").read_text(encoding="utf-8")
        yield drawing.format(**labels["choice"], **labels["drawing"])
    group = ["group_pair" if stage.players == 2 else "group", *["agents"] * bool(stage.agents)]
    group += ["stand_in"] * (stage.people > 1)
    yield _paragraph(words, *group, players=stage.players, agents=len(stage.agents))
    length = ["rounds_unknown" if config.continue_chance else "rounds"]
    length += ["second_part"] * (stage.number < len(session.design.stages))
    yield _paragraph(
        words, *length, "controls", rounds=stage.rounds, chance=exact(config.continue_chance) * 100
    )
    if config.round_seconds:
        yield _paragraph(words, "deadline", seconds=exact(config.round_seconds), misses=config.max_misses)
    if config.practice_rounds and first:
        yield _paragraph(words, "practice", rounds=config.practice_rounds)


def _points(session: Session, stage: Stage, words: Wording, tables: bool) -> Iterator[str]:
    config, changing = session.config, len(stage.games) > 1
    yield _paragraph(words, "points", *["changing"] * changing)
    for number, game in enumerate(stage.games, start=1):
        if tables:
            yield payoff_table(game, words, number if changing else None)
        if guidance := session.design.guidance.get(game):
            sides = {"better": words.choice(guidance.better), "worse": words.choice(3 - guidance.better)}
            yield _paragraph(words, "guidance", toll=guidance.toll, **sides)
    if not changing and "instructions.equilibrium" in words.texts:
        yield from _facts(stage.games[0], words)
    # Conditions that vary by group are unknown until the group forms: the play page gives those.
    for_all = {
        "hint": config.hint and not config.vary_hint,
        "green": config.green_feedback and not config.vary_green,
    }
    yield from (f"<p>{sentence}</p>" for name, sentence in conditions(stage, words).items() if for_all[name])


def _facts(game: Game, words: Wording) -> Iterator[str]:
    """What the paper told its participants, as far as it is true of this game."""
    for n1 in game.equilibria:
        paid = {game.payoff(choice, n1) for choice in game.choices_at(n1)}
        if n1 in (0, game.players):
            yield _paragraph(words, "equilibrium_all", choice=words.choice(1 if n1 else 2), points=paid.pop())
        elif len(paid) == 1 and n1 > 1:
            yield _paragraph(words, "equilibrium", count=n1, players=game.players, points=paid.pop())
    for n1 in game.optima:
        if better := game.better_choice(n1):
            values = {"points": round(game.best, 2), "better": words.choice(better)}
            yield _paragraph(
                words,
                "optimum_pair" if game.players == 2 else "optimum",
                count=n1,
                players=game.players,
                **values,
            )


def _pay(session: Session, words: Wording, first: bool) -> Iterator[str]:
    tariff = session.tariff
    if session.config.starting_points and first:
        yield _paragraph(words, "starting_points", points=session.config.starting_points)
    # The smallest round number of points whose worth needs no rounding.
    points = next(10**k for k in range(2, 100) if (10 ** (k + tariff.places) * tariff.rate).denominator == 1)
    money = words.money(tariff.bonus(Fraction(points)))
    yield _paragraph(words, "pay", points=points, money=money, fee=words.money(tariff.show_up_fee))
