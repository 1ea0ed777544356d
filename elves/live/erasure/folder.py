"""Works out who is to be erased, and goes through the state folder's files."""

import gzip
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from broker.packet import level
from elves.calendars.source import Source
from elves.errors import BadInputError, suggestion
from elves.formats.names import fold
from elves.group.load import Group
from elves.http.tokens import Tokens
from elves.live.erasure.journals import forget, private_ids, stage_journals
from elves.live.erasure.log import LogEraser
from elves.live.erasure.pseudonym import Pseudonym
from elves.live.state.opt_outs import OptOuts, hash_of
from elves.live.state.roster import ROSTER, Listing, Roster
from elves.live.state.staging import Staging
from elves.live.state.state_check import Inspection
from elves.live.state.status import STATUS, read_status
from elves.live.state.world import members_of
from elves.runtime.state import StateDirectory
from elves.web.privacy import SharingFile
from team.agent import name_in, person


class Erasure:
    """The state folder must be locked and sound."""

    def __init__(
        self,
        group: Group,
        state: StateDirectory,
        name: str,
        aliases: Sequence[str],
        elsewhere: Iterable[tuple[str, Listing]],
    ) -> None:
        """`name` is an id or an e-mail address. Raises BadInputError if it is nobody's.

        `elsewhere` has the people whom the store of approvals knows, who need never have been in the group file.
        """
        self.group = group
        self.state = state
        self.staging = Staging(state)
        self.found = Inspection(group, state)
        self.roster = Roster.read(state.path / ROSTER).brought_up_to(group)
        devices = [name_in(key) for key in self.found.records[state.world] if key.startswith(person(""))]
        everyone = dict.fromkeys([*members_of(group, state), *devices], Listing())
        for each, listing in (*elsewhere, *self.roster.people.items()):
            everyone[each] = everyone.get(each, Listing()).with_those_of(listing)
        who = self._id_of(name, everyone)
        listing = everyone.pop(who, Listing())
        theirs = set(map(fold, [who, *listing.addresses, *aliases]))
        for id in [each for each in everyone if fold(each) in theirs and each not in self.roster.people]:
            listing = listing.with_those_of(everyone.pop(id))  # A program asked them by another spelling.
        others = [each for id, other in everyone.items() for each in (id, *other.names, *other.addresses)]
        aliases = [*listing.names, *listing.addresses, *aliases]
        self.pseudonym = Pseudonym(who, f"erased-{len(self.roster.erased) + 1}", aliases, others)
        self.unread: list[Path] = []
        """The files in the log's archive that could not be read."""

    def _id_of(self, name: str, everyone: dict[str, Listing]) -> str:
        for who in everyone:
            if fold(name) == fold(who):
                return who
        for who, listing in reversed(everyone.items()):
            if fold(name) in listing.addresses:
                return who
        if hash_of(name) in self.roster.erased:
            return name
        raise BadInputError(f"--erase: unknown person {name[:70]!r}{suggestion(name, everyone)}")

    def carry_out(self) -> list[str]:
        """Returns what was removed, as phrases. Their links stop working first, and the files change all at once."""
        for address in self.pseudonym.address, *self.pseudonym.addresses:
            OptOuts(self.state).add(hash_of(address))
        Tokens(self.state.web / "secret").erase(self.pseudonym.who)
        try:
            removed = [*self._stage_the_world(), *self._stage_calendars(), *self._stage_the_rest()]
            self.staging.commit()
        except BaseException:
            if not self.staging.is_committed:
                self.staging.settle()
            raise
        return ["their links", *removed]

    def files_that_name_them(self) -> list[Path]:
        """Searches every byte of the state folder."""
        paths = sorted(each for each in self.state.path.rglob("*") if each.is_file() and each.stat().st_size)
        return [each for each in paths if self.pseudonym.is_in(_text_of(each))]

    def _stage_the_world(self) -> Iterator[str]:
        world = self.found.world
        if not world:
            return
        pseudonym = self.pseudonym
        pseudonym.private = private_ids(world, pseudonym.who)
        eraser = LogEraser(self.found.log, pseudonym, self.staging)
        world.clock.state.logged = eraser.stage(world.clock.state.logged)
        self.unread = eraser.unread
        yield f"{eraser.removed:,} of the log's lines, with their locations, questions and answers"
        if pseudonym.who in self.found.fridays:
            yield "their Friday's journal, with all that it had learned, and the messages that waited for them"
        forget(self.found, pseudonym)
        stage_journals(self.found, pseudonym, self.staging)

    def _stage_calendars(self) -> Iterator[str]:
        """A copy's name is a digest of its address. So theirs is found as one that belongs to no remaining member."""
        folder = self.state.calendars
        others = {who: member for who, member in self.group.people.items() if who != self.pseudonym.who}
        kept = {Source(who, each, "", folder).copy for who, member in others.items() for each in member.calendar}
        paths = set(folder.glob("*"))
        for path in paths & kept:
            assert path
            text = path.read_bytes().decode(errors="replace")
            self.staging.replacement_of(path).write_bytes(self.pseudonym.in_calendar(text).encode())
        for path in paths - kept:
            self.staging.remove(path)
        if paths - kept:
            yield "the copies of their calendars"

    def _stage_the_rest(self) -> Iterator[str]:
        who = self.pseudonym.who
        state = self.state
        staging = self.staging
        staging.remove(state.friday(who).parent)
        if (login := state.phones / f"of-{level(who)}").exists():
            staging.remove(login)
            yield "their phone's login"
        if (path := state.web / "sharing.json").exists():
            sharing = SharingFile.model_validate_json(path.read_bytes())
            sharing.choices.pop(who, None)
            for each in sharing.choices.values():
                each.people.pop(who, None)
            staging.replacement_of(path).write_text(sharing.model_dump_json(indent=1), "utf-8")
        if status := read_status(state):
            parts = [self.pseudonym.in_state(each) for each in status.parts if each.who != who]
            status = status.model_copy(update={"parts": parts})
            staging.replacement_of(state.path / STATUS).write_text(status.model_dump_json(), "utf-8")
        people = {each: listing for each, listing in self.roster.people.items() if each != who}
        roster = Roster(people=people, erased=(*self.roster.erased, hash_of(who)))
        staging.replacement_of(state.path / ROSTER).write_text(roster.model_dump_json(indent=1), "utf-8")
        for draft in state.path.rglob(".*.new"):  # A crash may have left one.
            staging.remove(draft)
        for aside in sorted(state.path.glob("before-recovery-*")):
            staging.remove(aside)
            yield f"all of {aside}, since damaged files cannot be edited"


def _text_of(path: Path) -> str:
    content = path.read_bytes()
    with suppress(OSError, EOFError, zlib.error):
        content = gzip.decompress(content)
    return content.decode(errors="replace")
