"""A person's constraints on their Friday."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.api import solve
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import LEAD, Situation, State
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.settings import Settings
from friday.solvers.constraints import parse, smallest_conflict
from friday.solvers.explicit.unroll import unroll
from friday.solvers.staged.constraints import apply_constraints
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve as sweep
from tests.stories import goes, meeting, says

ARRIVES = goes("12:04", "ben")
IMPORTANT = [meeting(importance="high")]


def ben(*constraints, **more):
    return {"location": "away", "constraints": constraints, **more}


@settings(max_examples=12)
@given(
    st.lists(
        st.sampled_from(
            [
                "forbid action = delay and minutes_to_start > 0",
                "forbid action = attending",
                "forbid action = wait and minutes_to_start < 0",
                "forbid meeting_time > 12:00",
                "forbid minutes_to_start < 0",
                "require action = ask",
                "require action = attending",
                "require minutes_to_start < 30",
                "require action = delay and delay_minutes = 5",
            ]
        ),
        unique=True,
        min_size=1,
        max_size=3,
    )
)
def test_the_staged_solver_agrees_with_the_explicit_one(texts):
    model = DelayModel(Situation(Settings(step_minutes=5), 4, True, patience=10, delays_used=2, time_of_day=710))
    mdp = model.build()
    start = State(-LEAD, "away")
    expected = solve(unroll(Listing.of(mdp), model.describe(), model.cell(start)), texts)
    constrained, mask = apply_constraints(mdp, model.describe(), list(map(parse, texts)))
    policy = DecisionPolicy(model, sweep(constrained), mask, gain=None)
    assert expected.satisfied == (not policy.at_risk(start))
    assert not expected.satisfied or max(policy.options(start).values()) == pytest.approx(expected.value)


def test_what_a_constraint_puts_out_of_reach_is_solved_only_if_it_is_looked_up():
    """A person may forbid a second delay when it has already been made."""
    rules = tuple(map(parse, ["forbid delays > 1", "require action = attending"]))
    model = DelayModel(Situation(Settings(step_minutes=5), 4, True, constraints=rules))
    listing, mask = model.build_constrained(whole=True)
    whole = DecisionPolicy(model, sweep(listing), mask, gain=None)
    policy = policy_for(model)
    assert policy.table.choices.cells < listing.choices.cells / 2
    for delays, delayed_by, _ in model.schedules:
        state = State(delayed_by, "away", delays=delays, delayed_by=delayed_by)
        assert policy.table.covers(policy.cell(state)) == (delays <= 1)
        assert policy.best(state) == whole.best(state)
        assert policy.options(state) == pytest.approx(whole.options(state), rel=1e-5)
        assert (rules[0] in policy.at_risk(state)) == (delays > 1)


@given(st.lists(st.frozensets(st.integers(0, 11), max_size=3), min_size=1, max_size=3))
def test_the_conflict_that_is_named_has_nothing_to_spare_and_the_earliest_rivals(conflicts):
    def loses(chosen):
        return any(each <= set(chosen) for each in conflicts)

    *rivals, loser = smallest_conflict("loser", list(range(12)), loses)
    assert loser == "loser"
    assert set(rivals) == min(conflicts, key=lambda each: sorted(each, reverse=True))


def test_a_decision_that_a_constraint_changed_says_so(tell):
    script = says("11:25", "ben", "arriving", minutes=25), ARRIVES
    delay = tell(*script, ben=ben()).where("decision", action="delay")[0]
    story = tell(*script, ben=ben("forbid action = delay"))
    assert "delay" not in story.actions("ben")
    [held_back] = [
        line
        for line in story.where("decision", constraints=["forbid action = delay"], action="wait")
        if line["time"] == delay["time"]
    ]
    assert f"would delay {delay['minutes']} min, but for the constraint 'forbid action = delay'" in held_back["why"]
    assert not story.where("conflict")


def test_a_forbidden_state_is_kept_clear_of_but_a_shorter_delay_is_still_made(tell):
    assert tell(ARRIVES, ben=ben("forbid meeting_time >= 12 pm"), meetings=IMPORTANT).start() == "11:55"


def test_constraints_bind_what_friday_makes_of_an_answer_but_not_an_instruction(tell):
    story = tell(ARRIVES, ben=ben("forbid meeting_time >= 12:00", answers={"after": 1}), meetings=IMPORTANT)
    assert story.start() < "12:00"
    assert "but for the constraint" in story.where("decision", named="2026-03-05T12:04:00-08:00")[0]["why"]
    assert tell(ARRIVES, says("11:00", "ben", "delay", minutes=20), ben=ben("forbid action = delay")).start() == "12:10"


def test_someone_on_time_is_not_called_absent_for_want_of_another_action(tell):
    story = tell(
        says("11:30", "ben", "arriving", minutes=5), goes("11:35", "ben"), ben=ben("forbid action = attending")
    )
    assert [line["action"] for line in story.where("decision", by="user")] == ["attending"]
    assert story.outcome()["status"] == "held"


def test_a_requirement_is_met_once_and_then_left_alone(tell):
    story = tell(goes("11:49", "ben"), ben=ben("require action = ask", location="office"))
    assert story.did("ben") == ["11:20 ask"]


def test_leave_it_to_me_means_asking_and_then_waiting(tell):
    story = tell(ARRIVES, ben=ben("forbid action != ask and minutes_to_start <= 6"))
    assert set(story.actions("ben")) <= {"ask", "delay"}
    assert all(line["state"]["minutes_to_start"] > 6 for line in story.where("decision", action="delay"))
    assert not story.where("conflict")


def test_leave_it_to_me_does_not_stop_friday_acting_on_an_answer(tell):
    story = tell(says("11:30", "ben", "arriving", minutes=34), ARRIVES, ben=ben("forbid action != ask"))
    assert "11:30 delay 15" in story.did("ben")


def test_a_decision_in_the_middle_of_a_stage_does_not_slip_past_a_constraint(tell):
    """Friday takes the decision back at 11:59. That is in the stage of 11:58, when a delay was still allowed."""
    script = says("11:51", "ben", "arriving", minutes=5), ARRIVES
    assert "11:59 delay" in " ".join(tell(*script, ben=ben()).did("ben"))
    story = tell(*script, ben=ben("forbid action = delay and minutes_to_start < -8"))
    assert "delay" not in story.actions("ben")


def test_no_delay_comes_after_the_start_if_a_constraint_forbids_it(tell):
    rule = "forbid action = delay and minutes_to_start < 0"
    story = tell(goes("11:51", "ben", "away"), ARRIVES, ben=ben(rule, location="department"))
    assert {line["state"]["minutes_to_start"] for line in story.where("decision", action="delay")} == {0}


def test_a_conflict_is_told_when_the_meeting_is_booked_and_forbidding_wins(tell):
    story = tell(ARRIVES, ben=ben("require action = delay", "forbid action = cancel", "forbid action = delay"))
    [conflict] = story.where("conflict")
    assert conflict["constraints"] == ["forbid action = delay", "require action = delay"]
    assert conflict["time"] == story.where("scheduled")[0]["time"]
    assert "delay" not in story.actions("ben")


@pytest.mark.parametrize("rule", ["forbid location = away", "forbid meeting_time >= 11:00"])
def test_friday_does_not_give_up_on_its_person_to_escape_what_it_cannot_change(tell, rule):
    story = tell(goes("11:48", "dev"), dev={"location": "office", "constraints": rule})
    assert story.where("conflict", constraints=[rule])
    assert story.did("dev") == []


def test_a_constraint_about_other_meetings_changes_nothing(tell):
    rule = "require action = ask and importance > normal"
    lines = [line for line in tell(ARRIVES, ben=ben(rule)).lines if line["event"] != "preferences"]
    assert lines == tell(ARRIVES, ben=ben()).lines
    assert tell(ARRIVES, ben=ben(rule), meetings=[meeting(importance="high")]).did("ben")[0] == "11:20 ask"


def test_if_the_delay_that_fits_is_forbidden_a_shorter_one_saves_the_meeting(tell):
    rule = "forbid action = delay and delay_minutes > 15"
    story = tell(says("11:15", "ben", "arriving", minutes=56), goes("12:11", "ben"), ben=ben(rule))
    assert story.did("ben") == ["11:15 attending!", "11:15 delay 15"]
    assert story.outcome()["status"] == "held"


def test_friday_does_not_stall_in_the_hope_that_a_requirement_comes_true(tell):
    rule = "require action = ask and location = away"
    assert tell(dev={"location": "office", "constraints": rule}).start() == tell(dev={"location": "office"}).start()
