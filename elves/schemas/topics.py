"""The AsyncAPI document of the topics: a channel for each kind of message."""

from importlib import import_module
from importlib.metadata import version
from typing import Any

from pydantic.json_schema import JsonSchemaValue

from broker.packet import MOST_BYTES, ROOT, Payload
from elves.runtime.clock_messages import PRESENCE, Presence, Report
from elves.schemas.generator import Generator, paragraphs
from elves.schemas.log import line_schema
from team.agent import Message, Record
from team.events import line_types

SCHEMAS = "#/components/schemas/{model}"
ADDRESS = ROOT + "/{group}/{sender_role}/{sender}/to/{recipient_role}/{recipient}/"
PARAMETERS = {
    "group": "Keeps groups on one broker apart. It is `main` unless `--group` says otherwise. Percent-encoded.",
    "sender_role": "`friday`, `person`, `world` or `web`.",
    "sender": "A person's id, or a name such as `clock`. Percent-encoded, dots too.",
    "recipient_role": "`friday`, `person`, `world` or `web`.",
    "recipient": "A person's id, or a name such as `clock`. Percent-encoded, dots too.",
}
ABOUT = f"""What the Fridays, their people and the world tell each other. The application here is the whole team, so it
both sends and receives each kind. A payload has at most {MOST_BYTES:,} bytes. Every message is sent at QoS 0, and none
is retained. docs/topics.md says in what order they are sent."""


class Acknowledgement(Record):
    """Anyone to anyone: carries only the payload's `ack`, when there is no message for it to go with."""


def bodies() -> dict[str, type[Record]]:
    """The body of each kind of message. A real group's own kinds are left out, since they never leave its process."""
    for module in ("elves.sim.setup", "elves.runtime.world_host"):  # A message registers its kind on being imported.
        import_module(module)
    kinds: dict[str, type[Record]] = {"ack": Acknowledgement, PRESENCE: Presence}
    kinds |= {kind: body for kind, body in Message.kinds.items() if not body.__module__.startswith("elves.live.")}
    return dict(sorted(kinds.items()))


def document() -> dict[str, Any]:
    kinds = bodies()
    references, schemas = Generator(ref_template=SCHEMAS).schemas_of([Payload, *kinds.values(), *line_types().values()])
    schemas["Line"] = line_schema(references)
    schemas[Report.__name__]["properties"]["lines"]["items"] = {"$ref": SCHEMAS.format(model="Line")}
    payload = schemas.pop(Payload.__name__)
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Friday", "version": version("friday-elves"), "description": paragraphs(ABOUT)},
        "defaultContentType": "application/json",
        "servers": {"broker": {"host": "localhost:1883", "protocol": "mqtt", "protocolVersion": "3.1.1"}},
        "channels": {kind: _channel(kind) for kind in kinds},
        "operations": {
            f"{action}_{kind}": _operation(action, kind) for kind in kinds for action in ("send", "receive")
        },
        "components": {
            "parameters": {name: {"description": about} for name, about in PARAMETERS.items()},
            "messages": {kind: _message(kind, body, payload, references[body]) for kind, body in kinds.items()},
            "schemas": schemas,
        },
    }


def _channel(kind: str) -> dict[str, Any]:
    return {
        "address": ADDRESS + kind,
        "parameters": {name: {"$ref": f"#/components/parameters/{name}"} for name in PARAMETERS},
        "messages": {kind: {"$ref": f"#/components/messages/{kind}"}},
    }


def _operation(action: str, kind: str) -> dict[str, Any]:
    return {
        "action": action,
        "channel": {"$ref": f"#/channels/{kind}"},
        "messages": [{"$ref": f"#/channels/{kind}/messages/{kind}"}],
    }


def _message(kind: str, body: type[Record], payload: JsonSchemaValue, reference: JsonSchemaValue) -> dict[str, Any]:
    schema = payload | {"properties": payload["properties"] | {"body": reference}}
    if any(field.is_required() for field in body.model_fields.values()):
        schema["required"] = [*payload["required"], "body"]
    return {"name": kind, "description": paragraphs(body.__doc__ or ""), "payload": schema}
