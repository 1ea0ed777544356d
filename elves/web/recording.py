"""A run's scenario, with all that was done on the page, as a file that replays to the same log."""

import json
import re
from typing import Any

import yaml

from elves.web.read_model import ReadModel


class _Dumper(yaml.SafeDumper):
    """Times need no quotes: a scenario's scalars are all text until they are checked."""

    yaml_implicit_resolvers: dict[Any, Any] = {
        first: [each for each in resolvers if not each[0].endswith(":timestamp")]
        for first, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }


def recorded(source: str, read_model: ReadModel) -> str:
    heading = read_model.heading
    recording = [
        {"at": line["time"], "who": line["agent"]}
        | {k: v for k, v in line.items() if k not in ("time", "event", "agent")}
        for line in read_model.lines
        if line["event"] == "deed"
    ]
    content = json.loads(source) | {"name": heading["scenario"], "seed": heading["seed"], "recording": recording}
    policy = re.match(r"[\w-]+", heading.get("policy", "mdp"))
    note = f"# Replay this with --policy {policy[0]}.\n" if policy and policy[0] != "mdp" else ""
    return note + yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120
    )
