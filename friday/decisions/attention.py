"""A person's attention is scarce: the most urgent question comes first, and each interruption makes the next dearer."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from friday.decisions.base import OpenDecision
from friday.settings import Settings
from team.timing import MINUTE, whole

UNDIVIDED = 5 * MINUTE
"""How long an open question holds back less urgent ones."""
RECENT = 30 * MINUTE
MOST_COUNTED = 2


@dataclass
class Attention:
    interruptions: list[tuple[datetime, str]] = field(default_factory=list)
    """When the person was lately asked, and about what."""

    def note(self, now: datetime, subject: str) -> None:
        self.interruptions = [*(each for each in self.interruptions if now < each[0] + RECENT), (now, subject)]

    def settings_for(self, now: datetime, subject: str, settings: Settings) -> Settings:
        """The settings, with asking made dearer by recent questions.

        Questions about this same subject do not count: its own policy has planned for those.
        """
        recent = sum(now < at + RECENT and about != subject for at, about in self.interruptions)
        if not recent or not settings.interruption_cost:
            return settings
        dearer = settings.ask_cost * (1 + settings.interruption_cost * min(recent, MOST_COUNTED))
        return settings.model_copy(update={"ask_cost": dearer})


def pressing(now: datetime, open_decision: OpenDecision, others: Iterable[OpenDecision]) -> tuple[str, datetime] | None:
    """The title of a more urgent question that has just been asked, and until when it holds back others."""
    for other in others:
        if other.subject == open_decision.subject or not other.asked_at:
            continue
        until = whole(other.asked_at) + UNDIVIDED
        if now < until and other.urgency(now) > open_decision.urgency(now):
            return other.activity.plan.title, until
    return None
