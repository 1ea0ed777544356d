from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from friday.solvers.staged import END, Action, Mdp
from friday.solvers.staged_listing import Listing
from friday.solvers.staged_policy import solve


def random_mdp(seed):
    draw = np.random.default_rng(seed)
    shape = stages, random_values, chosen_values = tuple(draw.integers((2, 1, 1), (5, 4, 4)))
    transition = draw.dirichlet(np.ones(random_values + 1), (stages, random_values))[..., :-1]
    actions = tuple(
        Action(
            f"a{number}",
            reward=draw.normal(size=(stages, 1, chosen_values)).copy,
            allowed=draw.random(shape) < (0.6 if number else 1),
            effect=draw.integers(END, random_values * chosen_values, random_values * chosen_values),
        )
        for number in range(3)
    )
    nonterminal = draw.random(shape) < 0.8
    nonterminal[-1] = False
    return Mdp(shape, actions, transition, draw.normal(size=shape), nonterminal, draw.normal(size=shape))


@given(st.integers(0, 2**32))
def test_the_sweep_agrees_with_a_search_of_every_future(seed):
    mdp = random_mdp(seed)
    _, random_values, chosen_values = mdp.shape

    def utility(action, t, x, c):
        to = action.effect[x * chosen_values + c]
        if to == END:
            return action.reward()[t, 0, c]
        y, d = divmod(to, chosen_values)
        later = sum(mdp.transition[t, y, z] * value(t + 1, z, d) for z in range(random_values))
        return action.reward()[t, 0, c] + mdp.stage_reward[t, y, d] + later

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
    actions = Action("wait", np.array(0.3).copy, yes, ends), Action("act", np.array(0.1 + 0.2).copy, yes, ends)
    mdp = Mdp((2, 1), actions, np.ones((2, 1, 1)), np.zeros(()), np.array([[True], [False]]), np.zeros(()))
    assert solve(Listing.of(mdp)).best((0, 0)) == "wait"
