"""Approvals: the speed of planning and of the store, and what Friday's waits cost on real answer times."""

import json
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from time import process_time
from typing import Any

import numpy as np

from benchmarks.measure import Figure
from elves.api import Approvals
from elves.approvals.planning.backtest import backtest, compare, costs_of, tuned_waits
from elves.approvals.planning.history import History, read_history, read_history_with_answers
from elves.approvals.planning.replay import fridays_waits
from elves.approvals.rules.request import Step
from elves.approvals.rules.terms import Stakes
from elves.approvals.storage import tables
from elves.approvals.storage.database import connected, transaction
from elves.approvals.storage.store import Store
from elves.formats.spelling.spans import DAY, HOUR, MINUTE

PEOPLE = [f"p{number}" for number in range(10)]
SAMPLES = 31
TERMS = {"to": PEOPLE[:2], "within": "1 day"}
STAKES = {"proposal": "approve", "on_silence": "proposal", "cost_if_wrong": 1_000, "cost_per_hour": 10}
KIND = TERMS | STAKES | {"autonomy": "earned"}
OPENINGS: dict[str, dict[str, Any]] = {
    "opening a request": TERMS,
    "opening one with stakes": TERMS | STAKES | {"confidence": 0.9},
    "opening one of a kind with a record": {"kind": "refund"},
}

