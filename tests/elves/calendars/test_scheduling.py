"""Cyrus resets everyone's answer when an event moves. Ana organizes, Ben has accepted, and Pat has declined."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from pydantic import TypeAdapter

from elves.calendars.write_back import write
from elves.formats.calendars.merging import Owner
from elves.group.schema import WriteBackSection
from elves.live.agents.own_writes import OwnWrite, OwnWrites
from tests.calendar_servers import cyrus
from tests.elves.calendars.budget import entries
from tests.ical import calendar, event

START = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=1)
TEN = timedelta(minutes=10)
STORED = TypeAdapter(dict[str, OwnWrite])
AS_ANSWERED = ("ana", "ben"), ("ana", "ben")
AS_RESET = ("ana", "ben", "pat"), ("ana",)


class Meeting:
    """Friday reads Ana's calendar and Ben's. Pat is a member with no calendar."""

    def __init__(self, server, *rule):
        self.server = server
        self.own_writes = OwnWrites({})
        server.put(calendar(event(START, *rule, people=["ana", "ben", "pat;PARTSTAT=DECLINED"])))
        self.ben_answers("ACCEPTED")

    def ben_answers(self, answer):
        listing = self.server.bens.request("PROPFIND", headers={"Depth": "1"}).text
        [name] = re.findall(r"([^/>]+\.ics)<", listing)
        copy = self.server.bens.request("GET", name).text.replace("\r\n ", "")
        copy = re.sub("ATTENDEE.*:mailto:ben@", f"ATTENDEE;PARTSTAT={answer}:mailto:ben@", copy)
        self.server.bens.request("PUT", name, content=copy, headers={"Content-Type": "text/calendar"})

    def refresh(self):
        """Returns who attends, and who is needed."""
        texts = {"ana": self.server.get(), "ben": self.server.bens.request("GET").text, "pat": None}
        owners = {who: Owner((f"{who}@example.org",), text and entries(text, START)) for who, text in texts.items()}
        self.merged = next(iter(self.own_writes.merge(owners, START)), None)
        return self.merged and (self.merged.members, self.merged.essential)

    def friday_writes(self, start, is_cancelled=None, crashes=False):
        entry = self.merged.entry
        cancelled_in = self.own_writes.cancelled_in(entry)
        self.own_writes.expect(entry, start, is_cancelled)
        target = WriteBackSection(**self.server.login()).address
        written = write(target, entry, start, [START, START + TEN], UTC, is_cancelled, cancelled_in)
        assert written.failure == ""
        if crashes:
            self.own_writes = OwnWrites(STORED.validate_json(STORED.dump_json(self.own_writes.writes)))
        else:
            self.own_writes.confirm(entry, written.entry, is_cancelled)

    def ana_moves_it(self, to):
        before, _, after = self.server.get().rpartition("DTSTART:")
        self.server.put(before + re.sub(r"^\w+", f"DTSTART:{to:%Y%m%dT%H%M%SZ}", after))


@pytest.fixture
def meeting(request, starts_processes):
    with cyrus() as server:
        meeting = Meeting(server, *getattr(request, "param", ["RRULE:FREQ=WEEKLY"]))
        assert meeting.refresh() == AS_ANSWERED
        yield meeting


def test_answers_hold_through_fridays_delay_a_crash_and_the_undo(meeting):
    meeting.friday_writes(START + TEN, crashes=True)
    assert meeting.server.get().replace("\r\n ", "").count("NEEDS-ACTION") == 2
    assert meeting.refresh() == AS_ANSWERED
    meeting.friday_writes(START)
    assert meeting.refresh() == AS_ANSWERED


@pytest.mark.parametrize("is_read_before_the_undo", [True, False])
def test_a_new_answer_replaces_the_old_one(meeting, is_read_before_the_undo):
    meeting.friday_writes(START + TEN)
    meeting.refresh()
    meeting.ben_answers("TENTATIVE")
    if is_read_before_the_undo:
        assert meeting.refresh() == (("ana", "ben"), ("ana",))
    meeting.friday_writes(START)
    assert meeting.refresh() == (("ana", "ben"), ("ana",))


@pytest.mark.parametrize("to", [START, START + 6 * TEN])
def test_when_the_organizer_moves_it_everyone_is_asked_again(meeting, to):
    meeting.friday_writes(START + TEN)
    meeting.refresh()
    meeting.ana_moves_it(to)
    assert meeting.refresh() == AS_RESET
    meeting.ana_moves_it(START + TEN)
    assert meeting.refresh() == AS_RESET


@pytest.mark.parametrize("meeting", [[]], ids=["not repeating"], indirect=True)
def test_fridays_cancellation_leaves_a_meeting_to_reinstate_and_the_organizers_does_not(meeting):
    meeting.friday_writes(START, is_cancelled=True)
    assert "STATUS:CANCELLED" in meeting.server.bens.request("GET").text
    assert meeting.refresh() == AS_ANSWERED
    meeting.friday_writes(START, is_cancelled=False)
    assert "CANCELLED" not in meeting.server.bens.request("GET").text
    assert meeting.refresh() == AS_ANSWERED

    meeting.server.put(meeting.server.get().replace("END:VEVENT", "STATUS:CANCELLED\r\nEND:VEVENT"))
    assert meeting.refresh() is None
