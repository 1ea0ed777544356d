"""The `friday` command, which kills itself just `before` or `after` the third commit that has new lines of the log."""

import json
import os
import signal
import sys

from broker.journal import Journal
from elves.cli import main
from elves.runtime import agent_pool
from elves.runtime.clock_messages import CLOCK

when, *words = sys.argv[1:]
lengths = set()
commit = Journal.commit


def commit_or_die(journal, records, **options):
    if CLOCK in records:
        lengths.add(json.loads(records[CLOCK])["logged"])
    is_fatal = len(lengths) == 3
    if not is_fatal or when == "after":
        commit(journal, records, **options)
    if is_fatal:
        os.kill(os.getpid(), signal.SIGKILL)


Journal.commit = commit_or_die
agent_pool.RECORD_WITHIN = 0.001  # So that a short run has many commits on any machine.
main(words)
