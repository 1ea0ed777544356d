"""The best setting of the rule, for one world or for a suite.

A stand-in for the simulation scores every setting of a grid. Then races in the real simulation choose among the best.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, product
from statistics import fmean

import numpy as np

from elves.formats.scenario.model import Scenario
from elves.research.compare.policies import CLAIRVOYANT, RULE
from elves.research.compare.ratios import LEAST_REGRET
from elves.research.compare.trial import Trial, TrialRunner
from elves.research.compare.tuning.race import Merit, race
from elves.research.compare.tuning.samples import chains, samples, work
from elves.research.compare.tuning.stand_in.rule import chasing_utilities, reminding_utilities
from friday.policies.rule import BEST_RULE, RuleSetting
from friday.solvers.staged.mdp import Floats

ASKS = (30, 20, 15, 10, 7, 5, 3, 2, 1, 0, -1, -2, -3, -5, -8, -12, -16, -30)
GRACES = (-15, -5, -2, 0, 1, 2, 3, 5, 7, 10, 12, 15, 18, 20)
DELAYS = (5, 10, 15, 20, 25, 30, 40)
PHONES = (None, 2, 5, 10)
OVERRUNS = (0, 2, 4, 7, 10, 15)
REMINDERS = (10, 5, 2, 0, -1, -2, -3, -5, -7, -10, -15, -20)

MOST_WORK = 30_000
"""What the races for one world may simulate, in the units of `samples.work`."""
MOST_WORK_FOR_A_SUITE = 90_000
MOST_REPLAYS = 60
"""A small world gets less: the work of running it this many times."""
FINALISTS = 7
SAMPLES_FOR_REGRET = 16

Worlds = Mapping[int, Scenario]
"""Scenarios, by the numbers that the trial runner knows them by."""


def tune_for_one(run: TrialRunner, number: int, world: Scenario) -> RuleSetting:
    """The setting of `tuned-rule`."""
    if not world.bookings:
        return BEST_RULE
    worlds = {number: world}
    merit = partial(np.sum, axis=-1)
    reminders = [BEST_RULE._replace(remind_before=at, remind_by_phone=by) for by in (False, True) for at in REMINDERS]
    gains = reminding_utilities(world, reminders)
    reminder = reminders[gains.argmax()]

    def with_reminders(setting: RuleSetting) -> RuleSetting:
        return setting._replace(remind_before=reminder.remind_before, remind_by_phone=reminder.remind_by_phone)

    finalists = _finalists(worlds, merit, PHONES)
    if gains.max() > 0:
        finalists = list(map(with_reminders, finalists))

    def variations(best: RuleSetting) -> list[RuleSetting]:
        without_reminders = best._replace(remind_before=None, remind_by_phone=False)
        return [with_reminders(best), without_reminders, best._replace(phone_after=None), *_other_times_to_ask(best)]

    return _races(Track(run, worlds), merit, finalists, variations)


def tune_for_all(run: TrialRunner, worlds: Sequence[Scenario]) -> RuleSetting:
    """The setting of `rule`, with the least geometric mean of the worlds' regrets."""
    numbered = dict(enumerate(worlds))
    track = Track(run, numbered)
    clairvoyant, usual = track.measure([None, BEST_RULE], SAMPLES_FOR_REGRET).mean(axis=1)

    def merit(gains: Floats) -> Floats:
        return np.asarray(-np.log(np.maximum(clairvoyant - usual - gains, LEAST_REGRET)).mean(axis=-1))

    return _races(track, merit, _finalists(numbered, merit, [None]), _other_times_to_ask)


def runs_for_one(world: Scenario) -> int:
    """About how many runs `tune_for_one` takes, to show its progress."""
    return _samples_afforded([world]) if world.bookings else 0


def runs_for_all(worlds: Sequence[Scenario]) -> int:
    return (2 * SAMPLES_FOR_REGRET + _samples_afforded(worlds)) * len(worlds)


