"""Checks that a stored line is sound enough for its readers to rely on it. `team.events` says what it must have."""

from datetime import datetime
from typing import Any, cast, get_args
from zoneinfo import ZoneInfo

from team.events import Line, Outcome, line_types

_REQUIRED: dict[tuple[str, str | None], frozenset[str]] = {
    key: each.__required_keys__ for key, each in line_types().items()
}
_IN_EVERY_OUTCOME = frozenset.intersection(*(each.__required_keys__ for each in get_args(Outcome)))
_STATUSES = [status for each in get_args(Outcome) for status in get_args(each.__annotations__["status"])]


def checked(line: Any) -> Line:
    """Raises ValueError for a line that is damaged. An unknown event or field passes, as a later release may add it."""
    try:
        required = _required_in(line)
        times = [line["time"], line.get("start", line["time"])]
        if "next" in line:
            times.append(line["next"]["time"])
        if "timezone" in line:
            ZoneInfo(line["timezone"])
        is_sound = (
            line.keys() >= required
            and all(datetime.fromisoformat(each).tzinfo for each in times)
            and (line["event"] != "outcome" or line["status"] in _STATUSES)
            and ("next" not in line or "action" in line["next"])
        )
    except (KeyError, TypeError, OSError):
        is_sound = False
    if not is_sound:
        raise ValueError("this is not a line of the log")
    return cast(Line, line)


def _required_in(line: Any) -> frozenset[str]:
    if line["event"] == "outcome":
        return _REQUIRED.get(("outcome", line["kind"]), _IN_EVERY_OUTCOME)
    return _REQUIRED.get((line["event"], None), frozenset())
