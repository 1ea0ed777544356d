"""What a step's waiting costs its team. Nobody types this in: it follows from the plan and from what teammates do.

The job is played forward `SAMPLES` times. In each, some of the other decisions wait for a person, and some are made at
once. Each sample then says how late the job ends if this step is decided `t` minutes from now:

    lateness(t) = max(t + through_this_step, anyway)

So waiting is free for as long as the job would be that late anyway. The same samples say what a minute of a person's
time is worth to the questions that come after this one.
"""

from math import inf
from statistics import harmonic_mean
from typing import NamedTuple

import numpy as np

from friday.decisions.step.answer_times import pace_of
from friday.decisions.step.outlook import MOST_OTHERS, Candidate, OtherStep, Outlook
from friday.solvers.staged.mdp import Floats

SAMPLES = 32
LATER_EXTENSION = 0.95
"""The chance that a later decision will buy an extension that is worth its cost. Short of 1, so that one which is
certain to be needed is bought now."""

INSISTENCE = 1.0
OTHERS_WAIT = 1.0
OTHERS_LOAD = 1.0
LATE_WEIGHT = 1.0
IDLE_WEIGHT = 1.0
REACH = 2.0


def _shuffled(values: Floats, seed: int) -> Floats:
    return np.random.default_rng(seed).permuted(np.tile(values, (MOST_OTHERS, 1)), axis=1)


# The samples are always the same, so the same outlook always gives the same plan. Each row covers its distribution.
_QUANTILES = (np.arange(SAMPLES) + 0.5) / SAMPLES
_UNIFORM = _shuffled(_QUANTILES, seed=1)
_EXPONENTIAL = _shuffled(-np.log1p(-_QUANTILES), seed=2)


class Lateness(NamedTuple):
    """For each sample, minutes past `due`."""

    through_this_step: Floats
    """By the paths through this step, if it is decided now."""
    through_the_people: Floats
    """By the paths through the questions that this step's people will get, if they are free from now."""
    anyway: Floats
    """By any path, if this step is decided now."""


class TeamCost:
    def __init__(self, outlook: Outlook) -> None:
        self.outlook = outlook
        self._people = {each.id for each in outlook.candidates}
        typical = [pace_of(each.rates).per_question for each in outlook.candidates]
        self._answer_minutes = max(harmonic_mean(typical or [1]), 1e-3)
        self._followers = outlook.followers
        self.lateness = self._play_forward()

    def of_waiting(self, times: Floats, extensions: int) -> Floats:
        """(extensions, time): what it costs to decide then and not now, having bought up to so many extensions."""
        outlook = self.outlook
        late = np.maximum(times[:, None] + self.lateness.through_this_step, self.lateness.anyway)
        costs = self._by_extensions(late)
        if_extended_later = np.minimum.accumulate(costs[::-1])[::-1]
        chance = np.where(times < self._last_opening(), LATER_EXTENSION, 0)[:, None]
        expected = (costs + chance * (if_extended_later - costs))[: extensions + 1].mean(axis=2)
        return np.asarray(expected - expected[:, 0].min() + outlook.idle_cost * times)

    def of_a_minute(self, person: Candidate) -> float:
        """What it costs the later questions if one of this step's people spends a minute on this one."""
        _, through_the_people, anyway = self.lateness
        people = max(len(self._people), 1)
        held_up = np.maximum(through_the_people + self._answer_minutes / people, anyway)
        before, after = self._by_extensions(np.stack([anyway, held_up])).min(axis=0).mean(axis=1)
        return float(LATE_WEIGHT * (after - before) / self._answer_minutes)

    def _play_forward(self) -> Lateness:
        """A pass from the last step to the first, as for a critical path. The people count as one more path."""
        outlook = self.outlook
        others = sorted(outlook.others, key=lambda other: other.opens_in)
        chances = np.array([self._chance_of_waiting(other) for other in others])[:, None]
        waits = np.where(_UNIFORM[: len(others)] < chances, self._answer_minutes * _EXPONENTIAL[: len(others)], 0)

        if_opened_now: dict[str, Floats] = {}

        def if_decided_now(least: float, minutes: float, leads_to: tuple[str, ...]) -> Floats:
            late = np.full(SAMPLES, least - minutes, dtype=float)
            for id in leads_to:
                if id in if_opened_now:
                    np.maximum(late, if_opened_now[id], out=late)
            return np.asarray(late + minutes)

        through_the_people = np.full(SAMPLES, -inf)
        anyway = np.full(SAMPLES, max(outlook.late_anyway, 0), dtype=float)
        for other, wait in zip(reversed(others), waits[::-1], strict=True):
            late = OTHERS_WAIT * wait + if_decided_now(-other.slack - other.opens_in, other.minutes, other.leads_to)
            if shared := len(self._people.intersection(other.ask)):
                load = OTHERS_LOAD * shared / len(other.ask) / len(self._people)
                is_asked = wait > 0
                np.maximum(late, load * wait + through_the_people, out=late, where=is_asked)
                np.copyto(through_the_people, late, where=is_asked)
            if_opened_now[other.id] = late
            np.maximum(anyway, other.opens_in + late, out=anyway)
        through_this_step = if_decided_now(-outlook.slack, outlook.minutes, outlook.leads_to)
        return Lateness(through_this_step, through_the_people, anyway)

    def _chance_of_waiting(self, other: OtherStep) -> float:
        if not other.ask or other.risk <= 0:
            return 0
        return other.risk / (other.risk + INSISTENCE * self._answer_minutes * self.outlook.late_cost)

    def _by_extensions(self, late: Floats) -> Floats:
        """What this lateness and the extensions cost, with a new first axis for how many are bought."""
        extension = self.outlook.extension
        if not extension:
            return self.outlook.late_cost * np.maximum(late, 0)[None]
        counts = np.arange(min(extension.limit, 12) + 1).reshape(-1, 1, 1)
        still_late = np.maximum(late - extension.value * counts, 0)
        return np.asarray(self.outlook.late_cost * still_late + extension.cost_after(0) * counts)

    def _last_opening(self) -> float:
        """Until when this step can be decided with another decision still to come."""
        deciding = (other for other in self.outlook.others if other.ask)
        return max((inf if other.id in self._followers else other.opens_in for other in deciding), default=0)
