"""Asks once for each moment at which the request changes, each time in a process that is killed at that moment.

The arguments are the people file and a folder for the stores. It prints which processes were killed. Each
process has a clock that stands still, and jumps ahead whenever nothing is left to do.
"""

import asyncio
import json
import os
import signal
import sys
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import time_machine

from elves.approvals.rules import lifecycle, outbox
from elves.approvals.sending import link_server, sender  # noqa: F401 (They are imported once, before the forks.)
from elves.approvals.service import service_at
from elves.approvals.storage.store import Store

MOMENTS = 24
START = "2027-03-02 12:00 +0000"
ASKING = {"key": "k", "to": ["ana", "ben"], "within": "2 h", "on_silence": "approve"}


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
    service = service_at(folder / str(moment), people)

    def jump_ahead(request):
        now = time.time()
        if (
            not request.ending
            and not outbox.tries_under_way(request)
            and (due := lifecycle.next_due(request, now)) > now
        ):
            service.store.note_links_served(request.opened, due)
            clock.shift(due - now)

    with time_machine.travel(START, tick=False) as clock:
        asyncio.run(service.ask(service.terms(f"Ship {moment}?", **ASKING), wait=True, watcher=jump_ahead))


if __name__ == "__main__":
    people, folder = map(Path, sys.argv[1:])
    service_at(folder, people)
    children = []
    for moment in range(MOMENTS):
        children.append(os.fork())
        if not children[-1]:
            ask_until_killed(people, folder, moment)
            os._exit(0)
    print(json.dumps([os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) for child in children]))
