"""The list of decisions. A new one is a file beside this, and its name in here."""

from typing import Annotated, Any, get_args

from pydantic import Field

from friday.decisions.closing import Closing
from friday.decisions.meeting.decision import Attendance
from friday.decisions.ordering import Ordering
from friday.decisions.volunteering import Volunteering
from friday.solvers.constraints import ACTION, Feature, Vocabulary, parse
from team.activity import Activity
from team.auction import Auction
from team.lunch import Lunch
from team.meeting import Meeting

OpenDecisionTypes = Attendance | Closing | Volunteering | Ordering
AnyOpenDecision = Annotated[OpenDecisionTypes, Field(discriminator="decision")]
VOCABULARIES: dict[str, Vocabulary] = {kind.decision: kind.vocabulary for kind in get_args(OpenDecisionTypes)}


def decision_types_for(user: str, activity: Activity) -> list[Any]:
    """The decisions that an activity puts before this person's Friday."""
    match activity:
        case Meeting():
            return [Attendance]
        case Auction(call=call):
            bids = user in call.invited  # One who has dropped out only follows it, and may yet be given the role.
            return [Closing] * (user in (call.leader, activity.keeper) or not bids) + [Volunteering] * bids
        case Lunch():
            return [Ordering]
    return []


def check_constraint(text: str) -> str:
    """Raises ValueError unless it is a constraint on at least one kind of decision."""
    vocabularies = VOCABULARIES.values()
    actions = tuple(dict.fromkeys(action for each in vocabularies for action in each[ACTION].words))
    merged = {name: feature for each in vocabularies for name, feature in each.items()} | {
        ACTION: Feature("words", actions)
    }
    try:
        constraint = parse(text).check(merged)
        if not any(constraint.fits(each) for each in vocabularies):
            raise ValueError("no one kind of decision has all of these features and actions")
    except ValueError as error:
        raise ValueError(f"{text[:80]!r}: {error}") from None
    return text
