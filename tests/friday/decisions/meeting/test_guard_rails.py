"""The guard rails that seldom bind at the usual weights. `test_manners.py` tells a story for each of the others."""

from dataclasses import replace

import pytest

from friday.actions import ASK, WAIT
from friday.decisions.meeting.constraints import meeting_vocabulary
from friday.decisions.meeting.guard_rails import Move, barred
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.policy import delay_policy_for
from friday.decisions.meeting.situation import Situation, State
from friday.evidence import Evidence
from friday.settings import Settings
from friday.solvers.constraints import in_force


def choice(situation, state):
    return delay_policy_for(situation).best(state).verb


def may_delay(situation, state):
    return any(action.is_delay for action in delay_policy_for(situation).options(state))


def unanswered(minute, place):
    """The person was asked by phone half an hour before the start."""
    return State(minute, place, asked="phone", asked_at=-30)


def test_only_a_guard_rail_keeps_friday_from_guessing_early_when_a_delay_is_free():
    situation = Situation(Settings(repair_cost=0, wait_cost=0), attendees=4, essential=True, importance="high")
    state = unanswered(-20, "out_of_town")
    assert choice(situation, state) == "wait"
    assert choice(replace(situation, lifted=("early",)), state) == "delay"


def test_friday_may_guess_from_a_quarter_of_an_hour_before_the_start():
    situation = Situation(Settings(), attendees=4, essential=True)
    assert not may_delay(situation, unanswered(-16, "out_of_town"))
    assert may_delay(situation, unanswered(-15, "out_of_town"))


def test_only_a_guard_rail_keeps_friday_from_claiming_that_someone_in_town_will_not_come():
    never_comes = Evidence(plans=(("away", "absent", 2000),))
    situation = Situation(Settings(ask_cost=1000), attendees=12, essential=False, evidence=never_comes)
    state = unanswered(-10, "away")
    assert choice(situation, state) == "wait"
    assert choice(replace(situation, lifted=("claim",)), state) == "not_attending"


def test_a_question_and_a_guess_must_win_by_a_margin():
    situation = Situation(Settings(), attendees=4, essential=True)
    lifted = replace(situation, lifted=("margin",))

    def first(verb, situation):
        steps = delay_policy_for(situation).ahead(State(-30, "office" if verb == "delay" else "away"))
        return next(step.minute for step in steps if step.action.verb == verb)

    assert first("ask", lifted) < first("ask", situation)
    assert first("delay", lifted) < first("delay", situation)


def test_a_question_at_the_desk_gets_two_minutes_before_a_delay():
    situation = Situation(Settings(), attendees=10, essential=True)

    def asked(minutes_ago):
        return State(3, "office", asked="desk", asked_at=3 - minutes_ago)

    assert not may_delay(situation, asked(1))
    assert may_delay(situation, asked(2))
    assert may_delay(replace(situation, lifted=("desk",)), asked(1))
    assert may_delay(replace(situation, patience=5), asked(1)), "the meeting would lapse first"


def test_someone_who_is_waited_for_is_asked_however_dear_a_question_is():
    situation = Situation(Settings(ask_cost=1000), attendees=4, essential=True)
    assert choice(situation, State(0, "unknown")) != "ask"
    assert choice(replace(situation, is_missed=True), State(0, "unknown")) == "ask"


def test_with_guesses_off_friday_does_nothing_for_someone_unseen_until_it_asks_two_minutes_after_the_start():
    situation = Situation(Settings(guesses=False), attendees=4, essential=True)
    assert list(delay_policy_for(situation).options(State(1, "unknown"))) == [WAIT]
    assert list(delay_policy_for(situation).options(State(2, "unknown"))) == [ASK]


@pytest.mark.parametrize(("delays_used", "is_barred"), [(2, False), (3, True)])
def test_a_fourth_delay_is_barred_in_every_state(delays_used, is_barred):
    """No policy can show this, since the model has no state for a fourth delay to lead to."""
    situation = Situation(Settings(), attendees=4, essential=True, delays_used=delays_used)
    axes = DelayModel(situation).axes()
    assert barred(Move("delay", axes)).all() == is_barred


def steps_when_away(attendees, *constraints, lifted=()):
    binding = in_force(constraints, meeting_vocabulary(), {})
    situation = Situation(Settings(), attendees, essential=True, constraints=binding, lifted=lifted)
    return list(delay_policy_for(situation).ahead(State(-30, "away")))


def test_friday_phones_before_it_delays_on_a_guess_unless_it_may_not_ask():
    assert [step.action.verb for step in steps_when_away(2)][:2] == ["ask", "delay"]
    assert steps_when_away(2, lifted=("desk",))[0].action.is_delay
    assert steps_when_away(2, "forbid action = ask")[0].action.is_delay


def test_a_needed_person_is_asked_by_halfway_through_the_teams_patience():
    [question] = steps_when_away(2, "forbid action = delay")
    assert question.action == ASK
    assert question.minute <= 10
