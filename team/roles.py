"""Roles, and the constraints between them: AND, OR and dependency."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from pydantic import Field

from team.agent import Record

NOBODY = ""
"""The holder of a role whose auction found no one."""


class Role(Record):
    """A role, defined by its parts. Each part is a person or another role."""

    all: tuple[str, ...] = ()
    """The role fails if any of these parts fails."""
    any: tuple[str, ...] = ()
    """The role fails if all of these parts fail, or so many that fewer than `at_least` are left."""
    at_least: int = Field(default=1, ge=1)
    depends_on: tuple[str, ...] = ()
    """The role fails if any of these providers fails."""

    @property
    def parts(self) -> tuple[str, ...]:
        return *self.all, *self.any, *self.depends_on


def in_order(roles: Mapping[str, Role]) -> tuple[str, ...]:
    """The roles' names, sorted so that each comes after its parts. Raises ValueError if the roles form a cycle."""
    return _in_order(tuple([(name, role.parts) for name, role in roles.items()])) if roles else ()


@lru_cache(maxsize=64)
def _in_order(roles: tuple[tuple[str, tuple[str, ...]], ...]) -> tuple[str, ...]:
    parts = dict(roles)
    try:
        return tuple(name for name in TopologicalSorter(parts).static_order() if name in parts)
    except CycleError as error:
        raise ValueError(f"these roles depend on each other: {' → '.join(reversed(error.args[1]))}") from None


def failures(roles: Mapping[str, Role], holders: Mapping[str, str | None], missing: Collection[str]) -> dict[str, str]:
    """The roles that fail without the people in `missing`, each with the reason.

    An auctioned role does not fail while its auction is undecided.
    """
    failed = {
        role: f"its holder, {holder}, is missing" if holder else "nobody was found for it"
        for role, holder in holders.items()
        if holder == NOBODY or holder in missing
    }
    for name in in_order(roles):
        role = roles[name]
        lost = [part for part in role.parts if part in failed or part in missing]
        if cause := next((part for part in role.all if part in lost), None):
            failed[name] = f"it takes {cause}"
        elif role.any and sum(part not in lost for part in role.any) < role.at_least:
            failed[name] = f"it takes {'one' if role.at_least == 1 else role.at_least} of {', '.join(role.any)}"
        elif cause := next((part for part in role.depends_on if part in lost), None):
            failed[name] = f"it depends on {cause}"
    return failed
