"""Compares time-out policies on a history of questions. They learn from its first half, and are scored on the second.

No policy sees an answer before the time at which it came. If Friday would have stopped waiting after 10 minutes and the
answer came after 15, Friday learns only that there was no answer in 10.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elves.approvals import answer_times
from elves.approvals.answer_times import Waits
from elves.approvals.history import History
from elves.approvals.planner import costs_of_ending, is_a_real_chance, times_within
from elves.approvals.terms import Stakes
from elves.formats.spelling.spans import DAY, HOUR
from friday.solvers.calculus.responses import survival
from friday.solvers.staged.mdp import Floats

RESAMPLES = 2000
FEWEST_DAYS = 5
MOST_TUNINGS = 200


class Score(NamedTuple):
    cost: float
    minutes_waited: float
    answered: float
    ratio: float | None
    """Friday's cost divided by this policy's, or None if this policy cost nothing."""
    interval: tuple[float, float] | None
    """The ratio's 95% interval, from resampling whole days."""


def backtest(history: History, stakes: Stakes, timeout: float, within: float) -> dict[str, Score]:
    half = len(history.asked) // 2
    took = history.took[half:]
    waits = {
        "friday": fridays_waits(history, stakes, within),
        "timeout": np.full(len(took), min(timeout, within)),
        "tuned-timeout": tuned_waits(history, stakes, within),
        "alone": np.zeros(len(took)),
    }
    costs = {name: costs_of(took, wait, stakes) for name, wait in waits.items()}
    return {
        name: Score(
            float(costs[name].mean()),
            float(np.minimum(took, wait).mean() / 60),
            float((took <= wait).mean()),
            *compare(costs["friday"], costs[name], history.asked[half:]),
        )
        for name, wait in waits.items()
    }


def costs_of(took: Floats, waits: Floats | float, stakes: Stakes) -> Floats:
    return np.asarray(stakes.cost_per_hour / HOUR * np.minimum(took, waits) + _loss(stakes) * (took > waits))


def fridays_waits(history: History, stakes: Stakes, within: float) -> Floats:
    """The wait that approvals would plan for each scored question, from the same model, or zero to ask nobody."""
    half = len(history.asked) // 2
    times = times_within(within)
    is_allowed = (times == 0) | is_a_real_chance(times, within)
    waits = np.full(len(history.asked), np.inf)
    everyones = _Questions(answer_times.POOL_WINDOW)
    theirs: dict[int, _Questions] = defaultdict(lambda: _Questions(answer_times.PERSON_WINDOW))
    for row, person in enumerate(history.people.tolist()):
        if row >= half:
            now = history.asked[row]
            everyone = answer_times.of_everyone(_known(history, everyones.latest, now, waits))
            silence = answer_times.of_one(_known(history, theirs[person].latest, now, waits), everyone).silence(times)
            costs = costs_of_ending(times, silence, stakes.cost_per_hour, _loss(stakes))
            waits[row] = times[is_allowed][costs[is_allowed].argmin()]
        if waits[row]:
            everyones.add(row)
            theirs[person].add(row)
    return waits[half:]


def tuned_waits(history: History, stakes: Stakes, within: float) -> Floats:
    """The fixed time-out that costs least on the first half. It is retuned as late answers to that half come in."""
    half = len(history.asked) // 2
    waits = np.zeros(len(history.asked) - half)
    for first in range(0, len(waits), -(-len(waits) // MOST_TUNINGS)):
        now = history.asked[half + first]
        waits[first:] = _best_timeout(_known(history, np.arange(half), now), stakes, within)
        if now - history.asked[half - 1] >= within:
            break
    return waits


def compare(ours: Floats, theirs: Floats, asked: Floats) -> tuple[float | None, tuple[float, float] | None]:
    """The ratio of two policies' costs, and its interval. Questions of one day are alike, so days are resampled."""
    if not theirs.sum():
        return None, None
    ratio = float(ours.sum() / theirs.sum())
    _, days = np.unique(asked // DAY, return_inverse=True)
    count = days.max() + 1
    if count < FEWEST_DAYS:
        return ratio, None
    by_day = np.column_stack([np.bincount(days, ours), np.bincount(days, theirs)])
    draw = np.random.default_rng(0)
    sums = np.array([by_day[draw.integers(count, size=count)].sum(axis=0) for _ in range(RESAMPLES)])
    if not sums[:, 1].all():
        return ratio, None
    low, high = np.percentile(sums[:, 0] / sums[:, 1], [2.5, 97.5])
    return ratio, (float(low), float(high))


class _Questions:
    """A sliding window: the row numbers of the latest questions."""

    def __init__(self, window: int) -> None:
        self.window = window
        self.latest: NDArray[np.intp] = np.empty(0, dtype=np.intp)

    def add(self, row: int) -> None:
        self.latest = np.append(self.latest[1 - self.window :], row)


def _known(history: History, rows: NDArray[np.intp], now: float, waits: Floats | None = None) -> Waits:
    watched = now - history.asked[rows]
    if waits is not None:
        watched = np.minimum(watched, waits[rows])
    took = history.took[rows]
    return Waits(np.minimum(took, watched), took <= watched)


def _best_timeout(known: Waits, stakes: Stakes, within: float) -> float:
    """The time-out that costs least on these questions.

    Waiting past one answer without reaching the next only adds cost, so only zero and the answers' times are tried.
    """
    answers = np.sort(known.ages[known.answered & (known.ages <= within)])
    others = np.append(known.ages[~known.answered], known.ages[known.answered & (known.ages > within)])
    silence = survival(answers, others)
    timeouts = np.append(0, answers)
    waited = np.append(0, np.cumsum(silence[:-1] * np.diff(timeouts)))
    return float(timeouts[np.argmin(stakes.cost_per_hour / HOUR * waited + _loss(stakes) * silence)])


def _loss(stakes: Stakes) -> float:
    return (1 - stakes.confidence) * stakes.cost_if_wrong
