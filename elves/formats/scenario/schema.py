"""The keys of a scenario file, version 1. docs/scenarios.md describes each."""

import re
from datetime import date, datetime, time
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, field_validator, model_validator

from elves.formats.document import keyword
from elves.formats.names import fold, read_name
from elves.formats.scenario.habits import Habits
from elves.formats.spelling.addresses import read_addresses, several_calendars
from elves.formats.spelling.lists import by_commas, by_words, listed_by
from elves.formats.spelling.spans import MINUTE, span_in
from elves.formats.spelling.times import read_day, read_hours, read_time, several_days
from elves.formats.spelling.weekdays import read_weekdays
from elves.formats.spelling.zones import read_zone
from elves.formats.user_input import UserInput
from elves.formats.validation import Keyword, OneOrMore, Section, Version, distinct_keys
from friday.decisions.registry import check_constraint
from friday.messages import Location, Says
from friday.settings import Settings
from friday.solvers.staged.constraints import within_limits
from team.meeting import ALL_TERMS, Importance, Term

MOST_PEOPLE = 10_000
MOST_ATTENDEES = 200
MOST_MEETINGS = 20_000
"""Meetings are counted with recurrences expanded."""
MOST_OCCURRENCES = 1_000


def _auction_id(name: str) -> str:
    if "#" in name:
        raise ValueError("an auction's id cannot have a #, which marks its later rounds")
    return name


def _rules(given: Any) -> Any:
    """A rule may have a colon after its first word, which makes YAML take it for a mapping."""
    rules = []
    for item in given if isinstance(given, list) else [given]:
        if isinstance(item, dict) and item and {keyword(verb) for verb in item} <= {"forbid", "require"}:
            for verb, rests in item.items():
                rules += [f"{verb} {rest}" for rest in (rests if isinstance(rests, list) else [rests])]
        elif isinstance(item, str):
            rules.append(re.sub(r"(?i)^(forbid|require):\s*", r"\1 ", item))
        else:
            rules.append(item)
    return rules


IN_MINUTES = BeforeValidator(span_in(MINUTE))

Span = Annotated[int, BeforeValidator(span_in(MINUTE, rounded=True)), Field(ge=0, le=100_000)]
Word = Keyword[Annotated[str, Field(min_length=1, max_length=64)]]
Topics = Annotated[list[Word], BeforeValidator(listed_by(by_commas)), Field(max_length=100)]
Ingredients = Annotated[list[Word], BeforeValidator(listed_by(by_words)), Field(max_length=100)]
Name = Annotated[str, AfterValidator(read_name)]
Reference = Annotated[str, Field(max_length=200)]
References = OneOrMore[Annotated[str, Field(max_length=20_000)]]
"""Each text may have several names, which only the file's own ids can tell apart."""
Time = Annotated[datetime, PlainValidator(read_time)]
Day = Annotated[date, PlainValidator(read_day)]
TypedZone = Annotated[str, PlainValidator(read_zone)]
Weekdays = Annotated[list[int], PlainValidator(read_weekdays)]
Addresses = Annotated[list[Reference], BeforeValidator(listed_by(read_addresses)), Field(max_length=20)]
Constraints = Annotated[
    list[Annotated[str, AfterValidator(check_constraint)]], BeforeValidator(_rules), AfterValidator(within_limits)
]


class SettingsSection(Section, Settings):
    @field_validator(*(key for key in Settings.model_fields if key.endswith("_minutes")), mode="before")
    @classmethod
    def _in_minutes(cls, given: Any) -> Any:
        return span_in(MINUTE)(given)


class Answers(Section):
    after: Annotated[float, IN_MINUTES] | None = Field(default=None, ge=0, le=10_080)
    reachable: bool = True


