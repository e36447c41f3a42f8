"""`turnlab serve`: check the place, lay out the study, say what to do next, and run."""

import errno
import os
import shutil
import socket
from importlib.metadata import files
from pathlib import Path

from analysis.support.errors import InputError
from turnlab.live import open_files
from turnlab.questions.file import offer_questions
from turnlab.storage.database import explained
from turnlab.storage.project import copy_files, find_project, texts
from turnlab.storage.study import SECRETS_FILE, Study
from turnlab.wording.files import keep_plain, offer_to_edit

_PROJECT_FILES = ("settings.py", "_rooms/lab.txt")
_ANY_ADDRESS = ("0.0.0.0", "::")


def serve(folder: Path, host: str, port: int, hosted: bool = False) -> None:
    study = Study(folder)
    if hosted:
        _check_host(study)
        # The host's router says whether links must start with https.
        os.environ.setdefault("FORWARDED_ALLOW_IPS", "*")
    open_files.allow_many()
    with study.served(keep_plain), _listen(host, port) as listener, explained(study.database):
        project = find_project(study.folder) or _new_project(study.folder)
        study.note_project(project)
        if hosted and project != study.folder:  # git never takes the study, so its texts come beside it
            copy_files(texts(project), study.folder)
        offer_to_edit(study.folder)
        offer_questions(study.folder)
        secrets, port = study.secrets(), listener.getsockname()[1]
        # A password that came from the environment is known to its owner, and a host would log it.
        password = (
            "as in OTREE_ADMIN_PASSWORD"
            if os.environ.get("OTREE_ADMIN_PASSWORD")
            else secrets["OTREE_ADMIN_PASSWORD"]
        )

        from turnlab.bridge.server import start

        start.run(
            study,
            project,
            listener,
            lambda solo: print(_welcome(study, project, host, port, password, solo), flush=True),
        )
    print(
        f"Stopped. The data are in {'the PostgreSQL database' if study.database.postgres else study.folder}."
    )


def _new_project(study: Path) -> Path:
    checkout = Path(__file__).parents[3]
    for name in _PROJECT_FILES:
        (study / name).parent.mkdir(exist_ok=True)
        source = checkout / name
        if not (checkout / "pyproject.toml").exists():
            installed = next(file for file in files("turnlab") or () if file.match(f"share/turnlab/{name}"))
            source = Path(str(installed.locate()))
        if not (study / name).exists():
            shutil.copyfile(source, study / name)
    return study


def _check_host(study: Study) -> None:
    if not os.environ.get("OTREE_ADMIN_PASSWORD"):
        raise InputError("A hosted server needs a password. Set OTREE_ADMIN_PASSWORD.")
    if not study.database.postgres:
        raise InputError(
            "A host may wipe its disk, and a SQLite database with it, on any restart. "
            "Set DATABASE_URL to a PostgreSQL database."
        )


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use by another program. Stop that, or choose another with --port."
            ) from None
        raise InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        ) from None
    return listener


def _own_address() -> str:
    """The address by which others on the network reach this machine. Nothing is sent or looked up."""
    import psutil

    cards = psutil.net_if_stats()
    found = (
        address.address
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if address.family == socket.AF_INET and name in cards and cards[name].isup
    )
    return next(
        (address for address in found if not address.startswith(("127.", "169.254."))), socket.gethostname()
    )


def _welcome(study: Study, project: Path, host: str, port: int, password: str, solo: str) -> str:
    from otree import settings

    name = _own_address() if host in _ANY_ADDRESS else f"[{host}]" if ":" in host else host
    address = f"http://{name}:{port}"
    local = host == "localhost" or host == "::1" or host.startswith("127.")
    if local:
        others = (
            "only this computer can connect; for a lab, start with --host 0.0.0.0\n"
            + " " * 16
            + "(with make: make run HOST=0.0.0.0)"
        )
    else:
        others = f"{address}/room/lab"
    data = "PostgreSQL, as in DATABASE_URL" if study.database.postgres else study.folder
    return f"""
turnlab is running. Stop it with Ctrl-C.

  Admin         {address}/
  Username      {settings.ADMIN_USERNAME}
  Password      {password}
  Play alone    {address}{solo}
  Participants  {others}

  Data          {data}
  Settings      {project / "settings.py"}
  REST key      {"as in OTREE_REST_KEY, or else in " + SECRETS_FILE + " in the study folder"}

To run a session: log in, open Rooms > Lab, give each seat its link, and create the session there.
Follow it in the session's Control room tab, which also has the payments, the data and the report.
"""
