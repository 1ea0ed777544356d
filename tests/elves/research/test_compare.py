"""The rival policies, and their comparison."""

import json
import sys
from collections import Counter
from statistics import geometric_mean

import pytest
from scipy.stats import ttest_1samp, ttest_rel

from elves.formats.scenario.load import load_scenario
from elves.research.compare.comparison import Comparison
from elves.research.compare.conditions import first_weeks
from elves.research.compare.policies import under, usual_policies
from elves.research.compare.scorer import Result
from elves.research.compare.suite import Suite
from elves.research.compare.trial import score
from elves.research.compare.tuning.timeout import tune_timeout, tuning_seeds
from elves.sim.world.habitual import HabitualPerson
from friday.policies.timeouts import TimeoutSetting
from tests.processes import succeeds, text
from tests.stories import Story, goes, meeting, says, scenario, write

SILENT = {"location": "away"}


@pytest.fixture
def under_policy(tmp_path):
    def run(name, *script, **cast):
        lines = []
        result, _ = score(under(load_scenario(write(tmp_path, scenario(*script, **cast))), name), [lines.extend])
        return Story(lines), result

    return run


@pytest.mark.parametrize(
    ("name", "did"),
    [
        ("none", []),
        ("wait", ["11:45 ask"]),
        ("timeout", ["11:45 ask", "11:50 delay 10"]),
        ("alone", ["11:58 delay 20"]),
        ("prompt", []),
        ("rule", ["11:53 ask"]),
        ("tree", ["11:45 ask", "11:50 attending"]),
        ("clairvoyant", ["11:20 delay 12"]),
    ],
)
def test_each_policy_does_what_its_name_says(under_policy, name, did):
    story, _ = under_policy(name, goes("12:02", "ben"), ben=SILENT, meetings=[meeting(importance="high")])
    assert story.did("ben") == did


@pytest.mark.parametrize("name", ["prompt", "rule"])
def test_the_strong_baselines_start_on_time_without_anyone_optional(under_policy, name):
    story, _ = under_policy(name, goes("12:02", "dev"), dev=SILENT)
    assert story.outcome()["began"][11:16] == "11:50"


def test_the_rule_acts_on_an_answer_as_friday_does(under_policy):
    story, _ = under_policy("rule", goes("12:13", "ben"), ben=SILENT | {"answers": {"after": 1}})
    assert story.did("ben") == ["11:53 ask", "11:54 attending!", "11:54 delay 25"]


def test_the_rule_gives_up_on_a_traveller_and_is_charged_if_they_come(under_policy):
    story, result = under_policy("rule", goes("12:00", "dev"), dev={"location": "out_of_town"})
    assert story.actions("dev") == ["not_attending"]
    assert result.counts["false_claims"] == 1


def test_informed_knows_a_habit_before_the_first_meeting(under_policy):
    tardy = {"habits": {"late": 1, "late_by": 20, "absent": 0, "forgets": 0, "travels": 0, "warns": 0}}
    assert "usually" in under_policy("informed", ben=tardy)[0].where("decision")[0]["why"]
    assert "usually" not in under_policy("mdp", ben=tardy)[0].where("decision")[0]["why"]


def test_the_score_is_of_what_happened(under_policy):
    _, result = under_policy("wait", goes("12:00", "ben"), ben=SILENT)
    assert result.waiting == 3 * 10
    assert result.utilities == {"group": 4 * 60 - 3 * 15 - 5}


def test_a_cancellation_is_needless_only_if_the_person_was_coming(under_policy):
    gone = {"location": "out_of_town"}
    assert under_policy("mdp", ben=gone)[1].counts["needless_cancellations"] == 0
    assert under_policy("mdp", goes("12:00", "ben"), ben=gone)[1].counts["needless_cancellations"] == 1


def test_a_fourth_delay_is_a_catastrophe_whoever_makes_it(under_policy):
    delays = [says(f"11:0{n}", "ben", "delay", minutes=5) for n in range(4)]
    assert [under_policy("none", *delays[:count])[1].counts["endless_delays"] for count in (3, 4)] == [0, 1]


