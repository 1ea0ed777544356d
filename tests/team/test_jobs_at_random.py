"""Seeded random jobs, with outages, keep their promises under any policy, and on a network that loses and repeats."""

import json
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from random import Random

import pytest

from elves.api import replay
from elves.formats.scenario import job_draws
from elves.formats.scenario.load import load_scenario
from elves.research.stress.network import Network
from team.timing import MINUTE
from tests.jobs import NEVER, answers, job, step, world
from tests.stories import friday_goes, later
from tests.team.test_events import checked_events

PEOPLE = "ana", "ben"
MEMBERS = "r1", "r2", "r3", "ana"
EXTEND = {"minutes": 5, "cost": 4, "limit": 2}


def random_job(draw, id):
    steps = []
    for number in range(draw.randint(1, 7)):
        after = [each["id"] for each in steps if draw.random() < 0.3]
        ask = " ".join(draw.sample(PEOPLE, draw.randint(0, 2)))
        minutes = draw.choice((0.5, 2, 3, 7))
        steps.append(step(f"s{number}", draw.choice(MEMBERS), minutes, after, ask, [0.3, 0.9], draw.choice((10, 200))))
    draw.shuffle(steps)
    at = draw.choice(("09:00", "09:04"))
    return job(*steps, id=id, at=at, due=draw.randint(5, 30), extend=EXTEND, give_up=draw.choice((10, 120, 120)))


def random_world(seed, outages=True):
    draw = Random(seed)
    jobs = [random_job(draw, id) for id in ("survey", "repair")[: draw.randint(1, 2)]]
    habits = {"habits": {"desk_answer": 2, "ignores": 0.2, "unreachable": 0.2}, "accuracy": 0.8}
    people = {who: draw.choice((habits, habits, answers(2), NEVER)) for who in PEOPLE}
    content = world(*jobs, top={"seed": seed, "script": []}, **people)
    for who in draw.sample([*PEOPLE, *content["agents"]], draw.randint(0, 2) * outages):
        down = later("08:58", draw.randint(0, 15))
        content["script"] += [friday_goes(down, who, "down"), friday_goes(later(down, draw.randint(1, 12)), who, "up")]
    return content


def at_random(seen):
    draw = Random(repr((seen.subject, seen.actions, seen.features)))
    return draw.choice([*seen.actions, "wait", "wait", None])


def time(text):
    return datetime.fromisoformat(text)


def check_promises(content, lines):
    """From the log and the world's own draws alone."""
    checked_events(lines)
    assert [line for line in lines if line["event"] in ("ignored", "refused")] == []
    scenario = load_scenario(content)
    spells = defaultdict(list)
    for plan in scenario.jobs.values():
        about_it = [line for line in lines if line.get("subject") == plan.id]
        [outcome] = (line for line in about_it if line["event"] == "outcome")
        stages = [line for line in about_it if line["event"] == "step"]
        times = {(line["step"], line["status"]): time(line["at"]) for line in stages}
        assert len(times) == len(stages), "nothing happens twice"
        for each in plan.steps:
            if taken_up := times.get((each.id, "opened" if each.ask else "begun")):
                assert taken_up >= max([plan.start, *(times[earlier, "done"] for earlier in each.after)])
            if done := times.get((each.id, "done")):
                assert done - times[each.id, "begun"] >= each.duration
                spells[each.by].append((taken_up, done))
        if outcome["ending"] == "achieved":
            assert time(outcome["finished"]) == max(times[each.id, "done"] for each in plan.steps)
            assert outcome["cost"] == pytest.approx(cost_of(scenario, plan, about_it, times), abs=1e-5)
        else:
            assert time(outcome["time"]) >= time(outcome["due"]) + plan.give_up * MINUTE
    for spell in spells.values():
        assert all(first[1] <= second[0] for first, second in pairwise(sorted(spell))), "one step at a time"
    statuses = [line["status"] for line in lines if line["event"] == "queue"]
    assert 2 * statuses.count("joined") == len(statuses), "every question leaves its queue"


def cost_of(scenario, plan, lines, times):
    actions = [line for line in lines if line["event"] == "decision"]
    answered = {(line["step"], line["agent"]) for line in lines if line.get("status") == "answered"}
    due = max([plan.due, *(time(line["due"]) for line in actions if line["action"] == "extend")])
    extensions = (due - plan.due) / MINUTE / EXTEND["minutes"]
    assert extensions <= EXTEND["limit"]
    cost = EXTEND["cost"] * extensions + 3 * sum(line["action"] == "ask" for line in actions)
    cost += plan.late_cost * max(max(times.values()) - due, timedelta()) / MINUTE
    for each in (each for each in plan.steps if each.ask):
        [made] = (line for line in actions if (line["step"], line["action"]) == (each.id, "decide"))
        decider, chance = each.by, job_draws.confidence(scenario.seed, plan.id, each)
        if made["by"] == "user":
            assert (each.id, made["who"]) in answered, "only a person's answer counts as theirs"
            decider, chance = made["who"], scenario.people[made["who"]].accuracy
        cost += plan.idle_cost * (times[each.id, "begun"] - times[each.id, "opened"]) / MINUTE
        cost += 0 if job_draws.is_right(scenario.seed, plan.id, each, decider, chance) else each.cost_if_wrong
    return cost


@pytest.mark.parametrize("seed", range(30))
def test_a_policy_that_acts_at_random_breaks_no_promise(seed):
    content = random_world(seed)
    check_promises(content, replay(content, policy=at_random))


@pytest.mark.parametrize("seed", range(6))
def test_no_promise_is_broken_when_messages_are_late_or_repeated_and_proxies_crash(seed):
    content = random_world(seed)
    trace = Network(load_scenario(content)).run()
    assert trace.finished
    check_promises(content, trace.log)


@pytest.mark.parametrize("seed", range(8))
def test_a_policy_that_follows_the_advice_is_friday_and_is_asked_each_minute(seed):
    content = random_world(seed, outages=False)
    asked = defaultdict(list)

    def obedient(seen):
        hours, minutes = seen.features["time_of_day"].split(":")
        asked[seen.subject, seen.features["step"]].append(60 * int(hours) + int(minutes))
        return seen.advice

    assert json.dumps(replay(content, policy=obedient)[1:]) == json.dumps(replay(content)[1:])
    assert all(second - first <= 1 for each in asked.values() for first, second in pairwise(each))
