"""Friday's belief about its person in each state of the MDP, and the transitions that follow as time passes.

The belief is determined by the minute, the place where the person still is, and how long a question has gone
unanswered. So these three form the state, and no belief is stored. For example, someone who is still in their office at
minute 2 cannot have a plan that leaves before then. An unanswered question makes absence slightly more likely.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from friday.decisions.caches import cached_part
from friday.decisions.meeting import plans
from friday.decisions.meeting.answers import AGES, WIDTHS, answer_rates
from friday.decisions.meeting.situation import PLACES, Situation
from friday.evidence import Evidence
from friday.solvers.staged.mdp import Floats, Transition

# The whereabouts axis has one value for each place, and then these two. In both, the person is walking through the
# department. ANNOUNCED means that Friday has also told the team so.
ON_THE_WAY, ANNOUNCED = len(PLACES), len(PLACES) + 1
WHEREABOUTS = len(PLACES) + 2

# The axis of questions. An open question has one value for each span of its age.
NO_QUESTION = 0
DESK = 1
PHONE = DESK + len(AGES)
UNDELIVERED = PHONE + len(AGES)
QUESTIONS = UNDELIVERED + 1

COMES, FORGOT, ABSENT = range(3)
"""The person's three possible *fates*. COMES covers both `plans.ON_TIME` and `plans.LATE`."""

WALKS_IN = 0.5
"""The chance, in each minute, that someone on the way reaches the room."""
STALLS = 0.02
"""The chance, in each minute, that someone who seemed to be on the way is only standing in the department."""
SURPRISE = 1e-4
"""The chance, in any stage, of an arrival that no plan predicts.

This keeps the solver from postponing a `require` constraint on the grounds that the person cannot arrive yet.
"""
NOT_DELIVERED = 0.05
"""The chance that a question does not reach the phone."""
ANSWER_PACE = np.array([1, 1, 0.9])
"""The relative answer rates of people who will come, have forgotten, or will stay away."""
BREAKS_PROMISE = 0.1
"""Once a person has named a time, the odds that they forget or stay away are multiplied by this."""

_ARRIVAL_MINUTES = (*range(11), 12, 14, 16, 18, 20, 23, 26, 30, 35, 40, 45, 50, 60, 75, plans.LATEST)
_ANY_FATE = np.ones(3)
"""A product with this sums over the fates. On so short an axis it is several times faster than `sum`."""
_OFFICE, _DEPARTMENT, _OTHER_MEETING = map(PLACES.index, ("office", "department", "other_meeting"))


@dataclass(frozen=True)
class UserModel:
    belief: Floats
    """(stage, question, whereabouts, fate): the chance that the person comes, has forgotten, or stays away."""
    arrival: Floats
    """(stage, whereabouts, arrival): when someone who comes will be in the room, rounded up to `arrival_minutes`."""
    arrives: Floats
    """(stage, question, whereabouts): the chance of being in the room by the next stage."""
    answers: Floats
    """(stage, question, whereabouts, fate): the chance of an answer by the next stage."""
    transition: Transition
    """How the question and the whereabouts change if the person neither arrives nor answers."""


class _Circumstances(NamedTuple):
    """The parts of a `Situation` that bear on what the person does."""

    evidence: Evidence
    overdue: int
    free_at: int
    promised: bool
    desk_answer_minutes: float
    phone_answer_minutes: float


def arrival_minutes(free_at: int) -> Floats:
    """The grid of arrival times that the model distinguishes."""
    return np.array(sorted({*_ARRIVAL_MINUTES, free_at}), dtype=float)


def user_model(situation: Situation, stage_minutes: tuple[int, ...]) -> UserModel:
    answer_minutes = situation.settings.desk_answer_minutes, situation.settings.phone_answer_minutes
    given = _Circumstances(
        situation.evidence, situation.overdue, situation.free_at, situation.promised, *answer_minutes
    )
    return _user_model(given, stage_minutes)


@cached_part(alone=0, more=4)
def _user_model(given: _Circumstances, stage_minutes: tuple[int, ...]) -> UserModel:
    now = np.array(stage_minutes, dtype=float)
    step = np.diff(now, append=now[-1])
    movement = _movement(given, now, step, arrival_minutes(given.free_at))

    rates, heard_by_now = _answer_rates(given)
    belief = movement.fates[:, None] * np.exp(-heard_by_now[:, None, None] * ANSWER_PACE)
    belief /= (belief @ _ANY_FATE)[..., None]

    comes = belief[..., COMES]
    stays = belief.copy()
    stays[..., COMES] *= 1 - (movement.arrives + movement.moves.sum(axis=2))[:, None]
    answers = stays * -np.expm1(-step[:, None, None, None] * rates[..., None] * ANSWER_PACE)

    moves = comes[..., None] * movement.moves[:, None]
    staying_put = np.einsum("sqww->sqw", moves)  # A view of the diagonal.
    staying_put += (stays - answers) @ _ANY_FATE
    return UserModel(
        belief=belief,
        arrival=movement.arrival,
        arrives=comes * movement.arrives[:, None],
        answers=answers,
        transition=Transition(_ageing(tuple(step.tolist())), moves),
    )


