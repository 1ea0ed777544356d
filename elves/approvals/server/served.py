"""Approvals on `friday serve`, which serves their links, resumes every request, and lets programs ask over HTTP."""

import asyncio
import time
from pathlib import Path

import structlog
from starlette.routing import BaseRoute

from elves.approvals.people_file import file_changes
from elves.approvals.people_file.directory import Directory
from elves.approvals.sending.link_server import announce, record_uptime
from elves.approvals.sending.links import Links
from elves.approvals.sending.sender import Sender
from elves.approvals.server.http_api import HttpApi
from elves.approvals.service import ApprovalService
from elves.approvals.storage.store import Store
from elves.errors import BadInputError, RunError
from elves.group.load import Group
from elves.http.address import WebAddress
from elves.runtime.health import Health
from elves.workers import on_its_own_thread

POLL_SECONDS = 0.5

log = structlog.get_logger()


class ServedApprovals:
    def __init__(self, group: Group, state: Path, address: WebAddress, health: Health | None = None) -> None:
        store = Store(state)
        directory = Directory(group, state)
        self.address = address
        self.health = health or Health()
        self.service = ApprovalService(store, directory)
        self.links = Links(store, directory)
        self.sender = Sender(store, directory, self.links, self.health, calls_webhooks=True)
        self.api = HttpApi(self.service, group, self.links.tokens)

    def routes(self) -> list[BaseRoute]:
        return [*self.links.routes(), *self.api.routes()]

    async def run(self) -> None:
        """Runs until cancelled. Trouble with the store of approvals is logged, and stops no meeting."""
        await asyncio.gather(self._keep_resuming(), record_uptime(self.links), self.api.long_polls.run())

    def _tighten_open_requests(self) -> None:
        """The people file may have changed since they were opened. Each reload starts the server again."""
        store, directory = self.links.store, self.links.directory
        for as_read in store.open_requests():
            steps = len(as_read.steps)
            file_changes.tighten(as_read, directory, time.time())
            if len(as_read.steps) > steps:  # Most need no change, and so need not take the store's lock.
                with store.changing(as_read.terms.key) as (request, now):
                    file_changes.tighten(request, directory, now)

    async def _keep_resuming(self) -> None:
        is_announced = False
        async with self.sender.running():
            while True:
                trouble = ""
                try:
                    if not is_announced:
                        await on_its_own_thread(self._tighten_open_requests)
                        await announce(self.links, self.address, is_daemon=True)
                        is_announced = True
                    await self.service.resume_open_requests(self.sender)
                except (BadInputError, RunError) as error:
                    trouble = str(error)
                if self.health.note("approvals", trouble) and trouble:
                    log.error("approvals_store_failed", cause=trouble)
                await asyncio.sleep(POLL_SECONDS)
