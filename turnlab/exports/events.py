"""Everything in the log but the choices: arrivals, groups, drop-outs and the experimenter's actions."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from turnlab import records
from turnlab.engine.group import Group
from turnlab.engine.state import Session
from turnlab.exports.spreadsheet import EXPORT_VERSION, Row, group_id, player_id, session_id

COLUMNS = {
    "format_version": "The version of this table's layout",
    "session": "As in the decisions",
    "time": "The server's clock, in UTC",
    "event": "`opened`, `arrived`, `formed`, `left`, `ended`, `paused`, `resumed` or `reconfigured`",
    "by": "`experimenter`, `participant` or `lab`",
    "stage": "The stage concerned, if any",
    "group": "The group concerned; empty for a pause of the whole session",
    "player": "The person concerned, if any",
    "round": "The group's open round",
    "detail": "The members of a new group, the changed settings, or the cause. People leave as `declined`, "
    "`left_over`, `gave_up`, `dismissed`, `missed` (deadlines) or `replaced`",
}
_WHO_CAUSED = {
    "declined": "participant",
    "gave_up": "participant",
    "dismissed": "experimenter",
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
            if not isinstance(record, records.Chose):
                yield _describe(session, record, seated)


def _describe(session: Session, record: records.Record, seated: Group | None) -> Row:
    match record:
        case records.Arrived():
            return _row(session, record, "participant", person=record.person, stage=record.stage)
        case records.Formed():
            members = [f"p{number}" for number in record.people] + record.agents
            return _row(session, record, record.by, session.groups[-1], detail=" ".join(members))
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
