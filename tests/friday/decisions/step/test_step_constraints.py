"""Constraints on a step bind Friday, and a user's policy too."""

import pytest

from friday.decisions.registry import can_ever_hold, check_constraint
from tests.jobs import NEVER, answers, asking, job, step, work_through


def hasty(seen):
    return seen.actions[-1] if "decide" in seen.actions else asking()(seen)


def idle(seen):
    return "wait" if "wait" in seen.actions else seen.actions[-1]


@pytest.mark.parametrize("policy", ["mdp", hasty])
def test_a_proxy_that_may_not_decide_waits_however_late_the_job_gets(policy):
    steps = step("grave", "r1", ask="ana"), step("slight", "r2", ask="ana", cost_if_wrong=1)
    story = work_through(
        job(*steps, due=10), policy=policy, constraints=["forbid action = decide and risk > 30"], ana=answers(100)
    )
    assert story.of("grave") == ["09:00 ask ana", "10:40 ana!"]
    assert story.of("slight") == ["09:00 decide"]


def test_friday_says_which_constraint_overruled_it():
    rule = "forbid action = decide and step = Route"
    steps = step("route", "r1", ask="ana", cost_if_wrong=1), step("drill", "r1", ask="ana", cost_if_wrong=1)
    story = work_through(job(*steps), constraints=[rule], ana=answers(1))
    [first] = story.where("decision", action="ask")
    assert (first["step"], first["constraints"]) == ("route", [rule])
    assert first["why"].endswith(f"would decide, but for the constraint '{rule}'")


@pytest.mark.parametrize(
    ("constraint", "policy", "expected"),
    [
        ("forbid slack < 2.5", idle, ["09:07 decide"]),
        ("forbid action = decide and slack > 4", hasty, ["09:00 ask ana", "09:06 decide"]),
        ("forbid action = decide and time_of_day < 09:03", hasty, ["09:00 ask ana", "09:03 decide"]),
        ("require action = ask and confidence < 0.7", hasty, ["09:00 ask ana", "09:00 decide"]),
        ("require action = ask and confidence < 0.5", hasty, ["09:00 decide"]),
        ("forbid action = ask and who = ana", asking(2), ["09:00 ask ben", "09:02 decide"]),
    ],
)
def test_what_a_constraint_leaves(constraint, policy, expected):
    survey = job(step("a", "r1", ask="ana ben"), due=20)
    assert work_through(survey, policy=policy, constraints=[constraint], ana=NEVER, ben=NEVER).of("a") == expected


@pytest.mark.parametrize("policy", ["mdp", hasty])
def test_if_every_action_is_forbidden_the_proxy_waits_and_says_so_once(policy):
    constraints = ["forbid action = wait", "forbid action = ask", "forbid action = decide"]
    story = work_through(job(step("a", "r1", ask="ana"), due=10, give_up=5), policy=policy, constraints=constraints)
    assert story.of("a") == []
    assert [line["constraints"] for line in story.where("conflict")] == [constraints]


def test_a_steps_name_has_no_order_and_is_only_one_name():
    with pytest.raises(ValueError, match="step has no order"):
        check_constraint("forbid step > route")
    assert can_ever_hold("forbid action = decide and step != route")
    assert not can_ever_hold("forbid step = route and step = drill")
