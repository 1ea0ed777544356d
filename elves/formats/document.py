"""Reads a YAML 1.2 or JSON file into plain data, and remembers the line that each value came from.

Every scalar stays text until a schema says what it should be, so `no` can be a name and `12:00` a time.
"""

import codecs
import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from elves.errors import BadInputError
from elves.formats.yaml_slips import diagnosis, mended, misreadings, notes_on, slip_in, swallowed

MOST_BYTES = 2 * 1024 * 1024
MOST_DEPTH = 16
MOST_VALUES = 200_000
"""Values are counted with aliases expanded."""
MOST_ALIASES = 10_000

Where = tuple[str | int, ...]
"""The path to a value in a document, as keys and list indices."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)


@dataclass
class ParsedNode:
    line: int
    value: "str | list[ParsedNode] | dict[str, ParsedNode] | None"
    size: int = 1
    depth: int = 0

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value


@dataclass
class Document:
    path: Path
    root: ParsedNode
    faults: list[tuple[int, str]] = field(default_factory=list)
    has_lines: bool = True
    """If lines were not kept, a fault is placed by its path."""
    notes: list[str] = field(default_factory=list)
    """What is allowed, but may not be what was meant."""
    lines: list[str] = field(default_factory=list)

    def fault(self, where: Where, cause: str) -> None:
        """Note a fault, to be raised later with the others."""
        path = ".".join(map(str, where))
        if not self.has_lines and not cause.startswith(path):
            cause = f"{path}: {cause}"
        self.faults.append((self.line_of(where), cause))

    def misshapen(self, where: Where, cause: str) -> None:
        """Note that a key is unknown, or a value is of the wrong kind. A slip in the YAML is often why."""
        line = self.line_of(where)
        remedy = slip_in(self.lines[line - 1]) if line <= len(self.lines) else None
        self.fault(where, f"{cause.partition(';')[0]}; {remedy}" if remedy else cause)

    def refusal(self, where: Where, cause: str) -> BadInputError:
        """Note a last fault, and return the error that reports them all."""
        self.fault(where, cause)
        return self._refusal()

    def raise_faults(self) -> None:
        if self.faults:
            raise self._refusal()

    def _refusal(self) -> BadInputError:
        faults = sorted(set(self.faults))
        if self.has_lines:
            return BadInputError(*(f"{self.path}:{line}: {cause}" for line, cause in faults))
        return BadInputError(*(f"{self.path}: {cause}" for _, cause in faults))

    def place_of(self, where: Where) -> str:
        """Such as `line 7`, or `meetings.0.id` if lines were not kept."""
        return f"line {self.line_of(where)}" if self.has_lines else ".".join(map(str, where))

    def line_of(self, where: Where) -> int:
        """The line of the value at `where`, or of the nearest thing around it that is in the file."""
        return self.node_at(where).line

    def node_at(self, where: Where) -> ParsedNode:
        node = self.root
        for step in where:
            if isinstance(node.value, list) and isinstance(step, int) and step < len(node.value):
                node = node.value[step]
            elif isinstance(node.value, dict) and isinstance(step, str):
                spelt_so = (child for key, child in node.value.items() if keyword(key) == step)
                node = node.value.get(step) or next(spelt_so, node)
        return node


def keyword(text: str) -> str:
    """`Out of town`, `OUT-OF-TOWN` and `out_of_town` are one word."""
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def read_document(path: Path) -> Document:
    return parse_document(path, read_text(path, MOST_BYTES))


def parse_document(path: Path, text: str) -> Document:
    if text.lstrip().startswith("{"):  # JSON allows surrogate pairs and tabs, and the YAML parser does not.
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text)
        text = re.sub(r"(?m)^[ \t]+", " ", text)
    text = mended(text)
    lines = text.split("\n")
    try:
        document = Document(path, ParsedNode(1, None), misreadings(lines), notes=notes_on(lines), lines=lines)
        return _NodeBuilder(document, yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))).read()
    except yaml.MarkedYAMLError as error:
        line, cause = diagnosis(error, text.rstrip("\n").split("\n"))
        if "nesting depth" in str(error):
            cause = f"nested deeper than the limit of {MOST_DEPTH} levels"
        raise BadInputError(f"{path}:{line}: not valid YAML: {cause}") from None
    except yaml.YAMLError:
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        raise BadInputError(f"{path}:{line}: there is a control character here; is this a text file?") from None


def encoding_of(data: bytes) -> str:
    """By the byte order mark or, without one, by where the first character has a zero byte."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    if data[:1] == b"\0":
        return "utf-16-be"
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-8-sig"


