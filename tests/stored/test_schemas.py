"""The JSON schema of every stored type, message and line of the log, as one line for each field, against its snapshot.

`schemas/released.txt` was made by the first release, and never changes. `schemas/added.txt` has the fields added
since. Run `python -m tests.stored.test_schemas` to renew that one.
"""

import json
from contextlib import closing
from pathlib import Path

import pytest
from pydantic import TypeAdapter

import elves.live.service  # noqa: F401 (A message registers its kind when its module is imported.)
from broker.delivery import PeerState
from broker.journal import Journal, inspect
from broker.packet import Payload
from elves.live.agents.device import DeviceState
from elves.live.agents.outbox import OutboxState
from elves.live.agents.reconciler_state import ReconcilerState
from elves.live.state.checkpoint import Extent
from elves.live.state.opt_outs import OptOut
from elves.live.state.roster import Roster
from elves.live.state.staging import Changes
from elves.live.state.status import StatusFile
from elves.runtime.agent_runner import RunPosition
from elves.runtime.clocks import ClockState
from elves.runtime.state import RunManifest
from elves.sim.world.calendar import Progress
from elves.sim.world.person import PersonState
from elves.web.privacy import SharingFile
from friday.memory import Memory
from friday.policies.registry import policies
from team.agent import Message
from team.events import Outcome, line_types
from team.matchers import MatcherState
from team.registrar import Register
from team.restaurant import RestaurantState

SNAPSHOTS = Path(__file__).parent / "schemas"
STORED = {
    "calendar": Progress,
    "channel": PeerState,
    "checkpoint": Extent,
    "clock": ClockState,
    "device": DeviceState,
    "friday": Memory,
    "manifest": RunManifest,
    "matcher": MatcherState,
    "opt-out": OptOut,
    "outbox": OutboxState,
    "payload": Payload,
    "person": PersonState,
    "position": RunPosition,
    "reconciler": ReconcilerState,
    "registrar": Register,
    "restaurant": RestaurantState,
    "roster": Roster,
    "sharing": SharingFile,
    "staged changes": Changes,
    "status": StatusFile,
}


def fields_of(schema, path, definitions):
    """Lines such as `friday.matters[].look_at: string`. They name no Python class, so a class may be renamed."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in alternatives:
            yield from fields_of(alternative, path, definitions)
    elif "properties" in schema:
        properties = schema["properties"]
        for tag in ("kind", "decision"):
            if "const" in properties.get(tag, {}):
                path += f"<{properties[tag]['const']}>"
        yield f"{path}: object"
        for key, value in properties.items():
            if key in schema.get("required", ()):
                yield f"{path}.{key}: required"
            yield from fields_of(value, f"{path}.{key}", definitions)
    elif "enum" in schema or "const" in schema:
        for value in schema.get("enum") or [schema["const"]]:
            yield f"{path}: {json.dumps(value)}"
    else:
        yield f"{path}: {schema.get('format') or schema.get('type', 'any')}"
        for number, item in enumerate(schema.get("prefixItems", ())):
            yield from fields_of(item, f"{path}[{number}]", definitions)
        for key, mark in (("items", "[]"), ("additionalProperties", "{}"), ("propertyNames", "{key}")):
            if isinstance(schema.get(key), dict):
                yield from fields_of(schema[key], path + mark, definitions)


def current_fields():
    types = STORED | {f"message {kind}": message for kind, message in Message.kinds.items()}
    types |= {f"log {event}": line_type for (event, kind), line_type in line_types().items() if not kind}
    types["log outcome"] = Outcome
    schemas = {name: TypeAdapter(each).json_schema() for name, each in types.items()}
    lines = {line for name, schema in schemas.items() for line in fields_of(schema, name, schema.get("$defs", {}))}
    # A policy's name is stored as text, and looked up in the registry.
    paths = [line.partition(":")[0] for line in lines if line.endswith(".conduct.policy: string")]
    return lines | {f'{path}: "{name}"' for path in paths for name, each in policies().items() if each.is_listed}


def snapshot(name):
    return set((SNAPSHOTS / name).read_text(encoding="utf-8").splitlines())


def test_every_released_field_keeps_its_key_and_its_type():
    assert sorted(snapshot("released.txt") - current_fields()) == []


def test_every_new_field_is_in_the_snapshot():
    assert sorted(current_fields() - snapshot("released.txt")) == sorted(snapshot("added.txt"))


def test_no_released_object_needs_a_field_that_it_did_not():
    released = snapshot("released.txt")
    newly_required = [line for line in current_fields() - released if line.endswith(": required")]
    assert [line for line in newly_required if f"{line.rpartition('.')[0]}: object" in released] == []


@pytest.mark.parametrize(
    ("record", "old", "new", "named"),
    [
        ("friday/ben", b'"matters"', b'"affairs"', "affairs"),
        ("friday/ben", b'"look_at"', b'"peek_at"', "matters.meeting.peek_at"),
        ("friday/ben", b'"patience"', b'"grace"', "booking.grace"),
        ("world/registrar", b'"entries"', b'"items"', "items"),
        ("world/clock", b'"wakes"', b'"alarms"', "alarms"),
        ("run", b'"digest"', b'"hash"', "hash"),
        ("world/stranger", b"", b"{}", "world/stranger"),
    ],
)
def test_a_stored_key_that_the_code_does_not_know_is_refused_by_name(friday, tmp_path, record, old, new, named):
    command = "run", "hasty-time-out", "--in-process", "--state", tmp_path
    friday(*command)
    path = tmp_path / "world/journal.sqlite"
    with closing(Journal(path)) as journal:
        released = Path(__file__).parent / "format-1/state/friday-ben/journal.sqlite"
        records = journal.read() | {"friday/ben": inspect(released)["friday/ben"]}
        journal.commit({record: records.get(record, b"").replace(old, new)})

    code, _, error = friday(*command)

    assert code == 2
    assert f"{named}', which this Friday does not know" in error


if __name__ == "__main__":
    added = sorted(current_fields() - snapshot("released.txt"))
    (SNAPSHOTS / "added.txt").write_text("".join(f"{line}\n" for line in added), encoding="utf-8")
