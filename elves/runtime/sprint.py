"""The lock-step rounds with nothing between the agents: for a run in one process that keeps no journal and no pace.

It gives the same log as the clock's ticks and reports do, without their cost.
"""

from collections.abc import Callable, Sequence
from datetime import datetime

from elves.runtime.clocks import Clock
from elves.runtime.harness import Harness
from team.agent import Address, Letter, Message


def sprint(
    clock: Clock, harnesses: Sequence[Harness], overhear: Callable[[datetime, Letter], None] | None = None
) -> None:
    by_address = {each.address: each for each in harnesses}
    start = clock.begin(wall=0)
    for each in harnesses:
        each.begin(start)
    now, wakes = start.begins, dict.fromkeys(by_address, start.begins)
    mail: dict[Address, dict[Address, list[Message]]] = {}
    while mail or wakes:
        if not mail:
            now = max(now, min(wakes.values()))
        inboxes, mail, lines = mail, {}, []
        for address in sorted({*inboxes, *[each for each, wake in wakes.items() if wake <= now]}):
            harness = by_address[address]
            letters, logged = harness.turn(now, inboxes.get(address, {}))
            lines += logged
            for letter in letters:
                if overhear:
                    overhear(now, letter)
                if letter.audience in by_address:
                    mail.setdefault(letter.audience, {}).setdefault(address, []).append(letter.message)
            if alarm := harness.place.alarm:
                wakes[address] = alarm
            else:
                wakes.pop(address, None)
        clock.logbook.write(lines)
    clock.state.stopping = True
