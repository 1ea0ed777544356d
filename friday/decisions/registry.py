"""The decisions taken together: which ones an activity raises, how they are stored, and what constraints may say."""

from functools import reduce
from operator import or_
from typing import Annotated, Any

from pydantic import Field, GetCoreSchemaHandler, GetPydanticSchema

from friday.decisions.base import DOES_NOT_APPLY, OpenDecision
from friday.decisions.discovery import decision_classes, name_of
from friday.decisions.features import decision_fact
from friday.messages import UserReply
from friday.solvers.constraints import ACTION, Feature, Vocabulary, parse
from team.activity import Activity

DECISION_TYPES: tuple[type[OpenDecision], ...] = decision_classes()
VOCABULARIES: dict[str, Vocabulary] = {name_of(each): each.vocabulary() for each in DECISION_TYPES}


def _tagged_union(_: Any, handler: GetCoreSchemaHandler) -> Any:
    return handler.generate_schema(Annotated[reduce(or_, DECISION_TYPES), Field(discriminator="decision")])


AnyOpenDecision = Annotated[OpenDecision, GetPydanticSchema(_tagged_union)]
"""An open decision in a journal. Its `decision` field says which class restores it."""


def decision_types_for(user: str, activity: Activity) -> list[type[OpenDecision]]:
    """The decisions that an activity puts before this person's Friday."""
    return [each for each in DECISION_TYPES if isinstance(activity, each.raised_by) and each.concerns(user, activity)]


def why_not_applicable(user: str, activity: Activity, reply: UserReply) -> str | None:
    """Why this member of the activity may not say this about it, or None if they may."""
    [decision_type] = (each for each in DECISION_TYPES if reply.says in each.replies)
    if not isinstance(activity, decision_type.raised_by):
        return DOES_NOT_APPLY
    return decision_type.why_not_for(user, activity, reply)


def check_constraint(text: str) -> str:
    """Raises ValueError unless the text is a constraint on at least one kind of decision."""
    vocabularies = VOCABULARIES.values()
    actions = dict.fromkeys(action for each in vocabularies for action in each[ACTION].words)
    merged = {name: feature for each in vocabularies for name, feature in each.items()}
    merged[ACTION] = Feature("words", tuple(actions))
    try:
        constraint = parse(text).check(merged)
        if not any(constraint.fits(each) for each in vocabularies):
            raise ValueError("no one kind of decision has all of these features and actions")
    except ValueError as error:
        raise ValueError(f"{text[:80]!r}: {error}") from None
    return text


def can_ever_hold(text: str) -> bool:
    """False for a constraint that no state or action of any decision could match."""
    constraint = parse(text)
    fitting = {name: each for name, each in VOCABULARIES.items() if constraint.fits(each)}
    return any(constraint.can_match(each, decision_fact(name)) for name, each in fitting.items())
