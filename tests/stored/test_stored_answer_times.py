"""A store of approvals has seen Ben answer in a minute or two, and Ana in an hour and a half. One request is open."""

import json
import shutil

import pytest
import time_machine

from elves.api import Approvals
from elves.http.tokens import Tokens
from tests.stored.resuming import STORED, having

FOLDER = STORED / "format-1-answer-times"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.fixture
def clock():
    with time_machine.travel("2026-03-03 12:01 +0000", tick=False) as clock:
        yield clock


@pytest.fixture
def approvals(tmp_path, clock):
    return Approvals(shutil.copytree(FOLDER / "state", tmp_path / "state"))


@pytest.mark.parametrize("expected", EXPECTED["requests"], ids=lambda request: request["key"])
def test_a_request_reads_as_it_did(approvals, expected):
    assert approvals.check(expected["key"]).as_dict().items() >= expected.items()


def test_the_open_request_turns_to_ana_as_planned_and_takes_her_answer(approvals, clock):
    assert [each.key for each in approvals.pending()] == ["open"]
    clock.shift(10 * 60)
    assert [step["who"] for step in having(approvals.check("open").steps, what="asked")] == ["ben", "ana"]
    assert approvals.answer("open", "ship", by="ana")


def test_bens_link_is_still_genuine():
    token = EXPECTED["link"].removeprefix("/answer/approval/")
    assert Tokens(FOLDER / "state/web/secret").read("approval", token)[:2] == ["ben", "open"]


def test_a_new_request_goes_first_to_whoever_has_answered_sooner(approvals, tmp_path):
    def first_asked(store):
        stakes = {"proposal": "approve", "confidence": 0.8, "cost_if_wrong": 500, "cost_per_hour": 60}
        request = store.ask("Refund order 2000?", to=["ana", "ben"], within="2 h", wait=False, **stakes)
        return having(request.steps, what="asked")[0]["who"]

    assert first_asked(Approvals(tmp_path / "empty")) == "ana"
    assert first_asked(approvals) == "ben"
