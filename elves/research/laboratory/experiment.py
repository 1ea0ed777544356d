"""One experiment, and the process that runs it.

The process reads a `Job` from stdin, and its arguments are the user's own policies. It writes the share of the work
that is done, a line at a time, and last the `Findings` or a `Refusal`, as JSON.
"""

import json
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, computed_field, model_validator

from elves.errors import BadInputError, printable
from elves.formats.log import encode
from elves.formats.scenario.load import bundled, load_scenario, scenario_from
from elves.formats.scenario.model import Scenario
from elves.research.compare import experiment as comparing
from elves.research.compare.comparison import JOB_MEASURES, Comparison, Estimate
from elves.research.compare.policies import CLAIRVOYANT, FRIDAY, USUAL_FOR_JOBS, usual_policies
from elves.research.compare.results import Results, Row
from elves.runtime.policy_code import offer_all
from friday.policies import PolicyError, registry
from friday.policies.own import Own
from friday.policies.registry import policy_class
from friday.settings import Settings
from team.events import Line

Weight = Literal["wait_cost", "repair_cost", "ask_cost", "success_value", "desk_answer_minutes", "phone_answer_minutes"]
MOST_SEEDS = 100
MOST_MEETINGS = 10_000
"""Over all the seeds, if there are several. A job counts as one for each of its steps."""
POLICY_SHARE = 0.75
"""Of the progress bar. The rest is for the clairvoyant, from which regret is measured."""


def policies(for_jobs: bool = False) -> list[str]:
    """The usual ones that are installed, and then those that this process was started with."""
    libraries = {name: policy_class(name).library for name in (USUAL_FOR_JOBS if for_jobs else usual_policies())}
    ours = [name for name, library in libraries.items() if not library or find_spec(library[0])]
    return [*ours, *(name for name, each in registry.policies().items() if issubclass(each, Own))]


def _policy(name: str) -> str:
    known = dict.fromkeys([*policies(), *policies(for_jobs=True)])
    if name not in known:
        raise ValueError(f"{name[:40]!r} is not one of the policies: {', '.join(known)}")
    return name


