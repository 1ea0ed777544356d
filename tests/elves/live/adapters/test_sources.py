"""Keeping a calendar fresh."""

import asyncio
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from elves.group.load import load_group
from elves.live.adapters.sources import Calendars
from tests.ical import calendar, event
from tests.stories import write


def calendars_of(group, **top):
    people = {"ana": {"calendar": f"http://{group.address}.ics", "email": "ana@example.org"}}
    return closing(Calendars(load_group(write(group.folder, {"timezone": "UTC", "people": people} | top)), None))


@pytest.mark.process
async def test_only_trouble_that_lasts_is_worth_telling_unless_there_is_no_copy(group):
    good = group.services.calendar
    with calendars_of(group) as calendars:
        [source] = calendars.sources
        told = []
        for answer in ((503, ""), good, (503, "")):
            group.services.calendar = answer
            await calendars.refresh(source)
            told.append(calendars.has_lasted(source))
        with time_machine.travel(source.failing_since + 31 * 60):
            told.append(calendars.has_lasted(source))
        assert told == [True, False, False, True]
        assert calendars.merged_events


async def test_a_server_that_asks_to_be_left_alone_is(group):
    group.services.calendar = 503, "", {"Retry-After": "600"}
    with calendars_of(group, refresh_minutes=0.01) as calendars:
        reports = asyncio.Queue()
        task = asyncio.create_task(calendars.keep_fresh(calendars.sources[0], reports.put_nowait))
        await reports.get()
        await asyncio.sleep(1.5)
        task.cancel()
        assert reports.empty()


@pytest.mark.parametrize(
    ("organizer", "is_shared", "attending"),
    [
        ([], False, ("ana",)),
        (["ben"], False, ("ana",)),
        (["chen"], False, ("ana", "ben")),
        ([], True, ("ana", "ben")),
        (["ben"], True, ("ana",)),
    ],
)
@pytest.mark.process
async def test_a_vacation_in_bens_calendar_excuses_him_only_if_it_is_surely_his(
    tmp_path, organizer, is_shared, attending
):
    start = datetime.now(UTC) + timedelta(days=1)
    meeting = event(start, people=["ana", "ben"])
    vacation = event(start, "TRANSP:TRANSPARENT", uid="away", title="Vacation", people=organizer, minutes=1440)
    (tmp_path / "ana.ics").write_text(calendar(meeting))
    (tmp_path / "ben.ics").write_text(calendar(meeting, vacation))
    people = {
        who: {"calendar": "ben.ics" if is_shared else f"{who}.ics", "email": f"{who}@example.org"}
        for who in ("ana", "ben")
    }
    with closing(Calendars(load_group(write(tmp_path, {"timezone": "UTC", "people": people})), None)) as calendars:
        for source in calendars.sources:
            await calendars.refresh(source)
    assert [each.members for each in calendars.merged_events] == [attending]


@pytest.mark.process
async def test_a_slow_download_does_not_replace_a_newer_one(group, monkeypatch):
    later = group.start + timedelta(hours=1)
    downloads = iter([(0.5, group.start), (0, later)])

    async def fetch():
        seconds, start = next(downloads)
        await asyncio.sleep(seconds)
        return calendar(event(start, people=["ana", "ben"])).encode()

    with calendars_of(group) as calendars:
        [source] = calendars.sources
        monkeypatch.setattr(source, "fetch", fetch)
        await asyncio.gather(calendars.refresh(source), calendars.refresh(source))
    assert [each.start for each in calendars.merged_events] == [later]


@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.process
async def test_a_meeting_that_is_put_off_by_a_month_is_the_same_one_whatever_an_attendees_copy_says(tmp_path, repeats):
    start = datetime.now(UTC).replace(microsecond=0) + timedelta(days=1)
    later = start + timedelta(days=30)
    both = {"people": ["ana", "ben"]}
    before = event(start, *["RRULE:FREQ=YEARLY"] * repeats, **both)
    moved = event(later, "SEQUENCE:1", *[f"RECURRENCE-ID:{start:%Y%m%dT%H%M%SZ}"] * repeats, **both)
    people = {who: {"calendar": f"{who}.ics", "email": f"{who}@example.org"} for who in ("ana", "ben")}
    for who in people:
        (tmp_path / f"{who}.ics").write_text(calendar(before))
    with closing(Calendars(load_group(write(tmp_path, {"timezone": "UTC", "people": people})), None)) as calendars:
        for source in calendars.sources:
            await calendars.refresh(source)
        [meeting] = calendars.merged_events
        (tmp_path / "ana.ics").write_text(calendar(*[before] * repeats, moved))
        await calendars.refresh(calendars.sources[0])
    assert calendars.merged_events == []
    assert [(each.key, each.start) for each in calendars.later_events] == [(meeting.key, later)]
