"""Processes for work that is to be spread over the cores, and threads for calls that may hang."""

import asyncio
import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from threading import Lock, Thread
from types import ModuleType
from typing import Any, TypeVar

from elves.errors import RunError, require

T = TypeVar("T")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(count: int, prepare: Callable[..., None] | None = None, *given: Any) -> Iterator[Executor]:
    """A pool of processes that each call `prepare(*given)` first. No worker outlives the block, or this process."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, _WorkerContext(), _start_worker, (prepare, given))
    try:
        yield pool
    except BrokenProcessPool:
        raise RunError("a worker process was killed, perhaps for want of memory; try --jobs 1") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def dask_executor(address: str) -> AbstractContextManager[Executor]:
    """The workers of the Dask scheduler at this address. They take what the standard `pickle` takes.

    Raises BadInputError without the extra or for a malformed address, and RunError if the cluster fails.
    """
    require("distributed", "running on a cluster needs Dask", "dask")
    from elves.dask_cluster import connected

    return connected(address)


async def on_its_own_thread(work: Callable[[], T]) -> T:
    """The thread is in no pool that others could fill. It is a daemon, so a call that hangs cannot hold up the exit."""
    future: Future[T] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)


async def in_a_thread(work: Callable[[], T], if_it_raises: T) -> T:
    try:
        return await on_its_own_thread(work)
    except Exception:
        return if_it_raises


class _WorkerProcess(SpawnProcess):
    """A spawned process runs its parent's script again, unless it is not told of one. Ours need nothing from it."""

    _starting = Lock()

    def start(self) -> None:
        with self._starting:
            script = sys.modules["__main__"]
            sys.modules["__main__"] = ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class _WorkerContext(SpawnContext):
    Process = _WorkerProcess


def _start_worker(prepare: Callable[..., None] | None, given: tuple[Any, ...]) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # There is a worker for each core already.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()
    if prepare:
        prepare(*given)
    gc.freeze()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    wait([parent.sentinel])
    os._exit(1)
