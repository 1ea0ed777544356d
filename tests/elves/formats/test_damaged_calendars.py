"""Stray text, or a lost BEGIN or END, never drops an event in silence."""

from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.formats.calendars import entries
from elves.formats.calendars.blocks import cut
from tests.ical import calendar, event

START = datetime(2027, 1, 11, 10, tzinfo=UTC)
ZONE = (
    *("BEGIN:VTIMEZONE", "TZID:Europe/Paris", "BEGIN:STANDARD", "DTSTART:19701025T030000"),
    *("TZOFFSETFROM:+0200", "TZOFFSETTO:+0100", "END:STANDARD", "END:VTIMEZONE"),
)
TASK = "BEGIN:VTODO", "UID:task", "SUMMARY:Not an event", "DTSTART:20270111T100000Z", "END:VTODO"
ALARM = "BEGIN:VALARM", "SUMMARY:Soon", "END:VALARM", "STATUS:CONFIRMED"
LINES = calendar(
    "UID:the-calendars-own",
    event(START, uid="1", title="One", people=["ana", "ben"]),
    *ZONE,
    event(START + timedelta(days=1), *ALARM, uid="2", title="Two", people=["ana", "ben"]),
    *TASK,
    event(START + timedelta(days=2), "DESCRIPTION:Type BEGIN:VEVENT", uid="3", title="Three", people=["ana", "ben"]),
).splitlines()
BOUNDARIES = [place for place, line in enumerate(LINES) if place and line.startswith(("BEGIN:", "END:"))]
OF_EVENTS = [place for place in BOUNDARIES if LINES[place].endswith(("VEVENT", "VCALENDAR"))]


def read(lines):
    blocks = cut("\r\n".join(lines).encode())
    assert blocks.is_whole
    return entries.read(blocks, START, START + timedelta(days=7), UTC)


def test_the_calendar_is_sound_before_it_is_damaged():
    assert [(each.uid, each.title) for each in read(LINES).entries] == [("1", "One"), ("2", "Two"), ("3", "Three")]


@given(
    places=st.sets(st.sampled_from(OF_EVENTS), min_size=1),
    stray=st.sampled_from(["None", "\ufeff", "\x00", "<br />", "null ", "1f4\r\n", "Warning: it is late\r\n", "é"]),
    is_before=st.booleans(),
)
def test_stray_text_beside_a_boundary_changes_nothing(places, stray, is_before):
    damaged = [stray + line if is_before else line + stray for line in LINES]
    assert read([damaged[place] if place in places else line for place, line in enumerate(LINES)]) == read(LINES)


@pytest.mark.parametrize("before", [" ", "\t", "Warning: it is late", "BEGIN:\r\n", "BEGIN:VTODO\r\n"])
def test_an_event_begins_whatever_comes_before_it(before):
    assert read([before + line if line == "BEGIN:VEVENT" else line for line in LINES]) == read(LINES)


@pytest.mark.parametrize("lost", [place for place in BOUNDARIES[:-1] if LINES[place] != "BEGIN:VALARM"])
def test_one_lost_boundary_changes_nothing(lost):
    assert read(LINES[:lost] + LINES[lost + 1 :]) == read(LINES)


def test_two_events_that_have_run_together_are_reported_even_if_the_first_is_long_past():
    text = calendar(event(START - timedelta(days=99), title="Old"), event(START, uid="2", title="New"))
    [fault] = read(text.replace("END:VEVENT\r\nBEGIN:VEVENT\r\n", "").splitlines()).faults
    assert "it may be two events" in fault.cause
