"""Should the auction close now? Better bids or the leader's say may come, but the winner needs time to prepare.

This is the auction MDP of section 4.3. It has no D. Its news is the bids still out, the best and the second.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from friday.decisions.base import DecisionContext, RoleHistory
from friday.decisions.meeting.situation import Place
from friday.decisions.small import ASKED, NO, FinalAction, SmallDecision, SmallModel, SmallState, vocabulary
from friday.decisions.wording import span
from friday.messages import Channel, UserReply
from friday.solvers.constraints import Facts, Feature
from friday.solvers.staged import Floats
from team.agent import Line, Reaction
from team.auction import Auction
from team.messages import Proposal
from team.timing import minutes

GRADES = ("none", "willing", "capable")
WORTH = np.array([0, 60, 100])
"""Of a talk by the best bidder, by grade: nobody is willing, someone is, or someone capable is."""
NEXT_BID = (0.6, 0.15, 0.25)
"""The chance of each grade."""
FOUND = 40
"""What the leader makes of an auction with no willing bid."""
MOST_OUT = 9
"""More bids than this that are still out count as this many."""

NEWS = [(out, best, second) for out in range(MOST_OUT + 1) for best in range(3) for second in range(best + 1)]
OUT, BEST, SECOND = np.array(NEWS).T


@dataclass(frozen=True, kw_only=True)
class ClosingModel(SmallModel):
    decision, final, stages = "closing", ("close",), 48
    vocabulary = vocabulary("close", bids=Feature(), best_bid=Feature("ranks", GRADES), gap=Feature())

    bidders: int
    preparation: int
    has_leader: bool
    """Whether this is the leader's own Friday, which alone can ask them."""

    @cached_property
    def readiness(self) -> Floats:
        """The share of a talk's worth that is left with so little time to prepare."""
        return 1 - 0.6 * np.clip(1 - self.left / max(self.preparation, 1), 0, 1) ** 1.5

    def sureness(self) -> Floats:
        """EQ of the agent, against the leader's. It grows with the bids that are in, and if one stands out."""
        return np.asarray(1 - 0.1 * OUT / max(self.bidders, MOST_OUT // 3) - 0.05 * (BEST == SECOND))

    def final_actions(self) -> list[FinalAction]:
        # Before it gives up on the role, it tries the leader.
        allowed = (BEST > 0) | (ASKED != NO) | (not self.has_leader)
        return [FinalAction("close", WORTH[BEST] * self.sureness() * self.readiness, allowed)]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings = self.settings
        worth = np.maximum(WORTH[BEST], FOUND) * self.readiness
        return settings.ask_cost * settings.phone_ask_cost, settings.leader_answer_minutes, worth

    def drift(self) -> Floats:
        """Each bid that is out comes at the rate at which people answer. The stage is cut up so that two may come."""
        moment = np.zeros((len(NEWS), len(NEWS)))
        for number, (out, best, second) in enumerate(NEWS):
            comes = -np.expm1(-out * self.step / 64 / self.settings.volunteer_answer_minutes)
            moment[number, number] = 1 - comes
            for grade, chance in enumerate(NEXT_BID) if out else ():
                moment[number, NEWS.index((out - 1, max(best, grade), max(second, min(best, grade))))] += comes * chance
        return np.linalg.matrix_power(moment, 64)

    def features(self) -> Facts:
        return {"bids": np.maximum(self.bidders - OUT, 0), "best_bid": BEST, "gap": BEST - SECOND}

    def waiting(self) -> ArrayLike:
        """The team would like to know: a unit a day."""
        return self.settings.wait_cost * self.step / 1440

    def lapse(self) -> ArrayLike:
        return -FOUND

    def may(self, action: str) -> ArrayLike:
        return action == "wait" or self.has_leader


@dataclass(frozen=True, kw_only=True)
class SimpleClosingModel(ClosingModel):
    """The eA rule of Table 6: ask the leader at once, and take control back at the best time.

    The agent's quality is in proportion to the bids that are in, and no more are expected.
    """

    def sureness(self) -> Floats:
        return np.asarray(1 - np.minimum(OUT / max(self.bidders, 1), 1))

    def final_actions(self) -> list[FinalAction]:
        [close] = super().final_actions()
        return [FinalAction("close", close.reward, self.may("wait"))]

    def drift(self) -> Floats:
        return np.eye(len(NEWS))

    def may(self, action: str) -> ArrayLike:
        return (ASKED != NO) | (not self.has_leader) if action == "wait" else self.has_leader


@dataclass(kw_only=True)
class Closing(SmallDecision):
    """The leader's Friday has one, and so does any other that takes over as auctioneer."""

    vocabulary = ClosingModel.vocabulary
    decision: Literal["closing"] = "closing"
    activity: Auction

    @classmethod
    def of(cls, user: str, auction: Auction) -> "Closing":
        return cls(user=user, activity=auction, origin=auction.call.start)

    @property
    def is_open(self) -> bool:
        return super().is_open and self.activity.keeper == self.user and self.activity.established

    @property
    def stake(self) -> float:
        return float(WORTH[-1])

    def model(self, context: DecisionContext) -> SmallModel:
        call = self.activity.call
        return (SimpleClosingModel if call.closing == "simple" else ClosingModel)(
            settings=context.settings,
            minutes=max(round(minutes(self.activity.opened, self.origin)), 1),
            bidders=len(call.invited),
            preparation=call.preparation,
            has_leader=self.user == call.leader,
        )

    def news(self, context: DecisionContext) -> int:
        auction = self.activity
        best, second, *_ = *(1 + auction.capable(who) for who in auction.ranking()), 0, 0
        return NEWS.index((min(len(auction.call.invited) - len(auction.bids), MOST_OUT), best, second))

    def seen(self, state: SmallState) -> Line:
        _, best, second = NEWS[state.news]
        return {**super().seen(state), "bids": len(self.activity.bids), "best_bid": GRADES[best], "gap": best - second}

    def reasons(self, action: str, model: ClosingModel, state: SmallState) -> tuple[str, str]:
        (out, best, _), bids = NEWS[state.news], len(self.activity.bids)
        grade = ("none willing", "the best willing but not capable", "the best capable and willing")[best]
        seen = f"{bids} of {model.bidders} bids in{f', {grade}' * bool(bids)}, {span(-state.minute)} to go"
        if action == "ask":
            return seen, f"{self.user} leads, and may " + ("have a preference" if best else "find someone")
        if not best:
            return seen, "nobody is drafted"
        if not out:
            return seen, "nothing better can come"
        return seen, "the bids still out would change little" if best == 2 else "the winner needs time to prepare"

    def question(self, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        call = self.activity.call
        text = f"Who should be the {call.role} for {call.clock(call.start, self.activity.opened)}?"
        return text, tuple(self._ranking(context.role_history))

    def channel(self, place: Place) -> Channel:
        return "phone"

    def carry_out(self, action: str, context: DecisionContext, out: Reaction) -> Line:
        winner = next(iter(self._ranking(context.role_history)), None)
        self.send("close", "close", "agent", out, choice=winner)
        return {"winner": winner}

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        assigns = reply.says == "assign" and bool(reply.choice)
        winner = reply.choice if assigns else next(iter(self._ranking(context.role_history)), None)
        self.send("close", "assign" if assigns else "close", "user", out, choice=winner)
        self.record_reply(
            now, "assign" if assigns else "close", f"give it to {winner}" if assigns else "close it", out, winner=winner
        )

    def follow(self, now: datetime, before: Auction, out: Reaction) -> None:
        super().follow(now, before, out)
        if self.activity.epoch != before.epoch and self.control == "nobody":
            self.control = "friday"

    def lacks(self, proposal: Proposal) -> bool:
        return proposal.by == "user" and not (self.activity.over and self.activity.by == "user")

    def _ranking(self, role_history: RoleHistory) -> list[str]:
        return self.activity.ranking(role_history.holders.get(self.activity.call.role, ()))
