"""The only code that imports oTree's private modules. It is written against oTree 6.0.15."""

import sys
from functools import cache

from analysis.support.errors import InputError


@cache
def install() -> None:
    """Fit oTree for a lab session. Importing either app calls this, whichever command started oTree."""
    from turnlab.bridge import creation
    from turnlab.bridge.entry import seats
    from turnlab.bridge.host import admin, ledger
    from turnlab.bridge.seat import heartbeat
    from turnlab.bridge.server import connection, gate, page_time, stopping

    try:
        for part in (connection, page_time, gate, creation, heartbeat, ledger, admin, seats, stopping):
            part.install()
    except InputError as error:  # oTree would bury it in a traceback
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
