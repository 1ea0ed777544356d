"""What a person's devices and their Friday tell each other. None of it is seen by the team."""

from typing import Literal

from pydantic import Field

from friday.settings import Settings
from team.agent import Message
from team.meeting import Instant, Meeting

Location = Literal["room", "office", "department", "away", "out_of_town", "unknown"]
Channel = Literal["desk", "phone"]
Says = Literal["attending", "not_attending", "delay", "cancel", "arriving"]


class Preferences(Message, kind="preferences"):
    settings: Settings
    constraints: tuple[str, ...] = ()


class Located(Message, kind="location"):
    location: Location
    subject: str | None = None
    """Which meeting's room it is, if the device can tell."""


class Word(Message, kind="word"):
    """What the person says about a meeting, asked or not.

    `arriving` is information, on which Friday does what is best. The others are instructions.
    """

    subject: str
    says: Says
    minutes: float = Field(default=0, ge=0, le=1440)
    """For `delay`, its length. For `arriving`, how long from now."""


class Question(Message, kind="question"):
    """Will you be there? A newer question about a meeting replaces the older."""

    subject: str
    channel: Channel
    text: str
    until: Instant | None
    """When Friday will next act alone, if nothing changes."""


class Undelivered(Message, kind="undelivered"):
    subject: str


class Withdrawal(Message, kind="withdrawal"):
    subject: str


class Notice(Message, kind="notice"):
    subject: str
    text: str
    meeting: Meeting | None = None
