"""Compares time-out policies on a history of questions. They learn from its first half, and are scored on the second.

No policy sees an answer before the time at which it came. If Friday would have stopped waiting after 10 minutes and the
answer came after 15, Friday learns only that there was no answer in 10.

With `outcomes`, the history says what people answered. A decision is then wrong only where they rejected the proposal,
and a question has a cost of its own. Without, every decision that is made alone costs what the stakes say it risks.
"""

from typing import NamedTuple

import numpy as np

from elves.approvals.planning.history import History, Outcomes
from elves.approvals.planning.planner import INTERRUPTION
from elves.approvals.planning.replay import fridays_waits, known_at
from elves.approvals.rules.terms import Stakes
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
    questions_saved: int
    wrong_decisions: int | None
    """Known only with outcomes."""
    ratio: float | None
    """Friday's cost divided by this policy's, or None if this policy cost nothing."""
    interval: tuple[float, float] | None
    """The ratio's 95% interval, from resampling whole days."""


def backtest(
    history: History, stakes: Stakes, timeout: float, within: float, outcomes: Outcomes | None = None
) -> dict[str, Score]:
    half = len(history.asked) // 2
    took = history.took[half:]
    waits = {
        "friday": fridays_waits(history, stakes, within, outcomes),
        "timeout": np.full(len(took), min(timeout, within)),
        "tuned-timeout": tuned_waits(history, stakes, within, outcomes),
        "alone": np.zeros(len(took)),
    }
    costs = {name: costs_of(history, wait, stakes, outcomes) for name, wait in waits.items()}
    return {
        name: Score(
            float(costs[name].mean()),
            float(np.minimum(took, wait).mean() / 60),
            float((took <= wait).mean()),
            int((wait == 0).sum()),
            int((outcomes.rejected[half:] & (took > wait)).sum()) if outcomes else None,
            *compare(costs["friday"], costs[name], history.asked[half:]),
        )
        for name, wait in waits.items()
    }


def costs_of(history: History, waits: Floats, stakes: Stakes, outcomes: Outcomes | None = None) -> Floats:
    """The cost of each scored row."""
    half = len(history.asked) // 2
    took = history.took[half:]
    losses, question = _prices(history, stakes, outcomes)
    waiting = stakes.cost_per_hour / HOUR * np.minimum(took, waits)
    return np.asarray(waiting + question * (waits > 0) + losses[half:] * (took > waits))


def tuned_waits(history: History, stakes: Stakes, within: float, outcomes: Outcomes | None = None) -> Floats:
    """The fixed time-out that costs least on the first half. It is retuned as late answers to that half come in."""
    half = len(history.asked) // 2
    waits = np.zeros(len(history.asked) - half)
    for first in range(0, len(waits), -(-len(waits) // MOST_TUNINGS)):
        now = history.asked[half + first]
        waits[first:] = _best_timeout(history, now, stakes, within, outcomes)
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


def _best_timeout(history: History, now: float, stakes: Stakes, within: float, outcomes: Outcomes | None) -> float:
    """The time-out that costs least on the first half, as far as that is known by now.

    Waiting past one answer without reaching the next only adds cost, so only zero and the answers' times are tried.
    """
    losses, question = _prices(history, stakes, outcomes)
    known = known_at(history, np.arange(len(history.asked) // 2), now)
    is_in_time = known.answered & (known.ages <= within)
    answers = np.flatnonzero(is_in_time)[np.argsort(known.ages[is_in_time], kind="stable")]
    silence = survival(known.ages[answers], known.ages[~is_in_time])
    timeouts = np.append(0, known.ages[answers])
    waited = np.append(0, np.cumsum(silence[:-1] * np.diff(timeouts)))
    losses_avoided = np.append(0, np.cumsum(-np.diff(silence) * losses[answers]))
    costs = stakes.cost_per_hour / HOUR * waited + question * (timeouts > 0) - losses_avoided
    return float(timeouts[costs.argmin()])


def _prices(history: History, stakes: Stakes, outcomes: Outcomes | None) -> tuple[Floats, float]:
    """The cost of deciding each row without its answer, and the cost of a question."""
    if outcomes:
        return stakes.cost_if_wrong * outcomes.rejected, stakes.cost_per_hour / HOUR * INTERRUPTION
    return np.full(len(history.asked), (1 - stakes.confidence) * stakes.cost_if_wrong), 0
