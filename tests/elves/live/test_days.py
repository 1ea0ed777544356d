"""Shadow mode, answers, lunches, places and feeds, through whole days. Ana, Ben and Chen meet at 10:00."""

import json
import time
from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.formats.user_input import UserInput
from elves.live.adapters.answers import logged_question
from elves.live.adapters.sensors import from_home_assistant, from_owntracks
from elves.live.agents.device import InputReceived
from elves.live.agents.location import Fix, LocationTracker, TrackerSettings
from elves.live.agents.troubles import Trouble
from elves.web.read_model import ReadModel
from friday.messages import Question
from team.agent import CALENDAR, Envelope, friday_of, person
from team.meeting import Said
from team.messages import Update
from tests.elves.live.days import PEOPLE, at, meeting


def test_in_shadow_mode_friday_tells_its_own_person_and_changes_nothing(day):
    day = day("ana")
    day.do("ben", goes="away")
    day.until_friday("delay")
    question, delay = day.told("ben")
    assert question.startswith(
        "Group meeting was due to begin at 10:00. When will you be there? "
        "With no answer, Friday would delay it by 15 min at"
    )
    assert delay.startswith("Friday would have delayed it by 15 min, to 10:15. You seemed to be away")
    day.do("ben", says="cancel")
    day.until("12:00")
    assert day.told("ana") == []
    assert day.told("chen") == []
    assert day.feed("ana") == day.feed("ben") == ["10:00"]
    assert day.story.where("outcome", attendees=["ana"], status="held", delays=0)


def test_once_it_is_switched_on_everyone_hears_even_those_in_shadow_mode(day):
    day = day("ana").until("09:00")
    day.do("ben", shadow=False)
    day.do("ben", goes="away")
    day.until_friday("delay")
    assert day.told("ben")[-1].startswith("Friday delayed it by 15 min")
    assert day.told("ana") == day.told("chen") == ["Ben's Friday has delayed it to 10:15."]
    assert day.feed("ana") == day.feed("chen") == ["10:15"]
    day.do("chen", shadow=False)
    day.until("10:13").do("ben", goes="office")
    day.until("12:00")
    [held] = day.story.where("outcome", status="held")
    assert held["began"][11:16] == "10:15"
    assert held["attended"] == list(PEOPLE)
    assert day.feed("chen") == ["10:15"]


def test_their_answer_is_acted_on_and_believed(day):
    day = day(*PEOPLE).until("09:49")
    day.do("ben", says="arriving", minutes=20)
    day.until("12:00")
    assert day.feed("ana") == ["10:10"]
    assert day.actions("ben") == ["delay"]
    assert day.told("ana") == ["Ben expects to be there at 10:10. Ben's Friday has delayed it to 10:10."]
    assert day.story.where("outcome", status="held", attended=list(PEOPLE))


def test_a_meeting_is_off_only_if_a_person_says_so_and_the_others_hear_at_once(day):
    day = day(*PEOPLE)
    day.do("ben", goes="out_of_town")
    day.until("12:00")
    assert not day.story.where("outcome", status="cancelled")
    day.events = [meeting("15:00", "later")]
    day.until("12:10").do("ben", says="not_attending")
    day.until("12:11")
    assert "it is off unless that changes by 15:00" in day.told("ana")[-1]
    assert day.feed("ana") == ["15:00 off"]


def test_a_refusal_outlasts_a_change_of_attendees_but_not_a_move(day):
    day = day("ana", "ben").until("08:10")
    day.do("ana", says="not_attending")
    day.until("08:20").do("chen", shadow=False)
    day.until("08:30")
    assert [each.absent for each in day.world.devices["chen"].state.agenda.values()] == [["ana"]]
    day.events = [meeting("11:00")]
    day.until("13:00")
    [held] = day.story.where("outcome", status="held")
    assert held["began"][11:16] == "11:00"
    assert held["attended"] == list(PEOPLE)
    assert not any("cancelled" in each for who in PEOPLE for each in day.told(who))


def question_at(clock, **fields):
    usual = {"subject": "m", "channel": "phone", "text": "Coming?", "until": None, "title": "Budget"}
    return Question(**usual | {"asked_at": at(clock)} | fields)


def test_a_phones_question_is_built_from_the_fridays_message(day):
    day = day(*PEOPLE, ben={"timezone": "Asia/Tokyo"})
    question = question_at("08:00", next_action="delay 15", until=at("10:00"))
    day.world.pool.tell(day.wall, Envelope(friday_of("ben"), person("ben"), question))
    [pending] = day.world.outbox.of("ben")
    assert pending.notification.title == "Budget"
    assert (
        pending.notification.body
        == "Coming? (That is in UTC.) With no answer, Friday will delay it by 15 min at 19:00."
    )
    assert pending.notification.expires == at("11:00")


