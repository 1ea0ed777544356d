"""Events of a job."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from team.events.common import HasAgent, HasEnding, HasSubject, Time, Timed


class PlannedStep(TypedDict, closed=True):
    id: str
    by: str
    minutes: float
    after: list[str]
    ask: list[str]
    cost_if_wrong: float
    begins: float
    """How many minutes after the job's start it would begin, if no decision took any time."""
    spare: float
    """By how many minutes it could then be put off without making the job longer. It is 0 on the critical path."""


class JobLine(Timed, HasSubject, closed=True):
    """A job has been posted."""

    event: Literal["job"]
    start: Time
    due: Time
    late_cost: float
    idle_cost: float
    keeper: str
    steps: list[PlannedStep]


class StepLine(Timed, HasAgent, HasSubject, closed=True):
    """A step's decision has `opened`, its work has `begun`, or it is `done`. `agent` is its member."""

    event: Literal["step"]
    step: str
    status: Literal["opened", "begun", "done"]
    at: Time
    """When that happened. It is before `time` if the member's proxy was down."""
    right: NotRequired[bool]
    """When a step that needed a decision is done: whether the decision was right."""


class QueueLine(Timed, HasAgent, HasSubject, closed=True):
    """A step's question has joined the queue of the person `agent`, or has left it."""

    event: Literal["queue"]
    step: str
    member: str
    """Whose proxy asks."""
    status: Literal["joined", "answered", "withdrawn", "undelivered"]
    length: int
    """How many questions the person now has, over all jobs."""
    text: NotRequired[str]
    """The question, when it joins."""


class ExtendedLine(Timed, HasSubject, closed=True):
    """The keeper has moved a job's due time."""

    event: Literal["extended"]
    due: Time
    extensions: int
    """How many extensions the job has had, with this one."""


class HasJobResult(TypedDict):
    status: Literal["finished", "unfinished"]
    finished: Time | None
    """When the last step was done, or None if it never was."""
    due: Time
    """With any extensions."""
    cost: float
    costs: dict[str, float]
    """The parts of `cost`: `lateness`, `idling`, `extensions`, `questions` and `mistakes`."""
    asks: int
    extensions: int
    wrong: list[str]
    """The steps whose decisions were wrong."""
    undecided: list[str]
    """The steps whose decisions were never made."""


class JobResult(HasJobResult, closed=True):
    """The part of an outcome that only a job has."""


class JobOutcome(Timed, HasSubject, HasJobResult, HasEnding, closed=True):
    event: Literal["outcome"]
    kind: Literal["job"]
