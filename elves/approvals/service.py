"""Opens requests, waits for them, and takes answers."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AbstractContextManager, AsyncExitStack, asynccontextmanager, nullcontext, suppress
from functools import partial
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

from elves.approvals.people_file import file_changes, gates
from elves.approvals.planning import answer_times, planner
from elves.approvals.planning.autonomy import Outlook
from elves.approvals.rules import claims, lifecycle, silence
from elves.approvals.rules.actions import read_action
from elves.approvals.rules.answers import Answer, Effect, take_answer
from elves.approvals.rules.origin import MCP, Origin, Via
from elves.approvals.rules.request import Person, Request, Step
from elves.approvals.rules.terms import Terms, read_line, read_reason
from elves.approvals.storage.attempts import Attempt
from elves.approvals.storage.safeguards import REFUSED_BEFORE
from elves.approvals.storage.store import Filter, Store, UnknownKeyError
from elves.approvals.views.wording import plan_in_words
from elves.errors import BadInputError, require
from elves.formats.spelling.folders import refuse_a_url
from elves.workers import on_its_own_thread

if TYPE_CHECKING:
    from elves.approvals.people_file.directory import Directory
    from elves.approvals.sending.sender import Sender

POLL_SECONDS = 0.1
"""How often a waiting call reads the store, since another process may be the one that receives the answer."""
AGENT_TOKEN = Origin("http")


class KeyTakenError(BadInputError):
    pass


def service_at(state: Path, people: Path | None, via: Via = "python") -> "ApprovalService":
    """The service for someone on this machine who uses the store directly."""
    refuse_a_url(state)
    origin = Origin.local(via, MCP if via == "mcp" else None)
    if state.exists() and not state.is_dir():
        raise BadInputError(f"{state}: the state should be a folder, and this is a file")
    if people is None:
        return ApprovalService(Store(state), None, origin)
    for module in ("apprise", "httpx", "icalendar", "itsdangerous", "jinja2", "starlette", "uvicorn"):
        require(module, f"a people file needs {module}", "live")
    from elves.approvals.people_file.directory import Directory
    from elves.group.load import load_group

    return ApprovalService(Store(state), Directory(load_group(people, is_served=False), state), origin)


class ApprovalService:
    """Acts for one `origin`. If that is a caller, a `key` here is the caller's own, such as `v3` for `ci/v3`."""

    def __init__(self, store: Store, directory: "Directory | None", origin: Origin = AGENT_TOKEN) -> None:
        self.store = store
        self.directory = directory
        self.origin = origin

    def acting_for(self, origin: Origin) -> "ApprovalService":
        return ApprovalService(self.store, self.directory, origin)

    def terms(self, question: str, **asked: Any) -> Terms:
        """The terms for `ask` or `open`. Takes `kind` and the arguments of `read_terms`. Raises BadInputError."""
        return gates.terms_for(question, asked, self.origin, self.directory)

    def find(self, key: str) -> Request:
        """Raises UnknownKeyError. A caller's requests are unknown to every other token, and to MCP."""
        key = read_line("a key", key)
        request = self.store.find(read_line("a key", self.origin.full_key(key)))
        holder = None if self.origin.caller == MCP else self.origin.caller
        sees_all = self.origin.via in ("command", "python")
        if request and (sees_all or request.terms.token_holder == holder):
            return request
        where = f"in {self.store.path.parent}{self._hint_at_a_callers(key)}" if sees_all else "among this caller's"
        raise UnknownKeyError(f"no request has the key {key!r} {where}")

    def _hint_at_a_callers(self, key: str) -> str:
        """On the server's side, the caller ci's key `v3` is `ci/v3`."""
        callers = [*(self.directory.group.file.callers if self.directory else ())]
        callers += [request.terms.caller for request in self.store.open_requests() if request.terms.caller]
        keys = dict.fromkeys(f"{caller}/{key}" for caller in callers)
        return next((f"; did you mean {each!r}?" for each in keys if self.store.find(each)), "")

    async def ask(self, terms: Terms, wait: bool, watcher: Callable[[Request], None] = lambda _: None) -> Request:
        """Open or resume a request and, with `wait`, see it to its end. `watcher` is called with it after each poll."""
        earlier = await on_its_own_thread(partial(self._earlier, terms))
        async with self.sender(serves_links=wait and not (earlier and earlier.ending), to=terms.to) as sender:
            request = earlier or await self.open(terms)
            due = 0.0
            while wait and not request.ending:
                watcher(request)
                now = time.time()
                due = min(due, lifecycle.next_due(request, now) or inf)
                if due <= now:
                    await self.resume(terms.key, sender)
                    due = inf
                await asyncio.sleep(POLL_SECONDS)
                request = self.store.find(terms.key) or await self.resume(terms.key, None)
            await self._send_all_due(terms.key, sender)
        request = await self.resume(terms.key, None)  # This records any send that our leaving has cut off.
        watcher(request)
        return request

    async def open(self, terms: Terms) -> Request:
        """Plan and store a request, unless its key is known. Nothing is sent yet."""
        if earlier := await on_its_own_thread(partial(self._earlier, terms)):
            return earlier
        if self.directory:
            found = await asyncio.gather(*(self.directory.person(who, terms.within) for who in terms.eligible))
        else:
            found = [(Person(id=who, name=who), []) for who in terms.eligible]
        request = await on_its_own_thread(partial(self._planned, terms, found))
        request.has_webhook = bool(self.directory and self.directory.group.file.webhook_of(terms.caller))
        caller = self.directory.group.file.callers.get(terms.caller or "") if self.directory else None
        per_minute = caller.per_minute if caller else None
        return _same(terms, await on_its_own_thread(partial(self._add, request, per_minute)))

    async def check(self, key: str) -> Request:
        key = self.find(key).terms.key
        request = await self.resume(key, None)
        async with self.sender(serves_links=False, to=request.terms.to) as sender:
            await self._send_all_due(key, sender)
        return await self.resume(key, None) if sender else request

    async def answer(
        self, key: str, option: str, by: str, reason: str | None = None, edit: Any = None, revision: int | None = None
    ) -> tuple[Request, Effect]:
        """Answer for someone. This is only for those who use the store directly: no token can answer."""
        by = read_line("a person's id", by)

        def take() -> tuple[Request, Effect]:
            found = self.find(key)
            name = gates.name_in(found, by, self.directory)
            with self._marked_as_answering(found, name), self.store.changing(found.terms.key) as (request, now):
                return request, take_answer(request, Answer(name, option, self.origin, reason, edit, revision), now)

        request, effect = await on_its_own_thread(take)
        return await self.check(key) if self.directory else request, effect

    def claim(self, key: str, action: Any = None, attempt: str | None = None) -> Request:
        """Use the approval up. Raises NotClaimableError. Of any number of processes that try, one succeeds."""
        text = None if action is None else read_action(action)
        with self.store.changing(self._own_key(key)) as (request, now):
            objection = file_changes.why_not_claimable(request, self.directory)
            refusal = claims.take_claim(request, text, self.origin, now, attempt, objection)
        if refusal:
            raise claims.NotClaimableError(f"{key!r} cannot be claimed: {refusal}")
        return request

    def withdraw(self, key: str, reason: str | None = None) -> Request:
        """End the request if it is open. Those who were asked are told when it is next resumed, as by `check`."""
        reason = read_reason(reason)
        with self.store.changing(self._own_key(key)) as (request, now):
            claims.withdraw(request, reason, self.origin, now)
        return request

    def ended(self, wanted: Filter) -> list[Request]:
        """The ended requests, including any whose time ran out while nothing was running."""
        self.pending(None, shown=False)
        if wanted.who is not None and self.directory:
            with suppress(BadInputError):  # Someone who has left the group is still in old requests.
                wanted = wanted._replace(who=self.directory.id_of(wanted.who))
        return self.store.ended_requests(wanted)

    def pending(self, name: str | None, shown: bool) -> list[Request]:
        """The open requests, or those that wait for one person. With `shown`, record that the person has seen them."""
        if name is not None and self.directory:
            name = self.directory.id_of(name)
        found = []
        for request in self.store.open_requests(name if self.directory else None):
            person = None if name is None else request.person(name)
            if name is not None and not request.waits_for(name):
                continue
            is_first_sight = shown and person is not None and request.reached(person.id) is None
            if is_first_sight or time.time() >= silence.end_of(request):
                with self.store.changing(request.terms.key) as (request, now):
                    if person and is_first_sight and not request.ending:
                        request.steps.append(Step(time=now, what="listed", who=person.id))
            found.append(request)
        return [request for request in found if not request.ending]

    def plan(self, terms: Terms, people: Sequence[Person], now: float) -> planner.Plan:
        if not terms.stakes:
            return planner.plan(terms, people, [], now)
        theirs = self._answer_times([person.id for person in people], now)
        return planner.plan(terms, people, theirs, now, self.store.record(terms))

    def outlook(self, terms: Terms, now: float) -> Outlook | None:
        """What asking would be like on the owner's terms, or None unless the kind has `autonomy: earned`."""
        kind = self.directory.group.file.kinds.get(terms.kind or "") if self.directory else None
        if not terms.stakes or (kind or terms).autonomy != "earned":
            return None
        return Outlook.of((kind or terms).within, terms.stakes, self._answer_times(terms.to, now))

    async def resume(self, key: str, sender: "Sender | None") -> Request:
        """Do whatever has come due for one request."""

        def advance() -> Request:
            with self.store.changing(key) as (request, _):
                return request

        return await (sender.dispatch(key) if sender else on_its_own_thread(advance))

    async def resume_open_requests(self, sender: "Sender | None") -> None:
        for key in await on_its_own_thread(partial(self.store.due_keys, time.time())):
            await self.resume(key, sender)

    @asynccontextmanager
    async def sender(self, serves_links: bool, to: Sequence[str]) -> AsyncIterator["Sender | None"]:
        """Yields a running sender, or None if none of these people has a `notify` address."""
        if not self.directory or not any(map(self.directory.urls, to)):
            yield None
            return
        from elves.approvals.sending.link_server import find_server, links_served
        from elves.approvals.sending.links import Links
        from elves.approvals.sending.sender import Sender

        links = Links(self.store, self.directory)
        sender = Sender(self.store, self.directory, links)
        async with AsyncExitStack() as stack:
            await (stack.enter_async_context(links_served(links)) if serves_links else find_server(links))
            await stack.enter_async_context(sender.running())
            yield sender

    async def _send_all_due(self, key: str, sender: "Sender | None") -> None:
        """Try each due message once, including those that fall due meanwhile, as Ben's does when Ana's fails."""
        if not sender:
            return
        for earlier in self.store.keys_with_due_notices(time.time()):  # Nothing else may be running to retry them.
            await sender.dispatch(earlier)
        request = await sender.dispatch(key)
        for _ in range(len(request.people) + 1):
            if not await sender.finish():
                break
            await sender.dispatch(key)

    def _marked_as_answering(self, request: Request, name: str) -> AbstractContextManager[None]:
        """An answer that is given in time is not silence, even if the store is slow to take it or never does."""
        person = request.person(name)
        if not person or request.ending or time.time() >= silence.end_of(request):
            return nullcontext()
        return self.store.attempts.under_way(Attempt(person.id, request.terms.key, request.opened))

    def _own_key(self, key: str) -> str:
        """The stored key, if the request is ours to claim or withdraw. The agent token may read more than that."""
        request = self.find(key)
        if self.origin.is_the_agent_token and request.steps[0].via != "http":
            raise gates.NotAllowedError("the agent token may claim or withdraw only a request that it opened")
        return request.terms.key

    def _answer_times(self, ids: Sequence[str], now: float) -> list[answer_times.AnswerTimes]:
        everyone = answer_times.of_everyone(self.store.waits(now))
        return [answer_times.of_one(self.store.waits(now, who), everyone) for who in ids]

    def _add(self, request: Request, per_minute: int | None) -> Request:
        return self.store.add(request, per_minute, self.outlook(request.terms, request.opened))

    def _earlier(self, terms: Terms) -> Request | None:
        earlier = self.store.find(terms.key)
        return _same(terms, earlier) if earlier else None

    def _planned(self, terms: Terms, found: list[tuple[Person, list[str]]]) -> Request:
        """`found` has each person, with any trouble in reading their calendars."""
        now = time.time()
        people = [person for person, _ in found]
        notes = [Step(time=now, what="noted", who=who.id, detail=each) for who, troubles in found for each in troubles]
        is_asked_again = self.store.is_asked_again(terms)
        in_force = terms.model_copy(update={"fallback": None}) if is_asked_again else terms
        plan = self.plan(in_force, people, now)
        for person, turn in zip(people, plan.turns, strict=True):
            person.turn = None if turn is None else now + turn
        people.sort(key=lambda person: person.turn or inf)
        request = Request(
            terms=terms,
            opened=now,
            people=people,
            wait=plan.end - min((turn for turn in plan.turns if turn is not None), default=0),
            plan="",
            steps=[Step.by(self.origin, now, "opened"), *notes],
        )
        request.plan = plan_in_words(request.model_copy(update={"terms": in_force}), plan)
        if is_asked_again:
            silence.note_needs_answer(request, REFUSED_BEFORE, now)
        return request


def _same(terms: Terms, stored: Request) -> Request:
    if difference := terms.difference_from(stored.terms):
        raise KeyTakenError(f"the key {terms.key!r} is already that of a request with {difference}; use a new key")
    return stored
