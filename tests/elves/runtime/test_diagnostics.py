"""What real daemons write to stderr, in each format."""

import json
import logging
import os
import re
import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest

from broker.mosquitto import find
from elves.runtime import diagnostics
from tests.processes import FRIDAY, children, free_port, friday, succeeds, text, until

STORY = "meeting-with-director"
TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z"


@contextmanager
def daemon(stderr, *words):
    """Runs the command with its stderr, and nothing else, in this file."""
    with stderr.open("w") as file:
        process = subprocess.Popen([FRIDAY, *map(str, words)], stdout=subprocess.DEVNULL, stderr=file)
    try:
        yield process
    finally:
        process.terminate()
        process.wait(60)


def objects(stderr):
    return [json.loads(line) for line in stderr.splitlines()]


def test_each_friday_of_a_daemon_names_itself_in_json_and_so_does_the_world(tmp_path, mosquitto):
    stderr = tmp_path / "stderr"
    with daemon(stderr, "proxy", "--everyone-in", STORY, "--broker", mosquitto, "--log-format", "json"):
        world = succeeds("run", STORY, "--broker", mosquitto, "--processes", 0)
    lines = objects(text(stderr))
    joined = {line["agent"]: line["message"] for line in lines if line["event"] == "run_joined"}
    assert joined == {who: f"{who}'s Friday joins a run of {STORY}" for who in ("ana", "director")}
    for line in lines:
        assert line["level"] == "info"
        assert abs(datetime.now(UTC) - datetime.fromisoformat(line["time"])) < timedelta(minutes=10)
    assert re.match(f"{TIME} info    using the broker at", world.stderr)


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_a_skipped_message_is_reported_with_its_agent_and_its_subject_as_inert_text(tmp_path, mosquitto, log_format):
    stderr = tmp_path / "stderr"
    subject = "group\x1b[2J\x9b\nforged"
    topic = "elves/main/person/ana/to/friday/ana/word"
    payload = json.dumps({"run": "", "seq": 1, "body": {"subject": subject}})

    def is_skipped():
        subprocess.run([find("mosquitto_pub"), "-p", str(mosquitto.port), "-t", topic, "-m", payload], check=True)
        return "skipped a message" in text(stderr)

    with daemon(stderr, "proxy", "--user", "ana", "--broker", mosquitto, "--quiet", "--log-format", log_format):
        until(is_skipped)
    line = text(stderr).split("\n")[0]
    assert line.isprintable()
    if log_format == "json":
        assert json.loads(line).items() >= {"level": "warning", "agent": "ana", "subject": subject}.items()
    else:
        assert re.match(f"{TIME} warning skipped a message", line)
        assert line.endswith(r"subject: group\x1b[2J\x9b\nforged, agent: ana)")


@pytest.mark.process
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ((), r"friday: lost the broker; reconnecting \(broker: [^,]*\)"),
        (
            ("--log-format", "json"),
            r'\{"time": .*"event": "broker_lost", "message": "lost the broker; reconnecting".*\}',
        ),
    ],
    ids=["short", "json"],
)
def test_a_run_passes_its_format_on_to_its_fridays(tmp_path, options, expected):
    stderr = tmp_path / "stderr"
    log = tmp_path / "log.jsonl"
    with daemon(stderr, "run", STORY, "--seconds-per-minute", 30, "--log", log, *options) as run:
        until(lambda: "scheduled" in text(log))
        [broker] = children(run, ".conf")
        broker.kill()
        until(lambda: text(stderr).count("lost the broker") >= 3)
    lost = [line for line in text(stderr).splitlines() if "lost the broker" in line]
    for line in lost:
        assert re.fullmatch(expected, line)
    if options:
        assert {line["agent"] for line in objects("\n".join(lost))} == {"world", "ana", "director"}


def test_mosquittos_own_complaints_and_the_last_error_are_json_too(tmp_path, has_mosquitto):
    config = tmp_path / "more.conf"
    config.write_text("no_such_setting 1\n")
    words = "broker", "--keys", tmp_path, "--listen", f"127.0.0.1:{free_port()}", "--config", config
    done = friday(*words, env=os.environ | {"FRIDAY_LOG_FORMAT": "json"})
    lines = objects(done.stderr)
    assert done.returncode == 1
    assert any("no_such_setting" in line["message"] and line["source"] == "mosquitto" for line in lines)
    assert lines[-1]["level"] == "error"
    assert "Mosquitto keeps dying" in lines[-1]["message"]


@pytest.mark.process
def test_the_flag_outranks_the_variable_and_an_unknown_format_is_refused():
    env = os.environ | {"FRIDAY_LOG_FORMAT": "xml"}
    refused = friday("run", "no-such-scenario", env=env)
    assert refused.returncode == 2
    assert "FRIDAY_LOG_FORMAT takes one of short, text, json, not 'xml'" in refused.stderr
    [line] = objects(friday("run", "no-such-scenario", "--log-format", "json", env=env).stderr)
    assert "no-such-scenario" in line["message"]


def test_a_crash_is_one_json_object_with_its_traceback(friday, monkeypatch):
    monkeypatch.setattr("elves.cli.commands.run.main", lambda args: 1 / 0)
    code, _, stderr = friday("run", "--log-format", "json")
    [line] = objects(stderr)
    assert code == 1
    assert "ZeroDivisionError" in line["exception"]


def test_a_librarys_error_takes_the_same_format(capsys):
    diagnostics.configure("json")
    library = logging.Logger("uvicorn.error")  # It has no parent, so that pytest's own handler does not catch it.
    library.error("%d%% broken", 100)
    [line] = objects(capsys.readouterr().err)
    assert line.items() >= {"event": "library_error", "message": "100% broken", "source": "uvicorn.error"}.items()
    assert line["level"] == "error"


def test_a_field_is_shown_once_as_inert_text_and_json_keeps_it_apart(capsys):
    name = "{how} %s\x1b[2J\nforged"
    for log_format in ("short", "json"):
        diagnostics.configure(log_format)
        diagnostics.log.warning("process_died", process=name, how="exit 1")
    short, as_json = capsys.readouterr().err.splitlines()
    assert short == r"friday: {how} %s\x1b[2J\nforged died; starting it again (how: exit 1)"
    assert json.loads(as_json).items() >= {"event": "process_died", "process": name, "how": "exit 1"}.items()


@pytest.mark.parametrize("name", ["never_declared", "process_died"])
def test_a_call_whose_sentence_cannot_be_made_is_still_written(capsys, name):
    diagnostics.configure("short")
    diagnostics.log.warning(name, how="exit 1")
    assert capsys.readouterr().err == f"friday: {name} (how: exit 1)\n"
