"""Decides what in one person's queue is sent now, together with what, and to which address. `notifier.py` sends it.

The dispatcher is told the time and sends nothing itself, so a test can run it on any clock.
"""

import random
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from math import inf
from typing import NamedTuple

from pydantic import SecretStr

from elves.formats.names import digest_of
from elves.group.load import Group
from elves.live.adapters.answers import logged_question
from elves.live.adapters.offers import as_it_stands
from elves.live.agents.ledger import Heard, Unheard
from elves.live.agents.outbox import Outbox, PendingNotification
from elves.live.agents.troubles import Trouble
from elves.live.wording.notifications import Notification
from elves.notify.result import Result
from elves.notify.retry import RetryPolicy
from elves.web.read_model import AskedQuestion, ReadModel
from friday.decisions.discovery import dialogue_of
from friday.messages import Undelivered
from team.agent import CALENDAR, Address, Message, person

PAUSES = 2, 10, 30, 60, 300
JITTER = 0.5, 1
"""Each pause is scaled at random. Messages that a rate limit refused together would otherwise come back together."""
FAILURES_TO_REPORT = 2
"""After this many failures, the Friday is told that its question was not delivered, and plans on no answer."""
MAIL_FAILURES_TO_REPORT = 3
"""After this many failures, a person is told that their guest has not had the e-mail."""
GATHER = 1
"""Seconds for which news waits for whatever else the same event causes."""
APART = 5
"""The fewest seconds between two pushes of news or questions to one person."""
POLL = 0.25
"""Seconds between checks on a message that waits for its question's line in the log, or for an announcement."""
MOST_PARTS = 6
"""How many messages one push holds. Services cut a longer one short."""


class Part(NamedTuple):
    pending: PendingNotification
    notification: Notification
    """The pending notification in the words that are true now."""
    asked: AskedQuestion | None


class Push(NamedTuple):
    """One try at one address. If there is a question among the parts, it is the first."""

    name: str
    """A name for the address that is safe to log, such as `notify 2 (ntfys)`."""
    url: str
    parts: list[Part]


