"""What a person's devices and their Friday tell each other. None of it is seen by the team."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from friday.settings import Settings
from team.activity import Instant
from team.agent import Message, Record, stored_as
from team.meeting import Meeting

Location = Literal["room", "office", "department", "away", "out_of_town", "unknown"]
Channel = Literal["desk", "phone"]
Decision = Literal["meeting", "closing", "volunteering", "lunch"]

AboutMeeting = Literal["attending", "not_attending", "delay", "cancel", "arriving"]
AboutAuction = Literal["bid", "withdraw", "assign", "close"]
AboutLunch = Literal["order", "skip"]
Says = Literal[AboutMeeting, AboutAuction, AboutLunch]

DECISION_OF = {
    **dict.fromkeys(get_args(AboutMeeting), "meeting"),
    **dict.fromkeys(("assign", "close"), "closing"),
    **dict.fromkeys(("bid", "withdraw"), "volunteering"),
    **dict.fromkeys(get_args(AboutLunch), "lunch"),
}
"""Which decision each thing that a person can say is about."""


class Taste(Record):
    ratings: dict[str, Annotated[float, Field(ge=1, le=5)]] = Field(default_factory=dict)
    avoids: tuple[str, ...] = ()
    budget: float | None = Field(default=None, ge=0)


PolicyName = Literal["mdp", "alone", "wait", "timeout", "tree", "none", "clairvoyant"]


class PolicyChoice(Record):
    """How a Friday decides. Anything but `mdp` is there to be compared with it."""

    policy: PolicyName = "mdp"
    ask_before: int = Field(default=5, ge=-30, le=30)
    """For a fixed rule: how many minutes before a meeting it asks,"""
    wait: int = Field(default=5, ge=0, le=60)
    """and how many it gives the person."""

    @property
    def acts_once(self) -> bool:
        return self.policy in ("wait", "timeout", "tree")


class Advice(Message, kind="advice"):
    """The oracle to a clairvoyant Friday."""

    subject: str
    action: str = Field(pattern=r"^(ask|cancel|not_attending|delay [0-9.]{1,12})$")
    channel: Channel = "desk"
    why: str
    options: dict[str, float]


class Preferences(Message, kind="preferences"):
    settings: Settings
    constraints: tuple[str, ...] = ()
    taste: Taste = Taste()
    policy_choice: Annotated[PolicyChoice, stored_as("conduct")] = PolicyChoice()


class Located(Message, kind="location"):
    location: Location
    subject: str | None = None
    """Which meeting's room it is, if the device can tell."""
    presumed: bool = False
    """No sensor says so. The person is taken to be at a meeting, for want of any sign that they are not."""


class UserReply(Message, kind="word"):
    """What the person says about something, asked or not.

    `arriving` is information, on which Friday does what is best. The others are instructions.
    """

    subject: str
    says: Says
    minutes: float = Field(default=0, ge=0, le=1440)
    """For `delay`, its length. For `arriving`, how long from now."""
    willing: bool = False
    capable: bool | None = None
    choice: str | None = Field(default=None, max_length=200)
    """Whom to `assign`, or what to `order`."""


class Question(Message, kind="question"):
    """A newer question about the same decision replaces the older."""

    subject: str
    decision: Decision = "meeting"
    channel: Channel
    text: str
    choices: tuple[str, ...] = ()
    """The willing bidders, or the dishes that suit, best first."""
    until: Instant | None
    """When Friday will next act alone, if nothing changes."""
    urgency: float = 0
    """What is at stake for each minute that is left. A device shows the most urgent first."""


class Undelivered(Message, kind="undelivered"):
    subject: str
    decision: Decision = "meeting"


class Withdrawal(Message, kind="withdrawal"):
    subject: str
    decision: Decision = "meeting"


class Notice(Message, kind="notice"):
    subject: str
    text: str
    meeting: Meeting | None = None


class Power(Message, kind="power"):
    """The watch to a Friday: it goes down or comes back or, if it is a guest's, leaves or joins."""

    on: bool
    host: str | None = None
    """A guest's."""
    quiet: bool = False
