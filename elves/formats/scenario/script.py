"""Reads the script: what people do and say, what the calendar changes, and whose Friday goes down."""

from datetime import datetime, timedelta
from typing import Any

from elves.errors import suggestion
from elves.formats.document import Where
from elves.formats.names import fold
from elves.formats.scenario.activities import dish_named, upcoming
from elves.formats.scenario.model import Change, Cue, Switch, Waiting
from elves.formats.scenario.reading import Reading
from elves.formats.scenario.schema import RecordedLine, ScriptLine
from elves.formats.spelling.times import read_time
from elves.formats.user_input import TimedInput, UserInput
from elves.formats.validation import validate
from friday.decisions.discovery import decision_taking, dialogue_of
from friday.messages import Located, UserReply
from team.activity import Plan
from team.meeting import Booking

WEEK = timedelta(7)


def read_line(reading: Reading, span: tuple[datetime, datetime], where: Where, given: Any) -> None:
    """Read one line of the script. `span` runs from the first thing planned to the last."""
    line = validate(ScriptLine, given, reading.document, where)
    if line is None:
        return
    at = reading.instant((*where, "at"), line.at)
    look_up = reading.member if line.friday and reading.agent_ids else reading.who
    who = None if line.who is None else look_up((*where, "who"), line.who)
    decision = decision_taking(line.says)
    kind = dialogue_of(decision).activity_kind() if decision else "meeting"
    series = [] if line.about is None else reading.series((*where, "about"), line.about, kind)
    if at is None or (line.about is not None and not series):
        return
    if not span[0] - WEEK <= at <= span[1] + WEEK:
        reading.notes.append(f"{reading.document.place_of(where)} is over a week outside the meetings; check its date")
    plan = upcoming(series, at) if series else None
    if plan and plan.kind != kind:
        reading.fault((*where, "about"), f"{line.about!r} is not {'an' if kind == 'auction' else 'a'} {kind}")
    elif who and isinstance(plan, Booking) and who not in plan.attendees:
        cause = f"{who!r} is not an attendee of {plan.id!r}"
        if reading.keepers[plan.id] == who:
            cause += "; an organizer who stays away uses 'calendar: move' or 'calendar: cancel'"
        reading.fault(where, cause)
    elif who and line.goes:
        if who in reading.people and reading.people[who].habits:
            reading.fault((*where, "goes"), f"{who!r} has habits, so the script cannot move them")
        reading.cues[who].append(Cue(at, Located(location=line.goes, subject=plan.id if plan else None)))
    elif who and line.friday:
        if who in reading.visits:
            reading.fault(where, f"{who!r} is a guest, whose Friday comes and goes with the visit")
        reading.switches.append(Switch(at, who, on=line.friday == "up"))
    elif who and plan and line.says:
        if at < reading.opens.get(plan.id, at):
            reading.fault((*where, "at"), f"{plan.id} does not open until {plan.iso(reading.opens[plan.id])[:16]}")
        reading.cues[who].append(Cue(at, _reply(reading, where, line, plan), uninvited=who not in plan.members))
    elif who and plan and line.waits_for:
        awaited = reading.who((*where, "waits_for"), line.waits_for)
        if awaited == who or (awaited and awaited not in plan.members):
            reading.fault((*where, "waits_for"), f"{who} can wait only for another attendee of {plan.id!r}")
        elif awaited:
            reading.cues[who].append(Cue(at, Waiting(plan.id, awaited)))
    elif plan and line.calendar:
        _read_change(reading, (*where, "to"), at, plan, line.to)


def read_recorded(reading: Reading, where: Where, given: Any) -> None:
    line = validate(RecordedLine, given, reading.document, where)
    if line is None:
        return
    at = reading.instant((*where, "at"), line.at)
    who = reading.who((*where, "who"), line.who)
    if line.about and not reading.series((*where, "about"), line.about.partition("#")[0], "subject"):
        return
    if line.shadow is not None:
        reading.fault((*where, "shadow"), "only a real person has a shadow mode")
    elif at and who:
        reading.inputs[who].append(TimedInput(at, UserInput(**line.given)))


def _reply(reading: Reading, where: Where, line: ScriptLine, plan: Plan) -> UserReply:
    assert line.says
    choice = line.dish
    if line.dish:
        choice = dish_named(reading, (*where, "dish"), line.dish)
    if line.to:
        choice = _assignee(reading, (*where, "to"), line.to, plan)
    return UserReply(
        subject=plan.id,
        says=line.says,
        minutes=line.minutes or 0,
        choice=choice,
        willing=line.willing,
        capable=line.capable,
    )


def _assignee(reading: Reading, where: Where, name: str, plan: Plan) -> str:
    """The id of the person who is given a role, or the name as written for a visitor."""
    if who := reading.ids.get(fold(name)):
        return who
    if slip := suggestion(name, reading.ids.values(), cutoff=0.8):
        reading.fault(where, f"unknown person {name!r}{slip} For a visitor, write a full name")
    reading.notes.append(f"{name}, who is given {plan.id}, is taken for a visitor with no Friday")
    return name


def _read_change(reading: Reading, where: Where, at: datetime, plan: Plan, text: str | None) -> None:
    try:
        to = reading.instant(where, read_time(text)) if text else None
    except ValueError as error:
        reading.fault(where, f"to: {error}")
        return
    if to and to < at:
        reading.fault(where, "a meeting cannot be moved into the past")
    reading.changes.append(Change(at, plan.id, to))
