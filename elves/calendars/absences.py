"""Whose absence an out-of-office event is.

Ben's calendar may hold Chen's vacation, because Chen sent it round as an invitation or because they share the calendar.
An absence belongs to the person whom its title names. Otherwise it belongs to its organizer or, if it has none, to the
calendar's only owner. The first row that fits applies:

    The event                                               Is it Ben's?
    is called "Ben OOO" or "OOO: Ben"                       yes, or maybe if the group has another Ben
    is called "Chen OOO", "OOO: Chen" or "Plan vacation"    no
    is organized by one of Ben's addresses                  yes
    has no organizer, in a calendar that only Ben has       yes
    has no organizer, in a shared calendar                  maybe
    has any organizer, and Ben has given no address         maybe
    is organized by another address                         no

An event called "Vacation" that takes up its invitees' time may be a meeting. It is "maybe" for each who attends.

A caller resolves "maybe" in the way that is safe for it. Approvals use `may_be_theirs`, since the silence of someone
who is away must not count as consent. Meetings use `is_surely_theirs`, since one unnamed vacation in a team's calendar
must not take everyone out of their meetings.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

from elves.formats.calendars.merging import LONGEST
from elves.formats.calendars.model import Absence

_BETWEEN_NAMES = re.compile(r"[,&/+():]|\s[-–—]\s|\b(?:and|until|till|through)\b", re.IGNORECASE)


class Names(NamedTuple):
    """What a title may call each member of a group, by id, and which of them is in question."""

    who: str = ""
    of_everyone: Mapping[str, Collection[str]] = {}

    def members_in(self, text: str) -> list[set[str]]:
        """For each name in a list such as "Ana & Ben", the members whom it fits."""
        names = filter(_words, _BETWEEN_NAMES.split(text))
        return [
            {who for who, theirs in self.of_everyone.items() if _fits(name, [_words(each) for each in theirs])}
            for name in names
        ]


NO_NAMES = Names()


def is_surely_theirs(
    absence: Absence, addresses: Collection[str], is_calendar_shared: bool, names: Names = NO_NAMES
) -> bool:
    is_by_owner = absence.organizer in addresses if absence.organizer else not is_calendar_shared
    named = _named_in(absence, names)
    if named is None:
        return is_by_owner and not absence.may_be_a_meeting
    if absence.may_be_a_meeting and absence.end - absence.start <= LONGEST:
        return False
    return any(names.who in each and (len(each) == 1 or is_by_owner) for each in named)


def may_be_theirs(absence: Absence, addresses: Collection[str], names: Names = NO_NAMES) -> bool:
    named = _named_in(absence, names)
    if named is not None:
        return any(names.who in each for each in named)
    if any(each in addresses for each in absence.attendees):
        return True
    return not absence.organizer or not addresses or absence.organizer in addresses


def _named_in(absence: Absence, names: Names) -> list[set[str]] | None:
    """The members whom each name in the title fits, or None if the title does not say who is away."""
    if absence.subject:
        return names.members_in(absence.subject)
    named = names.members_in(absence.remark)
    return named if named and named[0] else None  # "OOO: back on Monday, ask Chen" is not about Chen.


def _fits(text: str, names: list[list[str]]) -> bool:
    """Whether the text is someone's names or initials. If only a first name is known, any surname fits it."""
    given = _words(text)
    known = {word for name in names for word in name}
    full_names = [name for name in names if len(name) > 1]
    if len(given) == 1:
        return given[0] in known or any(given[0] == "".join(word[0] for word in name) for name in full_names)
    if not full_names:
        return given[0] in known and len(given) == 2 and text.istitle()
    initials = {word[0] for word in known}
    return not known.isdisjoint(given) and all(word in known | initials for word in given)


def _words(text: str) -> list[str]:
    """In lower case, and without accents."""
    letters = (each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return re.findall(r"[^\W\d_]+", "".join(letters))
