"""The routes by which the operator starts, follows and cancels an experiment. docs/page.md lists them."""

import asyncio
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from subprocess import PIPE, Popen
from typing import Any, Self

from pydantic import TypeAdapter
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from elves.errors import RunError
from elves.formats.document import read_document
from elves.formats.log import as_file
from elves.formats.scenario.load import bundled
from elves.formats.spreadsheet import as_csv
from elves.http.guard import body_of
from elves.research.compare.policies import TUNED, TUNED_RULE
from elves.research.compare.results import Row
from elves.research.laboratory import experiment
from elves.research.laboratory.differences import differences
from elves.research.laboratory.experiment import MOST_SEEDS, Findings, Job, Refusal, Setup, policies
from elves.web.app import Page
from friday.policies.registry import policy_class
from friday.settings import Settings

MOST_SECONDS = 180
"""For a run of one seed."""
MOST_SECONDS_FOR_SEVERAL = 600
TUNING_SECONDS = 420
"""How much longer a run may take if it must first tune its policy."""
MOST_KEPT = 4
"""The last run is kept for this many combinations of a scenario and seeds."""
WEIGHTS_FOR_JOBS = {"desk_answer_minutes"}
"""A job states its own costs, so no other weight changes what a proxy does in it."""


class Laboratory:
    """Runs one experiment at a time, in a process of its own, so that the server stays quick and can end it."""

    def __init__(self, page: Page, own_policies: Sequence[str] = ()) -> None:
        """`own_policies` are the `FILE.py:NAME` of this process's command line, which each experiment's gets too."""
        self.page = page
        self.own_policies = own_policies
        self.routes = [
            Route("/api/experiment", self._state),
            Route("/api/experiment", self._start, methods=["POST"]),
            Route("/api/experiment/cancel", self._cancel, methods=["POST"]),
            Route("/api/experiment/log", self._log),
            Route("/api/experiment/rows", self._csv),
        ]
        self._task: asyncio.Task[None] | None = None
        self._progress = 0.0
        self._failure = ""
        self._last: dict[tuple[str, str, int, int], Findings] = {}
        self._comparison: dict[str, Any] | None = None
        self._rows: list[Row] = []

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stop()

    @property
    def _is_running(self) -> bool:
        return self._task is not None and not self._task.done()

    def _sources(self) -> dict[str, str]:
        """The `Job.source` of each scenario that can be tried. The running one is first, and hides its namesake."""
        replica = self.page.replica
        running = {replica.read_model.heading["scenario"]: replica.source} if replica.read_model.lines else {}
        return running | {name: "" for name in bundled() if name not in running}

    def _has_only_jobs(self, name: str, source: str) -> bool:
        heading = self.page.replica.read_model.heading
        return "jobs" in heading and not heading.get("meetings") if source else _bundled_has_only_jobs(name)

    async def _state(self, request: Request) -> Response:
        self.page.require_operator(request)
        if self._is_running:
            return JSONResponse({"progress": self._progress})
        choices = {
            "scenarios": list(self._sources()),
            "policies": {name: policy_class(name).about for name in policies()},
            "weights": Settings().model_dump(),
            "most_seeds": MOST_SEEDS,
            "for_jobs": {
                "scenarios": [name for name, source in self._sources().items() if self._has_only_jobs(name, source)],
                "policies": {name: policy_class(name).about for name in policies(for_jobs=True)},
                "weights": Settings().model_dump(include=WEIGHTS_FOR_JOBS),
            },
        }
        return JSONResponse({"choices": choices, "failure": self._failure, "comparison": self._comparison})

    async def _start(self, request: Request) -> Response:
        self.page.require_operator(request)
        setup = await body_of(request, Setup)
        source = self._sources().get(setup.scenario)
        if source is None:
            raise HTTPException(400, f"{setup.scenario[:40]!r} is neither the running scenario nor a bundled one.")
        if self._is_running:
            raise HTTPException(409, "An experiment is running. Wait for it, or cancel it.")
        self._progress = 0
        self._failure = ""
        self._task = asyncio.create_task(self._compare(setup, source))
        return await self._state(request)

    async def _cancel(self, request: Request) -> Response:
        self.page.require_operator(request)
        await self._stop()
        return await self._state(request)

    async def _log(self, request: Request) -> Response:
        self.page.require_operator(request)
        if not self._last:
            raise HTTPException(404, "No experiment has been run.")
        return Response(as_file(next(reversed(self._last.values())).log), media_type="application/jsonl")

    async def _csv(self, request: Request) -> Response:
        self.page.require_operator(request)
        if not self._rows:
            raise HTTPException(404, "No experiment has been run.")
        return Response(await asyncio.to_thread(as_csv, self._rows), media_type="text/csv")

    async def _stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _compare(self, setup: Setup, source: str) -> None:
        """With no earlier run of these lives, a plain one is made to compare with."""
        lives = setup.scenario, source, setup.seed, setup.seeds
        before = self._last.get(lives)
        try:
            if before is None and setup != setup.plain:
                before = await self._conduct(Job(setup=setup.plain, source=source), 0, 0.5)
            after = await self._conduct(Job(setup=setup, source=source), self._progress, 1)
        except RunError as error:
            self._failure = str(error)
            return
        self._comparison = {
            "before": before.model_dump(exclude={"log", "rows"}) if before else None,
            "after": after.model_dump(exclude={"log", "rows"}),
            "changes": _changes(before, after) if before else None,
            "differences": await asyncio.to_thread(differences, before.log, after.log) if before else None,
        }
        self._rows = _rows({"last": before, "this": after} if before else {"this": after})
        self._last.pop(lives, None)
        self._last = dict([*self._last.items(), (lives, after)][-MOST_KEPT:])

    async def _conduct(self, job: Job, first: float, last: float) -> Findings:
        """Raises RunError with words for the page. The progress goes from `first` to `last`."""

        def follow() -> Findings | Refusal:
            assert process.stdin
            assert process.stdout
            with suppress(BrokenPipeError), process.stdin:
                process.stdin.write(job.model_dump_json().encode())
            line = b""
            for line in process.stdout:
                if not line.startswith(b"{"):
                    self._progress = first + (last - first) * float(line)
            return TypeAdapter(Findings | Refusal).validate_json(line)

        command = sys.executable, "-P", "-m", experiment.__name__, *self.own_policies
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        with Popen(command, stdin=PIPE, stdout=PIPE, env=environment, start_new_session=True) as process:  # noqa: ASYNC220
            try:
                outcome = await asyncio.wait_for(asyncio.to_thread(follow), _limit(job.setup))
            except TimeoutError:
                raise RunError(f"The run was ended at the limit of {_limit(job.setup)} seconds.") from None
            except ValueError:
                raise RunError("The run failed. The server's output says why.") from None
            finally:
                process.kill()
        if isinstance(outcome, Refusal):
            raise RunError(outcome.cause)
        return outcome


@cache
def _bundled_has_only_jobs(name: str) -> bool:
    sections = read_document(bundled()[name]).root.plain()
    return "jobs" in sections and "meetings" not in sections


def _limit(setup: Setup) -> float:
    running = MOST_SECONDS if setup.seeds == 1 else MOST_SECONDS_FOR_SEVERAL
    return running + (TUNING_SECONDS if setup.policy in (TUNED, TUNED_RULE) else 0)


def _changes(before: Findings, after: Findings) -> dict[str, Any]:
    return {name: figure.minus(before.figures[name]).model_dump() for name, figure in after.figures.items()}


def _rows(runs: dict[str, Findings]) -> list[Row]:
    """The rows of `compare`, each with the name of its run, and a column for each weight that either run sets."""
    weights = sorted({name for each in runs.values() for name in each.setup.weights})
    return [
        row | {"run": run} | {name: findings.setup.weights.get(name) for name in weights}
        for run, findings in runs.items()
        for row in findings.rows
    ]
