"""Events of a lunch."""

from typing import Literal

from team.events.common import HasEnding, HasSubject, HasUnbooked, Time, Timed


class LunchLine(Timed, HasSubject, closed=True):
    """A lunch is open for orders."""

    event: Literal["lunch"]
    start: Time
    """The restaurant's cut-off."""
    party: list[str]
    menu: dict[str, float]
    """The price of each dish."""


class OrderLine(Timed, HasSubject, closed=True):
    """The simulated restaurant has taken the orders."""

    event: Literal["order"]
    orders: dict[str, str]
    total: float


class HasLunchResult(HasUnbooked):
    status: Literal["ordered", "skipped"]
    orders: dict[str, str]
    """Each person's dish."""


class LunchResult(HasLunchResult, closed=True):
    """The part of an outcome that only a lunch has."""


class LunchOutcome(Timed, HasSubject, HasLunchResult, HasEnding, closed=True):
    event: Literal["outcome"]
    kind: Literal["lunch"]
