"""A simulated restaurant. It cooks what the registrar says was ordered, and each order only once."""

from dataclasses import dataclass, field
from datetime import datetime

from team.agent import REGISTRAR, RESTAURANT, Letter, Reaction
from team.lunch import Lunch
from team.messages import Update

REMEMBERED = 100


@dataclass
class Kitchen:
    taken: list[str] = field(default_factory=list)


class Restaurant:
    def __init__(self) -> None:
        self.address = RESTAURANT
        self.state = Kitchen()

    def handle(self, now: datetime, letter: Letter | None) -> Reaction:
        out = Reaction()
        match letter:
            case Letter(sender, _, Update(activity=Lunch(outing=outing, orders=orders))) if sender == REGISTRAR:
                if outing.id not in self.state.taken:
                    self.state.taken = [*self.state.taken, outing.id][-REMEMBERED:]
                    total = round(sum(outing.menu[dish].price for dish in orders.values() if dish in outing.menu), 2)
                    out.log("order", **outing.about(), orders=orders, total=total)
            case Letter():
                out.ignore(letter)
        return out