RANGES = {
    "incidents.csv": (7 * DAY, [HOUR // 4, HOUR, 4 * HOUR, 16 * HOUR, 64 * HOUR]),
    "phone-prompts.csv": (2 * HOUR, [MINUTE, 4 * MINUTE, 16 * MINUTE, HOUR, 4 * HOUR]),
}
"""For each history: the deadline, and the stakes, each as the wait that costs as much as deciding alone risks."""
COSTS_IF_WRONG = 10, 30, 100, 300, 1000


def approvals() -> Iterator[Figure]:
    """The two stores are used by turns, so that both meet the same disk and the same load. Times are CPU times."""
    with tempfile.TemporaryDirectory() as folder:
        people = Path(folder, "people.yaml")
        people.write_text(json.dumps({"people": {who: {} for who in PEOPLE}, "kinds": {"refund": KIND}}))
        stores = {count: _store_of(count, Path(folder, str(count)), people) for count in (100, 10_000)}
        times: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for number, (name, terms), (count, store) in product(range(SAMPLES), OPENINGS.items(), stores.items()):
            began = process_time()
            key = store.ask("Ship it?", **terms, action={"number": number}, wait=False).key
            opened = process_time()
            store.answer(key, _answer(number), by=PEOPLE[0])
            times["answering"][count].append(process_time() - opened)
            times[name][count].append(opened - began)
        for name in (*OPENINGS, "answering"):
            ratio = median(times[name][10_000]) / median(times[name][100])
            yield Figure(f"{name}, at 10,000 stored against 100", ratio, "×", at_most=2)
        planning = [_seconds_to_plan(stores[10_000], 2.0**number) for number in range(15)]
        yield Figure("planning and opening a request for ten people", 1000 * median(planning), "ms", at_most=100)


def _store_of(count: int, folder: Path, people: Path) -> Approvals:
    """A store of requests of one kind, from the last half day. Half of them are still open.

    They are copies of one request, written in one transaction, since planning each would take minutes.
    """
    approvals = Approvals(folder, people)
    store = Store(folder)
    first = store.find(approvals.ask("Ship it?", kind="refund", wait=False).key)
    assert first
    random = np.random.default_rng(0)
    with connected(store.path, 0) as database, transaction(database):
        for number in range(1, count):
            opened = first.opened - HOUR - 11 * HOUR * number / count
            who = PEOPLE[number // 2 % 2]
            steps = [Step(time=opened, what="opened"), Step(time=opened, what="asked", who=who)]
            if number % 2:
                answered = opened + min(random.lognormal(np.log(10 * MINUTE)), HOUR)
                steps.append(Step(time=answered, what="answered", who=who, detail=_answer(number // 2)))
            terms = first.terms.model_copy(update={"key": str(number), "action": json.dumps({"order": number})})
            copy = first.model_copy(update={"terms": terms, "opened": opened, "wait": DAY, "steps": steps})
            tables.write(database, copy, first.opened)
    return approvals


def _answer(number: int) -> str:
    """One denial in three keeps Friday from earning autonomy, so that every request is planned and put to people."""
    return "approve" if number % 3 else "deny"


def _seconds_to_plan(store: Approvals, cost_if_wrong: float) -> float:
    began = process_time()
    store.ask(
        "Ship it?",
        to=PEOPLE,
        within="1 day",
        proposal="approve",
        confidence=0.9,
        cost_if_wrong=cost_if_wrong,
        cost_per_hour=10,
        on_silence="proposal",
        wait=False,
    )
    return process_time() - began


def histories() -> Iterator[Figure]:
    """The tables are other people's, so they are not in the repository. `HISTORIES` names their folder."""
    if "HISTORIES" not in os.environ:
        print("histories: skipped, since HISTORIES names no folder; docs/approvals-evidence.md says what it holds")
        return
    for name, (within, risks) in RANGES.items():
        yield from _over_stakes(name, read_history(Path(os.environ["HISTORIES"], name)), within, risks)
    yield from _with_answers(Path(os.environ["HISTORIES"], "declarations.csv"))


def _with_answers(path: Path) -> Iterator[Figure]:
    history, outcomes = read_history_with_answers(path)
    ratios = []
    for cost in COSTS_IF_WRONG:
        stakes = Stakes(confidence=0.5, cost_if_wrong=cost, cost_per_hour=1)
        scores = backtest(history, stakes, 14 * DAY, 14 * DAY, outcomes)
        tuned = scores["tuned-timeout"]
        assert tuned.ratio
        assert tuned.interval
        ratios.append(tuned.ratio)
        low, high = tuned.interval
        yield Figure(f"{path.name}, {cost} h, against tuned ({low:.2f} to {high:.2f})", tuned.ratio, "×")
        for name in ("friday", "tuned-timeout"):
            yield Figure(f"  {name}: questions saved", scores[name].questions_saved, "")
            yield Figure(f"  {name}: wrong decisions", scores[name].wrong_decisions or 0, "")
    yield Figure(f"{path.name}, geometric mean against tuned", geometric_mean(ratios), "×", at_most=0.85)


def _over_stakes(name: str, history: History, within: float, risks: list[int]) -> Iterator[Figure]:
    """Costs are shares of what deciding alone risks, so that each of the stakes counts equally in the total."""
    asked = history.asked[len(history.asked) // 2 :]
    all_stakes = [Stakes(confidence=0, cost_if_wrong=1, cost_per_hour=HOUR / risk) for risk in risks]
    fridays = [costs_of(history, fridays_waits(history, each, within), each) for each in all_stakes]
    tuned = [costs_of(history, tuned_waits(history, each, within), each) for each in all_stakes]
    # A cost is linear in the cost per hour, so the best time-out for the mean stakes is the best for all together.
    mean = Stakes(confidence=0, cost_if_wrong=1, cost_per_hour=float(np.mean([HOUR / risk for risk in risks])))
    one_for_all = tuned_waits(history, mean, within)
    fixed = [costs_of(history, one_for_all, each) for each in all_stakes]

    labels = [f"{risk / HOUR:g} h" if risk >= HOUR else f"{risk // MINUTE} min" for risk in risks]
    for rival, theirs in (("tuned", tuned), (f"always {one_for_all[-1] / MINUTE:.3g} min", fixed)):
        rows = zip(
            [*labels, "all"], [*fridays, np.sum(fridays, axis=0)], [*theirs, np.sum(theirs, axis=0)], strict=True
        )
        for label, ours, rivals in rows:
            ratio, interval = compare(ours, rivals, asked)
            assert ratio
            assert interval
            text = f"{name}, {label}, against {rival} ({interval[0]:.2f} to {interval[1]:.2f})"
            yield Figure(text, ratio, "×", at_most=1 if label == "all" else None)
