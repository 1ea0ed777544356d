"""The benchmark stays what its version says, and its command scores a policy on it."""

import json
from dataclasses import astuple, replace
from hashlib import sha256
from random import Random

import numpy as np
import pytest

from elves.formats.scenario import job_draws
from elves.formats.scenario.habits import SeededDraws
from elves.formats.scenario.load import load_scenario
from elves.research.benchmark import versions
from elves.research.benchmark.figures import measure, read_figures
from elves.research.benchmark.versions import BENCHMARKS, MEETINGS_1, Benchmark, FrozenWorld
from elves.research.compare.conditions import until
from elves.research.compare.experiment import conduct
from elves.research.compare.ratios import Ratio, by_seed
from elves.sim.score import Claim, Course, Rescheduling, utility
from elves.sim.score_job import JobCourse, StepCourse, cost
from friday.policies.own import Own
from friday.policies.registry import policies
from friday.policies.rule import BEST_RULE
from friday.settings import Settings
from team.job import Extension
from team.timing import MINUTE
from tests.stories import meeting, scenario, write

FROZEN = {
    "meetings-1": {
        "definition": "ca9a4acae516c75c",
        "draws": "696901900e8a00c9",
        "score": "3e7febae6b6e3a64",
        "runs": "936827b315685f47",
    },
    "jobs-1": {
        "definition": "5c33fe3470bc8c0e",
        "draws": "882055ee9afa3699",
        "score": "14c3e679c1011df3",
        "runs": "c64d8f6d801e20b8",
    },
}
"""Never edit an entry. If one no longer holds, the benchmark has changed, and needs a new version."""
SAMPLED = {"meetings-1": ("late", "hybrid"), "jobs-1": ("tight",)}
"""The worlds in which the first seed of the published figures is run again."""


def definition(benchmark):
    for world in benchmark.worlds:
        yield world.name, world.digest, list(world.seeds), {name: tuple(each) for name, each in world.settings.items()}
        loaded = world.load().scenario
        yield [(id, each.start.isoformat(), each.minutes, each.patience) for id, each in loaded.bookings.items()]
        for id, job in loaded.jobs.items():
            yield id, job.start.isoformat(), job.due.isoformat(), job.give_up, job.ask_cost
    yield benchmark.rivals


