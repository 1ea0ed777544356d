"""What meetings, auctions, lunches and jobs have in common: a joint commitment, as in the STEAM teamwork model.

The calendar posts a *plan*. The registrar appoints a *keeper*, which asks each member to commit. The commitment is
*established* once the members have confirmed. Members then send the keeper what they learn, and the keeper passes on
the news that is worth a message. The *activity* ends as achieved, unachievable or irrelevant, and every member is told.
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
    """An activity as it appears in the calendar. Only the calendar changes these fields."""

    id: str
    title: str
    start: Instant
    """The start of the meeting or, for a lunch, the restaurant's cut-off."""
    timezone: Zone
    revision: int = 0
    """Rises each time that the calendar moves or cancels the activity."""
    cancelled: bool = False
    message_cost: float = Field(default=1, ge=0, le=1000)
    """The cost of sending one update to one member."""

    @property
    def subject(self) -> str:
        return self.id

    @property
    @abstractmethod
    def members(self) -> tuple[str, ...]: ...

    def revised(self, newer: Self) -> Self:
        return newer

    def about(self) -> About:
        """The fields that identify this activity in a log line."""
        return {"subject": self.subject, "title": self.title}

    def iso(self, time: datetime) -> str:
        return whole(time).astimezone(ZoneInfo(self.timezone)).isoformat()

    def clock(self, time: datetime, seen_at: datetime | None = None, timezone: str | None = None) -> str:
        """Format a time as `12:05`, adding the date if it is on a different day from `seen_at`.

        The time zone defaults to the activity's.
        """
        local = time.astimezone(ZoneInfo(timezone or self.timezone))
        if seen_at and seen_at.astimezone(local.tzinfo).date() != local.date():
            return f"{local:%a} {local.day} {local:%b %H:%M}"
        return f"{local.hour:02}:{local.minute:02}"


class Activity(Record):
    """The current state of a plan. Only the keeper changes it, and the copy with the highest (epoch, version) wins."""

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
        """The person who won a role through this activity, if any. They may still give the role up."""
        return None

    @property
    def outlook(self) -> tuple[object, ...]:
        """The facts that a member's decisions depend on. A Friday reconsiders its decisions when these change.

        By default, every new version counts as a change.
        """
        return self.epoch, self.version

    def supersedes(self, other: "Activity") -> bool:
        return (self.epoch, self.version) > (other.epoch, other.version)


def speaker(who: str, by: By) -> str:
    return who if by == "user" else f"{who}'s Friday"


def listed(names: list[str], conjunction: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {conjunction} {names[-1]}"


def to_the_minute(minutes: float) -> str:
    """Such as `95 min` or `9 h 50 min`."""
    hours, rest = divmod(round(minutes), 60)
    if hours < 2:
        return f"{round(minutes)} min"
    return f"{hours} h {rest} min" if rest else f"{hours} h"
