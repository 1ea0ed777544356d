"""Agents read no clock, file or terminal.

import-linter sees only which modules are imported, and cannot tell `datetime.now()` from `datetime(2026, 3, 2)`. This
test reads the source of the packages that its two contracts name, for the I/O that needs no forbidden import.
"""

import ast
import tomllib
from fnmatch import fnmatchcase

import pytest

from tests.processes import ROOT

CONTRACTS = "Agents open no socket or file and read no clock", "A real group's agents and wording do no I/O"

PURE_LIBRARIES = {
    *("abc", "array", "bisect", "collections", "contextlib", "copy", "dataclasses", "datetime", "decimal", "difflib"),
    *("enum", "fractions", "functools", "graphlib", "hashlib", "heapq", "itertools", "json", "math", "operator", "re"),
    *(
        "statistics",
        "string",
        "textwrap",
        "threading",
        "types",
        "typing",
        "typing_extensions",
        "unicodedata",
        "weakref",
        "zlib",
        "zoneinfo",
    ),
    *("numpy", "pydantic", "pydantic_core", "scipy", "sklearn"),
    *("elves", "friday", "team"),
}
"""Any other import is refused, so that `tempfile` or `urllib` needs no rule of its own."""
EXCEPTIONS = {
    path: {"importlib", "pkgutil"} for path in ("friday/decisions/discovery.py", "friday/policies/registry.py")
}
"""The kinds of decision are found by importing their modules."""

FORBIDDEN = (
    *("open", "print", "input", "breakpoint", "__import__"),
    *("datetime.*.now", "*.utcnow", "*.today"),
    *("numpy.load*", "numpy.save*", "numpy.genfromtxt", "numpy.fromfile", "numpy.fromregex", "numpy.memmap"),
    *("numpy.lib.*", "*.tofile", "scipy.io", "scipy.io.*", "scipy.datasets*", "scipy.*_npz", "sklearn.datasets*"),
    *("*.open", "*.read_text", "*.read_bytes", "*.write_text", "*.write_bytes", "*.parse_file"),
)
"""Full names, as shell patterns."""
CLOCK_CALLS = ("*.now",)
"""Forbidden only when called, since `axes.now` is data."""


def io_in(source, also_allowed=()):
    """The line and the name of each import or use that could do I/O."""
    nodes = list(ast.walk(ast.parse(source)))
    imports = [(node.lineno, local, full) for node in nodes for local, full in names_bound_by(node)]
    full_names = {local: full for _, local, full in imports}
    found = {(line, full) for line, _, full in imports if full.split(".")[0] not in {*PURE_LIBRARIES, *also_allowed}}
    for node in nodes:
        is_call = isinstance(node, ast.Call)
        name = full_name(node.func if is_call else node, full_names)
        if any(fnmatchcase(name, pattern) for pattern in (CLOCK_CALLS if is_call else FORBIDDEN)):
            found.add((node.lineno, name))
    return sorted(found)


def names_bound_by(node):
    match node:
        case ast.Import(names=names):
            for each in names:
                package = each.name.split(".")[0]
                yield (each.asname, each.name) if each.asname else (package, package)
        case ast.ImportFrom(module=module, names=names, level=0):
            for each in names:
                yield each.asname or each.name, f"{module}.{each.name}"


def full_name(node, full_names):
    """Such as `numpy.load` for `np.load`. What is not a name has none."""
    match node:
        case ast.Name(id=name, ctx=ast.Load()):
            return full_names.get(name, name)
        case ast.Attribute(value=owner, attr=name):
            return f"{full_name(owner, full_names)}.{name}"
    return ""


def files_under(contract_name):
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    [contract] = (each for each in contracts if each["name"] == contract_name)
    for module in contract["source_modules"]:
        path = ROOT / module.replace(".", "/")
        yield from sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


@pytest.mark.parametrize("contract", CONTRACTS)
def test_agents_do_no_io(contract):
    sources = {path.relative_to(ROOT).as_posix(): path.read_text() for path in files_under(contract)}
    found = [
        f"{file}:{line}: {name}"
        for file, source in sources.items()
        for line, name in io_in(source, EXCEPTIONS.get(file, ()))
    ]
    assert sources
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "from datetime import datetime; datetime.now()",
        "from datetime import datetime as moment; field(default_factory=moment.now)",
        "import datetime; datetime.datetime.utcnow()",
        "from datetime import date; date.today()",
        "meeting.start.now()",
        "open('notes')",
        "map(open, names)",
        "path.read_text()",
        "print('hello')",
        "input()",
        "import numpy as np; np.load('policy.npy')",
        "from numpy import savez; savez('policy')",
        "values.tofile('policy')",
        "from scipy import sparse; sparse.load_npz('policy')",
        "import tempfile",
        "from urllib.request import urlopen",
        "import builtins",
    ],
)
def test_each_way_of_doing_io_is_noticed(source):
    assert io_in(source)
