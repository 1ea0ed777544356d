"""Variations on a scenario: other settings, fewer weeks, slower answers, worse sensors."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from math import exp

from elves.formats.scenario.habits import ANSWER_SPREAD
from elves.formats.scenario.model import Character, Scenario

Variation = Mapping[str, float]
"""Checked values for some of the fields of `Settings`."""


def plain(value: float) -> float:
    """A setting as it was most likely given: 4, and not 4.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def written(value: float) -> str:
    return str(plain(value)).lower()


def with_settings(scenario: Scenario, values: Variation) -> Scenario:
    """These settings bind the score and every Friday, even one whose person has their own."""
    changed = with_characters(scenario, lambda each: replace(each, settings=each.settings.model_copy(update=values)))
    settings = scenario.settings.model_copy(update=values)
    asking = {"ask_cost": settings.ask_cost * settings.desk_ask_cost}
    jobs = {id: plan.model_copy(update=asking) for id, plan in scenario.jobs.items()}
    return replace(changed, settings=settings, jobs=jobs)


def with_characters(scenario: Scenario, change: Callable[[Character], Character]) -> Scenario:
    """The scenario with this change made to every person and agent."""
    return replace(
        scenario,
        people={who: change(each) for who, each in scenario.people.items()},
        agents={who: change(each) for who, each in scenario.agents.items()},
    )


def until(scenario: Scenario, end: datetime) -> Scenario:
    """The scenario with only what is planned to start before this time."""
    bookings = {id: each for id, each in scenario.bookings.items() if each.start < end}
    calls = {id: each for id, each in scenario.calls.items() if each.meeting in bookings}
    lunches = {id: each for id, each in scenario.lunches.items() if each.start < end}
    jobs = {id: each for id, each in scenario.jobs.items() if each.start < end}
    kept = {None, *bookings, *calls, *lunches, *jobs}
    return replace(
        scenario,
        bookings=bookings,
        calls=calls,
        lunches=lunches,
        jobs=jobs,
        opens={id: at for id, at in scenario.opens.items() if id in kept},
        changes=tuple(each for each in scenario.changes if each.subject in kept),
        people={
            who: replace(each, cues=tuple(cue for cue in each.cues if cue.does.subject in kept))
            for who, each in scenario.people.items()
        },
    )


def first_weeks(scenario: Scenario, weeks: int) -> Scenario:
    first = min(each.start for each in (*scenario.bookings.values(), *scenario.jobs.values()))
    return until(scenario, first + timedelta(weeks=weeks))


def slower_answers(scenario: Scenario, factor: float) -> Scenario:
    """Each person's mean time to answer becomes at least `factor` times what their Friday first believes."""
    median = factor / exp(ANSWER_SPREAD**2 / 2)

    def slower(character: Character) -> dict[str, float]:
        habits = character.habits
        belief = character.settings
        assert habits
        return {
            "desk_answer": max(habits.desk_answer, median * belief.desk_answer_minutes),
            "phone_answer": max(habits.phone_answer, median * belief.phone_answer_minutes),
        }

    return _with_habits(scenario, slower)


def wrong_locations(scenario: Scenario, share: float) -> Scenario:
    """This share of the sensors' reports names a place where the person is not, and the rest are right."""
    return _with_habits(scenario, lambda _: {"sensor_error": 0, "misplaced": share})


def _with_habits(scenario: Scenario, figures: Callable[[Character], dict[str, float]]) -> Scenario:
    people = {
        who: replace(each, habits=each.habits.model_copy(update=figures(each))) if each.habits else each
        for who, each in scenario.people.items()
    }
    return replace(scenario, people=people)