def _answers(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if keyword(given) not in ("never", "unreachable"):
        raise ValueError(f"should be never, unreachable or {{after: MINUTES}}, not {given[:60]!r}")
    return {"reachable": keyword(given) == "never"}


class TasteSection(Section):
    ratings: Annotated[dict[str, Annotated[float, Field(ge=1, le=5)]], distinct_keys(fold)] = {}
    avoids: Ingredients = []
    budget: float | None = Field(default=None, ge=0)


class GuestSection(Section):
    host: Reference
    since: Time = Field(alias="from")
    until: Time


def _quiet_hours(given: Any) -> tuple[time, time] | None:
    return None if keyword(str(given)) in ("none", "never", "no", "false") else read_hours(given)


class PersonSection(Section):
    name: Reference | None = None
    location: Keyword[Location] = "office"
    shares_location: bool = True
    timezone: TypedZone | None = None
    quiet_hours: Annotated[tuple[time, time] | None, PlainValidator(_quiet_hours)] = time(22), time(7)
    answers: Annotated[Answers, BeforeValidator(_answers)] = Answers()
    habits: Habits | None = None
    settings: SettingsSection = SettingsSection()
    constraints: Constraints = []
    skills: Topics = []
    interests: Topics = []
    lunch: TasteSection = TasteSection()
    guest: GuestSection | None = None
    email: Addresses = []
    calendar: Annotated[list[str], BeforeValidator(listed_by(several_calendars))] = Field(default=[], max_length=10)
    unlisted: bool = False

    @model_validator(mode="after")
    def _suits_habits(self) -> Self:
        if self.habits and "answers" in self.model_fields_set:
            raise ValueError("a person with habits answers by them, so leave out 'answers'")
        if self.habits and self.location == "room":
            raise ValueError("a person with habits finds their own way to the room; start them elsewhere")
        return self


def _period(given: Any) -> Any:
    word = keyword(given) if isinstance(given, str) else given
    if several := re.fullmatch(r"(\d+)_?(day|weekday|week)s?", str(word)):
        raise ValueError(f"write 'every: {several[2]}' and 'interval: {several[1]}'")
    return {"daily": "day", "weekdays": "weekday", "weekly": "week"}.get(str(word), word)


class Repeat(Section):
    every: Annotated[Literal["day", "weekday", "week"], BeforeValidator(_period)]
    interval: int = Field(default=1, ge=1, le=52)
    days: Weekdays = []
    count: int | None = Field(default=None, ge=1, le=MOST_OCCURRENCES)
    until: Day | None = None
    skip: Annotated[list[Day], BeforeValidator(listed_by(several_days))] = Field(default=[], alias="except")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.count is None) == (self.until is None):
            raise ValueError("give either 'count' or 'until', so that it ends")
        if self.days and self.every != "week":
            raise ValueError("'days' goes with 'every: week'")
        return self


class RoleSection(Section):
    all: References = []
    any: References = []
    at_least: int = Field(default=1, ge=1, le=MOST_ATTENDEES)
    """How many of `any` it takes."""
    depends_on: References = []


def _role(given: Any) -> Any:
    return {"all": given} if isinstance(given, str | list) else given


def _terms(given: Any) -> Any:
    is_all = isinstance(given, str) and keyword(given) == "all"
    return list(ALL_TERMS) if is_all else listed_by(by_commas)(given)


Terms = Annotated[list[Keyword[Term]], BeforeValidator(_terms), Field(max_length=len(ALL_TERMS))]


class MeetingSection(Section):
    id: Name
    title: Reference | None = None
    start: Time
    timezone: TypedZone | None = None
    minutes: Annotated[int, IN_MINUTES] = Field(default=60, ge=1, le=1440)
    organizer: Reference | None = None
    attendees: References = Field(min_length=1, max_length=MOST_ATTENDEES)
    essential: References = Field(default=[], max_length=MOST_ATTENDEES)
    outsiders: int = Field(default=0, ge=0, le=100_000)
    online: bool = False
    importance: Keyword[Importance] = "normal"
    patience: Annotated[int, IN_MINUTES] | None = Field(default=None, ge=0, le=120)
    terms: Terms | None = None
    movers: References | None = Field(default=None, max_length=MOST_ATTENDEES)
    leeway: Annotated[int, IN_MINUTES] | None = Field(default=None, ge=0, le=1440)
    repeat: Repeat | None = None
    roles: dict[Name, Annotated[RoleSection, BeforeValidator(_role)]] = Field(default={}, max_length=100)
    needs: References = Field(default=[], max_length=100)


