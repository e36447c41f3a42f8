"""The instructions for one stage, as HTML. A sentence stands there only if the settings make it true."""

from collections.abc import Iterator
from fractions import Fraction
from html import escape
from pathlib import Path

from babel.lists import format_list

from analysis.games.game import exact
from turnlab.briefing import terms
from turnlab.briefing.facts import facts
from turnlab.briefing.table import payoff_table
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.wording import Wording
from turnlab.wording.conditions import conditions
from turnlab.wording.markup import paragraph


def instructions(session: Session, stage: Stage, words: Wording, *, first: bool, tables: bool = True) -> str:
    """`first` says that this is the person's first stage."""
    parts = [
        f"<h2>{words.html('instructions.task_title')}</h2>",
        *_task(session, stage, words, first),
        f"<h2>{words.html('instructions.points_title')}</h2>",
        *_points(session, stage, words, tables and session.config.tell_table),
        f"<h2>{words.html('instructions.pay_title')}</h2>",
        *_pay(session, stage, words, first),
    ]
    return "\n".join(filter(None, parts))


def _paragraph(words: Wording, *names: str, **values: object) -> str:
    return words.paragraph(*(f"instructions.{name}" for name in names), **values)


def _counted(words: Wording, name: str, count: int) -> str:
    return words.variant(f"instructions.{name}", "one").partition(".")[2] if count == 1 else name


def _is_paper(session: Session) -> bool:
    return session.config.instructions == "paper"


def _task(session: Session, stage: Stage, words: Wording, first: bool) -> Iterator[str]:
    config = session.config
    if stage.number > 1:
        yield _paragraph(words, "newcomer" if first else "merged")
    yield words.paragraph("paper.task" if _is_paper(session) else "instructions.task")
    if "drawing.description" in words.texts and not _is_paper(session):
        texts = words.for_script("choice.", "drawing.").items()
        drawing = Path(__file__).with_name("roads.svg").read_text(encoding="utf-8")
        yield drawing.format(**{key.partition(".")[2]: escape(text) for key, text in texts})
    yield _group(session, stage, words)
    yield _length(session, stage, words)
    if config.round_seconds:
        deadline = _counted(words, "deadline", config.max_misses)
        yield _paragraph(words, deadline, seconds=exact(config.round_seconds), misses=config.max_misses)
    if config.practice_rounds and first:
        yield _paragraph(words, "practice", rounds=config.practice_rounds)


def _group(session: Session, stage: Stage, words: Wording) -> str:
    config, pair = session.config, "_pair" * (stage.players == 2)
    agents = ["agents"] * bool(stage.agents) + ["stand_in"] * (stage.people > 1 and config.tell_agents)
    if config.matches == 1:
        paragraphs = [[f"group{pair}"] * (not _is_paper(session)) + agents]
    else:
        mixed = session.design.matching_size > stage.people
        rematching = config.rematching if mixed else "partner"
        # No agent stands in for someone who never came, so a matching group may start short.
        always_full = config.on_dropout != "end" and config.completed_groups
        sit_out = ["sit_out"] * (rematching != "partner" and not always_full)
        paragraphs = [["matches", f"match_group{pair}", rematching + pair], sit_out + agents]
    counts = {"players": stage.players, "agents": len(stage.agents), "matches": config.matches}
    counts["others"] = session.design.matching_size - 1
    return "".join(_paragraph(words, *names, **counts) for names in paragraphs)


def _length(session: Session, stage: Stage, words: Wording) -> str:
    config, lengths = session.config, _known_lengths(session, stage)
    each = "match_" * (config.matches > 1)
    if not config.tell_rounds:
        names = [f"{each}rounds_untold"] * (not _is_paper(session))
    elif config.continue_chance:
        names = [f"{each}rounds_unknown"]
    else:
        names = ["match_lengths" if len(set(lengths)) > 1 else _counted(words, f"{each}rounds", lengths[0])]
    names += ["second_part"] * (stage.number < len(session.design.stages))
    names += ["controls"] * (not _is_paper(session))
    listed = format_list([words.number(length) for length in lengths], locale=words.numbers.locale)
    return _paragraph(
        words, *names, rounds=lengths[0], lengths=listed, chance=exact(config.continue_chance) * 100
    )


def _known_lengths(session: Session, stage: Stage) -> tuple[int, ...]:
    """Of each match; the least, where the end is random. Listed lengths then stand for earlier draws."""
    listed = () if session.config.continue_chance else session.design.match_lengths
    return listed or (stage.rounds,) * session.config.matches


def _points(session: Session, stage: Stage, words: Wording, tables: bool) -> Iterator[str]:
    config, changing = session.config, len(stage.games) > 1
    names = ["points"] * (not _is_paper(session))
    yield _paragraph(words, *names, *["changing" if config.tell_table else "changing_untold"] * changing)
    for number, game in enumerate(stage.games, start=1):
        if tables:
            yield payoff_table(game, words, number if changing else None)
        if guidance := session.design.guidance.get(game):
            sides = {"better": words.choice(guidance.better), "worse": words.choice(3 - guidance.better)}
            yield _paragraph(words, "guidance", toll=guidance.toll, **sides)
    for name, values in facts(stage, words):
        key = f"instructions.{name}"
        if _is_paper(session) and name.startswith("equilibrium") and values["count"]:
            key = "paper.equilibrium"
        elif _is_paper(session) and name.startswith("optimum") and 2 * values["count"] == stage.players:
            key = "paper.optimum"
        yield words.paragraph(key, **values)
    # Conditions that vary by group are unknown until the group forms: the play page gives those.
    for_all = {
        "hint": config.hint and not config.vary_hint,
        "green": config.green_feedback and not config.vary_green,
    }
    yield from (paragraph(sentence) for name, sentence in conditions(stage, words).items() if for_all[name])


def _pay(session: Session, stage: Stage, words: Wording, first: bool) -> Iterator[str]:
    config, tariff = session.config, session.tariff
    if config.starting_points and first:
        yield _paragraph(words, "starting_points", points=config.starting_points)
    # The smallest round number of points whose worth needs no rounding.
    points = next(10**k for k in range(2, 100) if (10 ** (k + tariff.places) * tariff.rate).denominator == 1)
    worth = {"points": points, "money": words.money(tariff.bonus(Fraction(points)))}
    drawn = config.matches > 1 and config.pay_matches == "random"
    matches = ["pay_drawn" if drawn else "pay_all"] * (config.matches > 1)
    if config.finished_pay != "earned":
        names = [*matches, "worth"] if config.finished_pay == "bonus" else []
        yield _paragraph(words, *names, **worth) + paragraph(terms.ending(session, words, "finished"))
    elif _is_paper(session) and not drawn:
        yield words.paragraph("paper.pay", rounds=sum(_known_lengths(session, stage)), **worth)
    else:
        yield _paragraph(words, *matches, "pay", fee=words.money(tariff.show_up_fee), **worth)
    if config.waiting_pay_per_minute:
        yield _paragraph(words, "waiting_pay", money=words.price(config.waiting_pay_per_minute))
    for outcome in terms.early_endings(session):
        if getattr(config, f"{outcome}_pay") not in ("earned", "compensated_if_withdrawn"):
            yield paragraph(terms.ending(session, words, outcome))
