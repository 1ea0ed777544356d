"""Sends one person's messages, by Apprise or by mail, when and where their dispatcher says."""

import asyncio
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.errors import HeaderParseError
from math import inf

import structlog

from elves.formats.names import digest_of
from elves.group.load import Group
from elves.live.adapters.answers import link_to_answer
from elves.live.adapters.dispatcher import Dispatcher, Part, Push
from elves.live.adapters.offers import one_tap_answers
from elves.live.adapters.unsubscribing import Unsubscribing
from elves.live.host import LiveHost
from elves.live.wording.notifications import Notification
from elves.live.wording.pushes import joined, link_number, with_links
from elves.notify.mail import Letter, MailServer
from elves.notify.push import Buttons, Result, send
from elves.runtime.host import LONGEST_NAP
from elves.web.app import Page
from elves.web.read_model import AskedQuestion

log = structlog.get_logger()


class Sender(ABC):
    """Makes the tries that a dispatcher asks for, and tells it their results."""

    def __init__(self, host: LiveHost, dispatcher: Dispatcher) -> None:
        self.host = host
        self.dispatcher = dispatcher

    async def run(self) -> None:
        """Runs until cancelled."""
        self.dispatcher.forget_refusals()
        while True:
            changed = self.host.outbox_event
            pause = self.dispatcher.due - time.time()
            if pause <= 0:
                await self._send_what_is_due()
                continue
            with suppress(TimeoutError):
                async with asyncio.timeout(None if pause == inf else min(pause, LONGEST_NAP)):
                    await changed.wait()

    async def _send_what_is_due(self) -> None:
        if pushes := self.dispatcher.begin(time.time()):
            self.host.pool.notify(self.host.world.outbox.address)
            self.host.pool.record(time.time())  # This commits the news and the tries, which a crash could undo.
            await asyncio.gather(*map(self._try, pushes))
        self.dispatcher.finish(time.time())
        self.host.outbox_changed()

    async def _try(self, push: Push) -> None:
        result = await self._send(push)
        self.dispatcher.record(time.time(), push, result)
        self._note_health(push, result)

    @abstractmethod
    async def _send(self, push: Push) -> Result: ...

    @abstractmethod
    def _note_health(self, push: Push, result: Result) -> None: ...


def log_result(who: str, push: Push, result: Result) -> None:
    if not result.cause:
        log.warning("notification_recovered", destination=push.name, agent=who)
    elif result.status == "failed":
        log.warning("notification_failed", destination=push.name, cause=result.cause, agent=who)
    else:
        log.warning("notification_unconfirmed", destination=push.name, cause=result.cause, agent=who)


class Notifier(Sender):
    """Each person has their own, so that a slow service holds up nobody else."""

    def __init__(self, who: str, group: Group, host: LiveHost, page: Page, unsubscribing: Unsubscribing) -> None:
        super().__init__(host, Dispatcher(who, group, host.world.outbox, lambda: page.replica.read_model, host.tell))
        self.who = who
        self.group = group
        self.member = group.people[who]
        self.page = page
        self.unsubscribing = unsubscribing

    async def _send_what_is_due(self) -> None:
        self._drop_unwanted_mail()
        await super()._send_what_is_due()

    def _drop_unwanted_mail(self) -> None:
        """This is checked before each try, since a guest may opt out while their e-mail waits."""
        outbox = self.host.world.outbox
        for pending in outbox.of(self.who):
            if pending.notification.kind == "mail" and self.unsubscribing.forbids(pending.notification.to):
                outbox.remove(pending)

    async def _send(self, push: Push) -> Result:
        _, first, asked = push.parts[0]
        if first.kind == "mail":
            return await self._mail(first)
        title, body = joined([each.notification for each in push.parts])
        links, buttons = self._links(push.parts)
        return await send(push.url, title, body, links, buttons, answer_within=self._seconds_to_answer(first, asked))

    def _note_health(self, push: Push, result: Result) -> None:
        health = self.host.health
        if push.parts[0].notification.kind == "mail" and (mail := self.group.file.mail):
            is_news = health.note("mail", result.cause, address=mail.server.get_secret_value())
        else:
            is_news = health.note("notify", result.cause, self.who, push.url)
        if is_news:
            log_result(self.who, push, result)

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
            opt_out=self.unsubscribing.link(notification.to),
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

    def _links(self, parts: list[Part]) -> tuple[str, Buttons | None]:
        """The text with the links to append to the body, and the buttons."""
        if parts[0].notification.kind == "welcome":
            page = self.page.link(self.who)
            return f"\n\nYour page, which is for you alone: {page}", Buttons(page, {})
        linked = with_links([each.notification for each in parts])
        buttons = [self._buttons(each, parts[0].asked if each.question else None) for each in linked]
        lines = (
            f"\n\n{_what_the_link_is_for(each)}{link_number(each, linked)}: {its.page}"
            for each, its in zip(linked, buttons, strict=True)
        )
        return "".join(lines), next(iter(buttons), None)

    def _buttons(self, notification: Notification, asked: AskedQuestion | None) -> Buttons:
        reference = notification.question or notification.about
        assert reference
        subject = self.page.replica.read_model.subjects.get(reference.subject)
        ends = subject.ends if subject and subject.kind == "meeting" else notification.expires
        link = link_to_answer(self.page, self.who, reference, max(notification.expires, ends))
        taps = {}
        if subject:
            now = datetime.now(UTC)
            dishes = self.group.preferences(self.who).taste.suitable(self.group.menu)
            name = self.group.voice(self.who).name
            taps = one_tap_answers(
                self.who, reference.decision, subject, asked, now, notification.can_be_undone, dishes, name
            )
        return Buttons(link, {label: f"{link}?{query}" for label, query in taps.items()})


def _what_the_link_is_for(notification: Notification) -> str:
    if notification.can_be_undone:
        return "Undo or correct it"
    return "Answer" if notification.question else "Tell Friday"


def welcome(who: str, summary: str, shadow: bool) -> Notification:
    mode = (
        "It is in shadow mode: it tells you what it would have done, and changes nothing for others."
        if shadow
        else "It is switched on, and acts for you."
    )
    body = f"Your Friday is running. {mode} {summary}"
    expires = datetime.now(UTC) + timedelta(days=7)
    return Notification(who=who, title="Friday", body=body, expires=expires, kind="welcome")
