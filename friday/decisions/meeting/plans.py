"""The person's hidden plan for a meeting: on time, late by some minutes, forgetful, or absent.

A *course* is one way in which a plan can unfold, such as "leaves the office at minute 3, is in the room at minute 5". A
*kind* of plan, such as `late 5`, is a distribution over a few courses. Friday learns how common each kind is for each
starting place, so the kinds are the bins of a smoothed histogram of the person's arrivals.

The numbers here are the prior for a new person. They are this project's choice, not a measurement.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from friday.decisions.caches import cached_part
from friday.decisions.meeting.situation import PLACES, Place
from friday.evidence import Evidence
from friday.solvers.staged.mdp import Floats

SETS_OUT = {-12: 0.05, -8: 0.12, -5: 0.30, -3: 0.23, -2: 0.14, -1: 0.10, 0: 0.06}
"""For people who are on time: the share who set out at about each minute, relative to the start."""
LATE_BY = (1, 2, 3, 5, 8, 12, 18, 27, 40, 60)
"""The kinds of lateness, in minutes."""
USUALLY_LATE_BY = {1.5: 0.15, 2.5: 0.15, 4: 0.2, 6.5: 0.2, 10: 0.2, 16: 0.1}
"""The share of people whose median lateness, when they are late, is about each number of minutes."""
HABIT_SPREAD = 0.7
"""How one person's lateness varies around their own median, as the standard deviation of its logarithm."""
LATE_SPREAD = 0.25
"""The spread around each lateness in `LATE_BY`, as the standard deviation of its logarithm."""
LATEST = 90

ON_TIME, LATE, FORGOT, ABSENT = range(4)
"""The four classes of plan."""
CLASS_PRIOR = np.array([0.715, 0.24, 0.015, 0.03])

PLACE_GIVEN_CLASS: dict[Place, tuple[float, float, float, float]] = {
    "office": (0.62, 0.42, 0.8, 0.3),
    "department": (0.04, 0.03, 0.03, 0.03),
    "away": (0.22, 0.44, 0.06, 0.56),
    "out_of_town": (0.0002, 0.0002, 0.00001, 1),
    "unknown": (0.1, 0.1, 0.1, 0.1),
    "other_meeting": (0.1, 0.1, 0.1, 0.1),
}
"""How likely someone with each class of plan is to be at each place beforehand. Only the ratios in a row count."""

SEEN_ON_THE_WAY = 0.7
"""The chance that the sensors show a late person in the department just before they come in."""
WALKS = {1: 0.35, 2: 0.35, 3: 0.3}
"""The distribution of the number of minutes for which the sensors show them there."""

# How many meetings each part of the prior counts as.
LATE_WEIGHT = 3
ABSENCE_WEIGHT = 25
SETTING_OUT_WEIGHT = 3
LATENESS_WEIGHT = 15
PLACE_WEIGHT = 60
ON_THE_WAY_WEIGHT = 2

KINDS = (
    *(f"sets out {minute}" for minute in SETS_OUT),
    *(f"late {minutes}" for minutes in LATE_BY),
    "forgot",
    "absent",
)
CLASS_OF_KIND = np.array([ON_TIME] * len(SETS_OUT) + [LATE] * len(LATE_BY) + [FORGOT, ABSENT])

_COURSES = [
    *((minute, minute, ON_TIME) for minute in range(min(SETS_OUT), 1)),
    *((minute - walk, minute, LATE) for minute in range(1, LATEST + 1) for walk in (0, *WALKS)),
    (inf, inf, FORGOT),
    (inf, inf, ABSENT),
]
LEAVES, ARRIVES, CLASS_OF_COURSE = np.array(_COURSES).T


@dataclass(frozen=True)
class PlanBelief:
    """Friday's belief about the person's plan for a meeting, given only where they are beforehand."""

    kinds: Floats
    """(place, kind): the chance of each kind of plan."""
    spread: Floats
    """(kind, course): the chance of each course."""
    overall: Floats
    """The chance of each kind on a day in town, wherever the person is."""

    @cached_property
    def courses(self) -> Floats:
        """(place, course): the chance of each course."""
        return self.kinds @ self.spread

    def posterior(self, place: Place, likelihood: Floats) -> Floats:
        """The chance of each kind of plan. `likelihood` is the chance of what was seen, under each course."""
        weights = self.kinds[PLACES.index(place)] * (self.spread @ likelihood)
        return np.asarray(weights / weights.sum())

    def chance_of(self, plan_class: int) -> float:
        return float(self.overall[plan_class == CLASS_OF_KIND].sum())

    def classes(self, place: Place, still_there_at: float) -> Floats:
        """The chance of each class of plan, for someone who has not left this place by this minute."""
        kinds = self.posterior(place, (still_there_at < LEAVES).astype(float))
        return np.bincount(CLASS_OF_KIND, kinds).astype(float)

    def comes_between(self, place: Place, first: float, last: float) -> float:
        """The chance of arriving by minute `last`, for someone who is still at `place` at minute `first`."""
        courses = self.courses[PLACES.index(place)][first < LEAVES]
        return float(courses[ARRIVES[first < LEAVES] <= last].sum() / courses.sum())

    @cached_property
    def usual_lateness(self) -> int:
        """The median lateness in minutes, on the occasions when the person is late."""
        late = CLASS_OF_COURSE == LATE
        so_far = np.cumsum((self.overall @ self.spread)[late])
        return int(ARRIVES[late][np.searchsorted(so_far, so_far[-1] / 2)])


