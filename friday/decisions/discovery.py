"""Finds the decision classes, by importing every module of this package.

`friday.messages` needs the decisions' names, and the decisions need the messages. So this module imports neither, and
searches only on first use. No decision's module may call these functions while it is being imported.
"""

from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from typing import Any, TypeVar

import friday.decisions
from friday.decisions.dialogue import Dialogue

DecisionClass = TypeVar("DecisionClass", bound=type[Any])

_registered: list[type[Any]] = []


def register(new: DecisionClass) -> DecisionClass:
    """Decorates a subclass of `OpenDecision`. Raises TypeError if it clashes with another, or comes too late."""
    for other in _registered:
        if name_of(other) == name_of(new):
            raise TypeError(f"{other.__name__} and {new.__name__} are both named {name_of(new)!r}")
        if shared := sorted(set(other.replies) & set(new.replies)):
            raise TypeError(f"{other.__name__} and {new.__name__} both take the reply {shared[0]!r}")
    already_listed = decision_classes.cache_info().currsize > 0
    if already_listed:
        raise TypeError(f"{new.__name__} comes after the decisions were listed; define it in friday/decisions")
    _registered.append(new)
    return new


@cache
def decision_classes() -> tuple[type[Any], ...]:
    """Every registered class, in an order that does not depend on which was imported first."""
    for module in walk_packages(friday.decisions.__path__, prefix="friday.decisions."):
        import_module(module.name)
    return tuple(sorted(_registered, key=lambda each: (each.sort_order, name_of(each))))


def name_of(decision_class: type[Any]) -> str:
    """A class's name for its decision is the default of its `decision` field."""
    return str(decision_class.decision)


def decision_names() -> list[str]:
    return [name_of(each) for each in decision_classes()]


@cache
def decisions_by_reply() -> dict[str, str]:
    return {reply: name_of(each) for each in decision_classes() for reply in each.replies}


def dialogues() -> tuple[type[Dialogue], ...]:
    """The decisions, for code that only talks to people about them."""
    return decision_classes()


def dialogue_of(decision: str) -> type[Dialogue]:
    """Raises KeyError for an unknown name."""
    return dict(zip(decision_names(), dialogues(), strict=True))[decision]


def decision_taking(reply: str | None) -> str | None:
    """The name of the decision that takes this reply, if any does."""
    return decisions_by_reply().get(reply or "")
