"""Brings the exception of a user's policy back from a worker, with its type and its traceback."""

import pickle
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tblib import pickling_support

from elves.runtime.by_value import pickled


@dataclass(frozen=True)
class Failure:
    """A worker returns this and does not raise it, since each executor loses other parts of an exception."""

    message: str
    cause: BaseException | None

    def __reduce__(self) -> tuple[Callable[..., "Failure"], tuple[Any, ...]]:
        if self.cause is None:
            return Failure, (self.message, None)
        data = b""
        with suppress(Exception):  # An exception may hold anything, such as an open connection.
            pickling_support.install(self.cause)
            data = pickled(self.cause)
        return _arrived, (self.message, data, "".join(traceback.format_exception(self.cause)))


def _arrived(message: str, data: bytes, as_text: str) -> Failure:
    try:
        return Failure(message, pickle.loads(data))
    except Exception:
        return Failure(message, RuntimeError(f"in a worker:\n{as_text.rstrip()}"))