def test_a_question_that_the_first_release_left_on_its_way_is_reported_undelivered(day):
    device = day(*PEOPLE).world.devices["ben"]
    out = device.handle(at("08:00"), Envelope(friday_of("ben"), person("ben"), question_at("08:00", asked_at=None)))
    assert [message.kind for _, message in out.sends] == ["undelivered"]


def test_a_question_is_found_in_the_log_even_if_its_line_took_a_later_time(day):
    day = day(*PEOPLE).until("09:58").wait_for("ben").until("09:59")
    [pending] = day.world.outbox.of("ben")
    [line] = day.story.where("decision", agent="ben", action="ask")
    read_model = ReadModel("run")
    assert logged_question(read_model, "ben", pending.notification.question) is None
    read_model.add(json.dumps(line | {"time": at("10:01").isoformat(), "occurred": line["time"]}))
    assert logged_question(read_model, "ben", pending.notification.question)
    assert logged_question(read_model, "ana", pending.notification.question) is None


def test_whoever_cancels_is_not_told_so_and_the_others_are(day):
    day = day(*PEOPLE).until("08:10")
    day.do("ana", says="cancel")
    day.until("08:11")
    assert day.told("ana") == []
    assert day.told("ben") == day.told("chen") == ["Ana has called it off."]


def test_a_refusal_is_announced_and_an_acceptance_is_not(day):
    day = day(*PEOPLE).until("08:10")
    [before] = day.world.reconciler.state.meetings.values()
    said = {"ana": Said(stance="absent", by="user"), "ben": Said(stance="attending", by="user")}
    update = Update(activity=before.model_copy(update={"version": before.version + 1, "said": said}))
    day.world.pool.tell(day.wall, Envelope(person("ana"), CALENDAR, update))
    assert day.until("08:11").told("chen") == ["Ana will not attend."]


@pytest.mark.parametrize("since", ["09:00", "09:50"])
def test_after_a_long_sleep_nothing_is_done_about_meetings_that_are_over(day, since):
    day = day(*PEOPLE)
    day.events.append(meeting("16:00", "later"))
    day.do("ben", goes="away")
    before = day.until(since).actions("ben")
    day.until("15:00", asleep=True).until("15:20")
    assert day.actions("ben") == before
    assert day.told("ana") == []
    assert day.feed("ana") == ["10:00", "16:00"]
    assert [line["status"] for line in day.story.where("outcome")] == ["held"]
    assert not [line for line in day.story.where("arrival") if line["minutes_late"]]
    assert day.until("16:05").actions("ben")[len(before)] == "ask"


