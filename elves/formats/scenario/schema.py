"""The keys of a scenario file, version 1. docs/scenarios.md describes each."""

import re
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticKnownError

from elves.formats.document import keyword
from elves.formats.names import fold, read_name
from elves.formats.scenario.habits import TypedHabits
from elves.formats.spelling.addresses import read_addresses, several_calendars
from elves.formats.spelling.chances import read_chance, read_chances
from elves.formats.spelling.lists import by_commas, by_words, listed_by, names_in
from elves.formats.spelling.quiet_hours import TypedQuietHours
from elves.formats.spelling.spans import MINUTE, span_in
from elves.formats.spelling.times import read_day, read_deadline, read_time, several_days
from elves.formats.spelling.weekdays import read_weekdays
from elves.formats.spelling.zones import read_zone
from elves.formats.user_input import UserInput
from elves.formats.validation import Keyword, OneOrMore, Section, Version, distinct_keys
from friday.decisions.registry import check_constraint
from friday.messages import Location, Says
from friday.settings import Settings
from friday.solvers.staged.constraints import within_limits
from team.authority import Organizer
from team.meeting import ALL_TERMS, Importance, Term

MOST_PEOPLE = 10_000
MOST_ATTENDEES = 200
MOST_MEETINGS = 20_000
"""Meetings are counted with recurrences expanded."""
MOST_OCCURRENCES = 1_000
MOST_STEPS = 1_000
MOST_MEMBERS = 250
MOST_JOB_BYTES = 300_000
"""Of a job's plan, as JSON. A message also has to hold how far each step has got."""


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
Minutes = Annotated[float, IN_MINUTES, Field(ge=0, le=100_000)]
Cost = Annotated[float, Field(ge=0, le=1e12)]
Chance = Annotated[float, PlainValidator(read_chance, json_schema_input_type=Annotated[float, Field(ge=0, le=1)])]
Chances = Annotated[tuple[float, float], PlainValidator(read_chances, json_schema_input_type=OneOrMore[Chance])]
Word = Keyword[Annotated[str, Field(min_length=1, max_length=64)]]
Topics = Annotated[list[Word], BeforeValidator(listed_by(by_commas)), Field(max_length=100)]
Ingredients = Annotated[list[Word], BeforeValidator(listed_by(by_words)), Field(max_length=100)]
Name = Annotated[str, AfterValidator(read_name)]
Reference = Annotated[str, Field(max_length=200)]
References = OneOrMore[Annotated[str, Field(max_length=20_000)]]
"""Each text may have several names, which only the file's own ids can tell apart."""
Time = Annotated[datetime, PlainValidator(read_time)]
Day = Annotated[date, PlainValidator(read_day)]
TypedZone = Annotated[str, PlainValidator(read_zone, json_schema_input_type=str)]
Weekdays = Annotated[list[int], PlainValidator(read_weekdays, json_schema_input_type=OneOrMore[str])]
Addresses = Annotated[list[Reference], BeforeValidator(listed_by(read_addresses)), Field(max_length=20)]
_Rule = str | dict[Literal["forbid", "require"], OneOrMore[str]]
Constraints = Annotated[
    list[Annotated[str, AfterValidator(check_constraint)]],
    BeforeValidator(_rules, json_schema_input_type=_Rule | list[_Rule]),
    AfterValidator(within_limits),
]


class SettingsSection(Section, Settings):
    @field_validator(*(key for key in Settings.model_fields if key.endswith("_minutes")), mode="before")
    @classmethod
    def _in_minutes(cls, given: Any) -> Any:
        return span_in(MINUTE)(given)


class Answers(Section):
    after: Annotated[float, IN_MINUTES] | None = Field(default=None, ge=0, le=10_080)
    """How many minutes they take to answer. Without it, they never do."""
    reachable: bool = True
    """Whether a question gets through to them."""


