"""Reads a group's file, and reports every fault in it."""

import re
import ssl
from dataclasses import dataclass, replace
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import SecretStr

from broker.address import BrokerAddress
from broker.mosquitto import Tls
from elves.errors import BadInputError, suggestion
from elves.formats.document import Document, Where, read_document
from elves.formats.names import fold
from elves.formats.scenario.doubts import avoided_on, check_avoided, notes_on_constraints
from elves.formats.spelling.addresses import read_path
from elves.formats.spelling.lists import names_in
from elves.formats.spelling.zones import note_on_zone
from elves.formats.validation import validate
from elves.group.gates import check_gates
from elves.group.schema import GroupAuctionSection, GroupFile, MemberSection
from elves.group.voice import Voice
from elves.http.address import WebAddress
from friday.messages import Preferences, Taste
from friday.settings import Settings
from team.agent import friday_of
from team.lunch import Dish
from team.matchers import CAPABILITY, INTEREST
from team.quiet_hours import QuietHours

FOR_REAL_PEOPLE = {"guesses": False, "phone_answer_minutes": 10}
"""Defaults for a real group. The paper allows an hour to answer, but that was before phones showed messages.

Each Friday goes on to learn how long its own person takes.
"""


@dataclass(frozen=True)
class Group:
    name: str
    folder: Path
    file: GroupFile
    web: WebAddress
    broker: BrokerAddress | None
    location_broker: BrokerAddress | None
    auctions: list[GroupAuctionSection]
    phones_tls: Tls | None
    notes: list[str]
    """Warnings about settings that are valid but may be mistakes."""

    @property
    def people(self) -> dict[str, MemberSection]:
        return self.file.people

    def preferences(self, who: str) -> Preferences:
        member = self.people[who]
        menu = self.file.lunch.menu if self.file.lunch else {}
        dishes = {fold(dish): dish for dish in menu}
        general = self.file.settings.model_dump(exclude_unset=True)
        own = member.settings.model_dump(exclude_unset=True)
        taste = Taste()
        if lunch := member.lunch:
            ratings = {dishes[fold(name)]: stars for name, stars in lunch.ratings.items()}
            taste = Taste(ratings=ratings, avoids=avoided_on(menu, lunch.avoids), budget=lunch.budget)
        settings = Settings(**FOR_REAL_PEOPLE | general | own)
        return Preferences(
            settings=settings,
            constraints=tuple(member.constraints),
            taste=taste,
            timezone=self.zone_of(who).key,
            log_timezone=self.zone_of(who).key,
            quiet_hours=member.quiet_hours,
            names={each: self.voice("").name(each) for each in self.people},
        )

    @property
    def menu(self) -> dict[str, Dish]:
        dishes = self.file.lunch.menu if self.file.lunch else {}
        return {name: Dish(price=dish.price, contains=tuple(dish.contains)) for name, dish in dishes.items()}

    @property
    def has_meetings_or_lunch(self) -> bool:
        return bool(self.file.lunch) or any(each.calendar for each in self.people.values())

    @property
    def is_only_gates(self) -> bool:
        return bool(self.file.kinds) and not self.has_meetings_or_lunch

    def zone_of(self, who: str) -> ZoneInfo:
        member = self.people.get(who)
        return ZoneInfo((member and member.timezone) or self.file.timezone)

    def quiet_hours_of(self, who: str) -> QuietHours | None:
        hours = self.people[who].quiet_hours
        return QuietHours(hours, self.zone_of(who)) if hours else None

    def voice(self, reader: str) -> Voice:
        """The wording for one reader, who is a member's id, or "" for someone outside the group."""
        names = {who: " ".join(each.name.split()) for who, each in self.people.items() if each.name}
        return Voice(reader, self.zone_of(reader), names)

    def regions(self, who: str) -> dict[str, str]:
        return {**self.file.locations.regions, **self.people[who].regions}


def load_group(path: Path, is_served: bool = True) -> Group:
    """Read a group file. Raises BadInputError with every fault in it.

    With `is_served=False`, as for approvals, the file is accepted even if it gives `friday serve` nothing to do.
    """
    if not path.exists():
        raise BadInputError(f"{path}: no such file; `friday init` writes one")
    document = read_document(path)
    file = validate(GroupFile, document.root.plain(), document, context=path.parent)
    document.raise_faults()
    assert file
    web = WebAddress("127.0.0.1", 0)
    try:
        web = WebAddress.parse(file.web.listen, file.web.url)
    except BadInputError as error:
        document.fault(("web",), str(error))
    broker = _broker(document, file, file.broker)
    auctions = [_auction(document, file, ("auctions", number), each) for number, each in enumerate(file.auctions)]
    location_broker = _broker(document, file, file.locations.broker) or broker
    notes = [*document.notes, *filter(None, [note_on_zone(file.timezone)])]
    for each in file.auctions:
        if each.notice < 60:
            notes.append(f"the auction for {each.meeting} opens only {each.notice:g} min ahead; for days, add 'days'")
    name = " ".join((file.name or "").split()) or path.stem
    group = Group(name, path.parent, file, web, broker, location_broker, auctions, _phones_tls(document, file), notes)
    owners: dict[str, str] = {}
    for who, member in file.people.items():
        for key in (fold(who), *member.email, *filter(None, (member.owntracks, member.home_assistant, member.in_call))):
            if (first := owners.setdefault(key, who)) != who:
                document.fault(("people", who), f"{key!r} is already {first}'s")
        _check(document, group, who, member)
    ids = {name: who for who, member in file.people.items() for name in (fold(who), *member.email)}
    check_gates(document, file.kinds, file.callers, ids)
    if is_served:
        _check_there_is_work(document, group)
    document.raise_faults()
    return group


