"""Running the real command, and looking at the processes that it starts."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path

import psutil
import pytest

FRIDAY = str(Path(sys.executable).parent / "friday")
ROOT = Path(__file__).parents[1]

_FIRST_PORT = 20_000 + 500 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % 24)
_PORTS = cycle(range(_FIRST_PORT, _FIRST_PORT + 500))


def free_port():
    """A port that stays free until the test binds it.

    Each worker has its own range, below those from which the kernel gives ports to other sockets.
    """
    for port in islice(_PORTS, 500):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise OSError(f"no port is free from {_FIRST_PORT} on")


def friday(*words, **options):
    return subprocess.run([FRIDAY, *map(str, words)], capture_output=True, text=True, timeout=240, **options)


def succeeds(*words, **options):
    done = friday(*words, **options)
    assert done.returncode == 0, done.stderr
    return done


@contextmanager
def running(*words, output, program=(FRIDAY,), **options):
    """Both stdout and stderr go to the file `output`."""
    with output.open("a") as file:
        process = subprocess.Popen([*program, *map(str, words)], stdout=file, stderr=file, **options)
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()
            process.wait()


def until(condition, seconds=120, pause=0.02):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def text(path):
    return path.read_text() if path.exists() else ""


def children(process, containing=""):
    found = []
    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children():
            with suppress(psutil.Error):
                if child.status() != psutil.STATUS_ZOMBIE and containing in " ".join(child.cmdline()):
                    found.append(child)
    return found


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def needs(present, what):
    """Skip on a user's machine, but never in CI."""
    if present:
        return
    if os.environ.get("CI"):
        pytest.fail(f"this test needs {what}")
    pytest.skip(f"this test needs {what}")