def _answers(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if keyword(given) not in ("never", "unreachable"):
        raise ValueError(f"should be never, unreachable or {{after: MINUTES}}, not {given[:60]!r}")
    return {"reachable": keyword(given) == "never"}


class TasteSection(Section):
    ratings: Annotated[dict[str, Annotated[float, Field(ge=1, le=5)]], distinct_keys(fold)] = {}
    """From 1 to 5 for each dish."""
    avoids: Ingredients = []
    """Ingredients that they do not eat."""
    budget: float | None = Field(default=None, ge=0)
    """The most that a dish may cost."""


class GuestSection(Section):
    host: Reference
    """Whom they are visiting."""
    since: Time = Field(alias="from")
    """When the visit begins, such as 2026-03-05 09:00."""
    until: Time
    """When it ends."""


class PersonSection(Section):
    """A person, who gets a Friday."""

    name: Reference | None = None
    """Their full name."""
    location: Keyword[Location] = "office"
    """Where they begin."""
    shares_location: bool = True
    """If false, their Friday sees only when they are in a meeting."""
    timezone: TypedZone | None = None
    """The zone of their quiet hours, and of the times in their questions. By default, the scenario's."""
    quiet_hours: TypedQuietHours = time(22), time(7)
    """When they sleep, such as 22:00-07:00, which is the default, or `none`. It may differ by weekday."""
    answers: Annotated[
        Answers, BeforeValidator(_answers, json_schema_input_type=Answers | Literal["never", "unreachable"])
    ] = Answers()
    """How a person with no habits answers: `never`, `unreachable` or `{after: MINUTES}`."""
    habits: TypedHabits | None = None
    """Makes them move and answer at random: a name such as `often_late`, several, or a mapping of figures."""
    accuracy: Chance = 1
    """The chance that their answer about a step of a job is right."""
    settings: SettingsSection = SettingsSection()
    """Their Friday's weights, where those differ from the scenario's."""
    constraints: Constraints = []
    """Rules that their Friday must keep, such as `forbid action = cancel`."""
    skills: Topics = []
    """What they can do, for auctions of roles."""
    interests: Topics = []
    """What they like to talk about, for introductions to guests."""
    lunch: TasteSection = TasteSection()
    """What they like to eat."""
    guest: GuestSection | None = None
    """Makes them a visitor, whose Friday is there only during the visit."""
    email: Addresses = []
    """The addresses by which calendars name them."""
    calendar: Annotated[list[str], BeforeValidator(listed_by(several_calendars))] = Field(default=[], max_length=10)
    """iCalendar files to take their meetings from. It needs `calendars` at the top of the file."""
    unlisted: bool = False
    """Whether an event in their calendar that lists nobody else counts as a meeting."""

    @model_validator(mode="after")
    def _suits_habits(self) -> Self:
        if self.habits and "answers" in self.model_fields_set:
            raise ValueError("a person with habits answers by them, so leave out 'answers'")
        if self.habits and self.location == "room":
            raise ValueError("a person with habits finds their own way to the room; start them elsewhere")
        return self


class AgentSection(Section):
    """A member of jobs who is not a person. It has a proxy too."""

    settings: SettingsSection = SettingsSection()
    """Its proxy's weights, where those differ from the scenario's."""
    constraints: Constraints = []
    """Rules that its proxy must keep, such as `forbid action = decide and risk > 30`."""


Period = Literal["day", "weekday", "week"]


def _period(given: Any) -> Any:
    word = keyword(given) if isinstance(given, str) else given
    if several := re.fullmatch(r"(\d+)_?(day|weekday|week)s?", str(word)):
        raise ValueError(f"write 'every: {several[2]}' and 'interval: {several[1]}'")
    return {"daily": "day", "weekdays": "weekday", "weekly": "week"}.get(str(word), word)


class Repeat(Section):
    every: Annotated[
        Period, BeforeValidator(_period, json_schema_input_type=Literal[Period, "daily", "weekdays", "weekly"])
    ]
    """The period."""
    interval: int = Field(default=1, ge=1, le=52)
    """With 2, every other period."""
    days: Weekdays = []
    """For `every: week`, the days, such as `[mon, thu]` or `mon-fri`."""
    count: int | None = Field(default=None, ge=1, le=MOST_OCCURRENCES)
    """How many times. Give this or `until`."""
    until: Day | None = None
    """The last day, such as 2026-06-30."""
    skip: Annotated[list[Day], BeforeValidator(listed_by(several_days))] = Field(default=[], alias="except")
    """Days to leave out."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.count is None) == (self.until is None):
            raise ValueError("give either 'count' or 'until', so that it ends")
        if self.days and self.every != "week":
            raise ValueError("'days' goes with 'every: week'")
        return self


class RoleSection(Section):
    all: References = []
    """The people or roles that are all needed."""
    any: References = []
    """The people or roles of which some are needed."""
    at_least: int = Field(default=1, ge=1, le=MOST_ATTENDEES)
    """How many of `any` it takes."""
    depends_on: References = []
    """The roles without which this one fails."""


def _role(given: Any) -> Any:
    return {"all": given} if isinstance(given, str | list) else given


def _terms(given: Any) -> Any:
    is_all = isinstance(given, str) and keyword(given) == "all"
    return list(ALL_TERMS) if is_all else listed_by(by_commas)(given)


TypedRole = Annotated[RoleSection, BeforeValidator(_role, json_schema_input_type=RoleSection | References)]
Terms = Annotated[
    list[Keyword[Term]],
    BeforeValidator(_terms, json_schema_input_type=OneOrMore[Term | str]),
    Field(max_length=len(ALL_TERMS)),
]


def _moves(given: Any) -> Any:
    """`ask`, or a truth value in any of its spellings."""
    if isinstance(given, str) and keyword(given) == "ask":
        return "ask"
    try:
        return _FLAG.validate_python(given)
    except ValueError:
        raise ValueError("should be true, false or ask") from None


_FLAG = TypeAdapter(bool)


class AuthoritySection(Section):
    """What an organizer allows others to do to their meetings."""

    moves: Annotated[bool | Literal["ask"], PlainValidator(_moves, json_schema_input_type=bool | Literal["ask"])] = True
    """Whether a meeting may be delayed or called off. With `ask`, only once the organizer has agreed."""
    cancels: Keyword[Literal["anyone", "organizer"]] = "anyone"
    """Who may call a meeting off."""

    def organizer(self, who: str | None) -> Organizer:
        return Organizer(who=who, is_asked_first=self.moves == "ask", cancels_alone=self.cancels == "organizer")


class MeetingSection(Section):
    """A meeting, or a series of them."""

    id: Name
    """The name by which the script and the log refer to it."""
    title: Reference | None = None
    """What people call it."""
    start: Time
    """Such as 2026-03-05 11:50."""
    timezone: TypedZone | None = None
    """The zone of `start`. By default, the scenario's."""
    minutes: Annotated[int, IN_MINUTES] = Field(default=60, ge=1, le=1440)
    """Its length, such as 90 or 1h30."""
    organizer: Reference | None = None
    """The person whose Friday keeps it for the others."""
    attendees: References = Field(min_length=1, max_length=MOST_ATTENDEES)
    """The ids of those who are invited."""
    essential: References = Field(default=[], max_length=MOST_ATTENDEES)
    """Those without whom it cannot be held."""
    outsiders: int = Field(default=0, ge=0, le=100_000)
    """How many more attend, who have no Friday."""
    online: bool = False
    """Whether people join by a call."""
    importance: Keyword[Importance] = "normal"
    """How much it is worth to hold it."""
    patience: Annotated[int, IN_MINUTES] | None = Field(default=None, ge=0, le=120)
    """How many minutes the team waits for someone. By default, the scenario's."""
    terms: Terms | None = None
    """The terms on which it is held, or `all`. By default, the scenario's."""
    movers: References | None = Field(default=None, max_length=MOST_ATTENDEES)
    """Who may delay it or call it off. By default, every attendee."""
    leeway: Annotated[int, IN_MINUTES] | None = Field(default=None, ge=0, le=1440)
    """By how many minutes Fridays may delay it on their own."""
    authority: AuthoritySection | None = None
    """Puts its organizer in charge, as in a real group."""
    repeat: Repeat | None = None
    """Makes it a series."""
    roles: dict[Name, TypedRole] = Field(default={}, max_length=100)
    """Each role, with the people or roles that fill it."""
    needs: References = Field(default=[], max_length=100)
    """The roles without which it cannot be held."""


class AuctionSection(Section):
    """An auction of one of a meeting's roles."""

    id: Annotated[Name, AfterValidator(_auction_id)]
    """The name by which the script and the log refer to it."""
    title: Reference | None = None
    """What people call it."""
    role: Keyword[Name] = "presenter"
    """The role to be filled."""
    meeting: Reference
    """The id of the meeting that has the role."""
    opens: Time | None = None
    """When bidding opens. Give this or `notice`."""
    notice: Annotated[Span, Field(ge=1)] | None = None
    """How long before each meeting bidding opens, such as `5 days`."""
    leader: Reference
    """The person who may close it and choose the winner."""
    bidders: References = Field(min_length=1, max_length=MOST_ATTENDEES)
    """Who may bid."""
    preparation: Span = 1440
    """How long the winner would like to have to prepare, in minutes or with a unit."""
    skills: Topics = []
    """What the role needs."""
    closing: Keyword[Literal["mdp", "simple"]] = "mdp"
    """Whether the leader's Friday closes it by its policy, or by a simple rule."""

    @model_validator(mode="after")
    def _has_an_opening(self) -> Self:
        if (self.opens is None) == (self.notice is None):
            raise ValueError("give either 'opens', a time, or 'notice', how long before each meeting")
        return self


class DishSection(Section):
    price: float = Field(ge=0, le=1e6)
    """What it costs."""
    contains: Ingredients = []
    """Its ingredients."""


Menu = Annotated[dict[Name, DishSection], distinct_keys(fold)]


class LunchSection(Section):
    """A lunch that is ordered together."""

    id: Name
    """The name by which the script and the log refer to it."""
    title: Reference | None = None
    """What people call it."""
    cutoff: Time
    """When the restaurant must have the orders, such as 2026-03-05 11:30."""
    party: References = Field(min_length=1, max_length=MOST_ATTENDEES)
    """Who may order."""
    repeat: Repeat | None = None
    """Makes it a series."""


def _later(section: type[Section]) -> PlainValidator:
    """Lets a part through unchecked, and tells the JSON Schema as what it will be checked."""
    return PlainValidator(lambda given: given, json_schema_input_type=section)


class StepSection(Section):
    """One member's piece of a job."""

    id: Name
    """The name by which other steps and the log refer to it."""
    by: Reference
    """The agent or person who does it."""
    minutes: Minutes
    """How long its work takes, such as 20 or 1h30."""
    after: References = Field(default=[], max_length=MOST_STEPS)
    """The steps that must be done first."""
    ask: References = Field(default=[], max_length=MOST_ATTENDEES)
    """The people who may be asked, or `all`. With any, the step needs a decision before its work begins."""
    confidence: Chances | None = None
    """The chance that the member's own choice is right, or a range from which that is drawn, such as [0.6, 0.9]."""
    cost_if_wrong: Cost | None = None
    """What a wrong decision costs."""

    @model_validator(mode="after")
    def _has_its_stakes(self) -> Self:
        missing = [key for key in ("confidence", "cost_if_wrong") if getattr(self, key) is None]
        if self.ask and missing:
            raise ValueError(f"a step with 'ask' needs {' and '.join(map(repr, missing))}")
        return self


class ExtendSection(Section):
    minutes: Annotated[Minutes, Field(ge=1 / 60)]
    """How much later each extension makes `due`."""
    cost: Cost
    """What each one costs."""
    limit: int = Field(default=1, ge=0, le=100)
    """How many the job may have."""


class JobSection(Section):
    """Steps that a team must finish by a time, or a series of such jobs."""

    id: Name
    """The name by which the log refers to it."""
    title: Reference | None = None
    """What people call it."""
    start: Time
    """Such as 2026-03-05 09:00."""
    due: Annotated[timedelta | datetime | time, PlainValidator(read_deadline)]
    """How long after the start it is due, such as `70 min`, or a time."""
    late_cost: Cost = 1
    """What each minute past `due` costs."""
    idle_cost: Cost = 0
    """What each minute costs that a step waits for its decision."""
    extend: ExtendSection | None = None
    """Lets a proxy buy time, by moving `due` for everyone."""
    give_up: Minutes = 1440
    """How long after `due` an unfinished job ends as unachievable."""
    repeat: Repeat | None = None
    """Makes it a series."""
    steps: list[Annotated[Any, _later(StepSection)]] = Field(min_length=1, max_length=MOST_STEPS)
    """A member takes its ready steps one at a time, in this order."""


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
    """One thing that happens. It has one of `goes`, `says`, `waits_for`, `calendar` and `friday`."""

    at: Time
    """When, such as 2026-03-05 12:04."""
    who: Reference | None = None
    """The person's id or, with `friday`, an agent's."""
    goes: Keyword[Location] | None = None
    """Where they go."""
    says: Keyword[Says] | None = None
    """What they tell their Friday."""
    calendar: Keyword[Literal["move", "cancel"]] | None = None
    """What the calendar does to a meeting."""
    about: Reference | None = None
    """The id of a meeting, an auction or a lunch."""
    minutes: Annotated[float, IN_MINUTES] | None = Field(default=None, gt=0, le=1440)
    """For `delay`, its length. For `arriving`, how long from now."""
    to: Reference | None = None
    """For `move`, the new start. For `assign`, the winner."""
    friday: Keyword[Literal["down", "up"]] | None = None
    """Switches their Friday off or on."""
    waits_for: Reference | None = None
    """The teammate for whom they say that the meeting is waiting."""
    willing: bool = True
    """For `bid`: whether they would take the role."""
    capable: bool | None = None
    """For `bid`: whether they have the skills. By default, the capability matcher decides."""
    dish: Reference | None = None
    """For `order`: what they want."""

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
    """The person's new constraints."""


class RecordedLine(CheckedUserInput):
    """One thing that was done on the page."""

    at: Time
    """When it was done."""
    who: Reference
    """For whom it was done."""


class DaysSection(Section):
    first: Day = Field(alias="from")
    """The first day, such as 2026-03-02."""
    last: Day = Field(alias="to")
    """The day after the last."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 < (self.last - self.first).days <= 366:
            raise ValueError("'to' must be from 1 to 366 days after 'from': its own day is left out")
        return self


def _agents(given: Any) -> list[tuple[str | int, Any, Any]]:
    """For each agent: its place in `agents`, its id, and its section. A list may have both ids and `id: section`."""
    if isinstance(given, dict):
        return [(id, id, section) for id, section in given.items()]
    if not isinstance(given, str | list):
        raise ValueError("should be a list of ids, or a mapping of each id to its keys")
    agents: list[tuple[str | int, Any, Any]] = []
    for number, item in enumerate(names_in(given, lambda _: False) if isinstance(given, str) else given):
        entries = item.items() if isinstance(item, dict) else [(item, None)]
        agents += [(number, id, section) for id, section in entries]
    return agents


_Agents = dict[str, AgentSection]
Agents = Annotated[
    list[tuple[str | int, Any, Any]], PlainValidator(_agents, json_schema_input_type=_Agents | OneOrMore[str | _Agents])
]


class Outline(Section):
    """The top of the file. Its parts are checked one by one, so that a fault in one hides none in another."""

    stand_ins = {"meetings": ("calendars", "jobs")}

    version: Version = 1
    """The version of this format."""
    name: Reference | None = None
    """It appears in the log. By default, the file's name."""
    description: str | None = None
    """What the scenario shows."""
    timezone: TypedZone
    """The IANA zone of all times in the file, and of the log, such as Europe/Paris."""
    seed: int = Field(default=0, ge=0, lt=2**63)
    """Seeds the random behaviour of people with habits."""
    patience: Annotated[int, IN_MINUTES] = Field(default=20, ge=0, le=120)
    """How many minutes a team waits for someone."""
    terms: Terms = []
    """The terms of every meeting that names none of its own, or `all`."""
    settings: SettingsSection = SettingsSection()
    """Every Friday's weights."""
    people: dict[str, Annotated[Any, _later(PersonSection)]] = Field(min_length=1, max_length=MOST_PEOPLE)
    """Each key is a person's id, and each id gets a Friday."""
    agents: Annotated[Agents, Field(max_length=MOST_PEOPLE)] = []
    """The members of jobs who are not people: a list of ids, or a mapping of each id to its keys."""
    jobs: list[Annotated[Any, _later(JobSection)]] = Field(default=[], max_length=MOST_MEETINGS)
    """Work with a deadline, whose steps need decisions. With it, `meetings` may be left out."""
    meetings: list[Annotated[Any, _later(MeetingSection)]] = Field(max_length=MOST_MEETINGS)
    """What is on the calendar."""
    calendars: DaysSection | None = None
    """The days to take from people's calendars. With it, `meetings` may be left out."""
    auctions: list[Annotated[Any, _later(AuctionSection)]] = []
    """Roles for which people bid."""
    lunches: list[Annotated[Any, _later(LunchSection)]] = []
    """Lunches that are ordered together."""
    menu: Menu = Field(default={}, max_length=100)
    """The restaurant's dishes, by name."""
    topics: Annotated[dict[Keyword[Name], Topics], distinct_keys(keyword)] = Field(default={}, max_length=1000)
    """Each general skill or interest, with the more specific ones that it covers."""
    message_cost: float = Field(default=1, ge=0, le=1000)
    """The cost of sending one update to one member."""
    script: list[Annotated[Any, _later(ScriptLine)]] = []
    """What happens, in any order."""
    recording: list[Annotated[Any, _later(RecordedLine)]] = []
    """What was done on the page."""

    @model_validator(mode="before")
    @classmethod
    def _needs_no_meetings_with_jobs(cls, given: Any) -> Any:
        keys = {keyword(key) for key, value in given.items() if value} if isinstance(given, dict) else set()
        if "jobs" in keys and "meetings" not in keys:
            return {key: value for key, value in given.items() if keyword(key) != "meetings"} | {"meetings": []}
        return given

    @field_validator("meetings")
    @classmethod
    def _plans_something(cls, meetings: list[Any], info: ValidationInfo) -> list[Any]:
        if not meetings and info.data.get("jobs") == []:
            raise PydanticKnownError("too_short", {"field_type": "List", "min_length": 1, "actual_length": 0})
        return meetings
