"""What a simulated person is like, and the hidden plans that are drawn from that.

Every draw has a stream of its own, named by the seed, the person and what is being drawn. So a person's
plans are the same whatever Friday does, and whatever else is in the scenario.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, log
from random import Random
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from elves.errors import suggestion
from elves.formats.document import keyword
from elves.formats.spelling.lists import by_words
from elves.formats.spelling.spans import MINUTE, span_in
from elves.formats.validation import OneOrMore, Section
from friday.messages import Channel, Location

Chance = Annotated[float, Field(ge=0, le=1)]
HabitMinutes = Annotated[float, BeforeValidator(span_in(MINUTE)), Field(gt=0, le=10_080)]

ANSWER_SPREAD = 1.1
"""The standard deviation of the logarithm of the time that an answer takes."""

TYPES: dict[str, dict[str, float]] = {
    "ordinary": {},
    "punctual": {"late": 0.04, "late_by": 6, "absent": 0.01, "forgets": 0.005, "out": 0.1, "warns": 0.7},
    "often_late": {"late": 0.45, "late_by": 14, "absent": 0.07, "forgets": 0.05, "warns": 0.1},
    "travelling": {"travels": 0.3, "out": 0.6, "unreachable": 0.15},
    "slow_to_answer": {"desk_answer": 10, "phone_answer": 70, "ignores": 0.3},
}

Choice = TypeVar("Choice")


class Habits(Section):
    """How a simulated person behaves. Chances are from 0 to 1."""

    like: OneOrMore[str] = []
    """Named habits to start from: ordinary, punctual, often_late, travelling or slow_to_answer."""
    late: Chance = 0.2
    """The chance of being late for a meeting."""
    late_by: HabitMinutes = 11
    """The median minutes of lateness."""
    absent: Chance = 0.05
    """The chance of not coming."""
    forgets: Chance = 0.02
    """The chance of forgetting a meeting."""
    out: Chance = 0.3
    """The chance of being out of the building before a meeting."""
    travels: Chance = 0.02
    """The share of days spent out of town."""
    warns: Chance = 0.25
    """The chance of telling Friday, unasked, that they will be late."""
    desk_answer: HabitMinutes = 2.5
    """The median minutes to answer at the desk."""
    phone_answer: HabitMinutes = 18
    """The median minutes to answer by phone."""
    ignores: Chance = 0.1
    """The chance of never answering a question."""
    unreachable: Chance = 0.03
    """The chance that their phone cannot be reached."""
    sensor_error: Chance = 0.05
    """The chance that a location is reported as unknown, or as a wrong place in town."""
    misplaced: Chance = 0
    """The chance that a location is reported as any wrong place, even out of town."""
    volunteers: Chance = 0.35
    """The chance of being willing to take a role."""
    ponders: HabitMinutes = 1500
    """The median minutes to bid for a role."""
    lunches: Chance = 0.8
    """The chance of wanting lunch."""

    @model_validator(mode="before")
    @classmethod
    def _from_types(cls, given: Any) -> Any:
        """Expand named types: `often_late`, `[often_late, travelling]` or `{like: often_late, late_by: 20}`."""
        if isinstance(given, str | list):
            given = {"like": given}
        if not isinstance(given, dict):
            return given
        like = next((value for key, value in given.items() if keyword(key) == "like"), None) or []
        figures: dict[str, Any] = {}
        if not isinstance(like, list):
            like = [like]
        for name in (name for each in like for name in by_words(str(each))):
            if keyword(name) not in TYPES:
                hint = suggestion(name, TYPES) or f"; the habits are {', '.join(TYPES)}"
                raise ValueError(f"unknown habit {name[:60]!r}{hint}")
            figures |= TYPES[keyword(name)]
        own = {key: value for key, value in given.items() if keyword(key) != "like"}
        return {key: value for key, value in figures.items() if key not in map(keyword, own)} | own


TypedHabits = Annotated[Habits, BeforeValidator(lambda given: given, json_schema_input_type=Habits | OneOrMore[str])]
"""Tells the scenario's JSON Schema of the shapes that `Habits` takes besides a mapping."""


@dataclass(frozen=True)
class HiddenPlan:
    """What a person will do about one meeting. Times are minutes from its start as booked."""

    kind: Literal["on_time", "late", "absent", "forgot"]
    origin: Location
    ready: int
    """When they can be in the room, if they come."""
    walk: int
    """How long it takes them to get to the room."""
    knows: int
    """When they realise that they will be late."""
    warns: bool


