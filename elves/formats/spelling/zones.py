"""Time zones."""

import os
import re
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

from elves.errors import suggestion

_OFFSET = re.compile(r"\(?(?:etc/)?(?:gmt|utc)?\s*([-+−])\s*(\d\d?)(?:[:.]?([03]0|45))?(?:\).*)?", re.IGNORECASE)
_ABBREVIATIONS = {
    **dict.fromkeys(("et", "est", "edt", "eastern"), "America/New_York"),
    **dict.fromkeys(("ct", "cdt", "central"), "America/Chicago"),
    **dict.fromkeys(("mt", "mst", "mdt", "mountain"), "America/Denver"),
    **dict.fromkeys(("pt", "pst", "pdt", "pacific"), "America/Los_Angeles"),
    **dict.fromkeys(("gmt", "bst"), "Europe/London"),
    "cest": "Europe/Paris",
    "eest": "Europe/Athens",
    "jst": "Asia/Tokyo",
    "aest": "Australia/Sydney",
}
_EXAMPLES = (
    "Pacific/Honolulu America/Anchorage America/Los_Angeles America/Denver America/Phoenix America/Chicago "
    "America/Mexico_City America/New_York America/Bogota America/Halifax America/Caracas America/St_Johns "
    "America/Sao_Paulo Atlantic/Azores Europe/London Africa/Accra Europe/Paris Africa/Lagos Europe/Athens "
    "Africa/Johannesburg Europe/Istanbul Africa/Nairobi Asia/Tehran Asia/Dubai Asia/Karachi Asia/Kolkata "
    "Asia/Kathmandu Asia/Dhaka Asia/Bangkok Asia/Shanghai Asia/Singapore Asia/Tokyo Australia/Adelaide "
    "Australia/Sydney Australia/Brisbane Pacific/Auckland"
)


def read_zone(text: object) -> str:
    name = str(text).strip()
    if found := _zones().get(name.replace(" ", "_").casefold()):
        return found
    if offset := _OFFSET.fullmatch(name[:200]):
        east = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) * (1 if offset[1] == "+" else -1)
        cause = f"{name[:60]!r} is an offset, which says nothing of summer time"
        raise ValueError(f"{cause}; name a place, such as {_places_at(east)}")
    places = [zone for zone in _zones().values() if not zone.startswith("Etc/")]
    by_city = {zone.rpartition("/")[2].casefold(): zone for zone in places} | _ABBREVIATIONS
    city = by_city.get(name.replace(" ", "_").rpartition("/")[2].casefold())
    hint = f"; did you mean {city!r}?" if city else suggestion(name, places, cutoff=0.75)
    raise ValueError(f"unknown time zone {name[:60]!r}" + (hint or "; use a name such as 'Europe/Paris'"))


def note_on_zone(zone: str) -> str | None:
    """A warning about a zone that is valid, but that most who write it mean otherwise."""
    if meant := _ABBREVIATIONS.get(zone.casefold().removeprefix("etc/")):
        return f"the zone {zone} has no summer time; for a clock that has, write {meant}"
    if (offset := _OFFSET.fullmatch(zone)) and (hours := int(offset[2])):
        side = "behind" if offset[1] == "+" else "ahead of"
        meant = _places_at(timedelta(hours=int(offset[1] + offset[2])))
        return (
            f"the zone {zone} is {hours} h {side} UTC, and has no summer time; for UTC{offset[1]}{hours}, write {meant}"
        )
    return None


def local_zone() -> str:
    """This machine's time zone, or UTC if it does not say."""
    name = os.environ.get("TZ", "").lstrip(":") or str(Path("/etc/localtime").resolve())
    return _zones().get(name.rpartition("zoneinfo/")[2].casefold(), "UTC")


def _places_at(offset: timedelta) -> str:
    def in_winter(zone: str) -> timedelta:
        return min(ZoneInfo(zone).utcoffset(datetime(2026, month, 1)) or timedelta(0) for month in (1, 7))

    return " or ".join([zone for zone in _EXAMPLES.split() if in_winter(zone) == offset] or ["Europe/Paris"])


@cache
def _zones() -> dict[str, str]:
    return {zone.casefold(): zone for zone in sorted(available_timezones() - {"localtime"})}
