"""Asks once for each moment at which the request changes, each time in a process that is killed at that moment.

The arguments are the people file and a folder for the stores. It prints which processes were killed.
"""

import json
import os
import signal
import sys
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from elves.api import Approvals
from elves.approvals import link_server, sender  # noqa: F401 (They are imported once, before the forks.)
from elves.approvals.store import Store

MOMENTS = 30
ASKING = {"key": "k", "to": ["ana", "ben"], "within": "8 s", "on_silence": "approve"}


def ask_until_killed(people, folder, moment):
    moments = count()
    transaction = Store._transaction

    def pass_a_moment():
        if next(moments) == moment:
            os.kill(os.getpid(), signal.SIGKILL)

    @contextmanager
    def deadly(store):
        with transaction(store) as database:
            yield database
            changes = database.total_changes > 1  # A note is one row, and a request several.
            if changes:
                pass_a_moment()
        if changes:
            pass_a_moment()

    Store._transaction = deadly
    Approvals(folder / str(moment), people).ask(f"Ship {moment}?", **ASKING)


if __name__ == "__main__":
    people, folder = map(Path, sys.argv[1:])
    Approvals(folder, people)
    children = []
    for moment in range(MOMENTS):
        children.append(os.fork())
        if not children[-1]:
            ask_until_killed(people, folder, moment)
            os._exit(0)
    print(json.dumps([os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) for child in children]))
