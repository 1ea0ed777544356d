"""What may be the id of a person or a meeting, and how a short name is made from longer facts."""

import unicodedata
from hashlib import sha256


def read_name(text: str) -> str:
    name = unicodedata.normalize("NFC", text.strip())
    if not name or not name.isprintable() or len(name.encode()) > 64:
        raise ValueError(f"{text[:70]!r} cannot be an id, which is 1 to 64 bytes of printable text")
    return name


def fold(name: str) -> str:
    """The form in which ids are compared, since their letter case does not matter."""
    return unicodedata.normalize("NFC", name.strip()).casefold()


def digest_of(*facts: object) -> str:
    """Stored names are made with this, so its result must never change."""
    return sha256(" ".join(map(str, facts)).encode()).hexdigest()[:10]
