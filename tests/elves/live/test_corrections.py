"""People change their minds, and calendars change under them. Ana organizes the call at 10:00, which needs Ben."""

import asyncio
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from starlette.exceptions import HTTPException

from elves.formats.calendars.model import Invitee
from elves.formats.user_input import UserInput
from elves.group.load import load_group
from elves.live.adapters.answers import booking_behind
from elves.live.adapters.sources import Calendars
from elves.live.agents.device import InputReceived
from elves.web.read_model import ReadModel
from team.agent import person
from tests.elves.live.days import PEOPLE, at, meeting
from tests.ical import calendar, event
from tests.stories import write

PAT = Invitee("pat@example.com", name="Pat Doe")
MAIL = {"mail": {"server": "smtp://127.0.0.1:1", "from": "friday@example.org"}}
BEN_IS_LATE = "Ben expects to be there at 10:10. Ben's Friday has delayed it to 10:10."


@pytest.fixture
def call(day):
    """It is 09:50."""

    def begin(top=None, **more):
        begun = day(*PEOPLE, top=top)
        begun.events = [meeting(online=True, **more)]
        return begun.until("09:49", asleep=True)

    return begin


def heard(day, who):
    return [each.notification.body for each in day.world.outbox.of(who) if not each.notification.to]


def mailed(day):
    return [each.notification.body for each in day.world.outbox.state.queue if each.notification.to]


# Undoing


def test_an_undone_arrival_time_is_taken_back_at_once_and_nothing_is_said_later(call):
    day = call().do("ben", says="arriving", minutes=20).until("09:51").do("ben", says="undo").until("09:52")
    told = [BEN_IS_LATE, 'Ben has taken back "there at 10:10". Ben has taken the delay back, so it starts at 10:00.']
    assert day.told("ana") == told
    assert day.until("09:58").do("ben", joins=True).until("10:25").told("ana") == told


def test_when_two_are_late_each_undo_is_told_of_the_one_who_made_it(call):
    day = call(essential=PEOPLE).do("ben", says="arriving", minutes=20).until("09:50")
    day.do("chen", says="arriving", minutes=29).until("09:51").do("ben", says="undo").until("09:52")
    assert day.told("ana")[2].startswith('Ben has taken back "there at 10:10".')
    day.do("chen", says="undo").until("10:35")
    [last] = day.told("ana")[3:]
    assert last == 'Chen has taken back "there at 10:20". Chen has taken the delay back, so it starts at 10:00.'


def test_undoing_do_not_wait_promises_nothing(day):
    day = day(*PEOPLE).do("chen", goes="away").until("09:20", asleep=True).until("10:10")
    assert day.told("ana") == ["Chen may be late, and Chen's Friday says not to wait."]
    day.do("chen", says="undo").until("10:25")
    assert day.told("ana")[1:] == ['Chen has taken back "do not wait".']


def test_a_refusal_can_be_undone_long_after_the_start(call):
    day = call().do("chen", says="not_attending").until("10:25").do("chen", says="undo").until("10:27")
    assert day.told("ana") == ["Chen will not attend.", 'Chen has taken back "will not attend".']


def test_a_named_time_is_not_told_again_when_it_comes(call):
    day = call().do("chen", says="arriving", minutes=25).until("10:25")
    assert day.told("ana") == ["Chen expects to be there at 10:15, so do not wait."]


# Correcting


@pytest.mark.parametrize("second", [0, 0.4, 59.9])
def test_ten_minutes_late_is_ten_minutes_whenever_it_is_tapped(call, second):
    day = call()
    day.wall += second
    assert day.do("ben", says="arriving", late=10).until("09:52").told("ana") == [BEN_IS_LATE]


def test_on_time_after_all_is_passed_on_and_takes_the_delay_back(call):
    day = call().do("ben", says="arriving", late=10).until("09:51").do("ben", says="attending").until("09:52")
    assert day.told("ben")[-1] == "Your Friday has taken the delay back, so it starts at 10:00."
    assert day.until("10:03").wait_for("ben").until("10:04").actions("ben") == ["delay", "ask"]
    assert day.told("ana")[1:] == [
        "Ben now expects to be on time. Ben's Friday has taken the delay back, so it starts at 10:00."
    ]
    assert day.feed("ana") == ["10:00"]


def test_an_earlier_time_shortens_the_delay(call):
    day = call().do("ben", says="arriving", late=20).until("09:51").do("ben", says="arriving", late=10).until("09:55")
    assert day.told("ana")[1:] == ["Ben now expects to be there at 10:10. It now starts at 10:10."]
    assert day.feed("ana") == ["10:10"]


def test_the_same_tap_again_changes_nothing(call):
    day = call().do("ben", says="arriving", late=10).until("09:55").do("ben", says="arriving", late=10).until("09:58")
    assert day.told("ana") == [BEN_IS_LATE]
    assert day.actions("ben") == ["delay"]


