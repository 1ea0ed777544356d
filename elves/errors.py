"""The two ways in which a command fails. Each is reported in a sentence, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib.util import find_spec


class BadInputError(ValueError):
    """Something that the user gave us is wrong. Exit 2."""


class RunError(RuntimeError):
    """Something went wrong along the way. Exit 1."""


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """`; did you mean 'x'?`, or nothing if no known word is close."""
    by_case = {each.casefold(): each for each in known}
    close = get_close_matches(word.casefold()[:100], by_case, n=1, cutoff=cutoff)
    return f"; did you mean {by_case[close[0]]!r}?" if close else ""


def require(module: str, need: str, extra: str) -> None:
    """Raises BadInputError, with the command that installs it, unless an optional module is there."""
    if find_spec(module) is None:
        raise BadInputError(f"{need}: pip install 'friday-elves[{extra}]'")


def printable(text: str) -> str:
    """Users' text as it may be shown on a terminal: control characters are spelt out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\u00a0\u200c\u200d" else ascii(c)[1:-1] for c in text)
