"""Everything in the log but the choices: arrivals, groups, drop-outs and the experimenter's actions."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from turnlab import records
from turnlab.engine.group import Group
from turnlab.engine.outcomes import OUTCOME_OF
from turnlab.engine.state import Session
from turnlab.exports.spreadsheet import EXPORT_VERSION, Row, group_id, player_id, session_id

_ELSEWHERE = ("Chose", "Noted")  # in the decisions, and summed in the people
COLUMNS = {
    "format_version": "The version of this table's layout",
    "session": "As in the decisions",
    "time": "The server's clock, in UTC",
    "event": f"One of `{'`, `'.join(kind.lower() for kind in records.KINDS if kind not in _ELSEWHERE)}`",
    "by": "`experimenter`, `participant` or `lab`",
    "stage": "The stage concerned, if any",
    "group": "The group concerned; empty for a pause of the whole session",
    "player": "The person concerned, if any",
    "round": "The group's open round",
    "detail": "The members of a new group, the changed settings, the host's message, or the cause. "
    f"People leave as `{'`, `'.join(OUTCOME_OF)}`",
}
_WHO_CAUSED = {
    "declined": "participant",
    "gave_up": "participant",
    "withdrew": "participant",
    "dismissed": "experimenter",
    "closed": "experimenter",
    "replaced": "experimenter",
    "experimenter": "experimenter",
}


def rows(logs: Iterable[Iterable[records.Record]]) -> Iterator[Row]:
    yield list(COLUMNS)
    for log in logs:
        for record in log:
            if isinstance(record, records.Opened):
                session = Session(record)
                yield _row(session, record, "experimenter", detail=record.name)
                continue
            seated = session.people[record.person].playing if isinstance(record, records.Left) else None
            session.apply(record)
            if type(record).__name__ not in _ELSEWHERE:
                yield _describe(session, record, seated)


def _describe(session: Session, record: records.Record, seated: Group | None) -> Row:
    match record:
        case records.Arrived():
            return _row(session, record, "participant", person=record.person, stage=record.stage)
        case records.Admitted() | records.FailedQuiz() | records.Called():
            return _row(session, record, "participant", person=record.person)
        case records.Reached():
            return _row(session, record, "participant", person=record.person, detail=record.step)
        case records.Earned():
            return _row(session, record, "lab", person=record.person, detail=record.amount)
        case records.SatOut():
            return _row(session, record, "lab", person=record.person, detail=f"match {record.match}")
        case records.Said():
            return _row(session, record, "experimenter", person=record.person, detail=record.text)
        case records.Answered():
            return _row(session, record, "experimenter", person=record.person)
        case records.Gathered():
            return _row(session, record, "lab", detail=_members(record))
        case records.Formed():
            return _row(session, record, record.by, session.groups[-1], detail=_members(record))
        case records.Left():
            detail = record.cause + (f", seat to {record.agent}" if record.agent else "")
            return _row(session, record, _WHO_CAUSED.get(record.cause, "lab"), seated, record.person, detail)
        case records.Ended():
            by = _WHO_CAUSED.get(record.cause, "lab")
            return _row(session, record, by, session.groups[record.group], detail=record.cause)
        case records.Paused(group=int(index)) | records.Resumed(group=int(index)):
            return _row(session, record, "experimenter", session.groups[index])
        case records.Reconfigured():
            changes = " ".join(f"{name}={value}" for name, value in record.config.items())
            return _row(session, record, "experimenter", detail=changes)
    return _row(session, record, "experimenter")


def _members(record: records.Formed | records.Gathered) -> str:
    return " ".join([f"p{number}" for number in record.people] + record.agents)


def _row(
    session: Session,
    record: records.Record,
    by: str,
    group: Group | None = None,
    person: int | None = None,
    detail: str = "",
    stage: int | None = None,
) -> Row:
    time = datetime.fromtimestamp(record.at, UTC).isoformat(timespec="milliseconds")
    return (
        *(EXPORT_VERSION, session_id(session.code), time, type(record).__name__.lower(), by),
        *((group.stage, group_id(session.code, group)) if group else (stage, None)),
        *(player_id(session.code, person) if person else None, group.round if group else None, detail),
    )
