"""What a calendar says of a meeting's room, and of its members' other busy time."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from elves.formats.calendars.blocks import cut
from elves.formats.calendars.entries import read
from elves.formats.calendars.merging import Owner, merge_copies

DAY = datetime(2026, 3, 5, tzinfo=UTC)
INVITED = "ORGANIZER:mailto:ana@example.org", "ATTENDEE:mailto:ben@example.org"


def event(uid, start, end, *lines):
    times = f"DTSTART:20260305T{start}00Z", f"DTEND:20260305T{end}00Z"
    return "\r\n".join(["BEGIN:VEVENT", f"UID:{uid}", f"SUMMARY:{uid}", *times, *lines, "END:VEVENT", ""])


def calendar(*events):
    return f"BEGIN:VCALENDAR\r\n{''.join(events)}END:VCALENDAR\r\n"


def owner(who, text):
    contents = read(cut(text.encode()), DAY, DAY + timedelta(days=1), ZoneInfo("UTC"))
    return Owner((f"{who}@example.org",), contents.entries, absences=contents.absences)


@pytest.mark.parametrize(
    ("line", "is_hybrid"),
    [
        ("LOCATION:Room 4.12", True),
        ("LOCATION:B12", True),
        ("LOCATION:412", True),
        (r"LOCATION:Microsoft Teams Meeting\; Seminar room", True),
        ("LOCATION:Seminar room and Zoom", True),
        ("LOCATION:Meeting room 2 (https://meet.jit.si/lab)", True),
        (r"LOCATION:https://zoom.us/j/123?pwd=x\, Library", True),
        ("ATTENDEE;CUTYPE=ROOM:mailto:library@example.org", True),
        ("ATTENDEE;CUTYPE=RESOURCE:mailto:c_1@resource.calendar.google.com", True),
        ("ATTENDEE;CUTYPE=ROOM;PARTSTAT=DECLINED:mailto:library@example.org", False),
        ("LOCATION:", False),
        ("LOCATION:Microsoft Teams Meeting", False),
        ("LOCATION:Microsoft Teams-Besprechung", False),
        ("LOCATION:Online (see below)", False),
        ("LOCATION:https://meet.jit.si/lab", False),
        ("LOCATION:meet.google.com/abc-defg-hij", False),
        (r"LOCATION:Zoom: https://zoom.us/j/123\, Passcode 99\, +1 555 010 0199", False),
    ],
)
def test_a_call_may_also_have_a_room_which_fridays_copy_remembers_but_does_not_name(line, is_hybrid):
    original = calendar(event("Lab", "1000", "1100", *INVITED, "URL:https://meet.jit.si/lab", line))
    copy = str(cut(original.encode()))
    assert "LOCATION" not in copy
    for text in (original, copy):
        [meeting] = merge_copies({"ana": owner("ana", text)})
        assert meeting.is_hybrid == is_hybrid


@pytest.mark.parametrize(
    ("lines", "is_busy"),
    [
        ((), True),
        (("STATUS:TENTATIVE",), True),
        (("X-MICROSOFT-CDO-BUSYSTATUS:OOF",), True),
        (("TRANSP:TRANSPARENT",), False),
        (("STATUS:CANCELLED",), False),
        (("ORGANIZER:mailto:dean@example.org", "ATTENDEE;PARTSTAT=DECLINED:mailto:ben@example.org"), False),
    ],
)
def test_a_members_own_block_is_busy_time_unless_it_is_free_cancelled_or_declined(lines, is_busy):
    lab = event("Lab", "1000", "1100", *INVITED)
    owners = {
        "ana": owner("ana", calendar(lab)),
        "ben": owner("ben", calendar(lab, event("Teaching", "1110", "1200", *lines))),
        "chen": owner("chen", calendar(event("Not in the meeting", "1105", "1200"))),
    }
    [meeting] = merge_copies(owners)
    assert [f"{each:%H:%M}" for each in meeting.busy] == ["11:10"] * is_busy
    assert "Teaching" not in repr(meeting)
