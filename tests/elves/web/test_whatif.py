"""The policy map, as the server works it out."""

import re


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
