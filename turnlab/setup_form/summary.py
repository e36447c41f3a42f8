"""A design in sentences, for the host to check before anything is created."""

from collections.abc import Iterator

from analysis.games.game import format_number
from analysis.support.phrases import counted, listed
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.records import Opened
from turnlab.setup_form import forecast
from turnlab.wording import Wording
from turnlab.wording.files import default_texts
from turnlab.wording.translating import notice

_GAMES = {
    "route_choice_2": "the paper's route choice game",
    "route_choice_4": "the paper's route choice game",
    "pd_simultaneous": "the Prisoner's Dilemma",
    "pd_alternating": "the Prisoner's Dilemma that rewards taking turns",
}
_PARTNERS = {
    "partner": "with the same partners",
    "stranger": "with partners drawn anew each time from a matching group of {size}",
    "perfect_stranger": "within a matching group of {size}, and never meets anyone twice",
}


def design(session: Session) -> list[str]:
    return [*_play(session), *_conditions(session), *_limits(session)]


def people(session: Session) -> int:
    """How many will play."""
    return session.config.completed_groups * session.design.matching_size or len(session.people)


def _play(session: Session) -> Iterator[str]:
    config, stages = session.config, session.design.stages
    first, count = stages[1], people(session)
    agents = f", each with {counted(len(first.agents), 'computer player')}" * bool(first.agents)
    who = "1 person plays" if count == 1 else f"{count:,} people play"
    yield f"{who} {_games(first)} in groups of {first.players}{agents}."
    if config.completed_groups:
        yield "More are let in until that many have played to the end."
    length = counted(config.rounds, "round")
    if lengths := session.design.match_lengths:
        length = f"{listed(lengths, 10)} rounds"
    elif config.continue_chance:
        length = (
            f"at least {length}, and then goes on with a chance of {config.continue_chance * 100:g}% a round"
        )
    if config.matches > 1:
        partners = _PARTNERS[config.rematching].format(size=session.design.matching_size)
        yield f"Each plays {config.matches} matches {partners}."
        yield f"{'The matches last' if lengths else 'A match lasts'} {length}."
        yield "One match is drawn for pay." if config.pay_matches == "random" else "All matches are paid."
    else:
        yield f"The game lasts {length}."
    if config.practice_rounds:
        yield f"Before it come {counted(config.practice_rounds, 'unpaid round')} against the computer."
    if second := stages.get(2):
        newcomers = f", with {counted(second.newcomers, 'newcomer')} in each," * bool(second.newcomers)
        yield (
            f"Then they merge into groups of {second.players}{newcomers} and play {_games(second)} "
            f"for {counted(second.rounds, 'round')}."
        )


def _games(stage: Stage) -> str:
    names = [_GAMES.get(game.name, f"the game {game}") for game in stage.games]
    return listed(names, 4) + " by turns" * (len(names) > 1)


def _conditions(session: Session) -> Iterator[str]:
    config = session.config
    for what, given, varied in (
        ("the hint", config.hint, config.vary_hint),
        ("green feedback at the optimum", config.green_feedback, config.vary_green),
    ):
        yield f"{'Half of the groups get' if varied else 'Everyone gets' if given else 'Nobody gets'} {what}."
    if config.guidance:
        yield "Each player is recommended a choice, with a charge or reward for doing otherwise."
    untold = {"the payoff table": config.tell_table, "the exact number of rounds": config.tell_rounds}
    if missing := [what for what, told in untold.items() if not told]:
        yield f"People are not told {listed(missing, last='or')}."
    if not config.intro:
        yield "There is no consent page, and there are no instructions or quiz."


def _limits(session: Session) -> Iterator[str]:
    config = session.config
    if config.round_seconds:
        then = "the game ends" if config.on_dropout == "end" else "a computer takes the seat"
        yield (
            f"A choice may take {config.round_seconds:g} seconds. "
            f"After {counted(config.max_misses, 'missed round')} in a row, {then}."
        )
    if config.lobby_seconds:
        yield f"Whoever waits {config.lobby_seconds:g} seconds for a group is sent home."
    if config.quiz_attempts:
        yield f"The quiz allows {counted(config.quiz_attempts, 'attempt')}."


def time_and_cost(session: Session) -> dict[str, str]:
    ahead, tariff, count = forecast.forecast(session.design), session.tariff, people(session)
    likely, best = tariff.pay(ahead.model_points), tariff.pay(ahead.best_points)
    extra = " Waiting pay, people who leave early and the panel's fees come on top." * session.unattended
    intro = f" and {forecast.INTRO_MINUTES} minutes for the instructions" * session.config.intro
    return {
        "duration": f"About {counted(round(ahead.minutes), 'minute')}",
        "duration_basis": f"This assumes {forecast.ROUND_SECONDS} seconds a round{intro}. A pilot will tell.",
        "cost": f"About {count * likely:,} {tariff.currency}",
        "cost_basis": (
            f"That is {likely} a person if they play like the paper's model, at "
            f"{format_number(tariff.rate)} a point. The fees alone are "
            f"{count * tariff.show_up_fee:,}, and the optimum in every round costs {count * best:,}.{extra}"
        ),
    }


def warnings(session: Session) -> list[str]:
    """What is allowed, and yet seldom meant."""
    config, opened, ahead = session.config, session.opened, forecast.forecast(session.design)
    file = f"wording/{opened.app}.{config.language}.toml"
    first = session.design.stages[1]
    longest = max(session.design.match_lengths, default=first.rounds)
    played = {game for start, game in first.schedule(longest).phases if start <= longest}
    placeholder = default_texts(opened.app, config.language)["consent.text"]
    doubts = {
        "Even the best play earns nothing beyond the show-up fee. Give starting points, or more money for a "
        "point.": not session.tariff.bonus(ahead.best_points),
        "There is no completion link, so people cannot return to the panel. Give one under Online panels.": (
            session.unattended and not session.design.completion_url
        ),
        "The payoffs list a game that no round reaches, though people are told that the points change.": (
            not config.continue_chance and len(played) < len(first.games)
        ),
        f"The consent is a placeholder. Put your approved text into {file}.": (
            config.intro and Wording(opened).texts["consent.text"] == placeholder
        ),
    }
    return [text for text, applies in doubts.items() if applies] + untranslated(opened)


def untranslated(opened: Opened) -> list[str]:
    english = notice(Wording(opened).untranslated, opened.app, opened.config["language"])
    return [english] if english else []
