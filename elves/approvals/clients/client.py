"""`Approvals`, the Python interface."""

import asyncio
import inspect
from collections.abc import Callable, Collection, Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, Unpack, cast

from elves.approvals.backend import Backend, LocalBackend
from elves.approvals.clients.decorator import Gate, GateTerms, Template
from elves.approvals.clients.remote import RemoteBackend
from elves.approvals.rules.request import Status
from elves.approvals.service import service_at
from elves.approvals.storage.store import Filter
from elves.approvals.views.approval import Approval
from elves.errors import BadInputError

P = ParamSpec("P")
T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


def _blocking(function: Callable[P, Coroutine[Any, Any, T]]) -> Callable[P, T]:
    """Make a blocking version of an async function. It also works inside a running event loop, as in a notebook."""

    @wraps(function)
    def blocking(*given: P.args, **named: P.kwargs) -> T:
        try:
            asyncio.get_running_loop()
        except RuntimeError:
            has_a_loop = False
        else:
            has_a_loop = True
        if not has_a_loop:
            return asyncio.run(function(*given, **named))
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(lambda: asyncio.run(function(*given, **named))).result()

    return blocking


class Approvals:
    """Hands decisions to people. Each method has an async version, such as `ask_async`.

    A call that is refused raises BadInputError. One that meets a rate limit, or a store or server that fails, RunError.

    Requests are kept in the folder `state`, which several processes may share. `people` is a group file, which says how
    each person is notified. Without one, people answer by `friday pending` and `friday answer`.

    Or else they are kept by the `friday serve` at the URL `server`. The `token` is then $FRIDAY_TOKEN by default.
    """

    def __init__(
        self,
        state: str | Path | None = None,
        people: str | Path | None = None,
        *,
        server: str | None = None,
        token: str | None = None,
    ) -> None:
        self._backend: Backend
        if server is not None and state is None and people is None:
            self._backend = RemoteBackend(server, token)
        elif state is not None and server is None and token is None:
            self._backend = LocalBackend(service_at(Path(state), None if people is None else Path(people)))
        else:
            raise BadInputError("give either a state folder, with any people file, or a server, with any token")

    async def ask_async(
        self,
        question: str,
        *,
        kind: str | None = None,
        to: str | Sequence[str] | None = None,
        within: str | timedelta | None = None,
        key: str | None = None,
        action: Any = None,
        approvers: int | None = None,
        on_behalf_of: str | None = None,
        options: Sequence[str] | None = None,
        proposal: str | None = None,
        confidence: float | None = None,
        cost_if_wrong: float | None = None,
        cost_per_hour: float | None = None,
        on_silence: str | None = None,
        wait: bool = True,
    ) -> Approval:
        """Put a question to people and, with `wait`, return once it has ended. Give a `kind`, or `to` and `within`.

        A second call with the same `key` resumes the same request, and asks nobody twice. `action` is JSON data that
        says exactly what would be done. `on_silence` is `fail`, `proposal` or an option. The confidence is in the
        proposal, and the two costs are in any one unit.
        """
        asked = {
            "kind": kind,
            "to": to,
            "within": within,
            "key": key,
            "action": action,
            "approvers": approvers,
            "on_behalf_of": on_behalf_of,
            "options": options,
            "proposal": proposal,
            "confidence": confidence,
            "cost_if_wrong": cost_if_wrong,
            "cost_per_hour": cost_per_hour,
            "on_silence": on_silence,
        }
        return await self._backend.ask(question, asked, wait)

    async def check_async(self, key: str) -> Approval:
        """Do whatever is due for the request, such as asking the next person, and return its present state."""
        return await self._backend.check(key)

    async def claim_async(self, key: str, action: Any = None) -> Approval:
        """Use the approval up, just before acting on it. Raises NotClaimableError for all but one claim.

        `action` must be the approved action. It may be left out unless someone has edited that.
        """
        return await self._backend.claim(key, action)

    async def withdraw_async(self, key: str, reason: str | None = None) -> Approval:
        """End an open request, and tell those who were asked. A request that has ended is returned as it is."""
        return await self._backend.withdraw(key, reason)

    async def answer_async(
        self, key: str, option: str, *, by: str, reason: str | None = None, edit: Any = None
    ) -> Approval:
        """Answer in the name of one of those asked. If the request has ended, the answer is recorded as late.

        `edit` is an action to approve in place of the one that was asked about. A server takes no answer from a token.
        """
        return await self._backend.answer(key, option, by, reason, edit)

    async def pending_async(self, person: str | None = None, *, shown: bool = False) -> list[Approval]:
        """The open requests, oldest first.

        Pass `shown=True` if you will show them to `person`. The questions then count as having reached that person, so
        their silence can let Friday decide.
        """
        return await self._backend.pending(person, shown)

    async def ended_async(
        self,
        *,
        since: datetime | None = None,
        until: datetime | None = None,
        kind: str | None = None,
        status: Status | None = None,
        limit: int | None = None,
    ) -> list[Approval]:
        """The requests that have ended, in that order. With a `limit`, they are the latest."""
        first, last = (None if time is None else time.timestamp() for time in (since, until))
        return await self._backend.ended(Filter(first, last, kind=kind, status=status, limit=limit))

    def gate(
        self,
        question: Template | None = None,
        *,
        key: Template | None = None,
        ignore: Collection[str] = (),
        **terms: Unpack[GateTerms],
    ) -> Callable[[F], F]:
        """A decorator, for a function or method, sync or async. Each call then needs an approval of its own.

        The action is the call's arguments, apart from `self` and those in `ignore`. The approval is claimed before the
        function runs, with the approver's edits if there are any. Otherwise the call raises NotClaimableError.

        `question` and `key` are filled in with the arguments, as in `refund-{order}`. With a key, a call that is made
        again after a crash resumes its request. The `terms` are those of `ask`.
        """
        if unknown := terms.keys() - GateTerms.__optional_keys__:
            raise BadInputError(f"gate: unknown term {min(unknown)!r}")

        def decorate(function: F) -> F:
            gate = Gate(self._backend, function, question, key, ignore, terms)

            async def gated_async(*given: Any, **named: Any) -> Any:
                call = await gate.approved(given, named)
                return await function(*call.args, **call.kwargs)

            def gated(*given: Any, **named: Any) -> Any:
                call = _blocking(gate.approved)(given, named)
                return function(*call.args, **call.kwargs)

            return cast(F, wraps(function)(gated_async if inspect.iscoroutinefunction(function) else gated))

        return decorate

    ask = _blocking(ask_async)
    check = _blocking(check_async)
    claim = _blocking(claim_async)
    withdraw = _blocking(withdraw_async)
    answer = _blocking(answer_async)
    pending = _blocking(pending_async)
    ended = _blocking(ended_async)
