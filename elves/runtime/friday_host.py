"""Hosts one Friday as a daemon. It joins whichever run the world starts, and resumes that run after a crash."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import ceil
from typing import NamedTuple

import structlog

from broker.address import BrokerAddress
from broker.client import Publication
from broker.connection import Connection
from broker.delivery import LostStateError
from broker.journal import Journal, RefusedJournalError
from broker.packet import Packet, Payload, level, topic_filter
from elves.errors import BadInputError
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner
from elves.runtime.clock_messages import CLOCK, PRESENCE, Presence, Start
from elves.runtime.host import LONGEST_NAP, Host
from elves.runtime.policy_failure import PolicyFailure
from elves.runtime.state import RunManifest
from friday.policies import PolicyError, UnknownPolicyError
from friday.proxy import proxy_for
from team.agent import friday_of
from team.events import Line

CROWD = 500
"""A process with more Fridays than this pings the broker less often, or the pings would take most of its time."""
TELLS_FOR = 3
"""Seconds for which a Friday whose policy has failed tells the world so, before it exits."""
TELLS_EVERY = 1

log = structlog.get_logger()


class _Failure(NamedTuple):
    error: Exception
    since: float


class FridayHost(Host):
    def __init__(
        self,
        user: str,
        broker: BrokerAddress,
        group: str,
        journal: Journal | None,
        show: Callable[[list[Line]], None] | None = None,
        start_over: bool = False,
        quietly: bool = False,
        crowd: int = 1,
        stays: bool = False,
        load_policy: Callable[[], None] = lambda: None,
    ) -> None:
        """With `start_over`, a new run takes the place of an unfinished one in the journal.

        `crowd` is the number of Fridays in this process. With `stays`, a policy's failure ends this Friday's part in
        the run, but not the process. `load_policy` is called before any work, and may raise BadInputError.
        """
        self.user = user
        self.journal = journal
        self.show = show
        self.start_over = start_over
        self.quietly = quietly
        self.stays = stays
        self.load_policy = load_policy
        self._failure: _Failure | None = None
        self._awake_at = time.time()
        self._unshown: list[Line] = []
        manifest = RunManifest.of(journal.read(), journal.path) if journal else None
        if journal and manifest and manifest.owner != friday_of(user):
            raise RefusedJournalError(journal.path, f"this journal belongs to {manifest.owner}")
        inbox = topic_filter(level(group), recipient=f"friday/{level(user)}")
        connection = Connection(broker, [inbox], partial(_presence, group, user), timeout_scale=ceil(crowd / CROWD))
        super().__init__(user, connection, group, self._new_pool(manifest.run if manifest else ""))

    @property
    def follows_the_wall(self) -> bool:
        start = self.runner.position.start
        return not start or start.speed is not None

    def take(self, wall: float, packet: Packet) -> None:
        self._catch_up_after_sleep(wall)
        from_clock = packet.sender == CLOCK
        if from_clock and packet.kind == PRESENCE:
            self.connection.announce()
            return
        try:
            if from_clock and packet.payload.run != self.pool.run:
                self._join(packet)
            if not self._failure:
                with self._noting_a_failure(wall):
                    self._load_policy()
                    super().take(wall, packet)
        except LostStateError:
            if not from_clock:
                raise
            lost = "its journal is missing or out of date" if self.journal else "it was started without --state"
            raise BadInputError(f"{self.user}'s Friday cannot rejoin the run that is under way: {lost}") from None

    def step(self, wall: float) -> float | None:
        if not self._failure:
            with self._noting_a_failure(wall):
                return self._advance(wall)
        return self._tell_of_the_failure(wall)

    def _advance(self, wall: float) -> float | None:
        self._catch_up_after_sleep(wall)
        if self.runner.position.stopped:
            self.pool.delivery.acknowledge_all_now()
        if self.runner.due <= wall:
            self._load_policy()
        due = super().step(wall)
        if self.show and self._unshown:  # These lines have been sent in a report, so they are already journalled.
            self.show(self._unshown)
            self._unshown.clear()
        return due

    def _load_policy(self) -> None:
        try:
            self.load_policy()
        except BadInputError as error:
            raise PolicyError(f"{self.user}'s Friday cannot load the policy: {error}") from None

    @contextmanager
    def _noting_a_failure(self, wall: float) -> Iterator[None]:
        """The Friday is left in the middle of a decision, so nothing more of this run may be journalled or sent."""
        try:
            yield
        except UnknownPolicyError as error:
            remedy = "start its `friday proxy` with --policy FILE.py:NAME"
            self._failure = _Failure(BadInputError(f"{self.user}: {error}; {remedy}"), wall)
        except PolicyError as error:
            self._failure = _Failure(error, wall)

    def _tell_of_the_failure(self, wall: float) -> float:
        """Raises the failure once the world has had time to hear of it, unless the host `stays`."""
        assert self._failure
        error, since = self._failure
        if wall > since + TELLS_FOR and not self.stays:
            raise error
        payload = Payload(run=self.pool.run, body=PolicyFailure.of(error).model_dump(mode="json"))
        self.connection.publish(*Packet(friday_of(self.user), CLOCK, PolicyFailure.kind, payload).encode(self.group))
        return wall + TELLS_EVERY

    def _catch_up_after_sleep(self, wall: float) -> None:
        """If the machine has slept or its clock has jumped, receive what was missed before acting on a deadline."""
        if self.follows_the_wall and wall > self._awake_at + 6 * LONGEST_NAP:
            self.runner.catch_up(wall)
            self.pool.notify(self.runner.address)
        self._awake_at = wall

    def _join(self, packet: Packet) -> None:
        if packet.kind != Start.kind:
            if packet.payload.ack:  # The clock has had messages from us in a run that we know nothing of.
                raise LostStateError
            return
        start = Start.model_validate(packet.payload.body)
        position = self.runner.position
        unfinished = None if position.stopped else position.start
        if unfinished and self.journal and self.journal.path and not self.start_over:
            cause = f"this journal is from another run, of {unfinished.scenario}, which did not finish"
            raise RefusedJournalError(self.journal.path, f"{cause} (--start-over would replace it)")
        if self.journal:
            RunManifest(run=packet.payload.run, owner=friday_of(self.user), scenario=start.scenario).start(self.journal)
        self._failure = None
        self.pool = self._new_pool(packet.payload.run)
        self.pool.delivery.timeout_scale = start.timeout_scale
        if not self.quietly:
            log.info("run_joined", scenario=start.scenario, agent=self.user)

    def _new_pool(self, run: str) -> AgentPool:
        self.runner = AgentRunner(proxy_for(self.user), self._unshown.extend if self.show else None)
        pool = AgentPool(run, [self.runner], self.journal, time.time())
        if start := self.runner.position.start:
            pool.delivery.timeout_scale = start.timeout_scale
        return pool


def _presence(group: str, user: str, online: bool, connection_id: str) -> Publication:
    payload = Payload(run="", body=Presence(online=online, connection=connection_id).model_dump())
    return Packet(friday_of(user), CLOCK, PRESENCE, payload).encode(group)
