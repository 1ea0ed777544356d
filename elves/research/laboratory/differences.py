"""Where two runs of the same lives differ, in what was decided for each person about each subject."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from team.events import Line
from team.events.decisions import DecisionLine

MOST_SHOWN = 100
_WHAT_WAS_DONE = "time", "action", "by", "minutes", "channel", "willing", "dish", "winner", "step", "who"
_SHOWN = *_WHAT_WAS_DONE, "why", "agent", "title"


def differences(before: list[str], after: list[str]) -> dict[str, Any]:
    """Compare two logs course by course. A course is all that was decided for one person about one subject, or step.

    Returns how many courses there are, how many differ, and the first of those that do.
    """
    was = _courses(before)
    now = _courses(after)
    keys = was.keys() | now.keys()
    differing = [(was[key], now[key]) for key in sorted(keys) if _deeds(was[key]) != _deeds(now[key])]
    differing.sort(key=lambda pair: min(datetime.fromisoformat(each[0]["time"]) for each in pair if each))
    shown = [{"before": _shown(one), "after": _shown(other)} for one, other in differing[:MOST_SHOWN]]
    return {"compared": len(keys), "count": len(differing), "first": shown}


def _courses(log: list[str]) -> dict[tuple[str, str, str], list[DecisionLine]]:
    """Every decision but the waits, by subject, person and step."""
    courses = defaultdict(list)
    lines: Iterator[Line] = map(json.loads, log)
    for line in lines:
        if line["event"] == "decision" and line["action"] != "wait":
            courses[line["subject"], line["agent"], line.get("step", "")].append(line)
    return courses


def _shown(course: list[DecisionLine]) -> list[dict[str, object]]:
    lines: list[Mapping[str, object]] = list(course)
    return [{key: line[key] for key in _SHOWN if key in line} for line in lines]


def _deeds(course: list[DecisionLine]) -> list[list[object]]:
    return [[line.get(key) for key in _WHAT_WAS_DONE] for line in course]
