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
from elves.live.routes import link_to_answer
from elves.live.schema import MemberSection
from elves.runtime.host import LONGEST_NAP
from elves.web.app import Page
from friday.messages import Undelivered
from team.agent import person

PAUSES = 2, 10, 30, 60, 300
"""Seconds before each new try. The last goes on until the message expires."""
NOT_REACHED = 2
"""After so many failures, Friday plans on no answer."""

log = structlog.get_logger()


class Notifier:
    def __init__(self, who: str, member: MemberSection, host: LiveHost, page: Page) -> None:
        self.who, self.member, self.host, self.page = who, member, host, page
        self.outbox = host.world.outbox

    async def run(self) -> None:
        """Until cancelled. Each person has their own, so that a slow service holds up nobody else."""
        while True:
            posted, queue = self.host.posted, self.outbox.of(self.who)
            pending = min(queue, key=lambda each: (each.next_try, not each.note.query), default=None)
            if pending and pending.next_try <= time.time():
                await self._deliver(pending)
                self.host.changed(self.outbox.address)
                continue
            with suppress(TimeoutError):
                async with asyncio.timeout(min(pending.next_try - time.time(), LONGEST_NAP) if pending else None):
                    await posted.wait()

    async def _deliver(self, pending: PendingNotification) -> None:
        note, lunch = pending.note, self.member.lunch
        urls = (lunch.order_to if lunch else []) if note.kind == "order" else self.member.notify
        self.host.pool.record(time.time())  # Nobody is told what a crash could undo.
        if not self._still_matters(note):
            self.outbox.remove(pending)
            if note.kind == "order":
                self.host.tell(person(self.who), Trouble(text=f"Your lunch order could not be sent: {note.body}"))
        elif not urls:
            self.outbox.remove(pending)
            self._not_reached(note)
        elif await _in_a_thread([each.get_secret_value() for each in urls], note.title, note.body, self._link(note)):
            self.outbox.remove(pending)
            if note.kind == "order":
                told = {"kind": "news", "title": "Lunch", "body": f"This order has gone: {note.body}"}
                self.outbox.add(note.model_copy(update=told))
        else:
            pending.next_try = time.time() + PAUSES[min(pending.failures, len(PAUSES) - 1)]
            pending.failures += 1
            if pending.failures == NOT_REACHED:
                log.warning(f"a message for {self.who} is not getting through; trying again until it expires")
                self._not_reached(note)

    def _still_matters(self, note: Notification) -> bool:
        if query := note.query:
            asked = self.page.replica.read_model.question(self.who, query.subject, query.decision, query.time)
            if not asked or asked.closed or asked.answered_by:
                return False
        return datetime.now(UTC) < note.expires

    def _not_reached(self, note: Notification) -> None:
        if note.query:
            self.host.tell(person(self.who), Undelivered(subject=note.query.subject, decision=note.query.decision))

    def _link(self, note: Notification) -> str:
        if note.query:
            return f"\n\nAnswer: {link_to_answer(self.page, self.who, note.query, note.expires)}"
        return f"\n\nYour page, which is for you alone: {self.page.link(self.who)}" * (note.kind == "welcome")


def welcome(who: str, summary: str, shadow: bool) -> Notification:
    mode = (
        "It is in shadow mode: it tells you what it would have done, and changes nothing for others."
        if shadow
        else "It is switched on, and acts for you."
    )
    body, expires = f"Your Friday is running. {mode} {summary}", datetime.now(UTC) + timedelta(days=7)
    return Notification(who=who, title="Friday", body=body, expires=expires, kind="welcome")


async def _in_a_thread(urls: list[str], title: str, body: str, link: str) -> bool:
    """Whether any service took it. The thread is a daemon, so that one which hangs does not hold up the exit."""
    loop = asyncio.get_running_loop()
    result = loop.create_future()

    def send() -> None:
        taken = False
        for url in urls:
            with suppress(Exception):  # Its message could quote the URL.
                service = apprise.Apprise(url)
                taken |= bool(service.notify(_inert(body) + link, _inert(title), body_format=apprise.NotifyFormat.TEXT))
        with suppress(RuntimeError):
            loop.call_soon_threadsafe(lambda: None if result.done() else result.set_result(taken))

    Thread(target=send, daemon=True).start()
    return bool(await result)


def _inert(text: str) -> str:
    """Anyone can send an invitation, and chat services act on `@everyone` and `<!channel>` even in plain text."""
    return re.sub(r"(<(?=[!@#])|@(?=everyone|here|channel|all\b))", "\\1\u200b", text)
