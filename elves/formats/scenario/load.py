"""From a file to a Scenario, or to a list of every fault in it."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from elves.errors import BadInputError, suggestion
from elves.formats.document import Document, Where, keyword, read_document
from elves.formats.names import fold, read_name
from elves.formats.python_data import document_of
from elves.formats.scenario.activities import dish_named, read_auction, read_lunch, read_meeting
from elves.formats.scenario.calendars import with_calendars
from elves.formats.scenario.doubts import avoided_on, check_avoided, notes_on_constraints
from elves.formats.scenario.jobs import read_job
from elves.formats.scenario.model import Character, Scenario, Switch
from elves.formats.scenario.reading import Reading
from elves.formats.scenario.schema import (
    MOST_MEETINGS,
    MOST_PEOPLE,
    AgentSection,
    DishSection,
    GuestSection,
    Outline,
    PersonSection,
    SettingsSection,
)
from elves.formats.scenario.script import read_line, read_recorded
from elves.formats.spelling.zones import note_on_zone, read_zone
from elves.formats.validation import sound_values, validate
from friday.messages import Taste
from friday.settings import Settings
from team.agent import friday_of
from team.auction import Call
from team.job import JobPlan
from team.lunch import LunchPlan
from team.matchers import CAPABILITY, INTEREST, Profile
from team.meeting import Booking

ScenarioSource = str | Path | Mapping[str, Any]
"""A file, the name of a bundled scenario, or a dictionary with a file's keys."""


def bundled() -> dict[str, Path]:
    """An installed wheel has the scenarios inside `elves`. A checkout has them beside it."""
    package = Path(__file__).parents[2]
    folder = package / "scenarios"
    if not folder.is_dir():
        folder = package.parent / "scenarios"
    return {path.stem: path for path in sorted(folder.rglob("*.yaml"))}


def load_scenario(source: ScenarioSource) -> Scenario:
    """Raises BadInputError with every fault."""
    if isinstance(source, Mapping):
        return _read(document_of("scenario", source))
    if not isinstance(source, str | os.PathLike):
        raise BadInputError(f"a scenario is a path, a bundled name or a dictionary, not {type(source).__name__}")
    path = Path(source)
    name = str(source).lower().removesuffix(".yaml")
    exists = os.path.exists(path)  # noqa: PTH110 (Path.exists raises in a folder that cannot be read.)
    if name in bundled() and (not exists or path.is_dir()):
        path = bundled()[name]
    elif not exists:
        hint = suggestion(name, bundled()) or f"; the bundled scenarios are {', '.join(bundled())}"
        raise BadInputError(f"{source}: no such file or bundled scenario{hint}")
    return _read(read_document(path))


def scenario_from(content: dict[str, Any]) -> Scenario:
    """The scenario that has this `content`. It opens no file, since any calendars have already become meetings."""
    return load_scenario({key: value for key, value in content.items() if keyword(key) != "calendars"})


def _read(document: Document) -> Scenario:
    given = document.root.plain()
    if given is None:
        raise BadInputError(f"{document.path}:1: the file is empty")
    given, notes = with_calendars(document, given)
    outline = validate(Outline, given, document) or _salvage(document, given)
    reading = Reading(document, outline, notes=[*document.notes, *notes])
    if note := note_on_zone(outline.timezone):
        reading.notes.append(note)

    def read_all(name: str, read: Callable[[Where, Any], None]) -> None:
        for number, section in enumerate(getattr(outline, name)):
            reading.stop_if_hopeless((name, number))
            read((name, number), section)

    # Every id is registered first, since a guest's section names a host.
    ids = {key: _register(reading, ("people", key), key, reading.ids) for key in outline.people}
    for place, name, section in outline.agents:
        _read_agent(reading, ("agents", place), name, section)
    for key, who in ids.items():
        if who:
            _read_person(reading, ("people", key), who, outline.people[key])
    read_all("meetings", partial(read_meeting, reading))
    read_all("auctions", partial(read_auction, reading))
    read_all("lunches", partial(read_lunch, reading))
    read_all("jobs", partial(read_job, reading))
    times = [*(plan.start for plan in reading.plans.values()), *reading.opens.values()]
    if not times:
        times = [datetime.fromtimestamp(0, UTC)]
    read_all("script", partial(read_line, reading, (min(times), max(times))))
    read_all("recording", partial(read_recorded, reading))
    bookings = {id: plan for id, plan in reading.plans.items() if isinstance(plan, Booking)}
    jobs = {id: plan for id, plan in reading.plans.items() if isinstance(plan, JobPlan)}
    if not bookings and not jobs and not reading.faults:
        what = "meeting" if outline.meetings else "job"
        reading.fault((f"{what}s",), f"every {what} is left out")
    document.raise_faults()
    return Scenario(
        name=outline.name or document.path.stem,
        timezone=outline.timezone,
        seed=outline.seed,
        people={
            who: replace(character, cues=_in_order(reading.cues[who]), recording=_in_order(reading.inputs[who]))
            for who, character in reading.people.items()
        },
        bookings=bookings,
        calls={id: plan for id, plan in reading.plans.items() if isinstance(plan, Call)},
        lunches={id: plan for id, plan in reading.plans.items() if isinstance(plan, LunchPlan)},
        jobs=jobs,
        agents=reading.agents,
        opens=reading.opens,
        keepers=reading.keepers,
        changes=_in_order(reading.changes),
        switches=_in_order(reading.switches),
        topics={general: tuple(specific) for general, specific in outline.topics.items()},
        settings=Settings(**outline.settings.model_dump(exclude_unset=True)),
        digest=sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:16],
        notes=tuple(dict.fromkeys(reading.notes)),
        content={keyword(key): value for key, value in given.items()},
    )


