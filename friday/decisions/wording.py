"""Phrases that the reasons for every kind of decision share."""

from friday.actions import ATTENDING, NOT_ATTENDING, START_WITHOUT, Action
from team.activity import listed
from team.auction import Auction

KEEPER_WOULD_NOT = "the keeper would not take the"
"""How the log's reason begins, when a keeper has refused what a Friday did alone."""

_INTENTIONS = {
    ATTENDING: "say attending",
    NOT_ATTENDING: "say not attending",
    START_WITHOUT: "tell the others not to wait",
    Action("skip"): "skip it",
}


def intention(action: Action) -> str:
    """The action as a phrase that can follow "will" or "would"."""
    if action.is_delay:
        return f"{action} min"
    return _INTENTIONS.get(action, str(action))


def span(minutes: float) -> str:
    if minutes < 120:
        return f"{round(minutes)} min"
    if minutes < 2880:
        return f"{round(minutes / 60)} h"
    return f"{minutes / 1440:.1f} days".replace(".0", "")


def auction_news(user: str, start: str, auction: Auction, is_new: bool) -> str:
    """What a member of an auction is told: that it has opened, and how it ended."""
    role = f"the {auction.call.role} for {start}"
    if not auction.over:
        return f"bids are open for {role}" if is_new else ""
    if not auction.winner:
        return f"unfilled: {auction.why}"
    return f"you are {role}" if auction.winner == user else f"{auction.winner} is {role}"


def before_or_after(minute: int) -> str:
    """`5 min before`, `at` or `5 min after`, for a minute that counts from some event."""
    if minute == 0:
        return "at"
    return f"{abs(minute)} min {'after' if minute > 0 else 'before'}"


def but_for(would: Action, constraints: list[str]) -> str:
    noun = "constraints" if len(constraints) > 1 else "constraint"
    return f"would {intention(would)}, but for the {noun} {_quoted(constraints)}"


def clash(conflict: list[str]) -> str:
    *winners, loser = conflict
    if not winners:
        return f"the constraint '{loser}' cannot be guaranteed; Friday will come as close as it can"
    return f"the constraint '{loser}' conflicts with {_quoted(winners)}, which Friday will put first"


def _quoted(constraints: list[str]) -> str:
    return listed([f"'{text}'" for text in constraints])
