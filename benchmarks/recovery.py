"""Whether fits find what was put in, after Wilson & Collins (2019): parameters, intervals and models.

python benchmarks/recovery.py                              takes about ten minutes
python benchmarks/recovery.py --model convention           only the studies that this model plays
python benchmarks/recovery.py --keep FILE --seconds 60     does a minute more each time it is run
"""

import argparse
import json
import math
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import analysis
from analysis.models.catalogue import BUILT_IN
from analysis.models.helbing import PAPER

GAME, MAX_MEMORY, RESAMPLES = "route_choice_2", 6, 500
# True values are drawn evenly from these ranges, and whole numbers from whole ones.
RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "helbing": {"nu0": (0.0, 0.15), "nu1": (0.1, 0.8), "q": (0.3, 1.0), "memory": (1, 5)},
    "coin": {"bias": (0.2, 0.8)},
    "win_stay_lose_shift": {"noise": (0.05, 0.4)},
    "fixed_responses": dict.fromkeys(BUILT_IN["fixed_responses"].ranges([2]), (0.1, 0.9)),
    "q_learning": {"learning_rate": (0.1, 0.9), "discount": (0.1, 0.9), "precision": (1.0, 8.0)},
    # About the span of the estimates on human data.
    "convention": {
        "lean": (0.5, 0.8),
        "good": (0.4, 1.1),
        "bad": (0.15, 0.6),
        "shared": (0.05, 0.6),
        "ready": (0.3, 0.8),
        "offer": (0.05, 0.5),
        "enter_rota": (0.1, 0.7),
        "enter_hold": (0.0, 0.04),
        "enter_long": (0.0, 0.01),
        "slip": (0.002, 0.02),
    },
}


class Trial(NamedTuple):
    question: str  # "parameters", "the paper's values" or "models"
    model: str
    pairs: int
    rounds: int
    studies: int


TRIALS = [
    Trial("the paper's values", "helbing", 24, 300, 200),
    Trial("parameters", "helbing", 24, 300, 300),
    Trial("parameters", "helbing", 10, 60, 200),
    Trial("parameters", "q_learning", 24, 100, 200),
    Trial("parameters", "convention", 24, 300, 200),
    Trial("parameters", "convention", 100, 30, 200),
    *(Trial("models", model, 24, 300, 20) for model in RANGES),
    *(Trial("models", model, 6, 30, 60) for model in RANGES),
]


def study(number: int, repeat: int) -> dict[str, Any]:
    trial, random = TRIALS[number], np.random.default_rng([number, repeat])
    truth = {
        name: int(random.integers(low, int(high) + 1)) if isinstance(low, int) else random.uniform(low, high)
        for name, (low, high) in RANGES[trial.model].items()
    }
    truth = PAPER if trial.question == "the paper's values" else truth
    seed = int(random.integers(2**63))
    play = BUILT_IN[trial.model].simulate(GAME, groups=trial.pairs, rounds=trial.rounds, seed=seed, **truth)
    done = {"trial": number, "repeat": repeat}
    if trial.question == "models":
        ranking = analysis.fit(play, max_memory=MAX_MEMORY, resamples=0).comparison.set_index("model")
        return done | {"BIC": ranking["bic"].idxmin(), "held out": ranking["held_out"].idxmax()}
    # The paper's model is part of every fit; where it is not the subject, it is fixed to save time.
    fixed = {} if trial.model == "helbing" else PAPER
    result = analysis.fit(play, rivals=trial.model, fixed=fixed, max_memory=MAX_MEMORY, resamples=RESAMPLES)
    rows = result.estimates[result.estimates["model"] == trial.model]
    rows = rows.assign(truth=rows["parameter"].map(truth))[["parameter", "truth", "estimate", "low", "high"]]
    return done | {"estimates": rows.to_dict("records")}


def parameter_table(studies: list[dict[str, Any]]) -> pd.DataFrame:
    rows = pd.DataFrame([row for one in studies for row in one["estimates"]])
    table = {}
    for name, own in rows.groupby("parameter", sort=False):
        error = own["estimate"] - own["truth"]
        covered = own["truth"].between(own["low"] - 1e-9, own["high"] + 1e-9).mean()
        table[name] = {
            "bias": f"{error.mean():+.4f}",
            "RMS error": f"{math.sqrt((error**2).mean()):.4f}",
            "correlation": f"{own['estimate'].corr(own['truth']):.3f}" if own["truth"].nunique() > 1 else "",
            "exact": f"{(error == 0).mean():.1%}" if name == "memory" else "",
            "95% interval covers": f"{covered:.1%} ± {math.sqrt(covered * (1 - covered) / len(own)):.1%}",
        }
    return pd.DataFrame(table).T


def show(studies: list[dict[str, Any]]) -> None:
    winners = []
    for number, trial in enumerate(TRIALS):
        own = [one for one in studies if one["trial"] == number]
        size = f"{trial.pairs} pairs x {trial.rounds} rounds"
        if trial.question == "models":
            winners += [one | {"simulated": trial.model, "size": size} for one in own]
        elif own:
            print(f"\n{trial.model}, {trial.question}: {len(own)} studies of {size}")
            print(parameter_table(own).to_string())
    for design, rows in pd.DataFrame(winners).groupby("size") if winners else ():
        for rule in "BIC", "held out":
            counts = pd.crosstab(rows["simulated"], rows[rule])
            counts = counts.reindex(index=list(RANGES), columns=list(RANGES), fill_value=0)
            print(f"\nThe winner by {rule}, {design!s}\n{counts.to_string()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--keep", type=Path, help="a file for finished studies, from which a later run goes on"
    )
    parser.add_argument("--seconds", type=float, default=math.inf, help="stop after about this long")
    parser.add_argument("--model", choices=RANGES, help="only the studies that this model plays")
    options = parser.parse_args()
    kept = options.keep.read_text().splitlines() if options.keep and options.keep.exists() else []
    studies = {(one["trial"], one["repeat"]): one for one in map(json.loads, kept)}
    deadline = time.monotonic() + options.seconds
    # All trials advance in step, so that a run that is cut short has some of each.
    plan = sorted((k / trial.studies, n, k) for n, trial in enumerate(TRIALS) for k in range(trial.studies))
    plan = [step for step in plan if options.model in (None, TRIALS[step[1]].model)]
    for key in [(number, repeat) for _, number, repeat in plan if (number, repeat) not in studies]:
        if time.monotonic() > deadline:
            break
        studies[key] = study(*key)
        if options.keep:
            with options.keep.open("a") as file:
                print(json.dumps(studies[key]), file=file)
    show(list(studies.values()))
    print(f"\n{len(studies)} of {len(plan)} studies done")


if __name__ == "__main__":
    main()
