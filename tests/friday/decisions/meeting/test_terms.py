"""The terms on which a real group meets, set in a scenario. The meeting is at 11:50, and needs Ben."""

import pytest

from elves.errors import BadInputError
from team.meeting import ALL_TERMS, Booking
from tests.stories import DAY, calendar, friday_goes, goes, meeting, says

UNSEEN = {"location": "away", "shares_location": False, "settings": {"guesses": False}}
AWAY = {"location": "away"}


def on(*terms, **facts):
    return [meeting(terms=list(terms), **facts)]


def waits(at, who="ana", waits_for="ben"):
    return {"at": f"{DAY} {at}", "who": who, "waits_for": waits_for, "about": "group"}


def test_someone_unseen_is_presumed_to_be_there_only_on_that_term(tell):
    assert tell(ben=UNSEEN).outcome()["status"] == "cancelled"
    story = tell(ben=UNSEEN, meetings=on("presume_presence"))
    assert story.outcome()["status"] == "held"
    assert story.where("arrival", agent="ben", presumed=True)
    assert story.did("ben") == []


def test_a_refusal_after_a_presumed_start_does_not_call_the_meeting_off(tell):
    def status(at):
        return tell(says(at, "ben", "not_attending"), ben=UNSEEN, meetings=on("presume_presence")).outcome()["status"]

    assert (status("11:45"), status("11:55")) == ("cancelled", "held")


def test_a_refusal_that_came_in_time_still_counts_under_a_keeper_that_takes_over_after_the_start(tell):
    script = says("11:40", "ben", "not_attending"), friday_goes("11:48", "ana", "down")
    story = tell(*script, ben=UNSEEN, meetings=on("presume_presence"))
    assert story.where("takeover")
    assert story.outcome()["status"] == "cancelled"


def test_we_are_waiting_makes_friday_ask_someone_who_was_presumed_to_be_there(tell):
    ben = UNSEEN | {"answers": {"after": 1}}
    story = tell(waits("11:53"), goes("12:05", "ben"), ben=ben, top={"terms": "all"})
    assert story.where("waiting", agent="ana", awaited="ben")
    assert story.did("ben") == ["11:53 ask", "11:54 attending!", "11:54 delay 15"]
    assert story.where("decision", action="ask")[0]["text"] == "group is waiting for you. When will you be there?"


def test_nobody_is_missed_who_is_in_the_room_or_long_before_the_start(tell):
    assert tell(waits("11:48")).did("ben") == []
    story = tell(waits("11:30"), ben=UNSEEN, top={"terms": "all"})
    assert story.did("ben") == []
    assert "from 5 min before the start" in story.where("ignored")[0]["why"]


def test_small_news_reaches_someone_elsewhere_only_if_changes_are_announced(tell):
    def hears(*terms):
        story = tell(
            says("11:00", "ben", "attending"),
            goes("11:49", "ben"),
            goes("11:49", "dev"),
            ben=AWAY,
            dev=AWAY,
            meetings=on(*terms),
        )
        return [line["event"] for line in story.lines if line.get("agent") == "dev" and line["time"][11:16] == "11:00"]

    assert hears() == []
    assert hears("announce_changes") == ["announcement"]


def test_a_friday_that_keeps_its_promises_gives_notice_of_a_change_of_plan(tell):
    def steps(*terms):
        return tell(goes("11:55", "ben", "out_of_town"), ben=AWAY, meetings=on(*terms, importance="high")).did("ben")

    assert steps()[-1] == "11:55 not_attending"
    assert steps("keep_promises")[-1] == "11:56 not_attending"


def test_the_others_are_warned_of_a_silence_that_friday_will_do_nothing_about(tell):
    ben = AWAY | {"constraints": "forbid action = delay"}
    assert "start_without" not in tell(ben=ben).actions("ben")
    assert tell(ben=ben, meetings=on("warn_of_silence")).where("decision", action="start_without", needed=True)


def test_an_undo_takes_back_every_delay_of_that_person_and_promises_nothing(tell):
    delays = [says(f"11:0{n}", who, "delay", minutes=5) for n, who in enumerate(("ben", "chen", "ben"))]
    story = tell(*delays, says("11:10", "ben", "undo"))
    assert story.outcome()["delayed_by"] == [{"person": "chen", "by": "user"}]
    assert not any("ben will attend" in text for text in story.told("ana"))


@pytest.mark.parametrize("moved_to", ["11:40", "13:00"])
def test_an_undo_does_not_fall_back_on_a_delay_from_before_the_calendar_moved_the_meeting(tell, moved_to):
    script = says("10:00", "chen", "delay", minutes=5), calendar("10:10", "move", moved_to)
    story = tell(*script, says("10:20", "ben", "delay", minutes=30), says("10:30", "ben", "undo"))
    assert story.start() == moved_to


def test_naming_an_earlier_time_takes_back_the_delay_that_was_made_for_the_first(tell):
    script = says("11:30", "ben", "arriving", minutes=40), says("11:40", "ben", "attending"), goes("11:49", "ben")
    story = tell(*script, ben=AWAY)
    assert "delay" in story.actions("ben")
    assert story.start() == "11:50"


def test_only_a_mover_delays_it(tell):
    asks = says("11:00", "ben", "delay", minutes=10)
    assert tell(asks, meetings=on(movers=["ben"])).start() == "12:00"
    assert tell(asks, meetings=on(movers=["ana"])).start() == "11:50"


def test_friday_stays_within_the_leeway_which_moves_with_the_meeting(tell):
    script = calendar("10:00", "move", "13:00"), goes("13:25", "ben")
    assert tell(*script, ben=AWAY, meetings=on(importance="high")).start() > "13:05"
    assert tell(*script, ben=AWAY, meetings=on(importance="high", leeway=5)).start() == "13:05"


def test_a_booking_that_was_stored_as_real_has_every_term():
    stored = {
        "id": "m",
        "title": "m",
        "start": "2026-03-05T12:00Z",
        "timezone": "UTC",
        "minutes": 5,
        "attendees": ["a"],
    }
    assert Booking.model_validate(stored | {"real": True}).terms == ALL_TERMS
    assert Booking.model_validate(stored | {"real": False}).terms == ()


@pytest.mark.parametrize(
    ("script", "meetings", "cause"),
    [
        ([waits("11:50", waits_for="ana")], None, "only for another attendee"),
        ([waits("11:50", waits_for="bem")], None, "did you mean 'ben'"),
        ([], on("presume"), "presume_presence"),
        ([], on(attendees=["ana", "ben"], movers=["chen"]), "chen"),
    ],
)
def test_a_fault_in_the_terms_is_named(tell, script, meetings, cause):
    with pytest.raises(BadInputError, match=cause):
        tell(*script, meetings=meetings)
