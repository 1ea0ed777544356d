"""Long chains, and each quick method held to a plain one."""

from random import Random

import numpy as np
import pytest

from elves.api import Move, Node, Process, solve
from friday.solvers.explicit import graph, linear, values
from friday.solvers.explicit.elimination import improved
from friday.solvers.explicit.graph import Attractor


def chain(size, actions, discount=1, seed=0):
    """`actions(n)` gives each action's reward, and its chance of each state by number. The listing is shuffled."""

    def name(number):
        return str(min(max(number, 0), size))

    def move(reward, outcomes):
        merged = dict.fromkeys(map(name, outcomes), 0)
        for number, chance in outcomes.items():
            merged[name(number)] += chance
        return Move(reward, merged)

    states = [(name(n), Node({"mile": n}, {a: move(*each) for a, each in actions(n).items()})) for n in range(size)]
    Random(seed).shuffle(states)
    return Process("0", {**dict(states), name(size): Node()}, discount)


def random_chain(seed, size, steps, discount=1):
    draw = Random(seed)

    def actions(n):
        return {name: (-draw.random(), {n + draw.choice([3, 4]): 0.75, n + draw.choice(steps): 0.25}) for name in "ab"}

    return chain(size, actions, discount, seed)


def by_value_iteration(process):
    plain = process.graph
    value = np.zeros(plain.states)
    acting = ~plain.terminal
    for _ in range(500):
        utility = plain.reward + process.discount * (plain.transition @ value)
        value[acting] = np.maximum.reduceat(utility, plain.bounds[:-1][acting])
    return value[process.numbers["0"]]


@pytest.fixture
def evaluations(monkeypatch):
    """Grows by one for each policy that is evaluated."""
    seen = []
    monkeypatch.setattr(values, "solve_linear", lambda *system: seen.append(1) or linear.solve_linear(*system))
    return seen


@pytest.mark.parametrize("discount", [1, 0.95])
@pytest.mark.parametrize("steps", [[1, 2], [0, 1], [-2, -1, 0], [-1, -1, -1, -1, -1, -1, -1, -1, -1, -30]])
def test_the_methods_for_long_chains_agree_with_value_iteration(monkeypatch, steps, discount):
    monkeypatch.setattr(values, "LONG", 0)
    monkeypatch.setattr(values, "PATIENCE", 1)
    monkeypatch.setattr(linear, "SMALL", 0)
    for seed, part in enumerate([1000, 1000, 30]):
        monkeypatch.setattr(linear, "PART", part)
        process = random_chain(seed, 80, steps, discount)
        assert solve(process).value == pytest.approx(by_value_iteration(process), rel=1e-9)


def test_a_chain_without_cycles_is_solved_in_one_sweep_however_it_is_listed(evaluations):
    for seed in range(5):
        solve(random_chain(seed, 200, [1, 2]), ["require action = a and mile > 50"])
    assert not evaluations


@pytest.mark.parametrize("discount", [1, 0.99999])
@pytest.mark.parametrize("slip", [0, -1, -2])
def test_a_prize_at_the_far_end_is_found_in_a_few_rounds(evaluations, slip, discount):
    size = 2500

    def actions(n):
        prize = 10 * size if n == size - 1 else 0
        return {"quit": (0, {size: 1}), "go": (prize - 1, {n + 1: 0.8, n + slip: 0.2})}

    solution = solve(chain(size, actions, discount))
    assert {action for _, _, action in solution.policy()} == {"go"}
    assert len(evaluations) < 10


def test_a_corridor_whose_first_action_drifts_away_from_the_end():
    corridor = chain(200, lambda n: {"left": (-1, {n - 1: 0.9, n + 1: 0.1}), "right": (-1, {n - 1: 0.1, n + 1: 0.9})})
    assert solve(corridor).value == pytest.approx(-(200 / 0.8 - 0.1 / 0.8**2))


