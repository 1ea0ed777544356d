"""The slips that people make in YAML: those that can mean only one thing are mended, and the rest get a remedy."""

import re

import yaml

_KEY = r"\s*(?:- +)?[\w-]+"
_LINE_SLIPS = tuple(
    (re.compile(pattern), remedy)
    for pattern, remedy in (
        (r" *\t", "this line is indented with a tab, where YAML takes spaces"),
        (r"\s*(```|~~~)", "a Markdown fence (```) is not part of the file; delete this line"),
        (r"\s*(?:- +)?[^\W\d][\w-]*:(?!//)\S", "put a space after the colon"),
        (r"\s*-[^\s\d-]", "put a space after the dash"),
        (r"\s*[•–—*]\s", "begin each item of a list with a plain dash (-)"),
        (rf"{_KEY}\s*[=：;]", "write a plain colon and a space between a key and its value"),
        (rf"{_KEY}: +\"[^\"]*\\[^\"\\ntu]", "a backslash has a meaning between double quotes; use single quotes"),
        (rf"{_KEY}: +'.*\w'\w", "put double quotes round text that has an apostrophe in it"),
        (rf"{_KEY}: +(?:\"[^\"]*|'[^']*)$", "the quote that opens here is never closed"),
        (rf"{_KEY}: +(\"[^\"]*\"|'[^']*') *,", "put square brackets round a list"),
        (rf"{_KEY}: +\[(?:.*, *)?@", "leave the @ off a name"),
        (r".*\{.*: +\d+,\d+ *[,}]", "write a decimal with a point"),
        (r".*\{.*: +[^,\[\]{}:]+, +[^,\[\]{}:]+[,}]", "between braces, put square brackets round a list"),
        (rf"{_KEY}: +(?:\[[^\]]*\]|\{{[^}}]*\}}|\"[^\"]*\"|'[^']*') *[^\s#,\]}}]", "put quotes round the whole text"),
        (rf"{_KEY}: +(?:[@`%]|[>|] *[^\s\d+#-]|[>|] +\d|[*&!?] |- |\*\w.*\*)", "put quotes round text that begins so"),
        (rf"{_KEY}: +[^\s\[{{\"'&#][^#]*:(?:\s|$)", "put quotes round text that has a colon in it"),
    )
)
_IN_BRACES = re.compile(r"[{,]\s*[^\W\d][\w-]*:(?!//)[^\s]")
_CUT_SHORT = re.compile(r"\s*(?:- +)?(title|name|meeting): +(?:[^\s\"'#][^#]*? )?(#\S.*)", re.IGNORECASE)

_DECIMAL_COMMAS = re.compile(rf"{_KEY}: +\[ *\d+,\d+(?:(?:, +|; *)\d+,\d+)+ *\]")
_UNSPACED = re.compile(r"\s*(?:[^\W\d][\w-]*:(?!//)\S|-[^\s\d-])")


def mended(text: str) -> str:
    """Undo what copying from a chat or a web page does to a file. Every line keeps its number."""
    lines = text.split("\n")
    written = [number for number, line in enumerate(lines) if line.strip()]
    for number in written[:1] + written[-1:]:
        if re.fullmatch(r"\s*```\w*\s*", lines[number]):
            lines[number] = ""
    text = "\n".join(line if line.strip() else "" for line in lines)
    spacing = r"(?m)^[ \u00a0]*(?:-[ \u00a0]+)?(?:[\w-]+:[ \u00a0]+)?"
    return re.sub(spacing, lambda found: found[0].replace("\u00a0", " "), text) if "\u00a0" in text else text


def slip_in(line: str) -> str | None:
    """The remedy for a line that has a fault, if it looks like a common slip."""
    remedy = next((remedy for pattern, remedy in _LINE_SLIPS if pattern.match(line[:1000])), None)
    return remedy or ("put a space after the colon" if _IN_BRACES.search(line[:1000]) else None)


def misreadings(lines: list[str]) -> list[tuple[int, str]]:
    """The lines that are valid YAML, and could mean two things."""
    cause = "these commas could mark decimals; write decimals with a point, and a space after each comma"
    return [(number, cause) for number, line in enumerate(lines, start=1) if _DECIMAL_COMMAS.match(line[:1000])]


def swallowed(lines: list[str], first: int, last: int) -> list[tuple[int, str]]:
    """Of the lines of one unquoted text, counted from 0, those that were meant as a key or an item of their own."""
    found = (number for number in range(first + 1, last + 1) if _UNSPACED.match(lines[number]))
    return [(number + 1, f"this line would be joined to the one above; {slip_in(lines[number])}") for number in found]


def notes_on(lines: list[str]) -> list[str]:
    """About text that YAML cuts short."""
    found = ((number, _CUT_SHORT.fullmatch(line[:1000])) for number, line in enumerate(lines, start=1))
    return [
        f"on line {number}, {cut[2][:40]!r} is a comment; put quotes round the {cut[1]} if it is a part of that"
        for number, cut in found
        if cut
    ]


def diagnosis(error: yaml.MarkedYAMLError, lines: list[str]) -> tuple[int, str]:
    """The line to mend, and how. The parser often stops a line or more after the slip."""
    stopped = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    began = min(error.context_mark.line, stopped) if error.context_mark else stopped
    above = next((number for number in reversed(range(stopped)) if lines[number].strip()), stopped)
    context = error.context or ""
    problem = error.problem or ""

    if error.problem_mark and _is_stray_tab(lines[stopped], error.problem_mark.column):
        return stopped + 1, f"there is a tab in column {error.problem_mark.column + 1}, where YAML takes spaces"
    if "flow" in context and began < stopped and not slip_in(lines[began]):
        bracket = "[" if "sequence" in context else "{"
        return began + 1, f"the {bracket} that opens here is not closed, or lacks a comma, by line {stopped + 1}"
    suspects = [stopped, above] if "block" in context else [began, stopped, above]
    for number in suspects:
        if remedy := slip_in(lines[number]):
            return number + 1, remedy
    if "quoted scalar" in context:
        return began + 1, "the quote that opens here is never closed"
    if "simple key" in context:
        return began + 1, "this line needs a colon after its key"
    if "flow" in context:
        return stopped + 1, "a bracket or a comma is missing here; put quotes round text that has one in it"
    if "mapping values" in problem and ":" not in lines[above] and not lines[above].lstrip().startswith("-"):
        return above + 1, "this line needs a colon after its key"
    if "block" in context or "mapping values" in problem or "document start" in problem:
        return stopped + 1, "this line is not indented like the others at its level"
    return stopped + 1, f"{problem} ({context})" if context else problem


def _is_stray_tab(line: str, column: int) -> bool:
    """Whether this column has a tab, past the line's indentation."""
    return line[column : column + 1] == "\t" and bool(line[:column].strip())
