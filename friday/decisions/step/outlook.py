"""What a proxy knows when it plans a step's decision. Times are in minutes, and count from now."""

from dataclasses import dataclass, replace
from math import inf

from friday.actions import Action
from friday.solvers.calculus.problem import Delay

DECIDE = Action("decide")
EXTEND = Action("extend")

MOST_OTHERS = 32
"""An outlook lists at most this many of the job's other steps, so planning is as quick in a job of any size."""


def ask(who: str) -> Action:
    return Action("ask", choice=who)


@dataclass(frozen=True)
class Candidate:
    """A person who may be asked."""

    id: str
    rates: tuple[float, ...]
    """How quickly they answer once they turn to a question, as `AnswerTimes.rates` has it."""
    accuracy: float = 1
    ask_cost: float = 3
    ahead: int = 0
    """How many questions they will take before this step's. If they do not have it, that is their whole queue."""
    behind: int = 0
    """How many questions wait behind this step's, if they have it."""
    busy_for: float = 0
    """How long ago they turned to the first question in their queue, which may be this step's."""
    quiet_for: float = 0
    """How long until their quiet hours end. Questions are held until then."""
    has_passed_over: bool = False
    """Whether they have left this step's question unanswered, and gone on to later ones."""


@dataclass(frozen=True)
class OtherStep:
    """Another step of the same job whose work has not begun."""

    id: str
    opens_in: float
    """When it is taken up, if every decision before it is made at once."""
    slack: float
    """How long it could then wait before it made the job later than `due`. It may be negative."""
    minutes: float = 0
    leads_to: tuple[str, ...] = ()
    """The steps that wait for it."""
    ask: tuple[str, ...] = ()
    risk: float = 0
    """By the middle of the plan's range of confidence."""


@dataclass(frozen=True)
class Outlook:
    confidence: float
    cost_if_wrong: float
    candidates: tuple[Candidate, ...]
    """Those whom the step may ask, in the plan's order."""

    slack: float
    """`due`, less the end of the longest path through this step if it is decided now. It may be negative."""
    late_cost: float
    idle_cost: float
    late_anyway: float = 0
    """How far past `due` the other steps take the job, if every open decision is made now."""
    work_to_follow: float = 0
    """The minutes of work on that longest path, this step's included."""
    minutes: float = 0
    leads_to: tuple[str, ...] = ()
    """The steps that wait for this one."""
    others: tuple[OtherStep, ...] = ()
    """The next `MOST_OTHERS` steps, each after those that it waits for."""
    gives_up_in: float = inf

    extension: Delay | None = None
    """What an extension buys and costs. Its `limit` is the number that are left."""

    asked: str | None = None
    """Who has this step's question now."""
    asked_for: float = 0
    """For how long they have had it."""
    asked_before: tuple[str, ...] = ()
    """Those from whom this step's question has been withdrawn."""

    forbidden: frozenset[Action] = frozenset()
    """What constraints rule out now: any of `WAIT`, `DECIDE`, `EXTEND` and `ask(who)`."""
    step: str = "choice"
    """The step's id, for reasons."""

    @property
    def risk(self) -> float:
        """What deciding alone is expected to cost."""
        return (1 - self.confidence) * self.cost_if_wrong

    @property
    def must_decide_in(self) -> float:
        """The longest wait that lets the job finish before it is given up, with a margin for news that comes late."""
        if self.gives_up_in == inf:
            return inf
        grace = self.gives_up_in - self.slack - self.work_to_follow
        return self.gives_up_in - self.work_to_follow - max(grace / 10, 1)

    @property
    def followers(self) -> set[str]:
        """The steps that wait for this one, or for one that does."""
        found = set(self.leads_to)
        for other in self.others:
            if other.id in found:
                found.update(other.leads_to)
        return found

    def after_asking(self, who: str) -> "Outlook":
        """The outlook once the question has gone to this person, if nothing else changes."""
        withdrawn = (self.asked,) if self.asked else ()
        return replace(self, asked=who, asked_for=0, asked_before=self.asked_before + withdrawn)
