"""Who may delay a meeting or call it off, and on what grounds. `Authority.verdict` has every rule.

The keeper enforces the verdict. Each Friday consults it too, so that it plans and promises only what it may do.
"""

from datetime import datetime
from enum import Enum
from typing import Literal

from team.activity import Instant
from team.agent import Record
from team.timing import MINUTE
from team.vocabulary import By

FAIR_CHANCE = 2 * MINUTE
"""How long a question must have been open, with no sign of a failed send, before a lack of an answer is silence."""

Grounds = Literal["order", "word", "silence", "none"]
"""Why a change is proposed. The last two are guesses.

order       The person told their Friday to make it.
word        The person said when they will come, and their Friday fits the meeting to that.
silence     The person has had a fair chance to answer a question, and has not.
none        The person was not asked, was asked a moment ago, or could not be reached.
"""


class Verdict(Enum):
    """The value of a refusal is its reason, in words for people."""

    ALLOWED = "allowed"
    NEEDS_CONSENT = "its organizer must agree first"
    NOT_A_MOVER = "its organizer has not allowed that"
    TOO_FAR = "a Friday may not delay it so far on its own"
    ONLY_THE_ORGANIZER = "only its organizer may call it off"
    GUESS = "a Friday may not change it on a guess"
    OVERRULED = "its organizer has decided against that"
    NOBODY_TO_ASK = "its organizer would have to agree, and cannot be asked"

    @property
    def is_refusal(self) -> bool:
        return self not in (Verdict.ALLOWED, Verdict.NEEDS_CONSENT)


class Organizer(Record):
    """Puts a meeting's organizer in charge of it. They can undo anyone's delay or cancellation."""

    who: str | None
    """None if they are not among the attendees, and so can neither be asked nor undo anything."""
    is_asked_first: bool = False
    """Whether every delay or cancellation that they have not ordered themselves needs their consent."""
    cancels_alone: bool = False
    """Whether nobody else may call the meeting off, even by staying away from it."""


class Authority(Record):
    """The part of a booking that says who may change the meeting."""

    movers: tuple[str, ...] | None = None
    """The attendees who may delay or cancel the meeting. None means all of them."""
    latest_start: Instant | None = None
    """The latest start to which a Friday may delay the meeting without its person's instruction."""
    organizer: Organizer | None = None
    """A real group's meetings all have one. Without one, only the two fields above limit a change."""
    free_until: Instant | None = None
    """The latest start at which the meeting runs into no attendee's busy time. It does not say whose, or what."""

    def is_organized_by(self, who: str) -> bool:
        return self.organizer is not None and self.organizer.who == who

    def may_be_moved_by(self, who: str) -> bool:
        return self.movers is None or who in self.movers

    def runs_into_busy_time(self, start: datetime) -> bool:
        return self.free_until is not None and start > self.free_until

    def verdict(self, who: str, grounds: Grounds, start: datetime | None, is_overruled: bool = False) -> Verdict:
        """Whether the meeting may be delayed to `start` for this attendee or, with None, called off.

        `is_overruled` says whether the organizer has already undone or refused a change to it.
        """
        organizer = self.organizer
        is_an_order = grounds == "order"
        if not self.may_be_moved_by(who):
            return Verdict.NOT_A_MOVER
        if start and self.latest_start and start > self.latest_start and not is_an_order:
            return Verdict.TOO_FAR
        if organizer is None or (who == organizer.who and is_an_order):
            return Verdict.ALLOWED
        if start is None and organizer.cancels_alone:
            return Verdict.ONLY_THE_ORGANIZER
        if is_overruled and not is_an_order:
            return Verdict.OVERRULED
        if grounds == "none" or (grounds == "silence" and organizer.is_asked_first):
            return Verdict.GUESS
        if organizer.is_asked_first or is_overruled or (start and self.runs_into_busy_time(start)):
            return Verdict.NEEDS_CONSENT if organizer.who else Verdict.NOBODY_TO_ASK
        return Verdict.ALLOWED


RequestStatus = Literal["asked", "unreached", "allowed", "refused", "unanswered"]


class Request(Record):
    """A delay or a cancellation that needs the organizer's consent. Nothing changes unless they allow it."""

    at: Instant
    who: str
    by: By
    start: Instant | None
    """The start that is asked for, or None to call the meeting off."""
    until: Instant
    """When it lapses, if the organizer has not answered."""
    status: RequestStatus = "asked"
    """With `unreached`, the question did not get through. The organizer may still find it on their page."""

    @property
    def id(self) -> str:
        """An answer names this, so that it cannot be taken for consent to a later request."""
        return f"{self.who} {self.at:%d%H%M%S} {f'{self.start:%H%M%S}' if self.start else 'off'}"

    @property
    def is_open(self) -> bool:
        return self.status in ("asked", "unreached")


class Cancellation(Record):
    """A cancellation that can still be undone."""

    at: Instant
    who: str
    by: By
