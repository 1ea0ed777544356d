"""The ways in which a Friday can decide: by its own MDPs, or as one of the baselines that it is compared with.

A policy chooses when to ask, wait or act alone. Everything else is the same under every policy: the team's rules, the
person's constraints, and what happens when the person answers.

To add a policy, put one new file in this package, with a subclass of `base.Policy` under `@registry.register`.
`prompt.py` is a short example. `friday run --policy`, `friday compare`, `--help` and the page then offer it.
"""


class UnknownPolicyError(ValueError):
    """No policy in this process has the name that was asked for."""


class PolicyError(RuntimeError):
    """A user's policy returned what it may not, or raised the exception that is this one's `__cause__`."""
