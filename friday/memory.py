"""All that a Friday keeps, and so all that its journal holds."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from friday.baselines.trees import Trees
from friday.decisions.attention import Attention
from friday.decisions.base import OpenDecision, RoleHistory
from friday.decisions.meeting.decision import Attendance
from friday.decisions.registry import AnyOpenDecision
from friday.decisions.won_roles import Roles
from friday.learning import Beliefs, Experience
from friday.messages import Located, Preferences
from friday.settings import Settings
from team.agent import Reaction, stored_as
from team.keeper import Keeper

REMEMBERED = 40
"""How many past activities a Friday can still name when its person speaks of one."""


@dataclass(frozen=True)
class Past:
    title: str
    closed: str


@dataclass
class Memory:
    keeper: Keeper
    preferences: Preferences = field(default_factory=lambda: Preferences(settings=Settings()))
    located: Located = field(default_factory=lambda: Located(location="unknown"))
    open_decisions: Annotated[list[AnyOpenDecision], stored_as("matters")] = field(default_factory=list)
    past: dict[str, Past] = field(default_factory=dict)
    roles: Roles = field(default_factory=Roles)
    role_history: Annotated[RoleHistory, stored_as("habit")] = field(default_factory=RoleHistory)
    attention: Attention = field(default_factory=Attention)
    experience: Experience = field(default_factory=Experience)
    trees: Trees = field(default_factory=Trees)

    @property
    def beliefs(self) -> Beliefs:
        return self.experience.beliefs if self.preferences.settings.learns else Beliefs()

    def learn_from(self, now: datetime, open_decision: OpenDecision, out: Reaction) -> None:
        """Once it is over."""
        experience, before, arrival = self.experience, self.beliefs, None
        for wait in open_decision.waits:
            experience.note_wait(open_decision.decision, wait)
        if isinstance(open_decision, Attendance):
            experience.note_meeting(open_decision.subject, open_decision.due, open_decision.spoke_up_at or now)
            arrival = experience.arrival(open_decision.subject, open_decision.due) if self.trees.cases else None
        self.trees.learn(now, open_decision, arrival, self.preferences.settings)
        if (beliefs := self.beliefs) != before:
            evidence = {"answers": [*map(list, beliefs.answers)], "steps": [*map(list, beliefs.steps)]}
            out.log("learned", agent=open_decision.user, meetings=beliefs.meetings, **evidence)
