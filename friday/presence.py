"""What a person's devices tell Friday of whether they are at a meeting: seen there, presumed to be, or missing.

Few sensors can tell who is in a meeting. So under the term `presume_presence` a person is presumed to be there, unless
something says otherwise. Real and simulated people's devices both use this.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from friday.messages import Located, Location, UserReply
from team.agent import Message
from team.meeting import Meeting
from team.timing import MINUTE, RUN_UP, SECOND

JUST_BEFORE = 10 * SECOND
EARLY = 5 * MINUTE
"""From this long before a meeting, being in a call counts as attending, and teammates may say that they are waiting."""
ASK_AGAIN_AFTER = 3 * MINUTE
"""After a person has answered, a teammate's waiting makes their Friday ask again no sooner than this."""
REMEMBERED = timedelta(days=2)

Arrivals = dict[str, tuple[datetime, datetime | None]]
"""For each occurrence: when the person last replied about it, and when they will be there (None if never)."""


class CallSensed(Message, kind="call"):
    """A sensor to a real person's devices: whether the person is in a call."""

    in_call: bool | None
    """None if the sensor is unavailable."""


class WaitedFor(Message, kind="waited_for"):
    """A teammate has pressed "We are waiting"."""

    subject: str
    by: str


def why_not_waiting(now: datetime, meeting: Meeting | None, who: str, awaited: str) -> str | None:
    """Why `who` may not say that the meeting is waiting for `awaited`, or None if they may.

    The reason never reveals where `awaited` is.
    """
    if not meeting or meeting.called_off or awaited == who or awaited not in meeting.booking.attendees:
        return "You can wait only for someone else in a meeting of yours, whose Friday is switched on."
    if not meeting.start - EARLY <= now < meeting.deadline:
        return (
            f"You can say so from {EARLY // MINUTE} min before the start until {meeting.booking.patience} min after it."
        )
    return None


@dataclass
class Signs:
    """Signs of attendance other than the person's location and replies. Each dict is keyed by occurrence id."""

    in_call: bool | None = None
    joined: dict[str, datetime] = field(default_factory=dict)
    """When the person was seen to join the meeting's call."""
    settled: dict[str, datetime] = field(default_factory=dict)
    """The start at which the person counted as present. Leaving after that does not make them late."""
    missed: dict[str, tuple[datetime, str]] = field(default_factory=dict)
    """When a teammate said that the meeting is waiting for the person, and which teammate."""

    def forget(self, occurrence: str) -> None:
        for known in (self.joined, self.settled, self.missed):
            known.pop(occurrence, None)

    def join(self, now: datetime, occurrence: str) -> None:
        self.missed.pop(occurrence, None)
        self.joined[occurrence] = now

    def tidy(self, now: datetime) -> None:
        times = {**self.joined, **self.settled, **{key: at for key, (at, _) in self.missed.items()}}
        for occurrence in [key for key, at in times.items() if now > at + REMEMBERED]:
            self.forget(occurrence)


@dataclass(frozen=True)
class Presence:
    who: str
    place: Location
    regions: Collection[str]
    """The places that the person's sensors can tell apart."""
    arrivals: Arrivals
    signs: Signs
    occurrence_of: Callable[[str], str] = str
    """Maps a booking's id to its occurrence id, which stays the same when the meeting is rebooked."""

    def expect(self, now: datetime, meeting: Meeting, said: UserReply) -> None:
        """Record when the person's reply says that they will be there, and discard earlier signs and presumptions.

        The exception is an `undo` from someone who has joined the call: they still count as having joined.
        """
        occurrence = self.occurrence_of(meeting.booking.id)
        punctual_start = meeting.punctual_start(self.who, now)
        there_at = {
            "attending": max(punctual_start, now),
            "arriving": said.arrival(now, punctual_start),
            "delay": meeting.start + said.minutes * MINUTE,
            "undo": max(meeting.without_delays_by(self.who)[0], now),
        }
        if meeting.booking.organizer and not meeting.verdict(self.who, "order", None).is_refusal:
            there_at["cancel"] = max(meeting.start, now)  # It may yet be held, and they have not declined.
        for old in [key for key, (replied_at, _) in self.arrivals.items() if now >= replied_at + REMEMBERED]:
            del self.arrivals[old]
        self.arrivals[occurrence] = now, there_at.get(said.says)
        if said.says != "undo" or occurrence not in self.signs.joined:
            self.signs.forget(occurrence)

    def be_missed(self, now: datetime, waited_for: WaitedFor) -> None:
        """A teammate is waiting. Mark the person as missing, unless they have declined, just replied or are not due."""
        occurrence = self.occurrence_of(waited_for.subject)
        replied_at, there_at = self.arrivals.get(occurrence, (None, now))
        has_said_enough = replied_at and (not there_at or now < max(there_at, replied_at) + ASK_AGAIN_AFTER)
        if occurrence not in self.signs.missed and not has_said_enough:
            self.signs.forget(occurrence)
            self.signs.missed[occurrence] = now, waited_for.by

    def locate(self, now: datetime, agenda: Iterable[Meeting]) -> tuple[Located, datetime | None]:
        """The location to report to Friday, and the next time at which it may change with no new input."""
        signs = self.signs
        ahead = (each for each in agenda if now <= each.end(each.start) and not each.called_off)
        unfinished = {self.occurrence_of(each.booking.id): each for each in ahead}
        missed = tuple(each.booking.id for key, each in unfinished.items() if key in signs.missed)
        is_seen = self.place == "room"
        is_presumed = False
        changes: list[datetime] = []
        for key, meeting in unfinished.items():
            if key in signs.missed or not meeting.booking.presumes_presence:
                continue
            if meeting.booking.online and signs.in_call and now >= meeting.start - EARLY:
                signs.joined.setdefault(key, now)
            since = self._presumed_from(key, meeting)
            is_there = key in signs.joined or (since is not None and since <= now)
            if (is_there or self.place == "room") and now >= meeting.start:
                signs.settled[key] = meeting.start
            is_seen |= key in signs.joined
            is_presumed |= is_there
            changes += filter(None, (since, meeting.start - EARLY, meeting.start))
        location = "room" if is_seen or is_presumed else self.place
        located = Located(location=location, presumed=is_presumed and not is_seen, missed=missed)
        return located, min((each for each in changes if each > now), default=None)

    def _presumed_from(self, key: str, meeting: Meeting) -> datetime | None:
        """From when the person is presumed to be at the meeting, or None if they are not."""
        if self.signs.settled.get(key) == meeting.start:
            return meeting.start
        if key in self.arrivals:
            _, there_at = self.arrivals[key]
            return there_at - JUST_BEFORE if there_at else None
        if self.who in meeting.absent and self.place not in ("office", "department"):
            return None
        if not meeting.booking.expects_in_a_room(self.who):
            return None if meeting.booking.online and self.signs.in_call is False else meeting.start - JUST_BEFORE
        if self.place in ("office", "department") and "room" not in self.regions:
            return meeting.start - RUN_UP - JUST_BEFORE
        return meeting.start - JUST_BEFORE if self.place == "unknown" else None
