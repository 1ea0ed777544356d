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
from elves.formats.scenario.model import Character, Scenario, Switch
from elves.formats.scenario.reading import MOST_FAULTS, Reading
from elves.formats.scenario.schema import MOST_MEETINGS, MOST_PEOPLE, DishSection, GuestSection, Outline, PersonSection
from elves.formats.scenario.script import read_line, read_recorded
from elves.formats.spelling.zones import note_on_zone, read_zone
from elves.formats.validation import validate
from friday.messages import Taste
from friday.settings import Settings
from team.agent import friday_of
from team.auction import Call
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
            if reading.faults >= MOST_FAULTS:
                raise document.refusal((name, number), f"stopped looking here, after {MOST_FAULTS} faults")
            read((name, number), section)

    # Every id is registered first, since a guest's section names a host.
    ids = {key: _register_person(reading, key) for key in outline.people}
    for key, who in ids.items():
        if who:
            _read_person(reading, ("people", key), who, outline.people[key])
    read_all("meetings", partial(read_meeting, reading))
    read_all("auctions", partial(read_auction, reading))
    read_all("lunches", partial(read_lunch, reading))
    times = [*(plan.start for plan in reading.plans.values()), *reading.opens.values()]
    if not times:
        times = [datetime.fromtimestamp(0, UTC)]
    read_all("script", partial(read_line, reading, (min(times), max(times))))
    read_all("recording", partial(read_recorded, reading))
    bookings = {id: plan for id, plan in reading.plans.items() if isinstance(plan, Booking)}
    if not bookings and not reading.faults:
        reading.fault(("meetings",), "every meeting is left out")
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
    people, meetings, menu = (parts.get(key) for key in ("people", "meetings", "menu"))
    if not (isinstance(people, dict) and 0 < len(people) <= MOST_PEOPLE and isinstance(meetings, list)):
        document.raise_faults()
    if len(meetings or ()) > MOST_MEETINGS or parts.get("version") not in (None, "1"):
        document.raise_faults()
    try:
        zone = read_zone(parts.get("timezone"))
    except ValueError:
        zone = "UTC"
    lists = {
        key: parts[key] for key in ("meetings", "auctions", "lunches", "script") if isinstance(parts.get(key), list)
    }
    dishes = dict.fromkeys(menu if isinstance(menu, dict) else (), DishSection(price=0))
    return Outline.model_construct(timezone=zone, people=people or {}, menu=dishes, **lists)


def _register_person(reading: Reading, key: str) -> str | None:
    try:
        who = read_name(key)
        if fold(who) in reading.ids:
            raise ValueError(f"duplicate id: {who!r} is the same person as {reading.ids[fold(who)]!r}")
        if friday_of(fold(who)) in (CAPABILITY, INTEREST):
            raise ValueError(f"{who!r} is the name of a matcher, and cannot be a person's")
    except ValueError as error:
        reading.fault(("people", key), str(error))
        return None
    return reading.ids.setdefault(fold(who), who)


def _read_person(reading: Reading, where: Where, who: str, given: Any) -> None:
    section = validate(PersonSection, given, reading.document, where)
    if section is None:
        return
    if section.calendar:
        reading.fault((*where, "calendar"), "say which days to take from it: calendars: {from: DAY, to: DAY}")
    reading.addresses |= dict.fromkeys(section.email, who)
    general = reading.outline.settings.model_dump(exclude_unset=True)
    own = section.settings.model_dump(exclude_unset=True)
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
        settings=Settings(**general | own),
        timezone=section.timezone or reading.outline.timezone,
        quiet_hours=section.quiet_hours,
        habits=section.habits,
        answers_after=section.answers.after,
        reachable=section.answers.reachable,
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
