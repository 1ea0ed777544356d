"""The queue of notifications to send. Each is journalled with the event that caused it, so a crash loses none."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from math import inf
from typing import Annotated

from elves.group.voice import Voice
from elves.live.wording.intentions import Plans
from elves.live.wording.notifications import Notification, for_line
from elves.runtime.stored import StoredFormat
from team.agent import CALENDAR, Address, Envelope, Message, person, stored_as
from team.events import Line

OUTBOX: Address = "world/outbox"

MOST_WAITING = 200
"""How many notifications may wait for one person. Past that, the oldest are dropped."""


class Enqueue(Message, kind="enqueue"):
    """Device or calendar to outbox. They share a journal, so this is committed together with the sender's state."""

    notification: Notification


@dataclass
class PendingNotification:
    notification: Annotated[Notification, stored_as("note")]
    failures: int = 0
    next_try: float = 0
    sent: list[str] = field(default_factory=list)
    """A hash of each URL to which the notification has been delivered."""
    unconfirmed: list[str] = field(default_factory=list)
    """A hash of the URL, for each attempt that may or may not have arrived."""
    refused: list[str] = field(default_factory=list)
    """A hash of each URL that has refused the notification for good, and is not tried again."""


@dataclass
class OutboxState:
    queue: Annotated[list[PendingNotification], stored_as("parcels")] = field(default_factory=list)
    welcomed: dict[str, str] = field(default_factory=dict)
    """For each person, a hash of the link that they were sent and of the URLs that it was sent to."""
    plans: Plans = field(default_factory=dict)
    digested: dict[str, datetime] = field(default_factory=dict)
    """For each person, the end of the last week for which a weekly digest was due."""


_STATE = StoredFormat(OutboxState)


class Outbox:
    """Hosted beside the world's agents, so that it shares their journal. It has no alarm."""

    address = OUTBOX
    due = inf

    def __init__(self, voice: Callable[[str], Voice]) -> None:
        self.voice = voice
        self.state = OutboxState()
        self.on_enqueue: Callable[[], None] | None = None

    def read(self, lines: list[Line]) -> bool:
        """Queue the notifications that these log lines call for. Returns whether the state has changed."""
        plans = dict(self.state.plans)
        readers = (
            (who, line) for line in lines for who in ([line["agent"]] if "agent" in line else line.get("orders", ()))
        )
        notifications = [each for who, line in readers for each in for_line(self.voice(who), line, self.state.plans)]
        for notification in notifications:
            self.add(notification)
        return bool(notifications) or plans != self.state.plans

    def add(self, notification: Notification) -> None:
        self.state.queue.append(PendingNotification(notification))
        if len(theirs := self.of(notification.who)) > MOST_WAITING:
            self.remove(theirs[0])

    def of(self, who: str) -> list[PendingNotification]:
        return [each for each in self.state.queue if each.notification.who == who]

    def remove(self, pending: PendingNotification) -> None:
        self.state.queue = [each for each in self.state.queue if each is not pending]

    def receive(self, wall: float, envelope: Envelope) -> list[Envelope]:
        message = envelope.message
        if isinstance(message, Enqueue) and envelope.sender in (person(message.notification.who), CALENDAR):
            self.add(message.notification)
            if self.on_enqueue:
                self.on_enqueue()
        return []

    def wake(self, wall: float) -> list[Envelope]:
        return []

    def save(self) -> bytes:
        return _STATE.dump(self.state)

    def restore(self, saved: bytes, wall: float) -> None:
        self.state = _STATE.load(saved)