LUNCH = {"lunch": {"cutoff": "12:00", "days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]}}
LUNCH["lunch"]["menu"] = {"Falafel": {"price": 9}}
HUNGRY = {"lunch": {"order_to": "json://127.0.0.1:1", "ratings": {"falafel": 5}}}


def test_lunch_is_ordered_only_for_someone_who_is_switched_on_and_known_to_be_in(day):
    day = day("ana", "chen", top=LUNCH, **dict.fromkeys(PEOPLE, HUNGRY))
    day.events = []
    for who in ("ana", "ben"):
        day.do(who, goes="office")
    day.until("12:30")
    orders = [
        (each.notification.who, each.notification.body)
        for each in day.world.outbox.state.queue
        if each.notification.kind == "order"
    ]
    assert orders == [("ana", "Falafel, for Ana, please.")]
    assert day.told("ben")[-1].startswith("Friday would have picked Falafel")


def test_a_talk_is_auctioned_among_those_who_are_switched_on(day):
    day = day(
        "ana", "ben", top={"auctions": [{"meeting": "group MEETING", "leader": "ana", "bidders": ["ben", "chen"]}]}
    )
    day.events = [meeting("82:00")]
    [opened] = day.until("08:05").story.where("opened", bidders=["ben"])
    day.tell(person("ben"), InputReceived(user_input=UserInput(says="bid", about=opened["subject"], willing=True)))
    question, outcome = day.until("08:30").told("ben")
    assert question.endswith("?")
    assert outcome.startswith("You are the presenter")


TRACKING = TrackerSettings({"work": "office", "lab": "room"}, timedelta(seconds=45), timedelta(hours=2))
NOON = at("12:00")


def owntracks(seconds, **fields):
    message = {"_type": "transition" if "event" in fields else "location", "lat": 48.85, "lon": 2.35} | fields
    return from_owntracks(json.dumps(message | {"tst": NOON.timestamp() + seconds}), at("12:10"), TRACKING.regions)


def settled(*fixes, now="12:10"):
    tracker = LocationTracker()
    for fix in filter(None, fixes):
        tracker.record(fix)
    tracker.update(at(now), TRACKING)
    tracker.update(at(now) + TRACKING.settle, TRACKING)
    return tracker.place


TRIP = [
    owntracks(0, inregions=["Work", "Lab"]),
    owntracks(60, event="leave", desc="lab"),
    owntracks(120, acc=5),
    owntracks(180, event="enter", desc="WORK"),
    owntracks(240, acc=3000),
    owntracks(300, event="enter", desc="gym"),
]


@given(st.permutations(TRIP))
def test_the_newest_fix_wins_in_any_order(fixes):
    assert settled(*fixes) == "office"


def test_a_stale_or_missing_location_is_unknown_and_not_away():
    assert [settled(*TRIP[:count]) for count in range(4)] == ["unknown", "room", "office", "away"]
    assert settled(*TRIP[:3], now="14:05") == settled(owntracks(-3 * 86_400, inregions=["work"])) == "unknown"
    assert owntracks(10**9).at == at("12:10")
    assert from_owntracks(json.dumps({"_type": "lwt", "tst": time.time()}), NOON, TRACKING.regions) is None
    states = ("Work", '"work"', "not_home", "unavailable")
    assert [settled(from_home_assistant(each, NOON, TRACKING.regions)) for each in states] == [
        "office",
        "office",
        "away",
        "unknown",
    ]


def test_a_false_leave_and_enter_is_never_reported():
    tracker = LocationTracker(place="office")
    seen = set()
    for second in range(120):
        now = NOON + timedelta(seconds=second)
        if second in (0, 30, 50, 75):
            tracker.record(Fix(at=now, inside={"work": second in (30, 75)}))
        tracker.update(now, TRACKING)
        seen.add(tracker.place)
    assert seen == {"office"}


def test_someone_who_stays_put_stays_known_while_their_phone_pings():
    arrival = owntracks(-4 * 3600, inregions=["work"])
    ping = owntracks(-4 * 3600, inregions=["work"], t="p", created_at=NOON.timestamp())
    assert settled(arrival) == "unknown"
    assert settled(arrival, ping) == "office"
    assert settled(arrival, ping, owntracks(-60, event="leave", desc="work")) == "away"


def test_a_leave_that_is_inaccurate_does_not_count():
    assert settled(TRIP[3], owntracks(200, event="leave", desc="work", acc=2000)) == "office"
    assert settled(TRIP[3], owntracks(200, event="leave", desc="work", acc=20)) == "away"


def test_the_feed_has_an_organizer_a_rising_sequence_and_no_control_character(day):
    day = day(*PEOPLE)
    day.events = [replace(meeting(), title="Plan\x1b[2J\x00", organizer="ana@example.org")]

    def served():
        [event] = day.events_in_feed("ana")
        assert event["ORGANIZER"] == "mailto:ana@example.org"
        assert event["SUMMARY"].isprintable()
        return event["SEQUENCE"]

    first = served()
    day.until("08:10")
    assert served() == first
    day.do("ben", says="delay", minutes=10)
    day.until("08:11")
    delayed = served()
    day.events = [replace(day.events[0], start=at("09:30"))]
    assert first < delayed < served()


def test_a_person_hears_of_each_broken_event_once_and_of_few_troubles_in_a_day(day):
    day = day(*PEOPLE)
    day.events = []
    for details in ({"a": "Line 3."}, {"a": "Line 9."}, {"a": "Line 9.", "b": "Line 20."}):
        day.tell(person("ana"), Trouble(text="Faults:", details=details))
    for number in range(5):
        day.tell(person("ana"), Trouble(text=f"Trouble {number}."))
    day.tell(person("ana"), Trouble(text="No lunch.", is_urgent=True))
    assert day.until("08:01").told("ana") == ["Faults: Line 3.", "Faults: Line 20.", "Trouble 0.", "No lunch."]
    day.until("33:00", asleep=True).tell(person("ana"), Trouble(text="Faults:", details={"a": "Line 1."}))
    day.tell(person("ana"), Trouble(text="Trouble 1."))
    assert day.until("33:02").told("ana")[4:] == ["Trouble 1."]
