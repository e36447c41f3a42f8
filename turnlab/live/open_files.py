"""Every connection is an open file, and macOS allows a program only 256 until it asks for more."""

import sys
from contextlib import suppress

_WANTED = (16_384, 10_240)  # the second is the most that older macOS grants


def allow_many() -> float:
    """Raise this process's limit as far as is useful and allowed. Returns the limit."""
    if sys.platform == "win32":
        return float("inf")
    import resource

    for wanted in _WANTED:
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if soft == resource.RLIM_INFINITY:
            return float("inf")
        with suppress(ValueError, OSError):
            granted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, granted), hard))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]
