"""From a file to a Scenario, or to a list of every fault in it."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from elves.document import Document, Where, keyword, read_document
from elves.errors import BadInputError, suggestion
from elves.names import fold, read_name
from elves.scenario.model import Change, Character, Cue, Scenario
from elves.scenario.recurrence import occurrences
from elves.scenario.schema import (
    MOST_MEETINGS,
    MOST_PEOPLE,
    MeetingSection,
    Outline,
    PersonSection,
    ScriptLine,
)
from elves.scenario.times import instant, read_zone
from elves.validation import validate
from friday.dialogue import Located, Word
from friday.settings import Settings
from team.beats import MINUTE
from team.meeting import Booking

MOST_FAULTS = 100


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted((Path(__file__).parents[2] / "scenarios").glob("*.yaml"))}


def load_scenario(source: str | Path) -> Scenario:
    """Read a scenario file, or the bundled scenario of that name. Raises BadInputError with every fault."""
    path, name = Path(source), str(source).lower().removesuffix(".yaml")
    exists = os.path.exists(path)  # noqa: PTH110 (Path.exists raises in a folder that cannot be read.)
    if name in bundled() and (not exists or path.is_dir()):
        path = bundled()[name]
    elif not exists:
        hint = suggestion(name, bundled()) or f"; the bundled scenarios are {', '.join(bundled())}"
        raise BadInputError(f"{source}: no such file or bundled scenario{hint}")
    return _Loader(read_document(path)).load()


class _Loader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.fault = document.fault
        self.ids: dict[str, str] = {}
        self.people: dict[str, Character] = {}
        self.subjects: dict[str, list[Booking]] = {}
        """By folded id: one meeting, all occurrences of a recurring one, or none if it has faults."""
        self.defined: dict[str, Where] = {}
        self.bookings: dict[str, Booking] = {}
        self.keepers: dict[str, str] = {}
        self.cues: dict[str, list[Cue]] = defaultdict(list)
        self.changes: list[Change] = []
        self.notes: list[str] = []

    def load(self) -> Scenario:
        given = self.document.root.plain()
        if given is None:
            raise BadInputError(f"{self.document.path}:1: the file is empty")
        self.outline = validate(Outline, given, self.document) or self._salvage(given)
        for key, section in self.outline.people.items():
            self._person(key, section)
        for name, read in (("meetings", self._meeting), ("script", self._script_line)):
            for number, section in enumerate(getattr(self.outline, name)):
                if len(self.document.faults) >= MOST_FAULTS:
                    self.fault((name, number), f"stopped looking here, after {MOST_FAULTS} faults")
                    self.document.raise_faults()
                read((name, number), section)
        if not self.bookings and not self.document.faults:
            self.fault(("meetings",), "every meeting is left out")
        self.document.raise_faults()
        return Scenario(
            name=self.outline.name or self.document.path.stem,
            timezone=self.outline.timezone,
            seed=self.outline.seed,
            people={
                who: replace(character, cues=tuple(sorted(self.cues[who], key=lambda cue: cue.at)))
                for who, character in self.people.items()
            },
            bookings=self.bookings,
            keepers=self.keepers,
            changes=tuple(sorted(self.changes, key=lambda change: change.at)),
            digest=sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:16],
            notes=tuple(self.notes),
        )

    @cached_property
    def span(self) -> tuple[datetime, datetime]:
        """From a week before the first meeting to a week after the last, once they have all been read."""
        starts = [booking.start for booking in self.bookings.values()] or [datetime.fromtimestamp(0, UTC)]
        return min(starts) - timedelta(7), max(starts) + timedelta(7)

    def _salvage(self, given: Any) -> Outline:
        """Enough of a faulty outline to go on looking for faults below it."""
        parts = {keyword(key): value for key, value in given.items()} if isinstance(given, dict) else {}
        people, meetings, script = (parts.get(key) for key in ("people", "meetings", "script"))
        if not (isinstance(people, dict) and 0 < len(people) <= MOST_PEOPLE and isinstance(meetings, list)):
            self.document.raise_faults()
        if len(meetings or ()) > MOST_MEETINGS or parts.get("version") not in (None, "1"):
            self.document.raise_faults()
        try:
            zone = read_zone(parts.get("timezone"))
        except ValueError:
            zone = "UTC"
        script = script if isinstance(script, list) else []
        return Outline.model_construct(timezone=zone, people=people or {}, meetings=meetings or [], script=script)

    def _person(self, key: str, given: Any) -> None:
        where = ("people", key)
        try:
            who = read_name(key)
        except ValueError as error:
            return self.fault(where, str(error))
        if fold(who) in self.ids:
            return self.fault(where, f"duplicate id: {who!r} is the same person as {self.ids[fold(who)]!r}")
        self.ids[fold(who)] = who
        if section := validate(PersonSection, given, self.document, where):
            chosen = (each.model_dump(exclude_unset=True) for each in (self.outline.settings, section.settings))
            settings = Settings(**(next(chosen) | next(chosen)))
            answers = section.answers
            self.people[who] = Character(
                who,
                section.location,
                settings,
                section.habits,
                answers.after,
                answers.reachable,
                (),
                tuple(section.constraints),
            )
        return None

    def _meeting(self, where: Where, given: Any) -> None:
        section = validate(MeetingSection, given, self.document, where)
        if section is None:
            return self._check_what_we_can(where, given)
        if fold(section.id) in self.subjects:
            return self._duplicate(where, section.id)
        self.defined[fold(section.id)] = where
        series = self.subjects[fold(section.id)] = []
        faults = len(self.document.faults)
        attendees = self._names((*where, "attendees"), section.attendees)
        essential = self._names((*where, "essential"), section.essential)
        for who in set(essential).difference(attendees):
            self.fault((*where, "essential"), f"{who!r} is essential but not among the attendees")
        organizer = self._organizer((*where, "organizer"), section)
        starts = self._starts(where, section)
        if len(self.document.faults) > faults:
            return None
        for subject, start in starts.items():
            if section.repeat and fold(subject) in self.subjects:
                self._duplicate(where, subject)
            booking = self.bookings[subject] = Booking(
                id=subject,
                title=section.title or section.id,
                start=start,
                minutes=section.minutes,
                timezone=self.outline.timezone,
                attendees=tuple(attendees),
                essential=tuple(essential),
                importance=section.importance,
                patience=self.outline.patience if section.patience is None else section.patience,
            )
            self.keepers[subject] = organizer or attendees[0]
            series.append(booking)
            self.subjects.setdefault(fold(subject), [booking])
        if len(self.bookings) > MOST_MEETINGS:
            self.fault(where, f"past the limit of {MOST_MEETINGS:,} meetings, with recurrences expanded")
            self.document.raise_faults()
        return None

    def _duplicate(self, where: Where, subject: str) -> None:
        first = self.defined.get(fold(subject)) or self.defined[fold(subject).rpartition("@")[0]]
        line = self.document.line_of((*first, "id"))
        self.fault((*where, "id"), f"duplicate id {subject!r}, first used on line {line}")

    def _check_what_we_can(self, where: Where, given: Any) -> None:
        """A meeting with a faulty key still has an id that the script may use, and names that may be wrong."""
        parts = {keyword(key): value for key, value in given.items()} if isinstance(given, dict) else {}
        subject = str(parts.get("id"))
        if "id" in parts and fold(subject) in self.subjects:
            self._duplicate(where, subject)
        self.subjects.setdefault(fold(subject), [])
        self.defined.setdefault(fold(subject), where)
        for key in ("attendees", "essential"):
            if isinstance(names := parts.get(key), list):
                self._names((*where, key), (name for name in names[:MOST_FAULTS] if isinstance(name, str)))

    def _starts(self, where: Where, section: MeetingSection) -> dict[str, datetime]:
        """Each occurrence keeps its time on the local clock when the clocks change."""
        zone, first = section.timezone or self.outline.timezone, section.start
        try:
            if section.repeat is None:
                return {section.id: instant(first, zone)}
            if first.tzinfo:
                raise ValueError("a recurring meeting follows the local clock: give it no offset, or a 'timezone'")
            days = occurrences(first.date(), section.repeat)
            return {f"{section.id}@{day}": instant(datetime.combine(day, first.time()), zone) for day in days}
        except ValueError as error:
            self.fault((*where, "repeat" if section.repeat else "start"), str(error))
            return {}

    def _organizer(self, where: Where, section: MeetingSection) -> str | None:
        """An organizer who is not among the people has no Friday, unless the name looks like a slip."""
        name = section.organizer
        if name is None or fold(name) in self.ids:
            return name and self.ids[fold(name)]
        if slip := suggestion(name, self.ids.values(), cutoff=0.66 if len(name) < 5 else 0.8):
            self.fault(where, f"unknown person {name!r}{slip} For an outsider, write a full name or an address")
        self.notes.append(f"{name}, who organizes {section.id}, has no Friday; the first attendee's keeps it")
        return None

    def _names(self, where: Where, names: Iterable[str]) -> list[str]:
        found: list[str] = []
        for number, name in enumerate(names):
            if (who := self._who((*where, number), name)) in found:
                self.fault((*where, number), f"{who!r} is listed twice")
            elif who:
                found.append(who)
        return found

    def _who(self, where: Where, name: str) -> str | None:
        if fold(name) not in self.ids:
            hint = suggestion(name, self.ids.values()) if len(self.document.faults) < MOST_FAULTS else ""
            self.fault(where, f"unknown person {name!r}{hint}")
        return self.ids.get(fold(name))

    def _script_line(self, where: Where, given: Any) -> None:
        line = validate(ScriptLine, given, self.document, where)
        if line is None:
            return
        at = self._instant((*where, "at"), line.at)
        to = line.to and self._instant((*where, "to"), line.to)
        who = None if line.who is None else self._who((*where, "who"), line.who)
        booking = None if line.about is None else self._subject((*where, "about"), line.about, at)
        if at is None or (line.about is not None and booking is None):
            return
        if not self.span[0] <= at <= self.span[1]:
            self.notes.append(
                f"line {self.document.line_of(where)} is over a week outside the meetings; check its date"
            )
        if who and booking and who not in booking.attendees:
            hint = "; an organizer who stays away uses 'calendar: move' or 'calendar: cancel'"
            self.fault(
                where,
                f"{who!r} is not an attendee of {booking.id!r}" + hint * (self.keepers[booking.id] == who),
            )
        elif who and line.goes:
            if who in self.people and self.people[who].habits:
                self.fault((*where, "goes"), f"{who!r} has habits, so the script cannot move them")
            self.cues[who].append(Cue(at, Located(location=line.goes, subject=booking and booking.id)))
        elif who and line.says and booking:
            self.cues[who].append(Cue(at, Word(subject=booking.id, says=line.says, minutes=line.minutes or 0)))
        elif line.calendar and booking:
            if to and to < at:
                self.fault((*where, "to"), "a meeting cannot be moved into the past")
            self.changes.append(Change(at, booking.id, to))

    def _subject(self, where: Where, name: str, at: datetime | None) -> Booking | None:
        """A recurring meeting's own id stands for the next occurrence that is not yet due to have ended."""
        series = self.subjects.get(fold(name))
        if series is None and self.subjects.get(fold(name).rpartition("@")[0]) != []:
            self.fault(where, f"unknown meeting {name!r}{suggestion(name, self.subjects)}")
        if not series or at is None:
            return None
        return next((each for each in series if each.start + each.minutes * MINUTE > at), series[-1])

    def _instant(self, where: Where, time: datetime) -> datetime | None:
        try:
            return instant(time, self.outline.timezone)
        except ValueError as error:
            self.fault(where, str(error))
            return None
