"""A simulated restaurant. It cooks what the registrar says was ordered, and each order only once."""

from dataclasses import dataclass, field
from datetime import datetime

from team.agent import REGISTRAR, RESTAURANT, Envelope, Reaction
from team.events.lunches import OrderLine
from team.lunch import Lunch
from team.messages import Update

REMEMBERED = 100
"""How many past orders are remembered, to detect duplicates."""


@dataclass
class RestaurantState:
    taken: list[str] = field(default_factory=list)


class Restaurant:
    def __init__(self) -> None:
        self.address = RESTAURANT
        self.state = RestaurantState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        match envelope:
            case Envelope(sender, _, Update(activity=Lunch() as lunch)) if sender == REGISTRAR:
                self._take_order(lunch, out)
            case Envelope():
                out.ignore(envelope)
        return out

    def _take_order(self, lunch: Lunch, out: Reaction) -> None:
        plan = lunch.lunch_plan
        if plan.id in self.state.taken:
            return
        self.state.taken = [*self.state.taken, plan.id][-REMEMBERED:]
        total = sum(plan.menu[dish].price for dish in lunch.orders.values() if dish in plan.menu)
        out.log(OrderLine(event="order", **plan.about(), orders=lunch.orders, total=round(total, 2)))
