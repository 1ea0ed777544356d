"""The policy `tuned-rule`, and the search for its setting."""

import json
from dataclasses import replace

import numpy as np
import pytest

from elves.formats.scenario.load import load_scenario
from elves.research.compare.excerpt import excerpt
from elves.research.compare.policies import under
from elves.research.compare.scorer import Result
from elves.research.compare.trial import score
from elves.research.compare.tuning.race import race
from elves.research.compare.tuning.rule import MOST_WORK, tune_for_all, tune_for_one
from elves.research.compare.tuning.samples import chains, work
from elves.research.compare.tuning.stand_in.rule import chasing_utilities, reminding_utilities
from elves.research.laboratory.experiment import Job, Setup, conduct
from friday.policies.rule import BEST_RULE, RuleSetting
from tests.stories import Story, goes, meeting, scenario, write

PLAIN = RuleSetting(ask_before=0, grace=0, delay=5, most_delays=0, overrun=2)
STEADY = {"late": 0, "absent": 0, "forgets": 0, "travels": 0, "warns": 0, "sensor_error": 0}


@pytest.fixture
def load(tmp_path):
    return lambda *script, **cast: load_scenario(write(tmp_path, scenario(*script, **cast)))


def daily(count):
    return [meeting(repeat={"every": "day", "count": count})]


def questions(world, who, **parts):
    story = Story([])
    score(under(world, "tuned-rule", PLAIN._replace(**parts)), [story.lines.extend])
    return [f"{line['time'][11:16]} {line['channel']}" for line in story.where("decision", agent=who, action="ask")]


def test_it_follows_a_desk_question_by_phone_once(load):
    world = load(ben={"location": "office"})
    assert questions(world, "ben") == ["11:50 desk"]
    assert questions(world, "ben", phone_after=4) == ["11:50 desk", "11:54 phone"]


@pytest.mark.parametrize(
    ("place", "parts", "asked"),
    [
        ("office", {}, []),
        ("office", {"remind_before": 5}, ["11:45 desk"]),
        ("office", {"remind_before": 0}, ["11:50 desk"]),
        ("office", {"remind_before": -3}, ["11:53 desk"]),
        ("unknown", {"remind_before": -3}, []),
        ("unknown", {"remind_before": -3, "remind_by_phone": True}, ["11:53 phone"]),
        ("away", {"remind_before": -3, "remind_by_phone": True}, []),
    ],
)
def test_it_reminds_an_optional_person_who_may_have_forgotten(load, place, parts, asked):
    assert questions(load(dev={"location": place}), "dev", **parts) == asked


def gains_in_the_simulation(world, settings):
    world = replace(world, seed=-1)
    results = [score(under(world, "tuned-rule", each))[0] for each in settings]
    utilities = np.array([np.mean(list(each.utilities.values())) for each in results])
    return utilities[1:] - utilities[0]


def test_the_stand_in_agrees_with_the_simulation_on_chasing(load):
    world = load(meetings=daily(40), ben={"habits": STEADY | {"late": 1, "late_by": 15}})
    settings = [PLAIN._replace(ask_before=-30), PLAIN, RuleSetting(-30, 0, 15, 2, 2), RuleSetting(5, 10, 20, 1, 2)]
    guessed = chasing_utilities(world, settings)
    assert guessed[1:] - guessed[0] == pytest.approx(gains_in_the_simulation(world, settings), rel=0.35)


def test_the_stand_in_agrees_with_the_simulation_on_reminding(load):
    world = load(meetings=daily(40), ben={"habits": STEADY}, dev={"habits": STEADY | {"forgets": 1}})
    settings = [PLAIN, PLAIN._replace(remind_before=0), PLAIN._replace(remind_before=-20)]
    assert reminding_utilities(world, settings)[1:] == pytest.approx(gains_in_the_simulation(world, settings), rel=0.2)


@pytest.mark.parametrize(("noise", "winner"), [(0, 5), (30, 0)])
def test_a_race_unseats_the_favourite_only_on_clear_evidence(noise, winner):
    runs = []

    def measure(entrants, count):
        runs.append(len(entrants) * count)
        luck = noise * (-1) ** np.arange(count)
        return np.array([each + bool(each) * luck for each in entrants]).reshape(-1, count, 1)

    assert race(range(6), measure, np.sum, runs=60) == winner
    assert sum(runs) <= 60


