"""The state folder, as it is given on the command line or in Python."""

import re
from pathlib import Path

from elves.errors import BadInputError


def refuse_a_url(state: Path) -> None:
    """Raises BadInputError for `postgresql://…` and the like. Only the scheme is shown: the rest may be a password."""
    if url := re.match(r"([a-zA-Z][\w+.-]+)(:\w+)?:[/\\]", str(state)):
        raise BadInputError(f"the state should be a folder, and this is a {url[1]} URL")
