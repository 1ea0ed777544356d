"""Events of the run itself, and of the machinery that keeps joint commitments."""

from typing import Literal, NotRequired

from team.events.common import HasAgent, HasSubject, Timed


class Heading(Timed, closed=True):
    """`run` is a log's first line. A real group logs `resumed` at each later start, and at the top of each new file."""

    event: Literal["run", "resumed"]
    format: int
    scenario: str
    timezone: str
    people: list[str]
    timezones: NotRequired[dict[str, str]]
    """In a real group: each person's time zone, which is that of any time in the sentences of their lines."""
    live: NotRequired[bool]
    """True for a real group. Only a simulation has the fields below."""
    seed: NotRequired[int]
    policy: NotRequired[str]
    meetings: NotRequired[int]
    auctions: NotRequired[int]
    lunches: NotRequired[int]
    jobs: NotRequired[int]
    """Only a scenario with jobs has this field and the next."""
    agents: NotRequired[list[str]]
    """The members who are not people."""


class EstablishedLine(Timed, HasSubject, closed=True):
    """The members have committed to an activity."""

    event: Literal["established"]
    epoch: int
    without: list[str]
    """The members who did not confirm in time."""


class OutageLine(Timed, HasAgent, closed=True):
    """A script has switched a Friday off, or on again."""

    event: Literal["outage"]
    down: bool


class TakeoverLine(Timed, HasAgent, HasSubject, closed=True):
    """This Friday has replaced a keeper that is down."""

    event: Literal["takeover"]
    epoch: int
    why: str


class IgnoredLine(Timed, closed=True):
    """An agent did not accept a message."""

    event: Literal["ignored"]
    agent: NotRequired[str]
    why: str
