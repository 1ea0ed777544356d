"""What every long-running process needs: a broker login, a health check, and a clean shutdown."""

import asyncio
import gc
import os
import signal
import sys
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from broker.access import password_file, read_password
from broker.address import BrokerAddress
from elves.errors import BadInputError
from elves.runtime.host import first_of

HEALTH_FILE = "FRIDAY_HEALTH_FILE"
OPEN_FILES = 40_000


def logged_in(broker: BrokerAddress, keys: Path | None, username: str) -> BrokerAddress:
    if keys is None:
        return broker
    try:
        return replace(broker, username=username, password=read_password(keys, username))
    except OSError as error:
        raise BadInputError(f"{password_file(keys, username)}: no password for {username}: {error.strerror}") from None


def await_password(keys: Path, username: str) -> None:
    """Wait up to 30 seconds for the password file, which a broker that is still starting will create."""
    give_up_at = time.monotonic() + 30
    while not password_file(keys, username).exists() and time.monotonic() < give_up_at:
        time.sleep(0.1)


async def show_health(healthy: Callable[[], bool]) -> None:
    """Runs until cancelled, and keeps touching the file that a container's health check looks at, if there is one."""
    name = os.environ.get(HEALTH_FILE)
    while True:
        if name and healthy():
            await asyncio.to_thread(Path(name).touch)
        await asyncio.sleep(1)


def until_stopped(work: Coroutine[Any, Any, None]) -> bool:
    """Run `work` until it finishes, or until Ctrl-C or SIGTERM cancels it. Returns whether it finished."""
    stopped = asyncio.Event()

    async def stop() -> None:
        await stopped.wait()

    async def main() -> None:
        loop = asyncio.get_running_loop()

        def on_signal(*_: object) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(stopped.set)

        for number in _stop_signals():
            signal.signal(number, on_signal)
        await first_of(work, stop())

    allow_many_files()
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:  # Windows' default lacks add_reader.
        runner.run(main())
    return not stopped.is_set()


def _stop_signals() -> list[signal.Signals]:
    signals = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # `nohup` has it ignored.
        signals.append(signal.SIGHUP)
    return signals


def size_garbage_collection_for(people: int) -> None:
    """Collect garbage less often in a large group.

    With the default threshold, a round's temporary objects survive into the older generations, and are scanned again
    and again.
    """
    gc.set_threshold(max(20 * people, 700))


def allow_many_files() -> None:
    """Each Friday has a socket and a journal, and one process may host ten thousand."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = min(hard, OPEN_FILES) if hard > 0 else OPEN_FILES
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