def test_a_chain_that_can_be_reset_is_solved_as_a_band(monkeypatch):
    process = chain(2500, lambda n: {"go": (-1, {n + 1: 0.999, 0: 0.001})})
    monkeypatch.delattr(linear, "splu")
    monkeypatch.delattr(linear, "bicgstab")
    assert solve(process).value == pytest.approx(-(0.999**-2500 - 1) / 0.001)


def test_a_factoring_that_runs_out_of_memory_says_so(monkeypatch):
    def exhaust(_):
        raise RuntimeError("SUPERLU_MALLOC fails for buf in intCalloc()")

    process = random_chain(0, 80, range(-40, 3), 0.9)
    monkeypatch.setattr(linear, "SMALL", 0)
    monkeypatch.setattr(linear, "_as_band", lambda *_: None)
    monkeypatch.setattr(linear, "_by_iteration", lambda *_: None)
    assert solve(process).value == pytest.approx(by_value_iteration(process), rel=1e-9)
    monkeypatch.setattr(linear, "splu", exhaust)
    with pytest.raises(MemoryError):
        solve(process)


def test_a_trap_at_the_far_end_is_found_at_once_though_one_can_wait_anywhere(monkeypatch):
    def actions(n):
        wait = {"wait": (-1, {n: 1})}
        return wait if n == 99 else {**wait, "go": (-1, {n + 1: 0.5, 100: 0.5})}

    searches = []
    distance_to = graph.Graph.distance_to
    monkeypatch.setattr(graph.Graph, "distance_to", lambda *given: searches.append(1) or distance_to(*given))
    with pytest.raises(ValueError, match="no policy is sure to end"):
        solve(chain(100, actions))
    assert len(searches) == 2


@pytest.mark.parametrize("seed", range(10))
def test_elimination_in_any_order_leaves_no_state_worse_off(seed):
    plain = random_chain(seed, 60, range(-40, 3)).graph
    policy = np.where(plain.terminal, graph.NONE, plain.bounds[:-1])
    before = values._evaluate(plain, 0.9, policy)
    advantage = plain.reward + 0.9 * (plain.transition @ before) - before[plain.owner]
    order = np.random.default_rng(seed).permutation(plain.states)
    after = values._evaluate(plain, 0.9, improved(plain, 0.9, policy, advantage, values._noise(plain, before), order))
    assert (after >= before - 1e-12).all()
    assert after.sum() > before.sum()


@pytest.mark.parametrize("certain", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_an_attractor_grows_alike_in_numpy_and_in_a_loop(monkeypatch, seed, certain):
    plain = random_chain(seed, 60, [-1, 1, 2, 2]).graph
    draw = np.random.default_rng(seed)
    seeds = draw.random(plain.states) < 0.3
    usable = draw.random(len(plain.owner)) < 0.9
    found = []
    for many in (0, 1000):
        monkeypatch.setattr(graph, "MANY", many)
        attractor = Attractor(plain, seeds, usable, certain=certain)
        found.append([each.tolist() for each in (attractor.states, attractor.choices, attractor.via)])
    assert found[0] == found[1]


@pytest.mark.parametrize("seed", range(10))
def test_the_listed_policy_is_what_following_it_gives(seed):
    process = random_chain(seed, 20, [1, 2])
    solution = solve(process, ["require action = a and mile > 5", "require mile > 12"])
    reached = [("0", frozenset())]
    expected = []
    for state, met in reached:
        if action := solution.action(state, met):
            expected.append((state, met, action))
            onward = [(target, solution.met(state, met)) for target in process.states[state].actions[action].next]
            reached += [each for each in onward if each not in reached]
    assert list(solution.policy()) == expected


def test_a_process_lists_the_name_of_each_choice():
    go = Move(0, {"end": 1})
    states = {"a": Node({}, {"walk": go, "run": go}), "b": Node({}, {"run": go}), "end": Node()}
    assert Process("a", states).actions == ["walk", "run", "run"]
