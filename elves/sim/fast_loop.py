"""The lock-step rounds with nothing between the agents: for a run in one process that keeps no journal and no pace.

It gives the same log as the clock's ticks and reports do, without their cost.
"""

from collections.abc import Callable, Sequence
from datetime import datetime

from elves.runtime.agent_runner import AgentRunner
from elves.runtime.clocks import Clock
from team.agent import Address, Envelope, Message


def run_rounds(
    clock: Clock, runners: Sequence[AgentRunner], overhear: Callable[[datetime, Envelope], None] | None = None
) -> None:
    by_address = {each.address: each for each in runners}
    start = clock.begin(wall=0)
    for each in runners:
        each.begin(start)
    now, wakes = start.begins, dict.fromkeys(by_address, start.begins)
    mail: dict[Address, dict[Address, list[Message]]] = {}
    while mail or wakes:
        if not mail:
            now = max(now, min(wakes.values()))
        inboxes, mail, lines = mail, {}, []
        for address in sorted({*inboxes, *[each for each, wake in wakes.items() if wake <= now]}):
            runner = by_address[address]
            envelopes, logged = runner.turn(now, inboxes.get(address, {}))
            lines += logged
            for envelope in envelopes:
                if overhear:
                    overhear(now, envelope)
                if envelope.recipient in by_address:
                    mail.setdefault(envelope.recipient, {}).setdefault(address, []).append(envelope.message)
            if alarm := runner.position.alarm:
                wakes[address] = alarm
            else:
                wakes.pop(address, None)
        clock.event_log.write(lines)
    clock.state.stopping = True
