"""An iCalendar resource as its lines were written, so that an edit leaves every other line byte for byte as it was.

icalendar is not used for this. It writes each value anew, and so turns the two items of `RESOURCES:Projector,Easel`
into one.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Self

from icalendar.parser import Contentline

MOST_DEPTH = 10

_FOLD = re.compile(r"\r?\n[ \t]")
_LINE = re.compile(r"(?=.|\n)[^\n]*(?:\n[ \t][^\n]*)*\n?")
_PARAMETER = re.compile(r';((?:[^";]|"[^"]*")*+)')
_HEAD = re.compile(r'(?:[^":]|"[^"]*")*+')


class MalformedError(ValueError):
    """The resource's BEGIN and END lines do not match."""


@dataclass(frozen=True)
class Line:
    written: str
    """With its folds and its line ending."""

    @classmethod
    def of(cls, text: str, ending: str = "\r\n") -> Self:
        folded: bytes = Contentline(text).to_ical()  # type: ignore[no-untyped-call]
        return cls(folded.decode().replace("\r\n", ending) + ending)

    @property
    def text(self) -> str:
        return _FOLD.sub("", self.written).strip()

    @property
    def ending(self) -> str:
        return "\r\n" if "\r\n" in self.written else "\n"

    @property
    def name(self) -> str:
        return self.head.partition(";")[0].strip("\ufeff ").upper()

    @property
    def head(self) -> str:
        """The name and the parameters."""
        return found[0] if (found := _HEAD.match(self.text)) else ""

    @property
    def value(self) -> str:
        return self.text[len(self.head) + 1 :]

    def parameter(self, name: str) -> str:
        pairs = (each.partition("=") for each in _PARAMETER.findall(self.head))
        return next((value.strip('"') for key, _, value in pairs if key.upper() == name), "")

    def without_parameters(self, is_dropped: Callable[[str], object]) -> Self:
        head = _PARAMETER.sub(
            lambda found: "" if is_dropped(found[1].partition("=")[0].upper()) else found[0], self.head
        )
        return self if head == self.head else self.of(f"{head}:{self.value}", self.ending)


@dataclass
class Component:
    begin: Line
    line_number: int
    parts: list["Line | Component"] = field(default_factory=list)
    end: Line = Line("")

    @property
    def name(self) -> str:
        return self.begin.value.strip().upper()

    @property
    def written(self) -> str:
        return "".join(each.written for each in (self.begin, *self.parts, self.end))

    def lines(self, name: str | None = None) -> list[Line]:
        """Its own properties, without those of an alarm or another component inside it."""
        return [each for each in self.parts if isinstance(each, Line) and name in (None, each.name)]

    def components(self, name: str) -> list["Component"]:
        return [each for each in self.parts if isinstance(each, Component) and each.name == name]

    def without(self, *names: str) -> Self:
        return replace(self, parts=[each for each in self.parts if each.name not in names])

    def set(self, text: str) -> None:
        """Put a property in place of those with its name, or else after the last one before any inner component."""
        line = Line.of(text, self.begin.ending)
        places = (place for place, each in enumerate(self.parts) if each.name == line.name)
        inner = (place for place, each in enumerate(self.parts) if isinstance(each, Component))
        place = next(places, next(inner, len(self.parts)))
        self.remove(line.name)
        self.parts.insert(place, line)

    def remove(self, name: str) -> None:
        self.parts = self.without(name).parts


def parse(resource: str) -> Component:
    """A component with no name that holds the whole resource. Raises MalformedError."""
    unclosed = [Component(Line(""), 0)]
    for number, line in _numbered(resource):
        if line.name == "BEGIN" and len(unclosed) <= MOST_DEPTH:
            component = Component(line, number)
            unclosed[-1].parts.append(component)
            unclosed.append(component)
        elif line.name == "END" and len(unclosed) > 1 and line.value.strip().upper() == unclosed[-1].name:
            unclosed.pop().end = line
        elif line.name in ("BEGIN", "END"):
            raise MalformedError
        else:
            unclosed[-1].parts.append(line)
    if len(unclosed) > 1:
        raise MalformedError
    return unclosed[0]


def _numbered(resource: str) -> Iterator[tuple[int, Line]]:
    number = 1
    for written in _LINE.findall(resource):
        yield number, Line(written)
        number += written.count("\n")
