"""Whose absence an out-of-office event is.

Ben's calendar may hold Chen's vacation, because Chen sent it round as an invitation or because they share the calendar.
An absence belongs to its organizer or, if it has none, to the calendar's only owner:

    The event's organizer                     Is it Ben's?
    one of Ben's addresses                    yes
    none, in a calendar that only Ben has     yes
    none, in a shared calendar                maybe
    anyone, if Ben has given no address       maybe
    another address                           no

An event called "Vacation" that takes up its invitees' time may be a meeting. It is "maybe" for each who attends.

A caller resolves "maybe" in the way that is safe for it. Approvals use `may_be_theirs`, since the silence of someone
who is away must not count as consent. Meetings use `is_surely_theirs`, since one unnamed vacation in a team's calendar
must not take everyone out of their meetings.
"""

from collections.abc import Collection

from elves.formats.calendars.model import Absence


def is_surely_theirs(absence: Absence, addresses: Collection[str], is_calendar_shared: bool) -> bool:
    if absence.may_be_a_meeting:
        return False
    return absence.organizer in addresses if absence.organizer else not is_calendar_shared


def may_be_theirs(absence: Absence, addresses: Collection[str]) -> bool:
    if any(each in addresses for each in absence.attendees):
        return True
    return not absence.organizer or not addresses or absence.organizer in addresses
