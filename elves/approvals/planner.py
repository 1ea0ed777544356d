"""Plans whom to ask, when, and for how long.

Every question stays open and the first answer wins, so the chance of silence is the product of each person's. A plan
is expected to cost

    the cost per hour × the time until an answer or the end  +  the loss × the chance of silence at the end
    +  an interruption for each person whose turn comes

and it is improved one person's turn at a time, from several beginnings, until no such change helps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from elves.approvals.answer_times import AnswerTimes
from elves.approvals.request import Person
from elves.approvals.terms import Stakes, Terms
from elves.formats.spelling.spans import HOUR, MINUTE
from friday.solvers.staged.mdp import Floats

INTERRUPTION = 15 * MINUTE
"""To ask one more person costs as much as this much waiting or, if that is less, this share of the loss."""
INTERRUPTION_SHARE = 0.05
SHORTEST_HEAD_START = MINUTE
"""Those who would be asked sooner than this after the first person are asked together with them, or after this."""
BEGINNINGS = 3
MOST_ROUNDS = 8


class Plan(NamedTuple):
    """Times are in seconds from the opening."""

    turns: list[float | None]
    end: float
    chance_of_an_answer: float | None = None
    """Known only with stakes."""


def plan(terms: Terms, people: Sequence[Person], answer_times: Sequence[AnswerTimes], opened: float) -> Plan:
    first_free = [person.free_from(opened) - opened for person in people]
    if min(first_free) >= terms.within:
        return Plan([None] * len(people), terms.within)
    if terms.stakes is None:
        return _in_turn(people, opened, terms.within)
    times = np.union1d(times_within(terms.within), [each for each in first_free if each < terms.within])
    silences = [_silences(person, theirs, times, opened) for person, theirs in zip(people, answer_times, strict=True)]
    is_free = [[person.free_from(time) == time for time in (opened + times[:-1]).tolist()] for person in people]
    search = _Search(times, silences, np.array(is_free), terms.stakes, loss_of(terms), terms.fallback is not None)
    return search.best()


def loss_of(terms: Terms) -> float:
    """The expected cost of an end in silence. To have no decision at all is taken to be as bad as a wrong one."""
    assert terms.stakes
    if terms.fallback is None:
        return terms.stakes.cost_if_wrong
    doubt = 1 - terms.stakes.confidence
    chance_wrong = doubt if terms.fallback == terms.proposal else 1 - doubt / (len(terms.options) - 1)
    return chance_wrong * terms.stakes.cost_if_wrong


def times_within(seconds: float) -> Floats:
    """The times that a plan may use. They are closest at first, when most answers come."""
    return np.union1d(np.linspace(0, seconds, 25), np.geomspace(min(5, seconds / 25), seconds, 56))


def costs_of_ending(times: Floats, silence: Floats, cost_per_hour: float, loss: float) -> Floats:
    """The expected cost of ending the wait at each time, given the chance of silence then, along the last axis."""
    waited = np.zeros_like(silence)
    waited[..., 1:] = np.cumsum((silence[..., 1:] + silence[..., :-1]) / 2 * np.diff(times), axis=-1)
    return cost_per_hour / HOUR * waited + loss * silence


def _in_turn(people: Sequence[Person], opened: float, within: float) -> Plan:
    """With no stakes, those who can be asked share the time equally, in the order given."""
    turns: list[float | None] = [None] * len(people)
    left = list(range(len(people)))
    time = 0.0
    while free := {n: at for n in left if (at := people[n].free_from(opened + time) - opened) < within}:
        number = min(free, key=lambda each: free[each])
        turns[number] = free[number]
        left.remove(number)
        time = free[number] + (within - free[number]) / len(free)
        if len(free) == 1:
            break
    return Plan(turns, within)


def _silences(person: Person, answer_times: AnswerTimes, times: Floats, opened: float) -> Floats:
    """By the time of asking and then by the time, the chance of no answer. Time away does not age a question."""
    present = times.copy()
    counted = 0.0
    for away in person.away:
        start, end = max(away.start - opened, counted), max(away.end - opened, counted)
        present -= times.clip(start, end) - start
        counted = end
    return answer_times.silence(present[None, :] - present[:, None])


class _Search:
    """A turn is an index into the times. The last index stands for no turn, since nobody is asked at the deadline."""

    def __init__(
        self, times: Floats, silences: list[Floats], is_free: Floats, stakes: Stakes, loss: float, may_end_early: bool
    ) -> None:
        self.times = times
        self.silences = silences
        self.stakes = stakes
        self.loss = loss
        self.never = len(times) - 1
        self.first = int(is_free.any(axis=0).argmax())
        self.can_begin = np.flatnonzero(is_free[:, self.first]).tolist()
        self.closed_turns = np.where(np.column_stack([is_free, np.ones(len(is_free))]), 0, np.inf)
        head_start = times - times[self.first]
        self.closed_turns[:, (head_start > 0) & (head_start < min(SHORTEST_HEAD_START, head_start[-1] / 4))] = np.inf
        self.closed_ends = np.where(
            np.arange(len(times)) > (self.first if may_end_early else self.never - 1), 0, np.inf
        )
        self.is_before = np.triu(np.ones((len(times), len(times))), 1)
        """By a turn and then by an end, whether the turn comes."""
        costs = stakes.cost_per_hour / HOUR * INTERRUPTION, INTERRUPTION_SHARE * loss
        self.interruption = min((cost for cost in costs if cost), default=1)

    def best(self) -> Plan:
        alone = sorted(self.can_begin, key=lambda first: self._costs(self._only(first), first)[self.first].min())
        _, turns, end = min((self._improved(first) for first in alone[:BEGINNINGS]), key=lambda each: round(each[0], 9))
        silence = np.prod([each[turn, end] for each, turn in zip(self.silences, turns, strict=True)])
        starts = [float(self.times[turn]) if turn < end else None for turn in turns]
        return Plan(starts, float(self.times[end]), 1 - float(silence))

    def _only(self, first: int) -> list[int]:
        return [self.first if person == first else self.never for person in range(len(self.silences))]

    def _improved(self, first: int) -> tuple[float, list[int], int]:
        """Somebody is always asked as soon as anybody can be, since silence means nothing until then."""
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
        """By this person's turn and then by the end, the expected cost, with the others' turns as they are."""
        others = [other for other, turn in enumerate(turns) if other != person and turn != self.never]
        silence = self.silences[person] * np.prod([self.silences[other][turns[other]] for other in others], axis=0)
        their_turns = [turns[other] for other in others]
        asked = silence.diagonal()[:, None] * self.is_before + silence[:, their_turns] @ self.is_before[their_turns]
        costs = costs_of_ending(self.times, silence, self.stakes.cost_per_hour, self.loss) + self.interruption * asked
        return np.asarray(costs + self.closed_turns[person][:, None] + self.closed_ends)
