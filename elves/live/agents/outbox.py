"""The queue of notifications to send. Each is journalled with the event that caused it, so a crash loses none."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from math import inf
from typing import Annotated

from elves.group.voice import Voice
from elves.live.agents.ledger import Ledger, Unheard
from elves.live.wording.intentions import Plans
from elves.live.wording.notifications import Notification, for_line, is_refusal_of_friday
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
    """A hash of each URL that has refused the notification for good, and is not tried until the next start."""
    reach: int = 1
    """For a question: to how many of the person's addresses it has gone, or is now to go."""

    @property
    def may_have_arrived(self) -> bool:
        return bool(self.sent or self.unconfirmed)

    @property
    def gives_start(self) -> bool:
        return any(each.start for each in self.notification.mentions)

    def is_report_on(self, subject: str) -> bool:
        about = self.notification.about
        return about is not None and about.subject == subject and not self.notification.corrects


@dataclass
class OutboxState:
    queue: Annotated[list[PendingNotification], stored_as("parcels")] = field(default_factory=list)
    welcomed: dict[str, str] = field(default_factory=dict)
    """For each person, a hash of the link that they were sent and of the URLs that it was sent to."""
    plans: Plans = field(default_factory=dict)
    digested: dict[str, datetime] = field(default_factory=dict)
    """For each person, the end of the last week for which a weekly digest was due."""
    delivered: dict[str, tuple[datetime, list[str]]] = field(default_factory=dict)
    """By a question's fingerprint: when it expires, and a hash of each URL to which it has been delivered."""


_STATE = StoredFormat(OutboxState)


class Outbox:
    """Hosted beside the world's agents, so that it shares their journal. It has no alarm."""

    address = OUTBOX
    due = inf

    def __init__(self, voice: Callable[[str], Voice], ledger: Callable[[], Ledger]) -> None:
        self.voice = voice
        self.ledger = ledger
        self.state = OutboxState()
        self.on_enqueue: Callable[[], None] | None = None

    def read(self, lines: list[Line]) -> bool:
        """Queue the notifications that these log lines call for. Returns whether the state has changed."""
        state = self.state
        before = dict(state.plans), list(state.queue)
        for line in lines:
            for who in [line["agent"]] if "agent" in line else line.get("orders", ()):
                self._read_for(who, line)
        return before != (state.plans, state.queue)

    def _read_for(self, who: str, line: Line) -> None:
        """An unsent report of what Friday did is dropped if the keeper refuses it, or if the person overrules it.

        So is one that the person's arrival makes moot, which is any but that of a delay.
        """
        is_refused = is_refusal_of_friday(line)
        has_arrived = line["event"] == "arrival"
        if is_refused or has_arrived or (line["event"] == "decision" and line["by"] == "user"):
            about_it = (each for each in self.of(who) if each.is_report_on(line.get("subject", "")))
            unsent = [each for each in about_it if not each.may_have_arrived and not (has_arrived and each.gives_start)]
            for pending in unsent:
                self.remove(pending)
            if unsent and is_refused:
                return
        for notification in for_line(self.voice(who), line, self.state.plans, self.ledger().fate_of):
            self.add(notification)

    def add(self, notification: Notification) -> None:
        """A question takes the place of an earlier one about the same decision, and a welcome that of a welcome."""
        for pending in self.of(notification.who):
            if _supersedes(notification, pending.notification):
                self.remove(pending)
        _, sent = self.state.delivered.get(notification.fingerprint, (None, []))
        self.state.queue.append(PendingNotification(notification, sent=list(sent)))
        if len(theirs := self.of(notification.who)) > MOST_WAITING:
            self.remove(theirs[0])

    def note_delivery(self, now: datetime, pending: PendingNotification, address: str) -> None:
        """`address` is the hash of a URL."""
        pending.sent.append(address)
        notification = pending.notification
        if notification.fingerprint:
            delivered = {key: each for key, each in self.state.delivered.items() if now < each[0]}
            self.state.delivered = delivered | {notification.fingerprint: (notification.expires, list(pending.sent))}

    def take_back(self, who: str, beginning: str) -> bool:
        """Drop any waiting message that begins with these words, since they are no longer true."""
        untrue = [each for each in self.of(who) if each.notification.body.startswith(beginning)]
        for pending in untrue:
            self.remove(pending)
        return bool(untrue)

    def bring_up_to_date(self, who: str, now: datetime) -> list[Unheard]:
        """Reword or drop whatever has become untrue in a person's queue. Returns the news that nobody will hear.

        All e-mails are reworded too, since those to one guest can wait in several people's queues.
        """
        unheard = []
        for pending in list(self.state.queue):
            notification = pending.notification
            if notification.corrects and (notification.to or notification.who == who):
                unheard += self._reword(pending, now)
            elif notification.who == who and self._is_outdated(notification, now):
                self.remove(pending)
        return unheard

    def _is_outdated(self, notification: Notification, now: datetime) -> bool:
        who = notification.who
        if notification.retracts and self._has_unsent_question(who, notification.retracts):
            return True  # The question will go out with Friday's new plan.
        return any(self.ledger().is_outdated(who, now, each) for each in notification.mentions)

    def _has_unsent_question(self, who: str, subject: str) -> bool:
        unsent = (each.notification.question for each in self.of(who) if not each.may_have_arrived)
        return any(question and question.subject == subject for question in unsent)

    def corrections_like(self, pending: PendingNotification) -> list[PendingNotification]:
        """The queued corrections about the same meeting for the same reader, oldest first."""

        def key(notification: Notification) -> tuple[str, str | None]:
            return notification.reader, notification.corrects.history if notification.corrects else None

        return [each for each in self.state.queue if key(each.notification) == key(pending.notification)]

    def _reword(self, pending: PendingNotification, now: datetime) -> list[Unheard]:
        """Make one correction of this one and those that follow it, from what the reader last heard to the present."""
        notification = pending.notification
        assert notification.corrects
        voice = self.voice("" if notification.to else notification.who)
        reworded = self.ledger().reworded(voice, notification.reader, now, notification.corrects)
        series = self.corrections_like(pending) if reworded else []
        if not reworded or not series or series[0] is not pending:
            return []
        self.remove(pending)
        if pending.may_have_arrived:  # The later ones build on it.
            return []
        step, text = reworded
        last = series[-1]
        for superseded in series[1:-1]:
            self.remove(superseded)
        if text:
            last.notification = last.notification.model_copy(update={"body": text, "corrects": step})
            self.state.queue += [last] if last is pending else []
            return []
        self.remove(last)
        return [Unheard(reader=notification.reader, correction=step)] if step.since in (None, step.until) else []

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


def _supersedes(later: Notification, earlier: Notification) -> bool:
    if later.question and earlier.question:
        is_same_subject = later.question.subject == earlier.question.subject
        return is_same_subject and later.question.decision == earlier.question.decision
    return later.kind == earlier.kind == "welcome"
