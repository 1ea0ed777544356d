"""A Dask cluster as an executor. It needs the extra `dask`, so reach it through `elves.workers.dask_executor`."""

import logging
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any, ParamSpec, TypeVar
from urllib.parse import urlsplit

from distributed import Client, KilledWorker

from elves.errors import BadInputError, RunError, printable

P = ParamSpec("P")
T = TypeVar("T")

CONNECT_SECONDS = 10
WATCH_SECONDS = 2
"""Between two looks at the cluster's workers."""

_one_call_at_a_time = Lock()
"""The threads of a worker share its registry of policies and its caches, which are not made for that."""


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    """Leaving the block withdraws the calls that have not started. The cluster stays up."""
    with _without_dasks_log(), _client(address) as client, _watching(client, address):
        executor = _ClusterExecutor(client)
        try:
            yield executor
        except KilledWorker:
            raise RunError("one run ended each Dask worker that tried it, perhaps for want of memory") from None
        except ModuleNotFoundError as error:
            if error.name not in ("elves", __name__):
                raise
            raise RunError("a Dask worker lacks this version of Friday; install it on every worker") from None
        except Exception:
            if client.status == "running":
                raise
            raise RunError(f"lost the Dask scheduler at {address}") from None


class _ClusterExecutor(Executor):
    """Sends each call as bytes, so that the scheduler needs no Friday, and a worker can check its own first."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._executor: Executor = client.get_executor(pure=False)

    def submit(self, function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        def friday(version: str, call: bytes) -> Any:
            """Dask sends a nested function by value, so only the worker imports Friday, and only once it runs this."""
            from elves.dask_cluster import call_here

            return call_here(version, call)

        async def on_the_clients_thread() -> Future[T]:
            """From another thread, a call would change the futures that the client goes through if it is cut off."""
            return self._executor.submit(friday, _version(), call)

        call = zlib.compress(pickle.dumps(partial(function, *args, **kwargs)), level=1)
        future: Future[T] = self._client.sync(on_the_clients_thread)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait and not cancel_futures)


def call_here(version: str, call: bytes) -> Any:
    """Runs on a worker. Each call is checked, since a worker may join at any time."""
    if version != _version():
        raise RunError(
            f"a Dask worker has another version of Friday ({_version()}, and this is {version}), so its results could "
            "differ; install the same on every worker, and restart them"
        )
    with _one_call_at_a_time:
        return pickle.loads(zlib.decompress(call))()


@cache
def _version() -> str:
    """A digest of the source, since two checkouts can have one version number and decide differently."""
    root = Path(__file__).parent.parent
    paths = [path for package in ("elves", "friday", "team") for path in (root / package).rglob("*.py")]
    texts = sorted(path.read_text(encoding="utf-8") for path in paths)
    return sha256("".join(texts).encode()).hexdigest()[:8]


def _client(address: str) -> Client:
    try:
        # Left to itself, Dask would start a cluster for an empty address, and wrap a port round at 65536.
        if not urlsplit(address if "://" in address else f"tcp://{address}").port:
            raise ValueError("it has no port")
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        wanted = "the address of a Dask scheduler, such as tcp://127.0.0.1:8786"
        raise BadInputError(f"{address[:80]!r} is not {wanted}: {error}") from None
    except OSError:
        raise RunError(f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} seconds") from None


@contextmanager
def _watching(client: Client, address: str) -> Iterator[None]:
    """Says why the work stands still or is slow, each time that the cause arises."""
    is_over = Event()

    def watch() -> None:
        last = ""
        while not is_over.wait(WATCH_SECONDS):
            with suppress(Exception):  # Whoever waits for a result reports a lost scheduler.
                advice = _advice(list(client.nthreads().values()), address)
                if advice and advice != last:
                    print(printable(advice), file=sys.stderr, flush=True)
                last = advice

    Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


def _advice(threads: list[int], address: str) -> str:
    if not threads:
        return f"Waiting for a Dask worker. To start some: dask worker {address} --nworkers N --nthreads 1"
    if max(threads) > 1:
        return "Friday uses one thread of each Dask worker. To use N cores, start them with --nworkers N --nthreads 1"
    return ""


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Dask's client logs tracebacks of the failures that are reported here in a sentence.

    Its event loop, which is Tornado's, logs one more for each result that is on its way when the client closes.
    """
    names = "distributed", "distributed.client", "tornado.application"
    levels = {log: log.level for log in map(logging.getLogger, names)}
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)
