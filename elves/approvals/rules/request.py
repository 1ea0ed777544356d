"""A request as it is stored: its terms, its plan and its audit trail. Times are seconds since 1970."""

from typing import Literal, Self

from elves.approvals.rules.actions import is_same_action
from elves.approvals.rules.origin import Origin, Via
from elves.approvals.rules.terms import Stored, Terms
from elves.formats.names import fold

Status = Literal["open", "answered", "decided", "expired", "withdrawn"]
MessageKind = Literal["question", "outcome", "dissent", "webhook", "autonomy"]
What = Literal[
    "opened", "noted", "asked", "listed", "sending", "sent", "failed", "unconfirmed", "cut_off",
    "revoked", "links_down", "answered", "decided", "expired", "late",
    "approved", "outdated", "withdrawn", "claimed", "claim_refused", "autonomy", "removed", "needs_answer",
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
    """The option that was chosen, the cause of a failure, WITH_A_LINK, or the notice of a change in autonomy."""
    via: Via | None = None
    """For a step that a person or a program took, how it came. `caller` and `user` are the rest of its `Origin`."""
    caller: str | None = None
    user: str | None = None
    reason: str | None = None
    edit: str | None = None
    """The action that this answer approves in place of the one before, as JSON."""
    attempt: str | None = None
    """The id by which a claim is recognized if it is sent again."""
    sender: str | None = None
    """For `sending`, the id by which other processes can tell whether the sender is still running."""
    is_permanent: bool | None = None
    """For `failed`, true if the service refused the message for a cause that will not pass by itself."""

    @classmethod
    def by(cls, origin: Origin, time: float, what: What, **more: str | None) -> Self:
        return cls.model_validate({"time": time, "what": what, **origin._asdict(), **more})

    @property
    def changes_the_action(self) -> bool:
        return self.edit is not None and self.what in ("approved", "answered")


class Request(Stored):
    terms: Terms
    opened: float
    people: list[Person]
    """In the order in which they are to be asked."""
    wait: float
    """How many seconds Friday waits for an answer, counted from when the question first reaches someone."""
    plan: str
    has_webhook: bool = False
    """Whether the owner's webhook is to be told when the request ends."""
    steps: list[Step] = []
    """The audit trail. Steps are appended, and never changed or removed."""

    @property
    def deadline(self) -> float:
        return self.opened + self.terms.within

    @property
    def ending(self) -> Step | None:
        return self.first("answered", "decided", "expired", "withdrawn")

    @property
    def status(self) -> Status:
        return self.ending.what if self.ending else "open"  # type: ignore[return-value]

    @property
    def decision(self) -> str | None:
        ending = self.first("answered", "decided")
        return ending.detail if ending else None

    @property
    def eligible(self) -> list[Person]:
        """The people who may answer, which is all but those whom the people file has since removed."""
        removed = {step.who for step in self.steps if step.what == "removed"}
        return [person for person in self.people if person.id not in removed]

    @property
    def is_decided_alone(self) -> bool:
        """Whether Friday decided without asking anyone, as earned autonomy allows."""
        return self.status == "decided" and not self.first("asked", "listed")

    @property
    def action(self) -> str | None:
        """The action after any edits, as JSON."""
        return next((step.edit for step in reversed(self.steps) if step.changes_the_action), self.terms.action)

    @property
    def is_edited(self) -> bool:
        return self.revision > 0 and not is_same_action(self.action, self.terms.action)

    @property
    def revision(self) -> int:
        """How many times the action has been edited."""
        return sum(step.changes_the_action for step in self.steps)

    def steps_since_edit(self) -> list[Step]:
        """The steps that concern the present action, beginning with the edit that made it, if there was one."""
        edits = [number for number, step in enumerate(self.steps) if step.changes_the_action]
        return self.steps[max(edits, default=0) :]

    def approved_by(self) -> list[str]:
        """The people who chose the first option for the present action, in time."""
        answers = (step for step in self.steps_since_edit() if step.what in ("approved", "answered"))
        approvers = [step.who for step in answers if step.who and step.detail == self.terms.options[0]]
        return [who for who in approvers if not self.first("removed", who=who)]

    def waits_for(self, name: str) -> bool:
        """Whether this person may answer, and has not already approved."""
        return any(each.is_called(name) and each.id not in self.approved_by() for each in self.eligible)

    def first(self, *whats: What, who: str | None = None) -> Step | None:
        return next((step for step in self.steps if step.what in whats and who in (None, step.who)), None)

    def notice_for(self, who: str) -> Step | None:
        """The latest change in autonomy that this request has to tell this person of."""
        return next((step for step in reversed(self.steps) if (step.what, step.who) == ("autonomy", who)), None)

    def reached(self, who: str | None = None) -> float | None:
        """When the question is first known to have come to this person, or to anyone."""
        return next((step.time for step in self.arrivals() if who in (None, step.who)), None)

    def arrivals(self) -> list[Step]:
        return [step for step in self.current_steps() if step.what == "listed" or (step.what, step.message) == _ARRIVAL]

    def current_steps(self) -> list[Step]:
        """The steps, leaving out each send of a message that must be sent again.

        That is a question whose link was later revoked, or a notice about autonomy that a later one replaces. The
        result of a send that was under way at that moment is left out too.
        """
        steps: list[Step] = []
        to_send_afresh: set[tuple[str | None, MessageKind | None]] = set()
        for step in self.steps:
            if kind := _SENT_AFRESH_AFTER.get(step.what):
                steps = [each for each in steps if (each.who, each.message) != (step.who, kind)]
                to_send_afresh.add((step.who, kind))
            if step.what == "sending":
                to_send_afresh.discard((step.who, step.message))
            if (step.who, step.message) not in to_send_afresh:
                steps.append(step)
        return steps

    def person(self, name: str) -> Person | None:
        return next((each for each in self.people if each.is_called(name)), None)

    def name_of(self, who: str | None) -> str:
        return next((each.name for each in self.people if each.id == who), "Friday")


_ARRIVAL = "sent", "question"
_SENT_AFRESH_AFTER: dict[What, MessageKind] = {"revoked": "question", "autonomy": "autonomy"}
