"""Does the organizer of a meeting want handouts printed? A fifth decision, which `test_recipe.py` adds to Friday."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from numpy.typing import ArrayLike

from friday.actions import ASK, Action
from friday.decisions.context import DecisionContext
from friday.decisions.dialogue import Answer, Occasion
from friday.decisions.discovery import register
from friday.decisions.small import FinalAction, SmallDecision, SmallModel, SmallState
from friday.messages import UserReply
from friday.solvers.constraints import Feature
from team.agent import Reaction
from team.events.decisions import Effect
from team.meeting import Meeting
from team.timing import MINUTE

LEAD = 60
"""The decision opens this many minutes before the meeting."""
RIGHT_CHOICE = 30
"""The worth of doing what the person wants."""
GUESS = 10
"""The worth of printing without knowing."""


@dataclass(frozen=True, kw_only=True)
class HandoutsModel(SmallModel):
    decision = "handouts"
    final = ("print",)
    stages = 6
    features = {"copies": Feature(of_actions=True)}

    copies: int

    def final_actions(self) -> list[FinalAction]:
        return [FinalAction(Action("print"), GUESS, facts={"copies": self.copies})]

    def answer(self) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        return self.settings.desk_ask_cost, self.settings.phone_answer_minutes, RIGHT_CHOICE


@register
@dataclass(kw_only=True)
class Handouts(SmallDecision):
    model_type = HandoutsModel
    replies = ("print", "paperless")
    raised_by = Meeting
    lifetime = LEAD * MINUTE
    opens_before = LEAD * MINUTE

    decision: Literal["handouts"] = "handouts"
    activity: Meeting
    printed: bool = False

    @classmethod
    def concerns(cls, user: str, meeting: Meeting) -> bool:
        return user == meeting.keeper

    @property
    def stake(self) -> float:
        return RIGHT_CHOICE

    def model(self, context: DecisionContext) -> SmallModel:
        return HandoutsModel(settings=context.settings, minutes=LEAD, copies=len(self.activity.booking.attendees))

    def reasons(self, action: Action, model: HandoutsModel, state: SmallState) -> tuple[str, str]:
        point = f"only {self.user} knows" if action == ASK else "handouts are usually wanted"
        return f"{model.copies} people are coming", point

    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        return f"Shall I print handouts for {self.activity.booking.title}?", ()

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        return [
            Answer("Print them", "print", button="Print", means="yes"),
            Answer("No handouts", "paperless", button="No handouts", means="no"),
        ]

    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        self.printed = True
        return {"extra": {"copies": len(self.activity.booking.attendees)}}

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        self.printed = reply.says == "print"
        self.record_reply(now, reply.says, reply.says, out)
