"""`friday serve --opt-out` and `--opt-in`, for a guest who has asked the group's owner."""

from elves.errors import BadInputError, printable
from elves.formats.spelling.addresses import read_addresses
from elves.group.load import Group
from elves.live.state.opt_outs import OptOuts, hash_of
from elves.runtime.state import StateDirectory


def opt_out(group: Group, state: StateDirectory, text: str) -> None:
    for address in _guests_in(group, state, "--opt-out", text):
        OptOuts(state).add(hash_of(address))
        print(printable(f"{address} gets no more e-mails from Friday."))


def opt_in(group: Group, state: StateDirectory, text: str) -> None:
    for address in _guests_in(group, state, "--opt-in", text):
        OptOuts(state).remove(hash_of(address))
        print(printable(f"{address} is mailed like any other guest."))


def _guests_in(group: Group, state: StateDirectory, option: str, text: str) -> list[str]:
    if not state.path.exists():
        raise BadInputError(f"{state.path}: no such folder; is --state the folder that is being served?")
    try:
        addresses = read_addresses(text)
    except ValueError as error:
        raise BadInputError(f"{option}: {text[:70]!r} {error}") from None
    for who, member in group.people.items():
        if theirs := set(addresses) & set(member.email):
            raise BadInputError(f"{option}: {min(theirs)} is {who}'s, who is a member and not a guest")
    return addresses