def test_every_policy_meets_the_same_people_and_none_beats_the_clairvoyant():
    fortnight = first_weeks(load_scenario("seven-months"), 2)
    totals = {}
    plans = set()
    for name in usual_policies():
        result, agents = score(under(fortnight, name))
        totals[name] = sum(result.utilities.values())
        people = [each for each in agents if isinstance(each, HabitualPerson)]
        assert people
        days = {id: booking.start.date() for id, booking in fortnight.bookings.items()}
        plans.add(tuple(person.draws.plan(id, day) for person in people for id, day in days.items()))
    assert len(plans) == 1
    assert max(totals, key=totals.get) == "clairvoyant"
    assert totals["mdp"] > totals["timeout"] > totals["none"]


def test_the_intervals_are_paired_by_seed():
    story = load_scenario("hasty-time-out")
    worths = {"clairvoyant": [90, 50, 70], "mdp": [80, 45, 50], "timeout": [75, 41, 44]}
    results = {name: [Result({"group": each}, Counter()) for each in row] for name, row in worths.items()}
    figures = Comparison(story, range(3), results).as_json()["policies"]["timeout"]
    for found, other in ((figures, "clairvoyant"), (figures["against_mdp"], "mdp")):
        expected = ttest_rel(worths[other], worths["timeout"]).confidence_interval()
        assert found["regret_ci"] == pytest.approx(list(expected), abs=0.001)


def test_tuning_climbs_to_the_best_times_on_seeds_of_its_own():
    seen = set()

    def run(trials):
        seen.update(each.seed for each in trials)
        return [
            Result({"m": -abs(each.setting[0] - 10) - abs(each.setting[1] - each.setting[0] - 2)}) for each in trials
        ]

    assert tune_timeout(run, 0, tuning_seeds(10)) == TimeoutSetting(10, 12)
    assert max(seen) < 0


@pytest.fixture
def two_worlds(tmp_path):
    for habits in ("often_late", "punctual"):
        world = scenario(meetings=[meeting(repeat={"every": "day", "count": 3})], ben={"habits": habits})
        write(tmp_path, world, f"{habits}.json")
    return tmp_path


def test_a_suite_leads_with_the_ratio_to_a_rule_tuned_for_each_world(friday, two_worlds, tmp_path_factory):
    arguments = "compare", "--suite", two_worlds, "--seeds", 2, "--seeds-for", "often_late=4", "--jobs", 1
    printed = friday(*arguments, "--json")[1]
    suite = json.loads(printed)
    assert [len(each["seeds"]) for each in (suite, *suite["worlds"])] == [2, 4, 2]
    regrets = {name: [world["policies"][name]["regret"] for world in suite["worlds"]] for name in suite["policies"]}
    for name in ("mdp", "informed", "tuned-rule", "rule", "prompt"):
        assert suite["policies"][name]["regret"] == pytest.approx(sum(regrets[name]), abs=0.01)
    ours, theirs = (geometric_mean(max(each, 0.1) for each in regrets[name]) for name in ("mdp", "tuned-rule"))
    assert suite["policies"]["tuned-rule"]["mdp_ratio"] == pytest.approx(ours / theirs, rel=0.01)
    assert suite["worlds"][0]["tuned_rule"] != suite["worlds"][1]["tuned_rule"]

    earlier = tmp_path_factory.mktemp("results") / "earlier.json"
    suite["worlds"][1]["tuned_rule"]["ask_before"] = 29
    earlier.write_text(json.dumps(suite))
    table = friday(*arguments, "--settings-from", earlier, "--plot", two_worlds / "plot.svg")[1]
    assert "geometric mean" in table.splitlines()[0]
    assert "punctual: asks 29 min before the start" in table
    assert "geometric mean over 2 worlds" in text(two_worlds / "plot.svg")
    assert "punctual" in text(two_worlds / "plot.svg")


def suite_with(ours, theirs):
    """Each argument has a row of regrets for each world, with one for each seed."""
    story = load_scenario("hasty-time-out")
    worlds = []
    for mdp, rule in zip(ours, theirs, strict=True):
        regrets = {"clairvoyant": [0] * len(mdp), "mdp": mdp, "rule": rule}
        results = {name: [Result({"group": -each}) for each in row] for name, row in regrets.items()}
        worlds.append(Comparison(story, range(len(mdp)), results))
    return Suite(worlds)


def test_a_world_with_high_stakes_counts_no_more_than_another():
    assert suite_with([[500], [2]], [[1000], [1]]).ratio("rule") == (pytest.approx(1), None)


