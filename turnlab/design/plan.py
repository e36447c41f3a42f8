"""Who plays which stage with whom, as far as the settings decide it."""

from functools import cached_property

from analysis.games.game import Game, exact
from analysis.games.guidance import Guidance
from analysis.support.errors import InputError
from turnlab.design.checks import check_combinations, is_none, link, naming
from turnlab.design.config import OUTCOMES, Config
from turnlab.design.rematching import listed_lengths, matching_size
from turnlab.design.stages import Stage, stages_of


class Design:
    """Raises InputError, naming the field, unless the settings fit together.

    Without the session's number of `participants`, a matching group of everyone is as small as it can be.
    """

    def __init__(self, config: Config, participants: int = 0) -> None:
        self.config = config
        self.stages = stages_of(config)
        self.guidance: dict[Game, Guidance] = naming("guidance", self._guidance) if config.guidance else {}
        self.links = {outcome: link(config, outcome) for outcome in OUTCOMES}
        self.completion_url = self.links["finished"]
        self.has_matching_groups = config.matches > 1 or config.matching_group_size > 0
        self.match_lengths = () if is_none(config.match_lengths) else listed_lengths(config)
        check_combinations(config, merged=len(self.stages) > 1)
        # How many people end the session together: a matching group, or one group of the last stage.
        self.matching_size = matching_size(config, self.last_stage.people, participants)

    @property
    def last_stage(self) -> Stage:
        return self.stages[len(self.stages)]

    @cached_property
    def groups_merged(self) -> int:
        """How many groups of the first stage end up in one group of the last."""
        return (self.last_stage.players - self.last_stage.newcomers) // self.stages[1].players

    @property
    def may_give_up(self) -> bool:
        """Where sitting out the lobby's limit is paid otherwise than stopping, a button must not skip it."""
        config = self.config
        differs = config.lobby_seconds and config.no_partner_pay != config.withdrew_pay
        return config.grouping == "arrival" and not differs

    def starting_size(self, stage: int) -> int:
        """How many people leave the lobby together."""
        return self.matching_size if self.has_matching_groups else self.stages[stage].people

    def block(self, person: int) -> int:
        """People are planned in blocks by participant number, each of which ends the session together."""
        return (person - 1) // self.matching_size

    def first_stage(self, person: int) -> int:
        """Newcomers are the last of each block."""
        last = self.last_stage
        return last.number if (person - 1) % last.people >= last.people - last.newcomers else 1

    def planned_group(self, person: int, stage: int) -> range:
        size = self.starting_size(stage)
        first = person - (person - 1) % self.matching_size % size
        return range(first, first + size)

    def check_participants(self, count: int) -> None:
        size, groups = self.last_stage.people, "groups (group_size)"
        if self.config.matching_group_size:
            size, groups = self.matching_size, "matching groups (matching_group_size)"
        if self.config.grouping == "fixed" and count % size:
            fewer, more = count // size * size, (count // size + 1) * size
            raise InputError(
                f"The number of participants (num_participants) must be a multiple of {size} to fill whole "
                f"{groups}, not {count}. Use {f'{fewer} or ' if fewer else ''}{more}, "
                "or set grouping to arrival."
            )
        if count < size:
            raise InputError(
                f"The number of participants (num_participants) must be at least {size}, not {count}."
            )
        matching_size(self.config, self.last_stage.people, count)

    def _guidance(self) -> dict[Game, Guidance]:
        rate = exact(self.config.guidance_rate)
        return {game: Guidance.of(game, rate) for stage in self.stages.values() for game in stage.games}
