"""The best fixed time-out for a scenario.

A time-out acts by Friday's model, which learns from one meeting to the next. So it is tuned on whole runs, and cannot
be raced on short samples as the rule is.
"""

from statistics import fmean

from elves.research.compare.policies import TUNED
from elves.research.compare.trial import Trial, TrialRunner
from friday.policies.timeouts import TimeoutSetting

ASKS = (30, 15, 10, 5, 3, 2, 1, 0, -2, -5)
"""The times to ask that are tried, in minutes before the start."""
ACTS = (-15, -5, -2, -1, 0, 1, 2, 5, 10)
"""The times to act alone that are tried, in minutes after the start."""
USUAL_TRIES = 9


def tuning_seeds(compared: int) -> range:
    """One tuning seed for every five seeds that are compared. They are negative, which --seed cannot be."""
    return range(-1, -1 - max(compared // 5, 1), -1)


def tune_timeout(run: TrialRunner, world: int, seeds: range) -> TimeoutSetting:
    """Climb the grid of when to ask and when to act, until no neighbour scores better."""
    scores: dict[tuple[int, int], float] = {}
    best = ASKS.index(2), ACTS.index(0)
    here = None
    while best != here:
        here = best
        ask, act = here
        around = (ask, act), (ask - 1, act), (ask + 1, act), (ask, act - 1), (ask, act + 1)
        untried = {each: _timing(*each) for each in around if each not in scores}
        fresh = {each: timing for each, timing in untried.items() if timing}
        results = iter(run([Trial(TUNED, seed, timing, world) for timing in fresh.values() for seed in seeds]))
        scores |= {each: fmean(sum(next(results).utilities.values()) for _ in seeds) for each in fresh}
        best = max(scores, key=scores.__getitem__)
    timing = _timing(*best)
    assert timing
    return timing


def _timing(ask: int, act: int) -> TimeoutSetting | None:
    if ask not in range(len(ASKS)) or act not in range(len(ACTS)) or ASKS[ask] + ACTS[act] < 0:
        return None
    return TimeoutSetting(ASKS[ask], ASKS[ask] + ACTS[act])
