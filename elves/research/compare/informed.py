"""The baseline `informed`: Friday's own planner, given what it would learn in thousands of meetings with no doubt
about what each plan had been. The baselines for steps are likewise given the true times to answer."""

from collections import Counter
from datetime import date, timedelta
from functools import cache
from math import exp, inf
from statistics import fmean

import numpy as np

from elves.formats.scenario.habits import ANSWER_SPREAD, Habits, HiddenPlan, SeededDraws
from elves.formats.scenario.model import Scenario
from friday.decisions.meeting import plans
from friday.decisions.meeting.situation import PLACES, Place
from friday.evidence import NO_EVIDENCE, Evidence
from friday.learning import Tallies
from friday.messages import Location
from friday.solvers.staged.mdp import Floats

MEETINGS = 3000
ROUNDS = 4
"""Kinds of lateness overlap, so sharing the meetings among them takes a few rounds of expectation-maximisation."""

Observation = tuple[Place, int, int]
"""A place, a class of plan, and a minute: of leaving if the person is on time, and of arriving if they are late."""


class _Unseen(SeededDraws):
    def sensed(self, subject: str, location: Location) -> Location:
        return "unknown"


def true_evidence(habits: Habits, is_seen: bool = True) -> Evidence:
    """`is_seen` is False for someone whose place says nothing: they share none, or have only calls."""
    return _true_evidence(habits.model_dump_json(), is_seen)


def true_teammates(scenario: Scenario, who: str) -> tuple[float, float]:
    """In `MEETINGS` attendances of the people whom this person meets: how many are on time, and how many are not."""
    others = (other for each in scenario.bookings.values() if who in each.attendees for other in each.attendees)
    habits = [found for other in others if other != who and (found := scenario.people[other].habits)]
    if not habits:
        return NO_EVIDENCE.teammates
    missing = round(MEETINGS * fmean(min(each.late + each.absent + each.forgets, 1) for each in habits))
    return MEETINGS - missing, missing


@cache
def _true_evidence(habits: str, is_seen: bool) -> Evidence:
    draws = (SeededDraws if is_seen else _Unseen)(Habits.model_validate_json(habits), seed=-1, who="informed")
    tallies = Tallies()
    observations = Counter[Observation]()
    for number in range(MEETINGS):
        subject = str(number)
        plan = draws.plan(subject, date(2000, 1, 1) + timedelta(days=3 * number))
        if not plan.warns:
            observations[_observe(draws, subject, plan)] += 1
        if plan.kind == "late":
            tallies.count_late_arrival(draws.sensed(subject, "department") == "department")
        for channel in ("desk", "phone"):
            after = draws.answers_after(subject, channel)
            tallies.count_question(channel, after or inf, answered=after is not None)

    for _ in range(ROUNDS):
        belief = plans.plan_belief(tallies.as_evidence())
        tallies.plans = {}
        for (place, plan_class, minute), count in observations.items():
            tallies.count_plan(place, belief.posterior(place, _likelihood(plan_class, minute)), count)
    return tallies.as_evidence()


def _observe(draws: SeededDraws, subject: str, plan: HiddenPlan) -> Observation:
    """As the sensors show it. If they miss the walk, the person seems to stay somewhere until they are in the room."""
    sensed = draws.sensed(subject, plan.origin)
    if plan.kind in ("absent", "forgot"):
        return _place(sensed), plans.ABSENT if plan.kind == "absent" else plans.FORGOT, 0
    if plan.kind == "late":
        return _place(sensed), plans.LATE, min(plan.ready, plans.LATEST)
    is_seen_to_leave = draws.sensed(subject, "department") == "department" and sensed != "department"
    leaves = plan.ready - plan.walk if is_seen_to_leave else plan.ready
    return _place(sensed), plans.ON_TIME, max(leaves, min(plans.SETS_OUT))


def _place(location: str) -> Place:
    return next(place for place in PLACES if place == location)


def _likelihood(plan_class: int, minute: int) -> Floats:
    fits = plan_class == plans.CLASS_OF_COURSE
    if plan_class in (plans.ON_TIME, plans.LATE):
        fits &= minute == plans.ARRIVES
    return np.asarray(fits, dtype=float)


def true_answer_minutes(scenario: Scenario) -> dict[str, float]:
    """For each person who ever answers about a step: their mean time to, divided by the share that they answer."""
    found = {}
    for who, person in scenario.people.items():
        if habits := person.habits:
            if answered := (1 - habits.ignores) * (1 - habits.unreachable):
                rounding = 0.5  # An answer comes on the next whole minute.
                found[who] = (habits.desk_answer * exp(ANSWER_SPREAD**2 / 2) + rounding) / answered
        elif person.reachable and person.answers_after is not None:
            found[who] = person.answers_after
    return found
