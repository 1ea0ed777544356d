"""Opens requests, waits for them, and takes answers."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from elves.approvals import answer_times, lifecycle, planner
from elves.approvals.request import Person, Request, Step
from elves.approvals.store import Store
from elves.approvals.terms import Terms, read_line
from elves.approvals.wording import plan_in_words
from elves.errors import BadInputError, require
from elves.workers import on_its_own_thread

if TYPE_CHECKING:
    from elves.approvals.directory import Directory
    from elves.approvals.sender import Sender

POLL_SECONDS = 0.1
"""How often a waiting call reads the store, since another process may be the one that receives the answer."""


class KeyTakenError(BadInputError):
    pass


def service_at(state: Path, people: Path | None) -> "ApprovalService":
    if state.exists() and not state.is_dir():
        raise BadInputError(f"{state}: the state should be a folder, and this is a file")
    if people is None:
        return ApprovalService(Store(state), None)
    for module in ("apprise", "httpx", "icalendar", "itsdangerous", "jinja2", "starlette", "uvicorn"):
        require(module, f"a people file needs {module}", "live")
    from elves.approvals.directory import Directory
    from elves.group.load import load_group

    return ApprovalService(Store(state), Directory(load_group(people, is_served=False), state))


class ApprovalService:
    def __init__(self, store: Store, directory: "Directory | None") -> None:
        self.store = store
        self.directory = directory

    async def ask(self, terms: Terms, wait: bool, watcher: Callable[[Request], None] = lambda _: None) -> Request:
        """Open or resume a request and, with `wait`, see it to its end. `watcher` is called with it after each poll."""
        terms = self.resolved(terms)
        earlier = self._earlier(terms)
        async with self.sender(serves_links=wait and not (earlier and earlier.ending), to=terms.to) as sender:
            request = earlier or await self.open(terms)
            while wait and not request.ending:
                watcher(request)
                now = time.time()
                if (lifecycle.next_due(request, now) or inf) <= now:
                    self.resume(terms.key, sender)
                await asyncio.sleep(POLL_SECONDS)
                request = self.store.find(terms.key) or self.resume(terms.key, None)
            request = await self._send_all_due(terms.key, sender)
        watcher(request)
        return request

    async def open(self, terms: Terms) -> Request:
        """Plan and store a request, unless its key is known. Nothing is sent yet."""
        terms = self.resolved(terms)
        if earlier := self._earlier(terms):
            return earlier
        if self.directory:
            found = await asyncio.gather(*(self.directory.person(who, terms.within) for who in terms.to))
        else:
            found = [(Person(id=who, name=who), []) for who in terms.to]
        request = await on_its_own_thread(partial(self._planned, terms, [person for person, _ in found]))
        for person, troubles in found:
            request.steps += [Step(time=request.opened, what="noted", who=person.id, detail=each) for each in troubles]
        lifecycle.advance(request, request.opened)
        return _same(terms, await on_its_own_thread(partial(self.store.add, request)))

    async def check(self, key: str) -> Request:
        key = read_line("a key", key)
        request = self.resume(key, None)
        async with self.sender(serves_links=False, to=request.terms.to) as sender:
            return await self._send_all_due(key, sender) if sender else request

    async def answer(self, key: str, option: str, by: str) -> Request:
        with self.store.changing(read_line("a key", key)) as (request, now):
            lifecycle.take_answer(request, read_line("a person's id", by), option, now)
        return await self.check(key) if self.directory else request

    def pending(self, name: str | None, shown: bool) -> list[Request]:
        """The open requests, or those put to one person. With `shown`, record that they have reached that person."""
        if name is not None and self.directory:
            name = self.directory.id_of(name)
        found = []
        for request in self.store.open_requests():
            person = None if name is None else request.person(name)
            if name is not None and not person:
                continue
            is_first_sight = shown and person is not None and request.reached(person.id) is None
            if is_first_sight or time.time() >= lifecycle.end_of(request):
                with self.store.changing(request.terms.key) as (request, now):
                    if person and is_first_sight and not request.ending:
                        request.steps.append(Step(time=now, what="listed", who=person.id))
            found.append(request)
        return [request for request in found if not request.ending]

    def resolved(self, terms: Terms) -> Terms:
        """The terms with each person named by their id."""
        if not self.directory:
            return terms
        return terms.model_copy(update={"to": tuple(dict.fromkeys(map(self.directory.id_of, terms.to)))})

    def resume(self, key: str, sender: "Sender | None") -> Request:
        """Do whatever has come due for one request."""
        if sender:
            return sender.dispatch(key)
        with self.store.changing(key) as (request, _):
            return request

    async def resume_open_requests(self, sender: "Sender | None") -> None:
        for key in self.store.due_keys(time.time()):
            self.resume(key, sender)
            await asyncio.sleep(0)

    @asynccontextmanager
    async def sender(self, serves_links: bool, to: Sequence[str]) -> AsyncIterator["Sender | None"]:
        """Yields a running sender, or None if none of these people has a `notify` address."""
        if not self.directory or not any(map(self.directory.urls, to)):
            yield None
            return
        from elves.approvals.link_server import find_server, links_served
        from elves.approvals.links import Links
        from elves.approvals.sender import Sender

        links = Links(self.store, self.directory)
        sender = Sender(self.store, self.directory, links)
        async with AsyncExitStack() as stack:
            await (stack.enter_async_context(links_served(links)) if serves_links else find_server(links))
            await stack.enter_async_context(sender.running())
            yield sender

    async def _send_all_due(self, key: str, sender: "Sender | None") -> Request:
        """Try each due message once, including those that fall due meanwhile, as Ben's does when Ana's fails."""
        request = self.resume(key, sender)
        for _ in range(len(request.people) + 1):
            if not sender or not await sender.finish():
                break
            request = self.resume(key, sender)
        return request

    def _earlier(self, terms: Terms) -> Request | None:
        earlier = self.store.find(terms.key)
        return _same(terms, earlier) if earlier else None

    def _planned(self, terms: Terms, people: list[Person]) -> Request:
        now = time.time()
        theirs = []
        if terms.stakes:
            everyone = answer_times.of_everyone(self.store.waits(now))
            theirs = [answer_times.of_one(self.store.waits(now, person.id), everyone) for person in people]
        plan = planner.plan(terms, people, theirs, now)
        for person, turn in zip(people, plan.turns, strict=True):
            person.turn = None if turn is None else now + turn
        people.sort(key=lambda person: person.turn or inf)
        return Request(
            terms=terms,
            opened=now,
            people=people,
            wait=plan.end - min((turn for turn in plan.turns if turn is not None), default=0),
            plan=plan_in_words(terms, people, plan, now),
            steps=[Step(time=now, what="opened")],
        )


def _same(terms: Terms, stored: Request) -> Request:
    if difference := terms.difference_from(stored.terms):
        raise KeyTakenError(f"the key {terms.key!r} is already that of a request with {difference}; use a new key")
    return stored
