"""Problem files, version 1. docs/strategies.md describes the keys."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from elves.formats.document import Where, read_document
from elves.formats.spelling.lists import listed_by, numbers
from elves.formats.validation import Section, Version, validate
from friday.solvers.calculus.curves import LARGEST, ExponentialWait, WaitCost
from friday.solvers.calculus.problem import MOST_DELAYS, MOST_ENTITIES, Delay, Entity, Problem, check_name
from friday.solvers.calculus.responses import MOST_SAMPLES, Exponential, LogNormal, Observed, Response
from friday.solvers.constraints import as_number

T = TypeVar("T")


def _number(text: Any) -> float:
    number = as_number(text.strip()) if isinstance(text, str) else None
    if number is None or abs(number) > LARGEST:
        raise ValueError(f"should be a number within ±{LARGEST:g}, not {str(text)[:40]!r}")
    return number


def _points(given: Any) -> dict[float, float]:
    if not isinstance(given, dict) or not given:
        raise ValueError("should be times with their values, such as {0: 1, 30: 8}")
    points = {_number(time): _number(value) for time, value in given.items()}
    if len(points) < len(given):
        raise ValueError("one time is given twice")
    return points


Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Amounts = Annotated[list[Amount], BeforeValidator(listed_by(numbers))]
Points = Annotated[dict[float, float], PlainValidator(_points)]
Quality = Annotated[
    float | dict[float, float],
    PlainValidator(lambda given: _points(given) if isinstance(given, dict) else _number(given)),
]


class EntitySection(Section):
    quality: Quality
    rate: Amount | None = None
    median: float | None = Field(default=None, ge=1e-9, le=LARGEST)
    sigma: float | None = Field(default=None, ge=0.001, le=5)
    samples: Amounts | None = Field(default=None, min_length=1, max_length=MOST_SAMPLES)
    never: float = Field(default=0, ge=0, le=1)
    ask_cost: Amount = 0

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = self.model_fields_set & {"rate", "median", "sigma", "samples"}
        if given not in ({"rate"}, {"median", "sigma"}, {"samples"}):
            raise ValueError("say when it answers in one way: 'rate', or 'median' with 'sigma', or 'samples'")
        return self

    def response(self) -> Response:
        if self.samples:
            return Observed(self.samples, never=self.never)
        if self.median and self.sigma:
            return LogNormal(self.median, self.sigma, never=self.never)
        return Exponential(self.rate or 0, never=self.never)


class WaitSection(Section):
    omega: Amount | None = None
    points: Points | None = None
    deadline: Amount | None = None

    def cost(self) -> ExponentialWait | WaitCost:
        if self.points and self.omega is None:
            return WaitCost(self.points, self.deadline)
        if self.points or self.omega is None or self.deadline is None:
            raise ValueError("wait takes either 'omega' and 'deadline', or 'points'")
        return ExponentialWait(self.omega, self.deadline)


class DelaySection(Section):
    value: Amount
    cost: Amounts = Field(min_length=1, max_length=MOST_DELAYS)
    limit: int = Field(default=3, ge=0, le=MOST_DELAYS)


class ProblemFile(Section):
    version: Version = 1
    description: str | None = None
    agent_quality: Quality
    entities: dict[str, EntitySection] = Field(max_length=MOST_ENTITIES)
    wait: WaitSection
    delay: DelaySection | None = None


def load_problem(path: str | Path) -> Problem:
    """Read a problem from YAML or JSON. Raises BadInputError, with one argument for each fault."""
    document = read_document(Path(path))
    file = validate(ProblemFile, document.root.plain(), document)
    document.raise_faults()
    assert file

    def attempt(where: Where, make: Callable[..., T], *arguments: object) -> T:
        try:
            return make(*arguments)
        except ValueError as error:
            raise document.refusal(where, str(error)) from None

    entities = {
        attempt(("entities", name), check_name, name): Entity(each.quality, each.response(), each.ask_cost)
        for name, each in file.entities.items()
    }
    delay = Delay(file.delay.value, file.delay.cost, file.delay.limit) if file.delay else None
    return Problem(file.agent_quality, entities, attempt(("wait",), file.wait.cost), delay)
