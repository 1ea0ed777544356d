"""A joint commitment, after STEAM: what meetings, auctions and lunches have in common.

A *plan* is posted. The registrar appoints a *keeper*, which requests the commitment of each member. It is
*established* once they have confirmed. Members tell the keeper what they learn, and it passes on what is worth
telling, until the *activity* ends as achieved, unachievable or irrelevant. Every member is told of the end.
"""

from abc import abstractmethod
from datetime import UTC, datetime
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, AwareDatetime, Field

from team.agent import Address, Record
from team.events.common import About
from team.timing import whole
from team.vocabulary import By, Ending


def _in_utc(time: datetime) -> datetime:
    if not 1970 <= time.year < 3000:
        raise ValueError("the year must be from 1970 to 2999")
    return time.astimezone(UTC)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, OSError) as error:
        raise ValueError(f"unknown time zone {name!r}") from error
    return name


Instant = Annotated[AwareDatetime, AfterValidator(_in_utc)]
Zone = Annotated[str, AfterValidator(_known_zone)]


class Plan(Record):
    """An activity as the calendar has it. The calendar alone writes these facts."""

    id: str
    title: str
    start: Instant
    """The start of the meeting or, for a lunch, the restaurant's cut-off."""
    timezone: Zone
    revision: int = 0
    """Rises each time that the calendar moves or cancels the activity."""
    cancelled: bool = False
    message_cost: float = Field(default=1, ge=0, le=1000)
    """What it costs to tell one member one thing."""

    @property
    def subject(self) -> str:
        return self.id

    @property
    @abstractmethod
    def members(self) -> tuple[str, ...]: ...

    def revised(self, newer: Self) -> Self:
        return newer

    def about(self) -> About:
        """The fields that tie a line of the log to this activity."""
        return {"subject": self.subject, "title": self.title}

    def iso(self, time: datetime) -> str:
        return whole(time).astimezone(ZoneInfo(self.timezone)).isoformat()

    def clock(self, time: datetime, seen_at: datetime | None = None, timezone: str | None = None) -> str:
        """`12:05`, with the date if it is not that of `seen_at`. By default it is in the activity's time zone."""
        local = time.astimezone(ZoneInfo(timezone or self.timezone))
        if seen_at and seen_at.astimezone(local.tzinfo).date() != local.date():
            return f"{local:%a} {local.day} {local:%b %H:%M}"
        return f"{local:%H:%M}"


class Activity(Record):
    """What the team has made of a plan. Its keeper alone writes it; the highest (epoch, version) is the truth."""

    keeper: str
    epoch: int
    version: int = 0
    established: bool = False
    ending: Ending | None = None
    why: str = ""
    """Why the activity was not achieved, in words for people."""

    @property
    @abstractmethod
    def plan(self) -> Plan: ...

    @property
    def over(self) -> bool:
        return self.ending is not None

    @property
    def closed(self) -> str | None:
        """Why the activity can no longer be changed, or None if it still can."""
        return "it was already over" if self.over else None

    @property
    def observers(self) -> tuple[Address, ...]:
        """The agents, other than its members, that must be told how the activity ended."""
        return ()

    @property
    def holder(self) -> str | None:
        """The person whom the activity left with a role, which they may still give up."""
        return None

    @property
    def outlook(self) -> tuple[object, ...]:
        """The facts on which a member's decisions depend. By default, any new version may matter."""
        return self.epoch, self.version

    def supersedes(self, other: "Activity") -> bool:
        return (self.epoch, self.version) > (other.epoch, other.version)


def speaker(who: str, by: By) -> str:
    return who if by == "user" else f"{who}'s Friday"


def listed(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
