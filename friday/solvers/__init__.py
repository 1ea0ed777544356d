"""The mathematics: MDP solvers, constraints and the strategy calculus. Nothing here knows of an agent."""
