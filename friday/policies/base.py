"""What a policy is. Each Friday makes one instance of the policy that its person's preferences name."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, ClassVar

from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext, Planning
from friday.memory import Memory
from friday.messages import Advice, PolicyChoice
from team.agent import Reaction


class Policy:
    """By default a policy does as Friday does. A subclass overrides what it does differently."""

    name: ClassVar[str]
    """What commands, messages and journals call it."""
    about: ClassVar[str]
    """A few words for `--help` and for charts."""
    sort_order: ClassVar[int] = 100

    # What a simulation must know to run it.

    learns: ClassVar[bool] = False
    """Whether its Fridays learn their people's habits."""
    parameters: ClassVar[Mapping[str, Any]] = {}
    """The values that it gives to the fields of `PolicyChoice`, unless a run sets others."""
    is_given_the_habits: ClassVar[bool] = False
    """Whether each Friday is told its person's true habits, as `PolicyChoice.evidence`."""
    is_given_the_answer_times: ClassVar[bool] = False
    """Whether each proxy is told how long people truly take over a step, as `PolicyChoice.answer_minutes`."""
    takes_advice: ClassVar[bool] = False
    """Whether the world runs an oracle for it, which knows every arrival in advance."""
    library: ClassVar[tuple[str, str, str] | None] = None
    """Any optional library that it needs: the module, the library's name, and the extra that installs it."""
    is_usual: ClassVar[bool] = True
    """Whether `friday compare` includes it without being asked to."""
    is_listed: ClassVar[bool] = True
    """Whether `--help` shows it."""

    planning: Planning = Planning()
    """How Friday's own planner is set, wherever this policy uses it or leaves a decision to it."""

    def __init__(self, choice: PolicyChoice, memory: Memory) -> None:
        """Only what a policy keeps in `memory` survives a restart."""
        self.choice = choice
        self.memory = memory
        if choice.lifted:
            self.planning = replace(self.planning, lifted=choice.lifted)

    @classmethod
    def label(cls, choice: PolicyChoice) -> str:
        """How the log names a run under this policy."""
        return cls.name

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        """Act on an open decision with `executor.act`, or do nothing, which is to wait.

        This is called whenever the decision's circumstances change, and at the time that was last given to
        `open_decision.evaluate_by`. To leave a decision to Friday, call `super().decide`.
        """
        open_decision.decide(now, context, out)

    def poll(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        """Called at `open_decision.poll_at`, if the policy has set that and nothing has changed meanwhile."""

    def take_advice(
        self, now: datetime, open_decision: OpenDecision, advice: Advice, context: DecisionContext, out: Reaction
    ) -> None:
        """Act on what the oracle says. This is called only if `takes_advice` is set."""

    def learn(self, now: datetime, open_decision: OpenDecision) -> None:
        """Learn from a decision whose activity is over."""
