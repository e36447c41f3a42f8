"""Games, the learning model and the measures of Helbing, Schönhof, Stark & Hołyst (2005).

The names in `__all__` are the public interface. They load on first use, so that the lab server pays
for neither pandas nor Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis import figures as figures
    from analysis.errors import InputError as InputError
    from analysis.fitting.replaying import Replay as Replay
    from analysis.fitting.replaying import replay as replay
    from analysis.fitting.results import Fit as Fit
    from analysis.fitting.run import fit as fit
    from analysis.games import Game as Game
    from analysis.measures.cooperation import Criterion as Criterion
    from analysis.measures.results import Measures as Measures
    from analysis.measures.results import measure as measure
    from analysis.models.base import Model as Model
    from analysis.models.base import Round as Round
    from analysis.parameters import Start as Start
    from analysis.planning.design import Design as Design
    from analysis.planning.results import Power as Power
    from analysis.planning.run import power as power
    from analysis.play import Dataset as Dataset
    from analysis.play import Play as Play
    from analysis.reading import load as load
    from analysis.report.build import analyze as analyze
    from analysis.reproduction.run import reproduce as reproduce
    from analysis.schedule import Schedule as Schedule
    from analysis.simulated_example import example as example
    from analysis.simulation.measuring import simulate_measures as simulate_measures
    from analysis.simulation.run import simulate as simulate
    from analysis.simulation.sweeps import sweep as sweep
    from analysis.theory.description import describe_game as describe_game
    from analysis.theory.episodes import time_to_episode as time_to_episode
    from analysis.theory.ordinal import ORDINAL_GAMES as ORDINAL_GAMES
    from analysis.theory.roads import Road as Road
    from analysis.theory.roads import Routes as Routes
    from analysis.theory.stages import replicator_dynamics as replicator_dynamics
    from analysis.theory.stages import stage_game as stage_game

_HOMES = {
    "InputError": "errors",
    "Replay": "fitting.replaying",
    "replay": "fitting.replaying",
    "Fit": "fitting.results",
    "fit": "fitting.run",
    "Model": "models.base",
    "Round": "models.base",
    "Design": "planning.design",
    "Power": "planning.results",
    "power": "planning.run",
    "example": "simulated_example",
    "Game": "games",
    "Criterion": "measures.cooperation",
    "Measures": "measures.results",
    "measure": "measures.results",
    "analyze": "report.build",
    "Dataset": "play",
    "Play": "play",
    "load": "reading",
    "Schedule": "schedule",
    "Start": "parameters",
    "simulate": "simulation.run",
    "simulate_measures": "simulation.measuring",
    "sweep": "simulation.sweeps",
    "describe_game": "theory.description",
    "ORDINAL_GAMES": "theory.ordinal",
    "Road": "theory.roads",
    "Routes": "theory.roads",
    "stage_game": "theory.stages",
    "replicator_dynamics": "theory.stages",
    "time_to_episode": "theory.episodes",
    "reproduce": "reproduction.run",
}
__all__ = sorted([*_HOMES, "figures"])


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module(f"{__name__}.figures")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
