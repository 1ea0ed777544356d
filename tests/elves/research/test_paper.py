"""The report. `make bench ONLY=paper` makes the whole of it; these make each part, the slow ones in small."""

import json
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from elves.research.paper import constrained, deployment, entities, weights
from elves.research.paper.exhibit import Cause, Check, Exhibit
from elves.research.paper.guessing import as_guessed, at_random, with_shares
from elves.research.paper.models import THE_PAPERS, Guessed, the_papers_with
from elves.research.paper.report import batches_of, page
from elves.research.paper.runs import Deployment
from friday.decisions.auction_guesses import AuctionGuesses
from friday.decisions.meeting.situation import Situation
from friday.policies.registry import policies
from friday.settings import Settings
from tests.processes import succeeds, text


def test_every_figure_and_table_has_its_maker():
    names = {maker.__name__ for batch in batches_of([]) for maker in batch}
    assert names == {f"figure_{n}" for n in (3, 4, *range(7, 19))} | {f"table_{n}" for n in (4, 5, 6)}


@pytest.mark.parametrize(
    ("holds", "verdict"), [([True, True], "reproduced"), ([True, False], "partly"), ([False, True, True], "not")]
)
def test_the_verdict_follows_from_the_main_claim_first(holds, verdict):
    exhibit = Exhibit("Figure 1", "<b>", "", [Check("", "", each) for each in holds])
    assert f'class="tag {verdict}"' in page([exhibit])
    assert f"Of the {len(holds)} claims tested, {sum(holds)} hold" in page([exhibit])
    assert "<b>" not in page([exhibit])


@pytest.mark.parametrize("holds", [True, False])
def test_a_cause_shows_only_if_its_claim_fails(holds):
    check = Check("", "", holds, if_it_fails=Cause("the paper", "A sign is wrong."))
    assert ("A sign is wrong." in page([Exhibit("Figure 1", "", "", [check])])) != holds


def test_a_share_counts_the_random_settings_in_which_a_claim_holds():
    def test(guess):
        moved = guess(1)
        return [Check("", "", 1 / 3 <= moved <= 3), Check("", "", moved > 1)]

    within, above = with_shares(test(as_guessed), test, settings=200)
    assert within.share == (200, 200)
    assert 80 < above.share.held < 120
    assert not above.holds


def test_the_claims_are_tested_with_the_policys_own_guesses_and_a_random_setting_moves_each():
    situation = Situation(Settings(), attendees=4, essential=True)
    usual = THE_PAPERS(situation)
    assert the_papers_with(as_guessed)(situation) == usual
    moved = the_papers_with(at_random(1))(situation)
    assert all(value != getattr(usual.guesses, name) for name, value in vars(moved.guesses).items())


@pytest.mark.parametrize("make", [weights.figure_12, weights.figure_13, weights.figure_14])
def test_the_main_claim_about_each_weight_holds_on_the_papers_model(make):
    assert make(settings=0).checks[0].holds


@pytest.mark.process
def test_the_command_writes_one_page_that_needs_nothing_else(tmp_path):
    only = [f"--only={name}" for name in ("Fig. 3", "figure 11", "FIGURE17", "figure 18", "table-5")]
    report = json.loads(succeeds("paper", "--out", tmp_path / "out", "--json", *only).stdout)
    exhibits = report["exhibits"]
    verdicts = {each["name"]: each["verdict"] for each in exhibits}
    assert list(verdicts) == ["Figure 3", "Figure 11", "Figure 17", "Figure 18", "Table 5"]
    assert verdicts["Figure 3"] == verdicts["Figure 17"] == "reproduced"
    assert verdicts["Figure 11"] == "partly"
    assert [each["name"] for each in report["ours"]] == list(verdicts)
    assert report["ours"][1]["verdict"] == "not"
    for check in (check for each in exhibits for check in each["checks"]):
        assert 0 <= check["share"] <= 1
        assert (check["cause"] is None) == check["holds"]
    pictures = [part.partition('"')[0] for part in text(tmp_path / "out/index.html").split('src="')[1:]]
    assert len(pictures) == 5
    for picture in pictures:
        assert ElementTree.fromstring(b64decode(picture.removeprefix("data:image/svg+xml;base64,"))).tag.endswith("svg")


def test_what_comes_from_a_simulation_says_so_and_counts_what_is_in_its_log():
    makers = deployment.figure_7, deployment.figure_8, deployment.figure_9, deployment.table_4, deployment.table_6
    exhibits = [make("research-week", settings=1) for make in makers]
    assert all(each.simulated and "research-week" in each.parameters for each in exhibits)
    assert len(exhibits[3].table.rows) == len(Deployment("research-week").run().opened) > 0
    assert exhibits[2].checks[0].found != exhibits[2].ours.checks[0].found
    assert all(check.holds or check.cause for each in exhibits for check in each.checks)
    [lulls] = (check for each in exhibits for check in each.checks if not check.share)
    assert "lulls" in lulls.claim
    assert not lulls.as_json()["rests_on_guesses"]
    assert page(exhibits).count("Rests on no guess") == 1


def test_each_kind_of_guess_reaches_the_simulation():
    def run(guessed):
        return Deployment("research-week", guessed=guessed).run()

    usual = Guessed.by(as_guessed)
    moved = Guessed.by(at_random(1))
    known = policies()
    assert run(usual) == run(None)
    assert run(replace(usual, meeting=moved.meeting)).actions != run(None).actions
    assert run(replace(usual, setting_values=moved.setting_values)).actions != run(None).actions
    assert run(replace(usual, auction=AuctionGuesses(day_of_suspense=1000))).auctions != run(None).auctions
    assert policies() == known


@pytest.mark.parametrize("seed", range(10))
def test_a_random_setting_moves_each_guess_of_an_auction_within_its_bounds(seed):
    moved = Guessed.by(at_random(seed)).auction
    assert all(value != getattr(AuctionGuesses(), name) for name, value in vars(moved).items())
    assert sum(moved.next_bid) == pytest.approx(1)
    assert moved.unprepared <= 1


def test_free_waiting_needs_one_step_and_constraints_leave_some_strategies():
    assert entities.figure_10(each=2, settings=0).checks[1].holds
    assert constrained.figure_15(orderings=1, settings=1).checks[1].holds
