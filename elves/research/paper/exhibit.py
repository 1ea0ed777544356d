"""One figure or table of the paper: its claims, what came out, and the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple


class Cause(NamedTuple):
    """Why a claim fails, if it does. This is a judgement, and is not computed."""

    source: Literal["our guesses", "our simulated people", "the paper"]
    why: str


class Share(NamedTuple):
    """In how many random settings of the guessed parameters a claim holds."""

    held: int
    settings: int


class Check(NamedTuple):
    claim: str
    """The paper's claim. Where its wording is vague, this adds the test that decides it."""
    found: str
    holds: bool
    printed: str = ""
    """The paper's own figures, where its text or a table has any."""
    if_it_fails: Cause | None = None
    share: Share | None = None
    """None if the claim rests on no guess, or was tested in no random setting."""
    rests_on_guesses: bool = True

    @property
    def cause(self) -> Cause | None:
        return None if self.holds else self.if_it_fails

    def as_json(self) -> dict[str, Any]:
        facts = {"claim": self.claim, "found": self.found, "holds": bool(self.holds), "printed": self.printed}
        share = self.share.held / self.share.settings if self.share else None
        settings = self.share.settings if self.share else 0
        source, why = self.cause or (None, None)
        at_random = {"rests_on_guesses": self.rests_on_guesses, "share": share, "settings": settings}
        return facts | at_random | {"cause": source, "why": why}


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
    ours: "Exhibit | None" = None
    """The same with Friday's own delay model in place of the paper's. None if it does not depend on which."""

    def beside(self, ours: "Exhibit") -> "Exhibit":
        """The causes are about the paper's model, so ours is shown without them."""
        return replace(self, ours=replace(ours, checks=[each._replace(if_it_fails=None) for each in ours.checks]))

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
        return facts | {
            "checks": [each.as_json() for each in self.checks],
            "main_claim": self.checks[0].claim,
            "held": self.held,
            "verdict": self.verdict,
        }
