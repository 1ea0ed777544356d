"""What the commands show of a request: its trail, the list of ended ones, and the exports."""

import csv
import json
import os
import pwd
import subprocess
from io import StringIO

import pytest

from elves.api import Approvals, BadInputError
from elves.approvals.rules.answers import Answer, take_answer
from elves.approvals.rules.origin import Origin
from elves.approvals.storage.store import Store

USER = pwd.getpwuid(os.getuid()).pw_name
HIDING = "\u202e\x1b[2J\x9b\u2066"


@pytest.fixture
def at(tmp_path, friday):
    return lambda *words: friday(*words, "--state", tmp_path)


def ask(at, key, *more, question="Ship?", to="ana, ben"):
    return at("ask", f"--key={key}", "--to", to, "--within", "1 h", "--no-wait", *more, question)


def test_the_trail_tells_a_command_from_a_tap(at, tmp_path, monkeypatch):
    monkeypatch.setenv("USER", "ana")
    monkeypatch.setenv("LOGNAME", "ana")
    ask(at, "k", "--approvers", 3, to="ana, ben, chen")
    at("answer", "k", "approve", "--as", "ana")
    Approvals(tmp_path).answer("k", "approve", by="ben")
    with Store(tmp_path).changing("k") as (request, now):
        take_answer(request, Answer("chen", "approve", Origin("button")), now)

    trail = at("pending", "k")[1]
    assert trail.startswith("k  for ana, ben, chen, answered ")
    assert f"opened by the OS user {USER} on the command line" in trail
    assert f"'approve' was given in ana's name by the OS user {USER} on the command line." in trail
    assert f"'approve' was given in ben's name by the OS user {USER} from Python." in trail
    assert "chen answered 'approve' with a button in their message." in trail
    answers = [step for step in json.loads(at("pending", "k", "--json")[1])["steps"] if step.get("detail") == "approve"]
    assert [(each["via"], each.get("user")) for each in answers] == [
        ("command", USER),
        ("python", USER),
        ("button", None),
    ]


@pytest.mark.process
@pytest.mark.parametrize("key", ["k", "-k", "it's $(touch x) `y`; z", "a\u202eb"])
def test_the_suggested_command_works_from_a_shell_in_another_folder(friday, tmp_path, monkeypatch, key):
    monkeypatch.chdir(tmp_path)
    asking = "ask", "Ship?", f"--key={key}", "--to", "ana o'neil", "--within", "1 h", "--no-wait", "--state", "my state"
    command = friday(*asking)[2].partition("tell them to run: ")[2].splitlines()[0]
    assert command in friday("pending", "--as", "ana o'neil", "--state", "my state")[1]
    monkeypatch.chdir("/")
    words = subprocess.check_output(["bash", "-c", f"printf '%s\\0' {command}"], text=True, cwd=tmp_path).split("\0")
    assert friday(*["approve" if word == "OPTION" else word for word in words[1:-1]])[0] == 0


@pytest.mark.parametrize("url", ["postgresql://ana:hunter2@db/friday", "postgresql+psycopg://ana:hunter2@db/friday"])
def test_a_database_url_is_not_taken_for_a_folder(friday, tmp_path, monkeypatch, url):
    monkeypatch.chdir(tmp_path)
    for words in (["ask", "Ship?", "--to", "ana", "--within", "1 s"], ["pending"], ["serve", "group.yaml"]):
        code, output, error = friday(*words, "--state", url)
        assert code == 2
        assert "should be a folder" in error
        assert "hunter2" not in output + error
    with pytest.raises(BadInputError, match="should be a folder"):
        Approvals(url)
    assert not list(tmp_path.iterdir())


def test_no_command_prints_a_character_that_could_hide_text(at):
    action = json.dumps({"to": f"x{HIDING}y"})
    results = [
        ask(at, "k\u202e", "--action", action, "--approvers", 2, question=f"Pay {HIDING}?"),
        at("answer", "k\u202e", "approve", "--as", "ana", "--edit", f"[{action}]", "--reason", f"a{HIDING}\nb"),
        at("pending"),
        at("answer", "k\u202e", "approve", "--as", "ben", "--reason", HIDING),
        at("claim", "k\u202e", "--action", f"[{action}]"),
        at("pending", "k\u202e"),
        at("pending", "k\u202e", "--json"),
        at("history"),
    ]
    for _, output, error in results:
        assert (output + error).replace("\n", "").isprintable()
    assert all("\\u202e" in output for _, output, _ in results[2:])
    assert json.loads(results[4][1]) == [json.loads(action)]


def test_ended_requests_are_listed_and_filtered(at, clock):
    ask(at, "approved")
    at("answer", "approved", "approve", "--as", "ana")
    clock.shift(2 * 86_400)
    ask(at, "withdrawn", to="chen")
    at("withdraw", "withdrawn")
    ask(at, "expired")
    clock.shift(3600)
    ask(at, "open")

    def keys(*words):
        return [each["key"] for each in json.loads(at("history", "--json", *words)[1])]

    assert keys() == ["approved", "withdrawn", "expired"]
    assert keys("--last", 2) == keys("--since", "1 day") == keys("--since", "2027-03-04 00:00Z") == keys()[1:]
    assert keys("--until", "4 March 2027") == keys("--status", "answered") == ["approved"]
    assert keys("--to", "Chen") == ["withdrawn"]
    assert keys("--caller", "ci") == keys("--kind", "deploy") == []
    assert at("history", "--since", "soon")[0] == 2
    assert at("history", "--csv", "--kind", "deploy")[1].startswith("key,caller,kind,")


def test_in_the_csv_text_stays_text(at):
    question = '=HYPERLINK("http://example.org"), "Zoë"\nand a second line'
    ask(at, "@SUM(A1)", "--action", '{"amount": 10.50}', "--for", "+ben", question=question)
    at("answer", "@SUM(A1)", "deny", "--as", "ana", "--reason=-2+3")

    [row] = csv.DictReader(StringIO(at("history", "--csv")[1].removeprefix("\ufeff")))

    expected = {"key": "'@SUM(A1)", "question": f"'{question}", "reason": "'-2+3", "for_says_the_caller": "'+ben"}
    expected |= {"action": '{"amount": 10.50}', "answers": f"ana: deny (via command, OS user {USER})", "by": "ana"}
    assert row.items() >= expected.items()
    assert json.loads(at("history", "--json")[1])[0]["question"] == question


def test_the_plan_does_not_say_choose_if_the_request_is_bound_to_expire(team, clock):
    team.describe({"timezone": "UTC"}, ana={"quiet_hours": "12:01-18:00"})
    asking = {"within": "2 h", "on_silence": "approve", "wait": False}
    hopeless = team.approvals.ask("Ship?", to="ana", **asking)
    assert "and give up after 2 h" in hopeless.plan
    assert "silence will decide nothing" in hopeless.plan
    assert "and choose 'approve' after 2 h" in team.approvals.ask("Ship?", to="ben", **asking).plan
    clock.shift(7200)
    assert team.approvals.check(hopeless.key).status == "expired"
