"""Long sessions, made without playing them."""

import random
import time

from turnlab.engine.events import Hello
from turnlab.live.lab import Lab
from turnlab.records import Chose
from turnlab.storage import log
from turnlab.storage.database import Database


def store_session(server, config, participants, rounds, played=None):
    """A session of pairs who chose at random, written straight to the log before the server reads it."""
    code = server.client.create_session(config, participants, {"rounds": rounds, "intro": False})
    database, now, coin = Database(str(server.study / "db.sqlite3")), time.time(), random.Random(1)
    lab = Lab(database)
    lab.handle((code, Hello(person, 1)) for person in range(1, participants + 1))
    choices = [
        Chose(now, group, seat, round, coin.choice((1, 2)), "person", 1000)
        for round in range(1, (played or rounds) + 1)
        for group in range(participants // 2)
        for seat in (0, 1)
    ]
    with database.transaction():
        log.append(database, code, lab.session(code).length, choices)
    with database.transaction():
        database.execute("PRAGMA wal_checkpoint")  # or the server's next commit would do it
    database.close()
    return code
