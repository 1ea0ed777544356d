"""`friday serve --erase`: erases a person, and says what was removed and what remains."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from broker.journal import Journal
from elves.approvals.storage.erasure import erase_from, people_in
from elves.approvals.storage.store import FILE, Store
from elves.errors import BadInputError, printable
from elves.group.load import Group
from elves.live.erasure.folder import Erasure
from elves.live.erasure.ordinary_words import ALSO_WORDS
from elves.live.state.lock import locked
from elves.live.state.roster import Listing
from elves.live.state.state_check import refuse_damage
from elves.runtime.state import StateDirectory


def erase(path: Path, group: Group, state: StateDirectory, name: str, aliases: Sequence[str]) -> None:
    if not state.path.exists():
        raise BadInputError(f"{state.path}: no such folder; is --state the folder that is being served?")
    with locked(state):
        if Journal.is_in_use(state.world):  # An earlier release takes no lock on the folder.
            raise BadInputError(f"{state.world}: another process is using this journal; stop it first")
        refuse_damage(group, state)
        store = Store(state.path)
        approvers = [(each.id, Listing(names=(each.name,), addresses=each.emails)) for each in people_in(store)]
        erasure = Erasure(group, state, name, aliases, approvers)
        pseudonym = erasure.pseudonym
        removed = erasure.carry_out()
        requests = erase_from(store, {pseudonym.who, *pseudonym.addresses}, pseudonym.id, pseudonym.in_text)
        if requests:
            removed.append(f"their name, addresses and reasons from {requests:,} of the requests for approval")
        remains = list(_remains(path, erasure))
    print(printable(f"{pseudonym.who} has been erased from {state.path}."))
    for heading, items in ("Removed:", removed), ("What remains:", remains):
        print(f"\n{heading}", *(printable(f"  - {each}") for each in items), sep="\n")


def _remains(path: Path, erasure: Erasure) -> Iterator[str]:
    pseudonym = erasure.pseudonym
    if pseudonym.who in erasure.group.people:
        yield f"their entry in {path}: remove it before you start Friday, or they join again as a new member"
    yield f"their part in other people's meetings and in approvals, under the name {pseudonym.id}"
    yield "hashes of their id and addresses, by which their links stay revoked and they are not mailed as a guest"
    if not pseudonym.addresses:
        yield "any e-mail address of theirs, since Friday knows none: run this again with --known-as ADDRESS"
    for each in sorted(pseudonym.shared):
        yield f"{each!r}, which is someone else's too"
    for each in sorted(pseudonym.marks & ALSO_WORDS):
        yield f"{each!r} wherever it reads as an ordinary word, which may include their name in a title"
    for file in erasure.unread:
        yield f"whatever is in {file}, which is not a log that Friday can read"
    for file in erasure.files_that_name_them():
        why = ", where a program wrote it in a key, question, option or action" if file.name == FILE else ""
        yield f"their id, name or address in {file}{why}"
    yield "any invitations in other people's calendars, which Friday will copy again"
    yield "anything outside the state folder: your backups, log files that you moved, diagnostics and sent messages"
