"""Expected utility against the time at which the agent takes control back."""

from pathlib import Path

import numpy as np

from elves.errors import BadInputError
from elves.plots import can_plot_to, panels, save
from friday.solvers.calculus.grid import horizon
from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.problem import ALONE, DELAY, START, Problem
from friday.solvers.calculus.utility import shares, worth


def taken_back(problem: Problem, strategy: Strategy, at: float) -> list[Step]:
    """The strategy up to this time, and then A. The last entity keeps control for as long as that takes."""
    steps = list(strategy.steps)
    while steps and steps[-1].who in (ALONE, DELAY):
        steps.pop()
    if not steps:  # It asks nobody, so show what asking would come to.
        steps = [Step(max(problem.entities, key=lambda name: worth(problem, [Step(name, 0.001), Step(ALONE)])))]
    cut = []
    for share in shares(problem, [*steps[:-1], Step(steps[-1].who)]):
        if share.begins >= at:
            break
        if share.step.who == DELAY:
            cut.append(share.step)
        else:
            time = np.inf if share.step.time is None else share.step.time
            cut.append(Step(share.step.who, min(time, at - share.begins)))
    return [*cut, Step(ALONE)]


def plot(problem: Problem, strategy: Strategy, path: Path) -> None:
    can_plot_to(path)
    if not problem.entities:
        raise BadInputError("--plot needs an entity to take control back from")

    parts = list(shares(problem, strategy.steps))
    utility = worth(problem, strategy.steps)
    ends = parts[-1].begins if parts[-1].step.who == ALONE else None
    span = horizon(problem, START, sum(part.step.who == DELAY for part in parts))
    times = np.linspace(0, 1.6 * ends if ends else 1.1 * max(span, parts[-1].begins), 400)
    curve = np.array([worth(problem, taken_back(problem, strategy, time)) for time in times])

    figure, [axes] = panels(size=(8, 4.5))
    axes.plot(times, curve, label="follow it until this time, then decide alone")
    axes.axhline(curve[0], color="grey", linestyle=":", label="decide alone at once")
    if ends is None:
        axes.axhline(utility, color="C1", linestyle="--", label=f"never take it back: {utility:.4g}")
    else:
        axes.plot([ends], [utility], "o", color="C1", label=f"take it back at {ends:.4g}: {utility:.4g}")
    names: dict[float, str] = {}
    for part in parts:
        if part.step.who != ALONE:
            names[part.begins] = f"{names.get(part.begins, '')} {part.step.who}"
    for begins, name in names.items():
        axes.axvline(begins, color="0.88", zorder=0)
        axes.text(begins, 0.02, name, transform=axes.get_xaxis_transform(), rotation=90, color="0.35", fontsize=9)
    top = max(curve.max(), utility)
    bottom = min(curve[0], utility)
    depth = max(top - bottom, 1e-9) if top > bottom else max(abs(top), 1)
    axes.set_ylim(max(min(curve.min(), utility), top - 1.5 * depth) - 0.25 * depth, top + 0.1 * depth)
    axes.set(xlabel="time of taking control back", ylabel="expected utility", title=str(strategy)[:80])
    axes.legend(frameon=False, loc="center right" if ends is None else "best")
    save(figure, path)
