"""A simulated restaurant. It cooks what the registrar says was ordered, and each order only once."""

from dataclasses import dataclass, field
from datetime import datetime

from team.agent import REGISTRAR, RESTAURANT, Envelope, Reaction
from team.lunch import Lunch
from team.messages import Update

REMEMBERED = 100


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
            case Envelope(sender, _, Update(activity=Lunch(lunch_plan=lunch_plan, orders=orders))) if (
                sender == REGISTRAR
            ):
                if lunch_plan.id not in self.state.taken:
                    self.state.taken = [*self.state.taken, lunch_plan.id][-REMEMBERED:]
                    total = round(
                        sum(lunch_plan.menu[dish].price for dish in orders.values() if dish in lunch_plan.menu), 2
                    )
                    out.log("order", **lunch_plan.about(), orders=orders, total=total)
            case Envelope():
                out.ignore(envelope)
        return out
