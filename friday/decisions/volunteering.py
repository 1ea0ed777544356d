"""Is my person willing to take an open role? They are slow to say, and to volunteer them wrongly is a catastrophe."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from friday.actions import ASK, Action
from friday.decisions.auction_guesses import AuctionGuesses
from friday.decisions.base import Decide
from friday.decisions.context import DecisionContext
from friday.decisions.dialogue import Answer, Occasion
from friday.decisions.discovery import register
from friday.decisions.meeting.situation import Place
from friday.decisions.small import ASKED, LOST, FinalAction, SmallDecision, SmallModel, SmallState
from friday.decisions.wording import auction_news, span
from friday.messages import Channel, UserReply
from friday.solvers.constraints import Feature
from team.agent import Reaction
from team.auction import Auction, Bid
from team.commitment import CONFIRM_WITHIN
from team.events.auctions import WithdrawalLine
from team.events.decisions import DecisionLine, Effect
from team.messages import Proposal
from team.timing import MINUTE, minutes
from team.vocabulary import By

BID_WILLING = Action("bid", choice="willing")
BID_UNWILLING = Action("bid", choice="unwilling")

PRIOR = 0.3
"""The chance that someone is willing, before Friday has seen them answer. It counts as three answers."""
LEAST = 0.15
"""The least chance that Friday believes. Below it, Friday would stop asking, and never learn of a change of mind."""
SETTLING = CONFIRM_WITHIN + MINUTE
"""How long the keeper of a reopened auction may need to close it on the bids that stand from the round before."""
DRAFTING = "drafting"
"""The name in `Planning.lifted` of the guard rail against volunteering someone who has never been willing."""


@dataclass(frozen=True, kw_only=True)
class VolunteeringModel(SmallModel):
    decision = "volunteering"
    final = ("bid",)
    stages = 24
    features = {"willing": Feature("flag", of_actions=True)}

    chance: float
    """The chance that the person is willing."""
    may_draft: bool = False
    guesses: AuctionGuesses = field(default_factory=AuctionGuesses)

    def final_actions(self) -> list[FinalAction]:
        guesses = self.guesses
        risk = self.chance * guesses.willing_bid - (1 - self.chance) * guesses.drafted
        # A question that was not delivered is no answer, so the person keeps all the time that there is.
        may_bid = (ASKED != LOST) | self.is_last_stage
        # No weight and no constraint can make Friday volunteer someone who has never been willing.
        may_volunteer = self.chance > PRIOR or self.may_draft
        return [
            FinalAction(BID_UNWILLING, guesses.any_bid, may_bid, facts={"willing": 0}),
            FinalAction(BID_WILLING, guesses.any_bid + risk, may_bid & may_volunteer, facts={"willing": 1}),
        ]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings = self.settings
        return (
            settings.ask_cost * settings.desk_ask_cost,
            settings.volunteer_answer_minutes,
            self.guesses.any_bid + self.chance * self.guesses.willing_bid,
        )

    def wait_cost(self) -> ArrayLike:
        return np.array(self.guesses.day_without_a_bid * self.step / 1440)


@register
@dataclass(kw_only=True)
class Volunteering(SmallDecision):
    model_type = VolunteeringModel
    replies = ("bid", "withdraw")
    raised_by = Auction
    lifetime = timedelta(days=14)
    takes_unasked_answers = True
    question_kind = "volunteer"
    sort_order = 3

    decision: Literal["volunteering"] = "volunteering"
    activity: Auction

    @classmethod
    def concerns(cls, user: str, auction: Auction) -> bool:
        return user in auction.call.invited

    @classmethod
    def why_not_for(cls, user: str, auction: Auction, reply: UserReply) -> str | None:
        return None if cls.concerns(user, auction) else f"{user} was not invited to bid"

    @classmethod
    def of(cls, user: str, auction: Auction) -> Self:
        return cls(user=user, activity=auction, origin=_bids_due(auction))

    @property
    def stake(self) -> float:
        return AuctionGuesses.willing_bid

    @property
    def bid(self) -> Bid | None:
        return self.said["bid"].bid if "bid" in self.said else None

    def repeat(self, bid: Bid, out: Reaction) -> None:
        self.control = "person"
        self.send("bid", "bid", "user", out, bid=bid)

    def withdraw_bid(self, out: Reaction) -> None:
        """The person will not be at the meeting, so they cannot take its role."""
        if self.bid and self.bid.willing:
            self._bid(False, self.bid.capable, "agent", out)
            out.log(
                WithdrawalLine(
                    event="withdrawal",
                    **self.about(),
                    why=f"{self.user} will not attend, so the willing bid is taken back",
                    rule=True,
                )
            )
            self.notify("your bid is taken back, since you will not attend", out)

    def evaluate(self, now: datetime, context: DecisionContext, decide: Decide, out: Reaction) -> None:
        """Nobody is asked to bid in a later round until the earlier bids have had their chance to settle it."""
        auction = self.activity
        if auction.call.round == 1 or self.is_time(now, auction.opened + self._settling):
            super().evaluate(now, context, decide, out)

    @property
    def _settling(self) -> timedelta:
        """At short notice, most of the time is kept for the person's answer."""
        return min(SETTLING, minutes(self.activity.opened, self.origin) // 10 * MINUTE)

    def see_move(self, now: datetime, is_newly_missed: bool, out: Reaction) -> None:
        """The question goes to the phone wherever the person is, and has days. So a move does not hasten a retry."""

    def model(self, context: DecisionContext) -> SmallModel:
        role_history = context.role_history
        chance = willingness(role_history.willing, role_history.unwilling) if context.settings.learns else PRIOR
        lasts = max(round(minutes(self.activity.opened, self.origin)), 1)
        return VolunteeringModel(
            settings=context.settings,
            minutes=lasts,
            chance=chance,
            may_draft=DRAFTING in context.planning.lifted,
            may_ask=context.planning.may_ask,
            guesses=context.planning.auction_guesses,
        )

    def reasons(self, action: Action, model: VolunteeringModel, state: SmallState) -> tuple[str, str]:
        seen = f"{span(-state.minute)} left to bid, and a {model.chance:.0%} chance that {self.user} is willing"
        points = {
            ASK: f"only {self.user} knows",
            BID_WILLING: f"{self.user} has been willing so often that it is worth the risk",
        }
        return seen, points.get(action, f"it is not worth the risk of volunteering {self.user}")

    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        call = self.activity.call
        return f"Are you willing to be the {call.role} for {self.clock(call.start, now, context)}?", ()

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        if occasion.holds_role:
            return [Answer("Give up the role", "withdraw")]
        if not occasion.may_bid:
            return []
        return [
            Answer("I’m willing", "bid", {"willing": True}, button="Willing", means="yes"),
            Answer("Not this time", "bid", {"willing": False}, button="Not this time", means="no"),
        ]

    @classmethod
    def has_done(cls, decision: DecisionLine, clock: Callable[[str], str]) -> str:
        return "said that you are willing" if decision["willing"] else ""  # The other bid commits them to nothing.

    def channel(self, place: Place) -> Channel:
        return "phone"  # It may take days, so it must follow them about.

    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        return self._bid(action == BID_WILLING, None, "agent", out)  # The question stays open, to overrule it.

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        willing = reply.says == "bid" and reply.willing
        said = "willing" if willing else "not willing"
        if reply.capable is not None:
            said += ", capable" if reply.capable else ", not capable"
        earlier = self.bid
        if earlier == Bid(willing=willing, capable=reply.capable, by="user"):
            self.refuse_reply(f"{self.user} has already bid that ({said}), and the bid stands", out)
            return
        if earlier and earlier.by == "user":  # Only the person's last bid in an auction counts as evidence.
            context.role_history.count(earlier.willing, -1)
        context.role_history.count(willing, 1)
        if earlier:
            said += ", in place of the earlier bid"
        self.record_reply(now, "bid", said, out, **self._bid(willing, reply.capable, "user", out))

    def news_text(self, now: datetime, is_new: bool) -> str:
        return auction_news(self.user, self.logged_clock(self.activity.call.start, now), self.activity, is_new)

    def on_update(self, now: datetime, before: Auction, out: Reaction) -> None:
        super().on_update(now, before, out)
        self.origin = _bids_due(self.activity)

    def keeper_lacks(self, proposal: Proposal) -> bool:
        return self.activity.bids.get(self.user) != proposal.bid

    def _bid(self, willing: bool, capable: bool | None, by: By, out: Reaction) -> Effect:
        self.send("bid", "bid", by, out, bid=Bid(willing=willing, capable=capable, by=by))
        return {"willing": willing, "capable": capable}


def willingness(willing: int, unwilling: int) -> float:
    """The chance, to the nearest twentieth, after so many answers of each kind."""
    return max(round(20 * (willing + 3 * PRIOR) / (willing + unwilling + 3)) / 20, LEAST)


def _bids_due(auction: Auction) -> datetime:
    """When the winner would like to begin preparing or, if the notice is short, halfway to the meeting."""
    call = auction.call
    return call.start - min(call.preparation, round(minutes(auction.opened, call.start) / 2)) * MINUTE
