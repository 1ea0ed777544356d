"""Experiments from Python, and the same from the command line."""

import csv
import json
import re
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from itertools import count, product

import numpy as np
import pandas
import pytest
from jupyter_client.manager import start_new_kernel
from scipy.stats import ttest_rel

from elves.api import BadInputError, PolicyError, compare, replay
from tests.processes import ROOT, text
from tests.stories import meeting, scenario, write

WORLD = scenario(meetings=[meeting(repeat={"every": "day", "count": 4})], ben={"habits": "often_late"})
EAGER = """
def eager(seen):
    return "ask" if "ask" in seen.actions and seen.features["minutes_to_start"] <= 5 else "wait"
"""
FAULTY = """
class Oops(Exception):
    pass

def faulty(seen):
    raise Oops("no idea")
"""


def eager(seen):
    return "ask" if "ask" in seen.actions and seen.features["minutes_to_start"] <= 5 else "wait"


def here(policies=("mdp", "rule"), world=WORLD, **more):
    return compare(world, policies, **{"seeds": 2, "jobs": 1} | more)


def column(rows, key, **where):
    return [row[key] for row in rows if where.items() <= row.items()]


def test_there_is_a_row_for_each_run_and_subject():
    table = pandas.DataFrame(here(["mdp", eager], seeds=[7, 3], vary={"wait_cost": [1, 4], "ask_cost": [1, 2]}).rows)
    keys = "world policy seed subject utility regret asks delays wait_cost ask_cost"
    assert list(table.columns) == keys.split()
    sizes = table.groupby(["wait_cost", "ask_cost", "policy", "seed"]).subject.nunique()
    assert sizes.to_dict() == dict.fromkeys(product([1, 4], [1, 2], ["mdp", "eager"], [7, 3]), 4)
    assert len(table) == 16 * 4


def test_the_rows_count_what_the_log_shows():
    rows = here(["timeout"], seeds=[1]).rows
    log = replay(WORLD, seed=1, policy="timeout")
    for key, action in (("asks", "ask"), ("delays", "delay")):
        done = [line["subject"] for line in log if line["event"] == "decision" and line["action"] == action]
        assert done
        assert column(rows, key) == [done.count(subject) for subject in column(rows, "subject")]


def test_a_varied_weight_binds_the_fridays_the_score_and_the_clairvoyant():
    swept = here(["mdp", "none"], vary={"wait_cost": [0.1, 8]}).rows
    for cost in (0.1, 8):
        as_a_file_says = here(["mdp", "none"], WORLD | {"settings": {"wait_cost": cost}}).rows
        assert here(["mdp", "none"], settings={"wait_cost": cost}).rows == as_a_file_says
        assert [row | {"wait_cost": cost} for row in as_a_file_says] == [r for r in swept if r["wait_cost"] == cost]
    for policy, key in (("mdp", "asks"), ("none", "utility")):
        assert column(swept, key, policy=policy, wait_cost=0.1) != column(swept, key, policy=policy, wait_cost=8)


def test_the_summary_is_paired_by_seed():
    result = here(["rule", "mdp"], seeds=4)
    by_seed = pandas.DataFrame(result.rows).groupby(["policy", "seed"]).regret.mean()
    rule, _ = result.summary
    expected = ttest_rel(by_seed["rule"], by_seed["mdp"]).confidence_interval()
    assert (rule["difference_low"], rule["difference_high"]) == pytest.approx(expected)
    assert rule["regret"] == pytest.approx(by_seed["rule"].mean())
    assert here(["rule"], seeds=1).summary[0]["regret_low"] is None


def test_any_integer_is_the_same_seed():
    rows = here(["rule"], seeds=np.array([1, -2])).rows
    assert json.dumps(rows) == json.dumps(here(["rule"], seeds=iter([1, -2])).rows)
    assert replay(WORLD, seed=np.int64(1)) == replay(WORLD, seed=1) != replay(WORLD, seed=2)
    assert set(column(here(["rule"], WORLD | {"seed": 5}, seeds=np.int8(2)).rows, "seed")) == {5, 6}


def test_a_dictionary_runs_as_its_file_does(tmp_path):
    in_text = scenario(meetings=[meeting(minutes=30)], ben={"habits": "often_late"}, top={"name": "one", "seed": 3})
    booked = meeting(start=datetime(2026, 3, 5, 11, 50), minutes=timedelta(hours=0.5), essential={"ben"})
    in_objects = in_text | {"meetings": (booked,), "seed": np.int64(3)}
    assert replay(in_objects) == replay(write(tmp_path, in_text))


def circular():
    world = dict(WORLD)
    world["topics"] = world
    return world


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"world": scenario(ben={"locaton": "room"})}, "people.ben.locaton: unknown key 'locaton'; did you mean"),
        ({"world": scenario(meetings=[meeting(), meeting()])}, "first used on meetings.0.id"),
        ({"world": WORLD | {"name": object()}}, "name: should be text"),
        ({"world": circular()}, "nested deeper"),
        ({"world": None}, "a path, a bundled name or a dictionary"),
        ({"seeds": True}, "should be an integer, not True"),
        ({"seeds": [1, 2.0]}, "a seed should be an integer, not 2.0"),
        ({"seeds": [np.True_]}, "a seed should be an integer"),
        ({"seeds": "12"}, "should be an integer"),
        ({"seeds": 0}, "from 1 to"),
        ({"seeds": []}, "from 1 to"),
        ({"seeds": count()}, "100,000"),
        ({"seeds": [1, np.int64(1)]}, "1 twice"),
        ({"weeks": 0}, "weeks should be from 1"),
        ({"policies": []}, "none to run"),
        ({"policies": [3]}, "a function, or a class"),
        ({"policies": [lambda seen: None, lambda seen: "wait"]}, "both named '<lambda>'"),
        ({"policies": {"mdp": eager}}, "named 'mdp' already"),
        ({"settings": {"wait_costs": 1}}, "did you mean 'wait_cost'"),
        ({"vary": {"wait_cost": [1, -1]}}, "vary: wait_cost should be greater than or equal to 0"),
        ({"vary": {"wait_cost": [None]}}, "no value"),
        ({"vary": {"wait_cost": 4}}, "a list of values"),
        ({"vary": {"wait_cost": range(40), "ask_cost": range(40)}}, "1,000 combinations"),
        ({"executor": "threads"}, "should be a concurrent.futures.Executor"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, cause):
    with pytest.raises(BadInputError, match=re.escape(cause)):
        here(**given)


