"""What the calendar, the registrar, the keepers and the other Fridays tell each other.

These carry conclusions ("start at 12:05") and never the evidence for them.
"""

from typing import Annotated, Any, Literal

from pydantic import Field

from team.activity import Instant
from team.agent import Message
from team.auction import Auction, Bid, Call
from team.authority import Grounds
from team.job import Job, JobPlan, Queue, StepRun
from team.lunch import Lunch, LunchPlan
from team.meeting import Booking, Holding, KnockOn, Meeting, Stance
from team.vocabulary import By

AnyPlan = Annotated[Booking | Call | LunchPlan | JobPlan, Field(discriminator="kind")]
AnyActivity = Annotated[Meeting | Auction | Lunch | Job, Field(discriminator="kind")]

Proposed = (
    Literal[
        "confirm", "delay", "undo", "cancel", "start_without", "knock_on", "role", "bid", "assign", "close", "order"
    ]
    | Stance
    | Literal["progress", "queue"]
    | Literal["allow", "refuse", "unreached", "restore", "reinstate"]
)


class Post(Message, kind="post"):
    """Calendar to registrar: a plan is new or, at a higher revision, moved or cancelled."""

    plan: AnyPlan
    keeper: str
    """The first choice of keeper. If that Friday is down, the members are tried in their order."""


class Outage(Message, kind="outage"):
    """Watch or presence to registrar: a Friday seems to be down, or is back."""

    who: str
    down: bool


class Appointment(Message, kind="appointment"):
    """Registrar to Friday: you are now the keeper of this plan."""

    plan: AnyPlan
    epoch: int
    down: tuple[str, ...] = ()
    """Members from whom no confirmation is to be expected."""
    replaces: str | None = None


class Revision(Message, kind="revision"):
    """Registrar to keeper: the calendar has changed the plan."""

    plan: AnyPlan


class Dismissal(Message, kind="dismissal"):
    """Registrar to a keeper that seemed dead: another has taken over."""

    subject: str


class Update(Message, kind="update"):
    """Keeper to members: how the activity now stands. The last update comes from the registrar."""

    activity: AnyActivity


class Proposal(Message, kind="proposal"):
    """Member to keeper: a request to change an activity. `epoch` and `revision` identify the keeper and the plan."""

    subject: str
    """The plan's `id`. In an auction's later rounds, `#` and the round follow it."""
    epoch: int
    """The activity's `epoch`, from the newest update."""
    revision: int
    """The plan's `revision`, from the newest update."""
    by: By
    """Whether the Friday decided on its own (`agent`), or its person did (`user`)."""
    action: Proposed
    """`confirm` commits the member. `present` says that its person is in the room. docs/topics.md has the rest."""
    start: Instant | None = None
    """For a delay: the new start. This is a time and not a length, so two simultaneous delays merge into the later."""
    grounds: Grounds = "none"
    """For a delay or a cancellation that a Friday decided on its own: what it had heard from its person."""
    knock_on: KnockOn | None = None
    arrival: Instant | None = None
    """With `attending`: the time that the person named, if they did."""
    said_at: Instant | None = None
    """For a stance that the person gave themselves, or for an organizer's undo: when they said it."""
    was_awaited: bool = False
    """For a stance that the person gave themselves: whether a teammate had pressed "We are waiting"."""
    bid: Bid | None = None
    choice: str | None = None
    """Whom to assign, which dish to order, or which request the organizer was asked about."""
    holding: Holding | None = None
    run: StepRun | None = None
    """For `progress`: how far one of the member's steps has got."""
    queue: Queue | None = None
    """For `queue`: the questions that the member's person has waiting."""


class Refusal(Message, kind="refusal"):
    """Keeper to member: a proposal came too late, or would break a rule."""

    proposal: Proposal
    why: str
    late: bool = True


class Settle(Message, kind="settle"):
    """Keeper to registrar: the activity has ended, with this outcome."""

    activity: AnyActivity
    outcome: dict[str, Any]
    """The fields of the `outcome` log line that only the keeper knows. The registrar logs them without validation."""


class Vacancy(Message, kind="vacancy"):
    """Winner, leader or calendar to registrar: the winner of this round of an auction has dropped out."""

    id: str
    round: int
