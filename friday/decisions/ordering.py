"""Does my person want lunch, and what? An order for someone who is out is wasted, and none for someone in is a pity."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from friday.decisions.base import DecisionContext
from friday.decisions.meeting.reasons import PLACES as WORDS
from friday.decisions.meeting.situation import PLACES, UNSEEN
from friday.decisions.small import ASKED, OPEN, FinalAction, SmallDecision, SmallModel, SmallState, vocabulary
from friday.decisions.wording import span
from friday.messages import Taste, UserReply
from friday.solvers.constraints import Facts, Feature
from friday.solvers.staged import Floats
from team.agent import Line, Reaction
from team.lunch import Lunch
from team.messages import Proposal

LEAD = 60
"""Friday starts to think this many minutes before the cut-off."""
MOST_DISHES = 4

WANTS = np.array([0.85, 0.85, 0.35, 0.02, 0.55, 0.85])
"""By place, the chance that the person will be here and want lunch."""
ENJOYMENT = 4
"""For each star above one."""
OWN_CHOICE = 3
"""What it adds to have chosen for oneself."""
STAYS = 0.97
"""The chance of being in the same place five minutes later."""


@dataclass(frozen=True, kw_only=True)
class OrderingModel(SmallModel):
    decision, final, stages = "lunch", ("order", "skip"), 12
    vocabulary = vocabulary(
        "order",
        "skip",
        location=Feature("words", PLACES),
        price=Feature(of_actions=True),
        rating=Feature(of_actions=True),
    )

    dishes: tuple[tuple[str, float, float], ...]
    """The name, rating and price of those that Friday may order, best first."""

    def final_actions(self) -> list[FinalAction]:
        """Orders go at the cut-off, so Friday makes up its own mind only in the last stage before it."""
        _, mean, chosen = map(np.asarray, self.answer())
        overruled = (ASKED == OPEN) * -np.expm1(
            -self.left / mean
        )  # An answer counts until the cut-off, whatever Friday did.
        seen = self.settings.guesses or np.array([place not in UNSEEN for place in PLACES])

        def ending(name: str, worth: ArrayLike, **facts: float) -> FinalAction:
            is_allowed = (self.left <= self.step) & (name == "skip" or seen)
            return FinalAction(name, (1 - overruled) * worth + overruled * chosen, is_allowed, facts)

        orders = [
            ending(f"order {dish}", WANTS * ENJOYMENT * (rating - 1) - (1 - WANTS) * price, price=price, rating=rating)
            for dish, rating, price in self.dishes
        ]
        return [ending("skip", 0), *orders]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings, at_desk = self.settings, np.array(PLACES) == "office"
        cost = settings.ask_cost * np.where(at_desk, settings.desk_ask_cost, settings.phone_ask_cost)
        mean = np.where(at_desk, settings.desk_answer_minutes, settings.phone_answer_minutes)
        return cost, mean, WANTS * (ENJOYMENT * (max([3, *(rating for _, rating, _ in self.dishes)]) - 1) + OWN_CHOICE)

    def drift(self) -> Floats:
        """Someone who moves goes to the office or from it. Nobody gets back from out of town."""
        moves = np.zeros((len(PLACES), len(PLACES)))
        for number, place in enumerate(PLACES):
            moves[number, PLACES.index({"office": "away", "out_of_town": place}.get(place, "office"))] = 1
        return np.asarray(STAYS * np.eye(len(PLACES)) + (1 - STAYS) * moves)

    def features(self) -> Facts:
        return {"location": np.arange(len(PLACES))}

    def lapse(self) -> ArrayLike:
        return -0.1  # It is better to have said so.


@dataclass(kw_only=True)
class Ordering(SmallDecision):
    vocabulary = OrderingModel.vocabulary
    decision: Literal["lunch"] = "lunch"
    activity: Lunch

    @classmethod
    def of(cls, user: str, lunch: Lunch) -> "Ordering":
        return cls(user=user, activity=lunch, origin=lunch.lunch_plan.start)

    @property
    def stake(self) -> float:
        return 4 * ENJOYMENT

    def model(self, context: DecisionContext) -> SmallModel:
        menu, ratings = self.activity.lunch_plan.menu, context.taste.ratings
        liked = [dish for dish in self._suitable(context.taste) if ratings.get(dish, 0) >= 3]
        dishes = tuple((dish, ratings[dish], menu[dish].price) for dish in liked[:MOST_DISHES])
        return OrderingModel(settings=context.settings, minutes=LEAD, dishes=dishes)

    def news(self, context: DecisionContext) -> int:
        return PLACES.index(context.place)

    def seen(self, state: SmallState) -> Line:
        return {**super().seen(state), "location": PLACES[state.news]}

    def reasons(self, action: str, model: OrderingModel, state: SmallState) -> tuple[str, str]:
        seen = f"{WORDS[PLACES[state.news]].replace('another', 'a')} with {span(-state.minute)} to the cut-off"
        rated = {f"order {dish}": f"{self.user} gives it {rating:g} of 5" for dish, rating, _ in model.dishes}
        if action == "ask":
            return seen, f"{self.user} may well want lunch, and would rather choose"
        skipping = (
            f"{self.user} is unlikely to be here to eat"
            if model.dishes
            else f"no dish that suits {self.user} is well rated"
        )
        return seen, rated.get(action, skipping)

    def question(self, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        lunch_plan = self.activity.lunch_plan
        return f"What would you like for lunch? Orders go at {lunch_plan.clock(lunch_plan.start)}.", (
            *self._suitable(context.taste),
        )

    def carry_out(self, action: str, context: DecisionContext, out: Reaction) -> Line:
        dish = action.partition(" ")[2] or None
        self.send("order", "order", "agent", out, choice=dish)
        return {"dish": dish} if dish else {}

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        dish = reply.choice if reply.says == "order" else None
        if reply.says == "order" and dish not in self.activity.lunch_plan.menu:
            return self.turn_down(f"{dish} is not on the menu", out)
        self.send("order", "order", "user", out, choice=dish)
        return self.record_reply(
            now, reply.says, f"{dish}, please" if dish else "nothing today", out, **({"dish": dish} if dish else {})
        )

    def lacks(self, proposal: Proposal) -> bool:
        return self.activity.orders.get(self.user) != proposal.choice

    def _suitable(self, taste: Taste) -> list[str]:
        """Within their diet and budget, the best rated first and then the cheapest."""
        menu = self.activity.lunch_plan.menu
        suits = [
            name
            for name, dish in menu.items()
            if not {*dish.contains} & {*taste.avoids} and (taste.budget is None or dish.price <= taste.budget)
        ]
        return sorted(suits, key=lambda name: (-taste.ratings.get(name, 0), menu[name].price))
