"""What an asker can do, whether the requests are in a store on this machine or on a server.

The commands, `Approvals` and the MCP tools use a `Backend`, and do not know which. `remote` has the other one. A server
runs a `LocalBackend` for each token, so both follow the same rules.
"""

import asyncio
import sys
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from elves.approvals.rules.request import Request
from elves.approvals.service import ApprovalService
from elves.approvals.storage.store import Filter
from elves.approvals.views.approval import Approval
from elves.errors import BadInputError, RunError, printable
from elves.workers import on_its_own_thread

if TYPE_CHECKING:
    from elves.approvals.sending.sender import Sender

POLL_SECONDS = 0.2


class Backend(Protocol):
    """Each method raises BadInputError for a call that is refused, and RunError if the store or server fails."""

    async def ask(self, question: str, asked: Mapping[str, Any], wait: bool = True) -> Approval:
        """`asked` has `kind` and the arguments of `read_terms`, with None for any that are left out."""

    async def check(self, key: str) -> Approval: ...

    async def claim(self, key: str, action: Any, attempt: str | None = None) -> Approval:
        """Raises NotClaimableError."""

    async def withdraw(self, key: str, reason: str | None) -> Approval: ...

    async def answer(self, key: str, option: str, by: str, reason: str | None, edit: Any) -> Approval: ...

    async def pending(self, person: str | None, shown: bool) -> list[Approval]: ...

    async def ended(self, wanted: Filter) -> list[Approval]: ...

    def kept_running(self, settings: Mapping[str, Any]) -> AbstractAsyncContextManager["Backend"]:
        """Yields a backend whose requests advance between calls. `settings` are terms that all of them will have."""


@dataclass(frozen=True)
class LocalBackend:
    service: ApprovalService
    watcher: Callable[[Request], None] = lambda _: None
    """Called with the request again and again while `ask` waits."""
    sends: bool = True
    """False if another task sends the messages, so that a call need not wait for them."""

    async def ask(self, question: str, asked: Mapping[str, Any], wait: bool = True) -> Approval:
        terms = self.service.terms(question, **asked)
        if wait or self.sends:
            return self._view(await self.service.ask(terms, wait, self.watcher))
        request = await self.service.open(terms)
        return self._view(await on_its_own_thread(partial(self.service.store.current, request.terms.key)))

    async def check(self, key: str) -> Approval:
        if self.sends:
            return self._view(await self.service.check(key))
        store = self.service.store
        return self._view(await on_its_own_thread(lambda: store.current(self.service.find(key).terms.key)))

    async def claim(self, key: str, action: Any, attempt: str | None = None) -> Approval:
        return self._view(await on_its_own_thread(partial(self.service.claim, key, action, attempt)))

    async def withdraw(self, key: str, reason: str | None) -> Approval:
        await on_its_own_thread(partial(self.service.withdraw, key, reason))
        return await self.check(key)

    async def answer(self, key: str, option: str, by: str, reason: str | None, edit: Any) -> Approval:
        request, _ = await self.service.answer(key, option, by, reason, edit)
        return self._view(request)

    async def pending(self, person: str | None, shown: bool) -> list[Approval]:
        def ours() -> list[Approval]:
            found = self.service.pending(person, shown)
            return [self._view(each) for each in found if self.service.origin.caller in (None, each.terms.caller)]

        return await on_its_own_thread(ours)

    async def ended(self, wanted: Filter) -> list[Approval]:
        wanted = wanted._replace(caller=self.service.origin.caller or wanted.caller)
        return await on_its_own_thread(lambda: [self._view(request) for request in self.service.ended(wanted)])

    @asynccontextmanager
    async def kept_running(self, settings: Mapping[str, Any]) -> AsyncIterator[Backend]:
        example = self.service.terms("Are these settings valid?", **settings)
        self.service.store.note("server")  # A damaged store is reported now, and not at the first call.
        async with self.service.sender(serves_links=True, to=example.to) as sender:
            resuming = asyncio.create_task(self._keep_resuming(sender))
            try:
                yield replace(self, sends=False)
            finally:
                resuming.cancel()
                await asyncio.wait([resuming])

    async def _keep_resuming(self, sender: "Sender | None") -> None:
        last_trouble = ""
        while True:
            await asyncio.sleep(POLL_SECONDS)
            try:
                await self.service.resume_open_requests(sender)
            except (BadInputError, RunError) as error:
                if str(error) != last_trouble:
                    print(printable(str(error)), file=sys.stderr)
                last_trouble = str(error)

    def _view(self, request: Request) -> Approval:
        return Approval.of(request, self.service.origin.caller)
