from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from friday.solvers.staged.listing import Listing
from friday.solvers.staged.mdp import END, ActionModel, Mdp, Transition
from friday.solvers.staged.policy import solve


def random_mdp(seed):
    draw = np.random.default_rng(seed)
    shape = stages, xs, ys, columns = tuple(draw.integers((2, 1, 1, 1), (5, 3, 3, 4)))
    of_x = draw.dirichlet(np.ones(xs), (stages, xs))
    of_y = draw.dirichlet(np.ones(ys + 1), (stages, xs, ys))[..., :-1]
    skips = 0, 0, int(draw.integers(stages))
    is_in_range = [(np.arange(stages) + each < stages - 1).reshape(-1, 1, 1, 1) for each in skips]
    actions = tuple(
        ActionModel(
            f"a{number}",
            reward=draw.normal(size=(stages, 1, 1, columns)).copy,
            allowed=(draw.random(shape) < (0.6 if number else 1)) & is_in_range[number],
            effect=draw.integers(END, xs * ys * columns, xs * ys * columns),
            skips=skips[number],
        )
        for number in range(3)
    )
    nonterminal = draw.random(shape) < 0.8
    nonterminal[-1] = False
    return Mdp(shape, actions, Transition(of_x, of_y), draw.normal(size=shape), nonterminal, draw.normal(size=shape))


@given(st.integers(0, 2**32))
def test_the_sweep_agrees_with_a_search_of_every_future(seed):
    mdp = random_mdp(seed)

    def utility(action, t, *features):
        reward = action.reward()[t, 0, 0, features[-1]]
        to = action.effect[np.ravel_multi_index(features, mdp.shape[1:])]
        if to == END:
            return reward
        t += action.skips
        x, y, column = np.unravel_index(to, mdp.shape[1:])
        chances = np.outer(mdp.transition.of_x[t, x], mdp.transition.of_y[t, x, y])
        later = sum(chance * value(t + 1, *goal, column) for goal, chance in np.ndenumerate(chances))
        return reward + mdp.stage_reward[t, x, y, column] + later

    def options(*state):
        return {action.name: utility(action, *state) for action in mdp.actions if action.allowed[state]}

    @cache
    def value(*state):
        return max(options(*state).values()) if mdp.nonterminal[state] else mdp.final[state]

    policy = solve(Listing.of(mdp))
    for state in np.ndindex(mdp.shape):
        if mdp.nonterminal[state]:
            assert policy.options(state) == pytest.approx(options(*state))
            assert policy.compact().options(state) == pytest.approx(options(*state), abs=1e-5)
            assert options(*state)[policy.best(state)] == pytest.approx(value(*state))
        else:
            assert policy.best(state) is None


def test_a_tie_goes_to_the_action_listed_first():
    ends = np.array([END])
    yes = np.array(True)
    actions = (
        ActionModel("wait", np.array(0.3).copy, yes, ends),
        ActionModel("act", np.array(0.1 + 0.2).copy, yes, ends),
    )
    stays = Transition(np.ones((2, 1, 1)), np.ones((2, 1, 1, 1)))
    mdp = Mdp((2, 1, 1), actions, stays, np.zeros(()), np.array([[[True]], [[False]]]), np.zeros(()))
    assert solve(Listing.of(mdp)).best((0, 0, 0)) == "wait"
