"""A value in the group's file that may be kept elsewhere: in the environment, or in a file of its own."""

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator, SecretStr, ValidationInfo

from elves.formats.document import keyword, read_text
from elves.formats.spelling.addresses import read_path

MOST_BYTES = 2**20


def reveal(given: Any, info: ValidationInfo) -> SecretStr:
    """Read a secret, which no error may repeat. A file's path is relative to the folder in `info.context`."""
    if isinstance(given, dict):
        given = {keyword(key): value for key, value in given.items()}
    match given:
        case str(value):
            source = "it"
        case {"env": str(name), **rest} if not rest:
            value = os.environ.get(name, "")
            source = f"the environment variable {name if name.isidentifier() else ''}"
        case {"file": str(name), **rest} if not rest and "://" not in name:
            value = read_text(read_path(name, info.context or Path()), MOST_BYTES)
            source = name
        case _:
            raise ValueError("should be text, {env: NAME} or {file: PATH}")
    if not value.strip():
        raise ValueError(f"{source.strip()} is not set, or is empty")
    return SecretStr(value.strip())


Secret = Annotated[SecretStr, PlainValidator(reveal)]
Secrets = Annotated[list[Secret], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]
