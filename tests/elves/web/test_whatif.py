"""The policy map, as the server works it out."""

import re

from elves.web.read_model import ReadModel
from elves.web.whatif import WhatIf
from tests.stories import goes


def away_and_out_of_town(site):
    site.step_until("opened")
    rows = site.post("ben", "policy", {}).json()["rows"]
    return [" ".join(row["actions"]) for row in rows if row["place"] in ("away", "out_of_town")]


def test_the_map_does_not_flicker_where_asking_ties_with_waiting(serve):
    away, out_of_town = away_and_out_of_town(serve("--in-process"))
    assert re.match("(wait )+ask", away)
    assert set(out_of_town.split()) == {"ask"}


def test_the_map_is_that_of_the_policy_that_is_running(serve):
    away, out_of_town = away_and_out_of_town(serve("--in-process", "--policy", "paper"))
    assert "delay 30" in away
    assert set(out_of_town.split()) == {"wait", "not_attending"}


def test_the_map_uses_what_was_learned_of_teammates(tell):
    story = tell(goes("11:53", "ben"), ben={"location": "office"})

    def from_the_office(teammates):
        story.where("learned", agent="ben")[-1]["evidence"]["teammates"] = teammates
        rows = WhatIf(ReadModel.of(story.lines), "ben", None).map({}, asked=False)["rows"]
        [row] = (row for row in rows if row["place"] == "office")
        return row["strategy"]

    assert "D" in from_the_office([60, 0])
    assert "D" not in from_the_office([0, 60])
