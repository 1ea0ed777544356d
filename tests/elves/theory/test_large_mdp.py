"""JSON that is too large to be read with its lines."""

import json
from random import Random

import pytest

from elves.cli.commands import solve as command
from elves.errors import BadInputError
from elves.formats import large
from elves.theory import mdp_file
from elves.theory.mdp_file import read_mdp
from friday.solvers.explicit.process import Move, Node


@pytest.fixture(autouse=True)
def small_counts_as_large(monkeypatch):
    monkeypatch.setattr(large, "MOST_VALUES", 0)
    monkeypatch.setattr(large, "BATCH", 3)


def state(n):
    go = {"reward": -n, "next": {f"s{n + 1}": 0.75, f"s{n}": 0.25}, "features": {"fast": True}}
    return {"features": {"mile": n, "at": "12:00"}, "actions": {"go": go}}


MDP = {"states": {**{f"s{n}": state(n) for n in range(10)}, "s10": {}}, "start": "s0"}
TEXT = json.dumps(MDP)


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "mdp.json"
    path.write_text(text, encoding=encoding)
    return path


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT, "utf-8-sig"),
        (TEXT, "utf-16"),
        ("\n " + json.dumps(MDP, indent="\t").replace("\n", "\r\n"), "utf-8"),
        (TEXT.replace('"states"', '"States"').replace('"reward": -7', '"REWARD": "-7"'), "utf-8"),
        (TEXT.replace('"mile": 4', '"mile": 4, "icy": null').replace('"s10": {}', '"s10": null'), "utf-8"),
        (TEXT.replace('"s3": {', '"\\u00733" : {'), "utf-8"),
    ],
    ids=["plain", "bom", "utf-16", "spaced", "other case", "nulls", "escapes"],
)
def test_however_it_is_written_the_states_are_the_same(tmp_path, text, encoding):
    states = read_mdp(written(tmp_path, text, encoding)).process.states
    assert list(states) == list(MDP["states"])
    assert states["s10"] == Node()
    for n in range(10):
        assert states[f"s{n}"] == Node(state(n)["features"], {"go": Move(**state(n)["actions"]["go"])})


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"s7": {', '"s1": {', "duplicate key 's1'"),
        ('"start"', '"states": {}, "start"', "duplicate key 'states'"),
        ('"start"', '"States": {}, "start"', "the key 'states' is given twice"),
        ('"reward": -7', '"reward": -7, "reward": 1', "duplicate key 'reward'"),
        ('"reward": -7', '"reward": -7, "Reward": 1', "states.s7.actions.go: go: the key 'reward' is given twice"),
        ('"reward": -7', '"rewad": -7', "states.s7.actions.go.rewad: unknown key 'rewad'; did you mean 'reward'?"),
        ('"reward": -7', '"reward": NaN', "states.s7.actions.go.reward: reward should be a finite number"),
        ('"reward": -7', '"reward": [1]', "states.s7.actions.go.reward: reward should be a number"),
        ('"reward": -7', '"reward": 1e200', "states.s7.actions.go.reward: should be within ±1e+100"),
        ('"mile": 7', '"mile": "NaN"', "states.s7.features: features: mile is NaN"),
        ('"mile": 7', '"mile": {}', "states.s7.features: features: should be names"),
        ('"s8": 0.75', '"t8": 0.75', "states.s7.actions.go.next.t8: unknown state"),
        ('"s8": 0.75', '"s8": 0.7', "states.s7.actions.go.next: the probabilities sum to 0.95, not 1"),
        ('"s8": 0.75', '"s8": 1, "s0": -0.25', "states.s7.actions.go.next.s0: a probability is from 0 to 1"),
        ('"s10": {}', '"s10": []', "states.s10: s10 should be a mapping"),
        ('"s10": {}}', '"s10": []}, "version": 2', "version: this Friday reads version 1"),
    ],
)
def test_a_fault_is_reported_with_its_path(tmp_path, old, new, fault):
    with pytest.raises(BadInputError) as refusal:
        read_mdp(written(tmp_path, TEXT.replace(old, new)))
    (message,) = refusal.value.args
    assert fault in message


def test_broken_json_is_reported_as_the_json_module_would(tmp_path):
    whole = json.dumps({"start": "a", "states": {"a": {"features": {}}, 'b"': {}, "c": {}}, "discount": 1}, indent=1)
    draw = Random(0)
    for at in range(1, len(whole)):
        for text in (whole[:at], whole[:at] + whole[at + 1 :], whole[:at] + draw.choice('{}",:\\x') + whole[at:]):
            try:
                json.loads(text)
            except json.JSONDecodeError as error:
                expected = f":{error.lineno}: not valid JSON: {error.msg}"
            else:
                continue
            with pytest.raises(BadInputError) as refusal:
                read_mdp(written(tmp_path, text))
            assert str(refusal.value).endswith(expected)


def test_too_many_states_are_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(mdp_file, "MOST_STATES", 5)
    with pytest.raises(BadInputError, match="states: 11 are more than the limit of 5"):
        read_mdp(written(tmp_path, TEXT))


def test_only_a_long_file_shows_progress(friday, tmp_path, monkeypatch):
    path = written(tmp_path, TEXT)
    _, quietly, err = friday("solve", path, "--json")
    assert not err
    monkeypatch.setattr(command, "LONG_BYTES", 0)
    monkeypatch.setattr("elves.progress.EVERY", -1)
    _, out, err = friday("solve", path, "--json")
    assert out == quietly
    assert "percent of the file read: 50 of 100" in err
    assert err.endswith("solving 11 states\n")


def test_a_long_policy_is_one_json_value(friday, tmp_path):
    states = {**{f"s{n}": state(n) for n in range(2100)}, "s2100": {}}
    _, out, _ = friday("solve", written(tmp_path, json.dumps({"start": "s0", "states": states})), "--json")
    assert json.loads(out)["policy"] == [{"state": f"s{n}", "met": [], "action": "go"} for n in range(2100)]


def test_running_out_of_memory_is_said_in_a_sentence(friday, tmp_path, monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr(mdp_file, "solve", exhaust)
    code, _, err = friday("solve", written(tmp_path, TEXT))
    assert code == 1
    assert "mdp.json: there is not enough memory" in err
