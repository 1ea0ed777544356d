"""Keeping a calendar fresh."""

import asyncio
from contextlib import closing

import time_machine

from elves.group.load import load_group
from elves.live.adapters.sources import Calendars
from tests.stories import write


def calendars_of(group, **top):
    people = {"ana": {"calendar": f"http://{group.address}.ics", "email": "ana@example.org"}}
    return closing(Calendars(load_group(write(group.folder, {"timezone": "UTC", "people": people} | top)), None))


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
