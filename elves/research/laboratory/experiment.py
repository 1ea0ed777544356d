"""One experiment, and the process that runs it.

The process reads a `Job` from stdin. It writes a line as each meeting ends, and last the `Findings`, as JSON.
"""

import json
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from importlib.util import find_spec
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from elves.formats.log import encode
from elves.formats.scenario.load import bundled, load_scenario, scenario_from
from elves.formats.scenario.model import Scenario
from elves.research.compare.policies import FRIDAY, TUNED_RULE, Setting, under, usual_policies
from elves.research.compare.trial import score, trial_runner
from elves.research.compare.tuning.rule import runs_for_one, tune_for_one
from elves.runtime.policy_code import offer_all
from friday.policies import registry
from friday.policies.own import Own
from friday.policies.registry import policy_class
from friday.settings import Settings
from team.events import Line

Weight = Literal["wait_cost", "repair_cost", "ask_cost", "success_value", "desk_answer_minutes", "phone_answer_minutes"]
TUNING_SHARE = 0.9
"""How much of the progress bar goes to tuning, under `tuned-rule`."""


def policies() -> list[str]:
    libraries = {name: policy_class(name).library for name in usual_policies()}
    ours = [name for name, library in libraries.items() if not library or find_spec(library[0])]
    return [*ours, *(name for name, each in registry.policies().items() if issubclass(each, Own))]


def _policy(name: str) -> str:
    if name not in policies():
        raise ValueError(f"{name[:40]!r} is not one of the policies: {', '.join(policies())}")
    return name


class Setup(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    scenario: str
    """The name of the running scenario or of a bundled one. It is never taken for a path."""
    seed: int = Field(default=0, ge=0, le=2**53)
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
        return Setup(scenario=self.scenario, seed=self.seed)


class Job(BaseModel):
    setup: Setup
    source: str
    """The running scenario's content as JSON, or "" for the bundled scenario that the setup names."""


class Findings(BaseModel):
    setup: Setup
    totals: dict[str, float]
    log: list[str]


def conduct(job: Job) -> Findings:
    """The score is by the scenario's own weights, so that any two experiments on it can be compared."""
    setup = job.setup
    scenario = scenario_from(json.loads(job.source)) if job.source else load_scenario(bundled()[setup.scenario])
    scenario = replace(scenario, name=setup.scenario, seed=setup.seed)
    weights = {str(name): value for name, value in setup.weights.items()}
    people = {
        who: replace(each, settings=each.settings.model_copy(update=weights)) for who, each in scenario.people.items()
    }
    scenario = replace(scenario, people=people)
    setting = _tuned_rule(scenario) if setup.policy == TUNED_RULE else None
    done = TUNING_SHARE if setting else 0
    lines: list[Line] = []
    ended = 0

    def read(more: list[Line]) -> None:
        nonlocal ended
        lines.extend(more)
        if count := sum(line["event"] == "outcome" and line["kind"] == "meeting" for line in more):
            ended += count
            print(done + (1 - done) * ended / len(scenario.bookings), file=sys.__stdout__, flush=True)

    result, _ = score(under(scenario, setup.policy, setting), [read])
    counted = {name: result.counts[name] for name in ("asks", "delays", "cancelled", "false_claims")}
    totals = {"utility": sum(result.utilities.values()), "waiting": result.waiting, **counted}
    return Findings(setup=setup, totals=totals, log=[encode(line) for line in lines])


def _tuned_rule(scenario: Scenario) -> Setting:
    runs = runs_for_one(scenario)
    finished = 0

    def advance() -> None:
        nonlocal finished
        finished += 1
        print(TUNING_SHARE * min(finished / runs, 1), file=sys.__stdout__, flush=True)

    with trial_runner([scenario], 1, advance) as run:
        return tune_for_one(run, 0, scenario)


if __name__ == "__main__":
    offer_all(sys.argv[1:])
    with redirect_stdout(sys.stderr):  # A user's policy may print.
        findings = conduct(Job.model_validate_json(sys.stdin.read()))
    sys.stdout.buffer.write(findings.model_dump_json().encode() + b"\n")
