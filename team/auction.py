"""An auction of a role, such as a meeting's presenter."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field

from team.activity import Activity, Instant, Plan
from team.agent import Record
from team.meeting import Holding
from team.roles import NOBODY
from team.vocabulary import By


class Call(Plan):
    """A call for bids."""

    kind: Literal["auction"] = "auction"
    role: str
    meeting: str
    leader: str
    bidders: tuple[str, ...]
    preparation: int = Field(default=1440, ge=0, le=100_000)
    """How many minutes of preparation the winner would like to have."""
    skills: tuple[str, ...] = ()
    closing: Literal["mdp", "simple"] = "mdp"
    dropped_out: tuple[str, ...] = ()
    """The winners who have given up the role. Each caused another round."""

    @property
    def round(self) -> int:
        return len(self.dropped_out) + 1

    @property
    def subject(self) -> str:
        return f"{self.id}#{self.round}" if self.dropped_out else self.id

    @property
    def invited(self) -> tuple[str, ...]:
        return tuple(who for who in self.bidders if who not in self.dropped_out)

    @property
    def members(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.leader, *self.bidders)))

    def revised(self, newer: Self) -> Self:
        return newer.model_copy(update={"dropped_out": self.dropped_out})

    def without(self, who: str) -> Self:
        return self.model_copy(update={"dropped_out": (*self.dropped_out, who)})


class Bid(Record):
    willing: bool
    capable: bool | None = None
    """Whether the bidder has the skills. If None, the capability matcher decides."""
    by: By


class Auction(Activity):
    kind: Literal["auction"] = "auction"
    call: Call
    opened: Instant
    bids: dict[str, Bid] = Field(default_factory=dict)
    """The bids, in the order in which they came."""
    matched: tuple[str, ...] = ()
    """The people whom the capability matcher finds capable."""
    winner: str | None = None
    by: By = "agent"

    @property
    def plan(self) -> Call:
        return self.call

    @property
    def closed(self) -> str | None:
        return "the auction had already closed" if self.over else None

    @property
    def holder(self) -> str | None:
        return self.winner

    @property
    def holding(self) -> Holding:
        holder = self.winner or None
        if self.over and not holder:
            holder = NOBODY
        return Holding(role=self.call.role, round=self.call.round, holder=holder)

    def capable(self, who: str) -> bool:
        """Whether this person has the skills. Their own answer overrides the capability matcher's.

        If the auction asks for no skills, everyone is capable unless they say otherwise.
        """
        bid = self.bids.get(who)
        if bid and bid.capable is not None:
            return bid.capable
        return who in self.matched or not self.call.skills

    def ranking(self, recent: Sequence[str] = ()) -> list[str]:
        """The willing bidders, best first.

        Capable bidders come first. Ties go to whoever held the role longest ago, and then to the earliest bid.
        """
        turns = {who: turn for turn, who in enumerate(recent)}
        willing = (who for who, bid in self.bids.items() if bid.willing)
        return sorted(willing, key=lambda who: (not self.capable(who), turns.get(who, -1)))
