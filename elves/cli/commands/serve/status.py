"""`friday serve --status`: whether the service runs, and how each of its parts is doing."""

import json
from datetime import UTC, datetime
from pathlib import Path

from elves.errors import BadInputError, printable
from elves.group.load import load_group
from elves.live.reloading import without_secrets
from elves.live.state.status import Service, read_status, service_of
from elves.runtime.health import Part, without_urls
from elves.runtime.state import StateDirectory

_UNITS = ("d", 86_400), ("h", 3600), ("min", 60)


def show_status(path: Path, state: StateDirectory, as_json: bool) -> int:
    """Returns the exit code. The running service's record is shown, so its secrets need not be in this environment."""
    status = read_status(state)
    if not status and not path.exists():
        raise BadInputError(f"{path}: no such file, and no group has been served from {state.path}")
    service = service_of(state, status)
    written = status.written if status else None
    parts = status.parts if status else []
    if service == "stopped":
        parts = [_group_file_now(path), *(each for each in parts if each.kind != "group_file")]
    is_ok = service == "running" and not any(each.cause for each in parts)
    if as_json:
        rows = [
            each.model_dump(mode="json", exclude={"address_digest"}) | {"condition": each.condition} for each in parts
        ]
        as_of = written.isoformat(timespec="seconds") if written else None
        print(json.dumps({"format": 1, "ok": is_ok, "service": service, "as_of": as_of, "parts": rows}, indent=2))
    else:
        print(*map(printable, [_headline(service, written, parts, state), "", *_table(parts)]), sep="\n")
    return 0 if is_ok else 1


def _group_file_now(path: Path) -> Part:
    """The file as it reads just now. A fault in it may be why the service is not running."""
    part = Part.at("group_file", "group file")
    try:
        load_group(path)
    except BadInputError as error:
        return part.model_copy(update={"cause": without_urls(without_secrets(path, error.args))})
    return part.model_copy(update={"last_success": datetime.now(UTC).replace(microsecond=0)})


def _headline(service: Service, written: datetime | None, parts: list[Part], state: StateDirectory) -> str:
    if service == "starting":
        return "Friday is starting."
    if not written:
        return f"Friday is not running, and {state.path} has no record of it. Is that the folder that --state names?"
    if service == "stopped":
        return f"Friday is not running. It last ran {_ago(written)}."
    if service == "stuck":
        return f"Friday is stuck, or cannot write to its disk. Its process is there, but last reported {_ago(written)}."
    if failing := sum(each.condition == "failing" for each in parts):
        return f"Friday is running, and {failing} of its {len(parts)} parts {'is' if failing == 1 else 'are'} failing."
    return "Friday is running, and nothing is failing."


def _table(parts: list[Part]) -> list[str]:
    names = [f"{each.who}: {each.name}" if each.who else each.name for each in parts]
    width = max(map(len, names), default=0)
    rows = []
    for name, part in zip(names, parts, strict=True):
        success = f"last success {_ago(part.last_success)}" if part.last_success else "no success yet"
        began = f", failure began {_ago(part.failing_since)}" if part.failing_since else ""
        condition = "FAILING" if part.cause else part.condition
        rows.append(f"{name:<{width}}  {condition:<7}  {success}{began}")
        if part.cause:
            rows.append(f"    {part.cause}")
    return rows


def _ago(time: datetime) -> str:
    seconds = max((datetime.now(UTC) - time).total_seconds(), 0)
    unit, length = next(((unit, length) for unit, length in _UNITS if seconds >= 2 * length), ("s", 1))
    return f"{seconds // length:.0f} {unit} ago"
