"""When to send a message again, and when to give up."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class RetryPolicy:
    pauses: tuple[float, ...]
    """Seconds to wait after the first try, the second, and so on. The last pause is repeated."""
    most_unconfirmed: int
    """A try that times out may still have arrived. This limits such tries, and so the copies that a person can get."""
    most_tries: float = inf

    def allows_another(self, tries: int, unconfirmed: int) -> bool:
        """Whether to try again after this many unsuccessful tries, of which `unconfirmed` may have arrived."""
        return tries < self.most_tries and unconfirmed < self.most_unconfirmed

    def pause_after(self, tries: int) -> float:
        """The seconds to wait after this many unsuccessful tries, which is at least one."""
        return self.pauses[min(tries, len(self.pauses)) - 1]


def doubling_pauses(first: float, longest: float) -> tuple[float, ...]:
    """Exponential backoff. From 2 up to 10, the pauses are 2, 4, 8 and 10."""
    pauses = []
    while first < longest:
        pauses.append(first)
        first *= 2
    return *pauses, longest
