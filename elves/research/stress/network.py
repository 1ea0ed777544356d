"""An in-memory network on a virtual wall clock. It delays, repeats, reorders and drops packets, and kills agents.

Each agent has a station and a journal of its own, as if on a host of its own, and the clock runs free.
"""

import heapq
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from math import inf
from random import Random

from broker.journal import Journal
from broker.packet import Packet
from elves.formats.log import EventLog
from elves.formats.scenario.model import Scenario
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner
from elves.runtime.clock_messages import CLOCK, Hosted
from elves.runtime.clocks import FreeClock
from elves.sim.world.population import populate
from friday.proxy import proxy_for
from team.agent import PRESENCE, REGISTRAR, Address, Agent, Envelope, Line, friday_of, name_in
from team.messages import Outage

SPEED = 60
"""One second on the wall is a minute in the story."""
STORMY = 45, 120
"""The seconds between which agents are killed. The first meeting is due after 60 to 85."""
PATIENCE = 2_000
"""Seconds, after which a run is taken never to end."""


@dataclass
class Trace:
    """What an observer of the whole network saw."""

    log: list[Line] = field(default_factory=list)
    envelopes: list[Packet] = field(default_factory=list)
    """Every packet that set out with a letter in it, repeats too."""
    faults: Counter[str] = field(default_factory=Counter)
    finished: bool = False


class _LogInMemory(EventLog):
    def __init__(self, lines: list[Line]) -> None:
        super().__init__([lines.extend])
        self.lines = lines

    def secure(self) -> int:
        return len(self.lines)


class Network:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.draw = draw = Random(f"network {scenario.seed}")
        self.loss, self.echo, self.lag = draw.choice((0, 0.1, 0.4)), draw.choice((0, 0.3)), draw.choice((0.01, 0.3, 2))
        self.record = Trace()
        self.wall = 0.0
        self.members = list(self._agents())
        self.pools: dict[Address, AgentPool] = {}
        self.journals: dict[Address, Journal] = {}
        self._alarms: dict[Address, float] = {}
        self._events: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()
        self._doomed: set[Address] = set()

    def run(self) -> Trace:
        with ExitStack() as stack:
            for address in (CLOCK, *self.members):
                self.journals[address] = stack.enter_context(closing(Journal(None)))
                self._at(0, self._start, address)
            for _ in range(self.draw.randint(0, 8)):
                self._at(self.draw.uniform(*STORMY), self._doom, self.draw.choice(list(self.journals)))
            for _ in range(self.draw.randint(0, 2)):  # A Friday that is only thought dead goes on keeping what it kept.
                suspect, since = friday_of(self.draw.choice(list(self.scenario.people))), self.draw.uniform(*STORMY)
                self._at(since, self._report, suspect, True)
                self._at(since + 15, self._report, suspect)
            while self._events and self.wall < PATIENCE and not self.record.finished:
                self.wall, _, event = heapq.heappop(self._events)
                event()
        return self.record

    def _agents(self) -> dict[Address, Agent]:
        return {agent.address: agent for agent in (*populate(self.scenario), *map(proxy_for, self.scenario.proxies))}

    def _at(self, wall: float, event: Callable[..., None], *arguments: object) -> None:
        call: Callable[[], None] = partial(event, *arguments)
        heapq.heappush(self._events, (max(wall, self.wall), next(self._order), call))

    def _start(self, address: Address) -> None:
        """From the journal alone: nothing of the agent's last life is kept."""
        agent: Hosted
        if address == CLOCK:
            agent = self.clock = FreeClock(self.scenario, self.members, _LogInMemory(self.record.log), SPEED)
        else:
            agent = AgentRunner(self._agents()[address])
        self.pools[address] = AgentPool("stress", [agent], self.journals[address], self.wall)
        if address == CLOCK:
            del self.record.log[self.clock.state.logged :]
        self._at(self.wall + self.lag, self._report, address)
        self._work(address)

    def _report(self, address: Address, wrongly: bool = False) -> None:
        """Tell the registrar whether a Friday is down, as its last will would."""
        if address == friday_of(name_in(address)) and (pool := self.pools.get(REGISTRAR)):
            outage = Outage(who=name_in(address), down=wrongly or address not in self.pools)
            pool.tell(self.wall, Envelope(PRESENCE, REGISTRAR, outage))
            self._work(REGISTRAR)

    def _doom(self, address: Address) -> None:
        """It dies in the middle of its next piece of work."""
        self._doomed.add(address)

    def _dies(self, address: Address) -> bool:
        if address not in self._doomed or self.draw.random() < 0.6:
            return False
        self._doomed.remove(address)
        del self.pools[address]
        self._alarms.pop(address, None)
        self.record.faults["crashes"] += 1
        self._at(self.wall + self.lag, self._report, address)
        self._at(self.wall + self.draw.choice((0.1, 2, 10, 40)), self._start, address)
        return True

    def _arrive(self, packet: Packet) -> None:
        if pool := self.pools.get(packet.recipient):
            pool.receive(self.wall, packet)
            if not self._dies(packet.recipient):  # Before it has recorded anything.
                self._work(packet.recipient)

    def _ring(self, address: Address, due: float) -> None:
        if self._alarms.get(address) == due:
            del self._alarms[address]
            self._work(address)

    def _work(self, address: Address) -> None:
        pool = self.pools[address]
        for packet in pool.advance(self.wall):
            if self._dies(address):  # Having recorded all, and sent some.
                return
            self._send(packet)
        self.record.finished = address == CLOCK and self.clock.finished
        if (due := pool.due) < self._alarms.get(address, inf):
            self._alarms[address] = due
            self._at(due, self._ring, address, due)

    def _send(self, packet: Packet) -> None:
        draw, faults = self.draw, self.record.faults
        if packet.payload.seq:
            self.record.envelopes.append(packet)
        faults["packets"] += 1
        if draw.random() < self.loss:
            faults["dropped"] += 1
            return
        copies = 1 + (draw.random() < self.echo)
        faults["repeated"] += copies - 1
        for _ in range(copies):
            self._at(self.wall + draw.expovariate(1 / self.lag), self._arrive, packet)
