"""Tracks where a person is, from sensor reports that can be late, out of order or wrong."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from friday.messages import Location
from team.activity import Instant
from team.agent import Message

SELF_REPORT_LASTS = timedelta(hours=12)
NEAREST_FIRST: tuple[Location, ...] = "room", "office", "department", "out_of_town", "away"
"""Regions may be nested. A person who is inside several is taken to be at the earliest one in this list."""


class Fix(Message, kind="fix"):
    """Sensors to device: at this time the person was, or was not, in each of these regions. It has no coordinates."""

    at: Instant
    inside: dict[str, bool]
    confirmed: Instant | None = None
    """A later time at which the sensor said that this was still so."""


@dataclass(frozen=True)
class TrackerSettings:
    regions: dict[str, str] = field(default_factory=dict)
    settle: timedelta = timedelta(0)
    stale_after: timedelta = timedelta(0)


@dataclass
class LocationTracker:
    regions: dict[str, tuple[datetime, bool]] = field(default_factory=dict)
    """For each region, the report with the latest timestamp, whatever the order in which the reports arrived."""
    confirmed: dict[str, datetime] = field(default_factory=dict)
    """For each region, when a sensor last said that an old report still held."""
    said: tuple[datetime, Location] | None = None
    """When the person last said where they are, and where."""
    place: Location = "unknown"
    moving: tuple[datetime, Location] | None = None
    """A new place that the sensors report but that has not yet settled, and since when they have reported it."""

    def record(self, fix: Fix) -> None:
        for region, inside in fix.inside.items():
            self.regions[region] = max(self.regions.get(region, (fix.at, inside)), (fix.at, inside))
            if fix.confirmed and self.regions[region][1] == inside:
                self.confirmed[region] = max(self.confirmed.get(region, fix.confirmed), fix.confirmed)

    def update(self, now: datetime, settings: TrackerSettings) -> datetime | None:
        """Update `place`, and return when it may next change if no more reports come."""
        known = {name: each for name, each in self.regions.items() if name in settings.regions}
        heard = {name: (max(at, self.confirmed.get(name, at)), inside) for name, (at, inside) in known.items()}
        fresh = {name: (at, inside) for name, (at, inside) in heard.items() if now < at + settings.stale_after}
        if self.said:
            said_at, said_place = self.said
            is_newest = all(at <= said_at for at, _ in known.values())
            if is_newest and now < said_at + SELF_REPORT_LASTS:
                self._settle(said_place)
                return said_at + SELF_REPORT_LASTS
        if not fresh:
            self._settle("unknown")
            return None

        places = {settings.regions[name] for name, (_, inside) in fresh.items() if inside}
        seen: Location = next((each for each in NEAREST_FIRST if each in places), "away")
        since = self.moving[0] if self.moving and self.moving[1] == seen else now
        if seen == self.place or now >= since + settings.settle:
            self._settle(seen)
            return min(at for at, _ in fresh.values()) + settings.stale_after
        self.moving = since, seen
        return since + settings.settle

    def _settle(self, place: Location) -> None:
        self.place = place
        self.moving = None
