"""How often the findings claim something in simulated studies where there is nothing to find.

Each test is at the 5% level, so no rate should be clearly above that. The claims are read from the
findings' own sentences. Give a number of studies (400 by default) as the argument.
"""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis import Model, Play, Schedule, measure, simulate
from analysis.data.play import some_groups
from analysis.measures.stats import share
from analysis.report import match_sentences, plain_answers, sentences
from analysis.report.condition import Condition, conditions_of

Study = Callable[[int], list[Play]]
CLAIMS: dict[str, Callable[[list[Condition]], bool]] = {
    "S or Z differs": lambda c: "a significant difference" in sentences.predictors(c[0]),
    "treatments differ": lambda c: plain_answers.answer_treatments(c).startswith("Yes"),
    "payoffs rose or fell": lambda c: any(w in sentences.payoffs(c[0]) for w in (" rose ", " fell ")),
    "episodes are not chance": lambda c: "than chance" in sentences.episodes(c[0]),
    "a trend over matches": lambda c: "Over the matches" in match_sentences.across_matches(c[0]),
}


def identical(model: str, game: str, groups: int, rounds: int) -> Study:
    return lambda seed: [Model.named(model).simulate(game, groups=groups, rounds=rounds, seed=seed)]


def halved(study: Study) -> Study:
    """The same groups, dealt to two treatments that do nothing."""

    def dealt(seed: int) -> list[Play]:
        (play,) = study(seed)
        halves = np.array_split(np.arange(play.groups), 2)
        return [
            replace(some_groups(play, half), treatment=name) for name, half in zip("ab", halves, strict=True)
        ]

    return dealt


def independent_changers(seed: int) -> list[Play]:
    """Each changes with a chance of its own, whatever happens. Some pairs take turns by luck."""
    random = np.random.default_rng(seed)
    changes = random.random((48, 60, 2)) < random.uniform(0.8, 1, (48, 1, 2))
    choices = 1 + (changes.cumsum(axis=1) + random.integers(2, size=(48, 1, 2))) % 2
    return [Play(schedule=Schedule.parse("route_choice_2"), choices=choices.astype(np.int8), simulated=True)]


def matching_groups(units: int, *, alike: bool = False) -> Study:
    """Each has 3 pairs in each of 4 matches. Unless they are `alike`, each has a restlessness of its own."""

    def study(seed: int) -> list[Play]:
        unit = np.repeat(np.arange(units), 12)
        nu1 = np.random.default_rng(seed).uniform(0.02, 0.3, units)[unit, None]
        play = simulate("route_choice_2", groups=len(unit), rounds=200, seed=seed, nu1=0.25 if alike else nu1)
        matches = np.tile(np.repeat(np.arange(1, 5, dtype=np.int32), 3), units)
        return [replace(play, units=unit.astype(str).astype(object), matches=matches)]

    return study


STUDIES: list[tuple[str, Study, list[str]]] = [
    ("24 pairs of the paper's agents", identical("helbing", "route_choice_2", 24, 300), ["S or Z differs"]),
    ("100 such pairs", identical("helbing", "route_choice_2", 100, 300), ["S or Z differs"]),
    ("24 such pairs in El Farol", identical("helbing", "-1,1/0,0", 24, 300), ["S or Z differs"]),
    ("24 such pairs in a dilemma", identical("helbing", "pd_simultaneous", 24, 100), ["S or Z differs"]),
    ("48 pairs of convention agents", identical("convention", "route_choice_2", 48, 100), ["S or Z differs"]),
    ("6 alike matching groups", matching_groups(6, alike=True), ["S or Z differs"]),
    ("12 pairs against 12", halved(identical("helbing", "route_choice_2", 24, 300)), ["treatments differ"]),
    ("8 matching groups against 8", halved(matching_groups(16)), ["treatments differ"]),
    ("12 matching groups", matching_groups(12), ["a trend over matches"]),
    ("48 pairs of independent changers", independent_changers, list(CLAIMS)[2:4]),
]


def main() -> None:
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    print(f"{'Study':<36}{'Claim':<26}False alarms in {studies} (95% interval)")
    for name, study, claims in STUDIES:
        hits = np.zeros(len(claims), int)
        for seed in range(studies):
            conditions = conditions_of(measure(study(seed)))
            hits += [CLAIMS[claim](conditions) for claim in claims]
        for claim, number in zip(claims, hits.tolist(), strict=True):
            rate, low, high = share(number, studies)
            print(f"{name:<36}{claim:<26}{rate:6.1%} ({low:.1%} to {high:.1%})", flush=True)


if __name__ == "__main__":
    main()
