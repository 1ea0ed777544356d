"""A meeting: what the calendar booked, and what the team has made of it since."""

from datetime import UTC, datetime
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, AwareDatetime, Field

from team.agent import Line, Record
from team.beats import MINUTE, whole

MOST_DELAYS = 3
"""By Fridays, for one meeting, however many Fridays ask. People may ask for more."""

Importance = Literal["low", "normal", "high"]
By = Literal["agent", "user"]
Stance = Literal["expected", "attending", "absent", "present"]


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


class Booking(Record):
    """A meeting as the calendar has it. The calendar alone writes these facts."""

    id: str
    title: str
    start: Instant
    minutes: int = Field(gt=0, le=1440)
    timezone: Zone
    attendees: tuple[str, ...] = Field(min_length=1)
    essential: tuple[str, ...] = ()
    importance: Importance = "normal"
    patience: int = Field(default=20, ge=0, le=120)
    revision: int = 0
    """Rises each time the meeting is moved or cancelled from outside."""
    cancelled: bool = False

    def about(self) -> Line:
        """The fields that tie a line of the log to this meeting."""
        return {"subject": self.id, "title": self.title}

    def iso(self, time: datetime) -> str:
        return whole(time).astimezone(ZoneInfo(self.timezone)).isoformat()

    def clock(self, time: datetime, seen_at: datetime | None = None) -> str:
        """`12:05`, with the date if it is not that of `seen_at`."""
        local = time.astimezone(ZoneInfo(self.timezone))
        if seen_at and seen_at.astimezone(local.tzinfo).date() != local.date():
            return f"{local:%a} {local.day} {local:%b %H:%M}"
        return f"{local:%H:%M}"


class Delay(Record):
    at: Instant
    start: Instant
    who: str
    by: By


class Said(Record):
    """What the team was told about one attendee."""

    stance: Stance
    by: By


class Meeting(Record):
    """The joint commitment to meet. Its keeper alone writes it; the highest (epoch, version) is the truth."""

    booking: Booking
    keeper: str
    epoch: int
    version: int = 0
    start: Instant
    status: Literal["scheduled", "under_way", "held", "cancelled"] = "scheduled"
    began: Instant | None = None
    delays: tuple[Delay, ...] = ()
    said: dict[str, Said] = {}
    why: str = ""
    """Why it was cancelled."""

    @property
    def over(self) -> bool:
        return self.status in ("held", "cancelled")

    @property
    def closed(self) -> str | None:
        """Why it can no longer be changed, if it cannot."""
        return {
            "under_way": "the meeting had already begun",
            "held": "the meeting was already over",
            "cancelled": "the meeting had already been cancelled",
        }.get(self.status)

    @property
    def delays_by_fridays(self) -> int:
        return sum(delay.by == "agent" for delay in self.delays)

    @property
    def absent(self) -> list[str]:
        return [who for who, said in self.said.items() if said.stance == "absent"]

    @property
    def lacks(self) -> list[str]:
        """The essential people who will not attend. Unless they change their minds, it is off at the start."""
        return [who for who in self.absent if who in self.booking.essential]

    @property
    def outlook(self) -> tuple[int, datetime, str, list[str]]:
        """What matters to an attendee's decisions."""
        return self.booking.revision, self.start, self.status, self.absent

    @property
    def deadline(self) -> datetime:
        return self.start + self.booking.patience * MINUTE

    def end(self, now: datetime) -> datetime:
        """When it ends if it has begun, and otherwise the earliest that it could."""
        return (self.began or (self.start if now <= self.start else whole(now))) + self.booking.minutes * MINUTE

    def supersedes(self, other: "Meeting") -> bool:
        return (self.epoch, self.version) > (other.epoch, other.version)


def speaker(who: str, by: By) -> str:
    return who if by == "user" else f"{who}'s Friday"


def listed(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
