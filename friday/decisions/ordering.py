"""Does my person want lunch, and what? An order for someone who is out is wasted, and none for someone in is a pity."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from friday.actions import ASK, Action
from friday.decisions.context import DecisionContext
from friday.decisions.dialogue import Answer, Occasion
from friday.decisions.discovery import register
from friday.decisions.meeting.reasons import PLACES as PLACE_PHRASES
from friday.decisions.meeting.situation import PLACES, UNSEEN
from friday.decisions.small import ASKED, OPEN, FinalAction, SmallDecision, SmallModel, SmallState
from friday.decisions.wording import span
from friday.messages import UserReply
from friday.solvers.constraints import Facts, Feature
from friday.solvers.staged.mdp import Floats
from team.agent import Reaction
from team.events.decisions import DecisionLine, Effect, LoggedState
from team.lunch import TOO_LATE, Lunch
from team.messages import Proposal
from team.timing import MINUTE, whole

SKIP = Action("skip")

LEAD = 60
"""The decision opens this many minutes before the cut-off."""
MOST_DISHES = 4

WANTS = np.array([0.85, 0.85, 0.35, 0.02, 0.55, 0.85])
"""By place, the chance that the person will be here and want lunch."""
ENJOYMENT = 4
"""The worth of a dish, for each star above one."""
OWN_CHOICE = 3
"""What it adds to have chosen for oneself."""
STAYS = 0.97
"""The chance of being in the same place five minutes later."""


def _order(dish: str) -> Action:
    return Action("order", choice=dish)


@dataclass(frozen=True, kw_only=True)
class OrderingModel(SmallModel):
    decision = "lunch"
    final = ("order", "skip")
    stages = 12
    features = {
        "location": Feature("words", PLACES),
        "price": Feature(of_actions=True),
        "rating": Feature(of_actions=True, bounds=(0, 5)),
    }

    dishes: tuple[tuple[str, float, float], ...]
    """The name, rating and price of the dishes that Friday may order, best first."""

    def final_actions(self) -> list[FinalAction]:
        """Orders go at the cut-off, so Friday makes up its own mind only in the last stage before it."""
        _, mean, chosen = map(np.asarray, self.answer())
        # An answer counts until the cut-off, whatever Friday did. This is the chance that one comes.
        overruled = np.where(ASKED == OPEN, -np.expm1(-self.left / mean), 0)
        may_order = np.array([self.settings.guesses or place not in UNSEEN for place in PLACES])

        def ending(action: Action, worth: ArrayLike, **facts: float) -> FinalAction:
            is_allowed = self.is_last_stage if action == SKIP else self.is_last_stage & may_order
            return FinalAction(action, (1 - overruled) * worth + overruled * chosen, is_allowed, facts)

        orders = [
            ending(_order(dish), WANTS * ENJOYMENT * (rating - 1) - (1 - WANTS) * price, price=price, rating=rating)
            for dish, rating, price in self.dishes
        ]
        return [ending(SKIP, 0), *orders]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        settings = self.settings
        at_desk = np.array(PLACES) == "office"
        cost = settings.ask_cost * np.where(at_desk, settings.desk_ask_cost, settings.phone_ask_cost)
        mean = np.where(at_desk, settings.desk_answer_minutes, settings.phone_answer_minutes)
        best_rating = max([3, *(rating for _, rating, _ in self.dishes)])
        return cost, mean, WANTS * (ENJOYMENT * (best_rating - 1) + OWN_CHOICE)

    def news_transition(self) -> Floats:
        """Someone who moves goes to the office or from it. Nobody gets back from out of town."""
        moves = np.zeros((len(PLACES), len(PLACES)))
        for number, place in enumerate(PLACES):
            moves[number, PLACES.index({"office": "away", "out_of_town": place}.get(place, "office"))] = 1
        return np.asarray(STAYS * np.eye(len(PLACES)) + (1 - STAYS) * moves)

    def news_facts(self) -> Facts:
        return {"location": np.arange(len(PLACES))}

    def lapse_reward(self) -> ArrayLike:
        return -0.1  # A little worse than `skip`, so that Friday says when it orders nothing.


@register
@dataclass(kw_only=True)
class Ordering(SmallDecision):
    model_type = OrderingModel
    replies = ("order", "skip")
    raised_by = Lunch
    lifetime = LEAD * MINUTE
    takes_unasked_answers = True
    opens_before = LEAD * MINUTE
    sort_order = 4

    decision: Literal["lunch"] = "lunch"
    activity: Lunch

    @property
    def stake(self) -> float:
        return 4 * ENJOYMENT

    def model(self, context: DecisionContext) -> SmallModel:
        menu = self.activity.lunch_plan.menu
        ratings = context.taste.ratings
        liked = [dish for dish in context.taste.suitable(menu) if ratings.get(dish, 0) >= 3]
        dishes = tuple((dish, ratings[dish], menu[dish].price) for dish in liked[:MOST_DISHES])
        return OrderingModel(settings=context.settings, minutes=LEAD, dishes=dishes)

    def news(self, context: DecisionContext) -> int:
        return PLACES.index(context.place)

    def logged_state(self, state: SmallState) -> LoggedState:
        return super().logged_state(state) | {"location": PLACES[state.news]}

    def reasons(self, action: Action, model: OrderingModel, state: SmallState) -> tuple[str, str]:
        seen = f"{PLACE_PHRASES[PLACES[state.news]].replace('another', 'a')} with {span(-state.minute)} to the cut-off"
        rated = {_order(dish): f"{self.user} rates it {rating:g} of 5" for dish, rating, _ in model.dishes}
        if action == ASK:
            return seen, f"{self.user} may well want lunch, and would rather choose"
        if action in rated:
            return seen, rated[action]
        if model.dishes:
            return seen, f"{self.user} is unlikely to be here to eat"
        return seen, f"no dish that suits {self.user} is well rated"

    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        lunch_plan = self.activity.lunch_plan
        text = f"What would you like for lunch? Orders go at {self.clock(lunch_plan.start, lunch_plan.start, context)}."
        return text, tuple(context.taste.suitable(lunch_plan.menu))

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        """The two likeliest dishes get a button each, which leaves the phone's third for "No lunch"."""
        likeliest = (occasion.choices if occasion.is_asked else occasion.alternatives)[:2]
        dishes = []
        for dish in occasion.choices:
            label = dish[:1].upper() + dish[1:]
            button = label if dish in likeliest else ""
            price = f"{occasion.prices[dish]:g}" if dish in occasion.prices else ""
            dishes.append(Answer(label, "order", {"choice": dish}, button=button, hint=price, means="yes"))
        return [*dishes, Answer("No lunch", "skip", button="No lunch", means="no")]

    @classmethod
    def will_do(cls, action: Action) -> str:
        return "order nothing" if action == SKIP else str(action)

    @classmethod
    def has_done(cls, decision: DecisionLine, clock: Callable[[str], str]) -> str:
        if decision["action"] == "order":
            return f"picked {decision['dish']} for you"
        # Whoever was not asked expects no lunch, and whoever got the question has read that there would be none.
        return "ordered nothing" if decision["state"]["asked"] == "undelivered" else ""

    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        dish = action.choice or None
        self.send("order", "order", "agent", out, choice=dish)
        return {"dish": dish} if dish else {}

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        dish = reply.choice if reply.says == "order" else None
        if reply.says == "order" and dish not in self.activity.lunch_plan.menu:
            self.refuse_reply(f"{dish} is not on the menu", out)
            return
        self.send("order", "order", "user", out, choice=dish)
        if dish:
            self.record_reply(now, reply.says, f"{dish}, please", out, dish=dish)
        else:
            self.record_reply(now, reply.says, "nothing today", out)

    def too_late_for(self, now: datetime, reply: UserReply) -> str | None:
        return TOO_LATE if self.activity.over or whole(now) > self.activity.plan.start else None

    def news_text(self, now: datetime, is_new: bool) -> str:
        lunch = self.activity
        if not lunch.over:
            return f"orders go at {self.logged_clock(lunch.plan.start, now)}" if is_new else ""
        return (
            f"{lunch.orders[self.user]} is on its way" if self.user in lunch.orders else "nothing was ordered for you"
        )

    def keeper_lacks(self, proposal: Proposal) -> bool:
        return self.activity.orders.get(self.user) != proposal.choice
