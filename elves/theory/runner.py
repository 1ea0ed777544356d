"""Carries out the best strategy for real, with an agent's own ways to ask, to buy time and to decide."""

import asyncio
import inspect
import warnings
from collections.abc import Awaitable, Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any, Generic, Literal, TypeVar

from elves.theory.caution import doubting_samples, ending_at, never_alone, without
from elves.theory.outcome import Event, NoDecisionError, Outcome, What, text_of
from elves.workers import on_its_own_thread
from friday.solvers.calculus.best import best_from
from friday.solvers.calculus.curves import checked
from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import ALONE, DELAY, Moment, Problem
from friday.solvers.constraints import hint

T = TypeVar("T")

GRACE_SECONDS = 0.1
GRACE_SHARE = 0.02
"""Before the agent decides, a withdrawn question has the longer of 0.1 s and this share of the time so far to end."""

_left_to_tidy_up: set[asyncio.Task[Any]] = set()
"""The event loop keeps only weak references to tasks."""


async def carry_out(
    problem: Problem,
    *,
    ask: Callable[[str], Awaitable[T]],
    decide: Callable[[], Awaitable[T] | T] | None,
    buy_time: Callable[[], object] | None = None,
    unreachable: Collection[str] = (),
    unit: float = 1,
    on_error: Literal["warn", "raise"] = "warn",
    keep_open: bool = False,
    deadline: float | None = None,
) -> Outcome[T]:
    """Follow the best strategy until someone decides. `unit` is the length in seconds of one unit of time.

    `ask(entity)` puts the question and returns the answer. To withdraw a question, the runner cancels that call, so
    tidy up in a `finally`. With `keep_open`, no question is withdrawn until the end, and the first answer wins.

    If `ask` raises, that entity is out of reach. If `buy_time` raises, no more can be bought. The runner then warns,
    and plans the rest anew. With `on_error="raise"` it passes the error on, and decides nothing.

    Waiting ends at `deadline`, if one is given. With `decide=None` the agent never decides: if nobody answers, the
    runner raises NoDecisionError. What `decide` raises is passed on, and so is cancellation.
    """
    unreachable = [unreachable] if isinstance(unreachable, str) else unreachable
    if unknown := set(unreachable) - problem.entities.keys():
        name = unknown.pop()
        raise ValueError(f"unknown entity {name!r}{hint(name, problem.entities)}")
    if on_error not in ("warn", "raise"):
        raise ValueError(f"on_error is 'warn' or 'raise', not {on_error!r}")
    last_moment = inf if deadline is None else checked("the deadline", deadline, 1e-9)
    problem = doubting_samples(without(problem, unreachable))
    if decide is None:
        problem = never_alone(problem, deadline)
    if deadline is not None:
        problem = ending_at(problem, deadline)

    run = _Run(problem, ask, buy_time, checked("unit", unit, 1e-9), on_error == "raise", keep_open, last_moment)
    if not buy_time:
        run.stop_buying()
    try:
        await run.delegate(may_take_back=decide is not None)
        await run.withdraw_all()
        if decide and not run.decision:
            run.has_stopped_listening = True
            run.decision = await _called(decide), ALONE
            run.record("decided", ALONE)
    finally:
        await run.close()
    if not run.decision:
        raise NoDecisionError(_why_undecided(run.events), tuple(run.events))
    return Outcome(*run.decision, tuple(run.events))


