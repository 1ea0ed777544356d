"""Carries out the best strategy for real, with an agent's own ways to ask, to buy time and to decide."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, TypeVar

from friday.solvers.calculus.best import best_from
from friday.solvers.calculus.curves import checked
from friday.solvers.calculus.language import Step
from friday.solvers.calculus.problem import ALONE, DELAY, Moment, Problem
from friday.solvers.constraints import hint

T = TypeVar("T")


@dataclass(frozen=True)
class Event:
    """One thing that happened during `carry_out`: when, `what`, and to whom. A failure has its `error`."""

    time: float
    """The time since the start, in the problem's units."""
    what: Literal["asked", "answered", "withdrawn", "delayed", "decided", "failed"]
    who: str
    """An entity, A or D."""
    error: Exception | None = None


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """What `carry_out` returns: the `decision`, who it was made `by`, and the events that led to it, in `steps`."""

    decision: T
    by: str
    """An entity's name, or A for the agent."""
    steps: tuple[Event, ...]


async def carry_out(
    problem: Problem,
    *,
    ask: Callable[[str], Awaitable[T]],
    decide: Callable[[], Awaitable[T] | T],
    buy_time: Callable[[], object] | None = None,
    unreachable: Collection[str] = (),
    unit: float = 1,
) -> Outcome[T]:
    """Follow the best strategy until someone decides. `unit` is the length in seconds of one unit of time.

    `ask(entity)` puts the question and returns the answer. To withdraw a question, the runner cancels that call and
    waits for it to end, so tidy up in a `finally`. A question stays open while time is bought.

    If `ask` raises, that entity is out of reach. If `buy_time` raises, no more can be bought. Either way the rest is
    planned anew, and the error is kept among the steps. What `decide` raises is passed on, and so is cancellation.
    """
    unreachable = [unreachable] if isinstance(unreachable, str) else unreachable
    if unknown := set(unreachable) - problem.entities.keys():
        name = unknown.pop()
        raise ValueError(f"unknown entity {name!r}{hint(name, problem.entities)}")
    run = _Run(_without(problem, unreachable), ask, buy_time, checked("unit", unit, 1e-9))
    if not buy_time:
        run.stop_buying()
    try:
        outcome = await run.delegate()
        if outcome is None:
            outcome = await run.withdraw()
        if outcome:
            return outcome
    finally:
        await run.withdraw()
    decision = await _called(decide)
    run.record("decided", ALONE)
    return Outcome(decision, ALONE, tuple(run.events))


@dataclass
class _Run(Generic[T]):
    problem: Problem
    ask: Callable[[str], Awaitable[T]]
    buy_time: Callable[[], object] | None
    unit: float

    began: float = field(default_factory=lambda: asyncio.get_running_loop().time())
    events: list[Event] = field(default_factory=list)
    delays: int = 0
    had: dict[str, float] = field(default_factory=dict)
    holder: str | None = None
    question: asyncio.Task[T] | None = None

    @property
    def now(self) -> float:
        return (asyncio.get_running_loop().time() - self.began) / self.unit

    def record(self, what: Any, who: str, error: Exception | None = None) -> None:
        self.events.append(Event(self.now, what, who, error))

    async def delegate(self) -> Outcome[T] | None:
        """Follow the best strategy, planning anew after a failure. Returns None when it is time to decide alone."""
        while True:
            planned = self.problem
            at = Moment(self.now if self.events else 0, self.delays, self.holder, dict(self.had))
            strategy = await asyncio.to_thread(best_from, planned, at)
            if not self.events:
                self.began = asyncio.get_running_loop().time()
            for step in strategy.steps:
                if step.who == ALONE:
                    return None
                if step.who == DELAY:
                    outcome = await self._delay()
                else:
                    outcome = await self._turn(step)
                if outcome:
                    return outcome
                if self.problem is not planned:
                    break

    async def withdraw(self) -> Outcome[T] | None:
        """Cancel the open question. An answer that comes while it is being cancelled still counts."""
        if self.question:
            self.question.cancel()
            await asyncio.wait([self.question])
        return self._collect_answer(withdrawing=True)

    def stop_buying(self) -> None:
        if self.problem.delay:
            self.problem = replace(self.problem, delay=replace(self.problem.delay, limit=self.delays))

    async def _turn(self, step: Step) -> Outcome[T] | None:
        if step.who != self.holder:
            if outcome := await self.withdraw():
                return outcome
            self.record("asked", step.who)
            self.holder = step.who
            self.question = asyncio.create_task(_asked(self.ask, step.who))
        assert self.question
        await asyncio.wait([self.question], timeout=None if step.time is None else step.time * self.unit)
        self.had[step.who] = self.had.get(step.who, 0) + (step.time or 0)
        return self._collect_answer()

    async def _delay(self) -> Outcome[T] | None:
        assert self.buy_time
        if outcome := self._collect_answer():
            return outcome
        try:
            await _called(self.buy_time)
        except Exception as error:
            self.record("failed", DELAY, error)
            self.stop_buying()
        else:
            self.record("delayed", DELAY)
            self.delays += 1
        return self._collect_answer()

    def _collect_answer(self, withdrawing: bool = False) -> Outcome[T] | None:
        """If the open question has ended, record how. Returns the outcome if it was answered."""
        who = self.holder
        question = self.question
        if not (who and question and question.done()):
            return None
        self.holder = self.question = None
        error: BaseException | None
        if question.cancelled():
            error = asyncio.InvalidStateError("the question was cancelled")
        else:
            error = question.exception()
        if error is None:
            self.record("answered", who)
            return Outcome(question.result(), who, tuple(self.events))
        if withdrawing and question.cancelled():
            self.record("withdrawn", who)
        elif isinstance(error, Exception) and not isinstance(error, _BlockingError):
            self.record("failed", who, error)
            self.problem = _without(self.problem, [who])
        else:
            raise error
        return None


def _without(problem: Problem, names: Collection[str]) -> Problem:
    return replace(problem, entities={name: each for name, each in problem.entities.items() if name not in names})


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
