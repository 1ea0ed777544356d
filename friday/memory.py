"""A Friday's whole state, which is what its journal stores."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated

from friday.decisions.attention import Attention
from friday.decisions.base import OpenDecision
from friday.decisions.context import RoleHistory
from friday.decisions.registry import AnyOpenDecision
from friday.decisions.step.inbox import Inbox
from friday.decisions.won_roles import Roles
from friday.evidence import Evidence
from friday.learning import Beliefs, Experience
from friday.messages import Located, Preferences
from friday.policies.trees import Trees
from friday.settings import Settings
from team.agent import Reaction, stored_as
from team.events.people import LearnedLine
from team.keeper import Keeper

REMEMBERED = 40
"""How many past activities a Friday remembers, so that it can explain why a reply about one is too late."""


@dataclass(frozen=True)
class PastActivity:
    """An activity that is over. `closed` says why it can no longer be changed."""

    title: str
    closed: str


@dataclass
class Memory:
    keeper: Keeper
    preferences: Preferences = field(default_factory=lambda: Preferences(settings=Settings()))
    located: Located = field(default_factory=lambda: Located(location="unknown"))
    open_decisions: Annotated[list[AnyOpenDecision], stored_as("matters")] = field(default_factory=list)
    past: dict[str, PastActivity] = field(default_factory=dict)
    roles: Roles = field(default_factory=Roles)
    role_history: Annotated[RoleHistory, stored_as("habit")] = field(default_factory=RoleHistory)
    attention: Attention = field(default_factory=Attention)
    experience: Experience = field(default_factory=Experience)
    trees: Trees = field(default_factory=Trees)
    inbox: Inbox = field(default_factory=Inbox)

    @property
    def beliefs(self) -> Beliefs:
        return self.experience.beliefs if self.preferences.settings.learns else Beliefs()

    @property
    def evidence(self) -> Evidence:
        return self.preferences.policy_choice.evidence or self.beliefs.evidence

    def learn_from(self, now: datetime, open_decision: OpenDecision, out: Reaction) -> None:
        """Count the evidence from a decision whose activity is over, and log any change of beliefs."""
        before = self.beliefs
        open_decision.add_to(now, self.experience)
        beliefs = self.beliefs
        if beliefs != before:
            out.log(
                LearnedLine(
                    event="learned",
                    agent=open_decision.user,
                    meetings=beliefs.meetings,
                    answers=[list(each) for each in beliefs.answers],
                    steps=[],
                    evidence=beliefs.evidence.as_json(),
                )
            )
