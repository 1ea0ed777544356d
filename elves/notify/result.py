"""What became of one try to send a message."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class Result(NamedTuple):
    status: Literal["sent", "failed", "unknown"]
    """`failed` only if the service is known not to have taken the message."""
    cause: str = ""
    """Why it was not sent. This is never a library's or a server's own text, which could quote the secret URL."""
    is_permanent: bool = False
    """Whether the service would refuse the same message again, until somebody mends a login or an address."""


SENT = Result("sent")
UNREACHABLE = Result("failed", "it cannot be reached")
UNKNOWN_NAME = Result("failed", "its name is unknown")
DISTRUSTED = Result("failed", "its certificate is not trusted")
TIMED_OUT = Result("unknown", "it did not answer in time")
BROKE_OFF = Result("unknown", "sending it broke off")

_MAY_HAVE_ARRIVED = 500, 502, 504
_TEMPORARY = 408, 409, 423, 425, 429


def of_http_error(status: int, explanation: str = "") -> Result:
    cause = f"it answered {status}{explanation}"
    if status in _MAY_HAVE_ARRIVED:
        return Result("unknown", cause)
    return Result("failed", cause, is_permanent=status < 500 and status not in _TEMPORARY)


def best_of(results: Sequence[Result]) -> Result:
    """The result of a message that went to several of one person's addresses. It is enough that one of them has it."""
    return min(results, key=lambda each: (each.status != "sent", each.status != "unknown", each.is_permanent))