class Dispatcher:
    retries = RetryPolicy(PAUSES, most_unconfirmed=2)
    """A message is retried until it expires, or is refused for good."""

    def __init__(
        self,
        who: str,
        group: Group,
        outbox: Outbox,
        read_model: Callable[[], ReadModel],
        tell: Callable[[Address, Message], None],
    ) -> None:
        self.who = who
        self.group = group
        self.outbox = outbox
        self.read_model = read_model
        self.tell = tell
        self._pushed_at = -inf
        self._batch: list[PendingNotification] = []

    @property
    def _queue(self) -> list[PendingNotification]:
        """Lunch orders are left to `orders.py`, which sends everyone's together."""
        return [each for each in self.outbox.of(self.who) if each.notification.kind != "order"]

    def forget_refusals(self) -> None:
        """Whoever restarted Friday, or changed its file, may have mended the cause."""
        for pending in self._queue:
            if pending.refused:
                pending.refused.clear()
                pending.next_try = 0

    @property
    def due(self) -> float:
        """When `begin` next has something to do."""
        return min((each.next_try for each in self._queue), default=inf)

    def begin(self, wall: float) -> list[Push]:
        """The tries to make now. Pass the result of each to `record`, and then call `finish`.

        Each try is marked as unconfirmed beforehand, since a crash would hide its result.
        """
        for unheard in self.outbox.bring_up_to_date(self.who, _time(wall)):
            self.tell(CALENDAR, unheard)
        for pending in self._queue:
            self._report_if_overdue(wall, pending)
            if not pending.next_try:
                pending.next_try = wall + (GATHER if pending.notification.kind == "news" else 0)
        self._batch = self._next_batch(wall)
        pushes: dict[str, Push] = {}
        for pending in self._batch:
            part = self._part(pending)
            for name, url in self._left(pending, tries=pending.failures).items():
                pushes.setdefault(url, Push(name, url, [])).parts.append(part)
                pending.unconfirmed.append(digest_of(url))
        return list(pushes.values())

    def record(self, wall: float, push: Push, result: Result) -> None:
        address = digest_of(push.url)
        for pending, notification, _ in push.parts:
            if result.status != "unknown":
                pending.unconfirmed.remove(address)
            if result.status == "sent":
                self.outbox.note_delivery(_time(wall), pending, address)
            if result.is_permanent:
                pending.refused.append(address)
            if result.status != "failed" and notification.kind == "news":
                self._pushed_at = wall
                for mention in notification.mentions:
                    self.tell(CALENDAR, Heard(who=self.who, subject=mention.subject))

    def finish(self, wall: float) -> None:
        """Set when each message of the batch is tried again, or take it off the queue."""
        for pending in self._batch:
            notification = pending.notification
            addresses = list(self._addresses(notification).values())
            if not any(each is pending for each in self._queue):  # A newer one has taken its place.
                continue
            if notification.needed_by and pending.reach < len(addresses):
                self._go_to_the_next_address(wall, pending, addresses, notification.needed_by)
            elif self._left(pending, tries=pending.failures + 1):
                self._retry(wall, pending)
            elif pending.refused and notification.kind == "welcome":
                pending.next_try = notification.expires.timestamp()  # It has the link to their page, so it is kept.
            else:
                self._conclude(wall, pending)
        self._batch = []

    # What goes now

    def _next_batch(self, wall: float) -> list[PendingNotification]:
        """Any news that has not gone out joins a push that is due. Only one question does, since it has the buttons."""
        queue = sorted(self._queue, key=lambda each: each.next_try)
        first = next((each for each in queue if each.next_try <= wall and self._may_go(wall, each)), None)
        if not first or first.notification.kind != "news":
            return [first] if first else []
        news = (each for each in self._queue if each.notification.kind == "news")
        wanted = (each for each in news if each.next_try <= wall or not each.may_have_arrived)
        ready = [each for each in wanted if each is first or self._may_go(wall, each)]
        ready.sort(key=lambda each: each.next_try > wall)  # What is due comes first, or it might never get a turn.
        questions = [each for each in ready if each.notification.question]
        urgent = min(questions, key=lambda each: (each.next_try > wall, _needed_by(each.notification)), default=None)
        others = [each for each in ready if not each.notification.question]
        return ([urgent, *others] if urgent else others)[:MOST_PARTS]

    def _may_go(self, wall: float, pending: PendingNotification) -> bool:
        """If the message may not go now, this puts it off, or takes it off the queue."""
        notification = pending.notification
        question = notification.question
        if _time(wall) >= notification.expires:
            self._conclude(wall, pending)
        elif question and not logged_question(self.read_model(), self.who, question):  # Its link would not work yet.
            pending.next_try = wall + POLL
        elif question and not self._open_question(notification):
            self.outbox.remove(pending)
        elif until := self._quiet_until(wall, notification):
            pending.next_try = until.timestamp()
            if question and not dialogue_of(question.decision).lasts_days():
                self._conclude(wall, pending)  # The question cannot wait until morning, so report it as undelivered.
        elif notification.kind in ("news", "mail") and self.outbox.ledger().may_overtake(notification):
            pending.next_try = wall + POLL
        elif notification.kind == "news" and 0 <= wall - self._pushed_at < APART:
            pending.next_try = self._pushed_at + APART
        else:
            return True
        return False

    def _open_question(self, notification: Notification) -> AskedQuestion | None:
        """A Friday that asks at the desk and then by phone has one question open. The phone gets only the first."""
        question = notification.question
        read_model = self.read_model()
        number = read_model.people[self.who].questions.get((question.subject, question.decision)) if question else None
        asked = None if number is None else read_model.questions[number]
        return asked if asked and not asked.answered_by else None

    def _part(self, pending: PendingNotification) -> Part:
        notification = pending.notification
        if asked := self._open_question(notification):
            subject = self.read_model().subjects.get(asked.line["subject"])
            notification = as_it_stands(self.group.voice(self.who), notification, asked, subject)
        return Part(pending, notification, asked)

    def _quiet_until(self, wall: float, notification: Notification) -> datetime | None:
        if notification.kind == "mail":  # It goes to someone else.
            return None
        hours = self.group.quiet_hours_of(self.who)
        return hours.quiet_until(_time(wall)) if hours else None

    # Where it goes

    def _addresses(self, notification: Notification) -> dict[str, str]:
        """The notification's destinations, in order, by their names."""
        if notification.kind == "mail":
            return {"the mail server": notification.to} if self.group.file.mail else {}
        return named("notify", self.group.people[self.who].notify)

    def _left(self, pending: PendingNotification, tries: int) -> dict[str, str]:
        """The addresses that are still to be tried, after this many tries. A question goes to one after another."""
        notification = pending.notification
        addresses = list(self._addresses(notification).items())
        return {
            name: url
            for name, url in (addresses[: pending.reach] if notification.needed_by else addresses)
            if digest_of(url) not in pending.sent + pending.refused
            and self.retries.allows_another(tries, pending.unconfirmed.count(digest_of(url)))
        }

    def _go_to_the_next_address(
        self, wall: float, pending: PendingNotification, addresses: list[str], needed_by: datetime
    ) -> None:
        """The addresses share the time until the answer is needed. One that did not take the question gets none."""
        has_arrived = digest_of(addresses[pending.reach - 1]) in pending.sent
        share = max(needed_by.timestamp() - wall, 0) / (len(addresses) - pending.reach + 1)
        pending.next_try = wall + (share if has_arrived else 0)
        pending.reach += 1

    # What came of it

    def _retry(self, wall: float, pending: PendingNotification) -> None:
        notification = pending.notification
        pending.failures += 1
        pause = self.retries.pause_after(pending.failures)
        pending.next_try = wall + pause * random.uniform(*JITTER)
        if pending.failures == FAILURES_TO_REPORT and not pending.sent:
            self._report_undelivered(notification)
        if pending.failures == MAIL_FAILURES_TO_REPORT and notification.kind == "mail":
            self._report_unsent_mail(pending, " Friday keeps trying, and will tell you if it does.")

    def _conclude(self, wall: float, pending: PendingNotification) -> None:
        self.outbox.remove(pending)
        if pending.notification.kind == "mail":
            self._conclude_mail(pending)
        elif not pending.sent and pending.failures < FAILURES_TO_REPORT:
            self._report_undelivered(pending.notification)

    def _conclude_mail(self, pending: PendingNotification) -> None:
        notification = pending.notification
        was_reported = pending.failures >= MAIL_FAILURES_TO_REPORT
        if pending.sent and was_reported:
            text = f"{notification.to} has now been told about {notification.title}."
            self.tell(person(self.who), Trouble(text=text, is_urgent=True))
        elif not pending.sent and not was_reported:
            self._report_unsent_mail(pending)
        if notification.corrects and not pending.may_have_arrived and not self.outbox.corrections_like(pending):
            self.tell(CALENDAR, Unheard(reader=notification.to, correction=notification.corrects))

    def _report_unsent_mail(self, pending: PendingNotification, outlook: str = "") -> None:
        notification = pending.notification
        verdict = "may not have been told" if pending.unconfirmed else "was not told"
        text = f"{notification.to} {verdict} about {notification.title}: the e-mail did not get through.{outlook}"
        self.tell(person(self.who), Trouble(text=text, is_urgent=True))

    def _report_if_overdue(self, wall: float, pending: PendingNotification) -> None:
        """The question is still sent, and can still be answered."""
        notification = pending.notification
        if notification.overdue_at and _time(wall) >= notification.overdue_at:
            pending.notification = notification.model_copy(update={"overdue_at": None})
            if not pending.sent and pending.failures < FAILURES_TO_REPORT:
                self._report_undelivered(notification)

    def _report_undelivered(self, notification: Notification) -> None:
        if question := notification.question:
            self.tell(person(self.who), Undelivered(subject=question.subject, decision=question.decision))


def named(key: str, urls: Iterable[SecretStr]) -> dict[str, str]:
    """The URLs under a key of the group file, each by a name that is safe to log. A repeated URL counts once."""
    texts = enumerate(dict.fromkeys(each.get_secret_value() for each in urls), start=1)
    return {f"{key} {number} ({url.partition(':')[0][:20]})": url for number, url in texts}


def _needed_by(question: Notification) -> datetime:
    return question.needed_by or question.expires


def _time(wall: float) -> datetime:
    return datetime.fromtimestamp(wall, UTC)
