"""Does the organizer agree to a delay or a cancellation? This also takes their undo of one that was made without them.

Friday never decides this alone. It asks as soon as it may, and the keeper lets a request lapse if no answer comes.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from friday.actions import Action
from friday.decisions.context import DecisionContext
from friday.decisions.dialogue import Answer, Occasion
from friday.decisions.discovery import register
from friday.decisions.meeting.standing import is_in_quiet_hours
from friday.decisions.small import ASKED, NO, FinalAction, SmallDecision, SmallModel, SmallState
from friday.messages import UserReply
from team.agent import Reaction
from team.authority import Request
from team.events.decisions import Effect
from team.meeting import Meeting
from team.messages import Proposal, Proposed
from team.quiet_hours import QuietHours
from team.timing import minutes

WORTH = 10_000
"""What an answer is worth. Only the organizer can give it, so no cost of asking outweighs it."""

_SAID: dict[Proposed, str] = {
    "allow": "allow it",
    "refuse": "leave it as it is",
    "restore": "undo the delay",
    "reinstate": "hold it anyway",
}


@dataclass(frozen=True, kw_only=True)
class ConsentModel(SmallModel):
    decision = "consent"
    final = ()
    stages = 10

    def final_actions(self) -> list[FinalAction]:
        return []

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        return self.settings.ask_cost, self.settings.phone_answer_minutes, WORTH

    def wait_cost(self) -> ArrayLike:
        """The person who made the request is kept in doubt."""
        return np.where(ASKED == NO, WORTH, 0)


@register
@dataclass(kw_only=True)
class Consent(SmallDecision):
    """It takes up the open requests one at a time. Its origin is the time at which the current one lapses."""

    model_type = ConsentModel
    replies = tuple(_SAID)
    raised_by = Meeting
    lifetime = timedelta(hours=12)
    takes_unasked_answers = True
    sort_order = 300

    decision: Literal["consent"] = "consent"
    activity: Meeting
    request: Request | None = None

    @classmethod
    def concerns(cls, user: str, meeting: Meeting) -> bool:
        return meeting.booking.is_organized_by(user)

    @classmethod
    def why_not_for(cls, user: str, meeting: Meeting, reply: UserReply) -> str | None:
        if not cls.concerns(user, meeting):
            return "only its organizer may do that"
        if reply.says in ("allow", "refuse"):
            is_open = any(reply.choice in (None, each.id) for each in meeting.open_requests)
            return None if is_open else "that request is no longer open"
        return None if reply.says in meeting.undoable else "there is nothing of that kind to undo"

    @classmethod
    def of(cls, user: str, meeting: Meeting) -> Self:
        consent = super().of(user, meeting)
        consent._take_up_next()
        return consent

    @property
    def is_open(self) -> bool:
        return self.request is not None and super().is_open

    @property
    def stake(self) -> float:
        return WORTH

    def respects(self, quiet: QuietHours) -> bool:
        return not is_in_quiet_hours(self.activity, quiet)

    def model(self, context: DecisionContext) -> SmallModel:
        lasts = minutes(self.request.at, self.request.until) if self.request else 0
        return ConsentModel(settings=context.settings, minutes=max(ceil(lasts), 1))

    def reasons(self, action: Action, model: ConsentModel, state: SmallState) -> tuple[str, str]:
        return f"{self.request.who if self.request else 'nobody'} asks for a change", f"only {self.user} may allow it"

    # The organizer

    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        assert self.request
        return self._wording(self.request, now, context), (self.request.id,)

    def overdue_after(self, now: datetime, context: DecisionContext) -> float:
        return max(minutes(now, self.origin), 0)

    def _wording(self, request: Request, now: datetime, context: DecisionContext) -> str:
        booking = self.activity.booking
        start = self.clock(self.activity.start, now, context)
        name = context.names.get(request.who, request.who)
        if request.start is None:
            return f"{name} asks to call off {booking.title} at {start}. Unless you allow that, it goes ahead."
        change = f"{booking.title} to {self.clock(request.start, now, context)}"
        if request.who == self.user:
            asks = f"Shall Friday delay {change} for you?"
        else:
            asks = f"{name} asks to delay {change}." if request.by == "user" else f"Delay {change} for {name}?"
        clash = " It would then run into someone's busy time." if booking.runs_into_busy_time(request.start) else ""
        return f"{asks}{clash} Unless you allow that, it stays at {start}."

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        if occasion.is_asked:
            request = {"choice": occasion.choices[0]}
            return [
                Answer("Allow it", "allow", request, button="Allow", means="yes"),
                Answer("Leave it as it is", "refuse", request, button="Refuse", means="no"),
            ]
        undos = (
            Answer("Undo the delay", "restore", button="Undo the delay", undoes=True),
            Answer("Hold it anyway", "reinstate", button="Hold it anyway", undoes=True),
        )
        return [each for each in undos if each.says in occasion.undoable]

    def too_late_for(self, now: datetime, reply: UserReply) -> str | None:
        return None if reply.says in self.activity.undoable else self.activity.closed

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        [action] = (each for each in _SAID if each == reply.says)
        if action in ("allow", "refuse"):
            choice = reply.choice or self.activity.open_requests[0].id  # A script cannot know the id.
            self.send(f"answer to {choice}", action, "user", out, choice=choice)
        else:
            self.send(action, action, "user", out, said_at=now)
        self.record_reply(now, action, _SAID[action], out)
        self.request = None  # The keeper's next update says what is left to ask.

    def undelivered(self, now: datetime, out: Reaction) -> None:
        if self.asked_at and self.request:
            self.send("unreached", "unreached", "agent", out, choice=self.request.id)
        super().undelivered(now, out)

    # The keeper

    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        raise ValueError(f"Friday may not {action} for an organizer")

    def on_update(self, now: datetime, before: Meeting, out: Reaction) -> None:
        if self.request and all(each.id != self.request.id for each in self.activity.open_requests):
            self.withdraw(now, "the request is no longer open", out)
            self.request = None
        if not self.request:
            self._take_up_next()

    def keeper_lacks(self, proposal: Proposal) -> bool:
        is_current = proposal.revision == self.activity.booking.revision and not self.activity.over
        return is_current and proposal.choice in (None, *(each.id for each in self.activity.open_requests))

    def _take_up_next(self) -> None:
        answered = {each.choice for each in self.said.values() if each.by == "user"}
        self.request = next((each for each in self.activity.open_requests if each.id not in answered), None)
        if self.request:
            self.origin = self.request.until
            self.control = "friday"
            self.acted = self.waiting = None
