"""The rules of a lunch. Until the cut-off each member may change their order, and the others are not told."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from team.agent import Reaction
from team.commitment import Commitment
from team.events.lunches import LunchLine, LunchResult
from team.lunch import Lunch, LunchPlan
from team.messages import Proposal
from team.timing import MINUTE

LEEWAY = 20 * MINUTE
"""How long after the cut-off the restaurant still takes an order. This leaves time for a new keeper to take over."""


@dataclass(kw_only=True)
class LunchRules(Commitment):
    activity: Lunch
    kind: Literal["lunch"] = "lunch"

    def request(self, now: datetime, out: Reaction) -> None:
        super().request(now, out)
        lunch_plan = self.activity.lunch_plan
        if self.activity.epoch == 1:
            menu = {name: dish.price for name, dish in lunch_plan.menu.items()}
            start = lunch_plan.iso(lunch_plan.start)
            out.log(
                LunchLine(event="lunch", **lunch_plan.about(), start=start, party=list(lunch_plan.party), menu=menu)
            )

    def replan(self, now: datetime, plan: LunchPlan, out: Reaction) -> None:
        self.change(lunch_plan=plan, orders={} if plan.cancelled else self.activity.orders)

    def apply(self, now: datetime, who: str, proposal: Proposal, out: Reaction) -> str | None:
        lunch = self.activity
        dish = proposal.choice
        if lunch.closed:
            return lunch.closed
        if proposal.action != "order" or (dish is not None and dish not in lunch.lunch_plan.menu):
            return f"{dish or proposal.action} is not on the menu"
        orders = {other: each for other, each in lunch.orders.items() if other != who}
        if dish:
            orders[who] = dish
        self.change({}, orders=orders)
        return None

    def next_ruling(self, now: datetime) -> datetime:
        return self.activity.lunch_plan.start

    def rule(self, now: datetime, out: Reaction) -> None:
        if self.activity.orders and now > self.activity.lunch_plan.start + LEEWAY:
            self.end("unachievable", "no Friday was up to place the order in time", orders={})
        elif self.activity.orders:
            self.end("achieved")
        else:
            self.end("irrelevant", "nobody wanted anything")

    def result(self) -> LunchResult:
        return {"status": "ordered" if self.activity.orders else "skipped", "orders": self.activity.orders}
