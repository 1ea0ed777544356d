"""Solves a finite-horizon MDP whose states come in stages, by one backward sweep. Every decision's model is one."""
