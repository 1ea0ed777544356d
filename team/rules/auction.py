"""The rules of an auction. The keeper's Friday or the leader decides when to close it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from team.agent import Reaction
from team.auction import Auction, Call
from team.commitment import VITAL, Commitment
from team.events.auctions import AuctionResult, LoggedBid, OpenedLine
from team.matchers import CAPABILITY, Match, Matched
from team.messages import Proposal


@dataclass(kw_only=True)
class AuctionRules(Commitment):
    activity: Auction
    kind: Literal["auction"] = "auction"

    def request(self, now: datetime, out: Reaction) -> None:
        super().request(now, out)
        call = self.activity.call
        if self.activity.version == 1:
            out.log(
                OpenedLine(
                    event="opened",
                    **call.about(),
                    role=call.role,
                    meeting=call.meeting,
                    start=call.iso(call.start),
                    leader=call.leader,
                    bidders=list(call.invited),
                    keeper=self.activity.keeper,
                )
            )
        if call.skills:
            out.send(CAPABILITY, Match(subject=call.subject, title=call.title, skills=call.skills, people=call.invited))

    def matched(self, matched: Matched) -> None:
        self.change(self._those_who_decide(), matched=matched.capable)

    def replan(self, now: datetime, plan: Call, out: Reaction) -> None:
        self.change(call=plan)

    def apply(self, now: datetime, who: str, proposal: Proposal, out: Reaction) -> str | None:
        auction = self.activity
        call = auction.call
        winner = proposal.choice
        may_close = call.leader if proposal.by == "user" else auction.keeper
        if auction.closed:
            return auction.closed
        if proposal.action == "bid" and proposal.bid:
            if who not in call.invited:
                return f"{who} was not invited to bid"
            self.change(self._those_who_decide(), bids=auction.bids | {who: proposal.bid})
        elif proposal.action not in ("assign", "close"):
            return f"an auction takes no {proposal.action}"
        elif who != may_close:
            return f"only {call.leader}, the leader, may {proposal.action}"
        elif proposal.action == "assign" and winner:
            if proposal.by == "agent" and winner not in auction.ranking():
                return f"{winner} is not willing"
            self.end("achieved", winner=winner, by=proposal.by)
        elif ranking := auction.ranking():  # Bids may have been added or withdrawn since the proposal was sent.
            self.end("achieved", winner=winner if winner in ranking else ranking[0], by=proposal.by)
        else:
            self.end("unachievable", "nobody was willing", by=proposal.by)
        return None

    def next_ruling(self, now: datetime) -> datetime:
        return self.activity.call.start

    def rule(self, now: datetime, out: Reaction) -> None:
        self.end("unachievable", "it was still open when the meeting was due")

    def result(self) -> AuctionResult:
        auction = self.activity
        call = auction.call
        bids = {
            who: LoggedBid(capable=auction.capable(who), willing=bid.willing, by=bid.by)
            for who, bid in auction.bids.items()
        }
        return AuctionResult(
            status="assigned" if auction.winner else "unfilled",
            winner=auction.winner,
            by=auction.by,
            role=call.role,
            bids=bids,
        )

    def _those_who_decide(self) -> dict[str, float]:
        """Only the keeper and the leader are told of a bid, since it changes nothing that another bidder would do."""
        return dict.fromkeys((self.activity.keeper, self.activity.call.leader), VITAL)
