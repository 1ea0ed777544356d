"""What Friday gives as its reason, and as news. Ben is needed at 11:50, and the team's patience is 20 minutes."""

from tests.stories import goes, meeting, says

AWAY = {"location": "away"}


def ben_is_late(minutes, at="11:45"):
    """He says so five minutes before the start."""
    return says(at, "ben", "arriving", minutes=5 + minutes)


def response(story):
    return [line for line in story.where("decision", agent="ben", subject="group") if "named" in line][-1]


def test_a_short_wait_is_weighed_against_a_delay(tell):
    line = response(tell(ben_is_late(3), ben=AWAY))
    assert line["action"] == "wait"
    assert line["why"].endswith("the start stays at 11:50, since a wait of 3 min costs the others less than a delay")


def test_a_wait_after_a_delay_is_weighed_against_another(tell):
    story = tell(says("11:00", "chen", "delay", minutes=10), ben_is_late(7, at="11:55"), ben=AWAY)
    assert response(story)["why"] == (
        "ben expects to be there at 12:07; "
        "the start stays at 12:00, since a wait of 7 min costs the others less than another delay"
    )


def test_a_long_delay_says_what_it_saves_and_whether_it_clashes(tell):
    saves = "the meeting needs ben, and without a delay the team would give up at 12:10"
    alone = response(tell(ben_is_late(40), ben=AWAY))
    assert alone["minutes"] == 40
    assert alone["why"].endswith(f"{saves}; Friday knows of no meeting that it runs into")

    meetings = [meeting(), meeting("next", at="13:00", attendees=["ana", "chen"], essential=["chen"])]
    clashing = response(tell(ben_is_late(40), ben=AWAY, meetings=meetings))
    assert clashing["why"].endswith(f"{saves}; that is worse than running into the next meeting")


def test_a_delay_that_is_not_worth_it_is_not_called_a_short_wait(tell):
    line = response(tell(ben_is_late(170), ben=AWAY, meetings=[meeting(importance="low")]))
    assert line["why"].endswith("since so long a delay would cost more than it could save")


def test_a_delay_that_friday_may_not_make_is_not_called_too_dear(tell):
    line = response(tell(ben_is_late(3), ben=AWAY | {"constraints": "forbid action = delay"}))
    assert line["why"].endswith("since Friday may not make a delay that fits")


def test_the_others_hear_at_once_that_a_meeting_will_be_off(tell):
    story = tell(says("09:00", "ben", "not_attending"), ben=AWAY)
    news = "ben says that ben will not attend; it needs ben, so it is off unless that changes by 11:50"
    assert news in story.told("chen")


def test_nobody_hears_that_someone_will_attend_once_they_have_come(tell):
    story = tell(goes("11:50", "ben", "department"), goes("11:53", "ben"), ben=AWAY)
    assert "attending" in story.actions("ben")
    assert story.told("ben")[-1] == "it has begun, at 11:53"
