"""An in-memory network on a virtual wall clock. It delays, repeats, reorders and drops packets, and kills agents.

Each agent has an `AgentPool` of its own, as if on a host of its own, and the clock runs free. Those that are to be
killed have a journal too. Nothing would ever read the others'.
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
from team.agent import PRESENCE, REGISTRAR, Address, Agent, Envelope, friday_of, name_in
from team.events import Line
from team.messages import Outage

SPEED = 60
"""One second on the wall clock is a minute in the scenario."""
CRASH_PERIOD = 45, 120
"""The seconds between which agents are killed. The first meeting is due after 60 to 85."""
TIME_LIMIT = 2_000
"""The seconds after which a run is taken never to end."""


@dataclass
class Trace:
    """What an observer of the whole network saw."""

    log: list[Line] = field(default_factory=list)
    packets: list[Packet] = field(default_factory=list)
    """Every packet that was sent with an envelope in it, including repeats."""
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
        self.draw = Random(f"network {scenario.seed}")
        self.loss = self.draw.choice((0, 0.1, 0.4))
        self.duplication = self.draw.choice((0, 0.3))
        self.lag = self.draw.choice((0.01, 0.3, 2))
        self.trace = Trace()
        self.wall = 0.0
        self._unstarted = self._agents()
        self.members = list(self._unstarted)
        self.pools: dict[Address, AgentPool] = {}
        self.journals: dict[Address, Journal] = {}
        self._wake_times: dict[Address, float] = {}
        self._events: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()
        self._marked_for_crash: set[Address] = set()

    def run(self) -> Trace:
        with ExitStack() as stack:
            everyone = [CLOCK, *self.members]
            for address in everyone:
                self._at(0, self._start, address)
            for _ in range(self.draw.randint(0, 8)):
                time = self.draw.uniform(*CRASH_PERIOD)
                victim = self.draw.choice(everyone)
                self._at(time, self._mark_for_crash, victim)
                self.journals[victim] = stack.enter_context(closing(Journal(None)))
            # A Friday that is wrongly reported down goes on acting as a keeper, beside the one that replaces it.
            for _ in range(self.draw.randint(0, 2)):
                suspect = friday_of(self.draw.choice(list(self.scenario.characters)))
                since = self.draw.uniform(*CRASH_PERIOD)
                self._at(since, self._report_presence, suspect, True)
                self._at(since + 15, self._report_presence, suspect)
            while self._events and self.wall < TIME_LIMIT and not self.trace.finished:
                self.wall, _, event = heapq.heappop(self._events)
                event()
        return self.trace

    def _agents(self) -> dict[Address, Agent]:
        return {agent.address: agent for agent in (*populate(self.scenario), *map(proxy_for, self.scenario.proxies))}

    def _at(self, wall: float, event: Callable[..., None], *arguments: object) -> None:
        call: Callable[[], None] = partial(event, *arguments)
        heapq.heappush(self._events, (max(wall, self.wall), next(self._order), call))

    def _start(self, address: Address) -> None:
        """Start or restart an agent from its journal alone. Nothing that it held in memory is kept."""
        agent: Hosted
        if address == CLOCK:
            agent = self.clock = FreeClock(self.scenario, self.members, _LogInMemory(self.trace.log), SPEED)
        else:
            unstarted = self._unstarted if address in self._unstarted else self._agents()
            agent = AgentRunner(unstarted.pop(address))
        self.pools[address] = AgentPool("stress", [agent], self.journals.get(address), self.wall)
        if address == CLOCK:
            del self.trace.log[self.clock.state.logged :]
        self._at(self.wall + self.lag, self._report_presence, address)
        self._advance(address)

    def _report_presence(self, address: Address, wrongly: bool = False) -> None:
        """Tell the registrar whether a Friday is down, as its last will would."""
        is_friday = address == friday_of(name_in(address))
        pool = self.pools.get(REGISTRAR)
        if is_friday and pool:
            outage = Outage(who=name_in(address), down=wrongly or address not in self.pools)
            pool.tell(self.wall, Envelope(PRESENCE, REGISTRAR, outage))
            self._advance(REGISTRAR)

    def _mark_for_crash(self, address: Address) -> None:
        """The agent will crash in the middle of one of its next pieces of work."""
        self._marked_for_crash.add(address)

    def _crashes(self, address: Address) -> bool:
        """Draw whether a marked agent crashes at this point. If it does, stop it and schedule its restart."""
        if address not in self._marked_for_crash or self.draw.random() < 0.6:
            return False
        self._marked_for_crash.remove(address)
        del self.pools[address]
        self._wake_times.pop(address, None)
        self.trace.faults["crashes"] += 1
        self._at(self.wall + self.lag, self._report_presence, address)
        self._at(self.wall + self.draw.choice((0.1, 2, 10, 40)), self._start, address)
        return True

    def _arrive(self, packet: Packet) -> None:
        if pool := self.pools.get(packet.recipient):
            pool.receive(self.wall, packet)
            if not self._crashes(packet.recipient):  # A crash here comes before anything is recorded.
                self._advance(packet.recipient)

    def _wake(self, address: Address, due: float) -> None:
        if self._wake_times.get(address) == due:
            del self._wake_times[address]
            self._advance(address)

    def _advance(self, address: Address) -> None:
        pool = self.pools[address]
        for packet in pool.advance(self.wall):
            if self._crashes(address):  # A crash here comes after all is recorded, and only some is sent.
                return
            self._send(packet)
        self.trace.finished = address == CLOCK and self.clock.finished
        due = pool.due
        if due < self._wake_times.get(address, inf):
            self._wake_times[address] = due
            self._at(due, self._wake, address, due)

    def _send(self, packet: Packet) -> None:
        draw = self.draw
        faults = self.trace.faults
        if packet.payload.seq:
            self.trace.packets.append(packet)
        faults["packets"] += 1
        if draw.random() < self.loss:
            faults["dropped"] += 1
            return
        copies = 2 if draw.random() < self.duplication else 1
        faults["repeated"] += copies - 1
        for _ in range(copies):
            self._at(self.wall + draw.expovariate(1 / self.lag), self._arrive, packet)
