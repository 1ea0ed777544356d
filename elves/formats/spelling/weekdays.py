"""Days of the week: `mon`, `Tuesdays`, `mon-fri`, `weekends`."""

import re
from typing import Any

from elves.formats.spelling.lists import by_words

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_SPELLINGS = {"tues": 1, "weds": 2, "thur": 3, "thurs": 3} | {
    spelling: number for number, name in enumerate(WEEKDAYS) for spelling in (name, f"{name}s", name[:3], name[:2])
}
_SEVERAL = {
    **dict.fromkeys(("weekday", "weekdays", "workdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
    **dict.fromkeys(("daily", "day"), "mon-sun"),
}
_UP_TO = re.compile(r"\s*(?:[-–—]|\.\.+|\s(?:to|through|thru|till|until)\s)\s*")


def read_weekdays(given: Any) -> list[int]:
    """Monday is 0."""
    items = given if isinstance(given, list) else [given]
    if not all(isinstance(item, str) for item in items):
        raise ValueError("should be days of the week, such as [mon, thu] or mon-fri")
    days = set()
    for part in (part for item in items for part in by_words(item)):
        for word in _UP_TO.sub("-", part.lower()).split():
            if word not in ("every", "on", "from"):
                days.update(_days_of(_SEVERAL.get(word, word)))
    if items and not days:
        raise ValueError("names no day of the week")
    return sorted(days)


def _days_of(word: str) -> list[int]:
    ends = [_SPELLINGS.get(each.rstrip(".")) for each in word.split("-")]
    match ends:
        case [int(day)]:
            return [day]
        case [int(first), int(last)]:
            return [(first + step) % 7 for step in range((last - first) % 7 + 1)]
        case [_, _, _, *_] if None not in ends:
            raise ValueError(f"{word[:40]!r} could be a range or a list; put commas between single days")
    raise ValueError(f"{word[:40]!r} is not a day of the week, such as mon, or a range, such as mon-fri")