def test_a_dictionary_tells_two_lambdas_apart_on_threads():
    policies = {"mdp": "mdp", "follows": lambda seen: seen.advice, "idle": lambda seen: "wait"}
    with ThreadPoolExecutor(4) as threads:
        rows = compare(WORLD, policies, seeds=2, executor=threads).rows
        assert threads.submit(int).result() == 0
    assert rows == here(policies).rows
    follows, mdp, idle = (column(rows, "utility", policy=name) for name in ("follows", "mdp", "idle"))
    assert follows == mdp != idle


def test_a_policy_that_cannot_be_pickled_runs_in_this_process():
    lock = threading.Lock()

    def guarded(seen):
        with lock:
            return eager(seen)

    assert column(compare(WORLD, [guarded], seeds=2).rows, "utility") == column(here([eager]).rows, "utility")
    with pytest.raises(BadInputError, match="cannot be sent"):
        here([guarded], jobs=2)


def test_a_users_text_stays_text(tmp_path):
    name = "=<b>$\\oops$ é"
    result = here({name: eager}, WORLD | {"name": "@<i>"}, seeds=[-1, 2], vary={"wait_cost": [1, 2]})
    assert "&lt;b&gt;" in result._repr_html_()
    assert not re.search("<[bi]>", result._repr_html_())
    result.to_csv(tmp_path / "rows.csv")
    first = next(csv.DictReader((tmp_path / "rows.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (first["world"], first["policy"], first["seed"]) == ("'@<i>", f"'{name}", "-1")
    for each in (result, here({name: eager})):
        each.plot(tmp_path / "plot.svg")
        assert "$\\oops$" in text(tmp_path / "plot.svg")


def test_the_command_gives_the_same_rows(friday, tmp_path):
    (tmp_path / "my own.py").write_text(EAGER)
    path = write(tmp_path, WORLD)
    words = "compare", path, "--policies", f"rule,{tmp_path}/my own.py:eager", "--seeds", 2, "--jobs", 1
    words += "--vary", "wait_cost=1,4", "--vary", "learns=true"
    printed = json.loads(friday(*words, "--json", "--csv", tmp_path / "rows.csv")[1])
    result = here(["rule", eager], path, vary={"wait_cost": [1, 4], "learns": [True]})
    assert pandas.read_csv(tmp_path / "rows.csv").to_dict("records") == result.rows
    last = printed["variations"][-1]
    assert last["varied"] == {"wait_cost": 4, "learns": True}
    assert last["policies"]["eager"]["regret"] == round(result.summary[-1]["regret"], 3)
    assert "wait_cost 4; learns true" in friday(*words)[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [("--vary wait_cost", "KEY=A,B"), ("--vary wait_cost=1,x", "should be a number"), ("--csv no/x", "no such folder")],
)
def test_the_command_refuses_bad_input_before_any_work(friday, words, cause):
    code, out, err = friday("compare", *words.split())
    assert (code, out) == (2, "")
    assert cause in err


@pytest.mark.process
def test_an_exception_in_a_worker_arrives_with_the_users_traceback(tmp_path):
    (tmp_path / "my.py").write_text(FAULTY)
    with pytest.raises(PolicyError, match=r"seed \d: the policy faulty raised Oops at .* Allowed then") as raised:
        here([f"{tmp_path}/my.py:faulty"], jobs=2)
    cause = raised.value.__cause__
    assert repr(cause) == "Oops('no idea')"
    assert [frame.line for frame in traceback.extract_tb(cause.__traceback__)] == ['raise Oops("no idea")']


@pytest.mark.process
def test_the_manuals_examples_run_as_a_script_with_no_guard(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/experiments.md").read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "script.py").write_text("\n".join(blocks))
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("more than mdp's") == 1
    assert set(pandas.read_csv(tmp_path / "rows.csv").policy) == {"mdp", "rule", "eager"}


@pytest.fixture
def cell(starts_processes):
    """Runs a cell in a real kernel, and returns what it sent to the notebook."""
    manager, client = start_new_kernel()

    def run(code):
        messages = []
        client.execute_interactive(code, output_hook=messages.append, timeout=120)
        return [each["content"] for each in messages if each["content"].keys() & {"data", "text", "traceback"}]

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_notebook_runs_a_policy_from_a_cell_and_shows_a_bar_a_table_and_a_plot(cell):
    cell(f"from elves.api import compare\nworld = {WORLD!r}\n{EAGER}{FAULTY}")
    bar, *_, table = cell("result = compare(world, ['mdp', eager], seeds=2, jobs=2)\nresult")
    assert "<progress" in bar["data"]["text/html"]
    assert table["data"]["text/html"] == here(["mdp", eager])._repr_html_()
    assert "image/png" in cell("result.plot()")[-1]["data"]
    shown = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(cell("compare(world, [faulty], seeds=2, jobs=2)")[-1]["traceback"]))
    assert 'raise Oops("no idea")' in shown
