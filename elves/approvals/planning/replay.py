"""Takes Friday through a history, row by row, with the learners and the rules of the live service."""

from collections import defaultdict
from heapq import heappop, heappush
from random import Random

import numpy as np
from numpy.typing import NDArray

from elves.approvals.planning import acceptance, answer_times, autonomy
from elves.approvals.planning.acceptance import Answers
from elves.approvals.planning.answer_times import Waits
from elves.approvals.planning.history import History, Outcomes
from elves.approvals.planning.planner import costs_of_ending, is_a_real_chance, times_within
from elves.approvals.rules.terms import Stakes
from friday.solvers.staged.mdp import Floats

SEED = 0
"""Of the spot checks, so that a backtest gives the same figures each time."""


def fridays_waits(history: History, stakes: Stakes, within: float, outcomes: Outcomes | None = None) -> Floats:
    """The wait that Friday would plan for each scored question, or zero to ask nobody."""
    half = len(history.asked) // 2
    times = times_within(within)
    waits = np.full(len(history.asked), np.inf)
    everyones = _Window(answer_times.POOL_WINDOW)
    theirs: dict[int, _Window] = defaultdict(lambda: _Window(answer_times.PERSON_WINDOW))
    kinds = _Kinds(history, outcomes, stakes, times) if outcomes else None
    for row, person in enumerate(history.people.tolist()):
        if row >= half:
            now = history.asked[row]
            everyone = answer_times.of_everyone(known_at(history, everyones.latest, now, waits))
            known = known_at(history, theirs[person].latest, now, waits)
            silence = answer_times.of_one(known, everyone).silence(times)
            if kinds:
                waits[row] = kinds.wait(row, np.minimum(silence, 1 - _share_at_once(known)))
            else:
                waits[row] = _wait_at_stated_risk(times, silence, stakes)
        if waits[row]:
            everyones.add(row)
            theirs[person].add(row)
            if kinds and history.took[row] <= waits[row]:
                kinds.expect_answer(row)
    return waits[half:]


def known_at(history: History, rows: NDArray[np.intp], now: float, waits: Floats | None = None) -> Waits:
    """What is known of these rows by now, to a policy that stopped watching each after its wait."""
    watched = now - history.asked[rows]
    if waits is not None:
        watched = np.minimum(watched, waits[rows])
    took = history.took[rows]
    return Waits(np.minimum(took, watched), took <= watched)


def _share_at_once(known: Waits) -> float:
    """A history may have answers that took no time at all. Those arrive even if Friday does not ask."""
    return float((known.answered & (known.ages == 0)).sum() / (len(known.ages) + 1))


def _wait_at_stated_risk(times: Floats, silence: Floats, stakes: Stakes) -> float:
    costs = costs_of_ending(times, silence, stakes.cost_per_hour, (1 - stakes.confidence) * stakes.cost_if_wrong)
    is_allowed = (times == 0) | is_a_real_chance(times, times[-1])
    return float(times[is_allowed][costs[is_allowed].argmin()])


class _Window:
    """The numbers of the latest rows."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.latest: NDArray[np.intp] = np.empty(0, dtype=np.intp)

    def add(self, row: int) -> None:
        self.latest = np.append(self.latest[1 - self.size :], row)


class _Kinds:
    """What the store would hold if each kind had `autonomy: earned`. A row is a request to its one person."""

    def __init__(self, history: History, outcomes: Outcomes, stakes: Stakes, times: Floats) -> None:
        self.history = history
        self.outcomes = outcomes
        self.stakes = stakes
        self.times = times
        self.random = Random(SEED)
        self.to_come: list[tuple[float, int]] = []
        self.answered: dict[int, _Window] = defaultdict(lambda: _Window(acceptance.WINDOW))
        self.standings: dict[tuple[int, int], autonomy.Standing] = defaultdict(autonomy.Standing)

    def expect_answer(self, row: int) -> None:
        heappush(self.to_come, (self.history.asked[row] + self.history.took[row], row))

    def wait(self, row: int, silence: Floats) -> float:
        while self.to_come and self.to_come[0][0] <= self.history.asked[row]:
            _, earlier = heappop(self.to_come)
            self.answered[self.outcomes.kinds[earlier]].add(earlier)
        kind, person = self.outcomes.kinds[row], self.history.people[row]
        rows = self.answered[kind].latest[::-1]
        answers = Answers(self.outcomes.rejected[rows], self.history.took[rows], self.history.people[rows] == person)
        record = acceptance.learn(answers)
        choice = autonomy.weigh(autonomy.Outlook(self.times, silence, self.stakes), record)
        standing = self.standings[kind, person].reviewed(record, choice)
        if standing.decides_alone:
            self.standings[kind, person] = standing.after_deciding()
            return 0
        self.standings[kind, person] = standing.after_asking(self.random)
        return choice.wait
