"""One delay MDP, solved by Friday, QuantEcon, Storm and mdpsolver, each at the best of its settings.

The rivals get its states latest first, which suits a Gauss-Seidel sweep, and all its terminal states as one.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from statistics import median
from time import perf_counter, process_time
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from benchmarks.measure import Figure
from friday.decisions.caches import forget_builds
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import LEAD, Situation, State
from friday.settings import Settings
from friday.solvers.explicit.process import Move, Node, Process
from friday.solvers.explicit.unroll import OVER, unroll
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve

SIZES = (
    ("the paper's size", Situation(Settings(step_minutes=5), 4, True, patience=10, delays_used=2, leeway=5), 4),
    ("ten times that", Situation(Settings(step_minutes=5), 4, True, patience=15), 10),
)
NEARLY_1 = 1 - 1e-12
"""For the methods that insist on a discount."""
AGREEMENT = 1e-6

Solver = Callable[[], float]


@dataclass(frozen=True)
class Given:
    process: Process
    stages: int

    @property
    def start(self) -> int:
        return self.process.numbers[self.process.start]

    @property
    def bounds(self) -> list[int]:
        return list(np.searchsorted(self.process.graph.owner, np.arange(len(self.process.states) + 1)).tolist())

    def rows(self) -> Iterator[tuple[list[int], list[float]]]:
        chance = self.process.graph.transition.sorted_indices()
        for first, last in pairwise(chance.indptr):
            yield chance.indices[first:last].tolist(), chance.data[first:last].tolist()


def rivals() -> Iterator[Figure]:
    for label, situation, target in SIZES:
        model = DelayModel(situation)
        mdp = model.build()
        listing = Listing.of(mdp)
        start = model.cell(State(-LEAD, "away"))
        value = max(solve(listing).options(start).values())
        given = Given(_for_rivals(unroll(listing, model.describe(), start, whole=True)), len(model.stage_minutes))

        yield Figure(f"{label}: states", mdp.states)
        yield Figure("  Friday builds", _time(lambda s=situation: partial(_build, s)), "ms")  # type: ignore[misc]
        lists = _time(lambda mdp=mdp: partial(Listing.of, mdp))  # type: ignore[misc]
        yield Figure("  Friday lists the open choices", lists, "ms")
        ours = _time(lambda listing=listing: partial(solve, listing))  # type: ignore[misc]
        yield Figure("  Friday solves", ours, "ms")
        fastest = []
        for name, settings in (("QuantEcon", _quantecon), ("Storm", _storm), ("mdpsolver", _mdpsolver)):
            trials = {}
            for setting, prepare in settings(given).items():
                if abs(prepare()() - value) <= AGREEMENT * abs(value):
                    trials[setting] = _time(prepare, 3)
            best = min(trials, key=trials.__getitem__)
            prepare = settings(given)[best]
            yield Figure(f"  {name} builds, from ready arrays", _time(lambda p=prepare: p, 3), "ms")  # type: ignore[misc]
            fastest.append(_time(prepare))
            yield Figure(f"  {name} solves, by {best}", fastest[-1], "ms")
        yield Figure("  the fastest of them, against Friday", min(fastest) / ours, "×", at_least=target)
        yield Figure("  the same, if listing counts as solving for Friday alone", min(fastest) / (lists + ours), "×")

        in_order = Given(Process(given.process.start, dict(reversed(list(given.process.states.items())))), 0)
        unaided = min(_time(prepare, 3) for prepare in _mdpsolver(in_order).values())
        yield Figure("  mdpsolver, given the states earliest first", unaided, "ms")


def _for_rivals(process: Process) -> Process:
    def merged(move: Move) -> Move:
        live = {goal: chance for goal, chance in move.next.items() if process.states[goal].actions}
        return Move(move.reward, live | {OVER: sum(move.next[goal] for goal in move.next.keys() - live.keys())})

    states = {OVER: Node({}, {"end": Move(0, {OVER: 1})})}
    for name, node in reversed(list(process.states.items())):
        if node.actions:
            states[name] = Node({}, {action: merged(move) for action, move in node.actions.items()})
    return Process(process.start, states)


def _build(situation: Situation) -> None:
    forget_builds()
    DelayModel(situation).build()


def _time(prepare: Callable[[], Callable[[], object]], repeats: int = 9) -> float:
    """Each repeat is prepared afresh, so that none starts from the last one's answer.

    It counts the less of CPU time and elapsed time, so that neither a busy machine nor a solver's threads cost it.
    """
    times = []
    for _ in range(repeats):
        work = prepare()
        began, cpu_began = perf_counter(), process_time()
        work()
        times.append(1000 * min(process_time() - cpu_began, perf_counter() - began))
    return median(times)


def _quantecon(given: Given) -> dict[str, Callable[[], Solver]]:
    from quantecon.markov import DiscreteDP, backward_induction

    graph = given.process.graph

    def prepare(method: str) -> Solver:
        actions = np.arange(len(graph.owner)) - np.array(given.bounds)[graph.owner]
        with warnings.catch_warnings(action="ignore"):
            model = DiscreteDP(graph.reward, csr_matrix(graph.transition), NEARLY_1, graph.owner, actions)
        if method == "backward induction":
            return lambda: float(backward_induction(model, given.stages)[0][0, given.start])
        return lambda: float(model.solve(method.replace(" ", "_"), epsilon=1e4).v[given.start])

    return {
        method: partial(prepare, method) for method in ("backward induction", "value iteration", "policy iteration")
    }


def _storm(given: Given) -> dict[str, Callable[[], Solver]]:
    import stormpy

    process = given.process
    formula = stormpy.parse_properties('Rmax=? [F "end"]')[0]

    def prepare(method: str) -> Solver:
        builder = stormpy.SparseMatrixBuilder(force_dimensions=False, has_custom_row_grouping=True)
        firsts = set(given.bounds)
        for row, (columns, chances) in enumerate(given.rows()):
            if row in firsts:
                builder.new_row_group(row)
            for column, chance in zip(columns, chances, strict=True):
                builder.add_next_value(row, column, chance)
        labels = stormpy.storage.StateLabeling(len(process.states))
        ends = [number for number, node in enumerate(process.states.values()) if "end" in node.actions]
        for label, states in (("init", [given.start]), ("end", ends)):
            labels.add_label(label)
            labels.set_states(label, stormpy.BitVector(len(process.states), states))
        rewards = {"": stormpy.SparseRewardModel(optional_state_action_reward_vector=process.graph.reward.tolist())}
        model = stormpy.storage.SparseMdp(
            stormpy.SparseModelComponents(builder.build(overridden_column_count=len(process.states)), labels, rewards)
        )
        environment: Any = stormpy.Environment()
        environment.solver_environment.minmax_solver_environment.method = getattr(stormpy.MinMaxMethod, method)
        return lambda: float(stormpy.model_checking(model, formula, environment=environment).at(given.start))

    return {
        each.replace("_", " "): partial(prepare, each)
        for each in ("topological", "value_iteration", "policy_iteration")
    }


def _mdpsolver(given: Given) -> dict[str, Callable[[], Solver]]:
    import mdpsolver

    rows = list(given.rows())
    spans = list(pairwise(given.bounds))
    rewards = [given.process.graph.reward[first:last].tolist() for first, last in spans]
    columns, chances = ([[row[part] for row in rows[first:last]] for first, last in spans] for part in (0, 1))

    def prepare(algorithm: str, update: str, parallel: bool) -> Solver:
        model = mdpsolver.model()
        model.mdp(discount=NEARLY_1, rewards=rewards, tranMatProbs=chances, tranMatColumns=columns)

        def work() -> float:
            zeros = [0.0] * len(rewards)
            model.solve(
                algorithm,
                1e4,
                update,
                initValueVector=zeros,
                postProcessing=False,
                makeFinalCheck=False,
                parallel=parallel,
            )
            return float(model.getValue(given.start))

        return work

    return {
        f"{algorithm}, {update}{', in parallel' if parallel else ''}": partial(prepare, algorithm, update, parallel)
        for algorithm in ("vi", "mpi")
        for update, parallel in (("gs", False), ("standard", False), ("standard", True))
    }
