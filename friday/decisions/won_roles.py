"""What a Friday does after an auction: it tells the meeting who holds the role, and reports a role given up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from friday.decisions.base import OpenDecision
from friday.decisions.context import RoleHistory
from friday.decisions.meeting.decision import Attendance
from friday.decisions.volunteering import Volunteering
from friday.messages import UserReply
from team.activity import Activity
from team.agent import REGISTRAR, Reaction
from team.auction import Auction, Bid, Call
from team.messages import Vacancy

RECENT_HOLDERS = 5


@dataclass
class Roles:
    auctions: dict[str, Auction] = field(default_factory=dict)
    """By id, the last round of each auction that this person leads, won or saw unfilled, until its meeting is due."""
    bids: dict[str, tuple[datetime, Bid]] = field(default_factory=dict)
    """By auction id, when its meeting is due and the person's last bid. The bid holds for any later round."""

    def update(self, now: datetime, open_decisions: Sequence[OpenDecision], out: Reaction) -> None:
        """Keep the person's meetings and auctions consistent. For example, withdraw their bid if they are absent."""
        volunteerings = [each for each in open_decisions if isinstance(each, Volunteering)]
        if not self.auctions and not volunteerings:
            return
        attendances = [each for each in open_decisions if isinstance(each, Attendance)]
        if self.auctions:
            for attendance in attendances:
                self._report(attendance, out)
        for volunteering in volunteerings:
            self._carry_over(now, volunteering, out)
            if any(each.is_for(volunteering.activity.call) and each.told == "absent" for each in attendances):
                volunteering.withdraw_bid(out)

    def take_reply(self, reply: UserReply, out: Reaction) -> str | None:
        """If the reply gives up a role that has been won, do that, and return whose role it was."""
        won = self.auctions.get(reply.subject.partition("#")[0])
        if reply.says != "withdraw" or not won or not won.winner:
            return None
        self._give_up(won.call.id, out)
        return won.winner

    def _carry_over(self, now: datetime, volunteering: Volunteering, out: Reaction) -> None:
        call = volunteering.activity.call
        self.bids = {id: each for id, each in self.bids.items() if now < each[0]}
        if bid := volunteering.bid:
            if bid.by == "user":
                self.bids[call.id] = call.start, bid
        elif call.id in self.bids and volunteering.is_open:
            volunteering.repeat(self.bids[call.id][1], out)

    def follow(self, now: datetime, user: str, auction: Activity, role_history: RoleHistory) -> None:
        if not isinstance(auction, Auction):
            return
        call = auction.call
        if auction.winner:
            holders = [*role_history.holders.get(call.role, []), auction.winner]
            role_history.holders[call.role] = holders[-RECENT_HOLDERS:]
        self.auctions = {
            id: each for id, each in self.auctions.items() if now < each.call.start and not _replaces(call, each.call)
        }
        known = self.auctions.get(call.id)
        is_unfilled = auction.over and not auction.winner
        if (user in (call.leader, auction.winner) or is_unfilled) and (not known or known.call.round <= call.round):
            self.auctions[call.id] = auction

    def _report(self, attendance: Attendance, out: Reaction) -> None:
        """Tell the meeting's keeper who holds each role, and give up a role whose holder will not attend.

        Both facts are private until this Friday tells the team.
        """
        for auction in [each for each in self.auctions.values() if attendance.is_for(each.call)]:
            if auction.winner == attendance.user and attendance.told == "absent":
                self._give_up(auction.call.id, out)
            elif not attendance.activity.closed:
                slot = f"role {auction.call.role}"
                told = attendance.said.get(slot)
                if not told or told.holding != auction.holding:
                    attendance.send(slot, "role", "agent", out, holding=auction.holding)

    def _give_up(self, id: str, out: Reaction) -> None:
        out.send(REGISTRAR, Vacancy(id=id, round=self.auctions.pop(id).call.round))


def _replaces(call: Call, other: Call) -> bool:
    """A meeting that comes back into the calendar has its role auctioned afresh."""
    return call.id != other.id and (call.meeting, call.role) == (other.meeting, other.role)
