"""What someone in shadow mode is told that Friday would do, against what it does once they switch on."""

from dataclasses import replace
from datetime import timedelta

import pytest

from elves.group.schedules import last_week_end
from elves.live.adapters.outlook import Outlook
from elves.live.adapters.rehearsal import Latecomer, Rehearsal
from elves.web.app import Page
from elves.web.read_model import ReadModel
from friday.learning import Experience
from friday.presence import CallSensed
from team.agent import person
from tests.elves.live.days import PEOPLE, at, meeting

TRACKED = {"owntracks": "owntracks/ben/phone"}
LOCATIONS = {"broker": "127.0.0.1:1", "locations": {"regions": {"Work": "office"}}}
CASES = {
    "needed": ([meeting()], {"ben": TRACKED}, "delay the meeting by"),
    "optional": ([meeting(essential=())], {"ben": TRACKED}, ""),
    "own rule": ([meeting()], {"ben": TRACKED | {"constraints": ["forbid action = delay"]}}, "tell the others"),
    "fixed": ([meeting()], {"ben": TRACKED, "ana": {"moves": False}}, "tell the others"),
    "back to back": ([meeting(), meeting("11:00", key="review")], {"ben": TRACKED}, ""),
    "no phone": ([meeting()], {"ben": TRACKED | {"notify": []}}, ""),
    "quiet hours": ([meeting()], {"ben": TRACKED | {"quiet_hours": "22:00-10:30"}}, ""),
    "no sensor": ([meeting()], {}, 'pressed "We are waiting"'),
    "call": ([meeting(online=True)], {"ben": {"in_call": "ben/call"}}, "ask you"),
}


def rehearsal_for(day):
    latecomer = Latecomer("ben", day.group.preferences("ben"), Experience())
    return Rehearsal(day.group, latecomer, day.events[0], day.events, day.now)


def gist(decisions):
    return [(each["time"][11:16], each["action"], each.get("start")) for each in decisions if each["action"] != "wait"]


@pytest.mark.parametrize("case", CASES)
def test_it_is_what_friday_does_once_switched_on(phone_day, case):
    events, people, words = CASES[case]
    day = phone_day(top=LOCATIONS, **people).do("ben", shadow=True)
    day.events = events
    day.until("09:00")
    course = rehearsal_for(day).play(())
    paragraphs = rehearsal_for(day).in_words({"ben"})
    assert not day.pushes

    day.do("ben", shadow=False)
    if day.group.people["ben"].owntracks:
        day.do("ben", goes="away")
    if day.group.people["ben"].in_call:
        day.tell(person("ben"), CallSensed(in_call=False))
    day.until("10:02")
    if course.pressed_at:
        day.wait_for("ben")
    day.until("11:30")

    done = gist(day.story.where("decision", agent="ben", title="Group meeting"))
    assert done
    assert gist(course.decisions) == done
    assert words in paragraphs[1]
    assert (course.pressed_at is not None) == (case == "no sensor")
    assert all(f"t {time} " in paragraphs[1] for time, _, _ in done)


def test_it_does_not_promise_a_delay_that_takes_the_organizers_switching_on(phone_day):
    day = phone_day(top=LOCATIONS, ben=TRACKED | {"timezone": "Asia/Tokyo"})
    supposed, alone, together = rehearsal_for(day).in_words(PEOPLE)
    assert "late for Group meeting at 19:00, and you do not answer" in supposed
    assert "delay" not in alone
    assert together.startswith("Once Ana and Chen have switched on too:")
    assert "delay the meeting by 15 min, to 19:15" in together


async def test_the_digest_of_a_quiet_shadow_week_has_it_and_is_still_one_message(day):
    day = day(top=LOCATIONS, ben=TRACKED | {"notify": "json://127.0.0.1:1"}).until("12:00")
    monday = last_week_end(at("10:00") + timedelta(days=7), day.group.zone_of("ben"))
    ahead = replace(meeting(key="review"), start=monday + timedelta(hours=5), entry=None)
    page = Page(day.group.web, None)
    page.replica.read_model = ReadModel.of(day.story.lines)
    outlook = Outlook(day.group, day.world, page, lambda _: Experience(), lambda: [ahead])
    for _ in range(2):
        await outlook.queue_digest("ben", monday + timedelta(minutes=1))
    [digest] = day.told("ben")
    assert "It saw no need to act." in digest
    assert "late for Review at 14:00" in digest
    assert "delay the meeting by 15 min, to 14:15" in digest
