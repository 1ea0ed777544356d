"""Delivers one person's messages through Apprise, and tells their Friday when a question does not get through."""

import asyncio
import re
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from threading import Thread

import apprise
import structlog

from elves.live.device import Trouble
from elves.live.host import LiveHost
from elves.live.notifications import Notification
from elves.live.outbox import PendingNotification
from elves.live.routes import link_to_answer, logged_question
from elves.live.schema import MemberSection
from elves.runtime.host import LONGEST_NAP
from elves.web.app import Page
from elves.web.read_model import AskedQuestion
from friday.messages import Undelivered
from team.agent import person

PAUSES = 2, 10, 30, 60, 300
"""Seconds before each new try. The last goes on until the message expires."""
FAILURES_TO_REPORT = 2
"""After this many failures, the Friday is told that its question was not delivered, and plans on no answer."""
LOG_POLL = 0.1
"""Seconds between checks for a question's line in the log, which may come just after the question itself."""

log = structlog.get_logger()


class Notifier:
    def __init__(self, who: str, member: MemberSection, host: LiveHost, page: Page) -> None:
        self.who = who
        self.member = member
        self.host = host
        self.page = page
        self.outbox = host.world.outbox

    async def run(self) -> None:
        """Runs until cancelled. Each person has their own notifier, so that a slow service holds up nobody else."""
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

    def _urls(self, notification: Notification) -> list[str]:
        if notification.kind != "order":
            urls = self.member.notify
        elif self.member.lunch:
            urls = self.member.lunch.order_to
        else:
            urls = []
        return [each.get_secret_value() for each in urls]

    async def _deliver(self, pending: PendingNotification) -> None:
        notification = pending.notification
        urls = self._urls(notification)
        question = notification.question
        asked = logged_question(self.page.replica.read_model, self.who, question) if question else None
        has_expired = datetime.now(UTC) >= notification.expires
        if question and not asked and not has_expired:  # Its link would not work yet.
            pending.next_try = time.time() + LOG_POLL
            return

        self.host.pool.record(time.time())  # Nobody is told what a crash could undo.
        if has_expired or (asked and (asked.closed or asked.answered_by)):
            self.outbox.remove(pending)
            if notification.kind == "order":
                self.host.tell(
                    person(self.who), Trouble(text=f"Your lunch order could not be sent: {notification.body}")
                )
        elif not urls:
            self.outbox.remove(pending)
            self._report_undelivered(notification)
        elif await _send_in_thread(urls, notification.title, notification.body, self._link(notification, asked)):
            self.outbox.remove(pending)
            if notification.kind == "order":
                told = {"kind": "news", "title": "Lunch", "body": f"This order has gone: {notification.body}"}
                self.outbox.add(notification.model_copy(update=told))
        else:
            pending.next_try = time.time() + PAUSES[min(pending.failures, len(PAUSES) - 1)]
            pending.failures += 1
            if pending.failures == FAILURES_TO_REPORT:
                log.warning("a message is not getting through; trying again until it expires", agent=self.who)
                self._report_undelivered(notification)

    def _report_undelivered(self, notification: Notification) -> None:
        if notification.question:
            self.host.tell(
                person(self.who),
                Undelivered(subject=notification.question.subject, decision=notification.question.decision),
            )

    def _link(self, notification: Notification, asked: AskedQuestion | None) -> str:
        if notification.question and asked:
            question = notification.question.model_copy(update={"time": asked.line["time"]})
            return f"\n\nAnswer: {link_to_answer(self.page, self.who, question, notification.expires)}"
        if notification.kind == "welcome":
            return f"\n\nYour page, which is for you alone: {self.page.link(self.who)}"
        return ""


def welcome(who: str, summary: str, shadow: bool) -> Notification:
    mode = (
        "It is in shadow mode: it tells you what it would have done, and changes nothing for others."
        if shadow
        else "It is switched on, and acts for you."
    )
    body = f"Your Friday is running. {mode} {summary}"
    expires = datetime.now(UTC) + timedelta(days=7)
    return Notification(who=who, title="Friday", body=body, expires=expires, kind="welcome")


async def _send_in_thread(urls: list[str], title: str, body: str, link: str) -> bool:
    """Returns whether any service took it. The thread is a daemon, so that a hung service does not hold up the exit."""
    loop = asyncio.get_running_loop()
    result = loop.create_future()

    def finish(taken: bool) -> None:
        if not result.done():
            result.set_result(taken)

    def send() -> None:
        taken = False
        for url in urls:
            with suppress(Exception):  # An error's text could quote the URL, which is a secret.
                service = apprise.Apprise(url)
                taken |= bool(
                    service.notify(
                        _without_mentions(body) + link, _without_mentions(title), body_format=apprise.NotifyFormat.TEXT
                    )
                )
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(finish, taken)

    Thread(target=send, daemon=True).start()
    return bool(await result)


def _without_mentions(text: str) -> str:
    """Anyone can send an invitation, and chat services act on `@everyone` and `<!channel>` even in plain text."""
    return re.sub(r"(<(?=[!@#])|@(?=everyone|here|channel|all\b))", "\\1\u200b", text)