@cached_part(alone=8, more=3)
def plan_belief(evidence: Evidence) -> PlanBelief:
    """Shrinkage: each place's counts are pulled towards the pooled counts, and the pooled counts towards the prior."""
    counts = np.zeros((len(PLACES), len(KINDS)))
    for place, kind, count in evidence.plans:
        counts[_PLACE_NUMBERS[place], KINDS.index(kind)] = count

    in_town = np.delete(counts, PLACES.index("out_of_town"), axis=0).sum(axis=0)
    setting_out = _normalised(SETTING_OUT_WEIGHT * np.array([*SETS_OUT.values()]) + in_town[CLASS_OF_KIND == ON_TIME])
    within_class = np.concatenate([setting_out, _lateness(in_town[CLASS_OF_KIND == LATE]), [1, 1]])
    overall = _classes(np.bincount(CLASS_OF_KIND, in_town).astype(float))[CLASS_OF_KIND] * within_class

    likelihood = np.array([PLACE_GIVEN_CLASS[place] for place in PLACES])[:, CLASS_OF_KIND]
    kinds = _normalised(PLACE_WEIGHT * _normalised(overall * likelihood) + counts)

    seen, unseen = evidence.late_arrivals
    seen_share = (ON_THE_WAY_WEIGHT * SEEN_ON_THE_WAY + seen) / (ON_THE_WAY_WEIGHT + seen + unseen)
    return PlanBelief(kinds, _spread(seen_share), overall)


def _classes(counts: Floats) -> Floats:
    """People differ much in how often they are late, so that is learned quickly. One absence says little."""
    chances = _normalised(ABSENCE_WEIGHT * CLASS_PRIOR + counts)
    comes = [ON_TIME, LATE]
    chances[comes] = chances[comes].sum() * _normalised(LATE_WEIGHT * _normalised(CLASS_PRIOR[comes]) + counts[comes])
    return chances


def _lateness(counts: Floats) -> Floats:
    """The chance of each kind of lateness, for someone who is late.

    Someone who has twice been 2 minutes late will seldom be 20. So the counts first show which usual lateness is the
    person's, by Bayes' rule. They are then pulled towards the spread of lateness that goes with that.
    """
    log_minutes = np.log(LATE_BY)
    distance = (log_minutes - np.log([*USUALLY_LATE_BY])[:, None]) / HABIT_SPREAD
    by_habit = _normalised(np.exp(-(distance**2) / 2) * np.gradient(log_minutes))
    log_posterior = np.log([*USUALLY_LATE_BY.values()]) + np.log(by_habit) @ counts
    habits = _normalised(np.exp(log_posterior - log_posterior.max()))
    return _normalised(LATENESS_WEIGHT * habits @ by_habit + counts)


def _spread(seen_share: float) -> Floats:
    spread = np.zeros((len(KINDS), len(_COURSES)))

    on_time = np.flatnonzero(CLASS_OF_COURSE == ON_TIME)
    spread[np.searchsorted(list(SETS_OUT), LEAVES[on_time]), on_time] = 1

    late = np.flatnonzero(CLASS_OF_COURSE == LATE)
    distance = np.log(ARRIVES[late] / np.array(LATE_BY)[:, None]) / LATE_SPREAD
    walks = np.array([1 - seen_share, *(seen_share * share for share in WALKS.values())])
    spread[np.ix_(CLASS_OF_KIND == LATE, late)] = np.exp(-(distance**2) / 2) / ARRIVES[late] * np.tile(walks, LATEST)

    for plan_class in (FORGOT, ABSENT):
        spread[plan_class == CLASS_OF_KIND, plan_class == CLASS_OF_COURSE] = 1
    return _normalised(spread)


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


_PLACE_NUMBERS: dict[str, int] = {place: number for number, place in enumerate(PLACES)}
