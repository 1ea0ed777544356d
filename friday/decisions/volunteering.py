"""Is my person willing to take an open role? They are slow to say, and to volunteer them wrongly is a catastrophe."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from friday.decisions.base import DecisionContext
from friday.decisions.meeting.situation import Place
from friday.decisions.small import FinalAction, SmallDecision, SmallModel, SmallState, vocabulary
from friday.decisions.wording import span
from friday.messages import Channel, UserReply
from friday.solvers.constraints import Feature
from team.activity import By
from team.agent import Line, Reaction
from team.auction import Auction, Bid
from team.messages import Proposal
from team.timing import MINUTE, minutes

WILLING = 80
"""What a willing bid is worth when it is true,"""
DRAFTED = 320
"""and what it costs when it is false."""
KNOWN = 1
"""What any bid is worth to an auctioneer that is waiting for it."""
PRIOR = 0.3
"""The chance that someone is willing, before Friday has seen them answer. It counts as three answers."""
LEAST = 0.15
"""Friday believes no less, or it would stop asking, and never find out that they have changed their mind."""


@dataclass(frozen=True, kw_only=True)
class VolunteeringModel(SmallModel):
    decision, final, stages = "volunteering", ("bid",), 24
    vocabulary = vocabulary("bid", willing=Feature("flag", of_actions=True))

    chance: float
    """That they are willing."""

    def final_actions(self) -> list[FinalAction]:
        risk = self.chance * WILLING - (1 - self.chance) * DRAFTED
        return [
            FinalAction("bid unwilling", KNOWN, facts={"willing": 0}),
            # No weight and no constraint can make Friday volunteer someone who has never been willing.
            FinalAction("bid willing", KNOWN + risk, allowed=self.chance > PRIOR, facts={"willing": 1}),
        ]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings = self.settings
        return (
            settings.ask_cost * settings.desk_ask_cost,
            settings.volunteer_answer_minutes,
            KNOWN + self.chance * WILLING,
        )

    def waiting(self) -> ArrayLike:
        return np.array(0.1 * self.step / 1440)


@dataclass(kw_only=True)
class Volunteering(SmallDecision):
    vocabulary = VolunteeringModel.vocabulary
    decision: Literal["volunteering"] = "volunteering"
    activity: Auction

    @classmethod
    def of(cls, user: str, auction: Auction) -> "Volunteering":
        return cls(user=user, activity=auction, origin=_bids_due(auction))

    @property
    def stake(self) -> float:
        return WILLING

    @property
    def bid(self) -> Bid | None:
        return self.said["bid"].bid if "bid" in self.said else None

    def repeat(self, bid: Bid, out: Reaction) -> None:
        self.control = "person"
        self.send("bid", "bid", "user", out, bid=bid)

    def stand_down(self, out: Reaction) -> None:
        """The person will not be at the meeting, so they cannot take its role."""
        if self.bid and self.bid.willing:
            self._bid(False, self.bid.capable, "agent", out)
            self.log("withdrawal", out, why=f"{self.user} will not attend, so the willing bid is taken back", rule=True)
            self.notify("your bid is taken back, since you will not attend", out)

    def model(self, context: DecisionContext) -> SmallModel:
        role_history = context.role_history
        chance = willingness(role_history.willing, role_history.unwilling) if context.settings.learns else PRIOR
        lasts = max(round(minutes(self.activity.opened, self.origin)), 1)
        may_ask = context.policy_choice.policy != "alone"
        return VolunteeringModel(settings=context.settings, minutes=lasts, chance=chance, may_ask=may_ask)

    def reasons(self, action: str, model: VolunteeringModel, state: SmallState) -> tuple[str, str]:
        seen = f"{span(-state.minute)} left to bid, and a {model.chance:.0%} chance that {self.user} is willing"
        points = {
            "ask": f"only {self.user} knows",
            "bid willing": f"{self.user} has been willing so often that it is worth the risk",
        }
        return seen, points.get(action, f"it is not worth the risk of volunteering {self.user}")

    def question(self, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        call = self.activity.call
        return f"Are you willing to be the {call.role} for {call.clock(call.start, self.activity.opened)}?", ()

    def channel(self, place: Place) -> Channel:
        return "phone"  # It may take days, so it must follow them about.

    def carry_out(self, action: str, context: DecisionContext, out: Reaction) -> Line:
        return self._bid(action == "bid willing", None, "agent", out)  # The question stays open, to overrule it.

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        willing, role_history = reply.says == "bid" and reply.willing, context.role_history
        earlier = self.bid
        said = ("willing" if willing else "not willing") + {True: ", capable", False: ", not capable", None: ""}[
            reply.capable
        ]
        if earlier == Bid(willing=willing, capable=reply.capable, by="user"):
            return self.turn_down(f"{self.user} has already bid that ({said}), and the bid stands", out)
        if earlier and earlier.by == "user":  # It is one occasion, and the last word on it counts.
            role_history.willing, role_history.unwilling = (
                role_history.willing - earlier.willing,
                role_history.unwilling - (not earlier.willing),
            )
        role_history.willing, role_history.unwilling = (
            role_history.willing + willing,
            role_history.unwilling + (not willing),
        )
        said += ", in place of the earlier bid" * bool(earlier)
        return self.record_reply(now, "bid", said, out, **self._bid(willing, reply.capable, "user", out))

    def follow(self, now: datetime, before: Auction, out: Reaction) -> None:
        super().follow(now, before, out)
        self.origin = _bids_due(self.activity)

    def lacks(self, proposal: Proposal) -> bool:
        return self.activity.bids.get(self.user) != proposal.bid

    def _bid(self, willing: bool, capable: bool | None, by: By, out: Reaction) -> Line:
        self.send("bid", "bid", by, out, bid=Bid(willing=willing, capable=capable, by=by))
        return {"willing": willing, "capable": capable}


def willingness(willing: int, unwilling: int) -> float:
    """The chance, to the nearest twentieth, after so many answers of each kind."""
    return max(round(20 * (willing + 3 * PRIOR) / (willing + unwilling + 3)) / 20, LEAST)


def _bids_due(auction: Auction) -> datetime:
    """When the winner would like to begin preparing or, if the notice is short, halfway to the meeting."""
    call = auction.call
    return call.start - min(call.preparation, round(minutes(auction.opened, call.start) / 2)) * MINUTE
