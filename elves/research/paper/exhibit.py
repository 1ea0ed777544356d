"""One figure or table of the paper: its claims, what came out, and the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Check(NamedTuple):
    claim: str
    """The paper's claim. Where its wording is vague, this adds the test that decides it."""
    found: str
    holds: bool
    printed: str = ""
    """The paper's own figures, where its text or a table has any."""


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Exhibit:
    name: str
    title: str
    parameters: str
    checks: Sequence[Check]
    """The first is the main claim: the one that the paper draws from the exhibit."""
    svg: bytes | None = None
    table: Table | None = None
    simulated: bool = False
    """Whether simulated people stand in for the paper's real ones."""

    @property
    def held(self) -> int:
        return sum(bool(each.holds) for each in self.checks)

    @property
    def verdict(self) -> str:
        if not self.checks[0].holds:
            return "not"
        return "reproduced" if self.held == len(self.checks) else "partly"

    def as_json(self) -> dict[str, Any]:
        facts = {"name": self.name, "title": self.title, "parameters": self.parameters, "simulated": self.simulated}
        checks = [{**each._asdict(), "holds": bool(each.holds)} for each in self.checks]
        return facts | {
            "checks": checks,
            "main_claim": self.checks[0].claim,
            "held": self.held,
            "verdict": self.verdict,
        }
