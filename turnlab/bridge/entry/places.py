"""Giving a newcomer a place in a session, which grows if it asks for completed groups.

The log comes first and oTree's row second, so a second try after a crash between them finds the same seat.
"""

from typing import Any

from otree import common, lookup
from otree.database import db
from otree.models import Participant
from otree.models_concrete import ParticipantVarsFromREST

from turnlab.arrival import register
from turnlab.arrival.visitor import Visitor
from turnlab.bridge.runtime import runtime
from turnlab.engine import events
from turnlab.presets import APPS

REFUSAL = "turnlab_refusal"  # in participant.vars: why the person was turned away
_MOST_PEOPLE = 5000  # beyond that, those who are turned away are no longer recorded


def app_of(otree_session: Any) -> str | None:
    return next((app for app in otree_session.config["app_sequence"] if app in APPS), None)


def admit(otree_session: Any, visitor: Visitor, label: str) -> Any:
    """The newcomer's participant, or None if there is no vacancy."""
    session = runtime.lab.session(otree_session.code)
    if session.config.completed_groups:
        runtime.hub.apply([(session.code, events.Tick(knock=True))])
        if not session.vacancies():
            return None
    unused = otree_session.pp_set.filter_by(visited=False).with_entities(Participant.id_in_session)
    people = [session.people[number] for (number,) in unused if not session.people[number].admitted]
    if session.config.completed_groups:
        people = [person for person in people if not person.left]
    if people:
        number = min(people, key=lambda person: (bool(person.left), person.number)).number
    elif session.config.completed_groups and _can_grow(otree_session):
        number = max(session.people) + 1
    else:
        return None
    _record(otree_session.code, number, visitor, events.Admit(number))
    return seat(otree_session, number, label)


def turn_away(otree_session: Any, visitor: Visitor, reason: str) -> Any:
    """A participant with that outcome, who uses up no place. None where such people are not recorded."""
    session = runtime.lab.session(otree_session.code)
    config, number = session.config, max(session.people) + 1
    is_online = config.completed_groups or config.once_per_study
    if not is_online or number > _MOST_PEOPLE or not _can_grow(otree_session):
        return None
    _record(session.code, number, visitor, events.Admit(number), events.Leave(number, "turned_away"))
    participant = seat(otree_session, number, visitor.panel_id)
    participant.vars[REFUSAL] = reason
    # Past any app of the researcher's that comes before ours.
    participant._index_in_pages = lookup.get_min_idx_for_app(session.code, app_of(otree_session))
    return participant


def seat(otree_session: Any, number: int, label: str) -> Any:
    """oTree's side of a seat that the log has given out."""
    for missing in range(otree_session.num_participants + 1, number + 1):
        _add_participant(otree_session, missing)
    participant = otree_session.pp_set.filter_by(id_in_session=number).one()
    participant.initialize(None)
    if label and not participant.label:
        participant.set_label(label)
    return participant


def hand_over_vars(participant: Any, room: str) -> None:
    """Those that a script has sent ahead for this label through oTree's REST API."""
    sent = ParticipantVarsFromREST.objects_filter(room_name=room, participant_label=participant.label)
    if participant.label and (passed := sent.first()):
        participant.vars.update(passed.vars)
        db.delete(passed)


def _record(code: str, number: int, visitor: Visitor, *happened: events.Event) -> None:
    """In one commit: ids without their seat would lead to the next newcomer's."""
    with runtime.lab.database.transaction() as database:
        register.note(database, code, number, visitor)
        runtime.hub.apply([(code, event) for event in happened])


def _can_grow(otree_session: Any) -> bool:
    """Another app may prepare its players or form its groups when the session is created, and only then."""
    for app in set(otree_session.config["app_sequence"]) - set(APPS):
        hooks = common.get_models_module(app).Subsession.get_user_defined_target()
        prepares = getattr(hooks, "creating_session", None)
        if prepares or common.get_builtin_constant(app, "players_per_group"):
            return False
    return True


def _add_participant(otree_session: Any, number: int) -> None:
    first = otree_session.pp_set.filter_by(id_in_session=1).one()
    participant = Participant(
        id_in_session=number,
        session=otree_session,
        _session_code=otree_session.code,
        _max_page_index=first._max_page_index,
    )
    db.add(participant)
    for player in first.get_players():
        shared = {name: getattr(player, name) for name in ("subsession_id", "group_id", "round_number")}
        db.add(type(player)(session=otree_session, participant=participant, id_in_group=number, **shared))
    otree_session.num_participants = number
