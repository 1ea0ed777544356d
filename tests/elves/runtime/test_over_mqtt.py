"""Real processes and real brokers."""

import json
import os
import signal
import subprocess
from functools import partial

import psutil
import pytest
import trustme

from broker.access import Account
from broker.mosquitto import find, local_mosquitto
from tests.processes import children, free_port, friday, gone, running, succeeds, text, until
from tests.stories import goes, meeting, scenario, write

pytestmark = pytest.mark.process


def log_of(folder, *words, **options):
    succeeds("run", *words, "--log", folder / "log.jsonl", **options)
    return (folder / "log.jsonl").read_bytes()


def test_the_week_gives_the_same_bytes_on_every_transport(tmp_path, mosquitto):
    week = partial(log_of, tmp_path, "research-week")
    in_process = week("--in-process")
    assert in_process.count(b'"outcome"') > 20
    assert week() == in_process
    assert week("--broker", mosquitto, "--processes", 3) == in_process
    assert week("--in-process", "--seconds-per-minute", 0.0002) == in_process


@pytest.mark.parametrize("server", ["", "nats"])
def test_odd_names_cross_the_embedded_broker(tmp_path, monkeypatch, server):
    monkeypatch.setenv("FRIDAY_EMBEDDED_BROKER", server)
    names = ["-x", "a/b +#", "Zoë.*>", "$SYS"]
    story = scenario(goes("12:00", "-x"), meetings=[meeting(attendees=names, essential=["-x"], organizer="a/b +#")])
    story["people"]["-x"] = {"location": "away", "answers": {"after": 3}}
    path = write(tmp_path, story)
    assert log_of(tmp_path, path, "--processes", 2) == log_of(tmp_path, path, "--in-process")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_each_person_has_a_process_all_is_on_loopback_and_nothing_is_left_behind(tmp_path, stop):
    output = tmp_path / "output"
    env = os.environ | {"TMPDIR": str(tmp_path)}
    with running("run", "meeting-with-director", "--seconds-per-minute", 30, output=output, env=env) as run:
        until(lambda: len(children(run, " proxy ")) == 2)
        started = children(run)
        [broker] = children(run, ".conf")
        listening = [each.laddr.ip for each in broker.net_connections() if each.status == psutil.CONN_LISTEN]
        assert set(listening) == {"127.0.0.1"}
        run.send_signal(stop)
        assert run.wait(60) in (130, -signal.SIGKILL)
    until(lambda: all(map(gone, started)), seconds=20)
    assert "Traceback" not in text(output)
    if stop != signal.SIGKILL:
        assert not list(tmp_path.glob("friday-*"))


def test_a_broker_with_a_password_and_tls(tmp_path, has_mosquitto):
    authority = trustme.CA()
    port = free_port()
    ca = tmp_path / "ca.pem"
    pem = tmp_path / "server.pem"
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
    tls = f"listener {port} 127.0.0.1\ncertfile {pem}\nkeyfile {pem}"
    story = "meeting-with-director"
    with local_mosquitto(tmp_path, [Account("us", "s3/cret", ("#",), ("#",))], tls):
        url = f"mqtts://us:s3%2Fcret@127.0.0.1:{port}"
        assert log_of(tmp_path, story, "--broker", url, "--ca-file", ca) == log_of(tmp_path, story, "--in-process")
        untrusted = friday("run", story, "--broker", url)
        refused = friday("run", story, "--broker", url.replace("s3%2F", "se"), "--ca-file", ca)
    for done, cause in ((untrusted, "is not trusted"), (refused, "refused the login")):
        assert done.returncode == 1
        assert f"mqtts://127.0.0.1:{port} {cause}" in done.stderr
        assert "cret" not in done.stderr


def test_an_unreachable_broker_is_named_once():
    url = f"mqtt://127.0.0.1:{free_port()}"
    done = friday("run", "--quiet", "--broker", url)
    assert done.returncode == 1
    assert done.stderr.startswith(f"cannot reach the broker at {url}")
    assert done.stderr.count("\n") == 1


def test_a_daemon_that_has_lost_its_journal_says_that_it_cannot_rejoin(tmp_path, mosquitto):
    output = tmp_path / "output"
    log = tmp_path / "log.jsonl"
    daemon = "proxy", "--everyone-in", "hasty-time-out", "--broker", mosquitto
    slowly = "--seconds-per-minute", 30, "--log", log
    with running("run", "hasty-time-out", "--broker", mosquitto, "--processes", 0, *slowly, output=output):
        with running(*daemon, output=output):
            until(lambda: "scheduled" in text(log))
        again = friday(*daemon)
    assert again.returncode == 2
    assert "cannot rejoin the run that is under way: it was started without --state" in again.stderr


def test_a_daemon_skips_rubbish_and_serves_one_run_after_another(tmp_path, mosquitto):
    output = tmp_path / "output"

    def publish(kind, payload):
        topic = f"elves/main/person/ana/to/friday/ana/{kind}"
        subprocess.run([find("mosquitto_pub"), "-p", str(mosquitto.port), "-t", topic, "-s"], input=payload, check=True)

    run = partial(log_of, tmp_path, "meeting-with-director")
    with running("proxy", "--user", "ana", "--user", "director", "--broker", mosquitto, output=output) as daemon:
        first = run("--broker", mosquitto, "--processes", 0)
        publish("word", b"\xff{")
        publish("word", json.dumps({"run": "x", "body": {"a": "x" * 2_000_000}}).encode())
        until(lambda: text(output).count("skipped a message") == 2)
        assert run("--broker", mosquitto, "--processes", 0) == first == run("--in-process")
        daemon.terminate()
        assert daemon.wait(60) == 0
    assert "more than the limit" in text(output)
    assert text(output).count("strategy followed") == 2


def test_friday_broker_admits_each_friday_by_its_own_key_even_one_enrolled_later(tmp_path, has_mosquitto):
    output = tmp_path / "output"
    keys = tmp_path / "keys"
    story = "meeting-with-director"
    address = f"127.0.0.1:{free_port()}"
    with running("broker", "--keys", keys, "--listen", address, "--user", "ana", output=output):
        until((keys / "friday-ana/password").exists)
        with running("proxy", "--all-keys", "--keys", keys, "--state", keys, "--broker", address, output=output):
            over_it = log_of(tmp_path, story, "--broker", address, "--keys", keys, "--processes", 0)
        assert "refused the login" in friday("run", story, "--broker", address).stderr
    assert over_it == log_of(tmp_path, story, "--in-process")
