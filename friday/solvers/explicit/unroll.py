"""Converts a staged MDP into an explicit one."""

import numpy as np

from friday.solvers.constraints import ACTION
from friday.solvers.explicit.process import Move, Node, Process
from friday.solvers.staged.hits import Description
from friday.solvers.staged.listing import UNLISTED, Listing
from friday.solvers.staged.mdp import END

OVER = "over"


def unroll(listing: Listing, description: Description, start: tuple[int, ...], whole: bool = False) -> Process:
    """Name a staged MDP's states one by one: those reachable from `start` or, with `whole`, all from its stage on.

    The value of a terminal state is added to the rewards of the actions that lead to it.
    """
    choices = listing.choices
    stages = choices.shape[0]
    width = choices.width
    columns = width // listing.transition.size  # The size of the part that chance does not change.
    flat_numbers = np.flatnonzero(choices.numbers != UNLISTED)
    names = [f"{stage}.{state}" for stage in range(stages) for state in flat_numbers.tolist()]
    final = np.where(listing.live, 0, choices.reward[: choices.cells])
    matrices = list(map(listing.transition.matrix, range(stages)))
    allowed = choices.allowed
    more_axes = (..., *[None] * (len(choices.shape) - max(map(np.ndim, description.states.values()))))
    facts = {
        name: np.broadcast_to(np.asarray(values)[more_axes], choices.shape).reshape(stages, -1)[:, flat_numbers].ravel()
        for name, values in description.states.items()
    }

    def move(choice: int, reached: set[int]) -> tuple[str, Move]:
        action = choices.names[choices.action[choice]]
        worth = float(choices.reward[choice])
        outcomes = {}
        goal = choices.goal[choice]
        if goal != END:
            stage, state = divmod(goal, width)
            chances = matrices[stage][state // columns]
            targets = (stage + 1) * width + np.flatnonzero(chances) * columns + state % columns
            worth += float(listing.stage_reward[goal] + chances[chances != 0] @ final[targets])
            outcomes = dict(zip([names[each] for each in targets], chances[chances != 0].tolist(), strict=True))
            reached.update(targets.tolist())
        ends = 1 - sum(outcomes.values())
        if ends > 1e-12:
            outcomes[OVER] = ends
        features = {name: float(value) for name, value in description.actions[action].items() if name != ACTION}  # type: ignore[arg-type]
        return action, Move(worth, outcomes, {name: value for name, value in features.items() if value})

    states = {}
    frontier = {choices.cell_of(start)}
    for stage in range(start[0], stages):
        reached = {cell for cell in frontier if cell // width > stage}  # An action has skipped to these.
        frontier -= reached
        if whole:
            frontier.update(cell for cell in range(stage * width, (stage + 1) * width) if listing.live[cell])
        for cell in sorted(frontier):
            features = {name: description.vocabulary[name].spell(values[cell]) for name, values in facts.items()}
            open_choices = [each for each in choices.in_cell(cell) if listing.live[cell] and allowed[each]]
            states[names[cell]] = Node(features, dict(move(each, reached) for each in open_choices))
        frontier = reached
    return Process(names[choices.cell_of(start)], {**states, OVER: Node()})
