"""Delivers one person's messages through Apprise, and tells their Friday when a question does not get through."""

import asyncio
import random
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.errors import HeaderParseError
from math import inf

import structlog

from elves.formats.names import digest_of
from elves.group.load import Group
from elves.live.adapters.answers import link_to_answer, logged_question
from elves.live.adapters.offers import one_tap_answers
from elves.live.agents.outbox import PendingNotification
from elves.live.agents.troubles import Trouble
from elves.live.host import LiveHost
from elves.live.wording.notifications import NEWS_LASTS, Notification
from elves.notify.mail import Letter, MailServer
from elves.notify.push import Buttons, Result, send
from elves.notify.retry import RetryPolicy
from elves.runtime.host import LONGEST_NAP
from elves.web.app import Page
from elves.web.read_model import AskedQuestion
from friday.decisions.discovery import dialogue_of
from friday.messages import Undelivered
from team.agent import person

PAUSES = 2, 10, 30, 60, 300
USUAL_RETRIES = RetryPolicy(PAUSES, most_unconfirmed=2)
"""A message is retried until it expires, or is refused for good."""
ORDER_RETRIES = RetryPolicy(PAUSES, most_unconfirmed=1)
"""A second copy could buy a second lunch."""
JITTER = 0.5, 1
"""Each pause is scaled at random. Messages that a rate limit refused together would otherwise come back together."""
FAILURES_TO_REPORT = 2
"""After this many failures, the Friday is told that its question was not delivered, and plans on no answer."""
MAIL_FAILURES_TO_REPORT = 3
"""After this many failures, a person is told that their guest has not had the e-mail."""
LOG_POLL = 0.1
"""Seconds between checks for a question's line in the log, which may come just after the question itself."""

log = structlog.get_logger()


