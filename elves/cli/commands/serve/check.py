"""`friday serve --check`: lists the kinds and the coming meetings, and tries each login for writing."""

import asyncio
from contextlib import closing
from datetime import UTC, datetime
from functools import partial
from zoneinfo import ZoneInfo

import structlog

from elves.approvals.rules.terms import span
from elves.approvals.views.wording import listed
from elves.calendars.write_back import UNREACHABLE, probe
from elves.errors import BadInputError, printable
from elves.formats.names import fold
from elves.group.gates import KindSection
from elves.group.load import Group
from elves.group.schema import MemberSection
from elves.live.adapters.sources import Calendars
from elves.workers import in_a_thread

log = structlog.get_logger()


async def check(group: Group) -> None:
    for name, kind in group.file.kinds.items():
        print(printable(f"{name}: {_terms_of(group, name, kind)}"))
    if not group.is_only_gates:
        await _check_calendars(group)


def _terms_of(group: Group, name: str, kind: KindSection) -> str:
    """What the owner has allowed, in words, so that a mistake in it shows."""
    callers = [caller for caller, section in group.file.callers.items() if fold(name) in map(fold, section.kinds)]
    needed = f"{kind.approvers} of {', '.join(kind.to)}" if len(kind.to) > 1 else kind.to[0]
    sentences = [f"{needed} must answer within {span(kind.within)}."]
    if fold(kind.on_silence) == "fail" or kind.approvers > 1:
        sentences.append("Silence decides nothing.")
    else:
        choice = "the proposal" if fold(kind.on_silence) == "proposal" else repr(kind.on_silence)
        sentences.append(f"On silence, Friday may choose {choice}.")
    if kind.autonomy == "earned":
        sentences.append("Friday may earn the right not to ask.")
    if unreachable := [who for who in kind.to if not group.people[who].notify]:
        sentences.append(f"No message reaches {listed(unreachable)}, for lack of 'notify'.")
    sentences.append(f"It is open to {listed(callers)}." if callers else "No caller may ask for it.")
    return " ".join(sentences)


async def _check_calendars(group: Group) -> None:
    with closing(Calendars(group, None)) as calendars:
        await asyncio.gather(*map(calendars.refresh, calendars.sources))
    coming = [each for each in calendars.merged_events if each.start > datetime.now(UTC)]
    for each in coming:
        people = [f"{who}*" if who in each.essential else who for who in each.members]
        if each.outsiders:
            people.append(f"{each.outsiders} from outside")
        if each.is_online:
            people.append("in a room and online" if each.is_hybrid else "online")
        start = each.start.astimezone(ZoneInfo(group.file.timezone))
        print(printable(f"{start:%a %Y-%m-%d %H:%M}  {each.title}  {', '.join(people)}"))
    print(f"{len(coming)} {'meeting' if len(coming) == 1 else 'meetings'} in the next 15 days.", end=" ")
    print(
        "A star marks someone whom it needs." if coming else "An event is one if it lists others, or with `unlisted`."
    )
    for who, member in group.people.items():
        if not member.is_only_for_approvals:
            print(printable(f"{who}: {_choices_of(member)}"))
        entries = [
            entry for each in calendars.sources if each.who == who and each.contents for entry in each.contents.entries
        ]
        invited = {each.address for entry in entries for each in entry.invitees}
        if invited and invited.isdisjoint(member.email):
            log.warning("email_never_invited", agent=who)
    for source in calendars.sources:
        for fault in source.faults.values():
            log.warning("calendar_event_skipped", calendar=source.name, cause=fault, agent=source.who)
    unusable = [f"{each.who}: {each.trouble}" for each in calendars.sources if not each.contents]
    if faults := [*unusable, *await _try_write_backs(group)]:
        raise BadInputError(*faults)


def _choices_of(member: MemberSection) -> str:
    """Where a person works, and what they allow others to do to the meetings that they organize."""
    place = "remote" if member.remote else "on site"
    if not member.moves:
        return f"{place}. Their meetings are never moved or called off."
    delays = (
        "Others can delay their meetings"
        if member.moves is True
        else "They are asked before any change to their meetings"
    )
    cancels = "only they can call one off" if member.cancels == "organizer" else "others can call one off"
    if member.moves == "ask" and member.cancels == "anyone":
        cancels = "others can ask to call one off"
    if not member.write_back:
        written = "Nothing is written"
    else:
        written = (
            "Delays and cancellations are written" if member.write_back.cancellations else "Only delays are written"
        )
    return f"{place}. {delays}, and {cancels}. {written} to their calendar."


async def _try_write_backs(group: Group) -> list[str]:
    """Say which logins work, and return a fault for each of the others."""
    targets = {who: member.write_back.address for who, member in group.people.items() if member.write_back}
    results = await asyncio.gather(*(in_a_thread(partial(probe, each), UNREACHABLE) for each in targets.values()))
    faults = []
    for who, result in zip(targets, results, strict=True):
        if result.failure:
            faults.append(f"{who}: Friday could not write to the calendar in 'write_back': {result.failure}.")
        else:
            updates = "sends" if result.is_scheduling else "does not send"
            print(printable(f"{who}: the login in 'write_back' works. Its server {updates} updates to attendees."))
    return faults
