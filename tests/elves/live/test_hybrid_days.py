"""A team that meets mostly by video. Ana organizes the meeting at 10:00, which needs Ben."""

from dataclasses import replace
from datetime import time, timedelta
from zoneinfo import ZoneInfo

import pytest

from elves.formats.calendars.model import Invitee
from elves.group.schedules import last_week_end
from elves.live.agents.reconciler import Published
from elves.live.wording.digest import digest
from friday.presence import CallSensed
from team.agent import CALENDAR, person
from tests.elves.live.days import PEOPLE, at, meeting

PAT = Invitee("pat@example.com", name="Pat Doe")
MAIL = {"mail": {"server": "smtp://127.0.0.1:1", "from": "friday@example.org"}}


@pytest.fixture
def call(day):
    def begin(**more):
        begun = day(*PEOPLE, **more)
        begun.events = [meeting(online=True)]
        return begun

    return begin


def everything_told(day):
    return [each for who in PEOPLE for each in day.told(who)]


def mailed(day):
    return [
        (each.notification.to, each.notification.body) for each in day.world.outbox.state.queue if each.notification.to
    ]


def shown_at(event, clock):
    """The event after the calendar has moved it."""
    return replace(event, start=at(clock), entry=replace(event.entry, start=at(clock)))


# Who is there


@pytest.mark.parametrize("switched_on", [PEOPLE, ()], ids=["on", "shadow"])
def test_in_a_week_of_twelve_calls_punctual_people_are_sent_nothing(day, switched_on):
    day = day(*switched_on)
    hours = [24 * weekday + hour for weekday in range(4) for hour in (10, 11, 15)]
    day.events = [meeting(f"{hour}:00", f"call {hour}", essential=PEOPLE, online=True) for hour in hours]
    for hour in hours:
        day.until(f"{hour - 1}:20", asleep=day.wall < at(f"{hour - 1}:00").timestamp())
        day.do("ben", goes="away").do("chen", goes="out_of_town" if hour % 2 else "office")
        day.until(f"{hour}:30")
    day.until(f"{hours[-1] + 2}:00")
    assert everything_told(day) == []
    assert len(day.story.where("outcome", status="held", delays=0)) == (12 if switched_on else 36)


def test_a_teammates_waiting_starts_the_asking_and_the_answer_moves_the_meeting(call):
    day = call(ben={"name": "Ben Ode", "timezone": "Asia/Tokyo"}).until("10:01").wait_for("ben").until("10:02")
    assert day.told("ben") == [
        "Ana says that Group meeting is waiting for you. When will you be there? "
        "With no answer, Friday will say nothing for you."
    ]
    day.wait_for("ben").until("10:03").do("ben", says="arriving", minutes=10).until("12:00")
    assert day.told("ben")[1:] == ["Friday delayed it by 15 min, to 19:15. You said that you would be there at 19:14."]
    assert day.told("ana") == ["Ben Ode expects to be there at 10:14. Ben Ode's Friday has delayed it to 10:15."]


def test_with_no_answer_friday_says_nothing_for_someone_it_cannot_see(call):
    day = call().until("10:01").wait_for("ben").until("12:00")
    assert day.actions("ben") == ["ask"]
    assert day.told("chen") == []


def test_someone_who_said_now_and_is_still_awaited_is_asked_again_but_not_at_once(call):
    day = call().until("10:00").wait_for("ben").until("10:01").do("ben", says="attending")
    assert day.until("10:02").wait_for("ben").until("10:05").actions("ben") == ["ask"]
    assert day.wait_for("ben").until("10:07").actions("ben") == ["ask", "ask"]
    assert day.world.outbox.of("ben")[-1].notification.question.time == at("10:06").isoformat()


@pytest.mark.parametrize("sign", ["link", "sensor"])
def test_joining_settles_a_question(call, sign):
    day = call().until("10:01").wait_for("ben").until("10:02")
    if sign == "link":
        day.do("ben", joins=True)
    else:
        day.tell(person("ben"), CallSensed(in_call=True))
    day.until("10:04")
    assert day.story.where("withdrawn", agent="ben", why="ben has arrived")
    assert day.story.where("arrival", agent="ana", presumed=True)


