"""The report. `make bench ONLY=paper` makes the whole of it; these make each part, the slow ones in small."""

import json
from base64 import b64decode
from xml.etree import ElementTree

import pytest

from elves.research.paper import constrained, deployment, entities
from elves.research.paper.exhibit import Check, Exhibit
from elves.research.paper.report import batches_of, page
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


@pytest.mark.process
def test_the_command_writes_one_page_that_needs_nothing_else(tmp_path):
    only = [f"--only={name}" for name in ("Fig. 3", "figure 11", "figure 13", "FIGURE17", "figure 18", "table-5")]
    exhibits = json.loads(succeeds("paper", "--out", tmp_path / "out", "--json", *only).stdout)["exhibits"]
    verdicts = {each["name"]: each["verdict"] for each in exhibits}
    assert list(verdicts) == ["Figure 3", "Figure 11", "Figure 13", "Figure 17", "Figure 18", "Table 5"]
    assert verdicts["Figure 3"] == verdicts["Figure 17"] == "reproduced"
    pictures = [part.partition('"')[0] for part in text(tmp_path / "out/index.html").split('src="')[1:]]
    assert len(pictures) == 5
    for picture in pictures:
        assert ElementTree.fromstring(b64decode(picture.removeprefix("data:image/svg+xml;base64,"))).tag.endswith("svg")


def test_what_comes_from_a_simulation_says_so_and_counts_what_is_in_its_log():
    makers = deployment.figure_7, deployment.figure_8, deployment.figure_9, deployment.table_4, deployment.table_6
    exhibits = [make("research-week") for make in makers]
    assert all(each.simulated and "research-week" in each.parameters for each in exhibits)
    assert len(exhibits[3].table.rows) == len(deployment.simulate("research-week").opened) > 0


def test_free_waiting_needs_one_step_and_constraints_leave_some_strategies():
    assert entities.figure_10(each=2).checks[1].holds
    assert constrained.figure_15(orderings=1).checks[1].holds
