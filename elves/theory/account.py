"""Explains a strategy's expected utility: a table of each step's part, and a comparison with simpler strategies."""

from collections.abc import Iterator
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table

from friday.solvers.calculus.best import best_strategy
from friday.solvers.calculus.language import Step, Strategy
from friday.solvers.calculus.problem import ALONE, DELAY, Problem
from friday.solvers.calculus.utility import opening_cost, shares, worth


def show(problem: Problem, strategy: Strategy, is_best: bool) -> None:
    console = Console(highlight=False, markup=False, emoji=False)
    utility = worth(problem, strategy.steps)
    console.print(f"{strategy} is worth {_figure(utility)}.", style="bold", soft_wrap=True)

    steps = _table(
        "from", "step", "gets\nthis far", "decides\nhere", "adds in\nquality", "costs in\nwaiting", "other\ncosts"
    )
    parts = list(shares(problem, strategy.steps))
    for share in parts:
        figures = (_figure(each) if each else "" for each in (share.quality, share.waiting, share.cost))
        decides = "" if share.step.who == DELAY else _percent(share.decides)
        steps.add_row(f"{share.begins:.4g}", _describe(share.step), _percent(share.reached), decides, *figures)
    console.print(steps)
    if opening := opening_cost(problem):
        console.print(f"Every strategy also pays W(0), which is {_figure(opening)}.")
    undecided = parts[-1].reached - parts[-1].decides
    if undecided > 1e-9:
        console.print(f"With a chance of {_percent(undecided)} nobody ever decides, which counts as a quality of 0.")

    comparison = _table("worth", "against", "difference")
    seen = {strategy}
    for name, alternative in _alternatives(problem, strategy, is_best):
        if alternative not in seen:
            seen.add(alternative)
            other = worth(problem, alternative.steps)
            sign = "+" if other > utility else ""
            comparison.add_row(_figure(other), f"{name}: {alternative}", sign + _figure(other - utility))
    if comparison.rows:
        console.print(comparison)


def _alternatives(problem: Problem, strategy: Strategy, is_best: bool) -> Iterator[tuple[str, Strategy]]:
    yield "deciding alone", Strategy((Step(ALONE),))
    if problem.entities:
        waits = (Strategy((Step(name),)) for name in problem.entities)
        yield "waiting for ever", max(waits, key=lambda each: worth(problem, each.steps))
        singles = (
            best_strategy(replace(problem, entities={name: each}, delay=None))
            for name, each in problem.entities.items()
        )
        yield "the best with one entity and no D", max(singles, key=lambda each: worth(problem, each.steps))
    if any(step.who == DELAY for step in strategy.steps):
        yield "the best with no D", best_strategy(replace(problem, delay=None))
    if not is_best:
        yield "the best", best_strategy(problem)


def _table(*headings: str) -> Table:
    table = Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)
    for number, column in enumerate(table.columns):
        column.justify = "left" if number == 1 else "right"
    return table


def _describe(step: Step) -> str:
    if step.who == ALONE:
        return "decide alone"
    if step.who == DELAY:
        return "buy time"
    return f"leave it to {step.who}" if step.time is None else f"give {step.who} {step.time:g}"


def _figure(value: float) -> str:
    return f"{value:.3f}" if abs(value) < 1e6 else f"{value:.3g}"


def _percent(chance: float) -> str:
    return "<0.1%" if 0 < chance < 0.0005 else f"{chance + 0:.1%}"
