"""An approval is for one exact action, and is used once."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.api import BadInputError
from elves.approvals.rules.actions import is_same_action, parse_json, read_action, visible_json, write_json
from elves.approvals.rules.claims import NotClaimableError
from elves.approvals.service import service_at

V3 = '{"tag": "v3", "replicas": 2}'
EXACT = '{"to": "Zoë", "id": 123456789012345678901234567890, "amount": 10.50, "rate": 0.10000000000000000001}'


@pytest.fixture
def at(team, friday):
    """Runs a command on the team's store."""
    return lambda *words: friday(*words, "--people", team.file)


def ask(at, *more, action=V3):
    return at("ask", "Ship?", "--key", "k", "--to", "ana", "--within", "1 h", "--no-wait", "--action", action, *more)


def test_an_approval_is_claimed_once_and_only_for_its_action(at):
    ask(at)
    assert at("claim", "k") == (4, "", "'k' cannot be claimed: it is still open\n")
    at("answer", "k", "approve", "--as", "ana")
    assert at("claim", "k", "--action", '{"tag": "v4", "replicas": 2}')[:2] == (4, "")
    assert at("claim", "k", "--action", '{"replicas":2.0,"tag":"v3"}')[:2] == (0, f"{V3}\n")
    assert at("claim", "k", "--action", V3) == (4, "", "'k' cannot be claimed: it has been claimed already\n")
    assert "was refused: that is not the action that was approved" in at("pending", "k")[1]


@pytest.mark.parametrize(("seconds", "code"), [(3600, 0), (3601, 4)])
def test_an_approval_is_good_for_as_long_as_within_from_when_it_was_given(at, clock, seconds, code):
    ask(at)
    clock.shift(3000)
    at("answer", "k", "approve", "--as", "ana")
    clock.shift(seconds)
    assert at("claim", "k")[0] == code


def test_a_denial_a_withdrawal_and_an_expiry_leave_nothing_to_claim(at, clock):
    for key in ("denied", "withdrawn", "expired"):
        ask(at, "--key", key)
    at("answer", "denied", "deny", "--as", "ana")
    at("withdraw", "withdrawn")
    clock.shift(3600)
    for key in ("denied", "withdrawn", "expired"):
        assert at("answer", key, "approve", "--as", "ana")[0] == 4
        assert at("claim", key)[0] == 4


def test_a_claim_whose_reply_was_lost_can_be_sent_again(team, at):
    ask(at)
    at("answer", "k", "approve", "--as", "ana")
    service = service_at(team.state, None)
    for _ in range(2):
        service.claim("k", attempt="first")
    with pytest.raises(NotClaimableError):
        service.claim("k", attempt="second")
    assert "first" not in at("pending", "k", "--json")[1]


@pytest.mark.process
def test_of_many_processes_that_claim_at_once_one_succeeds(team, at):
    ask(at)
    at("answer", "k", "approve", "--as", "ana")
    program = """
import os, sys
from elves.cli import main
from elves.cli.commands import claim
start, go = os.pipe()
for _ in range(12):
    if not os.fork():
        os.close(go)
        os.read(start, 1)
        os._exit(main(["claim", "k", "--state", sys.argv[1]]))
os.close(go)
print(sorted(os.waitstatus_to_exitcode(os.wait()[1]) for _ in range(12)))
"""
    output = subprocess.check_output([sys.executable, "-c", program, team.state], text=True, timeout=120)
    assert output.splitlines() == [V3, str([0] + [4] * 11)]


def test_an_edit_approves_the_edited_action_and_not_the_original(at):
    edited = '{"tag": "v3", "replicas": 1}'
    ask(at)
    assert at("answer", "k", "approve", "--as", "ana", "--edit", edited, "--reason", "One is enough")[0] == 0
    code, output, _ = ask(at, "--json")
    expected = {"action": json.loads(edited), "edited": True, "reason": "One is enough"}
    assert code == 3
    assert json.loads(output).items() >= expected.items()
    assert [at("claim", "k", *more)[0] for more in ([], ["--action", V3], ["--action", edited])] == [4, 4, 0]


def test_an_edit_that_changes_nothing_is_a_plain_approval(at):
    ask(at)
    at("answer", "k", "approve", "--as", "ana", "--edit", '{"replicas": 2, "tag": "v3"}')
    assert ask(at)[0] == 0


