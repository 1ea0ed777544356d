"""The constrained solver, held to brute force."""

from itertools import product
from math import inf
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.api import Move, Node, Process, solve
from friday.solvers.constraints import parse

RULES = {
    "forbid zone = 3": lambda zone, action: zone == 3,
    "forbid action = b and zone >= 2": lambda zone, action: action == "b" and zone >= 2,
    "forbid action != a and zone = 0": lambda zone, action: action not in (None, "a") and zone == 0,
    "require zone = 1": lambda zone, action: zone == 1,
    "require action = a": lambda zone, action: action == "a",
    "require action = b and zone < 2": lambda zone, action: action == "b" and zone < 2,
}


def random_process(draw, size, cyclic=False, discount=1, rewards=(-5, 9)):
    def move(number):
        pool = range(0 if cyclic else number + 1, size + 1)
        targets = draw.sample(pool, min(draw.randint(1, 2), len(pool)))
        chances = [0.25, 0.75] if len(targets) == 2 else [1]
        return Move(draw.randint(*rewards), dict(zip(map(str, targets), chances, strict=True)))

    states = {str(n): Node({"zone": draw.randint(0, 3)}, {name: move(n) for name in "ab"}) for n in range(size)}
    return Process("0", {**states, str(size): Node({"zone": draw.randint(0, 2)})}, discount)


def best_over_histories(process, rules, state="0", met=frozenset(), horizon=inf):
    """Every policy that can depend on all that has happened. At the horizon the episode is cut short."""
    node = process.states[state]
    values = []
    goes_on = len(node.actions) > 0 and horizon > 0
    actions = list(node.actions) if goes_on else [None]
    for action in actions:
        hits = {rule for rule in rules if RULES[rule](node.features["zone"], action)}
        if any(rule.startswith("forbid") for rule in hits):
            continue
        if action is None:
            return 0 if all(rule in met | hits for rule in rules if rule.startswith("require")) else -inf
        move = node.actions[action]
        later = (
            p * best_over_histories(process, rules, target, met | hits, horizon - 1) for target, p in move.next.items()
        )
        values.append(move.reward + process.discount * sum(later))
    return max(values, default=-inf)


def played(process, solution, rules, state="0", met=frozenset()):
    """The value of following the solution, which must break none of the rules on the way."""
    node = process.states[state]
    action = solution.action(state, met)
    assert not any(RULES[rule](node.features["zone"], action) for rule in rules if rule.startswith("forbid"))
    met = solution.met(state, met)
    if action is None:
        assert met == {rule for rule in rules if rule.startswith("require")}
        return 0
    move = node.actions[action]
    return move.reward + process.discount * sum(
        p * played(process, solution, rules, s, met) for s, p in move.next.items()
    )


@settings(max_examples=300)
@given(st.integers(0, 2**32), st.lists(st.sampled_from(list(RULES)), unique=True), st.sampled_from([1, 0.8]))
def test_without_cycles_it_finds_what_brute_force_does(seed, rules, discount):
    process = random_process(Random(seed), 6, discount=discount)
    solution = solve(process, rules)
    assert solution.satisfied == (best_over_histories(process, rules) > -inf)
    kept = [rule for rule in rules if rule not in {conflict[-1] for conflict in solution.conflicts}]
    assert solution.value == pytest.approx(best_over_histories(process, kept))
    assert solution.value == pytest.approx(played(process, solution, kept))
    for conflict in solution.conflicts:
        assert best_over_histories(process, conflict) == -inf
        assert all(best_over_histories(process, set(conflict) - {rule}) > -inf for rule in conflict)
        assert conflict[-1].startswith("require") or all(rule.startswith("forbid") for rule in conflict)


