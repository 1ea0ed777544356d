"""Runs lock-step rounds by calling the agents directly, for a run in one process with no journal and no pace.

This gives the same log as the lock-step clock, but is faster, because it skips the clock's ticks and reports.
"""

from collections.abc import Callable, Sequence
from datetime import datetime

from elves.runtime.agent_runner import AgentRunner
from elves.runtime.alarms import Alarms
from elves.runtime.clocks import Clock
from team.agent import Address, Envelope, Message
from team.events import Line

Mail = dict[Address, list[Message]]
"""One agent's messages for one round, by sender."""
Output = tuple[list[Envelope], list[Line]]
"""What an agent sent and logged in its turn."""
Listener = Callable[[datetime, Envelope], None]


def run_rounds(clock: Clock, runners: Sequence[AgentRunner], overhear: Listener | None = None) -> None:
    """Run to the end. `overhear` is called with every message that an agent sends."""
    rounds = Rounds(clock, runners, overhear)
    while turns := rounds.begin():
        rounds.end([runner.turn(rounds.now, mail) for runner, mail in turns])


class Rounds:
    """Nobody hears in a round what was sent in it. So its turns may be taken in any order, or side by side."""

    def __init__(self, clock: Clock, runners: Sequence[AgentRunner], overhear: Listener | None = None) -> None:
        start = clock.begin(wall=0)
        for each in runners:
            each.begin(start)
        self.now = start.begins
        self._clock = clock
        self._overhear = overhear
        self._runners = {each.address: each for each in runners}
        self._alarms = Alarms(dict.fromkeys(self._runners, start.begins))
        self._inboxes: dict[Address, Mail] = {}
        self._in_this_round: list[Address] = []

    def begin(self) -> list[tuple[AgentRunner, Mail]]:
        """Move `now` to the next round. Returns who has a turn in it, which is nobody once the run is over."""
        inboxes = self._inboxes
        self._inboxes = {}
        if not inboxes:
            self.now = max(self.now, self._alarms.soonest() or self.now)
        self._in_this_round = sorted({*inboxes, *self._alarms.take_due(self.now)})
        if not self._in_this_round:
            self._clock.state.stopping = True
        return [(self._runners[address], inboxes.get(address, {})) for address in self._in_this_round]

    def end(self, outputs: Sequence[Output]) -> None:
        """Pass on what the turns sent and logged. They come in the order that `begin` gave, so runs are repeatable."""
        lines = []
        for address, (envelopes, logged) in zip(self._in_this_round, outputs, strict=True):
            lines += logged
            for envelope in envelopes:
                if self._overhear:
                    self._overhear(self.now, envelope)
                if envelope.recipient in self._runners:
                    self._inboxes.setdefault(envelope.recipient, {}).setdefault(address, []).append(envelope.message)
            self._alarms.set(address, self._runners[address].position.alarm)
        self._clock.event_log.write(lines)
