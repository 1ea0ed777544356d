"""What a person is told of an auction or a lunch: that it has begun, and how it ended."""

from datetime import datetime

from team.activity import Activity
from team.auction import Auction
from team.lunch import Lunch


def notice_text(user: str, now: datetime, activity: Activity, is_new: bool) -> str:
    """The text to tell the person, or "" if there is nothing to tell."""
    plan = activity.plan
    match activity:
        case Auction(call=call, winner=winner) if activity.over:
            if not winner:
                return f"unfilled: {activity.why}"
            holder_is = "you are" if winner == user else f"{winner} is"
            return f"{holder_is} the {call.role} for {plan.clock(plan.start, now)}"
        case Auction(call=call) if is_new:
            return f"bids are open for the {call.role} for {plan.clock(plan.start, now)}"
        case Lunch(orders=orders) if activity.over:
            return f"{orders[user]} is on its way" if user in orders else "nothing was ordered for you"
        case Lunch() if is_new:
            return f"orders go at {plan.clock(plan.start, now)}"
    return ""