def test_once_the_old_start_has_passed_the_delay_stays_and_everyone_hears_why(call):
    day = call().do("ben", says="arriving", late=10).until("10:02").do("ben", says="arriving", minutes=2).until("10:05")
    stays = "It still starts at 10:10, since it is too late to go back to 10:00."
    assert day.told("ana")[1:] == [f"Ben now expects to be there at 10:05. {stays}"]
    assert day.told("ben")[-1] == stays


@pytest.mark.parametrize("says", ["attending", "undo"])
def test_a_delay_that_someone_else_needs_too_stays(call, says):
    day = call(essential=PEOPLE).do("ben", says="arriving", late=10).until("09:50")
    day.do("chen", says="arriving", minutes=19).until("09:51").do("ben", says=says).until("09:55")
    assert day.told("ben")[-1] == "It still starts at 10:10, since Chen's Friday delayed it too."
    assert day.feed("ana") == ["10:10"]


def test_an_undo_that_changes_nothing_for_the_others_is_explained_only_to_its_author(call):
    day = call().do("ben", says="delay", minutes=10).until("09:50").do("chen", says="delay", minutes=5).until("09:51")
    day.do("ben", says="undo").until("09:53")
    assert day.told("ben")[-1] == "It still starts at 10:15, since Chen delayed it too."
    assert day.told("ana") == ["Ben has delayed it to 10:10.", "Chen has delayed it to 10:15."]


def test_a_delay_that_a_person_asked_for_is_not_taken_back_by_their_being_on_time_for_it(call):
    day = call().do("ben", says="delay", minutes=10).until("09:51").do("ben", says="attending").until("09:55")
    assert day.told("ana") == ["Ben has delayed it to 10:10."]


# Rebooking


def add_a_later_meeting(day):
    day.events.append(meeting("11:30", "later", essential=(), members=("chen",), host="chen", outsiders=1))


def add_an_attendee(day):
    day.events[0] = replace(day.events[0], members=PEOPLE)


def switch_someone_off(day):
    day.do("ana", shadow=True)


def rebooked(day, change):
    before = day.subject("ben")
    change(day)
    day.until("09:53")
    assert day.subject("ben") != before
    return day


@pytest.mark.parametrize("change", [add_a_later_meeting, add_an_attendee, switch_someone_off])
def test_a_delay_can_be_undone_by_its_link_after_the_meeting_is_booked_afresh(call, change):
    day = call(members=("ana", "ben") if change is add_an_attendee else PEOPLE)
    linked = day.do("ben", says="arriving", late=10).until("09:51").subject("ben")
    booking = booking_behind(ReadModel.of(rebooked(day, change).story.lines), "ben", linked)
    assert booking.opening["subject"] == day.subject("ben")
    assert booking.start == at("10:10").isoformat()
    assert booking.acted_for == {"ben"}
    assert day.told("ana") == [BEN_IS_LATE]
    day.do("ben", "Group", says="undo").until("09:55")
    assert day.told("ana")[-1].endswith("Ben has taken the delay back, so it starts at 10:00.")
    assert day.feed("ana") == ["10:00"]


def test_a_link_says_why_it_no_longer_works(call):
    day = call().do("ben", says="arriving", late=10).until("09:51")
    linked = day.subject("ben")
    day.do("ben", shadow=True).until("09:53")
    with pytest.raises(HTTPException, match="cannot be done in shadow mode"):
        booking_behind(ReadModel.of(day.story.lines), "ben", linked)
    day.events = [meeting("11:00")]
    with pytest.raises(HTTPException, match="the meeting has been changed"):
        booking_behind(ReadModel.of(day.until("09:55").story.lines), "ana", linked)


def test_a_refusal_is_told_once_however_often_the_meeting_is_booked_afresh(call):
    day = call(MAIL, guests=(PAT,)).do("chen", says="not_attending").until("09:51")
    rebooked(day, add_a_later_meeting).do("chen", shadow=True).until("09:55").do("chen", shadow=False).until("09:57")
    assert heard(day, "ana") == mailed(day) == ["Chen will not attend."]


def test_everyone_hears_that_it_is_on_again_when_it_no_longer_needs_whoever_declined(call):
    day = call(MAIL, guests=(PAT,)).do("ben", says="not_attending").until("09:51")
    day.events = [replace(day.events[0], essential=("ana",))]
    assert heard(day.until("09:53"), "ana")[1:] == ["It is on again, at 10:00, without Ben."]
    assert mailed(day)[1:] == ["It is on again, at 10:00 (UTC), without Ben."]


@pytest.mark.parametrize("says", ["not_attending", "cancel"])
def test_everyone_hears_that_it_is_on_again_when_it_is_given_a_new_time(call, says):
    day = call(MAIL, guests=(PAT,)).do("ben", says=says).until("09:51")
    day.events = [meeting("11:00", guests=(PAT,))]
    assert heard(day.until("09:55"), "ana")[1:] == ["It has been moved in the calendar, so it is on again, at 11:00."]
    assert mailed(day)[1:] == ["It has been moved in the calendar, so it is on again, at 11:00 (UTC)."]


