"""The keys of a scenario file, version 1. docs/scenarios.md describes each."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from elves.document import keyword
from elves.names import read_name
from elves.scenario.times import read_day, read_time, read_zone
from elves.validation import Keyword, OneOrMore, Section, Version
from elves.world.habits import Habits
from friday.delay.constraints import sensible
from friday.dialogue import Location, Says
from friday.restraint import within_limits
from friday.settings import Settings
from team.meeting import Importance

MOST_PEOPLE = 2_000
MOST_ATTENDEES = 200
MOST_MEETINGS = 20_000
"""With recurrences expanded."""
MOST_OCCURRENCES = 1_000

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _weekday(text: str) -> int:
    if keyword(text)[:3] not in WEEKDAYS:
        raise ValueError(f"{text[:20]!r} is not a day of the week")
    return WEEKDAYS.index(keyword(text)[:3])


Name = Annotated[str, AfterValidator(read_name)]
Reference = Annotated[str, Field(max_length=200)]
Time = Annotated[datetime, PlainValidator(read_time)]
Day = Annotated[date, PlainValidator(read_day)]
Zone = Annotated[str, PlainValidator(read_zone)]


class SettingsSection(Section, Settings):
    pass


class Answers(Section):
    after: float | None = Field(default=None, ge=0, le=10_080)
    reachable: bool = True


def _answers(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if keyword(given) not in ("never", "unreachable"):
        raise ValueError(f"should be never, unreachable or {{after: MINUTES}}, not {given[:60]!r}")
    return {"reachable": keyword(given) == "never"}


class PersonSection(Section):
    name: Reference | None = None
    location: Keyword[Location] = "office"
    answers: Annotated[Answers, BeforeValidator(_answers)] = Answers()
    habits: Habits | None = None
    settings: SettingsSection = SettingsSection()
    constraints: Annotated[OneOrMore[Annotated[str, AfterValidator(sensible)]], AfterValidator(within_limits)] = []

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.habits and "answers" in self.model_fields_set:
            raise ValueError("a person with habits answers by them, so leave out 'answers'")
        if self.habits and self.location == "room":
            raise ValueError("a person with habits finds their own way to the room; start them elsewhere")
        return self


class Repeat(Section):
    every: Keyword[Literal["day", "weekday", "week"]]
    interval: int = Field(default=1, ge=1, le=52)
    days: OneOrMore[Annotated[str, AfterValidator(_weekday)]] = []
    count: int | None = Field(default=None, ge=1, le=MOST_OCCURRENCES)
    until: Day | None = None
    skip: OneOrMore[Day] = Field(default=[], alias="except")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.count is None) == (self.until is None):
            raise ValueError("give either 'count' or 'until', so that it ends")
        if self.days and self.every != "week":
            raise ValueError("'days' goes with 'every: week'")
        return self


class MeetingSection(Section):
    id: Name
    title: Reference | None = None
    start: Time
    timezone: Zone | None = None
    minutes: int = Field(default=60, ge=1, le=1440)
    organizer: Reference | None = None
    attendees: OneOrMore[Reference] = Field(min_length=1, max_length=MOST_ATTENDEES)
    essential: OneOrMore[Reference] = Field(default=[], max_length=MOST_ATTENDEES)
    importance: Keyword[Importance] = "normal"
    patience: int | None = Field(default=None, ge=0, le=120)
    repeat: Repeat | None = None


class ScriptLine(Section):
    at: Time
    who: Reference | None = None
    goes: Keyword[Location] | None = None
    says: Keyword[Says] | None = None
    calendar: Keyword[Literal["move", "cancel"]] | None = None
    about: Reference | None = None
    minutes: float | None = Field(default=None, gt=0, le=1440)
    to: Time | None = None

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        verbs = [verb for verb in ("goes", "says", "calendar") if verb in self.model_fields_set]
        if len(verbs) != 1:
            raise ValueError("a line of the script has exactly one of 'goes', 'says' and 'calendar'")
        verb = verbs[0]
        needs = {"goes": {"who"}, "says": {"who", "about"}, "calendar": {"about"}}[verb]
        needs |= {"minutes"} if self.says in ("delay", "arriving") else {"to"} if self.calendar == "move" else set()
        allowed = needs | {"at", verb} | ({"about"} if self.goes == "room" else set())
        for key in sorted(needs - self.model_fields_set):
            raise ValueError(f"'{verb}: {getattr(self, verb)}' needs {key!r}")
        for key in sorted(self.model_fields_set - allowed):
            raise ValueError(f"'{verb}: {getattr(self, verb)}' takes no {key!r}")
        return self


class Outline(Section):
    """The top of the file. Its parts are checked one by one, so that a fault in one hides none in another."""

    version: Version = 1
    name: Reference | None = None
    description: str | None = None
    timezone: Zone
    seed: int = Field(default=0, ge=0, lt=2**63)
    patience: int = Field(default=20, ge=0, le=120)
    settings: SettingsSection = SettingsSection()
    people: dict[str, Any] = Field(min_length=1, max_length=MOST_PEOPLE)
    meetings: list[Any] = Field(min_length=1, max_length=MOST_MEETINGS)
    script: list[Any] = []
