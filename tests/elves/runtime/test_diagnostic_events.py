"""Every structlog call in the source gives a declared event name, and the fields that its sentence needs."""

import ast
import re
from pathlib import Path

import pytest

from elves.runtime.diagnostic_events import SENTENCES
from elves.runtime.diagnostics import fields_in

ROOT = Path(__file__).parents[3]
SOURCES = {path: path.read_text() for package in ("broker", "elves") for path in (ROOT / package).rglob("*.py")}
LEVELS = "debug", "info", "warning", "warn", "error", "exception", "critical", "fatal", "msg", "log"
RESERVED = {"time", "level", "event", "message", "exception"}


def faults_in(source):
    tree = ast.parse(source)
    calls = {node.func: node for node in ast.walk(tree) if isinstance(node, ast.Call)}
    if source.count("structlog.get_logger(") != len(re.findall(r"(?m)^log = structlog.get_logger\(\)$", source)):
        yield "a logger is not called `log`"
    for node in ast.walk(tree):
        is_level = isinstance(node, ast.Attribute) and node.attr in LEVELS
        if is_level and ast.unparse(node.value) in ("log", "diagnostics.log"):
            yield from (f"line {node.lineno}: {fault}" for fault in faults_of(calls.get(node)))


def faults_of(call):
    match call:
        case ast.Call(args=[ast.Constant(value=name)]) if name in SENTENCES:
            given = {keyword.arg for keyword in call.keywords}
            yield from (f"{field} is missing" for field in fields_in(SENTENCES[name]) - given)
            yield from (f"{field} is reserved" for field in RESERVED & given)
        case _:
            yield "no declared name"


def test_every_call_has_a_declared_name_and_its_fields():
    assert [f"{path}: {fault}" for path, source in SOURCES.items() for fault in faults_in(source)] == []


def test_every_declared_name_is_in_snake_case_and_in_use():
    used = re.findall(r'\blog\.\w+\(\s*"([a-z]+(?:_[a-z]+)+)"', "\n".join(SOURCES.values()))
    assert set(SENTENCES) == set(used)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ('log.info("friday_is_back", agent=who)', "no declared name"),
        ('log.info(f"{who} is back")', "no declared name"),
        ("write = log.info", "no declared name"),
        ('diagnostics.log.info("friday_back")', "agent is missing"),
        ('log.info("friday_back", agent=who, message=text)', "message is reserved"),
        ("logger = structlog.get_logger()", "not called `log`"),
    ],
)
def test_the_check_finds(source, fault):
    [found] = faults_in(source)
    assert found.endswith(fault)
