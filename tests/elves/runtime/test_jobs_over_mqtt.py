"""A job on a real broker, where each member's proxy is a process with its own password."""

import json

import pytest
import yaml

from elves.formats.scenario.load import bundled
from tests.processes import children, running, succeeds, text, until
from tests.stories import Story, friday_goes, write

pytestmark = pytest.mark.process


def test_the_log_is_the_same_across_a_killed_proxy_and_a_takeover(tmp_path):
    content = yaml.safe_load(text(bundled()["rescue-robots"]))
    content["script"] = [friday_goes("09:06", "drone", "down"), friday_goes("09:16", "drone", "up")]
    path = write(tmp_path, content)
    expected, log, output = (tmp_path / name for name in ("expected", "log", "output"))
    succeeds("run", path, "--in-process", "--log", expected)
    story = Story([json.loads(line) for line in text(expected).splitlines()])
    assert story.where("takeover", agent="crawler")
    assert story.outcome("rescue")["ending"] == "achieved"

    with running("run", path, "--seconds-per-minute", 0.04, "--log", log, output=output) as run:
        until(lambda: '"takeover"' in text(log))
        assert len(children(run, " proxy ")) == 6
        [new_keeper] = children(run, "crawler")
        new_keeper.kill()
        assert run.wait(200) == 0, text(output)
    assert "Friday died" in text(output)
    assert text(log) == text(expected)