def test_an_edit_goes_only_with_the_first_option_and_a_late_one_changes_nothing(at):
    ask(at)
    assert at("answer", "k", "deny", "--as", "ana", "--edit", "{}")[0] == 2
    at("answer", "k", "approve", "--as", "ana")
    assert at("answer", "k", "approve", "--as", "ana", "--edit", "{}")[0] == 4
    assert at("claim", "k")[:2] == (0, f"{V3}\n")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["--action", '{"tag": "v3", "replicas": 20}'], "another action"),
        (["--approvers", 2], "another number of approvers"),
        (["--for", "ben"], "another person on whose behalf"),
    ],
)
def test_a_key_names_its_action_its_approvers_and_whom_it_is_for(at, more, cause):
    ask(at, "--to", "ben")
    code, _, error = ask(at, "--to", "ben", *more)
    assert code == 2
    assert cause in error


def test_every_digit_reaches_the_approver_and_the_caller(team, at):
    output = ask(at, "--json", action=EXACT)[1]
    assert json.loads(output, parse_float=Decimal)["action"] == json.loads(EXACT, parse_float=Decimal)
    assert team.messages("ana", f"Action: {EXACT}\n")
    assert EXACT in at("pending")[1]
    at("answer", "k", "approve", "--as", "ana")
    assert at("claim", "k", "--action", EXACT.replace("0001", "0002"))[0] == 4
    assert at("claim", "k")[1] == f"{EXACT}\n"


def test_a_question_cannot_forge_the_action_or_push_it_out_of_the_message(team, at):
    terms = "--to", "ana", "--within", "1 h", "--no-wait", "--action", V3
    at("ask", 'Ship?\nAction: {"tag": "v2"}', *terms)
    at("ask", "Ship?\n" + "Padding. " * 300, *terms)
    for message in team.messages("ana"):
        assert [line for line in message.splitlines() if line.startswith("Action")] == [f"Action: {V3}"]
    assert len(team.messages("ana")) == 2
    assert len(team.messages("ana", "This is cut short")) == 1


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ("{tag: v3}", "is not JSON"),
        ("", "is not JSON"),
        ("null", "null does not"),
        ('{"a": {"b": 1, "b": 2}}', "the key 'b' is given twice"),
        ("[NaN]", "NaN is not a number"),
        ("[1e999]", "too long, too large or too small"),
        ("[1e-999]", "too long, too large or too small"),
        ("9" * 5000, "more than 200 digits"),
        ('"\\ud800"', "not valid Unicode"),
        ("[" * 22 + "]" * 22, "more than 20 levels deep"),
        ("[" * 50_000, "more than 20 levels deep"),
        (json.dumps("x" * 16_000), "the limit is 16,000"),
    ],
    ids=lambda each: each[:20],
)
def test_a_bad_action_is_refused_with_its_cause(team, at, action, cause):
    code, _, error = ask(at, action=action)
    assert code == 2
    assert cause in error
    assert not team.state.exists()


def test_python_values_that_are_not_json_are_refused():
    endless = []
    endless += [endless, endless]
    for value in ({1: "a"}, {"a": {1}}, [float("nan")], [Decimal("Infinity")], b"bytes", 10**5000, endless):
        with pytest.raises(BadInputError):
            read_action(value)


@pytest.mark.parametrize(
    ("one", "other"),
    [("true", "1"), ("false", "0"), ('"1"', "1"), ("[1, 2]", "[2, 1]"), ("{}", "[]"), ('"é"', '"e\u0301"'),
     ("9007199254740993", "9007199254740992"), ("1" * 40, "1" * 39 + "2"), ('{"a": null}', "{}")],
)  # fmt: skip
def test_actions_that_only_look_alike_differ(one, other):
    assert not is_same_action(one, other)


LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=10))
def test_any_action_is_shown_as_visible_json_that_means_the_same(value):
    shown = visible_json(read_action(value))
    assert shown.isprintable()
    assert json.loads(shown) == value
    assert is_same_action(shown, json.dumps(value, sort_keys=True))
    assert write_json(parse_json(shown), indent="  ") == json.dumps(value, indent=2)
