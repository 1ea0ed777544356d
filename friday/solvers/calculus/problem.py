"""A decision that could be handed to others: who they are, what waiting costs, and how time can be bought."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from friday.solvers.calculus.curves import Curve, ExponentialWait, Varying, WaitCost, checked
from friday.solvers.calculus.responses import Response

ALONE = "A"
DELAY = "D"
NAME = re.compile(r"[^\W\d][\w-]{0,63}")

MOST_ENTITIES = 100
MOST_DELAYS = 50


@dataclass(frozen=True)
class Entity:
    """Someone who can be asked to decide: the `quality` of their decision, when they answer, and the cost of asking."""

    quality: Varying
    """The paper's EQ: a constant, points `{time: quality}`, or a function of the time at which the decision is made."""
    response: Response
    ask_cost: float = 0
    """The cost paid each time that control passes to this entity."""

    quality_at: Curve = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "quality_at", Curve("quality", self.quality))
        if not isinstance(self.response, Response):
            raise TypeError(f"a response is an Exponential, a LogNormal or an Observed, not {self.response!r}")
        checked("ask_cost", self.ask_cost, 0)


@dataclass(frozen=True)
class Delay:
    """The paper's D, an action that buys time: for `cost`, it sets the wait cost's clock back by `value`."""

    value: float
    cost: float | Sequence[float]
    """One cost for every D, or the costs of the first, the second and so on. The last holds for any more."""
    limit: int = 3
    """How many Ds the best strategy may use."""

    def __post_init__(self) -> None:
        checked("a delay's value", self.value, 0)
        checked("the limit on delays", self.limit, 0, MOST_DELAYS)
        checked("the number of a delay's costs", len(self._costs), 1, MOST_DELAYS)
        for cost in self._costs:
            checked("a delay's cost", cost, 0)

    def cost_after(self, earlier: int) -> float:
        return self._costs[min(earlier, len(self._costs) - 1)]

    @cached_property
    def _costs(self) -> tuple[float, ...]:
        return tuple(self.cost) if isinstance(self.cost, Sequence) else (self.cost,)


@dataclass(frozen=True)
class Problem:
    """A decision that the agent can make alone, with `agent_quality`, or hand to one of the named `entities`.

    `wait` is the cost of leaving the decision open. `delay` is the way to buy time, if there is one.
    """

    agent_quality: Varying
    entities: Mapping[str, Entity]
    wait: ExponentialWait | WaitCost
    delay: Delay | None = None

    agent_quality_at: Curve = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "agent_quality_at", Curve("agent_quality", self.agent_quality))
        if not isinstance(self.wait, ExponentialWait | WaitCost):
            raise TypeError(f"wait is an ExponentialWait or a WaitCost, not {self.wait!r}")
        checked("the number of entities", len(self.entities), 0, MOST_ENTITIES)
        for name in self.entities:
            check_name(name)

    @property
    def most_delays(self) -> int:
        return self.delay.limit if self.delay else 0

    def bought(self, delays: int) -> float:
        """How far this many Ds have set the wait cost's clock back."""
        return delays * self.delay.value if self.delay else 0


@dataclass(frozen=True)
class Moment:
    """The state of a decision that is still open. Strategies are valued and searched from one, by default `START`."""

    time: float = 0
    delays: int = 0
    holder: str | None = None
    had: Mapping[str, float] = field(default_factory=dict)
    """For how long each entity has had control, in all."""


START = Moment()


def check_name(name: str) -> str:
    if name in (ALONE, DELAY):
        raise ValueError(f"an entity cannot be called {name}: in a strategy A is the agent, and D a delay")
    if not NAME.fullmatch(name):
        raise ValueError(f"{name[:70]!r} cannot name an entity: use a letter, then up to 63 letters, digits, _ or -")
    return name
