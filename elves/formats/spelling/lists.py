"""Lists that are typed as one line of text: `ana, ben and chen`."""

import re
from collections.abc import Callable
from typing import Any

Splitter = Callable[[str], list[str]]


def by_commas(text: str) -> list[str]:
    """For things whose names may have "and" in them."""
    return _split(r"[,;\n]", text)


def by_words(text: str) -> list[str]:
    return _split(r"(?i)[,;/&+\n]|\s(?:and|or)\s", text)


def numbers(text: str) -> list[str]:
    if re.fullmatch(r"\s*\d+,\d+\s*", text):
        either = f"{text.strip().replace(',', '.')} or [{text.strip().replace(',', ', ')}]"
        raise ValueError(f"{text.strip()[:40]!r} could be one number or two; write {either}")
    return _split(r";|,?\s+", text) if re.search(r"[;\s]", text.strip()) else by_commas(text)


def listed_by(splitter: Splitter) -> Callable[[Any], Any]:
    """A validator that takes one text for a list, and also splits each text in a list."""

    def split(given: Any) -> Any:
        items = [given] if isinstance(given, str) else given
        if not isinstance(items, list):
            return given
        return [part for item in items for part in (splitter(item) if isinstance(item, str) else [item])]

    return split


def names_in(text: str, is_known: Callable[[str], bool]) -> list[str]:
    """The names in a text. A name may itself have a comma or a space, so a text that is one is left whole."""
    if is_known(text):
        return [text]
    names = []
    for part in by_commas(text):
        pieces = [part] if is_known(part) else _split(r"(?i)&|(?:^|\s)and\s", part)
        for piece in pieces:
            is_several = not is_known(piece) and all(map(is_known, piece.split()))
            names += piece.split() if is_several and piece.strip() else [piece]
    return names


def _split(separator: str, text: str) -> list[str]:
    """A text with nothing between its separators stays as it is, to be refused."""
    return [part.strip() for part in re.split(separator, text) if part.strip()] or [text]
