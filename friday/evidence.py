"""What a Friday has seen of its person around meetings, as counts. A policy is cached under it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from team.events.people import LoggedEvidence


@dataclass(frozen=True)
class Evidence:
    plans: tuple[tuple[str, str, float], ...] = ()
    """For a place where the person was before a meeting, and a kind of plan: how many meetings had both."""
    late_arrivals: tuple[float, float] = (0.0, 0.0)
    """How many late arrivals were first seen on the way, and how many were not."""
    answers: tuple[tuple[str, int, float, float], ...] = ()
    """For a channel, and the age at which a span of a question's life begins: the answers, and the minutes waited."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        seen, unseen = data["late_arrivals"]
        return cls(tuple(map(tuple, data["plans"])), (seen, unseen), tuple(map(tuple, data["answers"])))

    def as_json(self) -> LoggedEvidence:
        return {
            "plans": [list(each) for each in self.plans],
            "late_arrivals": list(self.late_arrivals),
            "answers": [list(each) for each in self.answers],
        }

    @property
    def came_from_out_of_town(self) -> bool:
        """Whether the person has turned up to a meeting for which their sensors had them out of town."""
        came = (
            count for place, kind, count in self.plans if place == "out_of_town" and kind not in ("absent", "forgot")
        )
        return sum(came) >= 0.5

    @property
    def meetings(self) -> float:
        return sum(count for _, _, count in self.plans)


NO_EVIDENCE = Evidence()
