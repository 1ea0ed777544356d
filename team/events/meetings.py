"""Events of a meeting."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from team.events.common import HasAgent, HasEnding, HasSubject, HasUnbooked, Time, Timed
from team.vocabulary import By


class ScheduledLine(Timed, HasSubject, closed=True):
    event: Literal["scheduled"]
    start: Time
    minutes: int
    importance: str
    patience: NotRequired[int]
    """How many minutes the team waits for a missing person. The first release did not log it."""
    outsiders: NotRequired[int]
    """How many more attend, who have no Friday."""
    online: NotRequired[bool]
    attendees: list[str]
    essential: list[str]
    movers: NotRequired[list[str]]
    """Who may delay the meeting or call it off, if not everyone may."""
    organizer: NotRequired[str]
    """The attendee who is in charge, and can undo anyone's delay or cancellation."""
    cancellers: NotRequired[list[str]]
    """Who may call it off or ask for that, if not all the movers may."""
    terms: NotRequired[list[str]]
    """See `team.meeting.Term`."""
    needed: NotRequired[list[str]]
    """The essential people, and those without whom a needed role would fail. The first release did not log it."""
    keeper: str


class MovedLine(Timed, HasSubject, closed=True):
    event: Literal["moved"]
    start: Time
    undone: NotRequired[bool]
    """True if a delay was taken back. Otherwise the calendar moved the meeting."""


class RulingLine(Timed, HasSubject, closed=True):
    """How a meeting that has an organizer in charge stands, after the keeper has changed any of this."""

    event: Literal["ruling"]
    start: Time
    off: bool
    """Whether it has been called off, or lacks someone whom it needs. It can still be put back."""
    called_off_by: NotRequired[str]
    overruled: bool
    """Whether the organizer has undone or refused a change."""
    undoable: list[str]
    """What the organizer can say: `restore` to undo others' delays, or `reinstate` to hold the meeting anyway."""
    requests: dict[str, str]
    """By person, their latest request: `asked`, `unreached`, `allowed`, `refused` or `unanswered`."""


class CarriedOverLine(Timed, HasAgent, HasSubject, closed=True):
    """What was done for the person under an earlier booking of the meeting still stands."""

    event: Literal["carried_over"]
    action: Literal["delay", "start_without", "not_attending"]
    start: NotRequired[Time]
    """The start that a delay led to."""


class RoleLine(Timed, HasSubject, closed=True):
    """One of the meeting's roles can no longer be filled, or can be filled again."""

    event: Literal["role"]
    role: str
    failed: bool
    needed: bool
    """Whether the meeting cannot take place without the role."""
    why: str


class WaitingLine(Timed, HasAgent, HasSubject, closed=True):
    """A simulated person has pressed "We are waiting"."""

    event: Literal["waiting"]
    awaited: str


class ArrivalLine(Timed, HasAgent, HasSubject, closed=True):
    event: Literal["arrival"]
    minutes_late: int
    due: NotRequired[Time]
    """If the person is late: the start, with any delays, from which that is counted."""
    strategy: str
    """The strategy that Friday followed until then, such as `H(4)D`."""
    presumed: NotRequired[bool]
    """True if no sensor says that the person is there."""


class AbsenceLine(Timed, HasAgent, HasSubject, closed=True):
    """The meeting is over, and the person for whom Friday acted never came."""

    event: Literal["absence"]
    strategy: str


class BeganLine(Timed, HasSubject, closed=True):
    event: Literal["began"]
    since: NotRequired[Time]
    """When the meeting is presumed to have begun. The line is then logged only when the team's patience has passed."""
    minutes_late: float
    """How long after its last scheduled start it began."""
    minutes_early: NotRequired[float]
    """How long before that start it began, because nobody was awaited any more."""
    minutes_delayed: NotRequired[float]
    """How far that start had been put back."""
    without: list[str]


class DelayedBy(TypedDict, closed=True):
    person: str
    by: By


class HasMeetingResult(HasUnbooked):
    status: Literal["held", "cancelled"]
    start: Time
    """The start as last scheduled."""
    delays: int
    attended: list[str]
    attendees: list[str]
    delayed_by: list[DelayedBy]
    waited_for: dict[str, float]
    """For each person, the minutes that others waited for them."""
    began: NotRequired[Time]
    failed_roles: NotRequired[list[str]]
    """The roles that nobody played, in a meeting that was held."""
    excused: NotRequired[list[str]]
    """Those who the team was told would not attend, in a meeting that was held."""


class MeetingResult(HasMeetingResult, closed=True):
    """The part of an outcome that only a meeting has."""


class MeetingOutcome(Timed, HasSubject, HasMeetingResult, HasEnding, closed=True):
    event: Literal["outcome"]
    kind: Literal["meeting"]
