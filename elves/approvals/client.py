"""`Approvals`, the Python interface."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from elves.approvals.approval import Approval
from elves.approvals.service import service_at
from elves.approvals.terms import USUAL_OPTIONS
from elves.workers import on_its_own_thread

P = ParamSpec("P")
T = TypeVar("T")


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
    """Hands decisions to people. Requests are kept in the folder `state`, which several processes may share.

    `people` is a group file, which says how each person is notified. Without one, people answer by `friday pending`
    and `friday answer`. Each method has an async version, such as `ask_async`. All raise BadInputError.
    """

    def __init__(self, state: str | Path, people: str | Path | None = None) -> None:
        self._service = service_at(Path(state), None if people is None else Path(people))

    async def ask_async(
        self,
        question: str,
        *,
        to: str | Sequence[str],
        within: str | timedelta,
        key: str | None = None,
        options: Sequence[str] = USUAL_OPTIONS,
        proposal: str | None = None,
        confidence: float | None = None,
        cost_if_wrong: float | None = None,
        cost_per_hour: float | None = None,
        on_silence: str = "fail",
        wait: bool = True,
    ) -> Approval:
        """Put a question to people and, with `wait`, return once it is answered, decided or expired.

        A second call with the same `key` resumes the same request, and asks nobody twice. `on_silence` is
        `fail`, `proposal` or an option. The confidence is in the proposal, and the two costs are in any one unit.
        """
        terms = self._service.terms(
            question,
            to=to,
            within=within,
            key=key,
            options=options,
            proposal=proposal,
            confidence=confidence,
            cost_if_wrong=cost_if_wrong,
            cost_per_hour=cost_per_hour,
            on_silence=on_silence,
        )
        return Approval.of(await self._service.ask(terms, wait))

    async def check_async(self, key: str) -> Approval:
        """Do whatever is due for the request, such as asking the next person, and return its present state."""
        return Approval.of(await self._service.check(key))

    async def answer_async(self, key: str, option: str, *, by: str) -> Approval:
        """Answer in the name of one of those asked. If the request has ended, the answer is recorded as late."""
        request, _ = await self._service.answer(key, option, by)
        return Approval.of(request)

    async def pending_async(self, person: str | None = None, *, shown: bool = False) -> list[Approval]:
        """The open requests, oldest first.

        Pass `shown=True` if you will show them to `person`. The questions then count as having reached that person, so
        their silence can let Friday decide.
        """
        return [Approval.of(each) for each in await on_its_own_thread(partial(self._service.pending, person, shown))]

    ask = _blocking(ask_async)
    check = _blocking(check_async)
    answer = _blocking(answer_async)
    pending = _blocking(pending_async)
