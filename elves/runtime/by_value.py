"""Pickles what no module holds, such as a function from a notebook's cell, for another process."""

import marshal
from io import BytesIO
from types import CodeType
from typing import Any

import cloudpickle


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, given: object) -> Any:
        """cloudpickle leaves out the name of the code's file, without which a traceback shows no source."""
        if isinstance(given, CodeType):
            return marshal.loads, (marshal.dumps(given),)
        return super().reducer_override(given)


def pickled(given: object) -> bytes:
    """The standard `pickle.loads` reads it."""
    data = BytesIO()
    _Pickler(data).dump(given)
    return data.getvalue()