def test_the_simulation_has_the_last_word_within_a_budget_and_on_seeds_of_its_own():
    world = load_scenario("back-to-back")
    trials = []

    def run(more):
        trials.extend(more)
        return [Result({"m": (each.setting.most_delays == 0) - abs(each.setting.overrun - 7)}) for each in more]

    world = excerpt(world, list(world.bookings)[::20])
    found = tune_for_one(run, 0, world)
    assert (found.most_delays, found.overrun) == (0, 7)
    assert max(each.seed for each in trials) < 0
    assert len(trials) <= 60


def test_a_large_world_is_raced_on_short_samples(monkeypatch):
    monkeypatch.setattr("elves.research.compare.tuning.stand_in.attendees.MOST_ATTENDANCES", 200)
    world = load_scenario("seven-months")
    done = []

    def run(trials):
        done.extend(work(world.bookings[id] for id in each.subjects) for each in trials)
        return [Result() for _ in trials]

    tune_for_one(run, 0, world)
    assert sum(done) == pytest.approx(MOST_WORK, rel=0.1)


def test_the_suites_setting_is_best_by_ratio_and_not_by_sum(load):

    world = load(meetings=[meeting(), meeting("next", "12:50")])

    def overrun_found(usual, other):
        def regret(trial):
            return (usual if trial.setting.overrun == BEST_RULE.overrun else other)[trial.world] if trial.setting else 0

        found = tune_for_all(lambda trials: [Result({"m": -2 * regret(each)}) for each in trials], [world, world])
        return found.overrun

    assert overrun_found(usual=(100, 1), other=(90, 2)) == BEST_RULE.overrun
    assert overrun_found(usual=(90, 2), other=(100, 1)) != BEST_RULE.overrun


def test_a_sample_keeps_together_the_meetings_that_can_hold_each_other_up(load):
    world = load(meetings=[meeting(), meeting("next", "12:50"), meeting("evening", "18:00")])
    assert [[each.id for each in chain] for chain in chains(world)] == [["group", "next"], ["evening"]]


def test_an_excerpt_goes_as_it_does_in_the_whole_scenario(load):
    script = goes("08:00", "ben", "office"), goes("09:00", "ben", "away"), goes("18:07", "ben")
    meetings = [meeting(attendees=["ana", "ben", "eli"]), meeting("evening", "18:00")]
    world = under(load(*script, meetings=meetings), "rule")
    part = excerpt(world, ["evening"])
    assert "eli" not in part.people
    assert score(part)[0].utilities == {"evening": score(world)[0].utilities["evening"]}


@pytest.mark.process
def test_run_compare_and_the_page_find_the_same_setting_and_it_beats_the_rule(friday, tmp_path):
    printed = friday("compare", "hasty-time-out", "--policies", "rule,tuned-rule", "--seeds", 1, "--jobs", 1, "--json")
    compared = json.loads(printed[1])
    assert compared["policies"]["tuned-rule"]["regret"] < compared["policies"]["rule"]["regret"]
    label = f"tuned-rule ({RuleSetting(**compared['tuned_rule'])})"
    run = "run", "hasty-time-out", "--in-process", "--policy", "tuned-rule"
    assert label in " ".join(friday(*run)[1].split())
    job = Job(setup=Setup(scenario="hasty-time-out", policy="tuned-rule"), source="")
    assert json.loads(conduct(job).log[0])["policy"] == label


@pytest.mark.parametrize(
    ("content", "code", "says"),
    [
        ({"scenario": "hasty-time-out", "tuned_rule": PLAIN._replace(ask_before=29)._asdict()}, 0, "asks 29 min"),
        ({"scenario": "hasty-time-out", "tuned_rule": PLAIN._replace(ask_before=99)._asdict()}, 2, "compare --json"),
        ({"worlds": [{"scenario": "large"}]}, 2, "no settings for hasty-time-out"),
        ([], 2, "compare --json"),
    ],
)
def test_a_run_takes_its_setting_from_an_earlier_result(friday, tmp_path, content, code, says):
    earlier = write(tmp_path, content)
    found = friday("run", "hasty-time-out", "--in-process", "--policy", "tuned-rule", "--settings-from", earlier)
    assert found[0] == code
    assert says in " ".join((found[1] + found[2]).split())