class Setup(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    scenario: str
    """The name of the running scenario or of a bundled one. It is never taken for a path."""
    seed: int = Field(default=0, ge=0, le=2**53)
    seeds: int = Field(default=1, ge=1, le=MOST_SEEDS)
    """How many, from `seed` on."""
    policy: Annotated[str, AfterValidator(_policy)] = FRIDAY
    weights: dict[Weight, float] = {}
    """For every Friday, in place of the scenario's."""

    @model_validator(mode="after")
    def _has_sound_weights(self) -> Self:
        Settings.model_validate(self.weights)
        return self

    @property
    def plain(self) -> "Setup":
        """The same lives, under Friday's own policy and the scenario's weights."""
        return Setup(scenario=self.scenario, seed=self.seed, seeds=self.seeds)


class Job(BaseModel):
    setup: Setup
    source: str
    """The running scenario's content as JSON, or "" for the bundled scenario that the setup names."""


class Figure(BaseModel):
    """One total of a run: its value for each seed, their mean, and half the width of its 95% interval."""

    values: list[float]
    mean: float
    margin: float | None

    @classmethod
    def of(cls, values: Sequence[float]) -> Self:
        return cls(values=list(values), **Estimate.of(values)._asdict())

    def minus(self, other: Self) -> Self:
        """Paired by seed, so the people's luck cancels out."""
        return self.of([ours - theirs for ours, theirs in zip(self.values, other.values, strict=True)])


class Findings(BaseModel):
    setup: Setup
    figures: dict[str, Figure]
    rows: list[Row]
    log: list[str]
    """Of the first seed."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def totals(self) -> dict[str, float]:
        return {name: figure.mean for name, figure in self.figures.items()}


class Refusal(BaseModel):
    cause: str


def conduct(job: Job, report: Callable[[float], None] = lambda share: None) -> Findings:
    """Raises BadInputError past the limit, and PolicyError if a user's policy fails."""
    setup = job.setup
    scenario = scenario_from(json.loads(job.source)) if job.source else load_scenario(bundled()[setup.scenario])
    scenario = replace(scenario, name=setup.scenario, seed=setup.seed)
    _check_size(scenario, setup.seeds)

    # The weights bind neither the score nor the clairvoyant, so any two experiments on a scenario can be compared.
    subjects = len(scenario.bookings) + len(scenario.jobs)
    first = POLICY_SHARE if scenario.bookings else 1
    watcher = _Watcher(subjects, lambda share: report(first * share))
    comparison = _run(_believing(scenario, setup.weights), setup.policy, setup.seeds, watcher)
    if scenario.bookings:
        rest = _Watcher(subjects, lambda share: report(first + (1 - first) * share))
        best = _run(scenario, CLAIRVOYANT, setup.seeds, rest)
        comparison = replace(comparison, results={**comparison.results, **best.results})

    measures = ["regret", "asks", "delays"]
    measures += ("waiting", "cancelled", "false_claims") if scenario.bookings else ()
    measures += JOB_MEASURES if scenario.jobs else ()
    figures = {name: Figure.of(comparison.values(setup.policy, name)) for name in measures}
    figures["utility"] = Figure.of([sum(each.utilities.values()) for each in comparison.results[setup.policy]])
    rows = Results([comparison], [setup.policy]).rows
    return Findings(setup=setup, figures=figures, rows=rows, log=[encode(line) for line in watcher.lines])


def _check_size(scenario: Scenario, seeds: int) -> None:
    sizes = {"meetings": len(scenario.bookings), "steps": sum(len(each.steps) for each in scenario.jobs.values())}
    most = max(MOST_MEETINGS // sum(sizes.values()), 1)
    if seeds > most:
        size = " and ".join(f"{count:,} {what}" for what, count in sizes.items() if count)
        limit = f"The limit is {MOST_MEETINGS:,} over all seeds, so take at most {most}, or use friday compare"
        raise BadInputError(f"{scenario.name} has {size}. {limit}")


def _run(scenario: Scenario, policy: str, seeds: int, watcher: "_Watcher") -> Comparison:
    world = comparing.World(scenario, range(scenario.seed, scenario.seed + seeds))
    [comparison] = comparing.conduct([world], {policy: None}, 1, bar=watcher.bar, readers=[watcher.read])
    return comparison


def _believing(scenario: Scenario, weights: dict[Weight, float]) -> Scenario:
    update = {str(name): value for name, value in weights.items()}
    people = {
        who: replace(each, settings=each.settings.model_copy(update=update)) for who, each in scenario.people.items()
    }
    return replace(scenario, people=people)


class _Watcher:
    """Keeps the first run's log. Reports progress after each run, and after each meeting or job in that log."""

    def __init__(self, subjects: int, report: Callable[[float], None]) -> None:
        self.lines: list[Line] = []
        self._subjects = subjects
        self._report = report
        self._runs = 1
        self._finished = 0
        self._ended = 0

    @contextmanager
    def bar(self, what: str, runs: int) -> Iterator[Callable[[], None]]:
        def advance() -> None:
            self._finished += 1
            self._report(min(self._finished / runs, 1))

        self._runs = runs
        yield advance

    def read(self, lines: list[Line]) -> None:
        self.lines.extend(lines)
        if count := sum(line["event"] == "outcome" and line["kind"] in ("meeting", "job") for line in lines):
            self._ended += count
            self._report(min((self._finished + self._ended / self._subjects) / self._runs, 1))


def main() -> None:
    to_server = os.fdopen(os.dup(1), "w", encoding="utf-8", buffering=1)
    os.dup2(2, 1)  # What a user's policy prints goes to the server's output.
    outcome: Findings | Refusal
    try:
        offer_all(sys.argv[1:])
        outcome = conduct(Job.model_validate_json(sys.stdin.read()), lambda share: print(share, file=to_server))
    except (BadInputError, PolicyError) as error:
        if error.__cause__:
            traceback.print_exception(error.__cause__)
        outcome = Refusal(cause=printable(str(error)))
    sys.stdout.flush()
    print(outcome.model_dump_json(), file=to_server)


if __name__ == "__main__":
    main()