def test_a_call_sensor_shows_who_is_missing_and_to_hang_up_early_is_not_to_be_late(call):
    day = call()
    for who in ("ana", "ben"):
        day.tell(person(who), CallSensed(in_call=False))
    day.events = [meeting(online=True, essential=("ana", "ben"))]
    day.until("09:58").tell(person("ana"), CallSensed(in_call=True))
    day.until("10:00")
    assert everything_told(day) == []
    day.until("10:05").tell(person("ana"), CallSensed(in_call=False))
    day.until("12:00")
    assert (day.actions("ana"), day.actions("ben")) == ([], ["ask"])


def test_someone_who_leaves_the_office_after_the_start_is_not_taken_to_be_late(day):
    day = day(*PEOPLE).do("ben", goes="office").until("10:05").do("ben", goes="away").until("12:00")
    assert everything_told(day) == []


@pytest.mark.parametrize(("clock", "moves"), [("10:01", True), ("10:40", False)])
def test_being_late_is_heard_until_the_meeting_ends(call, clock, moves):
    day = call().until(clock).do("ben", says="arriving", minutes=10).until("12:00")
    assert not day.story.where("late_input")
    [told] = day.told("ana")
    assert told.startswith("Ben expects to be there at")
    assert ("delayed" in told) == moves


def test_a_refusal_after_the_start_calls_nothing_off(call):
    day = call().until("10:05").do("ben", says="not_attending").until("12:00")
    assert day.told("ana") == ["Ben will not attend."]
    assert day.feed("ana") == ["10:00"]


def test_a_clash_is_raised_once_and_the_day_before(day):
    day = day(*PEOPLE)
    day.events = [meeting("34:00"), meeting("34:30", "review", essential=(), members=("ben", "chen"), host="chen")]
    [clash] = day.until("10:35").told("ben")
    assert clash.startswith("Group meeting at 10:00 on ")
    assert clash.endswith("Will you miss Review, or be late for it?")
    day.until("33:00", asleep=True).until("36:00")
    assert everything_told(day) == [clash]


def test_the_organizer_hears_once_that_someone_needed_is_out_of_office(day):
    day = day(*PEOPLE)
    day.events = [meeting(members=("ana", "chen"), essential=("ana",), excused=("ben",))]
    assert everything_told(day.until("12:00")) == day.told("ana") == ["Ben's calendar has them out of office at 10:00."]


# Keeping its word


def test_friday_says_so_before_it_does_something_other_than_it_said(day):
    day = day(*PEOPLE).do("ben", goes="away").until_friday("ask")
    [question] = day.told("ben")
    assert "Friday will delay it by 15 min at 10:" in question
    day.do("ben", goes="unknown").until("10:30")
    assert day.told("ben")[1].startswith("Friday will no longer delay it by 15 min at 10:")
    assert day.feed("ana") == ["10:00"]


def test_a_new_rule_that_hastens_a_delay_still_leaves_a_minutes_notice(day):
    day = day(*PEOPLE).do("ben", goes="away").until_friday("ask")
    day.do("ben", constraints=["forbid action = wait and delays = 0", "forbid action = delay and delay_minutes < 20"])
    _, notice = day.until("10:08").told("ben")
    assert notice.startswith("Friday will no longer delay it by 15 min")
    assert notice.endswith("Friday will delay it by 20 min at 10:09.")
    assert day.feed("ana") == ["10:00"]
    assert day.until("10:10").feed("ana") == ["10:20"]


def test_a_delay_can_be_undone_and_is_not_made_again(day):
    day = day(*PEOPLE).do("ben", goes="away").until_friday("delay")
    assert day.world.outbox.of("ben")[-1].notification.can_be_undone
    day.do("ben", says="undo").until("12:00")
    assert day.told("ana")[-1] == "Ben has taken the delay back, so it has been due since 10:00."
    assert day.feed("ana") == ["10:00"]
    assert day.story.where("outcome", status="held", delays=0)


@pytest.mark.parametrize(("next_at", "latest"), [("11:00", "10:00"), ("11:07", "10:05"), ("11:30", "10:30")])
@pytest.mark.parametrize("answers", [True, False])
def test_friday_never_delays_anyones_two_meetings_into_each_other(day, next_at, latest, answers):
    day = day(*PEOPLE, ben={"settings": {"repair_cost": 0.5}}).do("ben", goes="away")
    day.events.append(meeting(next_at, "next", essential=(), members=("chen",), outsiders=1))
    if answers:
        day.until("09:58").do("ben", says="arriving", minutes=14)
    [start] = day.until("10:45").feed("ana")
    assert start <= latest
    assert start > "10:00" or next_at != "11:30"


