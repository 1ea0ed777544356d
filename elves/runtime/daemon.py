"""What every long-running process needs: a login, diagnostics, a sign of health, and an orderly stop."""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import structlog
from structlog.typing import EventDict

from broker.access import password_file, read_password
from broker.address import BrokerAddress
from elves.errors import BadInputError, printable
from elves.runtime.host import first_of

HEALTH_FILE = "FRIDAY_HEALTH_FILE"


def logged_in(broker: BrokerAddress, keys: Path | None, username: str) -> BrokerAddress:
    if keys is None:
        return broker
    try:
        return replace(broker, username=username, password=read_password(keys, username))
    except OSError as error:
        raise BadInputError(f"{password_file(keys, username)}: no password for {username}: {error.strerror}") from None


def report_trouble(quiet: bool = False) -> None:
    """Diagnostics go to stderr, apart from the story on stdout."""

    def render(_: object, __: str, event: EventDict) -> str:
        details = ", ".join(f"{key}: {value}" for key, value in event.items() if key != "event")
        return printable(f"friday: {event['event']}" + f" ({details})" * bool(details))

    structlog.configure(
        processors=[render],
        wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING if quiet else logging.INFO),
        logger_factory=lambda: structlog.WriteLogger(sys.stderr),
    )
    logging.getLogger("mqtt").disabled = True  # The link says what matters of it, once.


async def show_health(healthy: Callable[[], bool]) -> None:
    """Runs until cancelled, and keeps touching the file that a container's health check looks at, if there is one."""
    name = os.environ.get(HEALTH_FILE)
    while True:
        if name and healthy():
            await asyncio.to_thread(Path(name).touch)
        await asyncio.sleep(1)


def until_stopped(work: Coroutine[Any, Any, None]) -> bool:
    """Run until done, or until Ctrl-C or SIGTERM, which cancel it in good order. Returns whether it was done."""
    stopped = asyncio.Event()

    async def stop() -> None:
        await stopped.wait()

    async def main() -> None:
        loop = asyncio.get_running_loop()
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if (number := getattr(signal, name, None)) and (name != "SIGHUP" or signal.getsignal(number) == 0):
                signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(stopped.set))
        await first_of(work, stop())

    _allow_many_files()
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:  # Windows' default lacks add_reader.
        runner.run(main())
    return not stopped.is_set()


def _allow_many_files() -> None:
    """Each Friday has a socket and a journal, and one process may host a thousand."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 10_240) if hard > 0 else 10_240), hard))