class Track:
    """Runs settings in the real simulation. Each sample is of new meetings, on a new seed."""

    def __init__(self, run: TrialRunner, worlds: Worlds) -> None:
        self.worlds = worlds
        self._run = run
        self._samples = enumerate(zip(*map(samples, worlds.values()), strict=True), start=1)

    def measure(self, settings: Sequence[RuleSetting | None], count: int) -> Floats:
        """The utility in each meeting, by setting, sample and world. The setting None is the clairvoyant."""
        drawn = list(islice(self._samples, count))
        trials = [
            Trial(RULE if setting else CLAIRVOYANT, -number, setting, world, tuple(each.id for each in sample))
            for setting in settings
            for number, by_world in drawn
            for world, sample in zip(self.worlds, by_world, strict=True)
        ]
        totals = np.array([sum(each.utilities.values()) for each in self._run(trials)])
        meetings = np.mean([[len(sample) for sample in by_world] for _, by_world in drawn], axis=0)
        return np.asarray(totals.reshape(len(settings), count, len(self.worlds)) / meetings)


def _finalists(worlds: Worlds, merit: Merit, phones: Sequence[int | None]) -> list[RuleSetting]:
    """The stand-in's best setting of each style, best first. Near copies of one setting would waste the race."""
    grid = [BEST_RULE, *_grid(phones)]
    utilities = np.stack([chasing_utilities(each, grid) for each in worlds.values()], axis=-1)
    best_of_style: dict[tuple[bool, ...], RuleSetting] = {}
    for index in np.argsort(-merit(utilities - utilities[0]), kind="stable"):
        best_of_style.setdefault(_style(grid[index]), grid[index])
    return list(best_of_style.values())[:FINALISTS]


def _grid(phones: Sequence[int | None]) -> Iterator[RuleSetting]:
    """A delay must reach past the grace. With no delays, the grace and the length do nothing."""
    guesses = [(grace, delay, most) for most in (1, 2, 3) for grace in GRACES for delay in DELAYS if delay > grace]
    for phone_after, guess, ask_before in product(phones, [(0, DELAYS[0], 0), *guesses], ASKS):
        yield RuleSetting(ask_before, *guess, BEST_RULE.overrun, phone_after)


def _style(setting: RuleSetting) -> tuple[bool, ...]:
    """Whether it asks early, at about the start, or late. And whether it delays on a guess never, soon or late."""
    guesses = setting.most_delays > 0
    return setting.ask_before >= 3, setting.ask_before <= -3, guesses, guesses and setting.grace >= 5


def _races(
    track: Track,
    merit: Merit,
    finalists: Sequence[RuleSetting],
    variations: Callable[[RuleSetting], list[RuleSetting]],
) -> RuleSetting:
    """First among the finalists, and then among variations of the winner. The stand-in knows nothing of overruns."""
    worlds = list(track.worlds.values())
    can_overrun = any(len(chain) > 1 for world in worlds for chain in chains(world))
    quarter = _samples_afforded(worlds) // 4
    best = race([*finalists, BEST_RULE], track.measure, merit, (2 if can_overrun else 3) * quarter)
    if can_overrun:
        overruns = [best._replace(overrun=each) for each in OVERRUNS]
        best = race([best, *overruns], track.measure, merit, quarter, margin=0)
    return race([best, *variations(best)], track.measure, merit, quarter)


def _other_times_to_ask(setting: RuleSetting) -> list[RuleSetting]:
    earlier = [each for each in ASKS if each > setting.ask_before]
    later = [each for each in ASKS if each < setting.ask_before]
    return [setting._replace(ask_before=each) for each in (*earlier[-1:], *later[:1])]


def _samples_afforded(worlds: Sequence[Scenario]) -> int:
    """How many samples of each world the races may run."""
    budget = sum(min(MOST_WORK, MOST_REPLAYS * work(each.bookings.values())) for each in worlds)
    sample = sum(fmean(map(work, islice(samples(each), 100))) for each in worlds)
    return round(min(budget, MOST_WORK_FOR_A_SUITE) / sample)