# Whose meeting it is


@pytest.mark.parametrize(
    "how",
    [{"host": None}, {"outsiders": 27}, {"ana": {"moves": False}}, {"ana": {"shadow": True}}],
    ids=["an outsider's", "large", "not allowed", "organizer in shadow mode"],
)
@pytest.mark.parametrize("says", [None, "arriving", "delay", "cancel"])
def test_without_the_organizers_leave_friday_only_says_that_its_person_is_late(day, how, says):
    day = day(*PEOPLE, ana=how.get("ana", {})).do("ben", goes="away")
    day.events = [meeting(**{key: value for key, value in how.items() if key != "ana"})]
    if says:
        day.until("09:55").do("ben", says=says, minutes=15)
    day.until("12:00")
    assert day.feed("ana") == ["10:00"]
    expected = {None: "Ben may be late: Ben's Friday has had no word.", "cancel": "Ben will not attend."}
    [told] = day.told("ana")
    assert told.startswith(expected.get(says, "Ben expects to be there at 10:1"))
    assert not day.story.where("refused")


def test_the_organizer_can_move_a_large_meeting_and_hears_who_was_not_told(day):
    day = day(*PEOPLE)
    day.events = [meeting(outsiders=27, guests=(PAT,))]
    day.until("09:50").do("ana", says="delay", minutes=10).until("09:55")
    assert day.told("ben") == ["Ana has delayed it to 10:10."]
    assert day.told("ana") == ["Not told, having no Friday: Pat Doe and 26 more."]


def test_an_outside_organizer_is_mailed_and_their_other_guests_are_not(day):
    day = day(*PEOPLE, top=MAIL)
    day.events = [meeting(host=None, organizer=PAT.address, guests=(PAT, Invitee("lee@example.com")))]
    day.until("09:50").do("ben", says="arriving", minutes=19).until("09:55")
    assert mailed(day) == [(PAT.address, "Ben expects to be there at 10:10 (UTC).")]


def test_guests_are_mailed_once_for_a_move_however_often_it_is_published(day):
    day = day(*PEOPLE, top=MAIL)
    day.events = [meeting(guests=(PAT,))]
    day.until("09:50").do("ben", says="delay", minutes=10).until("09:55")
    [occurrence] = day.world.reconciler.state.moves
    assert mailed(day) == []
    for _ in range(2):
        day.tell(CALENDAR, Published(occurrence=occurrence, start=at("10:10"), failure="it was refused"))
    assert mailed(day) == [(PAT.address, "Ben has delayed it to 10:10 (UTC).")]
    assert day.until("09:57").told("ana")[-1] == "Your calendar was not changed to 10:10: it was refused."


def test_a_calendar_that_comes_to_show_the_delay_is_the_same_meeting_until_it_is_put_back(day):
    day = day(*PEOPLE).until("09:00").do("ben", says="delay", minutes=10).until("09:01")
    [booked] = day.events
    day.tell(CALENDAR, Published(occurrence=next(iter(day.world.reconciler.state.moves)), start=at("10:10")))
    day.events = [shown_at(booked, "10:10")]
    assert len(day.until("09:10").story.where("scheduled", attendees=list(PEOPLE))) == 1
    assert day.feed("ana") == ["10:10"]
    day.events = [booked]
    assert day.until("12:00").story.where("outcome", status="held")[0]["start"][11:16] == "10:00"


# A person's own clock


def test_the_digest_says_what_friday_would_have_done(day):
    day = day().do("ben", goes="away").until_friday("delay").do("ben", goes="office").until("12:00")
    until = last_week_end(at("10:00") + timedelta(days=7), ZoneInfo("UTC"))
    assert (until.weekday(), until.time()) == (0, time(9))
    lines = [line for line in day.story.lines if not line.get("unbooked")]
    heading, deed = digest(day.group.voice("ben"), lines, until).body.splitlines()
    assert heading == "Friday watched 1 meeting of yours, and asked you 1 question."
    assert deed.endswith("Group meeting: Friday would have delayed it by 15 min, to 10:15.")
    assert digest(day.group.voice("ben"), lines, until + timedelta(days=7)) is None
