"""Where two runs of the same lives differ, in what was decided for each person about each subject."""

import json
from collections import defaultdict
from datetime import datetime
from typing import Any

from team.agent import Line

MOST_SHOWN = 100
_WHAT_WAS_DONE = "time", "action", "by", "minutes", "channel", "willing", "dish", "winner"
_SHOWN = *_WHAT_WAS_DONE, "why", "agent", "title"


def differences(before: list[str], after: list[str]) -> dict[str, Any]:
    """Of two logs: how many courses of decisions there are, how many differ, and the first of those."""
    was = _courses(before)
    now = _courses(after)
    keys = was.keys() | now.keys()
    differing = [(was[key], now[key]) for key in sorted(keys) if _deeds(was[key]) != _deeds(now[key])]
    differing.sort(key=lambda pair: min(datetime.fromisoformat(each[0]["time"]) for each in pair if each))
    shown = [{"before": one, "after": other} for one, other in differing[:MOST_SHOWN]]
    return {"compared": len(keys), "count": len(differing), "first": shown}


def _courses(log: list[str]) -> dict[tuple[str, str], list[Line]]:
    """Every decision but the waits, by subject and person."""
    courses = defaultdict(list)
    for line in map(json.loads, log):
        if line["event"] == "decision" and line["action"] != "wait":
            courses[line["subject"], line["agent"]].append({key: line[key] for key in _SHOWN if key in line})
    return courses


def _deeds(course: list[Line]) -> list[list[object]]:
    return [[line.get(key) for key in _WHAT_WAS_DONE] for line in course]
