"""Runs lock-step rounds by calling the agents directly, for a run in one process with no journal and no pace.

This gives the same log as the lock-step clock, but is faster, because it skips the clock's ticks and reports.
"""

from collections.abc import Callable, Sequence
from datetime import datetime

from elves.runtime.agent_runner import AgentRunner
from elves.runtime.alarms import Alarms
from elves.runtime.clocks import Clock
from team.agent import Address, Envelope, Message


def run_rounds(
    clock: Clock, runners: Sequence[AgentRunner], overhear: Callable[[datetime, Envelope], None] | None = None
) -> None:
    """Run to the end. `overhear` is called with every message that an agent sends."""
    by_address = {each.address: each for each in runners}
    start = clock.begin(wall=0)
    for each in runners:
        each.begin(start)
    now = start.begins
    alarms = Alarms(dict.fromkeys(by_address, start.begins))
    next_inboxes: dict[Address, dict[Address, list[Message]]] = {}
    while next_inboxes or alarms.wakes:
        if not next_inboxes:
            now = max(now, alarms.soonest() or now)
        inboxes = next_inboxes
        next_inboxes = {}
        lines = []
        for address in sorted({*inboxes, *alarms.take_due(now)}):
            runner = by_address[address]
            envelopes, logged = runner.turn(now, inboxes.get(address, {}))
            lines += logged
            for envelope in envelopes:
                if overhear:
                    overhear(now, envelope)
                if envelope.recipient in by_address:
                    next_inboxes.setdefault(envelope.recipient, {}).setdefault(address, []).append(envelope.message)
            alarms.set(address, runner.position.alarm)
        clock.event_log.write(lines)
    clock.state.stopping = True
