"""Makes the ledger for a journal of an earlier release, which announced each change to everyone and kept no record."""

from collections.abc import Mapping
from datetime import datetime

from elves.live.agents.ledger import Ledger
from elves.live.agents.moves import Move
from elves.live.desired_bookings import DesiredBooking
from elves.live.wording.accounts import Account, Listing, Talk
from elves.live.wording.changes import has_standings
from team.auction import Call
from team.meeting import Booking, Meeting
from team.registrar import Register


def ledger_from(
    desired: Mapping[str, DesiredBooking],
    meetings: Mapping[str, Meeting],
    moves: Mapping[str, Move],
    unannounced: Mapping[str, tuple[datetime, Meeting]],
    off: Mapping[str, tuple[str, datetime]],
) -> Ledger:
    """Everyone is taken to have heard what was announced, so that nothing is told again.

    `unannounced` has when a change was to be announced, and the meeting before it. `off` has, by event, the occurrence
    that people were told is off.
    """
    listings = {
        key: _listing(each, each.plan)
        for key, each in desired.items()
        if isinstance(each.plan, Booking) and each.recipients
    }
    for event, (key, _) in off.items():
        if key in meetings and key not in listings:
            booking = meetings[key].booking
            past = DesiredBooking(plan=booking, meeting=key, recipients=booking.attendees, event=event)
            listings[key] = _listing(past, booking)

    ledger = Ledger()
    for key, listing in listings.items():
        due, announced = unannounced.get(key, (None, meetings.get(key)))
        history = ledger.begin(Account(listing=listing, meeting=announced))
        number = history.record()
        if announced and (has_standings(announced) or announced.delays or history.account.is_off):
            history.told = dict.fromkeys(listing.members, number)
            if not (key in moves and moves[key].is_pending):
                history.told |= dict.fromkeys(listing.guests_to_tell, number)
        elif listing.excused:
            history.told = dict.fromkeys(listing.told_of_absences, number)
        history.account = Account(listing=listing, meeting=meetings.get(key))
        history.due = due
    return ledger


def add_talks_won_earlier(ledger: Ledger, register: Register) -> None:
    """Only the registrar kept the winners. The members of each auction have been told who won."""
    for entry in register.entries.values():
        call = entry.plan
        if not isinstance(call, Call) or call.cancelled or not entry.holder:
            continue
        history = ledger.at(call.meeting) or ledger.begin(Account(listing=_provisional_listing(call)))
        if call.role in history.account.talks:
            continue
        talk = Talk(auction=call.id, round=call.round, members=call.members, status="filled", holder=entry.holder)
        talks = {"talks": history.account.talks | {call.role: talk}}
        history.account = history.account.model_copy(update=talks)
        number = max(history.announced) + 1
        history.announced[number] = history.latest.model_copy(update=talks)
        history.told |= dict.fromkeys(call.members, number)


def _provisional_listing(call: Call) -> Listing:
    """For a meeting that is too far ahead to have a booking. It is replaced when the calendars are first read."""
    return Listing(
        event=call.meeting,
        occurrence=call.meeting,
        title=call.title.partition(", ")[2],
        start=call.start,
        minutes=1,
        members=call.members,
        size=len(call.members),
    )


def _listing(desired: DesiredBooking, booking: Booking) -> Listing:
    return Listing(
        event=desired.event or desired.meeting,
        occurrence=desired.meeting,
        title=booking.title,
        start=booking.start,
        minutes=booking.minutes,
        members=desired.recipients,
        size=len(booking.attendees) + booking.outsiders,
        excused=desired.excused,
        host=desired.host,
        organizer=desired.organizer,
        guests=desired.guests,
    )
