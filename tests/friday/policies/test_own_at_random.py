"""Whatever allowed actions a user's policy takes, the run ends and the person's constraints hold."""

import itertools
import random
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from elves.formats.scenario.load import load_scenario
from elves.research.compare.conditions import first_weeks
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from friday.actions import Action
from friday.decisions.meeting.choices import repertoire
from friday.policies.registry import offer

MOST_CALLS = 1000
"""For one decision. More than this is a hang."""

BREAKS = {
    "forbid action = delay and delay_minutes > 10": lambda action, _: Action.read(action).minutes > 10,
    "forbid action = cancel": lambda action, _: action == "cancel",
    "forbid action = not_attending and asked = no": lambda action, facts: (
        action in ("not_attending", "start_without") and not facts["asked"]
    ),
    "forbid action = ask and minutes_to_start > 12": lambda action, facts: (
        action == "ask" and facts.get("minutes_to_start", 0) > 12
    ),
    "forbid action = attending and location = away": lambda action, facts: (
        action == "attending" and facts["location"] == "away"
    ),
}
"""Constraints, each with whether an action in a state breaks it."""


def play(world, seed, constraints, policy):
    people = {who: replace(each, constraints=constraints) for who, each in world.people.items()}
    offer("mine", policy)
    lines = []
    result, _ = score(under(replace(world, people=people, seed=seed), "mine"), [lines.extend])
    assert result.utilities.keys() == world.bookings.keys()
    return lines


def at_random(seed, check):
    rng = random.Random(seed)
    calls = Counter()
    declared = set(map(str, repertoire().actions))

    def policy(seen):
        calls[seen.user, seen.subject, seen.decision] += 1
        assert calls[seen.user, seen.subject, seen.decision] < MOST_CALLS
        if seen.decision == "meeting":
            assert set(seen.actions) <= declared
            assert seen.features.keys() == repertoire().features.keys()
        check(seen)
        if rng.random() < 0.3:
            assert seen.advice in seen.actions, (seen.advice, seen)
        if rng.random() < 0.1:
            return rng.choice(seen.actions)
        return rng.choice([None, seen.actions[0]])

    return policy


@pytest.mark.parametrize(("constraints", "seed"), [((), 0), ((), 1), (tuple(BREAKS), 2)], ids=["0", "1", "constrained"])
def test_no_allowed_action_crashes_hangs_or_is_forbidden(constraints, seed):
    def check(seen):
        for text, action in itertools.product(constraints, seen.actions):
            assert not BREAKS[text](action, seen.features), (text, action, seen)

    lines = play(load_scenario("research-week"), seed, constraints, at_random(seed, check))
    taken = {line["action"] for line in lines if line["event"] == "decision" and line["by"] == "agent"}
    assert taken >= {"ask", "delay", "attending", "not_attending"}


def test_no_meeting_is_given_up_before_a_requirement_is_met():
    def check(seen):
        if seen.decision == "meeting" and {"cancel", "not_attending"} & set(seen.actions):
            asked_first.append(any(line[:2] == (seen.user, seen.subject) for line in questions))

    def noting_questions(seen):
        action = policy(seen)
        if (action or seen.advice) == "ask":
            questions.append((seen.user, seen.subject))
        return action

    asked_first, questions = [], []
    policy = at_random(0, check)
    play(load_scenario("research-week"), 0, ("require decision = meeting and action = ask",), noting_questions)
    assert asked_first
    assert all(asked_first)


def test_it_is_asked_each_minute_while_the_person_is_in_a_meeting_that_ends_in_time():
    moments = defaultdict(list)

    def policy(seen):
        facts = seen.features
        if seen.decision == "meeting" and 0 < facts["busy_for"] <= facts["minutes_to_start"]:
            moments[seen.user, seen.subject].append(facts["minutes_to_start"])

    play(first_weeks(load_scenario("back-to-back"), 1), 1, (), policy)
    assert any(set(range(1, 31)) <= set(each) for each in moments.values())


def test_advice_is_allowed_even_just_after_a_delay():
    advised = []

    def policy(seen):
        if seen.decision != "meeting":
            return None
        if seen.features["busy_for"] and not seen.features["delays"] and seen.advice.startswith("delay"):
            return "delay 5"
        if seen.features["delays"] == 1 and not any(each.startswith("delay") for each in seen.actions):
            advised.append(seen.advice)
            assert seen.advice in seen.actions
        return "wait"

    play(first_weeks(load_scenario("back-to-back"), 1), 2, (), policy)
    assert any(each.startswith("delay") for each in advised)
