"""Reads a job: its steps, who does each, and when it is due."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from graphlib import CycleError, TopologicalSorter
from typing import Any
from zoneinfo import ZoneInfo

from elves.formats.document import Where
from elves.formats.names import fold
from elves.formats.scenario.reading import MOST_FAULTS, Reading
from elves.formats.scenario.schema import MOST_JOB_BYTES, MOST_MEMBERS, JobSection, StepSection
from elves.formats.spelling.lists import names_in
from elves.formats.spelling.times import LONGEST_SPAN, instant
from elves.formats.validation import sound_values, validate
from team.job import Extension, JobPlan, Step

LONGEST_CYCLE_SHOWN = 20


def read_job(reading: Reading, where: Where, given: Any) -> None:
    """Each check runs on whatever values are sound, so that one fault hides no other."""
    faults_before = reading.faults
    section = validate(JobSection, given, reading.document, where)
    if section:
        reading.define(where, section.id)
    else:
        reading.define_faulty(where, given)
    values = vars(section) if section else sound_values(JobSection, given)
    steps = _read_steps(reading, (*where, "steps"), values.get("steps", []))
    first_due = None
    if "start" in values and "due" in values:
        first_due = _read_due(reading, where, values["start"], values["due"])
    if not section or not first_due:
        return
    starts = reading.starts((*where, "start"), section.id, section.start, section.repeat, reading.outline.timezone)
    if reading.faults > faults_before or not starts:
        return

    first = _plan(reading, section, steps, first_due)
    if cause := _excess(first):
        reading.fault((*where, "steps"), cause)
        return
    for subject, start in starts.items():
        due = start + (first.due - first.start)
        if section.repeat and not isinstance(section.due, timedelta):
            due = _at_the_same_hour(first, start)
        plan = first.model_copy(update={"id": subject, "start": start, "due": due})
        reading.add(where, section.id, plan, keeper=steps[0].by)


def _plan(reading: Reading, section: JobSection, steps: list[Step], due: datetime) -> JobPlan:
    settings = reading.outline.settings
    asked = {who for step in steps for who in step.ask}
    return JobPlan(
        id=section.id,
        title=section.title or section.id,
        start=instant(section.start, reading.outline.timezone),
        due=due,
        steps=tuple(steps),
        late_cost=section.late_cost,
        idle_cost=section.idle_cost,
        ask_cost=settings.ask_cost * settings.desk_ask_cost,
        extend=Extension(**section.extend.model_dump()) if section.extend else None,
        give_up=section.give_up,
        accuracy={who: each.accuracy for who, each in reading.people.items() if who in asked and each.accuracy < 1},
        **reading.common(),
    )


def _excess(plan: JobPlan) -> str | None:
    """The limit that a job is past, if any."""
    if len(plan.members) > MOST_MEMBERS:
        return f"the job's {len(plan.members):,} members are more than the limit of {MOST_MEMBERS:,}"
    if (size := len(plan.model_dump_json().encode())) > MOST_JOB_BYTES:
        limit = f"the limit of {MOST_JOB_BYTES // 1000:,} kB"
        return f"the job takes {size // 1000:,} kB in a message, past {limit}; shorten its ids, 'after' or 'ask'"
    if sum((step.duration for step in plan.steps), timedelta()) > 10 * LONGEST_SPAN:
        return "the job's steps add up to more than the limit of ten years"
    return None


def _read_due(reading: Reading, job: Where, written: datetime, due: timedelta | datetime | time) -> datetime | None:
    """When the first occurrence is due."""
    where = (*job, "due")
    start = reading.instant((*job, "start"), written)
    if start is None:
        return None
    local = start.astimezone(ZoneInfo(reading.outline.timezone))
    if isinstance(due, time):
        due = datetime.combine(local.date(), due)
    found = start + due if isinstance(due, timedelta) else reading.instant(where, due)
    if found and found < start:
        shown = f"{found.astimezone(local.tzinfo):%Y-%m-%d %H:%M}"
        reading.fault(where, f"due: {shown} is before the start, {local:%Y-%m-%d %H:%M}; a span is written as 1h30")
    elif found and found - start > LONGEST_SPAN:
        reading.fault(where, f"due: it is past the limit of {LONGEST_SPAN.days} days after the start")
    return found


def _at_the_same_hour(first: JobPlan, start: datetime) -> datetime:
    """The due time of a later occurrence, which keeps its local time when the clocks change."""
    zone = ZoneInfo(first.timezone)
    on_the_clock = first.due.astimezone(zone) - first.start.astimezone(zone)
    return max((start.astimezone(zone) + on_the_clock).astimezone(UTC), start)


def _read_steps(reading: Reading, where: Where, given: list[Any]) -> list[Step]:
    """The steps are of use only if no fault was noted."""
    sections = list(_sections(reading, where, given))
    ids: dict[str, str] = {}
    places: dict[str, Where] = {}
    for place, values in sections:
        if (id := values.get("id")) and fold(id) in ids:
            first = reading.document.place_of((*places[ids[fold(id)]], "id"))
            reading.fault((*place, "id"), f"duplicate step {id!r}, first used on {first}")
        elif id:
            ids[fold(id)] = id
            places[id] = place

    steps = []
    for place, values in sections:
        reading.stop_if_hopeless(place)
        step = Step(
            id=values.get("id", ""),
            by=("by" in values and reading.member((*place, "by"), values["by"])) or "",
            minutes=values.get("minutes", 0),
            after=_earlier_steps(reading, (*place, "after"), values.get("after", []), ids),
            ask=tuple(reading.names_or_all((*place, "ask"), values.get("ask", []))),
            confidence=values.get("confidence") or (1, 1),
            cost_if_wrong=values.get("cost_if_wrong") or 0,
        )
        if not values.get("ask") and (values.get("confidence") or values.get("cost_if_wrong")):
            reading.notes.append(f"the step {step.id} has no 'ask', so it needs no decision and cannot be wrong")
        steps.append(step)

    for cycle in _cycles({step.id: step.after for step in reversed(steps)}):
        reading.fault((*places[cycle[0]], "after"), _in_words(cycle))
    return steps


def _sections(reading: Reading, where: Where, given: list[Any]) -> Iterator[tuple[Where, dict[str, Any]]]:
    for number, each in enumerate(given):
        place = (*where, number)
        reading.stop_if_hopeless(place)
        section = validate(StepSection, each, reading.document, place)
        yield place, vars(section) if section else sound_values(StepSection, each)


def _earlier_steps(reading: Reading, where: Where, texts: list[str], ids: dict[str, str]) -> tuple[str, ...]:
    found: dict[str, None] = {}
    for number, text in enumerate(texts):
        for name in names_in(text, lambda name: fold(name) in ids):
            if fold(name) not in ids:
                reading.fault((*where, number), f"unknown step {name!r}{reading.hint(name, ids.values())}")
            elif ids[fold(name)] in found:
                reading.fault((*where, number), f"{name!r} is listed twice")
            else:
                found[ids[fold(name)]] = None
    return tuple(found)


def _cycles(after: dict[str, tuple[str, ...]]) -> Iterator[list[str]]:
    """Cycles that share no step. In each, a step comes after the next one, and the last is the first again."""
    for _ in range(MOST_FAULTS):
        try:
            TopologicalSorter(after).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            yield cycle
            after = after | dict.fromkeys(cycle, ())
        else:
            return


def _in_words(cycle: list[str]) -> str:
    if len(cycle) > LONGEST_CYCLE_SHOWN:
        cycle = [*cycle[: LONGEST_CYCLE_SHOWN - 2], "…", *cycle[-2:]]
    return f"a cycle of steps, so none of them can begin: {' after '.join(cycle)}"