def test_the_ratios_interval_is_paired_by_seed():
    same_luck = suite_with([[1, 5, 9]], [[2, 10, 18]]).ratio("rule")
    assert same_luck.interval == pytest.approx((0.5, 0.5))
    # With the rival's regret fixed, the logarithm's interval is nearly Student's for the relative error of the mean.
    low, high = suite_with([[99, 100, 101]], [[100, 100, 100]]).ratio("rule").interval
    assert (low, high) == pytest.approx(ttest_1samp([0.99, 1, 1.01], 1).confidence_interval(), abs=0.001)


def test_a_regret_of_zero_or_less_is_raised_and_reported():
    figures = suite_with([[1, 1], [3, 3]], [[0, -1], [30, 30]]).as_json()["policies"]["rule"]
    assert figures["mdp_ratio"] == 1
    assert figures["floored"] == ["hasty-time-out"]


def test_each_guard_rail_has_its_cost_and_what_it_prevents(friday, tmp_path):
    path = write(tmp_path, scenario(ben={"location": "office", "settings": {"ask_cost": 30}}))
    arguments = "compare", path, "--guard-rails", "--seeds", 1, "--jobs", 1
    desk = json.loads(friday(*arguments, "--json")[1])["guard_rails"]["desk"]
    assert desk["with_it"] == 0
    assert desk["without_it"] == 1
    assert "never cancel on a guess" in friday(*arguments)[1]


@pytest.mark.process
def test_the_command_gives_the_same_figures_on_any_number_of_cores(tmp_path):
    path = write(
        tmp_path, scenario(meetings=[meeting(repeat={"every": "day", "count": 3})], ben={"habits": "often_late"})
    )
    arguments = "compare", path, "--seeds", 2, "--seed", 7, "--json"
    figures = json.loads(succeeds(*arguments, "--jobs", 2, "--plot", tmp_path / "plot.svg").stdout)
    assert figures == json.loads(succeeds(*arguments, "--jobs", 1).stdout)
    assert list(figures["policies"]) == usual_policies()
    assert figures["seeds"] == [7, 8]
    assert {"regret", "regret_ci", "asks", "catastrophes", "waiting", "delays"} <= figures["policies"]["mdp"].keys()
    assert "<svg" in text(tmp_path / "plot.svg")


@pytest.mark.process
@pytest.mark.parametrize("name", ["clairvoyant", "timeout"])
def test_a_policy_gives_the_same_log_over_mqtt(tmp_path, name):
    for log, how in (("here", "--in-process"), ("there", "--processes=1")):
        succeeds("run", "hasty-time-out", "--policy", name, how, "--log", tmp_path / log)
    assert text(tmp_path / "here") == text(tmp_path / "there")
    assert f'"policy": "{name}"' in text(tmp_path / "here")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run --policy timout", "mdp, informed, paper, rule, tuned-rule, prompt, alone, wait, timeout"),
        ("compare --policies mdp,oracle", "unknown policy 'oracle'"),
        ("compare --timeout 5", "such as 5,5"),
        ("compare --suite --seeds-for huge=30", "The worlds are seven-months"),
        ("compare --suite --seeds-for large=25", "a multiple of --seeds (10)"),
        ("compare --settings-from nowhere.json", "cannot be read"),
        ("compare --plot a.gif", ".png"),
        ("compare hasty-time-out --slower 3", "people with habits"),
        ("paper --out here --only figure5", "figure 4, figure 7"),
    ],
)
def test_bad_input_is_refused_before_any_work(friday, arguments, cause):
    code, out, err = friday(*arguments.split())
    assert code == 2, err
    assert out == ""
    assert cause in err


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [("sklearn", "compare", "trees"), ("matplotlib", "paper --out here", "plots")],
)
def test_a_missing_extra_names_the_command_that_installs_it(friday, monkeypatch, module, arguments, extra):
    monkeypatch.setitem(sys.modules, module, None)
    code, _, err = friday(*arguments.split())
    assert code == 2
    assert f"pip install 'friday-elves[{extra}]'" in err


def test_a_journal_is_not_resumed_under_another_policy(friday, tmp_path):
    arguments = "run", "hasty-time-out", "--in-process", "--state", tmp_path
    assert friday(*arguments)[0] == 0
    assert "--policy mdp" in friday(*arguments, "--policy", "wait")[2]
