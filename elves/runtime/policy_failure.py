"""How a run stops when a Friday in another process lacks its policy, or the policy fails."""

import traceback
from typing import Self

from elves.errors import printable
from friday.policies import PolicyError
from team.agent import Message

MOST_LINES = 200
LONGEST_LINE = 1000


class PolicyFailure(Message, kind="failure"):
    """From a Friday to the clock. It is not numbered or journalled, so the Friday repeats it."""

    cause: str
    traceback: list[str] = []
    """The lines of the user's traceback, if their code raised an exception."""

    @classmethod
    def of(cls, error: Exception) -> Self:
        if error.__cause__:
            lines = "".join(traceback.format_exception(error.__cause__)).splitlines()
        else:
            lines = getattr(error, "__notes__", [])
        return cls(
            cause=printable(str(error)), traceback=[printable(line)[:LONGEST_LINE] for line in lines[-MOST_LINES:]]
        )

    def as_error(self) -> PolicyError:
        """The exception that was the cause stayed in the other process, so its traceback is in the notes."""
        error = PolicyError(self.cause)
        for line in self.traceback:
            error.add_note(line)
        return error
