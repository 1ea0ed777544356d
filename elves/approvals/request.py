"""A request as it is stored: its terms, its plan and its audit trail. Times are seconds since 1970."""

from typing import Literal

from elves.approvals.terms import Stored, Terms
from elves.formats.names import fold

Status = Literal["open", "answered", "decided", "expired"]
MessageKind = Literal["question", "outcome", "dissent"]
What = Literal[
    "opened", "noted", "asked", "listed", "sending", "sent", "failed", "unconfirmed", "cut_off",
    "revoked", "links_down", "answered", "decided", "expired", "late",
]  # fmt: skip

WITH_A_LINK = "with a link"


class Away(Stored):
    start: float
    end: float
    why: Literal["asleep", "out of office"]


class Person(Stored):
    id: str
    name: str
    emails: tuple[str, ...] = ()
    has_notify: bool = False
    away: tuple[Away, ...] = ()
    """In order of their starts."""
    turn: float | None = None
    """When the plan asks this person. None means that they are asked only if someone else cannot be reached."""

    def is_called(self, name: str) -> bool:
        return fold(name) in (fold(self.id), *self.emails)

    def free_from(self, time: float) -> float:
        for away in self.away:
            if away.start <= time < away.end:
                time = away.end
        return time


class Step(Stored):
    time: float
    what: What
    who: str | None = None
    message: MessageKind | None = None
    """For a step such as `sending` or `failed`, the kind of message that it is about."""
    detail: str | None = None
    """The option that was chosen, the cause of a failure, or WITH_A_LINK."""


class Request(Stored):
    terms: Terms
    opened: float
    people: list[Person]
    """In the order in which they are to be asked."""
    wait: float
    """How many seconds Friday waits for an answer, counted from when the question first reaches someone."""
    plan: str
    steps: list[Step] = []
    """The audit trail. Steps are appended, and never changed or removed."""

    @property
    def deadline(self) -> float:
        return self.opened + self.terms.within

    @property
    def ending(self) -> Step | None:
        return self.first("answered", "decided", "expired")

    @property
    def status(self) -> Status:
        return self.ending.what if self.ending else "open"  # type: ignore[return-value]

    @property
    def decision(self) -> str | None:
        ending = self.first("answered", "decided")
        return ending.detail if ending else None

    def first(self, *whats: What, who: str | None = None) -> Step | None:
        return next((step for step in self.steps if step.what in whats and who in (None, step.who)), None)

    def reached(self, who: str | None = None) -> float | None:
        """When the question is first known to have come to this person, or to anyone."""
        return next((step.time for step in self.arrivals() if who in (None, step.who)), None)

    def arrivals(self) -> list[Step]:
        return [step for step in self.current_steps() if step.what == "listed" or (step.what, step.message) == _ARRIVAL]

    def current_steps(self) -> list[Step]:
        """The steps, leaving out each send of a question whose link was later revoked, so that it is sent again."""
        steps: list[Step] = []
        for step in self.steps:
            if step.what == "revoked":
                steps = [each for each in steps if (each.who, each.message) != (step.who, "question")]
            steps.append(step)
        return steps

    def person(self, name: str) -> Person | None:
        return next((each for each in self.people if each.is_called(name)), None)

    def name_of(self, who: str | None) -> str:
        return next((each.name for each in self.people if each.id == who), "Friday")


_ARRIVAL = "sent", "question"
