"""An edit changes only the lines that it must, and its message holds only what an attendee should see."""

import re
from datetime import UTC, datetime, timedelta

import icalendar
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.formats.calendars import entries
from elves.formats.calendars.blocks import cut
from elves.formats.calendars.editing import UnchangeableError, moved
from elves.notify.mail import Letter
from tests.ical import calendar, event

START = datetime(2026, 3, 16, 9, tzinfo=UTC)
TEN = timedelta(minutes=10)
ALARM = "BEGIN:VALARM\r\nACTION:AUDIO\r\nTRIGGER:-PT5M\r\nDURATION:PT1M\r\nREPEAT:2\r\nEND:VALARM"
DELICATE = (
    "RESOURCES:Projector,Easel",
    "REQUEST-STATUS:2.0;Success",
    'X-APPLE-STRUCTURED-LOCATION;VALUE=URI;X-ADDRESS="1 Rue\\nParis";X-TITLE=Lab:geo:48.85,2.29',
    "CATEGORIES:a\\,b,c",
    "GEO:48.850000;2.290000",
    "x-lower;b=2;a=1:one;two\\Nthree\u2028four",
    "DESCRIPTION:Folded\r\n\t early\r\n DTSTART:20200101T000000Z",
    "COMMENT:" + "é" * 90,
    'ATTENDEE;CN="Doe; Pat: ^\'P^\'";SCHEDULE-STATUS="1.1,1.2";RSVP=true:mailto:pat@example.org',
    "STATUS:TENTATIVE",
    ALARM,
)


def read(text):
    return entries.read(cut(text.encode()), START - timedelta(days=1), START + timedelta(days=20), UTC).entries


def without(text, *names):
    return re.sub(rf"(?m)^({'|'.join(names)})[;:].*\n", "", text)


@given(
    lines=st.lists(st.sampled_from(DELICATE), unique=True),
    ending=st.sampled_from(["\r\n", "\n"]),
    repeats=st.booleans(),
    is_cancelled=st.booleans(),
)
def test_an_edit_and_its_undo_leave_every_other_byte(lines, ending, repeats, is_cancelled):
    rule = ["RRULE:FREQ=WEEKLY"] * repeats
    original = event(";TZID=Europe/Paris:20260316T100000", *lines, *rule, people=["ana", "ben"]) + "\r\n"
    text = calendar("X-WR-CALNAME:Work,home", original.strip()).replace("\r\n", ending)
    original = original.replace("\r\n", ending)
    entry = read(text)[0]
    start = START if is_cancelled else START + TEN

    edited = moved(text, entry, start, [START], UTC, is_cancelled or None).resource
    assert (read(edited)[0].start, read(edited)[0].cancelled) == (start, is_cancelled)
    undone = moved(edited, entry, START, [start], UTC, False, [read(edited)[0].sequence]).resource

    if repeats:
        text = text.replace(original, original + without(original, "RRULE"))
        assert original in edited
    revision = "SEQUENCE", "DTSTAMP", "RECURRENCE-ID"
    changed = "STATUS" if is_cancelled else "DTSTART"
    assert without(edited, changed, *revision) == without(text, changed, *revision)
    assert without(undone, *revision) == text


def test_a_message_has_nothing_that_is_for_the_server_or_the_organizer_alone():
    text = calendar(
        event(START, *DELICATE, "X-MOZ-LASTACK:20260101T000000Z", people=["ana", "ben;SCHEDULE-AGENT=NONE"])
    )
    update = moved(text, read(text)[0], START + TEN, [START], UTC).update.replace("\r\n ", "")
    assert not any(word in update for word in ("SCHEDULE-", "ALARM", "LASTACK", "REQUEST-STATUS"))
    assert "RESOURCES:Projector,Easel\r\n" in update
    assert "ATTENDEE;CN=\"Doe; Pat: ^'P^'\";RSVP=true:mailto:pat@example.org\r\n" in update


@pytest.mark.parametrize(("is_cancelled", "method"), [(None, "REQUEST"), (True, "CANCEL")])
def test_an_e_mail_names_the_method_of_its_update(is_cancelled, method):
    text = calendar(event(START, "SEQUENCE:3", people=["ana", "pat"]))
    update = moved(text, read(text)[0], START + TEN, [START], UTC, is_cancelled).update
    letter = Letter("1", "friday@example.org", "Ana", None, "pat@example.org", "Budget", "News.", update)
    [part] = (each for each in letter.as_message().walk() if each.get_content_type() == "text/calendar")
    sent = icalendar.Calendar.from_ical(part.get_content())
    assert (part.get_param("method"), sent["METHOD"], sent.events[0]["SEQUENCE"]) == (method, method, 4)


def test_a_resource_with_a_lost_end_is_left_alone():
    text = calendar(event(START)).replace("END:VEVENT\r\n", "")
    with pytest.raises(UnchangeableError, match="cannot change safely"):
        moved(text, read(text)[0], START + TEN, [START], UTC)
