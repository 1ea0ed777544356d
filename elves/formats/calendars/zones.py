"""Resolves each TZID in a calendar to a time zone.

icalendar is not used for this. It would treat an unknown zone as floating time, reuse one calendar's custom zones in
the next, and refuse a whole file for a fault in a zone that needs no definition.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from io import StringIO
from zoneinfo import ZoneInfo, available_timezones

from dateutil.tz import tzical
from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

from elves.formats.calendars.blocks import Block
from elves.formats.calendars.model import BadEventError

_OFFSET_AND_PLACES = re.compile(r"\(?(?:UTC|GMT) ?(?:([+-])(\d\d?)[:.]?(\d\d)?)?\)?(.*)", re.IGNORECASE)
_OTHER_NAMES = {
    "abu dhabi": "Asia/Dubai",
    "brasilia": "America/Sao_Paulo",
    "coordinated universal time": "UTC",
    "indiana": "America/Indiana/Indianapolis",
    "pretoria": "Africa/Johannesburg",
    "tzone://microsoft/utc": "UTC",
    "west central africa": "Africa/Lagos",
    "z": "UTC",
}


class Zones:
    def __init__(self, definitions: list[Block]) -> None:
        self._definitions = {_plain(each.value("TZID")): each for each in definitions}
        self._found: dict[str, tzinfo | None] = {}

    def __getitem__(self, tzid: str) -> tzinfo:
        """Raises BadEventError for an unknown zone, rather than guess."""
        name = _plain(tzid)
        if name not in self._found:
            self._found[name] = _by_name(name) or self._defined(name) or _by_description(name)
        if zone := self._found[name]:
            return zone
        raise BadEventError(f"its time zone, {tzid[:80]!r}, is unknown")

    def _defined(self, name: str) -> tzinfo | None:
        if definition := self._definitions.get(name):
            lines = [re.sub(r";.*:", ":", line) if key != "RRULE" else line for key, line in definition.lines]
            lines = [line for line in lines if not line.upper().startswith("TZID")]
            if not re.search("FREQ=(?!YEARLY)", "".join(lines), re.IGNORECASE):
                with suppress(ValueError, IndexError):
                    return tzical(StringIO("\n".join(["BEGIN:VTIMEZONE", "TZID:own", *lines, "END:VTIMEZONE"]))).get()
        return None


def _plain(tzid: str) -> str:
    return tzid.strip().strip('"').casefold()


def _by_name(name: str) -> tzinfo | None:
    """A Windows name, or an IANA name, which may come after a vendor's prefix."""
    parts = name.replace(" ", "_").split("/")
    tails = (_iana().get("/".join(parts[start:])) for start in range(len(parts) - 1))
    found = _windows().get(name) or next(filter(None, tails), None)
    return ZoneInfo(found) if found else None


def _by_description(name: str) -> tzinfo | None:
    """The zone in a description such as `(UTC+01:00) Amsterdam, Berlin`.

    The offset says nothing of summer time, so it serves only to check the place.
    """
    with_offset = _OFFSET_AND_PLACES.fullmatch(name)
    sign, hours, minutes, places = with_offset.groups() if with_offset else (None, None, None, name)
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    if sign == "-":
        offset = -offset
    if with_offset and not places.strip():
        return timezone(offset)
    for zone in map(ZoneInfo, filter(None, _candidate_zones(places))):
        offsets = {zone.utcoffset(datetime(year, month, 1)) for year in (2005, 2015, 2025) for month in (1, 7)}
        if not with_offset or offset in offsets:
            return zone
    return None


def _candidate_zones(places: str) -> Iterator[str | None]:
    for place in map(str.strip, re.split(r"[,;]| / | - |: ", places)):
        bare, _, country = map(str.strip, place.partition("("))
        if bare.endswith(" time"):
            windows = f"{bare.removesuffix(' time').removesuffix(' daylight')} standard time"
            yield _windows().get(f"{windows} ({country}") or _windows().get(windows)
        yield _OTHER_NAMES.get(bare) or _cities().get(bare.replace(" ", "_"))
        yield _windows().get(f"{bare} standard time")


@cache
def _iana() -> dict[str, str]:
    return {zone.casefold(): zone for zone in sorted(available_timezones() - {"localtime"})}


@cache
def _cities() -> dict[str, str]:
    """Zones by city. `EST` and `MST` are left out: they have no summer time, which most who write them expect."""
    return {name.rpartition("/")[2]: zone for name, zone in _iana().items() if name not in ("est", "mst")}


@cache
def _windows() -> dict[str, str]:
    return {name.casefold(): zone for name, zone in WINDOWS_TO_OLSON.items()}
