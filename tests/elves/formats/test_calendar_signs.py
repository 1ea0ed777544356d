"""What else a calendar says of a meeting and its people: calls, absences and unsure answers. And moving one of them."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import icalendar
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.calendars.absences import is_surely_theirs
from elves.formats.calendars import entries
from elves.formats.calendars.blocks import cut
from elves.formats.calendars.editing import moved
from elves.formats.calendars.itip import update_from
from elves.formats.calendars.merging import Owner, merge_copies
from tests.ical import calendar, event

START = datetime(2026, 3, 16, 9, tzinfo=UTC)
PARIS = ZoneInfo("Europe/Paris")
ZOOM = "https://us02web.zoom.us/j/123?pwd=a.1"


def read(text):
    return entries.read(cut(text.encode()), START - timedelta(days=1), START + timedelta(days=30), PARIS)


@pytest.mark.parametrize(
    ("line", "call"),
    [
        (f"DESCRIPTION:Agenda: https://docs.example/x\\nJoin ({ZOOM}).\\nBye", ZOOM),
        ('DESCRIPTION:<a href="https://meet.google.com/abc-defg-hij">Join</a>', "https://meet.google.com/abc-defg-hij"),
        (
            "DESCRIPTION:Join<https://teams.microsoft.com/l/meetup-join/19%3a/0?c=1>",
            "https://teams.microsoft.com/l/meetup-join/19%3a/0?c=1",
        ),
        (
            "DESCRIPTION:https://eur01.safelinks.protection.outlook.com/?url=https%3A%2F%2Fzoom.us%2Fj%2F1&data=x",
            "https://zoom.us/j/1",
        ),
        ("LOCATION:Room 4\\, or https://meet.jit.si/Team", "https://meet.jit.si/Team"),
        ('CONFERENCE;VALUE=URI;LABEL="Call: us":https://calls.example/1', "https://calls.example/1"),
        ("CONFERENCE;VALUE=URI:tel:+1-555-0100", ""),
        ("CONFERENCE:javascript:alert(1)", ""),
        ("LOCATION:https://lab.webex.com/meet/ana", "https://lab.webex.com/meet/ana"),
        ("DESCRIPTION:Join https://lab.my.webex.com/lab/j.php?MTID=m1", "https://lab.my.webex.com/lab/j.php?MTID=m1"),
        ("DESCRIPTION:Help: https://help.webex.com/ or https://lab.webex.com/lab/globalcallin.php?MTID=m1", None),
        ("LOCATION:https://zoom.us.evil.example/j/1", None),
        ("DESCRIPTION:Get Zoom at https://zoom.us/download", None),
    ],
)
def test_a_call_is_known_by_its_link_and_only_that_is_kept(line, call):
    kept = str(cut(calendar(event(START, line)).encode()))
    assert read(kept).entries[0].call == call
    assert not any(word in kept for word in ("Agenda", "Room", "DESCRIPTION", "555"))


def merged(meeting, *bens):
    contents = {"ana": read(calendar(meeting)), "ben": read(calendar(meeting, *bens))}
    owners = {}
    for who, theirs in contents.items():
        addresses = (f"{who}@example.org",)
        absences = [each for each in theirs.absences if is_surely_theirs(each, addresses, is_calendar_shared=False)]
        owners[who] = Owner(addresses, theirs.entries, absences=absences)
    return next(each for each in merge_copies(owners) if each.title == "Group meeting")


@pytest.mark.parametrize(
    ("title", "more", "is_out"),
    [
        ("Vacation", [], True),
        ("OOO - back Monday", ["TRANSP:TRANSPARENT"], True),
        ("🌴 Out of office", [], True),
        ("Dentist", ["X-MICROSOFT-CDO-BUSYSTATUS:OOF"], True),
        ("Hiking", ["X-NEXTCLOUD-OUT-OF-OFFICE:12"], True),
        ("Vacation", ["STATUS:CANCELLED"], False),
        ("Holidays", ["ATTENDEE:mailto:ben@example.org"], False),
        ("Vacation planning", [], False),
        ("Chen OOO", [], False),
    ],
)
def test_a_long_absence_that_began_weeks_ago_excuses_its_person(title, more, is_out):
    lines = "UID:away", f"SUMMARY:{title}", "DTSTART;VALUE=DATE:20260220", "DTEND;VALUE=DATE:20260317", *more
    found = merged(event(START, people=["ana", "ben"]), "\r\n".join(["BEGIN:VEVENT", *lines, "END:VEVENT"]))
    assert (found.members, found.excused) == ((("ana",), ("ben",)) if is_out else (("ana", "ben"), ()))


@pytest.mark.parametrize(("answer", "is_needed"), [("ACCEPTED", True), ("TENTATIVE", False), ("NEEDS-ACTION", False)])
def test_only_a_yes_makes_someone_needed(answer, is_needed):
    found = merged(
        event(START, people=["ana;PARTSTAT=NEEDS-ACTION", f"ben;PARTSTAT={answer}"]).replace(
            "ORGANIZER:mailto:ana;PARTSTAT=NEEDS-ACTION", "ORGANIZER:mailto:ana"
        )
    )
    assert found.members == ("ana", "ben")
    assert found.essential == (("ana", "ben") if is_needed else ("ana",))


@given(
    clock=st.sampled_from(
        [
            ":20260316T090000Z",
            ";TZID=Europe/Paris:20260316T100000",
            ":20260316T100000",
            ";TZID=Romance Standard Time:20260316T100000",
        ]
    ),
    repeats=st.booleans(),
    has_an_end=st.booleans(),
    number=st.integers(0, 3),
    delays=st.lists(st.integers(1, 12), min_size=1, max_size=3),
)
def test_a_move_changes_one_occurrence_and_can_be_taken_back(clock, repeats, has_an_end, number, delays):
    text = calendar(event(clock, "LOCATION:Room 4", *["RRULE:FREQ=WEEKLY"] if repeats else [], people=["ana", "ben"]))
    if has_an_end:
        text = text.replace("DURATION:PT60M", f"DTEND{clock.replace('T10', 'T11').replace('T09', 'T10')}")
    before = read(text).entries
    entry = before[number if repeats else 0]
    start = entry.start
    for later in [*(timedelta(minutes=5 * each) for each in delays), timedelta(0)]:
        text = moved(text, entry, entry.start + later, [start], PARIS).resource or text
        start = entry.start + later
        shifts = {each.key: later if each is entry else timedelta(0) for each in before}
        expected = [(each.key, each.start + shifts[each.key], each.end + shifts[each.key]) for each in before]
        assert [(each.key, each.start, each.end) for each in read(text).entries] == expected
    assert {each["LOCATION"] for each in icalendar.Calendar.from_ical(text).events} == {"Room 4"}


def test_with_no_access_to_the_event_an_update_is_made_from_what_was_kept():
    entry = read(calendar(event(START, "RRULE:FREQ=DAILY", f"URL:{ZOOM}", people=["ana", "pat"]))).entries[1]
    [update] = read(update_from(entry, entry.start + timedelta(minutes=5))).entries
    assert (update.key, update.call, update.sequence, update.attendees) == (entry.key, ZOOM, 0, entry.attendees)
    assert update.start == entry.start + timedelta(minutes=5)
