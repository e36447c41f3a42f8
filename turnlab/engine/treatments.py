"""What a new group draws: its conditions and, where the end is unknown, its number of rounds."""

from itertools import product

from turnlab.engine.group import Person
from turnlab.engine.state import Session


def conditions(session: Session, stage: int, people: list[Person]) -> tuple[bool, bool]:
    """(hint, green). Varied conditions are dealt in shuffled blocks that hold each combination once."""
    config, design = session.config, session.design
    earlier = [person.groups[stage - 1] for person in people if stage > 1 and stage - 1 in person.groups]
    if earlier:
        return earlier[0].hint, earlier[0].green
    hints = [False, True] if config.vary_hint else [config.hint]
    greens = [False, True] if config.vary_green else [config.green_feedback]
    cells = list(product(hints, greens))
    # Groups that are planned to merge share their conditions.
    if config.grouping == "fixed":
        position = design.block(people[0].number)
    else:
        position = len(session.groups_in(stage)) // design.groups_merged
    block, place = divmod(position, len(cells))
    return session.random("conditions", block).sample(cells, len(cells))[place]


def length(session: Session, stage: int) -> int:
    rounds = session.design.stages[stage].rounds
    dice = session.random("end", stage, len(session.groups_in(stage)))
    while dice.random() < session.config.continue_chance:
        rounds += 1
    return rounds
