"""`friday schema`: prints the description of a format, for an editor or for a program in another language."""

import json
from argparse import Namespace

from elves.errors import BadInputError, suggestion
from elves.schemas import log, scenario, topics

DOCUMENTS = {
    **dict.fromkeys(("scenario", "scenarios"), scenario.document),
    **dict.fromkeys(("log", "logs", "event", "events"), log.document),
    **dict.fromkeys(("asyncapi", "async-api", "topic", "topics", "message", "messages", "mqtt"), topics.document),
}
NAMES = "the schemas are scenario, log and asyncapi (also called topics or messages)"


def main(args: Namespace) -> None:
    if args.name is None:
        raise BadInputError(f"name a schema; {NAMES}")
    name = args.name.strip().lower().removesuffix(".json").removesuffix(".schema")
    if name not in DOCUMENTS:
        raise BadInputError(f"there is no schema {args.name[:60]!r}; {NAMES}{suggestion(name, DOCUMENTS)}")
    print(json.dumps(DOCUMENTS[name](), indent=2))
