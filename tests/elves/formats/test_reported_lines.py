"""Lines from a Friday that is not ours."""

import json
from contextlib import suppress

import pytest

from elves.api import replay
from elves.cli.terminal.story import Terminal
from elves.cli.terminal.summary import Summary
from elves.formats.log import read_lines
from elves.formats.reported_lines import admitted
from elves.web.read_model import ReadModel
from team.agent import REGISTRAR

LINE = {
    "time": "2026-03-05T23:55:00.001Z",
    "event": "decision",
    "agent": "ben",
    "subject": "review",
    "title": "Review",
    "decision": "meeting",
    "action": "delay",
    "by": "agent",
    "why": "late",
}
ODD_VALUES = None, "", "eve", "2026-03-05T10:00", -1e300, float("nan"), True, [], ["eve"], {}, {"eve": 1}


def test_every_time_is_put_into_the_logs_zone():
    line = LINE | {"start": "2026-03-06T00:10:00Z", "next": {"action": "ask", "time": "2026-03-05T16:00:00-08:00"}}
    assert admitted(line, "friday/ben", "Europe/Paris") == LINE | {
        "time": "2026-03-06T00:55:00+01:00",
        "start": "2026-03-06T01:10:00+01:00",
        "next": {"action": "ask", "time": "2026-03-06T01:00:00+01:00"},
    }


@pytest.mark.parametrize("change", [{"event": "musing"}, {"mood": "calm"}])
def test_an_unknown_event_or_field_is_kept(change):
    assert admitted(LINE | change, "friday/ben", "UTC").items() >= change.items()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"time": "2026-03-05 10:00"}, "time: should be a time with an offset"),
        ({"start": "9999-12-31T23:59:59Z"}, "start: should be a time"),
        ({"minutes": "10"}, "minutes"),
        ({"agent": "ana"}, "only its own person"),
        ({"event": "outcome"}, "only the world logs"),
        ({"event": "run"}, "only the world logs"),
    ],
)
def test_a_faulty_line_is_refused_with_its_cause(change, cause):
    with pytest.raises(ValueError, match=cause):
        admitted(LINE | change, "friday/ben", "UTC")


def test_our_own_lines_pass_unchanged_and_no_line_that_passes_breaks_a_reader(capsys):
    heading, *lines = replay("research-week")
    zone = heading["timezone"]
    assert json.dumps([admitted(line, REGISTRAR, zone) for line in lines]) == json.dumps(lines)

    passed = []
    for line in {(line["event"], line.get("kind"), line.get("action")): line for line in lines}.values():
        for key in line:
            for changed in [line | {key: odd} for odd in ODD_VALUES] + [{k: v for k, v in line.items() if k != key}]:
                with suppress(ValueError):
                    passed.append(admitted(changed, REGISTRAR, zone))

    log = [heading, *lines, *passed]
    assert len(passed) > 100
    Summary().read(log)
    Terminal(heading["people"], verbose=True).show(log)
    ReadModel.of(log).seen_by("ben")
    assert read_lines("\n".join(map(json.dumps, log)).encode())[1] == []
