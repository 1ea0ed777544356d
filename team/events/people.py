"""Events of one person: where they are, what they set, what they are told, and what Friday learns about them."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from team.events.common import HasAgent, HasSubject, Timed

Counts = list[list[str | float]]
"""A table. Each row has some labels and then some numbers."""


class LocationLine(Timed, HasAgent, closed=True):
    event: Literal["location"]
    location: str
    presumed: NotRequired[bool]
    """True if no sensor says so."""


class NoticeLine(Timed, HasAgent, HasSubject, closed=True):
    """Friday has told its person some news."""

    event: Literal["notice"]
    text: str


class AnnouncementLine(Timed, HasAgent, HasSubject, closed=True):
    """The person is told of someone else's change to a meeting that has the term `announce_changes`."""

    event: Literal["announcement"]
    text: str


class TroubleLine(Timed, HasAgent, closed=True):
    """A real person is told of a problem, such as a calendar that cannot be read."""

    event: Literal["trouble"]
    text: str


class ModeLine(Timed, HasAgent, closed=True):
    """A real person's shadow mode is on or off."""

    event: Literal["mode"]
    shadow: bool


class PreferencesLine(Timed, HasAgent, closed=True):
    event: Literal["preferences"]
    constraints: list[str]
    settings: dict[str, Any]
    """The fields of `friday.settings.Settings` that differ from their defaults."""


class LoggedEvidence(TypedDict, closed=True):
    """See `friday.evidence.Evidence`."""

    plans: Counts
    late_arrivals: list[float]
    teammates: NotRequired[list[float]]
    answers: Counts


class LearnedLine(Timed, HasAgent, closed=True):
    """Friday's beliefs have changed. See `friday.learning.Beliefs`."""

    event: Literal["learned"]
    meetings: int
    answers: Counts
    steps: Counts
    """Empty, except in logs of the first release."""
    evidence: NotRequired[LoggedEvidence]
    """The first release did not log it."""


class DeedLine(Timed, HasAgent, closed=True):
    """Something was done on the page for a simulated person. See `elves.formats.user_input.UserInput`."""

    event: Literal["deed"]
    plays: NotRequired[bool]
    shadow: NotRequired[bool]
    goes: NotRequired[str]
    says: NotRequired[str]
    constraints: NotRequired[list[str]]
    joins: NotRequired[bool]
    waits_for: NotRequired[str]
    about: NotRequired[str]
    minutes: NotRequired[float]
    late: NotRequired[float]
    willing: NotRequired[bool]
    capable: NotRequired[bool]
    choice: NotRequired[str]


class VisitLine(Timed, HasAgent, closed=True):
    """A guest joins the group, or leaves it."""

    event: Literal["visit"]
    joins: bool
    host: str


class IntroductionLine(Timed, closed=True):
    """The interest matcher says whom a guest should meet."""

    event: Literal["introduction"]
    guest: str
    meet: dict[str, list[str]]
    """For each of those people, the interests that they share with the guest."""
    why: str
