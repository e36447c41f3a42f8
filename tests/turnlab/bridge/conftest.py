"""The servers here are shared. A test that stops one starts it again."""

import pytest

from tests.turnlab.bridge.project import with_own_app


@pytest.fixture(scope="session")
def sqlite_server(tmp_path_factory):
    with with_own_app(tmp_path_factory.mktemp("sqlite")) as server:
        yield server


@pytest.fixture(scope="session")
def postgres_server(tmp_path_factory, postgres):
    with with_own_app(tmp_path_factory.mktemp("postgres"), DATABASE_URL=postgres.new_database()) as server:
        yield server


@pytest.fixture(autouse=True)
def _no_real_study(monkeypatch):
    """For what runs in this process."""
    for name in ("DATABASE_URL", "OTREE_ADMIN_PASSWORD", "OTREE_REST_KEY"):
        monkeypatch.delenv(name, raising=False)


def _running(server):
    """Also after a test that failed half way."""
    (server.cwd / "stalled").unlink(missing_ok=True)
    return server if server.process.poll() is None else server.start()


@pytest.fixture
def lab(sqlite_server):
    return _running(sqlite_server)


@pytest.fixture
def postgres_lab(postgres_server):
    return _running(postgres_server)


@pytest.fixture(params=["lab", "postgres_lab"], ids=["sqlite", "postgres"])
def any_lab(request):
    return request.getfixturevalue(request.param)
