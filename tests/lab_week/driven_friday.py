"""The `friday` command on a wall clock that another process turns, through two files in the folder CLOCK_FOLDER.

The clock is ahead by the seconds in `shift`. In `due`, the service gives that shift, and when it next has work to do.
"""

import asyncio
import os
import sys
import time
from math import inf
from pathlib import Path

import time_machine

from elves.cli import main
from elves.live import service
from elves.live.adapters import notifier, sources
from elves.live.state import status
from elves.runtime import friday_host, host, log_feed

NAP = 0.04
"""The service looks at the clock this often, so that it soon notices a jump."""


def instances_of(kind):
    made = []
    init = kind.__init__

    def noting(self, *args, **more):
        init(self, *args, **more)
        made.append(self)

    kind.__init__ = noting
    return made


def write(path, content):
    path.with_suffix(".new").write_text(content)
    path.with_suffix(".new").replace(path)


def drive(folder):
    shift = float((folder / "shift").read_text())
    traveller = time_machine.travel(time.time() + shift, tick=True).start()
    hosts, senders = instances_of(host.Host), instances_of(notifier.Sender)
    run = service.Adapters.run

    async def follow():
        nonlocal shift
        while True:
            wanted = float((folder / "shift").read_text())
            traveller.shift(wanted - shift)
            shift = wanted
            await asyncio.sleep(2 * NAP)
            due = min(*(each.pool.due for each in hosts), *(each.dispatcher.due for each in senders))
            write(folder / "due", f"{shift} {due}")

    async def run_and_follow(self, *args):
        try:
            await host.first_of(run(self, *args), follow())
        finally:  # A changed group file starts new ones.
            hosts.clear()
            senders.clear()

    service.Adapters.run = run_and_follow
    host.LONGEST_NAP = notifier.LONGEST_NAP = sources.LONGEST_NAP = NAP
    service.REPLAN = 4 * NAP
    status.HEARTBEAT = 1
    # No jump passes anything that is due, so none is to be taken for a sleep, or for the page's silence.
    friday_host.LONGEST_NAP = log_feed.LEASE = inf


if __name__ == "__main__":
    drive(Path(os.environ["CLOCK_FOLDER"]))
    sys.exit(main())
