"""The calculus and the solver, joined to the world: their files, their plots, and a runner for any agent."""
