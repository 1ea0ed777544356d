"""E-mail addresses, as they are copied from a mail program, and paths."""

import re
from pathlib import Path

_ADDRESS = r"[^\s@/<>,;:()\[\]\"]+@[^\s@/<>,;:()\[\]\"]+"
_WITH_A_NAME = re.compile(rf"(?:\"[^\"]*\"|[^@<>\"])*<\s*(?:mailto:)?({_ADDRESS})\s*>")
_BARE = re.compile(rf"(?:mailto:)?({_ADDRESS})(?:\s*\([^()@]*\))?")
_BETWEEN = re.compile(r"[\s,;]*(?:and\s+)?")
MOST_CHARACTERS = 2000


def read_addresses(text: str) -> list[str]:
    """Such as `ana@example.org`, or `"Ruiz, Ana" <ana@example.org>; ben@example.org`."""
    rest = text.strip().casefold()
    found: list[str] = []
    while rest or not found:
        address = _BARE.match(rest) or _WITH_A_NAME.match(rest)
        if not address or len(text) > MOST_CHARACTERS:
            raise ValueError("should be an e-mail address, such as ana@example.org")
        found.append(address[1].strip("'‘’“”").rstrip("."))
        rest = _BETWEEN.sub("", rest[address.end() :], count=1)
    return found


def read_path(text: str, folder: Path) -> Path:
    """A path from this folder, or from a home folder with `~`."""
    if "\0" in text:
        raise ValueError("a path cannot have a null character")
    try:
        return folder / Path(text).expanduser()
    except RuntimeError:
        if (folder / text).exists():
            return folder / text
        meant = f"~/{text[1:]}"
        raise ValueError(
            f"{text[:80]!r} names the home of a user who does not exist; did you mean {meant[:80]!r}?"
        ) from None


def several_calendars(text: str) -> list[str]:
    """Split a list of files or URLs. Either may have a comma, so only one after `.ics` or before a URL counts."""
    parts = re.split(r"(?i)(?<=\.ics)\s*[,;]\s+|[,;]?\s+(?=<?(?:https?|webcals?)://)|\n", text.strip())
    return [re.sub(r"^<(.*://.*)>$", r"\1", part.strip()) for part in parts if part.strip()] or [text]
