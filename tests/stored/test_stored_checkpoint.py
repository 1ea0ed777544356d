"""A checkpoint in format 1 still stands in for an archive that has been taken away."""

import shutil
from pathlib import Path

from elves.formats.log import read_lines
from elves.group.load import load_group
from elves.live.state.state_check import faults_in
from elves.live.state.world import open_world
from elves.runtime.state import StateDirectory

STORED = Path(__file__).parent


def test_the_released_group_opens_with_a_checkpoint_in_place_of_its_log(tmp_path, monkeypatch):
    shutil.copytree(STORED / "format-1-serve", tmp_path, dirs_exist_ok=True)
    for who in ("ANA", "BEN", "CHEN"):
        monkeypatch.setenv(f"NOTIFY_{who}", "json://127.0.0.1:1")
    group = load_group(tmp_path / "group.yaml")
    state = StateDirectory(tmp_path / "state")
    lines, _ = read_lines(state.log.read_bytes())
    state.log.unlink()
    shutil.copy(STORED / "format-1-checkpoint/checkpoint.gz", state.log.parent)

    assert not faults_in(group, state)
    with open_world(group, state) as world:
        assert list(world.earlier) == lines
