"""Checks a line that an agent reports, before it enters the log. The agent may be anyone's program."""

import json
from datetime import datetime
from functools import cache
from typing import Any, cast, get_args
from zoneinfo import ZoneInfo

from pydantic import TypeAdapter

from elves.formats.log import HEADINGS
from elves.formats.log_lines import checked
from elves.formats.log_text import rows
from team.agent import REGISTRAR, Address, friday_of, name_in
from team.events import Line, line_types
from team.events.common import Time
from team.timing import whole

_TYPES = line_types()
_REGISTRARS_EVENTS = "outcome", "vacated"
_encode_finite = json.JSONEncoder(allow_nan=False).encode


def admitted(line: Any, sender: Address, timezone: str) -> Line:
    """The line, with its times in the log's zone. Raises ValueError, with the cause, if it may not be logged.

    An unknown event or field passes, as it does in a stored log.
    """
    if not isinstance(line.get("event"), str) or "time" not in line:
        raise ValueError("a line needs a `time` and an `event`")
    _check_author(line, sender)
    kind = str(line.get("kind")) if line["event"] == "outcome" else None
    line_type = _TYPES.get((line["event"], kind))
    if line_type:
        _adapter(line_type).validate_python(line, strict=True, extra="ignore")
    if not all(isinstance(line.get(key, ""), str) for key in ("agent", "subject", "title")):
        raise ValueError("`agent`, `subject` and `title` are text")
    times = _time_fields(line_type) if line_type else ["time"]
    line = line | {
        key: _in_zone(line[key], key, timezone) for key in times if key == "time" or line.get(key) is not None
    }
    if line["event"] == "decision" and "next" in line:
        line["next"] = line["next"] | {"time": _in_zone(line["next"]["time"], "next.time", timezone)}
    _encode_finite(line)
    try:
        rows([checked(line)], verbose=True)
    except (ArithmeticError, LookupError, TypeError):
        raise ValueError("its values make no sense together") from None
    return cast(Line, line)


def _check_author(line: dict[str, Any], sender: Address) -> None:
    if line["event"] in HEADINGS or (line["event"] in _REGISTRARS_EVENTS and sender != REGISTRAR):
        raise ValueError(f"only the world logs `{line['event']}`")
    who = name_in(sender)
    if sender == friday_of(who) and line.get("agent", who) != who:
        raise ValueError("a Friday may give only its own person as `agent`")


def _in_zone(text: Any, key: str, timezone: str) -> str:
    try:
        time = datetime.fromisoformat(text)
    except (ValueError, TypeError):
        time = None
    if time is None or time.tzinfo is None or not 1970 <= time.year < 3000:
        raise ValueError(f"{key}: should be a time with an offset, such as 2026-03-05T11:50:00Z")
    return whole(time).astimezone(ZoneInfo(timezone)).isoformat()


@cache
def _adapter(line_type: Any) -> TypeAdapter[Any]:
    return TypeAdapter(line_type)


@cache
def _time_fields(line_type: Any) -> list[str]:
    return [key for key, hint in line_type.__annotations__.items() if Time in (hint, *get_args(hint))]
