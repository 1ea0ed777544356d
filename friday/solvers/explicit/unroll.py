"""A staged MDP, listed state by state."""

from collections.abc import Iterator

import numpy as np

from friday.solvers.constraints import ACTION
from friday.solvers.explicit.process import Move, Node, Process
from friday.solvers.staged import END, Mdp
from friday.solvers.staged_constraints import Description

OVER = "over"


def unroll(mdp: Mdp, description: Description, start: tuple[int, ...], whole: bool = False) -> Process:
    """Unless `whole`, only what can be reached from `start`.

    What a terminal state is worth goes into the rewards that lead to it.
    """
    stages, drifting = mdp.shape[0], mdp.transition.shape[1]

    def flat(values: np.typing.ArrayLike) -> np.typing.NDArray[np.float64]:
        return np.broadcast_to(values, mdp.shape).reshape(stages, -1)

    nonterminal, stage_reward, final = flat(mdp.nonterminal), flat(mdp.stage_reward), flat(mdp.final * ~mdp.nonterminal)
    actions = [(action, flat(action.allowed), flat(action.reward)) for action in mdp.actions]
    more_axes = (..., *[None] * (len(mdp.shape) - max(map(np.ndim, description.states.values()))))
    facts = {name: flat(np.asarray(values)[more_axes]) for name, values in description.states.items()}
    rest = nonterminal.shape[1] // drifting

    def moves(t: int, state: int, reached: set[int]) -> Iterator[tuple[str, Move]]:
        for action, allowed, reward in actions:
            if not (nonterminal[t, state] and allowed[t, state]):
                continue
            worth, outcomes = float(reward[t, state]), {}
            if (after := action.leads(t)[state]) != END:
                chances = mdp.transition[t, after // rest]
                goals = np.flatnonzero(chances) * rest + after % rest
                worth += float(stage_reward[t, after] + chances[chances != 0] @ final[t + 1, goals])
                outcomes = {f"{t + 1}.{goal}": float(chances[goal // rest]) for goal in goals.tolist()}
                reached.update(goals.tolist())
            if (ends := 1 - sum(outcomes.values())) > 1e-12:
                outcomes[OVER] = ends
            told = {name: float(value) for name, value in description.actions[action.name].items() if name != ACTION}  # type: ignore[arg-type]
            yield action.name, Move(worth, outcomes, {name: value for name, value in told.items() if value})

    first = int(np.ravel_multi_index(start[1:], mdp.shape[1:]))
    states, frontier = {}, {first}
    for t in range(start[0], stages):
        reached: set[int] = set()
        for state in sorted(frontier.union(np.flatnonzero(nonterminal[t] & whole).tolist())):
            features = {name: description.vocabulary[name].spell(values[t, state]) for name, values in facts.items()}
            states[f"{t}.{state}"] = Node(features, dict(moves(t, state, reached)))
        frontier = reached
    return Process(f"{start[0]}.{first}", {**states, OVER: Node()})
