"""The score of a job, the baselines for its steps, and the tuning of the rule."""

import json
from random import Random

import pytest

from elves.api import compare, replay
from elves.formats.scenario.load import load_scenario
from elves.research.compare.policies import under
from elves.research.compare.trial import score, trial_runner
from elves.research.compare.tuning import step_rule
from elves.research.compare.tuning.stand_in.jobs import DrawnJobs
from friday.policies.registry import policies
from friday.policies.steps import StepRuleSetting
from tests.stories import DAY, meeting, scenario, write

NEVER = {}


def after(minutes, **more):
    return {"answers": {"after": minutes}, **more}


def step(id="route", by="rover", risk=50, ask=("ana",), **more):
    return {"id": id, "by": by, "minutes": 10, "ask": list(ask), "confidence": 0.5, "cost_if_wrong": 2 * risk, **more}


def job(*steps, **facts):
    usual = {"start": f"{DAY} 09:00", "due": "10 min", "late_cost": 2, "idle_cost": 0.5}
    return {"id": "survey", **usual, "steps": list(steps), **facts}


def team(*jobs, constraints=(), **people):
    agents = {each["by"]: {"constraints": list(constraints)} for one in jobs for each in one["steps"]}
    return {"timezone": "Etc/UTC", "people": people, "agents": agents, "jobs": list(jobs)}


def run(world, policy, setting=None):
    """The score and the log."""
    log = []
    result, _ = score(under(load_scenario(world), policy, setting), [log.extend])
    return result, log


def deeds(world, policy="rule", setting=None):
    _, log = run(world, policy, setting)
    made = (line for line in log if line["event"] == "decision" and line["action"] != "wait")
    return [f"{line['time'][11:16]} {line['step']} {line['action']} {line.get('who', '')}".strip() for line in made]


def random_team(seed, **facts):
    """Two jobs that overlap, with people who are slow, wrong or out of reach, and who ignore questions."""
    draw = Random(seed)
    people = {
        who: {
            "habits": {"desk_answer": draw.choice([2, 6]), "ignores": draw.choice([0, 0.3]), "unreachable": 0.1},
            "accuracy": draw.choice([1, 0.85]),
        }
        for who in ("ana", "ben")
    }
    steps = [
        step(
            f"s{number}",
            by=f"rover-{draw.randrange(4)}",
            risk=draw.choice([15, 50, 200]),
            ask=draw.sample(sorted(people), draw.randint(1, 2)),
            minutes=draw.randint(1, 12),
            confidence=[0.5, 0.95],
            after=[f"s{each}" for each in range(number) if draw.random() < 0.2],
        )
        for number in range(8)
    ]
    first = job(*steps, due="35 min", **facts)
    return team(first, first | {"id": "second", "start": f"{DAY} 09:20"}, **people)


# The score


def test_each_part_of_the_cost_is_counted():
    sure_to_be_wrong = step(confidence=0, cost_if_wrong=100)
    world = team(job(sure_to_be_wrong, extend={"minutes": 4, "cost": 5}), ana=after(90))
    result, _ = run(world, "rule", StepRuleSetting(0, patience=10))
    assert result.utilities == {"survey": -(2 * 6 + 0.5 * 10 + 5 + 3 + 100)}
    assert (result.asks, result.delays) == ({"survey": 1}, {"survey": 1})


def test_a_job_that_is_given_up_pays_until_then_and_for_each_undecided_step():
    world = team(job(step(), step("drill", after=["route"]), give_up="30 min"), ana=NEVER)
    result, _ = run(world, "wait")
    assert result.utilities == {"survey": -(2 * 30 + 0.5 * 40 + 3 + 2 * 100)}
    assert result.counts["unfinished_jobs"] == 1


