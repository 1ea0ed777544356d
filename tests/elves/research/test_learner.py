"""The example of a policy that is trained through the environment, and the example in the environments' manual."""

import json
import re
import shlex

import pytest

from elves.api import compare, parallel_env
from examples.policies import learner
from tests.processes import ROOT, succeeds


def test_a_moment_of_training_beats_doing_everything_at_the_start():
    leads = learner.train(seeds_each_round=1, plays=5, worlds=["late"])
    env = parallel_env("late", weeks=1)
    untrained = dict.fromkeys(learner.RULES, 0)
    assert sum(learner.play(env, seed, leads) - learner.play(env, seed, untrained) for seed in (1, 2)) > 0


def test_it_scores_as_a_policy_what_it_does_in_the_environment():
    leads = json.loads(learner.LEARNED.read_text(encoding="utf-8"))
    assert leads.keys() == learner.RULES.keys()
    rows = compare("back-to-back", [f"{learner.__file__}:learner"], seeds=[1], weeks=1, jobs=1).rows
    utility = sum(row["utility"] for row in rows if row["policy"] == "learner")
    assert utility == pytest.approx(learner.play(parallel_env("back-to-back", weeks=1), 1, leads))


def test_the_manuals_examples_agree():
    manual = (ROOT / "docs/environments.md").read_text(encoding="utf-8")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(example, names)
    names["model"] = lambda shown: names["ask"] if shown["observation"][names["to_start"]] <= -3 else 0

    def among_fridays(seen):
        return names["trained"](seen) if seen.user == names["env"].user else None

    rows = compare("late", [among_fridays], seeds=[1], weeks=1, jobs=1).rows
    assert names["total"] == pytest.approx(sum(row["utility"] for row in rows if row["policy"] == "among_fridays"))


@pytest.mark.process
def test_the_command_in_the_list_of_examples_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    [command] = re.findall(r"^friday (.*learner.*)", (ROOT / "docs/policies.md").read_text("utf-8"), re.MULTILINE)
    assert "learner" in succeeds(*shlex.split(command), "--seeds", 1, "--weeks", 1).stdout
