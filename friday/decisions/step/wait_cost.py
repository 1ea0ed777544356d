"""What a step's waiting costs its team. Nobody types this in: it follows from the plan and from what teammates do.

The job is played forward `SAMPLES` times. In each, some of the other decisions wait for a person, and some are made at
once. Each sample then says how late the job ends if this step is decided `t` minutes from now:

    lateness(t) = max(t + through_this_step, anyway)

So waiting is free for as long as the job would be that late anyway. The same samples say what a minute of a person's
time is worth to the questions that come after this one.
"""

from functools import cache
from math import inf
from statistics import fmean, harmonic_mean
from typing import NamedTuple

import numpy as np

from friday.decisions.step.answer_times import pace_of
from friday.decisions.step.outlook import MOST_OTHERS, Candidate, OtherStep, Outlook
from friday.solvers.staged.mdp import Floats

SAMPLES = 32
NO_LATER_EXTENSION = 0.05
"""The chance that later decisions fail to buy an extension that pays. So one that is certain to pay is bought now."""

# These were tuned together, as docs/job-model.md describes. An answer time is the mean over this step's people.
EVEN_ODDS = 2.5
"""Another decision waits in half of the samples if its risk equals the cost of being this many answer times late."""
WAIT_LENGTH = 2.0
"""The mean length of such a wait, in answer times, with any queue."""
BUSY_SHARE = 0.25
"""The share of that wait for which it keeps a person from other questions."""
LATER_QUESTIONS = 0.3
"""The share of the lateness caused to later questions that is charged, since those could be decided alone instead."""
GIVES_UP = 0.03
"""The chance that one more answer time of waiting makes a question in the queue go unanswered."""


@cache
def _draws(seed: int) -> Floats:
    """(other step, sample): uniform numbers that cover each row evenly. So an outlook always gives the same plan."""
    quantiles = (np.arange(SAMPLES) + 0.5) / SAMPLES
    return np.random.default_rng(seed).permuted(np.tile(quantiles, (MOST_OTHERS, 1)), axis=1)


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
        self.lateness = self._play_forward()
        self._to_later_questions = self._cost_to_later_questions()

    def of_waiting(self, times: Floats, extensions: int) -> Floats:
        """(extensions, time): what it costs to decide then and not now, having bought so many extensions.

        A decision that makes the job later still can buy its own extension. But once the last decision is made,
        nobody can, so this step must buy in advance what its own wait may need.
        """
        outlook = self.outlook
        late = np.maximum(times[:, None] + self.lateness.through_this_step, self.lateness.anyway)
        costs = np.minimum.accumulate(self._by_extensions(late)[::-1])[::-1][: extensions + 1]
        if outlook.extension:
            certain = np.maximum(times - outlook.slack, outlook.late_anyway)[:, None]
            if_nobody_extends = np.maximum(self._by_extensions(certain)[: extensions + 1], costs)
            nobody_will = np.where(times < self._last_opening(), NO_LATER_EXTENSION, 1)[:, None]
            costs = costs + nobody_will * (if_nobody_extends - costs)
        expected = costs.mean(axis=2)
        return np.asarray(expected - expected[:, 0].min() + outlook.idle_cost * times)

    def of_a_minute(self, person: Candidate) -> float:
        """What it costs the team if this person spends a minute on this step's question."""
        if not person.behind:
            return self._to_later_questions
        risks = [other.risk for other in self.outlook.others if other.opens_in == 0 and person.id in other.ask]
        risk = fmean(risks or [0])
        to_one_behind = self.outlook.idle_cost + GIVES_UP * risk / self._answer_minutes
        return self._to_later_questions + person.behind * to_one_behind

    def _cost_to_later_questions(self) -> float:
        """The lateness that they cause, for each minute that one of this step's people is kept from them."""
        _, through_the_people, anyway = self.lateness
        people = max(len(self._people), 1)
        held_up = np.maximum(through_the_people + self._answer_minutes / people, anyway)
        before, after = self._by_extensions(np.stack([anyway, held_up])).min(axis=0).mean(axis=1)
        return float(LATER_QUESTIONS * (after - before) / self._answer_minutes)

    def _play_forward(self) -> Lateness:
        """A pass from the last step to the first, as for a critical path. The people count as one more path."""
        outlook = self.outlook
        others = sorted(outlook.others, key=lambda other: other.opens_in)
        chances = np.array([self._chance_of_waiting(other) for other in others])[:, None]
        lengths = WAIT_LENGTH * self._answer_minutes * -np.log1p(-_draws(seed=2)[: len(others)])
        waits = np.where(_draws(seed=1)[: len(others)] < chances, lengths, 0)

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
            late = wait + if_decided_now(-other.slack - other.opens_in, other.minutes, other.leads_to)
            if shared := len(self._people.intersection(other.ask)):
                load = BUSY_SHARE * shared / len(other.ask) / len(self._people)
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
        return other.risk / (other.risk + EVEN_ODDS * self._answer_minutes * self.outlook.late_cost)

    def _by_extensions(self, late: Floats) -> Floats:
        """What this lateness and the extensions cost, with a new first axis for how many are bought."""
        extension = self.outlook.extension
        if not extension:
            return self.outlook.late_cost * np.maximum(late, 0)[None]
        counts = np.arange(extension.limit + 1).reshape(-1, 1, 1)
        still_late = np.maximum(late - extension.value * counts, 0)
        return np.asarray(self.outlook.late_cost * still_late + extension.cost_after(0) * counts)

    def _last_opening(self) -> float:
        """Until when this step can be decided with another decision still to come."""
        followers = self.outlook.followers
        deciding = (other for other in self.outlook.others if other.ask)
        return max((inf if other.id in followers else other.opens_in for other in deciding), default=0)
