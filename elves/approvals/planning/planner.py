"""Plans whom to ask, when, and for how long.

A plan might be to ask Ana now, ask Ben after 20 minutes, and stop waiting after an hour. The time at which a person is
asked is their *turn*. Ana can still answer once Ben has been asked, so the chance of silence is the product of hers and
his. A plan's expected cost is

    the cost per hour × the time until an answer or the end  +  the loss × the chance of silence at the end
    +  the cost of an interruption for each person whose turn comes

The loss is the cost of a wrong decision × the chance that people would choose otherwise, which `acceptance` learns.

Even if a few seconds would cost least, whoever is asked gets a real chance to answer: see `duty.REAL_CHANCE`.

The search is coordinate descent: it moves one person's turn at a time until no move lowers the cost. It does so for
several choices of whom to ask first, and keeps the best plan.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elves.approvals.planning.acceptance import NO_RECORD, Record
from elves.approvals.planning.answer_times import AnswerTimes
from elves.approvals.rules.duty import REAL_CHANCE, time_on_duty
from elves.approvals.rules.request import Person
from elves.approvals.rules.terms import Terms
from elves.formats.spelling.spans import HOUR, MINUTE
from friday.solvers.staged.mdp import Floats

INTERRUPTION = 15 * MINUTE
"""Asking one more person costs as much as 15 minutes of waiting, or 5% of the loss if that is less."""
INTERRUPTION_SHARE = 0.05
SHORTEST_HEAD_START = MINUTE
"""A later person is asked either together with the first or at least this long after, and not a few seconds after."""
BEGINNINGS = 3
MOST_ROUNDS = 8
ROUNDING = 0.001
"""Seconds that may be lost in sums of times since 1970."""


class Plan(NamedTuple):
    """Times are in seconds from the opening."""

    turns: list[float | None]
    end: float
    chance_of_an_answer: float | None = None
    loss: float | None = None
    """The expected cost of ending with no answer. This and the chance are known only with stakes."""
    latest: tuple[bool, ...] = ()
    """The latest answers in the record on which the plan rests. True is a rejection."""


def plan(
    terms: Terms,
    people: Sequence[Person],
    answer_times: Sequence[AnswerTimes],
    opened: float,
    record: Record = NO_RECORD,
) -> Plan:
    first_free = [person.free_from(opened) - opened for person in people]
    if min(first_free) >= terms.within:
        return Plan([None] * len(people), terms.within)
    if terms.stakes is None or terms.approvers > 1:
        return _in_turn(people, opened, terms.within, terms.approvers)
    marks = [*first_free, min(first_free) + REAL_CHANCE, min(first_free) + shortest_wait(record)]
    times = np.union1d(times_within(terms.within), [each for each in marks if each < terms.within])
    ages = [_ages(person, times, opened) for person in people]
    silences = [theirs.silence(age) for theirs, age in zip(answer_times, ages, strict=True)]
    is_free = [[person.free_from(time) == time for time in (opened + times[:-1]).tolist()] for person in people]
    return _Search(times, ages, silences, np.array(is_free), terms, record).best()._replace(latest=record.latest)


def _loss(terms: Terms, record: Record) -> float:
    """The expected cost if nobody answers. Ending with no decision is assumed to cost as much as a wrong decision."""
    return float(_losses(terms, np.array(record.doubt(prior_doubt(terms)))))


def prior_doubt(terms: Terms) -> float:
    """The chance of a rejection, before any answers. Under a kind, the caller's confidence can only raise it."""
    assert terms.stakes
    return 1 - min(terms.stakes.confidence, 1 if terms.stated_confidence is None else terms.stated_confidence)


def _losses(terms: Terms, doubts: Floats) -> Floats:
    """The loss for each learned chance of a rejection.

    Requests with no kind may have nothing in common, so their record can raise the stated risk, but not lower it. Nor
    does a record lower the risk of choosing something other than the proposal.
    """
    assert terms.stakes
    stated = 1 - terms.stakes.confidence
    if terms.fallback is None:
        chance_wrong = np.ones_like(doubts)
    elif terms.fallback != terms.proposal:
        chance_wrong = 1 - np.minimum(doubts, stated) / (len(terms.options) - 1)
    else:
        chance_wrong = doubts if terms.kind else np.maximum(doubts, stated)
    return np.asarray(chance_wrong * terms.stakes.cost_if_wrong)


def times_within(seconds: float) -> Floats:
    """The grid of times that a plan may use. It is densest at the start, when most answers come."""
    grid = np.union1d(np.linspace(0, seconds, 25), np.geomspace(min(5, seconds / 25), seconds, 56))
    return np.union1d(grid, [min(REAL_CHANCE, seconds)])


def shortest_wait(record: Record) -> float:
    """Each rejection in a run adds five minutes, so that rejections lengthen the wait even at the lowest stakes."""
    return REAL_CHANCE * (1 + record.excess_of_rejections)


def is_a_real_chance(ages: Floats, time_left: float, shortest: float = REAL_CHANCE) -> NDArray[np.bool_]:
    """Whether each age is long enough to give someone, when the deadline is `time_left` from the first question."""
    return ages >= min(shortest, time_left) - ROUNDING


