"""Where a person is, from reports that come late, out of order, and sometimes wrong."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from friday.messages import Location
from team.activity import Instant
from team.agent import Message

OWN_WORD_LASTS = timedelta(hours=12)
NEAREST_FIRST: tuple[Location, ...] = "room", "office", "department", "out_of_town", "away"
"""Regions may lie inside each other."""


class Fix(Message, kind="fix"):
    """Sensors to device: at this time the person was, or was not, in each of these regions. It has no coordinates."""

    at: Instant
    inside: dict[str, bool]


@dataclass(frozen=True)
class Damping:
    regions: dict[str, str] = field(default_factory=dict)
    settle: timedelta = timedelta(0)
    stale_after: timedelta = timedelta(0)


@dataclass
class LocationTracker:
    regions: dict[str, tuple[datetime, bool]] = field(default_factory=dict)
    """The newest report of each. That is the same in whatever order they come."""
    said: tuple[datetime, Location] | None = None
    place: Location = "unknown"
    moving: tuple[datetime, Location] | None = None
    """Since when the sensors have been saying something else."""

    def note(self, fix: Fix) -> None:
        for region, inside in fix.inside.items():
            self.regions[region] = max(self.regions.get(region, (fix.at, inside)), (fix.at, inside))

    def update(self, now: datetime, damping: Damping) -> datetime | None:
        """Returns when the place may next change, if nothing more is heard."""
        known = {name: each for name, each in self.regions.items() if name in damping.regions}
        fresh = {name: (at, inside) for name, (at, inside) in known.items() if now < at + damping.stale_after}
        if self.said and all(at <= self.said[0] for at, _ in known.values()) and now < self.said[0] + OWN_WORD_LASTS:
            self.place, self.moving = self.said[1], None
            return self.said[0] + OWN_WORD_LASTS
        if not fresh:
            self.place, self.moving = "unknown", None
            return None

        places = {damping.regions[name] for name, (_, inside) in fresh.items() if inside}
        seen: Location = next((each for each in NEAREST_FIRST if each in places), "away")
        since = self.moving[0] if self.moving and self.moving[1] == seen else now
        if seen == self.place or now >= since + damping.settle:
            self.place, self.moving = seen, None
            return min(at for at, _ in fresh.values()) + damping.stale_after
        self.moving = since, seen
        return since + damping.settle
