"""What has been read of a scenario so far, and the look-ups that each further part needs."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from elves.errors import suggestion
from elves.formats.document import Document, Where, keyword
from elves.formats.names import fold
from elves.formats.scenario.model import Change, Character, Cue, Switch
from elves.formats.scenario.recurrence import occurrences
from elves.formats.scenario.schema import MOST_ATTENDEES, MOST_MEETINGS, Outline, Repeat
from elves.formats.spelling.lists import names_in
from elves.formats.spelling.times import instant
from elves.formats.user_input import TimedInput
from team.activity import Plan

MOST_FAULTS = 100


@dataclass
class Reading:
    document: Document
    outline: Outline
    ids: dict[str, str] = field(default_factory=dict)
    """People's ids, by their folded form."""
    agent_ids: dict[str, str] = field(default_factory=dict)
    """Agents' ids, by their folded form."""
    addresses: dict[str, str] = field(default_factory=dict)
    """People's ids, by their e-mail addresses."""
    people: dict[str, Character] = field(default_factory=dict)
    agents: dict[str, Character] = field(default_factory=dict)
    subjects: dict[str, list[Any]] = field(default_factory=dict)
    """By folded id: one plan, all occurrences of a recurring one, or none if it has faults."""
    defined: dict[str, Where] = field(default_factory=dict)
    plans: dict[str, Plan] = field(default_factory=dict)
    keepers: dict[str, str] = field(default_factory=dict)
    opens: dict[str, datetime] = field(default_factory=dict)
    visits: dict[str, tuple[datetime, datetime]] = field(default_factory=dict)
    cues: dict[str, list[Cue]] = field(default_factory=lambda: defaultdict(list))
    inputs: dict[str, list[TimedInput]] = field(default_factory=lambda: defaultdict(list))
    changes: list[Change] = field(default_factory=list)
    switches: list[Switch] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def faults(self) -> int:
        return len(self.document.faults)

    def fault(self, where: Where, cause: str) -> None:
        self.document.fault(where, cause)

    def stop_if_hopeless(self, where: Where) -> None:
        if self.faults >= MOST_FAULTS:
            raise self.document.refusal(where, f"stopped looking here, after {MOST_FAULTS} faults")

    def hint(self, name: str, known: Iterable[str]) -> str:
        """A suggestion is slow to find, so there is none once the faults are too many to read."""
        return suggestion(name, known) if self.faults < MOST_FAULTS else ""

    def who(self, where: Where, name: str) -> str | None:
        if fold(name) in self.agent_ids:
            self.fault(where, f"{name!r} is an agent, and only a person can be named here")
        elif fold(name) not in self.ids:
            self.fault(where, f"unknown person {name!r}{self.hint(name, self.ids.values())}")
        return self.ids.get(fold(name))

    def member(self, where: Where, name: str) -> str | None:
        """The id of an agent or a person."""
        found = self.agent_ids.get(fold(name)) or self.ids.get(fold(name))
        if not found:
            hint = self.hint(name, [*self.agent_ids.values(), *self.ids.values()])
            self.fault(where, f"unknown member {name!r}{hint or '; list it under agents or people'}")
        return found

    def names(self, where: Where, names: Iterable[str]) -> list[str]:
        found: list[str] = []
        for number, text in enumerate(names):
            for name in names_in(text, lambda name: fold(name) in self.ids):
                who = self.who((*where, number), name)
                if who in found:
                    self.fault((*where, number), f"{who!r} is listed twice")
                elif who:
                    found.append(who)
        if len(found) > MOST_ATTENDEES:
            self.fault(where, f"{where[-1]}: {len(found):,} are more than the limit of {MOST_ATTENDEES:,}")
        return found

    def names_or_all(self, where: Where, names: list[str]) -> list[str]:
        """The word `all` stands for everyone but the guests, unless it is someone's id."""
        if [fold(each) for each in names] != ["all"] or "all" in self.ids:
            return self.names(where, names)
        everyone = [who for who in self.ids.values() if who not in self.visits]
        if not 0 < len(everyone) <= MOST_ATTENDEES:
            self.fault(where, f"{where[-1]}: 'all' is {len(everyone):,} people, and must be 1 to {MOST_ATTENDEES:,}")
        return everyone

    def instant(self, where: Where, time: datetime) -> datetime | None:
        try:
            return instant(time, self.outline.timezone)
        except ValueError as error:
            self.fault(where, str(error))
            return None

    def starts(self, where: Where, id: str, first: datetime, repeat: Repeat | None, zone: str) -> dict[str, datetime]:
        """The start of each occurrence, by its id. Each keeps its local time when the clocks change."""
        try:
            if repeat is None:
                return {id: instant(first, zone)}
            if first.tzinfo:
                instant(first, zone)  # It may be a range, which is the better thing to be told.
                raise ValueError("what recurs follows the local clock: give it no offset, or a 'timezone'")
            days = occurrences(first.date(), repeat)
            return {f"{id}@{day}": instant(datetime.combine(day, first.time()), zone) for day in days}
        except ValueError as error:
            self.fault((*where[:-1], "repeat") if repeat and not first.tzinfo else where, str(error))
            return {}

    def define(self, where: Where, id: str) -> bool:
        """Meetings, auctions, lunches and jobs share one set of ids. Returns whether this one is new."""
        if fold(id) in self.subjects:
            first = self.defined.get(fold(id)) or self.defined[fold(id).rpartition("@")[0]]
            place = self.document.place_of((*first, "id"))
            self.fault((*where, "id"), f"duplicate id {id!r}, first used on {place}")
            return False
        self.subjects[fold(id)] = []
        self.defined[fold(id)] = where
        return True

    def define_faulty(self, where: Where, given: Any) -> dict[str, Any]:
        """Define the id of a faulty section, since the script may use it. Returns the section's keys and values."""
        parts = {keyword(key): value for key, value in given.items()} if isinstance(given, dict) else {}
        if "id" in parts:
            self.define(where, str(parts["id"]))
        return parts

    def add(self, where: Where, id: str, plan: Plan, keeper: str) -> None:
        """Add one occurrence to the series called `id`."""
        if plan.id != id and self.define(where, plan.id):
            self.subjects[fold(plan.id)].append(plan)
        self.subjects[fold(id)].append(plan)
        self.plans[plan.id] = plan
        self.keepers[plan.id] = keeper
        for guest in (who for who in plan.members if who in self.visits):
            if not self.visits[guest][0] <= plan.start < self.visits[guest][1]:
                self.fault(where, f"{guest!r} is a guest, and {plan.id} falls outside their visit")
        if len(self.plans) > MOST_MEETINGS:
            self.fault(where, f"past the limit of {MOST_MEETINGS:,} meetings, auctions, lunches and jobs, with repeats")
            self.document.raise_faults()

    def series(self, where: Where, name: str, what: str) -> list[Any]:
        """The plans that a name stands for. An unknown name is a fault, unless its series has one already."""
        series = self.subjects.get(fold(name))
        is_of_faulty_series = self.subjects.get(fold(name).rpartition("@")[0]) == []
        if series is None and not is_of_faulty_series:
            self.fault(where, f"unknown {what} {name!r}{suggestion(name, self.subjects)}")
        return series or []

    def common(self) -> dict[str, Any]:
        """What every plan takes from the top of the file."""
        return {"timezone": self.outline.timezone, "message_cost": self.outline.message_cost}
