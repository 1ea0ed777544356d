"""One figure or table of the paper: its claims, what came out, and the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Check(NamedTuple):
    claim: str
    """The paper's claim. Where its wording is vague, this adds the test that decides it."""
    found: str
    holds: bool


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Exhibit:
    name: str
    title: str
    parameters: str
    checks: Sequence[Check]
    svg: bytes | None = None
    table: Table | None = None
    simulated: bool = False
    """Whether simulated people stand in for the paper's real ones."""

    @property
    def verdict(self) -> str:
        held = sum(each.holds for each in self.checks)
        if held == len(self.checks):
            return "reproduced"
        return "partly" if held else "not"

    def as_json(self) -> dict[str, Any]:
        facts = {"name": self.name, "title": self.title, "parameters": self.parameters, "simulated": self.simulated}
        checks = [{**each._asdict(), "holds": bool(each.holds)} for each in self.checks]
        return facts | {"checks": checks, "verdict": self.verdict}
