"""Events of a decision, whether a Friday or its person makes it."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from team.events.common import HasAgent, HasSubject, Time, Timed
from team.vocabulary import By


class LoggedState(TypedDict, total=False):
    """The state in which Friday decided. It is not closed, so a new kind of decision can subclass it to add fields."""

    asked: str
    """`no`, `undelivered`, or the channel on which a question is open. For a step, it names the person who has it."""
    location: str
    minutes_to_start: float
    """For a meeting. It is negative after the start."""
    delays: int
    minutes_left: float
    """For any decision other than a meeting."""
    bids: int
    best_bid: str
    """The best bid's grade: `none`, `willing` or `capable`."""
    gap: int
    """By how many grades the best bid leads the second best."""
    risk: float
    """For a step: what deciding alone is expected to cost."""
    confidence: float
    slack: float
    """For a step: the minutes that it can wait before it makes the job late."""


class NextStep(TypedDict, closed=True):
    action: str
    """The whole action, such as `delay 10`."""
    time: Time


class HasEffect(TypedDict, total=False):
    # A question
    channel: str
    text: str
    choices: list[str]
    warns: bool
    """True if, with no answer, Friday will tell the others that its person may be late."""

    # A meeting
    minutes: float
    """The length of a delay."""
    start: Time
    """The start that the delay proposes."""
    arrival: Time
    """When the person says that they will come."""

    # An auction
    willing: bool
    capable: bool | None
    """None leaves it to the capability matcher."""
    winner: str | None

    # A lunch
    dish: str

    # A job
    step: str
    who: str
    """The person who is asked, or who has answered."""
    due: Time
    """The due time that an extension proposes."""

    extra: dict[str, Any]
    """Whatever a new kind of decision needs to record, in JSON's types."""


class Effect(HasEffect, closed=True):
    """What an action did, such as the question that was asked or the dish that was ordered."""


class HasGrounds(TypedDict):
    """Why an action was taken. A person's decision has only `why`."""

    why: str
    options: NotRequired[dict[str, float]]
    """The expected utility of each action."""
    state: NotRequired[LoggedState]
    stake: NotRequired[float]
    """How much more the action is worth, with what follows it, than doing nothing from then on."""
    constraints: NotRequired[list[str]]
    """The constraints that changed the choice."""
    next: NotRequired[NextStep]
    """What Friday will do if nothing changes."""
    strategy: NotRequired[str]
    """For a step: the transfer-of-control strategy that Friday means to follow from now."""
    named: NotRequired[Time]
    """The time of arrival that the person named, if Friday is responding to that."""
    needed: NotRequired[bool]
    """True if Friday is asking, or warning the others, because a needed person is elsewhere at the start."""


class Details(HasGrounds, HasEffect, closed=True):
    """All that a `decision` line says about its action."""


class DecisionLine(Timed, HasAgent, HasSubject, HasGrounds, HasEffect, closed=True):
    event: Literal["decision"]
    decision: str
    """The kind of decision, such as `meeting`."""
    action: str
    """The action's verb, such as `delay`."""
    by: By


class WithdrawnLine(Timed, HasAgent, HasSubject, closed=True):
    """Friday has taken a question back."""

    event: Literal["withdrawn"]
    decision: NotRequired[str]
    """Earlier releases did not log it."""
    step: NotRequired[str]
    who: NotRequired[str]
    """For a step: the person who had the question."""
    why: str


class UndeliveredLine(Timed, HasAgent, HasSubject, closed=True):
    """A question did not reach the person."""

    event: Literal["undelivered"]
    decision: NotRequired[str]
    """The first release did not log it."""
    step: NotRequired[str]
    who: NotRequired[str]
    """For a step: the person who was asked."""
    why: str


class ConflictLine(Timed, HasAgent, HasSubject, closed=True):
    """The person's constraints cannot all be kept."""

    event: Literal["conflict"]
    constraints: list[str]
    """The last of them gives way."""
    why: str


class RefusedLine(Timed, HasSubject, closed=True):
    """A reply, a proposal or a change in the calendar was not acted on. It is a `late_input` if it came too late."""

    event: Literal["refused", "late_input"]
    agent: NotRequired[str]
    """A change in the calendar has none."""
    why: str
    cause: NotRequired[str]
    """The reason alone, without who said what."""
    step: NotRequired[str]
    """The step of a job, if a person's answer about it has reached its member too late."""
    keeper: NotRequired[str]
    """The keeper that turned it down, if Friday had passed it on."""
