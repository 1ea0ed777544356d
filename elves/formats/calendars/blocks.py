"""An iCalendar file, cut into its events and zones. Only the lines that Friday reads are kept."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from elves.formats.calendars import calls
from elves.formats.document import encoding_of

MOST_BYTES = 32 * 2**20
MOST_EVENTS = 100_000
MOST_LINE = 100_000

TIMES = "DTSTART", "DTEND", "RECURRENCE-ID", "EXDATE", "RDATE"
NEXTCLOUD_ABSENCE = "X-NEXTCLOUD-OUT-OF-OFFICE"
_KEPT_PROPERTIES = {
    "VCALENDAR": {"METHOD", "X-WR-TIMEZONE"},
    "VEVENT": {*TIMES, "DURATION", "RRULE", "UID", "SEQUENCE", "SUMMARY", "STATUS", "TRANSP", "ORGANIZER", "ATTENDEE"}
    | {"EXRULE", "DTSTAMP", "LAST-MODIFIED", "X-MICROSOFT-CDO-ALLDAYEVENT", "X-MICROSOFT-CDO-BUSYSTATUS"}
    | {NEXTCLOUD_ABSENCE, calls.HAS_ROOM},
    "VTIMEZONE": {"TZID", "DTSTART", "TZOFFSETFROM", "TZOFFSETTO", "RRULE", "RDATE"},
}
_NOT_IN_AN_ALARM = {*TIMES, "RRULE", "ORGANIZER", "STATUS", "TRANSP", "SEQUENCE"}
_BOUNDARY = re.compile(r"(BEGIN|END)\s*:\s*(VCALENDAR|VEVENT|VTIMEZONE)", re.IGNORECASE)
_NAME = re.compile(r"[A-Za-z0-9-]*")
_VALUE = re.compile(r'(?:[^":]|"[^"]*")*+:(.*)', re.DOTALL)


class UnreadableError(ValueError):
    """A whole calendar cannot be read. The message does not name the calendar, since its address may be a secret."""


TOO_LARGE = f"it is larger than the limit of {MOST_BYTES // 2**20} MB"


@dataclass
class Block:
    kind: str
    line_number: int
    """Where the block begins in the file."""
    lines: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of a property's name and its whole line, unfolded."""
    call_rank: int | None = None

    def value(self, name: str) -> str:
        found = next((_VALUE.match(line) for each, line in self.lines if each == name), None)
        return re.sub(r"\\([,;\\])", r"\1", found[1].strip()) if found else ""

    def note_call(self, name: str, line: str) -> None:
        """If this line has a better link to a call than any so far, store it as the event's only CONFERENCE."""
        value = _VALUE.match(line)
        link = calls.call_in(name, value[1]) if value else None
        if link is None:
            return
        rank = calls.SOURCES.index(name) if link else len(calls.SOURCES)
        if self.call_rank is None or rank < self.call_rank:
            self.call_rank = rank
            self.lines = [each for each in self.lines if each[0] != calls.PROPERTY]
            self.lines.append((calls.PROPERTY, f"{calls.PROPERTY}:{link or 'tel:'}"))

    def note_place(self, line: str) -> None:
        """Keep only whether a LOCATION names a room."""
        value = _VALUE.match(line)
        if value and calls.names_a_room(value[1]) and not self.has(calls.HAS_ROOM):
            self.lines.append((calls.HAS_ROOM, f"{calls.HAS_ROOM}:TRUE"))

    def count(self, name: str) -> int:
        return sum(each == name for each, _ in self.lines)

    def has(self, *names: str) -> bool:
        return any(name in names for name, _ in self.lines)

    def __str__(self) -> str:
        return "\r\n".join([f"BEGIN:{self.kind}", *(line for _, line in self.lines), f"END:{self.kind}", ""])


@dataclass
class Blocks:
    heading: Block = field(default_factory=lambda: Block("VCALENDAR", 1))
    zones: list[Block] = field(default_factory=list)
    events: list[Block] = field(default_factory=list)
    is_whole: bool = False
    """False if the file stops before END:VCALENDAR."""

    def __str__(self) -> str:
        """An equivalent calendar that keeps links to calls, but has no descriptions, places or coordinates."""
        heading = "".join(f"{line}\r\n" for _, line in self.heading.lines)
        blocks = "".join(map(str, (*self.zones, *self.events)))
        return f"BEGIN:VCALENDAR\r\nVERSION:2.0\r\n{heading}{blocks}END:VCALENDAR\r\n"


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES + 1)
    except OSError as error:
        raise UnreadableError(f"it cannot be read: {error.strerror}") from None


def cut(data: bytes) -> Blocks:
    if len(data) > MOST_BYTES:
        raise UnreadableError(TOO_LARGE)
    cutter = _Cutter()
    for number, line in _unfolded(data):
        cutter.take(number, line)
    if cutter.block and cutter.block.kind == "VEVENT":
        cutter.found.events.pop()  # The file ends in the middle of it.
    return cutter.found


