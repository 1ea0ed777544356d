"""Follows the tutorial as a reader would, in an empty folder, and checks what it says that they will see."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import ROOT

COMPARED = re.compile(r"^ *(\w+) +([\d.]+) ± .* (\d+) ± \d+ +\d+ ± \d+ +[\d.]+ *$", re.MULTILINE)
"""A row of the command's table: the policy, its regret and its asks."""
SWEPT = re.compile(r"^(\w+) +([\d.]+) +([\d.]+) ± .* (\d+) ± \d+ +\d+ ± \d+$", re.MULTILINE)
"""A row of a printed result: the policy, the weight, its regret and its asks."""


def follow(page, folder):
    """Save each file, run each command, and look for each excerpt in what was printed. Returns all that was."""
    _install, *steps = re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "120"}
    printed = []
    for language, block in steps:
        if language == "python":
            with (folder / re.match(r"# (\w+\.py)", block)[1]).open("a") as file:
                file.write(block)
        elif language == "sh":
            done = subprocess.run(
                ["sh", "-ec", block], cwd=folder, env=environment, capture_output=True, text=True, timeout=240
            )
            assert done.returncode == 0, done.stderr
            printed.append(done.stdout)
        else:
            assert block in printed[-1]
    return printed


def regrets_and_asks(printed):
    rows = COMPARED.findall(printed)
    return {name: float(regret) for name, regret, _ in rows}, {name: int(asks) for name, _, asks in rows}


@pytest.mark.process
def test_the_tutorial_leads_from_an_empty_folder_to_a_plot(tmp_path):
    _, first, improved, swept = follow(ROOT / "docs/policy-tutorial.md", tmp_path)

    regret, asks = regrets_and_asks(first)
    assert regret["eager"] > 3 * regret["mdp"]
    assert asks["eager"] > 5 * asks["mdp"]

    regret, _ = regrets_and_asks(improved)
    assert regret["sparing"] < regret["mdp"]

    rows = SWEPT.findall(swept)
    regret = {(name, cost): float(regret) for name, cost, regret, _ in rows}
    asks = {(name, cost): int(asks) for name, cost, _, asks in rows}
    assert regret["mdp", "0.25"] < regret["sparing", "0.25"]
    assert asks["mdp", "0.25"] > asks["mdp", "4"]
    assert asks["sparing", "0.25"] == asks["sparing", "4"]
    assert (tmp_path / "regret.png").read_bytes().startswith(b"\x89PNG")
