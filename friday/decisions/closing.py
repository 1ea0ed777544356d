"""Should the auction close now? Better bids or the leader's say may come, but the winner needs time to prepare.

This is the auction MDP of section 4.3. It has no delay action. Its news is the number of bids still out, and the
grades of the best two.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from friday.actions import ASK, WAIT, Action
from friday.decisions.auction_guesses import AuctionGuesses
from friday.decisions.context import DecisionContext, RoleHistory
from friday.decisions.dialogue import Answer, Occasion
from friday.decisions.discovery import register
from friday.decisions.meeting.situation import Place
from friday.decisions.small import ASKED, NO, FinalAction, SmallDecision, SmallModel, SmallState
from friday.decisions.wording import auction_news, span
from friday.messages import Channel, UserReply
from friday.solvers.constraints import Facts, Feature
from friday.solvers.staged.mdp import Floats
from team.activity import listed
from team.agent import Reaction
from team.auction import Auction
from team.events.decisions import DecisionLine, Effect, LoggedState
from team.messages import Proposal
from team.timing import minutes

CLOSE = Action("close")

GRADES = ("none", "willing", "capable")
"""Of the best bid: nobody is willing, someone is, or someone capable is."""
MOST_OUT = 9
"""More bids than this that are still out count as this many."""

NEWS = [(out, best, second) for out in range(MOST_OUT + 1) for best in range(3) for second in range(best + 1)]
OUT, BEST, SECOND = np.array(NEWS).T


@dataclass(frozen=True, kw_only=True)
class ClosingModel(SmallModel):
    decision = "closing"
    final = ("close",)
    stages = 48
    features = {"bids": Feature(), "best_bid": Feature("ranks", GRADES), "gap": Feature()}

    bidders: int
    preparation: int
    has_leader: bool
    """Whether this is the leader's own Friday, which alone can ask them."""
    guesses: AuctionGuesses = field(default_factory=AuctionGuesses)

    @cached_property
    def worth(self) -> Floats:
        """Of a talk by the best bidder."""
        return np.asarray(self.guesses.talk * (BEST > 0) + self.guesses.capable * (BEST > 1))

    @cached_property
    def readiness(self) -> Floats:
        """The share of a talk's worth that is left with so little time to prepare."""
        return 1 - self.guesses.unprepared * np.clip(1 - self.left / max(self.preparation, 1), 0, 1) ** 1.5

    def decision_quality(self) -> Floats:
        """EQ of the agent, against the leader's. It grows with the bids that are in, and if one stands out."""
        tie_penalty = np.where(BEST == SECOND, self.guesses.tie, 0)
        return np.asarray(1 - self.guesses.missing_bids * OUT / max(self.bidders, MOST_OUT // 3) - tie_penalty)

    def final_actions(self) -> list[FinalAction]:
        # Before it gives up on the role, it tries the leader.
        someone_is_willing = BEST > 0
        tried_leader = ASKED != NO
        allowed = someone_is_willing | tried_leader | (not self.has_leader)
        return [FinalAction(CLOSE, self.worth * self.decision_quality() * self.readiness, allowed)]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings = self.settings
        worth = np.maximum(self.worth, self.guesses.found) * self.readiness
        return settings.ask_cost * settings.phone_ask_cost, settings.leader_answer_minutes, worth

    def news_transition(self) -> Floats:
        """Each bid that is out comes at the rate at which people answer. The stage is cut up so that two may come."""
        substep = np.zeros((len(NEWS), len(NEWS)))
        for number, (out, best, second) in enumerate(NEWS):
            comes = -np.expm1(-out * self.step / 64 / self.settings.volunteer_answer_minutes)
            substep[number, number] = 1 - comes
            if not out:
                continue
            for grade, chance in enumerate(self.guesses.next_bid):
                after_bid = out - 1, max(best, grade), max(second, min(best, grade))
                substep[number, NEWS.index(after_bid)] += comes * chance
        return np.linalg.matrix_power(substep, 64)

    def news_facts(self) -> Facts:
        return {"bids": np.maximum(self.bidders - OUT, 0), "best_bid": BEST, "gap": BEST - SECOND}

    def wait_cost(self) -> ArrayLike:
        return self.settings.wait_cost * self.guesses.day_of_suspense * self.step / 1440

    def lapse_reward(self) -> ArrayLike:
        return -self.guesses.found

    def may(self, action: Action) -> ArrayLike:
        return action == WAIT or self.has_leader


@dataclass(frozen=True, kw_only=True)
class SimpleClosingModel(ClosingModel):
    """The eA rule of Table 6: ask the leader at once, and take control back at the best time.

    The agent's quality is in proportion to the bids that are in, and no more are expected.
    """

    def decision_quality(self) -> Floats:
        return np.asarray(1 - np.minimum(OUT / max(self.bidders, 1), 1))

    def final_actions(self) -> list[FinalAction]:
        [close] = super().final_actions()
        return [FinalAction(CLOSE, close.reward, self.may(WAIT))]

    def news_transition(self) -> Floats:
        return np.eye(len(NEWS))

    def may(self, action: Action) -> ArrayLike:
        if action == WAIT:
            return np.asarray((ASKED != NO) | (not self.has_leader))
        return np.asarray((ASKED == NO) & self.has_leader)


@register
@dataclass(kw_only=True)
class Closing(SmallDecision):
    """The leader's Friday has one, and so does any other that takes over as auctioneer."""

    model_type = ClosingModel
    replies = ("assign", "close")
    raised_by = Auction
    lifetime = timedelta(days=14)
    question_kind = "leader"
    sort_order = 2

    decision: Literal["closing"] = "closing"
    activity: Auction

    @classmethod
    def concerns(cls, user: str, auction: Auction) -> bool:
        may_close = user in (auction.call.leader, auction.keeper)
        # Someone who has dropped out of the bidding still follows the auction, and may yet be given the role.
        only_follows = user not in auction.call.invited
        return may_close or only_follows

    @classmethod
    def why_not_for(cls, user: str, auction: Auction, reply: UserReply) -> str | None:
        leader = auction.call.leader
        return None if user == leader else f"only {leader}, the leader, may {reply.says}"

    @property
    def is_open(self) -> bool:
        return super().is_open and self.activity.keeper == self.user and self.activity.established

    @property
    def stake(self) -> float:
        return AuctionGuesses.talk + AuctionGuesses.capable

    def model(self, context: DecisionContext) -> SmallModel:
        call = self.activity.call
        model_type = SimpleClosingModel if call.closing == "simple" else ClosingModel
        return model_type(
            settings=context.settings,
            minutes=max(round(minutes(self.activity.opened, self.origin)), 1),
            bidders=len(call.invited),
            preparation=call.preparation,
            has_leader=self.user == call.leader,
            guesses=context.planning.auction_guesses,
        )

    def news(self, context: DecisionContext) -> int:
        auction = self.activity
        grades = [GRADES.index("capable" if auction.capable(who) else "willing") for who in auction.ranking()]
        best, second = [*grades, 0, 0][:2]
        out = len(auction.call.invited) - len(auction.bids)
        return NEWS.index((min(out, MOST_OUT), best, second))

    def logged_state(self, state: SmallState) -> LoggedState:
        _, best, second = NEWS[state.news]
        return super().logged_state(state) | {
            "bids": len(self.activity.bids),
            "best_bid": GRADES[best],
            "gap": best - second,
        }

    def reasons(self, action: Action, model: ClosingModel, state: SmallState) -> tuple[str, str]:
        out, best, _ = NEWS[state.news]
        bids = len(self.activity.bids)
        seen = f"{bids} of {model.bidders} bids in"
        willing = self.activity.ranking()
        if capable := [who for who in willing if self.activity.capable(who)]:
            seen += f", {len(capable)} willing and capable"
        elif willing:
            seen += f", {len(willing)} willing but not capable"
        elif bids:
            seen += ", none willing"
        seen += f", {span(-state.minute)} to the meeting"
        if not model.has_leader:
            seen = f"in place of {self.activity.call.leader}'s Friday: {seen}"
        if action == ASK:
            return seen, f"{self.user} leads, and may " + ("have a preference" if best else "find someone")
        if not best:
            return seen, "Friday gives the role to nobody who is unwilling"
        if not out:
            return seen, "nothing better can come"
        return seen, "the bids still out would change little" if best == 2 else "the winner needs time to prepare"

    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        call = self.activity.call
        text = f"Who should be the {call.role} for {self.clock(call.start, now, context)}?"
        return text, tuple(self._ranking(context.role_history))

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        bidders = []
        for who in occasion.choices:
            name = occasion.name(who)
            button = name if who in occasion.choices[:3] else ""
            bidders.append(Answer(f"Give it to {name}", "assign", {"choice": who}, button=button, means="yes"))
        return [*bidders, Answer("Close on the best bid", "close")]

    @classmethod
    def background(cls, occasion: Occasion) -> str:
        if not occasion.choices:
            return "So far nobody has volunteered."
        names = listed([occasion.name(who) for who in occasion.choices])
        return f"So far {names} {'have' if occasion.choices[1:] else 'has'} volunteered."

    @classmethod
    def has_done(cls, decision: DecisionLine, clock: Callable[[str], str]) -> str:
        return ""  # The auction's outcome says it.

    def channel(self, place: Place) -> Channel:
        return "phone"

    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        winner = next(iter(self._ranking(context.role_history)), None)
        self.send("close", "close", "agent", out, choice=winner)
        return {"winner": winner}

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        if reply.says == "assign" and reply.choice:
            self.send("close", "assign", "user", out, choice=reply.choice)
            self.record_reply(now, "assign", f"give it to {reply.choice}", out, winner=reply.choice)
        else:
            winner = next(iter(self._ranking(context.role_history)), None)
            self.send("close", "close", "user", out, choice=winner)
            self.record_reply(now, "close", "close it", out, winner=winner)

    def news_text(self, now: datetime, is_new: bool) -> str:
        return auction_news(self.user, self.logged_clock(self.activity.call.start, now), self.activity, is_new)

    def on_update(self, now: datetime, before: Auction, out: Reaction) -> None:
        super().on_update(now, before, out)
        if self.activity.epoch != before.epoch and self.control == "nobody":
            self.control = "friday"

    def keeper_lacks(self, proposal: Proposal) -> bool:
        return proposal.by == "user" and not (self.activity.over and self.activity.by == "user")

    def _ranking(self, role_history: RoleHistory) -> list[str]:
        return self.activity.ranking(role_history.holders.get(self.activity.call.role, ()))