class AuctionSection(Section):
    id: Annotated[Name, AfterValidator(_auction_id)]
    title: Reference | None = None
    role: Keyword[Name] = "presenter"
    meeting: Reference
    opens: Time | None = None
    notice: Annotated[Span, Field(ge=1)] | None = None
    leader: Reference
    bidders: References = Field(min_length=1, max_length=MOST_ATTENDEES)
    preparation: Span = 1440
    skills: Topics = []
    closing: Keyword[Literal["mdp", "simple"]] = "mdp"

    @model_validator(mode="after")
    def _has_an_opening(self) -> Self:
        if (self.opens is None) == (self.notice is None):
            raise ValueError("give either 'opens', a time, or 'notice', how long before each meeting")
        return self


class DishSection(Section):
    price: float = Field(ge=0, le=1e6)
    contains: Ingredients = []


Menu = Annotated[dict[Name, DishSection], distinct_keys(fold)]


class LunchSection(Section):
    id: Name
    title: Reference | None = None
    cutoff: Time
    party: References = Field(min_length=1, max_length=MOST_ATTENDEES)
    repeat: Repeat | None = None


_KEYS_OF_VERB = {
    "goes": ("who",),
    "says": ("who", "about"),
    "waits_for": ("who", "about"),
    "calendar": ("about",),
    "friday": ("who",),
}
_NEEDS = {"delay": "minutes", "arriving": "minutes", "move": "to", "assign": "to", "order": "dish"}
_MAY_HAVE = {"room": ("about",), "bid": ("willing", "capable")}


class ScriptLine(Section):
    at: Time
    who: Reference | None = None
    goes: Keyword[Location] | None = None
    says: Keyword[Says] | None = None
    calendar: Keyword[Literal["move", "cancel"]] | None = None
    about: Reference | None = None
    minutes: Annotated[float, IN_MINUTES] | None = Field(default=None, gt=0, le=1440)
    to: Reference | None = None
    friday: Keyword[Literal["down", "up"]] | None = None
    waits_for: Reference | None = None
    willing: bool = True
    capable: bool | None = None
    dish: Reference | None = None

    @model_validator(mode="after")
    def _has_one_verb(self) -> Self:
        verbs = [verb for verb in _KEYS_OF_VERB if verb in self.model_fields_set]
        if len(verbs) != 1:
            raise ValueError(
                "a line of the script has exactly one of 'goes', 'says', 'waits_for', 'calendar' and 'friday'"
            )
        verb = verbs[0]
        needs = set(_KEYS_OF_VERB[verb])
        value = getattr(self, verb)
        word = "" if verb == "waits_for" else value  # A person may be called `delay`.
        if word in _NEEDS:
            needs.add(_NEEDS[word])
        allowed = needs | {"at", verb, *_MAY_HAVE.get(word, ())}
        if missing := needs - self.model_fields_set:
            raise ValueError(f"'{verb}: {value}' needs {min(missing)!r}")
        if extra := self.model_fields_set - allowed:
            raise ValueError(f"'{verb}: {value}' takes no {min(extra)!r}")
        return self


class CheckedUserInput(UserInput):
    constraints: Constraints | None = None


class RecordedLine(CheckedUserInput):
    at: Time
    who: Reference


class DaysSection(Section):
    first: Day = Field(alias="from")
    last: Day = Field(alias="to")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < (self.last - self.first).days <= 366:
            raise ValueError("'to' must be from 1 to 366 days after 'from': its own day is left out")
        return self


class Outline(Section):
    """The top of the file. Its parts are checked one by one, so that a fault in one hides none in another."""

    version: Version = 1
    name: Reference | None = None
    description: str | None = None
    timezone: TypedZone
    seed: int = Field(default=0, ge=0, lt=2**63)
    patience: Annotated[int, IN_MINUTES] = Field(default=20, ge=0, le=120)
    terms: Terms = []
    settings: SettingsSection = SettingsSection()
    people: dict[str, Any] = Field(min_length=1, max_length=MOST_PEOPLE)
    meetings: list[Any] = Field(min_length=1, max_length=MOST_MEETINGS)
    calendars: DaysSection | None = None
    auctions: list[Any] = []
    lunches: list[Any] = []
    menu: Menu = Field(default={}, max_length=100)
    topics: Annotated[dict[Keyword[Name], Topics], distinct_keys(keyword)] = Field(default={}, max_length=1000)
    message_cost: float = Field(default=1, ge=0, le=1000)
    script: list[Any] = []
    recording: list[Any] = []
