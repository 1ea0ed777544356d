"""Sends the messages that are due.

Each send is recorded before it begins, so that no other process makes it too. If its sender stops before the result is
recorded, the next process to look finds it cut off, and sends it again.
"""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from math import inf

from elves.approvals.people_file.directory import Directory
from elves.approvals.rules import outbox, silence
from elves.approvals.rules.outbox import Message
from elves.approvals.rules.request import WITH_A_LINK, Person, Request, Step, What
from elves.approvals.sending import webhook
from elves.approvals.sending.links import Links
from elves.approvals.storage.locks import registered_sender
from elves.approvals.storage.store import Store
from elves.approvals.views import wording
from elves.errors import printable
from elves.notify.push import Buttons, Result, send
from elves.notify.result import SENT, best_of
from elves.runtime.health import Health
from elves.workers import on_its_own_thread

MOST_BUTTONS = 3
"""ntfy shows at most three buttons. A question with more options gets none, since showing some would favour them.

Nor does one whose text or action was shortened, since nobody should approve what they have not read.
"""
MOST_UNDER_WAY = 500
LAST_TRIES_SECONDS = 10
"""How long, in total, a call that is about to return waits for its unfinished sends."""

_STEPS: dict[str, What] = {"sent": "sent", "unknown": "unconfirmed", "failed": "failed"}


class Sender:
    def __init__(
        self,
        store: Store,
        directory: Directory,
        links: Links,
        health: Health | None = None,
        calls_webhooks: bool = False,
    ) -> None:
        self.calls_webhooks = calls_webhooks
        self.store = store
        self.directory = directory
        self.links = links
        self.health = health or Health()
        self._id: str | None = None
        self._under_way: set[asyncio.Task[None]] = set()
        self._seconds_left: float = LAST_TRIES_SECONDS

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        with registered_sender(self.store.path.parent) as self._id:
            try:
                yield
            finally:
                await self.finish()
                for task in self._under_way:
                    task.cancel()
                await asyncio.gather(*self._under_way, return_exceptions=True)

    async def finish(self) -> bool:
        """Wait for the sends that are in progress, and return whether any of them ended."""
        if not self._under_way:
            return False
        began = time.monotonic()
        done, _ = await asyncio.wait(self._under_way, timeout=max(self._seconds_left, 0))
        self._seconds_left -= time.monotonic() - began
        return bool(done)

    async def dispatch(self, key: str) -> Request:
        """Start sending whatever is due for this request. Each send is its own task, so a slow one delays no other."""
        for task in [each for each in self._under_way if each.done()]:
            self._under_way.remove(task)
            task.result()
        # A send that has been recorded must begin, even if our caller is cancelled meanwhile.
        return await asyncio.shield(self._start_sends(key))

    async def _start_sends(self, key: str) -> Request:
        request, ours, now = await on_its_own_thread(partial(self._take_due_messages, key))
        self._under_way |= {asyncio.create_task(self._deliver(request, each, now)) for each in ours}
        return request

    def _take_due_messages(self, key: str) -> tuple[Request, list[Message], float]:
        self.links.update_store()
        with self.store.changing(key) as (request, now):
            self._note_new_addresses(request, now)
            due = [each for each in outbox.messages(request, now) if each.due <= now]
            ours = [each for each in due if (self.directory.urls(each.who) if each.who else self.calls_webhooks)]
            ours = ours[: max(MOST_UNDER_WAY - len(self._under_way), 0)]
            for each in ours:
                step = Step(time=now, what="sending", who=each.who, message=each.kind, sender=self._id)
                request.steps.append(step)
        return request, ours, now

    def _note_new_addresses(self, request: Request, now: float) -> None:
        """Record who can now be notified. The request may have been opened by a call that had no people file."""
        for person in request.people:
            if not request.ending and not person.has_notify and self.directory.urls(person.id):
                person.has_notify = True
                request.steps.append(Step(time=now, what="noted", who=person.id, detail="they can now be notified"))

    async def _deliver(self, request: Request, message: Message, now: float) -> None:
        if message.person:
            await self._notify(request, message, message.person, now)
            return
        target = self.directory.group.file.webhook_of(request.terms.caller)
        result = await webhook.call(target, request)
        if target:
            self.health.note("webhook", result.cause, address=target.url.get_secret_value())
        await on_its_own_thread(partial(self._record, request.terms.key, message, result, result.cause))

    async def _notify(self, request: Request, message: Message, person: Person, now: float) -> None:
        """Send the message to all of the person's addresses. It counts as sent once any of them accepts it."""
        who = person.id
        title, body = wording.message(request, message.kind, person, self.directory.group.zone_of(who), now)
        body = "\n".join(map(printable, body.splitlines()))
        is_question = message.kind == "question"
        link, buttons = self._way_to_answer(request, who) if is_question else ("", None)
        seconds = silence.expected_end(request, now) - now if is_question else inf
        action = wording.shown_action(request) if is_question else ""

        async def send_to(url: str) -> Result:
            result = await send(url, title, body, link, buttons, answer_within=seconds, verbatim=action)
            self.health.note("notify", result.cause, who, url)
            return result

        async def record(result: Result) -> None:
            detail = WITH_A_LINK if result == SENT and buttons else result.cause
            await on_its_own_thread(partial(self._record, request.terms.key, message, result, detail))

        results: list[Result] = []
        for sending in asyncio.as_completed([send_to(url) for url in self.directory.urls(who)]):
            result = await sending
            if result == SENT and SENT not in results:
                await record(result)
            results.append(result)
        if SENT not in results:
            await record(best_of(results))

    def _record(self, key: str, message: Message, result: Result, detail: str) -> None:
        with self.store.changing(key) as (request, now):
            step = Step(
                time=now,
                what=_STEPS[result.status],
                who=message.who,
                message=message.kind,
                detail=detail or None,
                is_permanent=result.is_permanent or None,
            )
            request.steps.append(step)

    def _way_to_answer(self, request: Request, who: str) -> tuple[str, Buttons | None]:
        link = self.links.to_answer(request, who)
        if not link:
            return "\n\nAnswer on the command line. `friday pending` shows how.", None
        options = request.terms.options
        taps = {option: f"{link}?option={number}" for number, option in enumerate(options)}
        is_all_shown = len(options) <= MOST_BUTTONS and not wording.is_abridged(request)
        return f"\n\nAnswer: {link}", Buttons(link, taps if is_all_shown else {})