def read_text(path: Path, most: int, or_else: str | None = None) -> str:
    """`or_else` is the encoding to assume for a file that is not Unicode."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise BadInputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > most:
        raise BadInputError(f"{path}:1: the file is larger than the limit of {most // 2**20} MB")
    encoding = encoding_of(data)
    try:
        return _with_unix_lines(data.decode(encoding))
    except UnicodeDecodeError as error:
        if or_else and encoding == "utf-8-sig":
            return _with_unix_lines(data.decode(or_else, "replace"))
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"byte 0x{error.object[error.start]:02x} is not {encoding.removesuffix('-sig').upper()}"
        raise BadInputError(f"{path}:{line}: {cause}; save the file as UTF-8") from None


def _with_unix_lines(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a")


class _NodeBuilder:
    """Builds nodes from the parser's events, so that each limit is checked before the work that it bounds."""

    def __init__(self, document: Document, events: Iterator[Any]) -> None:
        self.events = events
        self.document = document
        self.anchors: dict[str, ParsedNode] = {}
        self.used_anchors: set[str] = set()
        self.values = 0
        self.aliases = 0

    def read(self) -> Document:
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, depth=0)
                if node.value is not None and self.document.root.value is not None:
                    raise self._refusal(node.line, "a second document begins here; a file holds one")
                if node.value is not None:
                    self.document.root = node
        for anchor, node in self.anchors.items():
            if isinstance(node.value, str) and anchor not in self.used_anchors:
                self.document.notes.append(f"on line {node.line}, &{anchor} is an anchor; quote it if it is text")
        return self.document

    def _node(self, event: Any, depth: int) -> ParsedNode:
        node = ParsedNode(event.start_mark.line + 1, None)
        before = self.values
        if isinstance(event, yaml.AliasEvent):
            node = self._alias(str(event.anchor), node.line)
        self.values += node.size
        if depth + node.depth > MOST_DEPTH:
            raise self._refusal(node.line, f"nested deeper than the limit of {MOST_DEPTH} levels")
        if self.values > MOST_VALUES:
            raise self._refusal(node.line, f"past the limit of {MOST_VALUES:,} values, with aliases expanded")
        if isinstance(event, yaml.AliasEvent):
            return node
        if event.tag and not re.fullmatch(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)", event.tag):
            raise self._refusal(node.line, f"the tag {event.tag!r} is not supported; quote text that begins with !")

        if isinstance(event, yaml.ScalarEvent):
            null = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            node.value = None if null else event.value
            if not event.style and event.start_mark and event.end_mark:
                self.document.faults += swallowed(self.document.lines, event.start_mark.line, event.end_mark.line)
        else:
            children = []
            while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
                children.append(self._node(child, depth + 1))
            node.value = children if isinstance(event, yaml.SequenceStartEvent) else self._mapping(children)
            node.size = self.values - before
            node.depth = 1 + max((each.depth for each in children), default=0)
        if event.anchor and node.value is None:
            raise self._refusal(node.line, "this anchor has no value; put quotes round text that begins with &")
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _alias(self, anchor: str, line: int) -> ParsedNode:
        self.aliases += 1
        if self.aliases > MOST_ALIASES:
            raise self._refusal(line, f"past the limit of {MOST_ALIASES:,} aliases")
        if anchor not in self.anchors:
            raise self._refusal(
                line,
                f"the alias *{anchor} names no anchor that is complete before it; quote text that begins with *",
            )
        self.used_anchors.add(anchor)
        return self.anchors[anchor]

    def _mapping(self, children: list[ParsedNode]) -> dict[str, ParsedNode]:
        merged: dict[str, ParsedNode] = {}
        own: dict[str, ParsedNode] = {}
        first_lines: dict[str, int] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                raise self._refusal(key.line, "a key must be a word")
            if key.value == "<<":
                sources = node.value if isinstance(node.value, list) else [node]
                for source in sources:
                    if not isinstance(source.value, dict):
                        raise self._refusal(key.line, "only a mapping can be merged with <<")
                    merged = source.value | merged
            elif (looks_like := unicodedata.normalize("NFC", key.value.strip())) in first_lines:
                cause = f"duplicate key {key.value!r}, first used on line {first_lines[looks_like]}"
                self.document.faults.append((key.line, cause))
            else:
                first_lines[looks_like] = key.line
                own[key.value] = ParsedNode(key.line, node.value, node.size, node.depth)
        return merged | own

    def _refusal(self, line: int, cause: str) -> BadInputError:
        return BadInputError(f"{self.document.path}:{line}: {cause}")
