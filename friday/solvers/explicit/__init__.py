"""Any finite MDP, listed state by state, solved exactly under constraints. It may have cycles and a discount."""