@dataclass
class _Cutter:
    """Sorts lines into blocks. Stray text beside a BEGIN or an END loses no event, and nor does a missing one."""

    found: Blocks = field(default_factory=Blocks)
    block: Block | None = None
    skipped: str = ""
    """The kind of the component that is being skipped, if any."""
    strays: Block | None = None
    """An event's properties that stand outside any component. If they have a start, their BEGIN was lost."""

    def take(self, number: int, line: str) -> None:
        name = line[: _NAME.match(line).end()].upper()  # type: ignore[union-attr]  # It matches anything.
        if boundaries := _boundaries_in(line):
            for edge, kind in boundaries:
                self._cross(number, edge.upper(), kind.upper())
        elif name in ("BEGIN", "END"):
            self._nest(name, line)
        elif not self.skipped or (self.skipped == "VALARM" and name in _NOT_IN_AN_ALARM):
            self.skipped = ""
            self._keep(number, name, line)

    def _cross(self, number: int, edge: str, kind: str) -> None:
        if self.strays and self.strays.has("DTSTART"):
            lines = self.strays.lines
            uids = [each for each in lines if each[0] == "UID"]  # The calendar's own may come before the event's.
            self.strays.lines = uids[-1:] + [each for each in lines if each[0] != "UID"]
            self._add_event(self.strays)
        self.block = self.strays = None
        self.skipped = ""
        if kind == "VCALENDAR":
            self.found.is_whole = edge == "END"
        elif edge == "BEGIN":
            self.block = Block(kind, number)
            (self._add_event if kind == "VEVENT" else self.found.zones.append)(self.block)

    def _add_event(self, event: Block) -> None:
        self.found.events.append(event)
        if len(self.found.events) > MOST_EVENTS:
            raise UnreadableError(f"it has more than the limit of {MOST_EVENTS:,} events")

    def _nest(self, edge: str, line: str) -> None:
        """Skip any other component. An alarm, for one, has a summary and attendees of its own."""
        kind = line.partition(":")[2].strip().upper()
        if self.skipped:
            if edge == "END" and kind == self.skipped:
                self.skipped = ""
        elif self.block and self.block.kind == "VTIMEZONE" and kind in ("STANDARD", "DAYLIGHT"):
            self.block.lines.append((edge, line))
        elif edge == "BEGIN":
            self.skipped = kind if re.fullmatch(r"(V|X-)[\w-]+|STANDARD|DAYLIGHT|PARTICIPANT", kind) else ""
        elif kind in ("VTODO", "VJOURNAL", "VFREEBUSY", "STANDARD", "DAYLIGHT"):
            self.strays = None  # They were not an event's.

    def _keep(self, number: int, name: str, line: str) -> None:
        block = self.block
        if not block and name in _KEPT_PROPERTIES["VCALENDAR"]:
            block = self.found.heading
        elif not block and name in _KEPT_PROPERTIES["VEVENT"] | {*calls.SOURCES}:
            block = self.strays = self.strays or Block("VEVENT", number)
        if block and block.kind == "VEVENT" and name in calls.SOURCES:
            block.note_call(name, line)
            if name == "LOCATION":
                block.note_place(line)
        elif block and name in _KEPT_PROPERTIES[block.kind]:
            block.lines.append((name, line))


def _boundaries_in(line: str) -> list[tuple[str, str]]:
    """Each BEGIN or END of a calendar, an event or a zone. A property's value may quote one, which does not count."""
    is_a_boundary = line.partition(":")[0].rstrip()[-5:].upper().endswith(("BEGIN", "END"))
    return _BOUNDARY.findall(line) if is_a_boundary else []


def _unfolded(data: bytes) -> Iterator[tuple[int, str]]:
    """Lines are joined before they are decoded, since some writers fold in the middle of a character."""
    if (encoding := encoding_of(data)) != "utf-8-sig":
        data = data.decode(encoding, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if not re.match(rb"\s*BEGIN\s*:\s*VCALENDAR", data, re.IGNORECASE):
        raise UnreadableError(_why_not_a_calendar(data))
    first = 0
    parts = [b""]
    for number, line in enumerate([*data.splitlines(), b"."], start=1):
        if line[:1] in (b" ", b"\t"):
            parts.append(line[1:])
        elif line:
            yield first, _decoded(b"".join(parts)[:MOST_LINE])
            first = number
            parts = [line]


def _decoded(line: bytes) -> str:
    with suppress(UnicodeDecodeError):
        return line.decode().strip()
    return line.decode("cp1252", "replace").strip()  # As old versions of Outlook write.


def _why_not_a_calendar(data: bytes) -> str:
    if data.lstrip().startswith(b"<"):
        return "it is a web page, perhaps for logging in, and not a calendar; use the calendar's secret iCal address"
    if data.startswith(b"PK"):
        return "it is a zip archive; use the .ics file that is in it"
    return "it does not begin with BEGIN:VCALENDAR" if data.strip() else "it is empty"
