"""What a line of a stored log must have for its readers to rely on it. docs/log.md describes the fields."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from team.agent import Line

_ABOUT = "subject", "title"
_REQUIRED = {
    "run": ("people", "timezone"),
    "resumed": ("people", "timezone"),
    "scheduled": (*_ABOUT, "start", "minutes", "attendees", "essential", "importance"),
    "opened": (*_ABOUT, "start", "leader", "bidders"),
    "lunch": (*_ABOUT, "start", "party", "menu"),
    "decision": (*_ABOUT, "agent", "decision", "action", "by", "why"),
    "outcome": (*_ABOUT, "kind", "status", "messages"),
    "moved": (*_ABOUT, "start"),
    "began": _ABOUT,
    "vacated": _ABOUT,
    "location": ("agent", "location"),
    "mode": ("agent", "shadow"),
    "preferences": ("agent", "constraints", "settings"),
    "learned": ("agent", "meetings", "answers"),
}
_OF_A_MEETINGS_OUTCOME = "delays", "attendees", "waited_for", "delayed_by"
_STATUSES = "held", "cancelled", "assigned", "unfilled", "ordered", "skipped"


def checked(line: Any) -> Line:
    """Raises ValueError for a line that is damaged. One whose event is unknown may be from a later release."""
    try:
        required: tuple[str, ...] = _REQUIRED.get(line["event"], ())
        if line["event"] == "outcome" and line["kind"] == "meeting":
            required += _OF_A_MEETINGS_OUTCOME
        times = [line["time"], line.get("start", line["time"])]
        if "next" in line:
            times.append(line["next"]["time"])
        if "timezone" in line:
            ZoneInfo(line["timezone"])
        is_sound = (
            all(key in line for key in required)
            and all(datetime.fromisoformat(each).tzinfo for each in times)
            and line.get("status", "held") in _STATUSES
            and ("next" not in line or "action" in line["next"])
        )
    except (KeyError, TypeError, OSError):
        is_sound = False
    if not is_sound:
        raise ValueError("this is not a line of the log")
    return dict(line)
