"""Input and output for the calculus and the explicit solver: files, tables, plots, and a runner for any agent."""
