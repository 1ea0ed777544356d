"""All that a Friday keeps, and so all that its journal holds."""

from dataclasses import dataclass, field
from datetime import datetime

from friday.attention import Attention
from friday.decisions.attendance import Attendance
from friday.decisions.catalogue import AnyMatter
from friday.dialogue import Located, Preferences
from friday.learning import Beliefs, Experience
from friday.matter import Habit, Matter
from friday.rivals.trees import Trees
from friday.roles import Roles
from friday.settings import Settings
from team.agent import Reaction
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
    matters: list[AnyMatter] = field(default_factory=list)
    past: dict[str, Past] = field(default_factory=dict)
    roles: Roles = field(default_factory=Roles)
    habit: Habit = field(default_factory=Habit)
    attention: Attention = field(default_factory=Attention)
    experience: Experience = field(default_factory=Experience)
    trees: Trees = field(default_factory=Trees)

    @property
    def beliefs(self) -> Beliefs:
        return self.experience.beliefs if self.preferences.settings.learns else Beliefs()

    def learn_from(self, now: datetime, matter: Matter, out: Reaction) -> None:
        """Once it is over."""
        experience, before, arrival = self.experience, self.beliefs, None
        for wait in matter.waits:
            experience.note_wait(matter.decision, wait)
        if isinstance(matter, Attendance):
            experience.note_meeting(matter.subject, matter.due, matter.spoke_up_at or now)
            arrival = experience.arrival(matter.subject, matter.due) if self.trees.cases else None
        self.trees.learn(now, matter, arrival, self.preferences.settings)
        if (beliefs := self.beliefs) != before:
            evidence = {"answers": [*map(list, beliefs.answers)], "steps": [*map(list, beliefs.steps)]}
            out.log("learned", agent=matter.user, meetings=beliefs.meetings, **evidence)
