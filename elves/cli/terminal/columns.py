"""Lays a row of the story out in columns that fit the terminal: when, who, about what, what, and why."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Self

from rich.cells import cell_len, chop_cells, set_cell_size

from elves.errors import printable
from elves.formats.log_text import Row
from team.activity import listed

Styled = tuple[str, str]
"""A text, and its style in Rich's words."""

GAP = 2
TIME = len("Thu 11:40")
WHAT = len("says not attending")
NARROWEST = 40
"""The least width that the rows are fitted to, and that a reason needs to stand beside its row."""

_NEWLINE = "\n", "none"


@dataclass(frozen=True)
class Columns:
    who: int
    title: int
    width: int | None
    """Of the terminal. With None, each row is one line."""

    @classmethod
    def fitting(cls, names: Iterable[str], titles: Iterable[str], width: int | None) -> Self:
        who = min(max(cell_len(printable(name)) for name in names), 16)
        title = min(max((cell_len(printable(title)) for title in titles), default=18), 24)
        return cls._within(who, title, width)

    @classmethod
    def shared(cls, width: int | None) -> Self:
        """Columns that line up with those of other processes, which know other names."""
        return cls._within(8, 18, width)

    @classmethod
    def _within(cls, who: int, title: int, width: int | None) -> Self:
        if width is None:
            return cls(who, title, None)
        width = max(width, NARROWEST)
        who = min(who, width // 5)
        return cls(who, max(min(title, width - TIME - who - WHAT - 3 * GAP), min(title, 12)), width)

    def lay_out(self, row: Row) -> Iterator[Styled]:
        if len(row.who) > 1:
            who = ""
            what = f"{len(row.who)} wait"
            why = f"{listed(list(row.who))}: {row.why}"
        else:
            who = "".join(row.who)
            what = printable(row.what)
            why = row.why
        plain = "dim" if row.style == "dim" else "none"
        yield f"{date.fromisoformat(row.time[:10]):%a} {row.time[11:16]}  ", "dim"
        yield _fit(who, self.who), "dim" if row.style == "dim" else "bold"
        yield _fit(row.title, self.title), plain

        column = TIME + self.who + self.title + 3 * GAP
        if self.width and column + cell_len(what) > self.width:
            yield _NEWLINE
            yield from self.under_the_reason(what, row.style)
            yield from self.under_the_reason(why, plain)
            return
        yield what, row.style
        column += cell_len(what)
        if why and (self.width is None or column < self._indent):
            first, *rest = self._wrapped(why, self._indent)
            yield " " * max(self._indent - column, 1), "none"
            yield from ((first, plain), _NEWLINE)
            yield from _indented(rest, self._indent, plain)
        else:
            yield _NEWLINE
            yield from self.under_the_reason(why, plain)

    def under_the_reason(self, text: str, style: str) -> Iterator[Styled]:
        return _indented(self._wrapped(text, self._indent) if text else [], self._indent, style)

    def paragraph(self, text: str, style: str) -> Iterator[Styled]:
        """A link is never broken, so that it can be opened."""
        return _indented([printable(text)] if "://" in text else self._wrapped(text, 0), 0, style)

    @property
    def _indent(self) -> int:
        """Where a reason begins: after its row or, on a narrow screen, under the name."""
        beside = TIME + self.who + self.title + WHAT + 4 * GAP
        return beside if self.width is None or self.width - beside >= NARROWEST else TIME + GAP

    def _wrapped(self, text: str, indent: int) -> list[str]:
        text = printable(text)
        if self.width is None:
            return [text]
        room = self.width - indent
        lines: list[str] = []
        for word in text.split(" "):
            if lines and cell_len(f"{lines[-1]} {word}") <= room:
                lines[-1] += f" {word}"
            else:
                lines += chop_cells(word, room)
        return lines or [""]


def _indented(lines: Iterable[str], indent: int, style: str) -> Iterator[Styled]:
    for line in lines:
        yield from ((" " * indent, "none"), (line, style), _NEWLINE)


def _fit(text: str, width: int) -> str:
    text = printable(text)
    if cell_len(text) > width:
        text = set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, width + GAP)
