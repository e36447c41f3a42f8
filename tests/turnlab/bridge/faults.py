"""Ways to make a server's database fail, and to do what only the admin's browser can."""

import csv
import io
from contextlib import contextmanager

from tests.support.sockets import Socket


@contextmanager
def refusing(server, table, statement):
    """The database refuses every INSERT or UPDATE on the table."""
    trigger = f"CREATE TRIGGER refuse BEFORE {statement} ON {table} FOR EACH ROW"
    if on_postgres := "DATABASE_URL" in server.variables:
        body = "BEGIN RAISE EXCEPTION 'disk full'; END"
        server.sql(f"CREATE OR REPLACE FUNCTION refuse() RETURNS trigger AS $${body}$$ LANGUAGE plpgsql")
        server.sql(f"{trigger} EXECUTE FUNCTION refuse()")
    else:
        server.sql(f"{trigger} BEGIN SELECT RAISE(ABORT, 'disk full'); END")
    try:
        yield
    finally:
        server.sql("DROP TRIGGER refuse" + f" ON {table}" * on_postgres)


def insist(tab, choice, round):
    """Repeat a choice until it is confirmed, as the play page does."""
    for _ in range(20):
        tab.choose(choice, round)
        if "retry" not in tab.hear():
            return tab.view
    raise AssertionError(tab.server.output)


def create_in_form(server, config="route_choice_2", participants=2, extra=(), **typed):
    """The last answer on the admin form's socket."""
    form = {"session_config": config, "num_participants": str(participants), **dict(extra)}
    with Socket(server, "/create_session", server.admin()) as socket:
        socket.send(form | {f"{config}.{name}": value for name, value in typed.items()})
        while "progress" in (answer := socket.receive()):
            pass
    return answer


def from_data_page(server, **request):
    with Socket(server, "/export", server.admin()) as socket:
        socket.send(request)
        return socket.receive()["data"]


def delete(session):
    with Socket(session.server, "/delete_sessions", session.server.admin()) as socket:
        socket.send([session.code])
        assert (answer := socket.receive()) == "ok", answer
    assert session.control("status").status_code == 404


def table(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def row_counts(server):
    tables = ("otree_session", "otree_participant", "route_choice_player", "turnlab_log")
    return [server.sql(f"SELECT count(*) FROM {name}")[0][0] for name in tables]
