"""Counts of how a person has behaved around meetings. They are part of the key under which a policy is cached."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from team.events.people import LoggedEvidence


@dataclass(frozen=True)
class Evidence:
    plans: tuple[tuple[str, str, float], ...] = ()
    """(place, kind of plan, count): how many meetings had that kind of plan when the person was there beforehand."""
    late_arrivals: tuple[float, float] = (0.0, 0.0)
    """How many times the person was seen on the way before arriving late, and how many times they were not."""
    answers: tuple[tuple[str, int, float, float], ...] = ()
    """(channel, age, answers, minutes waited), for each span of a question's age. `age` is where the span begins."""
    teammates: tuple[float, float] = (0.0, 0.0)
    """How many times a teammate who was expected was in the room at the start, and how many times one was not."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        seen, unseen = data["late_arrivals"]
        on_time, missing = data.get("teammates", (0.0, 0.0))
        plans = tuple(map(tuple, data["plans"]))
        return cls(plans, (seen, unseen), tuple(map(tuple, data["answers"])), (on_time, missing))

    def as_json(self) -> LoggedEvidence:
        return {
            "plans": [list(each) for each in self.plans],
            "late_arrivals": list(self.late_arrivals),
            "answers": [list(each) for each in self.answers],
            "teammates": list(self.teammates),
        }

    @cached_property
    def came_from_out_of_town(self) -> bool:
        """Whether the person has turned up to a meeting for which their sensors had them out of town."""
        came = (
            count for place, kind, count in self.plans if place == "out_of_town" and kind not in ("absent", "forgot")
        )
        return sum(came) >= 0.5

    @cached_property
    def meetings(self) -> float:
        return sum(count for _, _, count in self.plans)


NO_EVIDENCE = Evidence()
