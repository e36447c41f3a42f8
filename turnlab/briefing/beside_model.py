"""How the game of someone who plays alone compares with games of the paper's learning model."""

from decimal import Decimal
from functools import lru_cache
from html import escape

import numpy as np
from numpy.typing import NDArray

from analysis.games.schedule import Schedule
from analysis.learning.rule import Learners, Parameters
from turnlab.design import PRACTICE
from turnlab.engine.group import Person
from turnlab.wording import Wording

GAMES = 100
_LONGEST = 1000  # rounds. The server does nothing else while it simulates.
_DRAWN = 60  # the last rounds, of which a phone can show no more
Choices = NDArray[np.int8]  # [..., round, seat]


def beside_model(person: Person, words: Wording) -> str:
    """A sentence and two pictures, as HTML. It is empty unless a round was played."""
    group = next((game for game in reversed(person.games) if game.stage != PRACTICE and game.history), None)
    if not group:
        return ""
    own = np.array(group.choices, np.int8).reshape(-1, len(group.seats))[:_LONGEST]
    model = model_games(group.schedule, len(own))
    average, averages = averages_of(own, group.schedule), averages_of(model, group.schedule)
    best = np.mean([float(group.schedule.game_at(round).best) for round in range(1, len(own) + 1)])
    points = {"own": average, "model": averages.mean(), "best": best}
    sentence = words.paragraph(
        "alone.comparison",
        games=GAMES,
        beaten=int((averages < average - 1e-9).sum()),
        **{name: words.number(Decimal(f"{value:.1f}").normalize() + 0) for name, value in points.items()},
    )
    typical = model[np.argsort(averages)[GAMES // 2]]
    key = "".join(f'<span class="key-{choice}">{escape(words.choice(choice))}</span> ' for choice in (1, 2))
    rounds = words.html("alone.rounds", first=max(1, len(own) - _DRAWN + 1), last=len(own))
    return (
        f'<section id="beside-model"><h2>{words.html("alone.title")}</h2>{sentence}'
        f"{_picture(own, words, 'alone.yours')}{_picture(typical, words, 'alone.model')}"
        f'<p class="aside">{key}{rounds}</p></section>'
    )


@lru_cache(maxsize=8)
def model_games(schedule: Schedule, rounds: int) -> Choices:
    """Always the same ones, so that the page says the same when it is loaded again."""
    learners, dice = Learners(schedule, GAMES, Parameters()), np.random.default_rng(0)
    played = [learners.first_choices()]
    while len(played) < rounds:
        played.append(learners.observe(played[-1]).choose(dice.random(played[-1].shape)))
        learners.adopt(played[-1])
    return np.stack(played, axis=1)


def averages_of(choices: Choices, schedule: Schedule) -> NDArray[np.float64]:
    """Points for each player and round."""
    on_one = (choices == 1).sum(axis=-1)
    by_game = {game: [float(game.average(n1)) for n1 in range(game.players + 1)] for game in schedule.games}
    rounds = np.arange(on_one.shape[-1])
    table = np.array([by_game[schedule.game_at(round + 1)] for round in rounds.tolist()])
    return np.asarray(table[rounds, on_one].mean(axis=-1))


def _picture(choices: Choices, words: Wording, caption: str) -> str:
    shown = choices[-_DRAWN:]
    cells = "".join(
        f'<rect class="key-{choice}" x="{round}" y="{seat}" width=".88" height=".92"/>'
        for (round, seat), choice in np.ndenumerate(shown)
    )
    rounds, seats = shown.shape
    return (
        f'<figure><figcaption>{words.html(caption)}</figcaption><svg viewBox="0 0 {rounds} {seats}" '
        f'preserveAspectRatio="none" height="{min(22 * seats, 220)}" role="img" '
        f'aria-label="{escape(words.text(caption))}">{cells}</svg></figure>'
    )