def _in_order(timed: list[Any]) -> tuple[Any, ...]:
    return tuple(sorted(timed, key=lambda each: each.at))


def _salvage(document: Document, given: Any) -> Outline:
    """Enough of a faulty outline to go on looking for faults below it."""
    parts = {keyword(key): value for key, value in given.items()} if isinstance(given, dict) else {}
    people, menu = parts.get("people"), parts.get("menu")
    sections = "meetings", "auctions", "lunches", "jobs", "script"
    lists = {key: parts[key] for key in sections if isinstance(parts.get(key), list)}
    if not (isinstance(people, dict) and 0 < len(people) <= MOST_PEOPLE and lists.keys() & {"meetings", "jobs"}):
        document.raise_faults()
    lists = {"meetings": [], "jobs": []} | lists | sound_values(Outline, {"agents": parts.get("agents") or []})
    planned = len(lists["meetings"]) + len(lists["jobs"])
    if planned > MOST_MEETINGS or "agents" not in lists or parts.get("version") not in (None, "1"):
        document.raise_faults()
    try:
        zone = read_zone(parts.get("timezone"))
    except ValueError:
        zone = "UTC"
    dishes = dict.fromkeys(menu if isinstance(menu, dict) else (), DishSection(price=0))
    return Outline.model_construct(timezone=zone, people=people or {}, menu=dishes, **lists)


def _register(reading: Reading, where: Where, name: str, ids: dict[str, str]) -> str | None:
    """Add a person's or an agent's id to `ids`. No two of either kind may share one."""
    try:
        who = read_name(name)
        if fold(who) in reading.agent_ids:
            raise ValueError(f"duplicate id: {who!r} is the same agent as {reading.agent_ids[fold(who)]!r}")
        if fold(who) in reading.ids:
            raise ValueError(f"duplicate id: {who!r} is the same person as {reading.ids[fold(who)]!r}")
        if friday_of(fold(who)) in (CAPABILITY, INTEREST):
            raise ValueError(f"{who!r} is the name of a matcher, and cannot be a person's")
    except ValueError as error:
        reading.fault(where, str(error))
        return None
    return ids.setdefault(fold(who), who)


def _settings(reading: Reading, own: SettingsSection) -> Settings:
    return Settings(**reading.outline.settings.model_dump(exclude_unset=True) | own.model_dump(exclude_unset=True))


def _read_agent(reading: Reading, where: Where, name: Any, given: Any) -> None:
    reading.stop_if_hopeless(where)
    if not isinstance(name, str):
        reading.fault(where, "an agent should be an id, or 'id: {constraints: …}'")
        return
    who = _register(reading, where, name, reading.agent_ids)
    section = validate(AgentSection, given, reading.document, where if where[-1] == name else (*where, name))
    if not who or not section:
        return
    reading.notes += notes_on_constraints(who, section.constraints)
    reading.agents[who] = Character(
        id=who,
        location="unknown",
        settings=_settings(reading, section.settings),
        timezone=reading.outline.timezone,
        habits=None,
        answers_after=None,
        reachable=False,
        constraints=tuple(section.constraints),
    )


def _read_person(reading: Reading, where: Where, who: str, given: Any) -> None:
    section = validate(PersonSection, given, reading.document, where)
    if section is None:
        return
    if section.calendar:
        reading.fault((*where, "calendar"), "say which days to take from it: calendars: {from: DAY, to: DAY}")
    reading.addresses |= dict.fromkeys(section.email, who)
    lunch = section.lunch
    ratings = {
        dish_named(reading, (*where, "lunch", "ratings", name), name) or name: stars
        for name, stars in lunch.ratings.items()
    }
    reading.notes += check_avoided(
        reading.document, who, (*where, "lunch", "avoids"), lunch.avoids, reading.outline.menu
    )
    if section.timezone and (note := note_on_zone(section.timezone)):
        reading.notes.append(note)
    reading.notes += notes_on_constraints(who, section.constraints)
    reading.people[who] = Character(
        id=who,
        location=section.location,
        shares_location=section.shares_location,
        settings=_settings(reading, section.settings),
        timezone=section.timezone or reading.outline.timezone,
        quiet_hours=section.quiet_hours,
        habits=section.habits,
        answers_after=section.answers.after,
        reachable=section.answers.reachable,
        accuracy=section.accuracy,
        constraints=tuple(section.constraints),
        taste=Taste(ratings=ratings, avoids=avoided_on(reading.outline.menu, lunch.avoids), budget=lunch.budget),
        profile=Profile(skills=tuple(section.skills), interests=tuple(section.interests)),
    )
    if section.guest:
        _read_visit(reading, (*where, "guest"), who, section.guest)


def _read_visit(reading: Reading, where: Where, who: str, guest: GuestSection) -> None:
    host = reading.who((*where, "host"), guest.host)
    since = reading.instant((*where, "from"), guest.since)
    until = reading.instant((*where, "until"), guest.until)
    if since and until and until <= since:
        reading.fault((*where, "until"), "a visit must end after it begins")
    elif since and until and host:
        reading.visits[who] = since, until
        reading.switches += [Switch(since, who, True, host), Switch(until, who, False, host)]
