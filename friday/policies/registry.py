"""Every policy, by name. The policies are found by importing each module of this package."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TypeVar

import friday.policies
from friday.policies import UnknownPolicyError
from friday.policies.base import Policy
from friday.policies.own import Own, OwnPolicy, own_policy

PolicyClass = TypeVar("PolicyClass", bound=type[Policy])

_registered: dict[str, type[Policy]] = {}


def register(new: PolicyClass) -> PolicyClass:
    """Decorates a subclass of `Policy`. Raises TypeError if its name is taken."""
    if new.name in _registered:
        raise TypeError(f"{_registered[new.name].__name__} and {new.__name__} are both named {new.name!r}")
    _registered[new.name] = new
    return new


@contextmanager
def registered(new: type[Policy]) -> Iterator[None]:
    """Registers a policy for the length of one experiment."""
    register(new)
    try:
        yield
    finally:
        del _registered[new.name]


def offer(name: str, code: OwnPolicy) -> None:
    """Make a user's policy known in this process, in place of any earlier one of theirs with this name.

    Raises ValueError if one of Friday's has the name.
    """
    _import_all()
    if name in _registered and not issubclass(_registered[name], Own):
        raise ValueError(f"Friday has a policy named {name!r} already, so give yours another name")
    _registered[name] = own_policy(name, code)


def policies() -> dict[str, type[Policy]]:
    """In an order that does not depend on which was imported first."""
    _import_all()
    return dict(sorted(_registered.items(), key=lambda each: (each[1].sort_order, each[0])))


def policy_class(name: str) -> type[Policy]:
    """Raises UnknownPolicyError. A name is only ever looked up: it never makes the process import anything else."""
    _import_all()
    if name not in _registered:
        raise UnknownPolicyError(f"this Friday has no policy named {name[:60]!r}")
    return _registered[name]


@cache
def _import_all() -> None:
    for module in iter_modules(friday.policies.__path__, prefix="friday.policies."):
        import_module(module.name)