def _check_there_is_work(document: Document, group: Group) -> None:
    """Refuse a group or a person for whom Friday could do nothing. `notify` or a kind is enough, for approvals.

    With kinds, anyone in the file has a part, since a caller may ask on their behalf.
    """
    in_approvals = {who for who, each in group.people.items() if each.notify or group.file.kinds}
    if not group.has_meetings_or_lunch and not in_approvals:
        document.fault((), "nobody has a 'calendar' or 'notify', so Friday would have nothing to do")
    elif not group.has_meetings_or_lunch and not group.file.kinds:
        group.notes.append("nobody has a 'calendar', so Friday will serve only approvals")
    for who, member in group.people.items():
        need = f"{who} needs a 'calendar', or an 'email' by which to be found in the others'"
        if member.is_only_for_approvals and who not in in_approvals:
            document.fault(("people", who, ""), need)
        elif member.is_only_for_approvals and group.has_meetings_or_lunch:
            group.notes.append(f"to be in any meeting, {need}")


def _check(document: Document, group: Group, who: str, member: MemberSection) -> None:
    def fault(key: str, cause: str) -> None:
        document.fault(("people", who, key), cause)

    if friday_of(fold(who)) in (CAPABILITY, INTEREST):
        fault("", f"{who!r} is the name of a matcher, and cannot be a person's")
    for key, topic in (
        ("owntracks", member.owntracks),
        ("home_assistant", member.home_assistant),
        ("in_call", member.in_call),
    ):
        if not topic:
            continue
        if not group.location_broker and not group.file.locations.listen:
            fault(key, "a phone needs a broker: under 'locations', name yours as 'broker', or give 'listen'")
        if group.file.locations.listen and not re.fullmatch(r"[\w/-]+", topic):
            fault(key, "on Friday's own broker, a topic has only letters, digits, - and _ between its slashes")
        if key != "in_call" and not group.regions(who):
            fault(key, "a location needs 'regions', such as {work: office}, here or under 'locations'")
    if member.write_back and not (member.email and member.moves):
        fault(
            "write_back",
            "Friday writes only to meetings that it may move, which takes 'email' and 'moves: true' or 'ask'",
        )
    if member.timezone and (note := note_on_zone(member.timezone)):
        group.notes.append(note)
    if member.lunch and not group.file.lunch:
        fault("lunch", "there is no 'lunch' at the top of the file, with a cut-off and a menu")
    elif member.lunch and group.file.lunch:
        menu = group.file.lunch.menu
        for dish in member.lunch.ratings:
            if fold(dish) not in map(fold, menu):
                fault("lunch", f"{dish!r} is not on the menu{suggestion(dish, menu)}")
        where = "people", who, "lunch", "avoids"
        group.notes.extend(check_avoided(document, who, where, member.lunch.avoids, menu))
    group.notes.extend(notes_on_constraints(who, member.constraints))


def _auction(document: Document, file: GroupFile, where: Where, auction: GroupAuctionSection) -> GroupAuctionSection:
    ids = {fold(who): who for who in file.people}
    names = [name for text in auction.bidders for name in names_in(text, lambda name: fold(name) in ids)]
    for name in (auction.leader, *names):
        if fold(name) not in ids:
            document.fault(where, f"unknown person {name!r}{suggestion(name, file.people)}")
    bidders = list(dict.fromkeys(ids.get(fold(each)) for each in names))
    return auction.model_copy(update={"leader": ids.get(fold(auction.leader)), "bidders": bidders})


def _broker(document: Document, file: GroupFile, url: SecretStr | None) -> BrokerAddress | None:
    if url is None:
        return None
    ca_file = _path(document, ("ca_file",), file.ca_file) if file.ca_file else None
    broker = replace(BrokerAddress.parse(url.get_secret_value()), ca_file=ca_file)
    try:
        broker.tls_context()
    except (OSError, ssl.SSLError) as error:
        document.fault(("ca_file",), f"no certificate could be read from {ca_file}: {error.strerror}")
    return broker


def _phones_tls(document: Document, file: GroupFile) -> Tls | None:
    locations = file.locations
    if not (locations.certificate and locations.key):
        return None
    where = "locations", "certificate"
    tls = Tls(_path(document, where, locations.certificate), _path(document, where, locations.key))
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(tls.certificate, tls.key, password="")
    except ssl.SSLError:
        document.fault(where, "'certificate' and 'key' should be PEM files that belong together, with no passphrase")
    except OSError as error:
        document.fault(where, f"'certificate' or 'key' cannot be read: {error.strerror}")
    return tls


def _path(document: Document, where: Where, text: str) -> Path:
    try:
        return read_path(text, document.path.parent)
    except ValueError as error:
        raise document.refusal(where, str(error)) from None
