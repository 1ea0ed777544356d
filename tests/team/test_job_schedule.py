"""The critical path, slack, and the forecast of a job's end."""

from datetime import datetime
from random import Random

import pytest

from elves.formats.scenario.load import load_scenario
from team.job import Job, StepRun
from team.job_schedule import Forecast, schedule_of
from team.timing import MINUTE
from tests.jobs import job, step, work_through, world
from tests.team.test_jobs_at_random import random_job

STEPS = step("a", "r1", 20, ask="ana"), step("b", "r2", 5, ask="ana"), step("c", "r2", 5), step("d", "r3", 10, "ab")


def plan_of(content):
    return load_scenario(world(content, ana={}, ben={})).jobs["survey"]


def asking_about(state, id):
    start = state.plan.start
    path = Forecast(state, start).work_from(state.plan.step[id])
    return state.including(StepRun(step=id, opened=start, path=path, asked=("ana",)))


def test_a_members_later_steps_use_up_what_an_earlier_one_has_to_spare():
    schedule = schedule_of(plan_of(job(*STEPS)))
    assert {id: schedule.spare(id) / MINUTE for id in "abcd"} == {"a": 0, "b": 15, "c": 20, "d": 0}
    crowded = schedule_of(plan_of(job(*STEPS, step("e", "r2", 18))))
    assert crowded.spare("b") == 2 * MINUTE


def test_a_teammate_that_waits_for_an_answer_puts_the_end_off_and_one_that_is_not_heard_from_does_not():
    plan = plan_of(job(*STEPS, due=40))
    start = plan.start
    state = Job(job_plan=plan, due=plan.due, updated=start, keeper="r1", epoch=1)
    state = asking_about(state, "b")
    forecast = Forecast(state, start + 12 * MINUTE)
    assert forecast.slack(plan.step["b"]) == 13 * MINUTE
    assert forecast.end() == start + 30 * MINUTE

    state = asking_about(state, "a")
    assert Forecast(state, start + 12 * MINUTE).end(but_for="r2") == start + 42 * MINUTE


@pytest.mark.parametrize("seed", range(15))
def test_a_job_whose_decisions_take_no_time_keeps_to_its_schedule(seed):
    content = random_job(Random(seed), "survey") | {"give_up": 120}
    plan = plan_of(content)
    schedule = schedule_of(plan)
    story = work_through(content, policy=lambda seen: "decide", ana={}, ben={})
    begun = {line["step"]: datetime.fromisoformat(line["at"]) for line in story.where("step", status="begun")}
    assert begun == {id: plan.start + offset for id, offset in schedule.begins.items()}
    assert datetime.fromisoformat(story.outcome()["finished"]) == plan.start + schedule.length
