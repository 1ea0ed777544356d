"""A policy that a user has written. The meeting is at 11:50, and needs Ben."""

import itertools
from dataclasses import replace
from datetime import datetime
from traceback import format_exception

import pytest

from elves.formats.scenario.load import load_scenario
from elves.research.compare.conditions import first_weeks
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from friday.decisions.registry import VOCABULARIES
from friday.policies import PolicyError
from friday.policies.registry import offer
from tests.stories import Story, goes, meeting, scenario, write

SILENT = {"location": "away"}


def run(world, code):
    name = code if isinstance(code, str) else "mine"
    if name == "mine":
        offer(name, code)
    lines = []
    result, _ = score(under(world, name), [lines.extend])
    return result, [dict(line) for line in lines if line["event"] != "run"]


@pytest.fixture
def tell_under(tmp_path):
    return lambda code, *script, **cast: Story(run(load_scenario(write(tmp_path, scenario(*script, **cast))), code)[1])


def follows(seen):
    assert seen.advice in seen.actions
    return seen.advice


def with_constraints(world, *constraints):
    people = {who: replace(each, constraints=constraints) for who, each in world.people.items()}
    return replace(world, people=people)


@pytest.mark.parametrize("code", [follows, lambda seen: None], ids=["advice", "none"])
@pytest.mark.parametrize(
    "world",
    [
        lambda: load_scenario("research-week"),
        lambda: first_weeks(load_scenario("back-to-back"), 1),
        lambda: with_constraints(
            first_weeks(load_scenario("late"), 1), "forbid action = delay and delay_minutes > 10", "require asked = yes"
        ),
    ],
    ids=["week", "back-to-back", "constrained"],
)
def test_to_follow_friday_is_to_be_friday(world, code):
    assert run(world(), code) == run(world(), "mdp")


def test_it_sees_every_feature_that_constraints_do():
    seen_by_decision = {}

    def watch(seen):
        seen_by_decision.setdefault(seen.decision, []).append(seen)

    run(load_scenario("research-week"), watch)
    assert seen_by_decision.keys() == {"meeting", "volunteering", "closing", "lunch"}
    for decision, observations in seen_by_decision.items():
        of_states = {name for name, each in VOCABULARIES[decision].items() if not each.of_actions} - {"action"}
        for seen in observations:
            assert of_states <= seen.features.keys()
            assert {type(value) for value in seen.features.values()} <= {int, float, bool, str}


@pytest.mark.parametrize("returns", [None, "wait"])
def test_no_minute_goes_by_unasked(tell_under, returns):
    minutes = []

    def note(seen):
        minutes.append(datetime.strptime(seen.features["time_of_day"], "%H:%M"))
        return returns

    tell_under(note, goes("11:52", "ben"), ben=SILENT)
    assert (f"{minutes[0]:%H:%M}", f"{minutes[-1]:%H:%M}") == ("11:20", "11:51")
    assert max((b - a).seconds for a, b in itertools.pairwise(minutes)) == 60


def test_its_actions_and_reasons_are_in_the_story(tell_under):
    def patient(seen):
        if seen.features["minutes_to_start"] <= 7 and not seen.features["asked"]:
            return "ask", "seven minutes\nto go\udc80"
        if seen.features["silent_for"] == 4 and "delay 25" in seen.actions:
            return "delay 25"
        return "wait", "all in good time"

    story = tell_under(patient, goes("12:15", "ben"), ben=SILENT)
    assert story.did("ben") == ["11:43 ask", "11:47 delay 25"]
    reasons = [line["why"] for line in story.where("decision", agent="ben")]
    waits = "all in good time"
    assert reasons == [waits, "seven minutes to go?", waits, "the policy mine chose this", waits]


def test_friday_takes_over_wherever_it_is_left_to(tell_under):
    def delays_once(seen):
        return "delay 25" if seen.features["delays"] == 0 else None

    story = tell_under(delays_once, ben=SILENT)
    assert story.did("ben")[0] == "11:20 delay 25"
    assert "ask" in story.actions("ben")


def test_it_cannot_delay_for_ever(tell_under):
    story = tell_under(lambda seen: "delay 5" if "delay 5" in seen.actions else "wait", ben=SILENT)
    assert story.did("ben") == ["11:20 delay 5", "11:21 delay 5", "11:22 delay 5"]


def test_each_friday_has_one_instance_of_a_class(tell_under):
    users = []

    class Mine:
        def __init__(self):
            self.users = set()
            users.append(self.users)

        def __call__(self, seen):
            self.users.add(seen.user)

    tell_under(Mine, meetings=[meeting(), meeting("other", "15:00")], ben=SILENT, dev=SILENT)
    assert sorted(map(sorted, users)) == [["ben"], ["dev"]]


def test_guard_rails_do_not_bind_it(tell_under):
    story = tell_under(lambda seen: "cancel", goes("11:50", "ben"), ben={"location": "office"})
    assert story.did("ben") == ["11:20 cancel"]


@pytest.mark.parametrize(
    ("constraint", "never"),
    [
        ("forbid action = delay and delay_minutes > 10", {"delay 15", "delay 25", "delay 30"}),
        ("forbid meeting_time > 12:00", {"delay 15", "delay 25", "delay 30"}),
        ("forbid action = not_attending", {"not_attending"}),
        ("forbid action = ask", {"ask"}),
    ],
)
def test_constraints_bind_it(tell_under, constraint, never):
    offered = set()

    def waits(seen):
        offered.update(seen.actions)
        return "wait"

    tell_under(waits, ben={**SILENT, "constraints": [constraint]})
    assert offered >= {"wait", "delay 5", "cancel"}
    assert not offered & never


def test_a_requirement_leaves_it_no_way_round(tell_under):
    def shirks(seen):
        return next((each for each in ("cancel", "wait") if each in seen.actions), seen.actions[0])

    story = tell_under(shirks, ben={**SILENT, "constraints": ["require action = ask"]})
    assert story.actions("ben") == ["ask", "cancel"]


def test_an_exception_stops_the_run_with_the_users_traceback(tell_under):
    def clumsy(seen):
        return seen.features["minutes_to_go"]

    with pytest.raises(PolicyError) as caught:
        tell_under(clumsy, ben=SILENT)
    sentence = str(caught.value)
    traceback = "".join(format_exception(caught.value.__cause__))
    assert "raised KeyError at 2026-03-05T11:20:00-08:00, as ben's Friday decided about group" in sentence
    assert "Allowed then: wait, ask, delay 5" in sentence
    assert "minutes_to_start" in sentence.partition("Features then: ")[2]
    assert 'seen.features["minutes_to_go"]' in traceback
    assert "policies/own.py" not in traceback


@pytest.mark.parametrize("returned", ["start_without", "delay 7", "", 3, ("ask", 5), ("ask", "why", "more")])
def test_what_is_not_an_allowed_action_stops_the_run(tell_under, returned):
    with pytest.raises(PolicyError, match=r"returned .* at 2026-03-05T11:20.* Allowed then: wait, ask"):
        tell_under(lambda seen: returned, ben=SILENT)


def test_advice_cannot_be_read_once_the_moment_has_passed(tell_under):
    kept = []
    tell_under(kept.append, ben=SILENT)
    with pytest.raises(LookupError, match="before the policy returns"):
        _ = kept[0].advice


def test_it_cannot_take_the_name_of_one_of_fridays():
    with pytest.raises(ValueError, match="another name"):
        offer("rule", follows)
