"""What a new group draws: its conditions and, where the end is unknown, its number of rounds."""

from itertools import product
from random import Random

from turnlab.engine.group import MatchingGroup, Person
from turnlab.engine.quota import Cell
from turnlab.engine.state import Session


def conditions(session: Session, stage: int, people: list[Person]) -> Cell:
    """Varied conditions are dealt in shuffled blocks that hold each combination once."""
    config, design = session.config, session.design
    earlier = [person.groups[stage - 1] for person in people if stage > 1 and stage - 1 in person.groups]
    if earlier:
        return earlier[0].hint, earlier[0].green
    hints = [False, True] if config.vary_hint else [config.hint]
    greens = [False, True] if config.vary_green else [config.green_feedback]
    cells = list(product(hints, greens))

    def order(block: int) -> list[Cell]:
        return session.random("conditions", block).sample(cells, len(cells))

    # Groups that are planned to merge share their conditions.
    if config.grouping == "fixed":
        block, place = divmod(design.block(people[0].number), len(cells))
        return order(block)[place]
    # A group that falls apart no longer counts, so its conditions are dealt again.
    size = design.matching_size - config.newcomers
    dealt = {cell: session.roster.quota.by_cell[cell] // size for cell in cells}
    return min(order(min(dealt.values())), key=dealt.__getitem__)


def length(session: Session, stage: int) -> int:
    return _length(session, stage, 1, session.random("end", stage, len(session.groups_in(stage))))


def match_length(session: Session, company: MatchingGroup, match: int, table: int) -> int:
    own = "shared" if session.config.shared_lengths else table
    return _length(session, 1, match, session.random("match", company.number, match, own))


def _length(session: Session, stage: int, match: int, dice: Random) -> int:
    if session.design.match_lengths:
        return session.design.match_lengths[match - 1]
    rounds = session.design.stages[stage].rounds
    while dice.random() < session.config.continue_chance:
        rounds += 1
    return rounds