@settings(max_examples=150)
@given(st.integers(0, 2**32), st.sampled_from([(0.9, (-5, 9)), (1, (-3, 0)), (1, (-6, 2))]))
def test_with_cycles_it_finds_the_best_of_all_stationary_policies(seed, kind):
    process = random_process(Random(seed), 4, True, *kind)
    totals = []
    for policy in product("ab", repeat=4):
        moves = [process.states[str(state)].actions[action] for state, action in enumerate(policy)]
        step = process.discount * np.array([[move.next.get(str(target), 0) for target in range(4)] for move in moves])
        total = np.array([float(move.reward) for move in moves])
        for _ in range(30):  # Each doubles the horizon.
            total = total + step @ total
            step = step @ step
        at_rest = (step @ [abs(move.reward) for move in moves])[0] < 1e-9
        totals.append(total[0] if at_rest or total[0] > 1e5 else -inf)  # Rewards that merely cancel have no total.
    if abs(max(totals)) > 1e5:
        with pytest.raises(ValueError, match="bound"):
            solve(process)
    else:
        assert solve(process).value == pytest.approx(max(totals), abs=1e-6)


@given(st.integers(0, 2**32), st.lists(st.sampled_from(list(RULES)[3:]), unique=True, min_size=1, max_size=2))
def test_with_cycles_and_requirements_it_is_the_limit_of_ever_longer_horizons(seed, rules):
    process = random_process(Random(seed), 3, cyclic=True, discount=0.3)
    solution = solve(process, rules)
    expected = best_over_histories(process, rules, horizon=7)
    assert solution.satisfied == (expected > -inf)
    if solution.satisfied:
        assert solution.value == pytest.approx(expected, abs=0.05)


def loop(wait, ask=-1, discount=1):
    actions = {"wait": Move(wait, {"here": 1}), "ask": Move(ask, {"done": 1})}
    return Process("here", {"here": Node({}, actions), "done": Node()}, discount)


def test_a_policy_that_circles_for_ever_does_not_meet_a_requirement():
    unconstrained = solve(loop(0))
    assert unconstrained.value == 0
    assert unconstrained.action("here") == "wait"
    solution = solve(loop(0), ["require action = ask"])
    assert solution.value == -1
    assert solution.action("here") == "ask"
    assert not solution.puts_off


def test_a_requirement_that_it_pays_to_put_off_is_met_in_a_hurry():
    solution = solve(loop(1, discount=0.5), ["require action = ask"])
    assert solution.satisfied
    assert solution.value == 2
    assert solution.puts_off
    assert solution.action("here") == "wait"
    assert solution.action("here", hurry=True) == "ask"


def test_a_requirement_that_is_met_only_in_the_limit_is_not_met():
    retry = Node({"done": False}, {"try": Move(-1, {"here": 0.5, "there": 0.5})})
    solution = solve(Process("here", {"here": retry, "there": Node({"done": True})}), ["require done = yes"])
    assert solution.conflict == ["require done = yes"]
    assert solution.value == -2


def test_a_paying_cycle_is_refused_unless_it_is_forbidden():
    with pytest.raises(ValueError, match=r"states.here: rewards grow without bound"):
        solve(loop(1))
    assert solve(loop(1), ["forbid action = wait"]).value == -1


def test_forbidding_outranks_requiring_whatever_their_order():
    solution = solve(loop(0), ["require action = ask", "forbid action = ask"])
    assert solution.conflicts == (("forbid action = ask", "require action = ask"),)
    assert solution.action("here") == "wait"


def test_a_large_cyclic_process_is_solved_exactly():
    draw = Random(0)
    size = 3000
    states = {
        str(n): Node({}, {"go": Move(1, {str(target): 0.25 for target in draw.sample(range(size), 4)})})
        for n in range(size)
    }
    assert solve(Process("0", states, 0.99)).value == pytest.approx(100, rel=1e-10)


def test_spelling_does_not_matter():
    tidy = parse("forbid action != ask and at >= 12:00")
    untidy = parse("  FORBID Action≠ask AND at≥'12:00' ")
    assert untidy.forbids == tidy.forbids
    assert untidy.comparisons == tidy.comparisons


@settings(max_examples=500)
@given(
    st.lists(
        st.sampled_from(["forbid", "require", "and", "zone", "action", "a", "=", "<", "!", "'", "1", "1e999", " "])
    ).map(" ".join)
    | st.text()
)
def test_any_text_is_a_constraint_or_a_fault_with_its_cause(text):
    try:
        solution = solve(random_process(Random(0), 2), [text])
    except ValueError as error:
        assert any(sign in str(error) for sign in ("column", "unknown", "is a number", "no order"))  # noqa: PT017
    else:
        assert solution.conflict in ([], [text])