def draws(benchmark):
    for frozen in benchmark.worlds:
        world = frozen.load().scenario
        bookings = list(world.bookings.values())
        for seed in frozen.seeds:
            for who, person in world.people.items():
                drawn = SeededDraws(person.habits, seed, who)
                for booking in bookings[seed % 7 :: len(bookings) // 4]:
                    id = booking.id
                    yield astuple(drawn.plan(id, booking.start.date())), drawn.reachable(id), drawn.misjudges_by(id)
                    yield drawn.answers_after(id, "desk"), drawn.answers_after(id, "phone"), drawn.sensed(id, "away")


def score(_):
    """Of courses that have every term of the utility, and of regrets that reach below the ratio's floor."""
    draw = Random(1)
    [booked] = load_scenario(scenario()).bookings.values()

    def at(least, most):
        return booked.start + draw.randint(least, most) * MINUTE

    for _ in range(200):
        booking = booked.model_copy(update={"importance": draw.choice(["low", "normal", "high"])})
        delays = [Rescheduling(at(-20, 0), at(5, 10), True), Rescheduling(at(1, 9), at(11, 30), True)]
        course = Course(
            booking,
            starts=[Rescheduling(at(-99, -90), booking.start, False), *delays[: draw.randint(0, 2)]],
            decided=at(10, 40),
            held=draw.random() < 0.8,
            stays={who: [(at(-5, 45), at(50, 110))] for who in draw.sample(booking.attendees, 3)},
            questions=draw.choices(["desk", "phone"], k=2),
            claims=[Claim("ben", attends=draw.random() < 0.5)],
            presenters=draw.choice([[], ["ben"], [None]]),
        )
        yield round(utility(course, Settings()), 6)
    ours, theirs = (by_seed([[draw.random() * top for _ in range(8)] for top in (0.1, 9)], 4) for _ in range(2))
    ratio = Ratio.of(ours, theirs + 1)
    yield np.round([ratio.mean, *ratio.interval], 6).tolist()


def runs(benchmark):
    """How the people act on their draws, the team's rules and the scorer, in each world's first dozen meetings."""
    worlds = []
    for frozen in benchmark.worlds:
        world = frozen.load()
        starts = sorted(each.start for each in world.scenario.bookings.values())
        worlds.append(replace(world, scenario=until(world.scenario, starts[12]), seeds=world.seeds[:1]))
    for comparison in conduct(worlds, dict.fromkeys(["none", "tuned-rule", "clairvoyant"]), 1):
        for [result] in comparison.results.values():
            yield {subject: round(float(each), 6) for subject, each in result.utilities.items()}


def draws_in_jobs(benchmark):
    for frozen in benchmark.worlds:
        world = frozen.load().scenario
        for seed in frozen.seeds:
            job = list(world.jobs.values())[seed % len(world.jobs)]
            for step in job.steps:
                yield job_draws.confidence(seed, job.id, step), job_draws.is_right(seed, job.id, step, step.by, 0.5)
                for who in step.ask:
                    drawn = SeededDraws(world.people[who].habits, seed, who)
                    yield drawn.answers_after(job_draws.about(job.id, step.id), "desk")


def score_of_jobs(benchmark):
    """Of courses that have every term of the cost, finished or not. The ratio is that of meetings."""
    draw = Random(1)
    plan = next(iter(benchmark.worlds[0].load().scenario.jobs.values()))
    plan = plan.model_copy(update={"extend": Extension(minutes=10, cost=7, limit=2), "give_up": 60})

    def at(least, most):
        return plan.start + draw.randint(least, most) * MINUTE

    for _ in range(200):
        steps = {step.id: StepCourse(at(0, 30), at(30, 50), at(50, 150), draw.random() < 0.2) for step in plan.steps}
        if draw.random() < 0.3:
            steps[draw.choice(plan.steps).id] = StepCourse(at(0, 30))
        course = JobCourse(plan, plan.due + draw.choice([0, 10, 20]) * MINUTE, steps, draw.randint(0, 9))
        yield round(cost(course, Settings()), 6)


def runs_of_jobs(benchmark):
    """How the people get through their queues, the team's rules and the scorer, in each world's first three jobs."""
    worlds = []
    for frozen in benchmark.worlds:
        world = frozen.load()
        starts = sorted(each.start for each in world.scenario.jobs.values())
        worlds.append(replace(world, scenario=until(world.scenario, starts[3]), seeds=world.seeds[:1]))
    for comparison in conduct(worlds, dict.fromkeys(["alone", "wait", "tuned-rule"]), 1):
        for [result] in comparison.results.values():
            yield {subject: round(each, 6) for subject, each in result.utilities.items()}


PARTS = {
    "meetings-1": {"definition": definition, "draws": draws, "score": score, "runs": runs},
    "jobs-1": {"definition": definition, "draws": draws_in_jobs, "score": score_of_jobs, "runs": runs_of_jobs},
}


@pytest.mark.parametrize("version", BENCHMARKS)
@pytest.mark.parametrize("part", ["definition", "draws", "score", "runs"])
def test_what_a_version_measures_never_changes(version, part):
    measured = list(PARTS[version][part](BENCHMARKS[version]))
    found = sha256(json.dumps(measured, sort_keys=True).encode()).hexdigest()[:16]
    assert found == FROZEN[version][part], "this changes the benchmark, so it needs a new version"


def stale(benchmark, path, sampled):
    """Those of Friday's policies whose stored figures differ from a new run's."""
    stored = read_figures(path, benchmark)
    ours = [name for name in stored if not issubclass(policies().get(name, Own), Own)]
    worlds = [replace(each, seeds=each.seeds[:1]).load() for each in benchmark.worlds if each.name in sampled]
    assert worlds
    return [
        name
        for name, by_world in measure(worlds, dict.fromkeys(ours), 1).items()
        if any(
            run.model_dump() != pytest.approx(stored[name][world][0].model_dump()) for world, [run] in by_world.items()
        )
    ]


@pytest.mark.parametrize("version", BENCHMARKS)
def test_the_published_figures_are_not_stale(version):
    benchmark = BENCHMARKS[version]
    if not benchmark.published.exists():
        pytest.skip("this version has no published figures")
    assert stale(benchmark, benchmark.published, SAMPLED[version]) == [], "renew them: see docs/benchmark.md"


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A second suite is one more entry."""
    paths = {}
    for habits in ("often_late", "punctual"):
        world = scenario(meetings=[meeting(repeat={"every": "day", "count": 3})], ben={"habits": habits})
        paths[habits] = write(tmp_path, world, f"{habits}.json")
    worlds = [
        FrozenWorld(name, load_scenario(path).digest, range(5, 5 + count), {"tuned-rule": BEST_RULE})
        for (name, path), count in zip(paths.items(), (4, 2), strict=True)
    ]
    benchmark = Benchmark("small-1", MEETINGS_1.rivals, worlds)
    monkeypatch.setattr(versions, "bundled", lambda: paths)
    monkeypatch.setitem(BENCHMARKS, benchmark.version, benchmark)
    return benchmark


@pytest.fixture
def scored(friday, small):
    def run(*words):
        code, out, err = friday("benchmark", *words, "--suite", small.version, "--jobs", 1, "--json")
        assert code == 0, err
        return json.loads(out)

    return run


def test_a_policy_is_scored_as_compare_scores_it(friday, scored, tmp_path):
    found = scored("none")
    assert found["benchmark"] == "small-1"
    words = "--suite", tmp_path, "--seed", 5, "--seeds", 2, "--seeds-for", "often_late=4", "--policies", "mdp,none"
    suite = json.loads(friday("compare", *words, "--jobs", 1, "--json")[1])
    ours = found["policies"]["none"]
    assert 1 / ours["against"]["mdp"]["ratio"] == pytest.approx(suite["policies"]["none"]["mdp_ratio"], rel=0.01)
    for world in suite["worlds"]:
        assert ours["worlds"][world["scenario"]]["regret_by_seed"] == world["policies"]["none"]["regret_by_seed"]


def test_figures_are_paid_for_once(friday, scored, small, tmp_path):
    (tmp_path / "my.py").write_text("def follows(seen):\n    return seen.advice\n")
    policy = f"{tmp_path}/my.py:follows"
    path = tmp_path / "figures"
    assert scored("--figures", path)["ran"] == ["mdp", "tuned-rule", "clairvoyant"]
    later = scored(policy, "--figures", path)
    assert later["ran"] == ["follows"]
    assert later["policies"] == scored(policy)["policies"] == scored("--figures", path)["policies"]
    assert later["policies"]["follows"]["against"]["mdp"] == {"ratio": 1, "ratio_ci": [1, 1]}
    printed = friday("benchmark", policy, "--suite", "small-1", "--figures", path, "--jobs", 1)[1]
    assert printed.startswith("Benchmark small-1")
    assert "follows cannot be told apart from mdp" in printed

    assert stale(small, path, ["punctual"]) == []
    stored = json.loads(path.read_text())
    stored["policies"]["mdp"]["punctual"][0]["utility"] += 0.01
    path.write_text(json.dumps(stored))
    assert stale(small, path, ["punctual"]) == ["mdp"]


@pytest.mark.parametrize("part", [("--world", "punctual"), ("--seeds", 2)])
def test_a_part_claims_no_version_and_uses_its_share_of_the_published_figures(
    friday, scored, tmp_path, monkeypatch, part
):
    fresh = scored("none", *part)
    assert fresh["benchmark"] is None
    scored("--figures", tmp_path / "published")
    monkeypatch.setattr(Benchmark, "published", tmp_path / "published")
    assert scored("none", *part) == fresh | {"ran": ["none"]}
    assert "small-1" not in friday("benchmark", "none", "--suite", "small-1", *part, "--jobs", 1)[1]


def test_a_world_that_has_been_edited_is_refused(friday, small, tmp_path):
    write(tmp_path, scenario(), "punctual.json")
    code, _, err = friday("benchmark", "--suite", "small-1")
    assert code == 1
    assert "no longer the benchmark's world" in err


@pytest.mark.parametrize(
    ("words", "stored", "cause"),
    [
        ("--suite meetings-2", {}, "did you mean 'meetings-1'"),
        ("--world huge", {}, "The worlds are seven-months"),
        ("--seeds 11", {}, "at most 10"),
        ("--seeds 10 --figures", {}, "only whole results"),
        ("--figures", {"format": 2}, "not format 1"),
        ("--figures", {"benchmark": "jobs-1"}, "are of 'jobs-1'"),
        ("--figures", {"policies": {"mine": {"late": []}}}, "'mine' does not have the worlds and seeds"),
    ],
)
def test_bad_input_is_refused_before_any_work(friday, tmp_path, words, stored, cause):
    path = write(tmp_path, {"format": 1, "benchmark": "meetings-1", "policies": {}} | stored)
    code, out, err = friday("benchmark", *words.split(), *[path] * words.endswith("--figures"))
    assert (code, out) == (2, "")
    assert cause in err
