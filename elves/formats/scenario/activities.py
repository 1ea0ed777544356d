"""Reads what the group does together: meetings with their roles, auctions, and lunches."""

from datetime import datetime
from typing import Any

from elves.errors import suggestion
from elves.formats.document import Where, keyword
from elves.formats.names import fold
from elves.formats.scenario.reading import MOST_FAULTS, Reading
from elves.formats.scenario.schema import AuctionSection, LunchSection, MeetingSection
from elves.formats.spelling.lists import names_in
from elves.formats.spelling.zones import note_on_zone
from elves.formats.validation import validate
from team.auction import Call
from team.lunch import Dish, LunchPlan
from team.meeting import Booking
from team.roles import Role, in_order
from team.timing import MINUTE


def read_meeting(reading: Reading, where: Where, given: Any) -> None:
    section = validate(MeetingSection, given, reading.document, where)
    if section is None:
        for key, names in reading.define_faulty(where, given).items():
            if key in ("attendees", "essential") and isinstance(names, list):
                reading.names_or_all((*where, key), [name for name in names[:MOST_FAULTS] if isinstance(name, str)])
        return
    faults_before = reading.faults
    outline = reading.outline
    if not reading.define(where, section.id):
        return
    attendees = reading.names_or_all((*where, "attendees"), section.attendees)
    essential = reading.names((*where, "essential"), section.essential)
    for who in set(essential).difference(attendees):
        reading.fault((*where, "essential"), f"{who!r} is essential but not among the attendees")
    movers = None if section.movers is None else tuple(reading.names((*where, "movers"), section.movers))
    for who in sorted(set(movers or ()).difference(attendees)):
        reading.fault((*where, "movers"), f"{who!r} may move it, but is not among the attendees")
    organizer = _read_organizer(reading, (*where, "organizer"), section)
    roles, needs = _read_roles(reading, where, section, attendees)
    zone = section.timezone or outline.timezone
    if note := note_on_zone(zone):
        reading.notes.append(note)
    starts = reading.starts((*where, "start"), section.id, section.start, section.repeat, zone)
    if reading.faults > faults_before:
        return
    in_charge = None
    if authority := section.authority:
        host = organizer if section.organizer else attendees[0]
        in_charge = authority.organizer(host if host in attendees else None)
        movers = movers if authority.moves else ()
    for subject, start in starts.items():
        latest_start = None if section.leeway is None else start + section.leeway * MINUTE
        booking = Booking(
            id=subject,
            title=section.title or section.id,
            start=start,
            minutes=section.minutes,
            attendees=tuple(attendees),
            essential=tuple(essential),
            outsiders=section.outsiders,
            online=section.online,
            importance=section.importance,
            patience=outline.patience if section.patience is None else section.patience,
            terms=tuple(outline.terms if section.terms is None else section.terms),
            movers=movers,
            latest_start=latest_start,
            organizer=in_charge,
            free_until=latest_start if in_charge else None,
            roles=roles,
            needs=needs,
            **reading.common(),
        )
        reading.add(where, section.id, booking, organizer or attendees[0])


def read_auction(reading: Reading, where: Where, given: Any) -> None:
    section = validate(AuctionSection, given, reading.document, where)
    if section is None:
        reading.define_faulty(where, given)
        return
    faults_before = reading.faults
    meetings = reading.series((*where, "meeting"), section.meeting, "meeting")
    if not reading.define(where, section.id):
        return
    leader = reading.who((*where, "leader"), section.leader)
    bidders = reading.names((*where, "bidders"), section.bidders)
    known = {skill for each in reading.people.values() for skill in each.profile.skills}
    known |= {topic for general, specific in reading.outline.topics.items() for topic in (general, *specific)}
    for skill in sorted({*section.skills} - known):
        reading.notes.append(
            f"nobody has the skill {skill!r} that {section.id} asks for{suggestion(skill, known)}".rstrip("?")
        )
    opens = reading.instant((*where, "opens"), section.opens) if section.opens else None
    if meetings and not isinstance(meetings[0], Booking):
        reading.fault((*where, "meeting"), f"{section.meeting!r} is not a meeting")
    elif opens and meetings:
        # An auction with one opening time is for the next occurrence only.
        meetings = [each for each in meetings if each.start > opens][:1]
        if not meetings:
            reading.fault((*where, "opens"), "it must open before its meeting")
    if reading.faults > faults_before or not leader:
        return
    for meeting in meetings:
        outsiders = sorted({*bidders} - {*meeting.attendees})
        if outsiders and meeting.speaks_of(section.role):
            reading.fault(
                (*where, "bidders"),
                f"{section.meeting} counts on its {section.role}, and {outsiders[0]!r} does not attend it",
            )
        call = Call(
            id=section.id if len(meetings) == 1 else f"{section.id}@{meeting.id.rpartition('@')[2]}",
            title=section.title or f"{section.role.replace('_', ' ').capitalize()}, {meeting.title}"[:200],
            start=meeting.start,
            role=section.role,
            meeting=meeting.id,
            leader=leader,
            bidders=tuple(bidders),
            preparation=section.preparation,
            skills=tuple(section.skills),
            closing=section.closing,
            **reading.common(),
        )
        reading.opens[call.id] = opens or meeting.start - (section.notice or 0) * MINUTE
        reading.add(where, section.id, call, leader)