class Notifier:
    def __init__(self, who: str, group: Group, host: LiveHost, page: Page) -> None:
        self.who = who
        self.group = group
        self.member = group.people[who]
        self.host = host
        self.page = page
        self.outbox = host.world.outbox

    async def run(self) -> None:
        """Runs until cancelled. Each person has their own notifier, so that a slow service holds up nobody else."""
        for earlier in self.outbox.of(self.who):
            if earlier.refused:  # Whoever restarted Friday, or changed its file, may have mended the cause.
                earlier.refused.clear()
                earlier.next_try = 0
        while True:
            changed = self.host.outbox_event
            queue = self.outbox.of(self.who)
            pending = min(queue, key=lambda each: (each.next_try, not each.notification.question), default=None)
            if pending and pending.next_try <= time.time():
                await self._deliver(pending)
                self.host.outbox_changed()
                continue
            timeout = min(pending.next_try - time.time(), LONGEST_NAP) if pending else None
            with suppress(TimeoutError):
                async with asyncio.timeout(timeout):
                    await changed.wait()

    def _urls(self, notification: Notification) -> dict[str, str]:
        """The notification's destinations, keyed by a name that is safe to log, such as `notify 2 (ntfys)`."""
        if notification.kind == "mail":
            return {"the mail server": notification.to} if self.group.file.mail else {}
        if notification.kind != "order":
            key, urls = "notify", self.member.notify
        else:
            key, urls = "order_to", self.member.lunch.order_to if self.member.lunch else []
        texts = enumerate((each.get_secret_value() for each in urls), start=1)
        return {f"{key} {number} ({url.partition(':')[0][:20]})": url for number, url in texts}

    async def _deliver(self, pending: PendingNotification) -> None:
        notification = pending.notification
        question = notification.question
        asked = logged_question(self.page.replica.read_model, self.who, question) if question else None
        has_expired = datetime.now(UTC) >= notification.expires
        if question and not asked and not has_expired:  # Its link would not work yet.
            pending.next_try = time.time() + LOG_POLL
            return

        is_moot = has_expired or bool(asked and (asked.closed or asked.answered_by))
        if not is_moot and (until := self._quiet_until(notification)):
            pending.next_try = until.timestamp()
            if question and not dialogue_of(question.decision).lasts_days():
                self._conclude(pending)  # The question cannot wait until morning, so report it as undelivered.
            return
        if not is_moot:
            urls = self._left(pending, tries=pending.failures)
            await asyncio.gather(*(self._try(pending, name, url, asked) for name, url in urls.items()))
        is_over = is_moot or not self._left(pending, tries=pending.failures + 1)
        if is_over and not is_moot and pending.refused and notification.kind == "welcome":
            pending.next_try = notification.expires.timestamp()  # It has the link to their page, so it is kept.
            return
        if is_over:
            self._conclude(pending)
            return
        pending.failures += 1
        pause = _retry_policy(notification).pause_after(pending.failures)
        pending.next_try = time.time() + pause * random.uniform(*JITTER)
        if pending.failures == FAILURES_TO_REPORT and not pending.sent:
            self._report_undelivered(notification)
        if pending.failures == MAIL_FAILURES_TO_REPORT and notification.kind == "mail":
            self._report_unsent_mail(pending, " Friday keeps trying, and will tell you if it does.")

    def _quiet_until(self, notification: Notification) -> datetime | None:
        if notification.kind in ("order", "mail"):  # These go to other people.
            return None
        hours = self.group.quiet_hours_of(self.who)
        return hours.quiet_until(datetime.now(UTC)) if hours else None

    def _left(self, pending: PendingNotification, tries: int) -> dict[str, str]:
        """The URLs that are still to be tried, after this many tries."""
        policy = _retry_policy(pending.notification)
        return {
            name: url
            for name, url in self._urls(pending.notification).items()
            if digest_of(url) not in pending.sent + pending.refused
            and policy.allows_another(tries, pending.unconfirmed.count(digest_of(url)))
        }

    async def _try(self, pending: PendingNotification, name: str, url: str, asked: AskedQuestion | None) -> None:
        """Make one attempt at one URL. It is journalled as unconfirmed first, since a crash would hide its result."""
        notification = pending.notification
        pending.unconfirmed.append(digest_of(url))
        self.host.pool.notify(self.outbox.address)
        self.host.pool.record(time.time())  # This also commits the news itself, which a crash could otherwise undo.

        if notification.kind == "mail":
            result = await self._mail(notification)
        else:
            link, buttons = self._links(notification, asked)
            seconds = self._seconds_to_answer(notification, asked)
            result = await send(url, notification.title, notification.body, link, buttons, answer_within=seconds)
        if result.status != "unknown":
            pending.unconfirmed.remove(digest_of(url))
        if result.status == "sent":
            pending.sent.append(digest_of(url))
        if result.is_permanent:
            pending.refused.append(digest_of(url))
        if self._note_health(notification, url, result):
            if not result.cause:
                log.warning("notification_recovered", destination=name, agent=self.who)
            elif result.status == "failed":
                log.warning("notification_failed", destination=name, cause=result.cause, agent=self.who)
            else:
                log.warning("notification_unconfirmed", destination=name, cause=result.cause, agent=self.who)

    def _note_health(self, notification: Notification, url: str, result: Result) -> bool:
        """Returns whether the result is news for the diagnostics."""
        health = self.host.health
        if notification.kind == "mail" and (mail := self.group.file.mail):
            return health.note("mail", result.cause, address=mail.server.get_secret_value())
        return health.note("order_to" if notification.kind == "order" else "notify", result.cause, self.who, url)

    def _conclude(self, pending: PendingNotification) -> None:
        notification = pending.notification
        self.outbox.remove(pending)
        if notification.kind == "mail":
            self._conclude_mail(pending)
        if notification.kind != "order":
            if not pending.sent and pending.failures < FAILURES_TO_REPORT:
                self._report_undelivered(notification)
            return
        if pending.sent:
            verdict = "has gone"
        elif pending.unconfirmed:
            verdict = "was sent, but not confirmed. Friday will not send it again, so ask the shop whether it came"
        else:
            verdict = "could not be sent"
        text = f"{notification.title} {verdict}: {notification.body}"
        if not pending.sent:
            self.host.tell(person(self.who), Trouble(text=text, is_urgent=True))
        else:
            self.outbox.add(
                Notification(who=self.who, title="Lunch", body=text, expires=datetime.now(UTC) + NEWS_LASTS)
            )

    def _conclude_mail(self, pending: PendingNotification) -> None:
        notification = pending.notification
        was_reported = pending.failures >= MAIL_FAILURES_TO_REPORT
        if pending.sent and was_reported:
            text = f"{notification.to} has now been told about {notification.title}."
            self.host.tell(person(self.who), Trouble(text=text, is_urgent=True))
        elif not pending.sent and not was_reported:
            self._report_unsent_mail(pending)

    def _report_unsent_mail(self, pending: PendingNotification, outlook: str = "") -> None:
        notification = pending.notification
        verdict = "may not have been told" if pending.unconfirmed else "was not told"
        text = f"{notification.to} {verdict} about {notification.title}: the e-mail did not get through.{outlook}"
        self.host.tell(person(self.who), Trouble(text=text, is_urgent=True))

    def _report_undelivered(self, notification: Notification) -> None:
        if notification.question:
            self.host.tell(
                person(self.who),
                Undelivered(subject=notification.question.subject, decision=notification.question.decision),
            )

    async def _mail(self, notification: Notification) -> Result:
        mail = self.group.file.mail
        assert mail
        letter = Letter(
            id=digest_of(notification.model_dump_json()),
            sender=mail.sender[0],
            author=self.group.voice("").name(self.who),
            reply_to=next(iter(self.member.email), None),
            to=notification.to,
            title=notification.title,
            body=notification.body,
            calendar=notification.calendar,
        )
        try:
            message = letter.as_message()
        except (ValueError, IndexError, HeaderParseError):
            return Result("failed", "an address is not valid", is_permanent=True)
        return await MailServer.parse(mail.server.get_secret_value()).send(message)

    def _seconds_to_answer(self, notification: Notification, asked: AskedQuestion | None) -> float:
        """An answer is needed before Friday next acts alone, and before the meeting that it is about starts."""
        if not asked:
            return inf
        limits = [notification.expires]
        if asked.until:
            limits.append(datetime.fromisoformat(asked.until))
        subject = self.page.replica.read_model.subjects.get(asked.line["subject"])
        if subject and subject.kind == "meeting":
            limits.append(datetime.fromisoformat(subject.start))
        return (min(limits) - datetime.now(UTC)).total_seconds()

    def _links(self, notification: Notification, asked: AskedQuestion | None) -> tuple[str, Buttons | None]:
        """The text with a link to append to the body, and the notification's buttons."""
        if notification.kind == "welcome":
            page = self.page.link(self.who)
            return f"\n\nYour page, which is for you alone: {page}", Buttons(page, {})
        reference = notification.question or notification.about
        if not reference:
            return "", None
        subject = self.page.replica.read_model.subjects.get(reference.subject)
        ends = subject.ends if subject and subject.kind == "meeting" else notification.expires
        link = link_to_answer(self.page, self.who, reference, max(notification.expires, ends))
        taps = {}
        if subject:
            now = datetime.now(UTC)
            taps = one_tap_answers(self.who, reference.decision, subject, asked, now, notification.can_be_undone)
        buttons = Buttons(link, {label: f"{link}?{query}" for label, query in taps.items()})
        if notification.can_be_undone:
            return f"\n\nUndo or correct it: {link}", buttons
        return f"\n\n{'Answer' if asked else 'Tell Friday'}: {link}", buttons


def _retry_policy(notification: Notification) -> RetryPolicy:
    return ORDER_RETRIES if notification.kind == "order" else USUAL_RETRIES


def welcome(who: str, summary: str, shadow: bool) -> Notification:
    mode = (
        "It is in shadow mode: it tells you what it would have done, and changes nothing for others."
        if shadow
        else "It is switched on, and acts for you."
    )
    body = f"Your Friday is running. {mode} {summary}"
    expires = datetime.now(UTC) + timedelta(days=7)
    return Notification(who=who, title="Friday", body=body, expires=expires, kind="welcome")
