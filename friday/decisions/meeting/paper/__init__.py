"""The delay MDP of the paper's section 4.3, with no belief and no guard rail. docs/paper.md describes it.

`guesses.py` has the numbers that the paper leaves out, `grid.py` the states, and `mdp.py` equations 10 to 14.
`model.py` fits it to the solver and the executor that every decision shares.
"""
