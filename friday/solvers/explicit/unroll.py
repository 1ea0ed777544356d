"""Converts a staged MDP into an explicit one."""

from collections.abc import Iterator

import numpy as np

from friday.solvers.constraints import ACTION
from friday.solvers.explicit.process import Move, Node, Process
from friday.solvers.staged import END, Mdp
from friday.solvers.staged_constraints import Description

OVER = "over"


def unroll(mdp: Mdp, description: Description, start: tuple[int, ...], whole: bool = False) -> Process:
    """List a staged MDP state by state: the states reachable from `start` or, with `whole`, all from its stage on.

    The value of a terminal state is added to the rewards of the actions that lead to it.
    """
    stages = mdp.shape[0]

    def flat(values: np.typing.ArrayLike) -> np.typing.NDArray[np.float64]:
        return np.broadcast_to(values, mdp.shape).reshape(stages, -1)

    nonterminal = flat(mdp.nonterminal)
    stage_reward = flat(mdp.stage_reward)
    final = flat(np.where(mdp.nonterminal, 0.0, mdp.final))
    actions = [(action, flat(action.allowed), flat(action.reward)) for action in mdp.actions]
    more_axes = (..., *[None] * (len(mdp.shape) - max(map(np.ndim, description.states.values()))))
    facts = {name: flat(np.asarray(values)[more_axes]) for name, values in description.states.items()}
    rest = nonterminal.shape[1] // mdp.transition.shape[1]  # The size of the part that chance does not change.

    def moves(t: int, state: int, reached: set[int]) -> Iterator[tuple[str, Move]]:
        for action, allowed, reward in actions:
            if not (nonterminal[t, state] and allowed[t, state]):
                continue
            worth = float(reward[t, state])
            outcomes = {}
            after = action.leads(t)[state]
            if after != END:
                chances = mdp.transition[t, after // rest]
                targets = np.flatnonzero(chances) * rest + after % rest
                worth += float(stage_reward[t, after] + chances[chances != 0] @ final[t + 1, targets])
                outcomes = {f"{t + 1}.{target}": float(chances[target // rest]) for target in targets.tolist()}
                reached.update(targets.tolist())
            ends = 1 - sum(outcomes.values())
            if ends > 1e-12:
                outcomes[OVER] = ends
            action_facts = description.actions[action.name]
            features = {name: float(value) for name, value in action_facts.items() if name != ACTION}  # type: ignore[arg-type]
            yield action.name, Move(worth, outcomes, {name: value for name, value in features.items() if value})

    first = int(np.ravel_multi_index(start[1:], mdp.shape[1:]))
    states = {}
    frontier = {first}
    for t in range(start[0], stages):
        reached: set[int] = set()
        if whole:
            frontier.update(np.flatnonzero(nonterminal[t]).tolist())
        for state in sorted(frontier):
            features = {name: description.vocabulary[name].spell(values[t, state]) for name, values in facts.items()}
            states[f"{t}.{state}"] = Node(features, dict(moves(t, state, reached)))
        frontier = reached
    return Process(f"{start[0]}.{first}", {**states, OVER: Node()})