@pytest.mark.parametrize("policy", ["mdp", "rule", "wait", "alone"])
@pytest.mark.parametrize("seed", range(3))
def test_the_score_agrees_with_the_keepers_cost(policy, seed):
    world = random_team(seed, extend={"minutes": 8, "cost": 5, "limit": 2}, give_up=f"{20 + 40 * seed} min")
    result, log = run(world, policy)
    costs = {line["subject"]: -line["cost"] for line in log if line["event"] == "outcome"}
    assert len(costs) == 2
    assert result.utilities == pytest.approx(costs)


# The baselines


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        *((name, ["09:00 route decide"]) for name in ("alone", "none", "prompt")),
        ("wait", ["09:00 route ask ana", "10:30 route decide ana"]),
        ("timeout", ["09:00 route ask ana", "09:05 route decide"]),
    ],
)
def test_what_each_baseline_does_about_a_step(policy, expected):
    assert deeds(team(job(step()), ana=after(90)), policy) == expected


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        (StepRuleSetting(50, patience=7), ["09:00 route decide"]),
        (StepRuleSetting(49, patience=7), ["09:00 route ask ana", "09:07 route decide"]),
        (StepRuleSetting(49, patience_per_risk=0.4), ["09:00 route ask ana", "09:20 route decide"]),
    ],
)
def test_the_rule_has_a_threshold_and_a_time_out(setting, expected):
    assert deeds(team(job(step()), ana=after(90)), setting=setting) == expected


def test_the_rule_asks_whoever_should_answer_soonest_and_the_gravest_step_goes_first():
    steps = [step(id, by=id, risk=risk, ask=["ben", "ana"]) for id, risk in (("c", 40), ("b", 60), ("a", 80))]
    asked = deeds(team(job(*steps), ana=after(2), ben=after(5)))[:3]
    assert asked == ["09:00 a ask ana", "09:00 b ask ana", "09:00 c ask ben"]


def test_the_rule_passes_over_someone_who_is_hardly_better_than_the_member():
    world = team(job(step(ask=["ana", "ben"])), ana=after(1, accuracy=0.6), ben=after(5))
    assert deeds(world)[0] == "09:00 route ask ben"


def test_the_rule_does_not_ask_someone_whose_quiet_hours_outlast_its_wait():
    asleep = after(1, quiet_hours="23:00-10:00")
    assert deeds(team(job(step()), ana=asleep)) == ["09:00 route decide"]
    assert deeds(team(job(step(ask=["ana", "ben"])), ana=asleep, ben=after(5)), "wait")[0] == "09:00 route ask ben"


def test_the_rule_extends_once_that_is_cheaper_than_the_certain_lateness():
    world = team(job(step(), extend={"minutes": 15, "cost": 9}), ana=after(8))
    assert deeds(world) == ["09:00 route ask ana", "09:05 route extend", "09:08 route decide ana"]


def test_constraints_bind_the_rule():
    world = team(job(step(risk=10)), constraints=["forbid action = decide"], ana=after(90))
    assert deeds(world) == ["09:00 route ask ana", "10:30 route decide ana"]


def test_every_policy_finishes_a_job():
    world = team(job(step()), ana=after(3))
    for name in (name for name, policy in policies().items() if policy.is_listed and not policy.library):
        assert run(world, name)[0].counts["unfinished_jobs"] == 0, name


# Tuning


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("setting", [StepRuleSetting(10, patience=6), StepRuleSetting(20, patience_per_risk=0.3)])
def test_the_stand_in_agrees_with_the_simulation(seed, setting):
    world = random_team(seed, extend={"minutes": 30, "cost": 1}) | {"seed": seed}
    loaded = load_scenario(world)
    result, log = run(world, "rule", setting)

    # The stand-in counts the mistakes that are to be expected, where the simulation draws them.
    cost = -sum(result.utilities.values())
    cost -= sum(line["costs"]["mistakes"] for line in log if line["event"] == "outcome")
    for line in (line for line in log if line["event"] == "decision" and line["action"] == "decide"):
        if line["by"] == "user":
            wrong = 1 - loaded.people[line["who"]].accuracy
            cost += wrong * loaded.jobs[line["subject"]].step[line["step"]].cost_if_wrong
        else:
            cost += line["state"]["risk"]
    assert DrawnJobs(loaded, list(loaded.jobs.values()), seed).cost(setting) == pytest.approx(cost, abs=0.1)


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(step_rule, "ROUNDS", ((3, 20), (10, 1)))


