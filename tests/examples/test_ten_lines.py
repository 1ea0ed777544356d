import inspect

import pytest

from elves.api import Observation, compare
from examples.policies.ten_lines import ten_lines

ACTIONS = "wait", "ask", "delay 5", "delay 15", "not_attending"
NEEDED = {"essential": True, "location": "away", "busy_for": 0, "asked": False, "answered": False, "on_the_way": False}


def test_it_has_ten_lines():
    _signature, *body = inspect.getsource(ten_lines).splitlines()
    assert len(body) == 10


@pytest.mark.parametrize(
    ("to_start", "facts", "action"),
    [
        (-2, {}, "wait"),
        (-3, {}, "ask"),
        (-3, {"asked": True}, "wait"),
        (-3, {"on_the_way": True}, "wait"),
        (30, {"location": "out_of_town"}, "not_attending"),
        (15, {"location": "other_meeting", "busy_for": 27}, "delay 15"),
        (15, {"location": "other_meeting", "busy_for": 20}, "wait"),
    ],
)
def test_what_it_does_about_someone_needed(to_start, facts, action):
    features = NEEDED | facts | {"minutes_to_start": to_start}
    chosen = ten_lines(Observation("meeting", "ben", "group", ACTIONS, features, advise=None))
    assert (chosen if chosen == "wait" else chosen[0]) == action


def test_it_does_far_better_than_no_friday():
    result = compare("back-to-back", ["none", ten_lines], seeds=[3], weeks=1, jobs=1, progress=False)
    regret = {each["policy"]: each["regret"] for each in result.summary}
    assert regret["ten_lines"] < 0.75 * regret["none"]
