"""Who may see what.

A person sees all of their own lines, and only the conclusions of their teams. Any event or field that is not listed
here is hidden.
"""

import json
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Literal

from pydantic import Field, ValidationError

from broker.access import write_private
from broker.packet import cause_of
from elves.errors import BadInputError
from team.agent import Record
from team.events import Line, Opening

_ALWAYS = "time", "event", "subject", "title", "agent"
_FOR_THE_TEAM = {
    "scheduled": ("start", "minutes", "attendees", "outsiders", "online", "movers", "organizer", "cancellers"),
    "ruling": ("start", "off", "called_off_by"),
    "moved": ("start",),
    "began": ("minutes_late", "minutes_early", "minutes_delayed", "since"),
    "opened": ("role", "meeting", "start", "leader", "bidders"),
    "vacated": ("role", "why"),
    "lunch": ("start", "party", "menu"),
    "job": ("start", "due", "late_cost", "idle_cost", "steps"),
    "step": ("step", "status", "at", "right"),
    "extended": ("due", "extensions"),
    "outcome": ("kind", "status", "start", "began", "delays", "winner", "by", "role", "unbooked"),
}
_JOB_OUTCOME = "kind", "status", "finished", "due", "cost", "costs", "asks", "extensions", "why"
_ANNOUNCED = "delay", "cancel", "attending", "not_attending", "start_without", "close", "assign", "extend", "decide"


def as_seen_by(
    who: str, line: Line, opening: Opening | None, advisers: Container[str] = ()
) -> Mapping[str, object] | None:
    """The part of a log line that a person may see, or None.

    `opening` is the line that announced the subject of `line`. It is None unless the person has a part in that subject.
    `advisers` are those who may be asked in the person's jobs that are not over.
    """
    event = line["event"]
    leads = opening is not None and opening.get("leader") == who
    if line.get("agent") == who:
        return line
    if line["event"] == "queue":
        length = {"time": line["time"], "event": event, "agent": line["agent"], "length": line["length"]}
        return length if opening or line["agent"] in advisers else None
    if line["event"] in ("run", "resumed"):
        if "timezones" in line:
            line = line.copy()
            line["timezones"] = {each: zone for each, zone in line["timezones"].items() if each == who}
        shown: tuple[str, ...] = ("format", "scenario", "timezone", "timezones", "people", "agents")
    elif not opening:
        return None
    elif line["event"] == "decision" and line["action"] in _ANNOUNCED:
        shown = ("decision", "action", "by", "minutes", "start", "arrival", "winner", "step", "who", "due")
    elif line["event"] == "outcome" and line["kind"] == "job":
        shown = _JOB_OUTCOME
    elif leads and line["event"] == "decision" and line["action"] == "bid":
        shown = ("decision", "action", "by", "willing", "capable")
    elif leads and event in ("matched", "outcome"):
        return line
    elif leads and event == "withdrawal":
        return {key: value for key, value in line.items() if key != "why"}
    elif event in _FOR_THE_TEAM:
        shown = _FOR_THE_TEAM[event]
    else:
        return None
    fields: Mapping[str, object] = line
    return {key: fields[key] for key in (*_ALWAYS, *shown) if key in fields}


Level = Literal["nothing", "in_or_out", "place"]


class Sharing(Record):
    """How much of one person's location the others may see."""

    others: Level = "in_or_out"
    people: dict[str, Level] = Field(default_factory=dict, max_length=200)

    def shown_to(self, viewer: str, location: str) -> str:
        level = self.people.get(viewer, self.others)
        if level == "nothing":
            return "not_shared"
        if level == "place" or location == "unknown":
            return location
        return "out" if location in ("away", "out_of_town") else "in"


class SharingFile(Record):
    format: Literal[1] = 1
    choices: dict[str, Sharing]


class Choices:
    """Everyone's `Sharing`, kept in a file if there is one."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._choices: dict[str, Sharing] = {}
        if not path or not path.exists():
            return
        try:
            self._choices = SharingFile.model_validate_json(path.read_bytes(), extra="forbid").choices
        except ValidationError as error:  # To fall back on the default would show what someone had hidden.
            raise BadInputError(f"{path}: cannot be read ({cause_of(error)}); mend it, or delete it") from None

    def of(self, who: str) -> Sharing:
        return self._choices.get(who) or Sharing()

    def choose(self, who: str, sharing: Sharing) -> None:
        choices = self._choices | {who: sharing}
        if self._path:
            write_private(self._path, json.dumps(SharingFile(choices=choices).model_dump(), indent=1))
        self._choices = choices