def costs_of_ending(times: Floats, silence: Floats, cost_per_hour: float, loss: Floats | float) -> Floats:
    """The expected cost of ending the wait at each time, given the chance of silence then, along the last axis.

    `loss` is the expected cost of doing without an answer. It may depend on the time at which that answer would come.
    """
    waited = np.zeros_like(silence)
    waited[..., 1:] = np.cumsum((silence[..., 1:] + silence[..., :-1]) / 2 * np.diff(times), axis=-1)
    losses = np.broadcast_to(loss, times.shape)
    missed = -np.diff(silence, append=0) * np.append(losses[1:], losses[-1])
    at_risk = np.cumsum(missed[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(cost_per_hour / HOUR * waited + at_risk)


def _in_turn(people: Sequence[Person], opened: float, within: float, approvers: int) -> Plan:
    """As many as must approve are asked first, in the order given. They and each later person get an equal share."""
    turns: list[float | None] = [None] * len(people)
    left = list(range(len(people)))
    time = 0.0
    while free := {n: at for n in left if (at := people[n].free_from(opened + time) - opened) < within}:
        number = min(free, key=lambda each: free[each])
        turns[number] = time = free[number]
        left.remove(number)
        if len(free) == 1:
            break
        if len(people) - len(left) >= approvers:
            time += (within - time) / len(free)
    return Plan(turns, within)


def _ages(person: Person, times: Floats, opened: float) -> Floats:
    """How long the person has had the question, as an array indexed by [time of asking, time now].

    Time away does not count. A question sent an hour before Ana's quiet hours is still an hour old when they end.
    """
    on_duty = np.array([time_on_duty(person, opened, time) for time in (opened + times).tolist()])
    return np.asarray(on_duty[None, :] - on_duty[:, None])


class _Search:
    """The search for the cheapest plan.

    A turn is an index into `times`. The last index is the deadline, and means that the person is never asked.
    """

    def __init__(
        self, times: Floats, ages: list[Floats], silences: list[Floats], is_free: Floats, terms: Terms, record: Record
    ) -> None:
        assert terms.stakes
        may_end_early = terms.fallback is not None
        self.times = times
        self.silences = silences
        self.stakes = terms.stakes
        self.loss = _loss(terms, record)
        self.never = len(times) - 1
        self.first = int(is_free.any(axis=0).argmax())
        self.can_begin = np.flatnonzero(is_free[:, self.first]).tolist()
        self.closed_turns = np.where(np.column_stack([is_free, np.ones(len(is_free))]), 0, np.inf)
        head_start = times - times[self.first]
        self.closed_turns[:, (head_start > 0) & (head_start < min(SHORTEST_HEAD_START, head_start[-1] / 4))] = np.inf
        age = np.max([each[self.first] for each in ages], axis=0)
        self.losses = _losses(terms, record.doubt_by_age(prior_doubt(terms), age))
        is_long_enough = is_a_real_chance(age, head_start[-1], shortest_wait(record))
        self.closed_ends = np.where(is_long_enough & may_end_early, 0, np.inf)
        self.closed_ends[self.never] = 0
        self.is_before = np.triu(np.ones((len(times), len(times))), 1)
        """Indexed by [turn, end]: 1 if the turn comes before the end, and otherwise 0."""
        is_too_short = ~is_a_real_chance(np.array(ages), head_start[-1]) & (self.is_before == 1)
        is_too_short[:, self.first, self.never] = False  # Asking at once and waiting to the deadline is always allowed.
        self.closed_waits = np.where(is_too_short, np.inf, 0)
        """Indexed by [person, turn, end]: infinite if the person would be asked, and not have a real chance."""
        costs = self.stakes.cost_per_hour / HOUR * INTERRUPTION, INTERRUPTION_SHARE * self.loss
        self.interruption = min((cost for cost in costs if cost), default=1)

    def best(self) -> Plan:
        alone = sorted(self.can_begin, key=lambda first: self._costs(self._only(first), first)[self.first].min())
        _, turns, end = min((self._improved(first) for first in alone[:BEGINNINGS]), key=lambda each: round(each[0], 9))
        silence = np.prod([each[turn, end] for each, turn in zip(self.silences, turns, strict=True)])
        starts = [float(self.times[turn]) if turn < end else None for turn in turns]
        return Plan(starts, float(self.times[end]), 1 - float(silence), self.loss)

    def _only(self, first: int) -> list[int]:
        return [self.first if person == first else self.never for person in range(len(self.silences))]

    def _improved(self, first: int) -> tuple[float, list[int], int]:
        """The cost, turns and end of the best plan found in which `first` is asked first.

        That person is asked as early as possible, since silence means nothing until someone has been asked.
        """
        turns = self._only(first)
        for _ in range(MOST_ROUNDS):
            before = list(turns)
            for person in range(len(turns)):
                if person != first:
                    least = self._costs(turns, person).min(axis=1)
                    turns[person] = int(np.flatnonzero(least <= least.min() * (1 + 1e-9))[-1])
            if turns == before:
                break
        costs = self._costs(turns, first)[self.first]
        end = int(np.flatnonzero(costs <= costs.min())[-1])
        return float(costs[end]), turns, end

    def _costs(self, turns: list[int], person: int) -> Floats:
        """The expected cost, indexed by [this person's turn, end], with everyone else's turn held fixed."""
        others = [other for other, turn in enumerate(turns) if other != person and turn != self.never]
        silence = self.silences[person] * np.prod([self.silences[other][turns[other]] for other in others], axis=0)
        their_turns = [turns[other] for other in others]
        asked = silence.diagonal()[:, None] * self.is_before + silence[:, their_turns] @ self.is_before[their_turns]
        costs = costs_of_ending(self.times, silence, self.stakes.cost_per_hour, self.losses) + self.interruption * asked
        closed_waits = self.closed_waits[person] + self.closed_waits[others, their_turns].sum(axis=0)
        return np.asarray(costs + self.closed_turns[person][:, None] + self.closed_ends + closed_waits)
