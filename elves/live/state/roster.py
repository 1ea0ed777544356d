"""Everyone who has been in the group file, so that someone who is removed from it can still be recognized."""

from pathlib import Path
from typing import Literal, Self

from pydantic import ValidationError

from broker.access import write_private
from broker.packet import cause_of
from elves.errors import BadInputError
from elves.group.load import Group
from elves.live.state.opt_outs import OptOuts, hash_of
from elves.runtime.state import StateDirectory
from team.agent import Record

ROSTER = "roster.json"


class Listing(Record):
    names: tuple[str, ...] = ()
    addresses: tuple[str, ...] = ()
    has_left: bool = False

    def with_those_of(self, other: "Listing") -> "Listing":
        names = dict.fromkeys(self.names + other.names)
        addresses = dict.fromkeys(self.addresses + other.addresses)
        return Listing(names=tuple(names), addresses=tuple(addresses))


class Roster(Record):
    format: Literal[1] = 1
    people: dict[str, Listing] = {}
    """By id: every name and e-mail address that the file has given them."""
    erased: tuple[str, ...] = ()
    """A hash of the id, for each erasure so far."""

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises BadInputError if the file is damaged."""
        try:
            return cls.model_validate_json(path.read_bytes(), extra="forbid") if path.exists() else cls()
        except ValidationError as error:
            raise BadInputError(f"{path}: cannot be read ({cause_of(error)}); mend it, or delete it") from None

    def brought_up_to(self, group: Group) -> Self:
        people = {who: listing.model_copy(update={"has_left": True}) for who, listing in self.people.items()}
        for who, member in group.people.items():
            now = Listing(names=(member.name,) if member.name else (), addresses=tuple(member.email))
            people[who] = people.get(who, Listing()).with_those_of(now)
        return self.model_copy(update={"people": people})


def update_roster(group: Group, state: StateDirectory) -> None:
    """Record the group's members. Whoever has just left is opted out, since calendars may still list them."""
    before = Roster.read(state.path / ROSTER)
    roster = before.brought_up_to(group)
    opt_outs = OptOuts(state)
    for who, listing in before.people.items():
        if roster.people[who].has_left and not listing.has_left:
            for address in listing.addresses:
                opt_outs.add(hash_of(address))
    if roster != before:
        write_private(state.path / ROSTER, roster.model_dump_json(indent=1))
