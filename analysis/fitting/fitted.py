"""What `analysis.fit` returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from analysis.data.play import Dataset
from analysis.fitting import fit_sentences, text_tables
from analysis.fitting.bands import bands
from analysis.fitting.calibration import calibration
from analysis.fitting.prediction import for_all, score
from analysis.fitting.replaying import Replay, replay_record
from analysis.fitting.samples import POOLED, Samples
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.models.base import Floats, Model
from analysis.models.convention import Convention
from analysis.models.helbing import PAPER, Helbing
from analysis.output.display import Readable
from analysis.output.saving import strict
from analysis.support.errors import InputError
from analysis.support.phrases import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KEYS = ["by", "sample", "model"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Readable):
    """A sample is all the data ("pooled"), a condition of the report, or one person through all stages.

    `estimates` has a row for each sample, model and parameter: the `estimate`, its 95% interval from `low` to
    `high`, the method of that `interval` (resampling, profile, or both), and a `status` (fixed, not
    identified, on lower bound, on upper bound). Where ν0 or ν1 has no effect below some value, it is 0.
    A fit by player adds the median player.

    `comparison` has a row for each sample and model. `parameters` counts the free ones, memory included, but
    not a situation that nobody met; `bic` is parameters × ln(choices) − 2 × log_likelihood. `units` counts
    the independent groups. `impossible` counts the choices that had no chance, and
    `log_likelihood_of_possible` sums the others. `held_out` scores each choice by its own chance, even
    where the likelihood is joint. Gaps are to the best model, and `held_out_error` is a standard error.

    In JSON, `models.helbing` holds the pooled values by name, with `log_likelihood`, `estimates` and
    `comparison`, and `samples.NAME.helbing` holds the same for each other sample. `best`, `paper`, `verdict`
    and `notes` are as here. JSON has no infinity, so such a log-likelihood is null.
    """

    data: Dataset
    estimates: pd.DataFrame
    comparison: pd.DataFrame
    _models: dict[str, type[Model]]
    _samples: Samples  # the finest that were fitted

    @property
    def best(self) -> str:
        """The model with the lowest BIC in the pooled fit."""
        return str(self.comparison["model"].iloc[0])

    def values(self, model: str = "helbing", *, sample: str = POOLED) -> dict[str, Any]:
        """A model's estimates, ready to be passed to its `simulate`, to `replay` or to a `Design`."""
        for name, known in (model, self._models), (sample, self.estimates["sample"].unique().tolist()):
            if name not in known:
                raise InputError(f"{name!r:.60} is not in this fit. It has {listed(list(known))}.")
        rows = self.estimates[(self.estimates["model"] == model) & (self.estimates["sample"] == sample)]
        return _values(rows.drop_duplicates("parameter"))

    @cached_property
    def paper(self) -> dict[str, float]:
        """The paper's own parameters, and their likelihood on these data."""
        record = self._samples.record
        possible, impossible = map(sum, score(self._models[Helbing.name], record, for_all(record, PAPER)))
        return PAPER | {
            "log_likelihood": -float("inf") if impossible else float(possible),
            "impossible": int(impossible),
            "log_likelihood_of_possible": float(possible),
        }

    @cached_property
    def verdict(self) -> tuple[str, ...]:
        """Which model describes the data best, in plain sentences."""
        grouped = sum(bool(model.group_states) for model in self._models.values())
        return (*fit_sentences.verdict(self.comparison), *fit_sentences.splitting(self.comparison, grouped))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before quoting the estimates."""
        return (
            fit_sentences.paper_values(self.paper, self._samples.record),
            *fit_sentences.doubts(self.estimates, self.comparison),
            *fit_sentences.about_data(self._samples.record, self.comparison),
            *fit_sentences.about_group_states(self._models.values(), self._samples.by),
        )

    def replay(self) -> Replay:
        """The paper's model through the data, each player with the finest estimates there are."""
        record, model, by_seat = self._samples.record, self._models[Helbing.name], self._by_seat(Helbing.name)
        assert issubclass(model, Helbing)
        values = [{name: own[block.seats] for name, own in by_seat.items()} for block in record.blocks]
        return replay_record(model, record, values)

    def bands(
        self, *, studies: int = 200, criterion: Criterion = DEFAULT_CRITERION, seed: int = 0
    ) -> pd.DataFrame:
        """Each condition's measures, beside the middle 95% of simulated studies of the same design.

        Simulated are the paper's parameters, the fitted ones, the convention model, and the best rival.
        `mean` is the mean over the studies, and `judged` counts the observed groups that have the measure.
        `optimum` says whether the game's optimum is split, unanimous or either.
        """
        record = self._samples.record
        rivals = {name: (self._models[name], self._by_seat(name)) for name in self._shown}
        paper = self._models[Helbing.name], for_all(record, PAPER)
        return bands(record, {"paper": paper, **rivals}, studies, criterion, seed)

    def calibration(self) -> pd.DataFrame:
        """For every model, its chance of choice 1 in ten bins, against how often choice 1 was made."""
        record = self._samples.record
        fitted = {name: (model, self._by_seat(name)) for name, model in self._models.items()}
        return calibration(record, {"paper": (self._models[Helbing.name], for_all(record, PAPER)), **fitted})

    def plot_bands(self, bands: pd.DataFrame | None = None, *, condition: str | None = None) -> Figure:
        """One condition of `bands()`; by default the first."""
        from analysis.fitting.fit_figures import bands_figure

        return bands_figure(self.bands() if bands is None else bands, condition)

    def plot_calibration(self, ax: Axes, *, model: str = "helbing") -> Axes:
        from analysis.fitting.fit_figures import draw_calibration

        return draw_calibration(ax, self.calibration(), model)

    def to_dict(self) -> dict[str, Any]:
        """As `turnlab fit --json` prints it. Missing and infinite numbers are None."""
        estimates = dict(list(self.estimates.groupby(_KEYS, sort=False)))
        samples: dict[tuple[str, str], dict[str, Any]] = {}
        for row in self.comparison.to_dict("records"):
            by, sample, model = (row.pop(key) for key in _KEYS)
            own = estimates.get((by, sample, model), self.estimates.iloc[:0])
            samples.setdefault((by, sample), {})[model] = _values(own) | {
                "log_likelihood": row.pop("log_likelihood"),
                "comparison": row,
                "estimates": own.drop(columns=_KEYS).set_index("parameter").to_dict("index"),
            }
        result = {
            "simulated": all(play.simulated for play in self.data.plays),
            "best": self.best,
            "models": samples.pop((POOLED, POOLED)),
            "paper": self.paper,
            "by": self._samples.by,
            "samples": {sample: models for (_, sample), models in samples.items()},
            "verdict": self.verdict,
            "notes": self.notes,
        }
        return dict(strict(result))

    @property
    def _shown(self) -> list[str]:
        return list(
            dict.fromkeys(name for name in (Helbing.name, Convention.name, self.best) if name in self._models)
        )

    def _by_seat(self, model: str) -> dict[str, Floats]:
        """The finest estimates that the model has."""
        rows = self.estimates[self.estimates["model"] == model]
        by = self._samples.by if (rows["by"] == self._samples.by).any() else POOLED
        sample = self._samples.like_seat * (by != POOLED)
        rows = rows[rows["by"] == by]
        names, estimates = rows["parameter"].unique().tolist(), rows["estimate"].to_numpy()
        return {name: estimates[k :: len(names)][sample] for k, name in enumerate(names)}

    def _outline(self) -> list[str | pd.DataFrame]:
        return [
            fit_sentences.scope(self._samples.record),
            " ".join(self.verdict),
            *text_tables.overview(self.estimates, self.comparison, self._shown),
            *self.notes,
        ]


def _values(rows: pd.DataFrame) -> dict[str, Any]:
    return {
        name: int(value) if (model, name) == (Helbing.name, "memory") and value % 1 == 0 else float(value)
        for model, name, value in zip(rows["model"], rows["parameter"], rows["estimate"], strict=True)
    }