@dataclass(frozen=True)
class _Movement:
    """Each array's first axes are (stage, whereabouts). All except `fates` assume that the person comes."""

    fates: Floats
    arrival: Floats
    arrives: Floats
    moves: Floats
    """The chance of being at each other whereabouts by the next stage."""


def _movement(given: _Circumstances, now: Floats, step: Floats, arrivals: Floats) -> _Movement:
    shape = len(now), WHEREABOUTS
    movement = _Movement(
        fates=np.zeros((*shape, 3)),
        arrival=np.zeros((*shape, len(arrivals))),
        arrives=np.zeros(shape),
        moves=np.zeros((*shape, WHEREABOUTS)),
    )
    _from_each_place(movement, given, now, step, arrivals)
    _on_the_way(movement, now, step, arrivals)
    return movement


def _from_each_place(movement: _Movement, given: _Circumstances, now: Floats, step: Floats, arrivals: Floats) -> None:
    courses = plans.plan_belief(given.evidence).courses
    comes = np.isfinite(plans.ARRIVES)
    walk = plans.ARRIVES[comes] - plans.LEAVES[comes]
    # An earlier delay has absorbed some of the person's lateness. It turns a late arrival into a punctual one at best,
    # and leaves early arrivals as they are.
    arrives = np.maximum(plans.ARRIVES[comes] - given.overdue, np.minimum(plans.ARRIVES[comes], 0))
    soon = (now + step)[:, None]

    def fill(places: list[int], leaves: Floats, arrives: Floats) -> None:
        weights = courses[places][:, comes].T
        still_there = leaves > now[:, None]
        remaining = still_there @ weights
        share = 1 / np.maximum(remaining, 1e-12)
        movement.fates[:, places, COMES] = remaining
        movement.arrives[:, places] = (still_there & (arrives <= soon)) @ weights * share
        movement.moves[:, places, ON_THE_WAY] = (still_there & (leaves <= soon) & (arrives > soon)) @ weights * share
        by_arrival = np.zeros((len(arrives), len(places), len(arrivals)))
        by_arrival[np.arange(len(arrives)), :, np.searchsorted(arrivals, arrives)] = weights
        by_arrival = still_there @ by_arrival.reshape(len(arrives), -1)
        movement.arrival[:, places] = by_arrival.reshape(len(now), len(places), -1) * share[..., None]

    fill([place for place in range(len(PLACES)) if place != _OTHER_MEETING], arrives - walk, arrives)
    once_free = np.maximum(arrives, given.free_at)
    fill([_OTHER_MEETING], once_free, once_free)

    stays = 1 - movement.arrives - movement.moves.sum(axis=2)
    movement.arrives[:] += SURPRISE * stays

    never_comes = courses[:, ~comes]
    movement.fates[:, : len(PLACES), FORGOT:] = never_comes * (BREAKS_PROMISE if given.promised else 1)


def _on_the_way(movement: _Movement, now: Floats, step: Floats, arrivals: Floats) -> None:
    moves_on = 1 - (1 - WALKS_IN - STALLS) ** step[:, None]
    still_walking = (1 - WALKS_IN) ** np.maximum(arrivals - now[:, None], 0)
    still_walking[:, -1] = 0
    movement.fates[:, ON_THE_WAY:, COMES] = 1
    movement.arrival[:, ON_THE_WAY:] = -np.diff(still_walking, axis=1, prepend=1)[:, None]
    movement.arrives[:, ON_THE_WAY:] = moves_on * WALKS_IN / (WALKS_IN + STALLS)
    movement.moves[:, ON_THE_WAY:, _DEPARTMENT] = moves_on * STALLS / (WALKS_IN + STALLS)


def _answer_rates(given: _Circumstances) -> tuple[Floats, Floats]:
    """The answers per minute by (question, whereabouts), and the cumulative hazard at each question's age."""
    desk = answer_rates(given.evidence, "desk", given.desk_answer_minutes)
    phone = answer_rates(given.evidence, "phone", given.phone_answer_minutes)

    rates = np.zeros((QUESTIONS, WHEREABOUTS))
    rates[DESK:PHONE, _OFFICE] = desk
    rates[PHONE:UNDELIVERED, : len(PLACES)] = phone[:, None]

    heard_by_now = np.zeros(QUESTIONS)
    heard_by_now[DESK + 1 : PHONE] = np.cumsum(desk * WIDTHS)[:-1]
    heard_by_now[PHONE + 1 : UNDELIVERED] = np.cumsum(phone * WIDTHS)[:-1]
    return rates, heard_by_now


@lru_cache(maxsize=1)
def _ageing(steps: tuple[float, ...]) -> Floats:
    """(stage, from, to): the chance that an open question moves on to the next span of its age.

    The chance is set so that the mean time spent in a span equals the span's width.
    """
    step = np.array(steps)
    ageing = np.tile(np.eye(QUESTIONS), (len(step), 1, 1))
    for channel in (DESK, PHONE):
        for span, width in enumerate(WIDTHS[:-1], start=channel):
            passes = np.minimum(step / width, 1)
            ageing[:, span, span] = 1 - passes
            ageing[:, span, span + 1] = passes
    ageing[:, PHONE, UNDELIVERED] = ageing[:, PHONE, PHONE + 1] * NOT_DELIVERED
    ageing[:, PHONE, PHONE + 1] *= 1 - NOT_DELIVERED
    return ageing
