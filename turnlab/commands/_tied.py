"""Runs a command that ends with the process whose id is its first argument, as a rehearsal's server must."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress

import psutil

from turnlab.commands import main


def _stop_after(owner: int) -> None:
    """A rehearsal that is killed outright cannot stop its server."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(owner)
        while process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_after, args=[int(sys.argv.pop(1))], daemon=True).start()
    main()