@dataclass(frozen=True)
class SeededDraws:
    """One person's random draws. Changing the order of the draws from a stream changes every run."""

    habits: Habits
    seed: int
    who: str

    def plan(self, subject: str, day: date) -> HiddenPlan:
        habits = self.habits
        draw = self._stream("plan", subject)
        roll = draw.random()
        out = draw.random()
        warns = draw.random()
        walk = draw.randint(1, 3)
        knows = -draw.randint(2, 30)
        early = -draw.choice((0, 0, 1, 1, 2, 2, 3, 4, 6))
        late = min(_long_tailed(draw, habits.late_by, 0.7), 120)
        if self.travelling(day):
            return HiddenPlan("absent", "out_of_town", 0, walk, -draw.randint(60, 240), warns < habits.warns**0.5)
        # The late and the absent are likelier to be out. Some are in the office, where nothing gives them away.
        origin: Location = "away" if out < habits.out**0.5 else "office"
        if roll < habits.absent:
            return HiddenPlan("absent", origin, 0, walk, knows, warns=False)
        if roll < habits.absent + habits.forgets:
            return HiddenPlan("forgot", "office", 0, walk, knows, warns=False)
        if roll < habits.absent + habits.forgets + habits.late:
            return HiddenPlan("late", origin, late, walk, knows, warns < habits.warns and late > 5)
        if out < habits.out:
            return HiddenPlan("on_time", "away", early, walk + draw.randint(0, 8), knows, warns=False)
        return HiddenPlan("on_time", "office", early, walk, knows, warns=False)

    def travelling(self, day: date) -> bool:
        """Whether they are on a trip that day. Trips last three days."""
        return self._stream("trip", day.toordinal() // 3).random() < self.habits.travels

    def reachable(self, subject: str) -> bool:
        return self._stream("signal", subject).random() >= self.habits.unreachable

    def answers_after(self, subject: str, channel: Channel) -> int | None:
        draw = self._stream("answer", subject, channel)
        if draw.random() < self.habits.ignores:
            return None
        median = self.habits.desk_answer if channel == "desk" else self.habits.phone_answer
        return _long_tailed(draw, median, ANSWER_SPREAD)

    def ponders(self, subject: str, decision: str) -> int | None:
        """The minutes that they take to bid, or None if they never do. A leader chooses in a quarter of the time."""
        draw = self._stream("ponder", subject, decision)
        median = self.habits.ponders / (4 if decision == "closing" else 1)
        return None if draw.random() < self.habits.ignores else _long_tailed(draw, median, ANSWER_SPREAD)

    def looks_after_waking(self, subject: str) -> int:
        """How many minutes after their quiet hours they see a question that came up in the night."""
        return self._stream("morning", subject).randint(0, 90)

    def willing(self, subject: str) -> bool:
        return self._stream("willing", subject).random() < self.habits.volunteers

    def hungry(self, subject: str) -> bool:
        return self._stream("hungry", subject).random() < self.habits.lunches

    def prefers(self, subject: str, choices: Sequence[Choice]) -> Choice | None:
        """The choice that they make, which is most often the first."""
        if not choices:
            return None
        rank = int(self._stream("choice", subject).expovariate(1))
        return choices[min(rank, len(choices) - 1)]

    def misjudges_by(self, subject: str) -> int:
        """The error in their estimate, in minutes. People tend to name a time a little earlier than they arrive."""
        return self._stream("estimate", subject).choice((-4, -2, -1, 0, 0, 0, 1, 2))

    def sensed(self, subject: str, location: Location) -> Location:
        """The location that the sensors report. Checking in at the room never fails."""
        if location == "room":
            return location
        draw = self._stream("sensor", subject, location)
        roll = draw.random()
        if roll >= self.habits.sensor_error + self.habits.misplaced:
            return location
        mistakes: tuple[Location, ...] = ("office", "department", "away")
        if roll < self.habits.sensor_error:
            mistakes = ("unknown", "unknown", "unknown", *mistakes)
        else:
            mistakes = (*mistakes, "out_of_town")
        return draw.choice([mistake for mistake in mistakes if mistake != location])

    def _stream(self, *key: object) -> Random:
        return Random(repr((self.seed, self.who, *key)))


def _long_tailed(draw: Random, median: float, spread: float) -> int:
    return ceil(draw.lognormvariate(log(median), spread))
