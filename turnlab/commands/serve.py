from typing import Annotated

import typer

from turnlab.commands._study import DEFAULT_STUDY, StudyFolder


def serve(
    folder: StudyFolder = DEFAULT_STUDY,
    host: Annotated[
        str | None,
        typer.Option(
            metavar="H",
            help="The address to listen on; 0.0.0.0 admits the lab's network.",
            show_default="127.0.0.1",
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="P", envvar="PORT", min=0, max=65535, help="0 takes any free port.")
    ] = 8000,
    hosted: Annotated[
        bool,
        typer.Option(
            "--hosted",
            help="For a Procfile: listen on all addresses, and insist on a password and PostgreSQL.",
        ),
    ] = False,
) -> None:
    """Start the lab server. A new study folder gets a database and a password."""
    from turnlab.bridge.server import serving

    serving.serve(folder, host or ("0.0.0.0" if hosted else "127.0.0.1"), port, hosted)