def read_lunch(reading: Reading, where: Where, given: Any) -> None:
    section = validate(LunchSection, given, reading.document, where)
    if section is None:
        reading.define_faulty(where, given)
        return
    faults_before = reading.faults
    if not reading.define(where, section.id):
        return
    party = reading.names_or_all((*where, "party"), section.party)
    menu = {name: Dish(price=dish.price, contains=tuple(dish.contains)) for name, dish in reading.outline.menu.items()}
    if not menu:
        reading.fault(where, "a lunch needs a 'menu' at the top of the file")
    starts = reading.starts((*where, "cutoff"), section.id, section.cutoff, section.repeat, reading.outline.timezone)
    if reading.faults > faults_before:
        return
    for subject, start in starts.items():
        facts = {"id": subject, "title": section.title or "Lunch", "start": start, **reading.common()}
        reading.add(where, section.id, LunchPlan(party=tuple(party), menu=menu, **facts), party[0])


def dish_named(reading: Reading, where: Where, name: str) -> str | None:
    menu = reading.outline.menu
    dish = next((each for each in menu if fold(each) == fold(name)), None)
    if not dish:
        reading.fault(where, f"{name!r} is not on the menu{suggestion(name, menu)}")
    return dish


def upcoming(series: list[Any], at: datetime) -> Any:
    """The first occurrence that is not over at `at`, or else the last. A plan with no length counts as an hour."""
    return next((each for each in series if each.start + getattr(each, "minutes", 60) * MINUTE > at), series[-1])


def _read_organizer(reading: Reading, where: Where, section: MeetingSection) -> str | None:
    """The organizer's id, or None for an outsider. A name that looks like a misspelt id is a fault."""
    name = section.organizer
    if name is None:
        return None
    if who := reading.ids.get(fold(name)) or reading.addresses.get(fold(name)):
        return who
    if slip := suggestion(name, reading.ids.values(), cutoff=0.66 if len(name) < 5 else 0.8):
        reading.fault(where, f"unknown person {name!r}{slip} For an outsider, write a full name or an address")
    reading.notes.append(f"{name}, who organizes {section.id}, has no Friday; the first attendee's keeps it")
    return None


def _read_roles(
    reading: Reading, where: Where, section: MeetingSection, attendees: list[str]
) -> tuple[dict[str, Role], tuple[str, ...]]:
    if not section.roles and not section.needs:
        return {}, ()
    auctioned = _auctioned_roles(reading, section.id)
    known = [keyword(name) for name in (*section.roles, *auctioned)]

    def part(place: Where, name: str, people: list[str]) -> str:
        """The role, or else the one of `people`, that a name stands for."""
        if keyword(name) in known:
            found: str | None = keyword(name)
        else:
            found = next((who for who in people if fold(who) == fold(name)), None)
        if not found:
            what = "is neither an attendee nor a role" if people else "is not a role"
            reading.fault(place, f"{name!r} {what} of {section.id}{suggestion(name, [*known, *people])}")
        return found or name

    def parts(place: Where, texts: list[str], people: list[str]) -> tuple[str, ...]:
        def is_known(name: str) -> bool:
            return keyword(name) in known or fold(name) in map(fold, people)

        return tuple(part(place, name, people) for text in texts for name in names_in(text, is_known))

    roles: dict[str, Role] = {}
    for name, role in section.roles.items():
        place = (*where, "roles", name)
        if keyword(name) in (*map(keyword, attendees), *auctioned, *roles):
            reading.fault(place, f"the role {name!r} has the name of an attendee, or of another role")
        every, some, providers = (parts(place, texts, attendees) for texts in (role.all, role.any, role.depends_on))
        some = tuple(dict.fromkeys(some))
        if "at_least" in role.model_fields_set and role.at_least > len(some):
            reading.fault(
                (*place, "at_least"), f"the role {name!r} takes {role.at_least} of 'any', which has {len(some)}"
            )
        roles[keyword(name)] = Role(all=every, any=some, at_least=role.at_least, depends_on=providers)
    try:
        in_order(roles)
    except ValueError as error:
        reading.fault((*where, "roles"), str(error))
    return roles, parts((*where, "needs"), section.needs, [])


def _auctioned_roles(reading: Reading, meeting: str) -> list[str]:
    """The roles that are auctioned for a meeting. The auctions themselves are read later."""
    roles = []
    for given in reading.outline.auctions:
        if isinstance(given, dict):
            auction = {keyword(key): str(value) for key, value in given.items()}
            name = fold(auction.get("meeting", ""))
            if fold(meeting) in (name, name.rpartition("@")[0]):
                roles.append(keyword(auction.get("role", "presenter")))
    return roles
