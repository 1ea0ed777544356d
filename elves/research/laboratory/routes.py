"""The routes by which the operator starts, follows and cancels an experiment. docs/page.md lists them."""

import asyncio
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from subprocess import PIPE, Popen
from typing import Any, Self

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from elves.formats.log import as_file
from elves.formats.scenario.load import bundled
from elves.http.guard import body_of
from elves.research.compare.policies import TUNED_RULE
from elves.research.laboratory import experiment
from elves.research.laboratory.differences import differences
from elves.research.laboratory.experiment import Findings, Job, Setup, policies
from elves.web.app import Page
from friday.policies.registry import policy_class
from friday.settings import Settings

MOST_SECONDS = 180
"""For one run."""
TUNING_SECONDS = 420
"""How much longer a run may take if it must first tune its policy."""
MOST_KEPT = 4
"""The last run is kept for this many pairs of a scenario and a seed."""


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
        ]
        self._task: asyncio.Task[None] | None = None
        self._progress = 0.0
        self._failure = ""
        self._last: dict[tuple[str, str, int], Findings] = {}
        self._comparison: dict[str, Any] | None = None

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

    async def _state(self, request: Request) -> Response:
        self.page.require_operator(request)
        if self._is_running:
            return JSONResponse({"progress": self._progress})
        choices = {
            "scenarios": list(self._sources()),
            "policies": {name: policy_class(name).about for name in policies()},
            "weights": Settings().model_dump(),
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

    async def _stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _compare(self, setup: Setup, source: str) -> None:
        """With no earlier run of these lives, a plain one is made to compare with."""
        lives = setup.scenario, source, setup.seed
        before = self._last.get(lives)
        try:
            if before is None and setup != setup.plain:
                before = await self._conduct(Job(setup=setup.plain, source=source), 0, 0.5)
            after = await self._conduct(Job(setup=setup, source=source), self._progress, 1)
        except TimeoutError:
            self._failure = f"The run was ended at the limit of {_limit(setup)} seconds."
            return
        except ValueError:
            self._failure = "The run failed. The server's output says why."
            return
        self._comparison = {
            "before": before.model_dump(exclude={"log"}) if before else None,
            "after": after.model_dump(exclude={"log"}),
            "differences": await asyncio.to_thread(differences, before.log, after.log) if before else None,
        }
        self._last.pop(lives, None)
        self._last = dict([*self._last.items(), (lives, after)][-MOST_KEPT:])

    async def _conduct(self, job: Job, first: float, last: float) -> Findings:
        """Raises ValueError if the process fails. The progress goes from `first` to `last`."""

        def follow() -> Findings:
            assert process.stdin
            assert process.stdout
            with suppress(BrokenPipeError), process.stdin:
                process.stdin.write(job.model_dump_json().encode())
            line = b""
            for line in process.stdout:
                if not line.startswith(b"{"):
                    self._progress = first + (last - first) * float(line)
            return Findings.model_validate_json(line)

        command = sys.executable, "-P", "-m", experiment.__name__, *self.own_policies
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        with Popen(command, stdin=PIPE, stdout=PIPE, env=environment, start_new_session=True) as process:  # noqa: ASYNC220
            try:
                return await asyncio.wait_for(asyncio.to_thread(follow), _limit(job.setup))
            finally:
                process.kill()


def _limit(setup: Setup) -> float:
    return MOST_SECONDS + (TUNING_SECONDS if setup.policy == TUNED_RULE else 0)