@dataclass
class _Run(Generic[T]):
    problem: Problem
    ask: Callable[[str], Awaitable[T]]
    buy_time: Callable[[], object] | None
    unit: float
    raises_errors: bool
    keeps_open: bool
    deadline: float

    began: float = field(default_factory=lambda: asyncio.get_running_loop().time())
    events: list[Event] = field(default_factory=list)
    decision: tuple[T, str] | None = None
    """What was decided, and by whom."""
    has_stopped_listening: bool = False
    delays: int = 0
    delays_to_buy: int = 0
    had: dict[str, float] = field(default_factory=dict)
    holder: str | None = None
    calls: dict[asyncio.Task[Any], str] = field(default_factory=dict)
    """The calls of `ask` and `buy_time` that have not been seen to end, each with its entity or D."""
    withdrawn: set[asyncio.Task[Any]] = field(default_factory=set)

    @property
    def now(self) -> float:
        return (asyncio.get_running_loop().time() - self.began) / self.unit

    @property
    def open_questions(self) -> dict[str, asyncio.Task[Any]]:
        return {who: call for call, who in self.calls.items() if who != DELAY and call not in self.withdrawn}

    def record(self, what: What, who: str, error: Exception | None = None) -> None:
        self.events.append(Event(self.now, what, who, error))

    def stop_buying(self) -> None:
        self.delays_to_buy = 0
        if self.problem.delay:
            self.problem = replace(self.problem, delay=replace(self.problem.delay, limit=self.delays))

    async def delegate(self, may_take_back: bool) -> None:
        """Follow the best strategy, planning anew after a failure, until someone answers or the time is up."""
        while not self.decision:
            planned = self.problem
            at = Moment(self.now if self.events else 0, self.delays + self.delays_to_buy, self.holder, dict(self.had))
            strategy = await on_its_own_thread(partial(best_from, planned, at))
            if not self.events:
                self.began = asyncio.get_running_loop().time()
            self._collect()
            await self._follow(strategy.steps, planned)
            while not may_take_back and self.open_questions and self._goes_on(planned, self.deadline):
                await self._listen(self.deadline)
            if self.problem is planned or self.now >= self.deadline:
                return

    async def withdraw_all(self) -> None:
        """An answer that comes while its question is being withdrawn still counts, and time being bought is bought."""
        self._withdraw(self.open_questions.values())
        grace_ends = self.now + max(GRACE_SECONDS / self.unit, GRACE_SHARE * self.now)
        while self.calls and not self.decision and self.now < grace_ends:
            await self._listen(grace_ends)

    async def close(self) -> None:
        """Leave no call running. With a deadline, a tidy-up that outlasts it is left to end by itself."""
        self.has_stopped_listening = True
        self.delays_to_buy = 0
        self._withdraw(list(self.calls))
        gives_up = max(self.deadline, self.now + GRACE_SECONDS / self.unit)
        while self.calls and self.now < gives_up:
            await self._listen(gives_up)
        for call in self.calls:
            _left_to_tidy_up.add(call)
            call.add_done_callback(_left_to_tidy_up.discard)

    def _goes_on(self, planned: Problem, until: float) -> bool:
        """Whether the plan made for this problem still stands."""
        return not self.decision and self.problem is planned and self.now < until

    async def _follow(self, steps: tuple[Step, ...], planned: Problem) -> None:
        """Each turn ends at its planned time. If a callback has blocked the loop, a turn keeps half its length."""
        due = self.now
        for step in steps:
            if step.who == ALONE or not self._goes_on(planned, self.deadline):
                return
            if step.who == DELAY:
                await self._delay()
                continue
            length = inf if step.time is None else step.time
            due = max(due + length, self.now + length / 2)
            await self._turn(step.who, min(due, self.deadline), planned)

    async def _turn(self, who: str, until: float, planned: Problem) -> None:
        since = self.now
        if not self.keeps_open:
            self._withdraw(call for other, call in self.open_questions.items() if other != who)
            await self._let_quick_calls_end()
        if self.decision or self.problem is not planned:
            return
        self.holder = who
        if who not in self.open_questions:
            self.record("asked", who)
            self.calls[asyncio.create_task(_asked(self.ask, who))] = who
        await self._listen(until)
        while self._goes_on(planned, until):
            await self._listen(until)
        self.had[who] = self.had.get(who, 0) + self.now - since

    async def _delay(self) -> None:
        """Time is bought while the strategy goes on, one D after another."""
        self.delays_to_buy += 1
        self._buy_next()
        await self._let_quick_calls_end()
        if self.now >= self.deadline and not self.decision:
            self._fail(DELAY, TimeoutError("it blocked until the deadline, so nobody could be asked after it"))

    def _buy_next(self) -> None:
        if self.buy_time and self.delays_to_buy and DELAY not in self.calls.values():
            self.calls[asyncio.create_task(_called(self.buy_time))] = DELAY

    def _withdraw(self, calls: Iterable[asyncio.Task[Any]]) -> None:
        for call in set(calls) - self.withdrawn:
            self.withdrawn.add(call)
            call.cancel()

    async def _let_quick_calls_end(self) -> None:
        for _ in range(10):  # Turns of the event loop, which take no time to speak of.
            await asyncio.sleep(0)
        self._collect()

    async def _listen(self, until: float) -> None:
        """Wait until a call ends, or until this time."""
        if self.calls:
            timeout = None if until == inf else max(until - self.now, 0) * self.unit
            await asyncio.wait(self.calls, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)
        self._collect()

    def _collect(self) -> None:
        for call in [each for each in self.calls if each.done()]:
            who = self.calls.pop(call)
            was_withdrawn = call in self.withdrawn
            if was_withdrawn and (call.cancelled() or (not call.exception() and call.result() is None)):
                self.record("withdrawn", who)
            elif call.cancelled():
                self._fail(who, asyncio.InvalidStateError("the question was cancelled"))
            elif error := call.exception():
                self._fail(who, error)
            elif who == DELAY:
                self.record("delayed", DELAY)
                self.delays += 1
                self.delays_to_buy = max(self.delays_to_buy - 1, 0)
                self._buy_next()
            elif self.decision or self.has_stopped_listening:
                self.record("late", who)
            else:
                self.record("answered", who)
                self.decision = call.result(), who

    def _fail(self, who: str, error: BaseException) -> None:
        is_too_late_to_raise = self.has_stopped_listening or self.decision is not None
        is_to_be_raised = self.raises_errors and not is_too_late_to_raise
        if is_to_be_raised or isinstance(error, _BlockingError) or not isinstance(error, Exception):
            raise error
        self.record("failed", who, error)
        if who == DELAY:
            self.stop_buying()
        else:
            self.holder = None if self.holder == who else self.holder
            self.problem = without(self.problem, [who])
        call = "buy_time()" if who == DELAY else f"ask({who!r})"
        advice = "on_error='raise' would pass it on, and decide=None would keep the agent from deciding alone"
        warnings.warn(f"{call} raised {text_of(error)}; carry_out goes on; {advice}", RuntimeWarning, stacklevel=2)


def _why_undecided(events: list[Event]) -> str:
    failures = [f"{each.who} failed with {text_of(each.error)}" for each in events if each.what == "failed"]
    return "; ".join(["nobody answered, and the agent may not decide alone", *failures])


class _BlockingError(TypeError):
    """`ask` is not async. This is the caller's mistake, so it is raised rather than recorded as a failure."""


async def _asked(ask: Callable[[str], Awaitable[T]], who: str) -> T:
    answer = ask(who)
    if not inspect.isawaitable(answer):
        raise _BlockingError("ask must be async, or no question could be withdrawn; try asyncio.to_thread")
    return await answer


async def _called(callback: Callable[[], Awaitable[T] | T]) -> T:
    result = callback()
    return await result if inspect.isawaitable(result) else result
