"""A store of approvals in format 1 opens whole, and goes on."""

import json
import shutil
from pathlib import Path

import time_machine

from elves.api import Approvals
from elves.http.tokens import Tokens

STORED = Path(__file__).parent / "format-1-approvals"
EXPECTED = json.loads((STORED / "expected.json").read_text())


def test_its_requests_read_as_they_did_and_the_open_one_goes_on(tmp_path):
    approvals = Approvals(shutil.copytree(STORED / "state", tmp_path / "state"))
    with time_machine.travel("2026-03-03 12:15 +0000", tick=False) as clock:
        for request in EXPECTED["requests"]:
            assert approvals.check(request["key"]).as_dict().items() >= request.items()
        clock.shift(3600)
        assert approvals.check("open").steps[-1].items() >= {"what": "asked", "who": "ben"}.items()
        assert approvals.answer("open", "ship", by="ana@example.org")


def test_its_link_is_still_genuine():
    token = EXPECTED["link"].removeprefix("/answer/approval/")
    assert Tokens(STORED / "state/web/secret").read("approval", token)[:2] == ["ana", "open"]