def test_the_search_finds_what_suits_the_world(short_search):
    steps = step("slight", risk=10), step("grave", risk=100, after=["slight"])
    best = step_rule.search(load_scenario(team(job(*steps), ana=after(12))))[0]
    assert 10 <= best.least_risk < 100
    assert best.minutes_for(100) >= 12
    assert step_rule.search(load_scenario(team(job(*steps), ana=after(50))))[0].least_risk >= 100


def test_tuning_uses_only_negative_seeds(short_search, monkeypatch):
    world = load_scenario(team(job(step(confidence=[0.5, 0.9])), ana=after(2)))
    seeds = []

    def drawn(world, plans, seed):
        seeds.append(seed)
        return DrawnJobs(world, plans, seed)

    monkeypatch.setattr(step_rule, "DrawnJobs", drawn)
    raced = []
    with trial_runner([world], 1, lambda: None) as run_trials:
        step_rule.tune_for_jobs(lambda trials: raced.extend(trials) or run_trials(trials), 0, world)
    assert max(seeds) < 0
    assert max(trial.seed for trial in raced) < 0


# Comparing


def asks_ana(seen):
    return "ask ana" if "ask ana" in seen.actions else "wait"


def test_a_jobs_row_has_its_cost_as_its_regret():
    world = team(job(step(), repeat={"every": "day", "count": 9}), ana=after(4))
    rows = compare(world, [asks_ana], seeds=1, weeks=1, vary={"ask_cost": [1, 4]}, jobs=1, progress=False).rows
    assert len(rows) == 2 * 7
    found = {(row["ask_cost"], row["utility"], row["regret"], row["asks"]) for row in rows}
    assert found == {(1, -13, 13, 1), (4, -22, 22, 1)}


def test_a_setting_reaches_the_keepers_cost():
    log = replay(team(job(step()), ana=after(4)), policy="wait", settings={"ask_cost": 4})
    assert [line["cost"] for line in log if line["event"] == "outcome"] == [22]


def test_a_folder_of_jobs_is_compared_with_the_usual_rivals(friday, tmp_path, short_search):
    for name, minutes in (("quick", 2), ("slow", 60)):
        write(tmp_path, team(job(step()), ana=after(minutes)), f"{name}.json")
    words = "compare", "--suite", tmp_path, "--seeds", 2, "--jobs", 1
    code, out, err = friday(*words, "--json", "--plot", tmp_path / "cost.svg")
    assert code == 0, err
    suite = json.loads(out)
    assert set(suite["policies"]) >= {"mdp", "tuned-rule", "alone", "wait"}
    assert "clairvoyant" not in suite["policies"]
    assert [world["policies"]["tuned-rule"]["asks"] for world in suite["worlds"]] == [1, 0]

    suite["worlds"][0]["tuned_rule"]["least_risk"] = 77
    printed = friday(*words, "--settings-from", write(tmp_path, suite, "known.txt"))[1]
    assert "Regret in each job" in printed
    assert "quick: asks about a step whose risk is above 77" in printed


def test_one_rule_serves_meetings_and_jobs(friday, tmp_path):
    world = scenario(meetings=[meeting()]) | {"agents": ["rover"], "jobs": [job(step())]}
    words = "compare", write(tmp_path, world), "--policies", "rule", "--seeds", 1, "--jobs", 1
    printed = " ".join(friday(*words)[1].split())
    assert "1 meetings and 1 jobs" in printed
    assert "overrun; asks about a step" in printed
    rows = compare(world, ["rule"], seeds=1, jobs=1, progress=False).rows
    assert [row["subject"] for row in rows] == ["group", "survey"]
    assert rows[1]["regret"] == -rows[1]["utility"]
