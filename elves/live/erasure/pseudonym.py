"""Puts a pseudonym in place of one person's id, names and addresses, in text, in log lines and in stored state."""

import re
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from elves.live.desired_bookings import occurrence_of
from elves.live.erasure.ordinary_words import reads_as_a_name
from team.agent import Address, friday_of, person

T = TypeVar("T")

_NEVER_A_PERSON = frozenset({
    "action", "answers", "by", "channel", "constraints", "decision", "ending", "event", "evidence", "importance",
    "kind", "location", "log_timezone", "messages", "next", "options", "policy", "settings", "state", "status",
    "strategy", "subject", "terms", "time", "timezone",
})  # fmt: skip
"""Text in these fields is Friday's own vocabulary. It must survive the erasure of someone whose id is `user`."""
_ADDRESS = r"\w[\w.+'-]{0,63}@\w+(?:[.-]\w+)*"
_INVITEE = re.compile("ATTENDEE|ORGANIZER", re.IGNORECASE)


class Pseudonym:
    def __init__(self, who: str, id: str, aliases: Iterable[str], others: Iterable[str]) -> None:
        """`aliases` are their names and addresses. `others` are everyone else's ids, names and addresses."""
        self.who = who
        self.id = id
        self.address = f"{id}@erased.invalid"
        self.private: set[str] = set()
        """The ids of the meetings and lunches that are theirs alone."""
        others = {_plain(each) for each in others}
        theirs = {_plain(each) for each in (who, *aliases)} - {""}
        self.shared = theirs & others
        self.marks = theirs - others
        """The words that stand for them and for nobody else."""
        self.addresses = {each for each in self.marks if "@" in each}
        self._exact = {who: id, friday_of(who): friday_of(id), person(who): person(id)}
        # The longest comes first, so that erasing Ben leaves "Ben Smith" and ben@elsewhere.org alone.
        words = sorted(filter(_is_a_word, self.marks | others), key=len, reverse=True)
        phrases = (r"\s+".join(map(re.escape, each.split())) for each in words if "@" not in each)
        self._pattern = re.compile(rf"(?<!\w)(?:{'|'.join([_ADDRESS, *phrases])})(?!\w)", re.IGNORECASE)

    def is_in(self, text: str) -> bool:
        return any(map(self._is_them, self._pattern.finditer(text)))

    def in_text(self, text: str) -> str:
        if text.startswith("BEGIN:VCALENDAR"):
            return self.in_calendar(text)
        return self._exact.get(text) or self._pattern.sub(self._replacement, text)

    def in_address(self, address: Address) -> Address:
        return self._exact.get(address, address)

    def owns(self, line: Mapping[str, Any]) -> bool:
        """Whether a log line is theirs alone."""
        if "agent" in line:
            return bool(line["agent"] == self.who)
        return occurrence_of(line.get("subject", "")) in self.private

    def in_line(self, line: Mapping[str, Any]) -> dict[str, Any]:
        """Only a field's own dictionary, such as `bids`, has people as its keys. Deeper ones are records."""

        def in_field(value: Any, is_by_person: bool) -> Any:
            if isinstance(value, dict) and is_by_person:
                return {self.in_address(key): in_field(each, False) for key, each in value.items()}
            if isinstance(value, dict):
                return self.in_line(value)
            if isinstance(value, list | tuple):
                return [in_field(each, False) for each in value]
            return self.in_text(value) if isinstance(value, str) else value

        changed = {key: value if key in _NEVER_A_PERSON else in_field(value, True) for key, value in line.items()}
        if "timezones" in line:  # Erasing Sofia must leave Europe/Sofia, in which others may live.
            changed["timezones"] = {who: zone for who, zone in line["timezones"].items() if who != self.who}
        return changed

    def in_state(self, value: T) -> T:
        """A copy of a stored value. Entries under their e-mail address or their private meetings are left out."""
        result: T = self._in_value(value, frozenset())
        return result

    def _in_value(self, value: Any, allowed: Collection[object]) -> Any:
        """`allowed` is from `_literals_in` the type of the field that holds the value."""
        match value:
            case str():
                return value if value in allowed else self.in_text(value)
            case dict() if _is_a_line(value) or Any in allowed:
                return self.in_line(value)
            case dict():
                kept = ((key, each) for key, each in value.items() if not self._is_their_key(key))
                entries = copy(value)  # It may be of a subclass.
                entries.clear()
                for key, each in kept:
                    entries[self._in_value(key, allowed)] = self._in_value(each, allowed)
                return entries
            case list() | tuple() | set() | frozenset():
                items = [self._in_value(each, allowed) for each in value if not (_is_a_line(each) and self.owns(each))]
                return getattr(value, "_make", type(value))(items)
            case _ if isinstance(value, BaseModel) or is_dataclass(value):
                return self._in_record(value)
        return value

    def _in_record(self, record: Any) -> Any:
        changed = copy(record)
        kind: Any = type(record)
        for name, allowed in _fields_of(kind).items():
            value = getattr(record, name)
            if not (name in _NEVER_A_PERSON - {"by"} and isinstance(value, str | tuple)):
                object.__setattr__(changed, name, self._in_value(value, allowed))
        return changed

    def _is_their_key(self, key: object) -> bool:
        if not isinstance(key, str) or key == self.who:
            return False
        return occurrence_of(key) in self.private or _plain(key) in self.addresses

    def in_calendar(self, calendar: str) -> str:
        """Only invitees and titles change. A changed UID would make it another event."""

        def in_property(line: str) -> str:
            invitee = _INVITEE.match(line)
            if invitee and _plain(line.rpartition(":")[2]) in self.marks:
                return f"{invitee[0]}:mailto:{self.address}"
            is_text = invitee or line.upper().startswith(("SUMMARY", "DESCRIPTION"))
            return self._pattern.sub(self._replacement, line) if is_text else line

        return "\r\n".join(map(in_property, re.split(r"\r?\n", re.sub(r"\r?\n[ \t]", "", calendar))))

    def _is_them(self, found: re.Match[str]) -> bool:
        return _plain(found[0]) in self.marks and reads_as_a_name(found)

    def _replacement(self, found: re.Match[str]) -> str:
        if not self._is_them(found):
            return found[0]
        return self.address if "@" in found[0] else self.id


def _plain(name: str) -> str:
    """`lower` and not `fold`, since a regular expression does not take ß for ss."""
    return " ".join(name.lower().split())


def _is_a_word(mark: str) -> bool:
    """An id such as `a` or `10` is replaced only where it is a field's whole value."""
    return any(each.isalpha() for each in mark) and len(mark.encode()) > 1


def _is_a_line(value: object) -> bool:
    return isinstance(value, dict) and "event" in value and "time" in value


@cache
def _fields_of(kind: Any) -> dict[str, frozenset[object]]:
    if issubclass(kind, BaseModel):
        return {name: _literals_in(each.annotation) for name, each in kind.model_fields.items()}
    hints = get_type_hints(kind)
    return {each.name: _literals_in(hints[each.name]) for each in fields(kind)}


def _literals_in(hint: Any) -> frozenset[object]:
    """The fixed words that a type allows, such as `user` and `agent`. `Any` is among them if the type has it."""
    if hint is Any:
        return frozenset([Any])
    if get_origin(hint) is Literal:
        return frozenset(get_args(hint))
    return frozenset().union(*map(_literals_in, get_args(hint)))
