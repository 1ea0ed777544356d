"""Limits interruptions: the most urgent question goes first, and each question raises the cost of the next."""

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
    """When the person was recently asked a question, and about which subject."""

    def note(self, now: datetime, subject: str) -> None:
        self.interruptions = [*(each for each in self.interruptions if now < each[0] + RECENT), (now, subject)]

    def settings_for(self, now: datetime, subject: str, settings: Settings) -> Settings:
        """The settings, with `ask_cost` raised for each recent question.

        Questions about this same subject do not count, because the subject's own policy has planned for them.
        """
        since = now - RECENT
        recent = len([at for at, about in self.interruptions if at > since and about != subject])
        if not recent or not settings.interruption_cost:
            return settings
        dearer = settings.ask_cost * (1 + settings.interruption_cost * min(recent, MOST_COUNTED))
        return settings.model_copy(update={"ask_cost": dearer})


def pressing(now: datetime, open_decision: OpenDecision, others: Iterable[OpenDecision]) -> tuple[str, datetime] | None:
    """If a more urgent question has just been asked: its activity's title, and until when other questions wait."""
    for other in others:
        if not other.asked_at or not other.asks_its_own_person or other.subject == open_decision.subject:
            continue
        until = whole(other.asked_at) + UNDIVIDED
        if now < until and other.urgency(now) > open_decision.urgency(now):
            return other.activity.plan.title, until
    return None
