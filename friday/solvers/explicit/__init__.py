"""Solves any finite MDP, listed state by state, exactly and under constraints. Cycles and a discount are allowed."""
