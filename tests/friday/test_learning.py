"""What a Friday learns of its person, and what that changes."""

import json
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from friday.decisions.meeting import policy
from friday.decisions.meeting.answers import answer_rates, answered_within
from friday.decisions.meeting.plans import ABSENT, FORGOT, KINDS, LATE, plan_belief
from friday.decisions.meeting.situation import LATECOMERS
from friday.evidence import Evidence
from friday.learning import Beliefs, Experience, Wait
from friday.messages import Located
from friday.settings import Settings
from tests.stories import goes, meeting, says, scenario, write

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
DAILY = [meeting(repeat={"every": "day", "count": 36}), meeting("last") | {"start": "2026-04-13 11:50"}]
AT_THE_DESK = {"location": "office"}
TARDY = {"late": 0.95, "late_by": 12, "absent": 0, "forgets": 0, "warns": 0, "travels": 0, "out": 0}


def believed_mean(waits, channel="phone", experience=None):
    experience = experience or Experience()
    for length, answered in waits:
        experience.note_wait(Wait(channel, NOON, NOON + timedelta(minutes=length), answered))
    beliefs = Beliefs(answers=tuple((kind, *seen) for kind, seen in experience.answers.items()))
    return getattr(beliefs.applied_to(Settings()), f"{channel}_answer_minutes")


@pytest.mark.parametrize("mean", [4, 30, 180])
def test_questions_that_are_given_up_do_not_make_a_person_seem_quick(mean):
    draw = Random(mean)
    answers = [draw.expovariate(1 / mean) for _ in range(4000)]
    assert believed_mean((min(each, 20), each <= 20) for each in answers) == pytest.approx(mean, rel=0.12)


def test_with_nothing_seen_it_believes_the_papers_figures():
    assert believed_mean([], "desk") == 5
    assert believed_mean([], "phone") == 60


def test_silence_at_a_desk_counts_only_while_the_person_is_there():
    experience = Experience()
    experience.see(NOON + timedelta(minutes=2), Located(location="away"))
    assert believed_mean([(60, False)], "desk", experience) == (2 * 5 + 2) / 2


def test_a_few_quick_answers_and_many_silences_give_a_long_tail():
    experience = Experience()
    believed_mean([(1, True), (60, False)] * 200, experience=experience)
    rates = answer_rates(experience.tallies.as_evidence(), "phone", 60)
    assert answered_within(rates, 2) > 0.3
    assert answered_within(rates, 60) < 0.7


def test_the_first_releases_answer_times_are_carried_over():
    released = Experience(answers={"phone": (20, 60)})
    assert answered_within(answer_rates(released.beliefs.evidence, "phone", 60), 5) > 0.6
    assert answered_within(answer_rates(Experience().beliefs.evidence, "phone", 60), 5) < 0.2


def test_it_learns_from_the_first_meeting(tell):
    story = tell(goes("12:00", "ben"), ben={"location": "office"})
    [lesson] = story.where("learned", agent="ben")
    assert sum(count for _, kind, count in lesson["evidence"]["plans"] if kind.startswith("late")) > 0.9


def test_someone_who_has_twice_been_a_little_late_will_seldom_be_very_late():
    def very_late(*plans):
        belief = plan_belief(Evidence(plans=plans))
        return sum(belief.overall[KINDS.index(f"late {late}")] for late in (18, 27, 40, 60)) / belief.chance_of(LATE)

    assert very_late(("office", "late 2", 2)) < very_late() / 5
    assert very_late(("office", "late 12", 2)) > very_late(), "it tells of the kinds of lateness nearby too"


@pytest.mark.parametrize(("kind", "plan_class"), [("absent", ABSENT), ("forgot", FORGOT)])
def test_one_missed_meeting_says_less_than_one_late_arrival(kind, plan_class):
    def rise(kind, plan_class):
        taught = plan_belief(Evidence(plans=(("office", kind, 1),)))
        return taught.chance_of(plan_class) - plan_belief(Evidence()).chance_of(plan_class)

    assert 0 < rise(kind, plan_class) < rise("late 5", LATE) / 3


def teammates(story, who):
    return story.where("learned", agent=who)[0]["evidence"]["teammates"]


def test_it_counts_the_teammates_who_were_expected_and_those_who_were_on_time(tell):
    script = says("11:00", "dev", "not_attending"), goes("11:50", "ana"), goes("11:53", "ben")
    story = tell(*script, ana=AT_THE_DESK, ben=AT_THE_DESK, dev=AT_THE_DESK)
    assert teammates(story, "ana") == [1, 1]
    assert teammates(story, "ben") == [2, 0]


def test_a_meeting_that_was_delayed_beforehand_says_nothing_of_teammates(tell):
    script = says("11:00", "ben", "delay", minutes=10), goes("11:48", "ana"), goes("11:58", "ben")
    story = tell(*script, ana=AT_THE_DESK, ben=AT_THE_DESK)
    assert teammates(story, "ana") == [0, 0]


def test_the_policy_that_is_shown_uses_what_was_learned_of_teammates(friday, tmp_path, monkeypatch):
    team = {who: {"habits": TARDY} for who in ("ana", "ben", "chen", "dev")}
    path = write(tmp_path, scenario(meetings=DAILY, **team))
    shown = learned(friday, path)["locations"]
    monkeypatch.setattr(policy, "share_of_latecomers", lambda _: LATECOMERS)
    assert learned(friday, path)["locations"] != shown


def learned(friday, path, *more):
    words = "policy", path, "--meeting", "last", "--user", "ben", "--json", *more
    return json.loads(friday(*words)[1])


def test_it_tells_a_tardy_person_from_a_punctual_one(friday, tmp_path):
    def on_time(habits):
        path = write(tmp_path, scenario(meetings=DAILY, ben={"habits": habits}))
        return learned(friday, path)["learned"]["on_time_from_office"]

    tardy = on_time(TARDY)
    punctual = on_time(TARDY | {"late": 0})
    assert tardy["now"] < tardy["at_first"] == punctual["at_first"] < punctual["now"]


def test_what_is_learned_is_in_the_journal_and_changes_the_policy(friday, tmp_path):
    path = write(tmp_path, scenario(meetings=DAILY, ben={"habits": TARDY}))
    assert friday("run", path, "--in-process", "--state", tmp_path / "state", "--no-sync")[0] == 0
    kept = learned(friday, path, "--state", tmp_path / "state")
    replayed = learned(friday, path)
    untaught = learned(friday, path, "--untaught")
    shown = friday("policy", path, "--meeting", "last", "--user", "ben")[1]
    assert kept["learned"] == replayed["learned"]
    assert untaught["learned"] is None
    assert kept["locations"] == replayed["locations"] != untaught["locations"]
    assert f"learned from {kept['learned']['meetings']} meetings" in shown
    assert "Friday believes" in shown


def test_nothing_that_is_learned_overrides_a_constraint(tell):
    def delays_by_friday(*constraints):
        story = tell(meetings=DAILY, ben={"habits": TARDY, "constraints": constraints})
        assert story.where("learned", agent="ben")
        return [line["minutes"] for line in story.where("decision", agent="ben", action="delay", by="agent")]

    assert max(delays_by_friday()) > 5
    assert set(delays_by_friday("forbid action = delay and delay_minutes > 5")) == {5}


def test_learning_can_be_switched_off(tell):
    story = tell(meetings=DAILY, ben={"habits": TARDY, "settings": {"learns": False}})
    assert not story.where("learned", agent="ben")
