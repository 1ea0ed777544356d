"""Child processes that do not outlive their parent, and are started again when they die."""

import asyncio
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from threading import Thread
from typing import IO

import structlog

MOST_DEATHS = 5
"""A process is not restarted after this many deaths in a row. Progress or a long life resets the count."""
LONG_LIFE = 30
"""A process that has lived this many seconds counts as having been healthy."""
EXIT_BAD_INPUT = 2

_HARMLESS = "PATH", "LD_LIBRARY_PATH", "LANG", "TZ", "TMPDIR", "TEMP", "SYSTEMROOT"
_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None

log = structlog.get_logger()


class SupervisionError(Exception):
    def __init__(self, message: str, refused: bool = False) -> None:
        super().__init__(message)
        self.refused = refused


class SupervisedProcess:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        env: Mapping[str, str] | None = None,
        on_stderr: Callable[[str], None] | None = None,
    ) -> None:
        """The child gets `env` and a few variables such as PATH. The rest of our environment may hold secrets.

        `on_stderr` is called in a thread of its own with each line. Without it, the child shares our stderr.
        """
        self.name = name
        self.command = command
        self.env = {name: os.environ[name] for name in _HARMLESS if name in os.environ} | dict(env or {})
        self.on_stderr = on_stderr
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        # In a session of its own the child does not get Ctrl-C, so the parent can stop things in order.
        self._process = subprocess.Popen(
            self.command,
            env=self.env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE if self.on_stderr else None,
            start_new_session=True,
            preexec_fn=_die_with_parent if _libc else None,
        )
        if self.on_stderr:
            Thread(target=_relay, args=[self._process.stderr, self.on_stderr], daemon=True).start()

    def reload(self) -> None:
        if self._process:
            self._process.send_signal(signal.SIGHUP)

    async def keep_alive(self, progress: Callable[[], object] = lambda: None) -> None:
        """Restart the process whenever it dies, until cancelled. `progress()` changes when it has done some work."""
        loop = asyncio.get_running_loop()
        deaths = 0
        while True:
            started_at = loop.time()
            progress_before = progress()
            if not self.alive:
                self.start()
            assert self._process
            while (code := self._process.poll()) is None:  # noqa: ASYNC110 (Popen has nothing to await.)
                await asyncio.sleep(0.1)
            how = f"signal {-code}" if code < 0 else f"exit {code}"
            if code == EXIT_BAD_INPUT:
                raise SupervisionError(f"{self.name} refused to start, for the reason above", refused=True)
            was_healthy = progress() != progress_before or loop.time() - started_at > LONG_LIFE
            deaths = 1 if was_healthy else deaths + 1
            if deaths >= MOST_DEATHS:
                raise SupervisionError(f"{self.name} keeps dying ({deaths} times in a row, last with {how}); giving up")
            log.warning("process_died", process=self.name, how=how)
            await asyncio.sleep(0.1 * 2 ** (deaths - 1))


def stop(children: Sequence[SupervisedProcess], grace: float = 3) -> None:
    running = [child._process for child in children if child._process and child.alive]
    for process in running:
        process.terminate()
    for process in running:
        with suppress(subprocess.TimeoutExpired):
            process.wait(grace)
        if process.poll() is None:
            process.kill()
            process.wait()
            grace = 0.1


def _relay(pipe: IO[bytes], on_line: Callable[[str], None]) -> None:
    with pipe:
        for line in pipe:
            on_line(line.decode(errors="replace").rstrip())


def _die_with_parent() -> None:
    assert _libc
    _libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
