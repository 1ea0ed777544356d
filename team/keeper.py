"""The part of a Friday that keeps joint commitments for the team. Only the keeper changes an activity."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any

from pydantic import Field

from team.activity import Activity
from team.agent import REGISTRAR, Address, Envelope, Reaction, friday_of, name_in
from team.auction import Auction, Call
from team.events.decisions import RefusedLine
from team.events.runs import TakeoverLine
from team.job import Job, JobPlan
from team.lunch import Lunch, LunchPlan
from team.matchers import CAPABILITY, Matched
from team.meeting import Booking, CarriedOver, Meeting
from team.messages import AnyActivity, AnyPlan, Appointment, Dismissal, Proposal, Refusal, Revision, Settle
from team.rules.auction import AuctionRules
from team.rules.job import JobRules
from team.rules.lunch import LunchRules
from team.rules.meeting import MeetingRules
from team.timing import whole

Rules = Annotated[MeetingRules | AuctionRules | LunchRules | JobRules, Field(discriminator="kind")]
_RULES: dict[str, Any] = {"meeting": MeetingRules, "auction": AuctionRules, "lunch": LunchRules, "job": JobRules}

MOST_LOST = 100
"""How many subjects a keeper remembers in `lost`, the list of commitments that another keeper took over."""


@dataclass
class Keeper:
    user: str
    kept: dict[str, Rules] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)

    def receive(
        self, now: datetime, envelope: Envelope, known: Callable[[str], Activity | None], out: Reaction
    ) -> bool:
        """Handle the message if it is meant for a keeper, and return whether it was.

        `known` returns this Friday's own copy of an activity, which it holds as a member.
        """
        match envelope.message:
            case Proposal() as proposal:
                self._consider(now, envelope.sender, proposal, out)
            case Appointment() as appointment if envelope.sender == REGISTRAR:
                self._take_up(now, appointment, known(appointment.plan.subject), out)
            case Revision(plan=plan) if envelope.sender == REGISTRAR:
                if plan.subject in self.kept:
                    self.kept[plan.subject].revise(now, plan, out)
                else:
                    out.log(
                        RefusedLine(
                            event="late_input", **plan.about(), why="the calendar changed it, but it was already over"
                        )
                    )
            case Dismissal(subject=subject) if envelope.sender == REGISTRAR:
                self.kept.pop(subject, None)
                self.lost = [*self.lost, subject][-MOST_LOST:]
            case Matched() as matched if envelope.sender == CAPABILITY:
                if isinstance(auction := self.kept.get(matched.subject), AuctionRules):
                    auction.matched(matched)
            case _:
                return False
        return True

    def act(self, now: datetime, out: Reaction) -> None:
        """Make the rulings that are due and send updates. This runs once for a batch of messages, not for each."""
        for subject, commitment in list(self.kept.items()):
            commitment.act(now, out)
            if commitment.activity.over:  # Nobody hears of an outcome before the registrar has accepted it.
                out.send(REGISTRAR, Settle(activity=commitment.activity, outcome=commitment.outcome()))
                del self.kept[subject]

    def next_act(self, now: datetime, out: Reaction) -> None:
        for commitment in self.kept.values():
            out.wake_by(commitment.due(now))

    def _take_up(self, now: datetime, appointment: Appointment, copy: Activity | None, out: Reaction) -> None:
        """Become the keeper of a plan.

        A Friday that takes over starts from its own copy of the activity. The members resend any proposals that the
        copy lacks, and then confirm.
        """
        plan = appointment.plan
        mine = {"keeper": self.user, "epoch": appointment.epoch, "established": False}
        activity = copy.model_copy(update=mine) if copy else _new_activity(now, plan, mine)
        awaited = [who for who in plan.members if who not in appointment.down]
        commitment = self.kept[plan.subject] = _RULES[plan.kind](
            activity=activity, requested=now, unconfirmed=awaited, down=appointment.down
        )
        self.lost = [subject for subject in self.lost if subject != plan.subject]
        if appointment.replaces:
            why = f"{appointment.replaces}'s Friday is down"
            out.log(TakeoverLine(event="takeover", agent=self.user, **plan.about(), epoch=appointment.epoch, why=why))
        commitment.request(now, out)
        if plan.cancelled or plan.revision > activity.plan.revision:
            commitment.revise(now, plan, out)

    def _consider(self, now: datetime, sender: Address, proposal: Proposal, out: Reaction) -> None:
        who = name_in(sender)
        commitment = self.kept.get(proposal.subject)
        if proposal.subject in self.lost or (commitment and proposal.epoch != commitment.activity.epoch):
            return  # The member resends the proposal when it learns of the new epoch.
        why: str | None
        if commitment is None:
            why = "it was already over"
            late = True
        elif sender != friday_of(who) or who not in commitment.activity.plan.members:
            why = "only its members have a say"
            late = False
        else:
            late = bool(commitment.activity.closed) or proposal.revision != commitment.activity.plan.revision
            why = commitment.consider(now, who, proposal, out)
        if why and proposal.action != "confirm":
            out.send(sender, Refusal(proposal=proposal, why=why, late=late))


def _new_activity(now: datetime, plan: AnyPlan, facts: dict[str, Any]) -> AnyActivity:
    match plan:
        case Booking(carried_over=CarriedOver() as carried_over):
            return Meeting(booking=plan, **dict(carried_over), **facts)
        case Booking():
            return Meeting(booking=plan, start=plan.start, **facts)
        case Call():
            return Auction(call=plan, opened=whole(now), **facts)
        case LunchPlan():
            return Lunch(lunch_plan=plan, **facts)
        case JobPlan():
            return Job(job_plan=plan, due=plan.due, updated=whole(now), **facts)
