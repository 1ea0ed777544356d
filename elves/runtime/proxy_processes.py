"""The `friday proxy` processes that `friday run` starts, watches and stops."""

import os
import shutil
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from structlog.contextvars import bound_contextvars

from broker.supervisor import SupervisedProcess, stop
from elves.runtime.clocks import Clock
from team.agent import friday_of

MOST_PROCESSES = 32
"""A larger group is spread over one process for each core, unless the user says otherwise."""


@dataclass(frozen=True)
class ProxyProcess:
    users: Sequence[str]
    child: SupervisedProcess

    async def keep_alive(self, clock: Clock) -> None:
        context = {"agent": self.users[0]} if len(self.users) == 1 else {}
        with bound_contextvars(**context):
            await self.child.keep_alive(lambda: sum(clock.reports[friday_of(user)] for user in self.users))


@asynccontextmanager
async def proxy_processes(
    users: Sequence[str], processes: int | None, options: Sequence[str], env: Mapping[str, str]
) -> AsyncIterator[list[ProxyProcess]]:
    if processes is None:
        processes = len(users) if len(users) <= MOST_PROCESSES else os.cpu_count() or 1
    proxies = []
    for share in (users[first::processes] for first in range(min(processes, len(users)))):
        whose = [word for user in share for word in _user_option(user)]
        name = f"{share[0]}'s Friday" if len(share) == 1 else f"the process of {share[0]}'s and other Fridays"
        child = SupervisedProcess(name, [*_friday(), "proxy", *whose, *options], {**os.environ, **env})
        proxies.append(ProxyProcess(share, child))
    try:
        yield proxies
    finally:
        stop([proxy.child for proxy in proxies])


def _user_option(user: str) -> list[str]:
    if user.startswith("-"):  # As a word of its own, the name would be read as an option.
        return [f"--user={user}"]
    return ["--user", user]


def _friday() -> list[str]:
    """This installation's command. `-P` keeps a user's own folder called `team`, say, off the import path."""
    script = shutil.which("friday", path=Path(sys.executable).parent) if os.name == "posix" else None
    return [sys.executable, script] if script else [sys.executable, "-P", "-m", "elves"]