@pytest.mark.parametrize("answers", ["before the change", "about the old booking", "about the latest booking"])
def test_an_answer_just_after_a_restart_that_books_the_meeting_afresh_is_not_lost(call, answers):
    day = call()
    old = day.subject("ben")

    def answer(subject):
        day.tell(person("ben"), InputReceived(user_input=UserInput(says="arriving", late=10, about=subject)))

    day.restart()
    if answers == "before the change":
        day.do("ben", says="delay", minutes=10)
    add_a_later_meeting(day)
    day.book()
    if answers != "before the change":
        answer(old if answers == "about the old booking" else day.subject("ben"))
    day.until("09:52")
    assert day.subject("ben") != old
    assert not day.story.where("refused") + day.story.where("late_input")
    assert day.feed("ana") == ["10:10"]
    assert len(day.told("ana")) == 1


def test_an_answer_about_a_new_meeting_waits_until_its_friday_knows_of_that(call):
    day = call()
    day.restart()
    day.events.append(meeting("14:00", "review"))
    day.book()
    day.do("chen", "Review", says="not_attending").until("09:52")
    assert day.told("chen") == []
    assert day.told("ana") == ["Chen will not attend."]


# Those who are waiting


@pytest.mark.parametrize(("clock", "told"), [("09:56", "Ben expects to be on time."), ("10:01", "Ben is coming now.")])
def test_whoever_is_waiting_hears_the_answer_at_once(call, clock, told):
    day = call(MAIL, guests=(PAT,)).until(clock).wait_for("ben").until(f"{at(clock) + timedelta(minutes=1):%H:%M}")
    day.do("ben", says="attending").until(f"{at(clock) + timedelta(minutes=2):%H:%M}")
    assert day.told("ana") == [told]
    assert day.until("10:25").told("ana") == [told]
    assert mailed(day) == []


def test_a_second_wait_gets_a_second_answer(call):
    day = call().until("10:00").wait_for("ben").until("10:01").do("ben", says="attending")
    day.until("10:05").wait_for("ben").until("10:06").do("ben", says="attending").until("10:07")
    assert day.told("ana") == ["Ben is coming now."] * 2


def test_that_someone_will_be_on_time_is_no_news_if_nobody_is_waiting(call):
    assert call().do("ben", says="attending").until("10:25").told("ana") == []


# A calendar that several people share


@pytest.mark.process
def test_in_a_shared_calendar_a_meeting_is_only_for_those_whom_it_lists(tmp_path):
    (tmp_path / "team.ics").write_text(calendar(event(at("10:00"), people=["ana", "ben", "pat"])))
    people = {who: {"calendar": "team.ics", "email": f"{who}@example.org"} for who in PEOPLE}
    with closing(Calendars(load_group(write(tmp_path, {"timezone": "UTC", "people": people})), None)) as calendars:
        for source in calendars.sources:
            asyncio.run(calendars.refresh(source))
    [merged] = calendars.merged_events
    assert merged.members == ("ana", "ben")
    assert [each.address for each in merged.guests] == ["pat@example.org"]
    assert merged.outsiders == 1


@pytest.mark.process
def test_in_a_shared_calendar_a_vacation_that_names_nobody_excuses_nobody(tmp_path):
    days = f"DTSTART;VALUE=DATE:{at('10:00'):%Y%m%d}\nDURATION:P2D"
    vacation = f"BEGIN:VEVENT\nUID:v\nSUMMARY:Vacation\n{days}\nEND:VEVENT\n"
    (tmp_path / "team.ics").write_text(calendar(event(at("10:00"), people=["ana", "ben"]), vacation))
    people = {who: {"calendar": "team.ics", "email": f"{who}@example.org"} for who in PEOPLE}
    with closing(Calendars(load_group(write(tmp_path, {"timezone": "UTC", "people": people})), None)) as calendars:
        for source in calendars.sources:
            asyncio.run(calendars.refresh(source))
            assert source.contents.absences
    [merged] = calendars.merged_events
    assert merged.members == ("ana", "ben")


def test_a_mailing_list_among_the_guests_makes_no_count_below_zero(call):
    day = call(guests=(PAT, Invitee("team@example.org")), outsiders=1)
    day.do("ana", says="delay", minutes=10).until("09:51")
    assert day.told("ana") == ["Not told, having no Friday: Pat Doe and team@example.org."]


# Someone who is needed, and elsewhere


@pytest.mark.parametrize(
    ("place", "constraints"), [("out_of_town", []), ("away", ["forbid action = delay"])], ids=["a trip", "a rule"]
)
def test_where_friday_will_not_delay_it_says_so_and_warns_the_organizer(day, place, constraints):
    day = day(*PEOPLE, ben={"constraints": constraints}).until("09:20", asleep=True).do("ben", goes=place)
    question, deed = day.until("10:25").told("ben")
    assert question.endswith("With no answer, Friday will tell the others that you may be late.")
    assert deed.startswith("Friday told the others that you may be late.")
    assert day.told("ana") == ["Ben may be late: Ben's Friday has had no word."]


def test_someone_out_of_town_who_answers_is_not_spoken_for(day):
    day = day(*PEOPLE).until("09:20", asleep=True).do("ben", goes="out_of_town").until("09:40")
    assert day.do("ben", says="attending").until("10:25").told("ana") == []
