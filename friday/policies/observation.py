"""What a user's own policy is shown of a decision."""

from collections.abc import Callable
from functools import cached_property

from friday.actions import Action
from friday.decisions.features import FeatureValues


class Observation:
    """One Friday's view of one open decision, at one moment. It holds nothing that the Friday could not know."""

    decision: str
    """The kind of decision, such as `meeting`."""
    user: str
    """Whose Friday is deciding."""
    subject: str
    """The id of what it is about, such as a meeting."""
    actions: tuple[str, ...]
    """What is allowed now, such as `wait` and `delay 10`."""
    features: FeatureValues
    """The facts, by the names that constraints use. Each is a number, a boolean or text."""

    def __init__(
        self,
        decision: str,
        user: str,
        subject: str,
        actions: tuple[str, ...],
        features: FeatureValues,
        advise: Callable[[], Action],
    ) -> None:
        self.decision = decision
        self.user = user
        self.subject = subject
        self.actions = actions
        self.features = features
        self._advise: Callable[[], Action] | None = advise

    @cached_property
    def advice(self) -> str:
        """What Friday would do now, which is always allowed.

        It is worked out only if it is read, which must be before the policy returns.
        """
        if self._advise is None:
            raise LookupError("`advice` must be read before the policy returns, since the decision has moved on")
        advice = str(self._advise())
        if advice not in self.actions:  # Friday may delay twice in a minute, though a policy on its own may not.
            self.actions += (advice,)
        return advice

    def close(self) -> str | None:
        """Called once the policy has returned. Gives the advice, if the policy read it."""
        self._advise = None
        return vars(self).get("advice")

    def __repr__(self) -> str:
        shown = "decision", "user", "subject", "actions", "features"
        return f"Observation({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"
