"""Events of an auction for one of a meeting's roles."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from team.events.common import HasAgent, HasEnding, HasSubject, HasUnbooked, Time, Timed
from team.vocabulary import By


class OpenedLine(Timed, HasSubject, closed=True):
    event: Literal["opened"]
    role: str
    meeting: str
    """The id of the meeting that has the role."""
    start: Time
    """That meeting's start."""
    leader: str
    bidders: list[str]
    keeper: str


class MatchedLine(Timed, HasSubject, closed=True):
    """The capability matcher says who has the skills that the role needs."""

    event: Literal["matched"]
    capable: list[str]
    team: dict[str, list[str]]
    """If no one person has them all: some people who do together, each with their share."""
    why: str


class WithdrawalLine(Timed, HasAgent, HasSubject, closed=True):
    """The winner gives up the role."""

    event: Literal["withdrawal"]
    why: str
    rule: NotRequired[bool]
    """True if, instead, Friday took back the bid of someone who will not attend."""


class VacatedLine(Timed, HasSubject, closed=True):
    """A role that was given up is to be auctioned again."""

    event: Literal["vacated"]
    role: str
    why: str


class LoggedBid(TypedDict, closed=True):
    capable: bool
    willing: bool
    by: By


class HasAuctionResult(HasUnbooked):
    status: Literal["assigned", "unfilled"]
    winner: str | None
    by: By
    """Whether the leader closed the auction, or a Friday did."""
    role: NotRequired[str]
    """Earlier releases left it out when `friday serve --recover` ended the auction."""
    bids: dict[str, LoggedBid]


class AuctionResult(HasAuctionResult, closed=True):
    """The part of an outcome that only an auction has."""


class AuctionOutcome(Timed, HasSubject, HasAuctionResult, HasEnding, closed=True):
    event: Literal["outcome"]
    kind: Literal["auction"]
