"""Chances, and ranges of them: `0.8`, `80%`, `[0.55, 0.98]`, `55-98%`."""

import re
from decimal import Decimal

from elves.formats.spelling.lists import numbers

_CHANCE = re.compile(r"([-+]?(?:[0-9]{1,9}(?:[.,][0-9]{0,30})?|\.[0-9]{1,30})(?:e[-+]?[0-9]{1,3})?)\s*(%?)", re.I)
_TO = re.compile(r"(?<=[0-9%])\s*(?:[-–—]|\.\.+|to)\s*(?=[0-9.])", re.I)


def read_chance(given: object) -> float:
    found = _CHANCE.fullmatch(given.strip()) if isinstance(given, str) else None
    if not found:
        raise ValueError(f"should be a chance such as 0.8 or 80%, not {str(given)[:40]!r}")
    chance = float(Decimal(found[1].replace(",", ".")) / (100 if found[2] else 1))
    if not 0 <= chance <= 1:
        hint = f"; for a percentage, write {found[1]}%" if 2 < chance <= 100 and not found[2] else ""
        raise ValueError(f"should be from 0 to 1, not {found[0]}{hint}")
    return chance


def read_chances(given: object) -> tuple[float, float]:
    """The ends of a range. One figure is both ends."""
    texts = [given] if isinstance(given, str) else given
    if not isinstance(texts, list) or not all(isinstance(each, str) for each in texts):
        raise ValueError("should be a chance such as 0.8, or a range such as [0.6, 0.9]")
    ends = [end for text in texts for part in _TO.split(text.replace(" %", "%")) for end in numbers(part)]
    if len(ends) not in (1, 2):
        raise ValueError(f"should be one figure, or the two ends of a range, not {len(ends):,} figures")
    if ends[-1].endswith("%") and not ends[0].endswith("%") and len(texts) == 1:  # As in 55-98%.
        ends[0] += "%"
    low, high = read_chance(ends[0]), read_chance(ends[-1])
    if low > high:
        raise ValueError(f"a range begins with its lower end; write [{high:g}, {low:g}]")
    return low, high
