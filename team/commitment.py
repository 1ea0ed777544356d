"""A keeper's side of a joint commitment. `team.rules` has what is particular to each kind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any

from team.activity import Activity, Plan
from team.agent import Reaction, friday_of, stored_as
from team.events.auctions import AuctionResult
from team.events.common import Ended, MessageCounts
from team.events.decisions import RefusedLine
from team.events.jobs import JobResult
from team.events.lunches import LunchResult
from team.events.meetings import MeetingResult
from team.events.runs import EstablishedLine
from team.messages import Proposal, Update
from team.timing import MINUTE, RULING, in_phase
from team.vocabulary import Ending

CONFIRM_WITHIN = 10 * MINUTE
"""How long the keeper waits for confirmations. After that, the commitment holds among those who have confirmed."""

VITAL = 1e9
"""The cost of missing news that must always be sent. It is higher than any message's cost."""


@dataclass(kw_only=True)
class Commitment(ABC):
    activity: Activity
    requested: datetime
    unconfirmed: list[str]
    down: tuple[str, ...] = ()
    """The members whose Fridays were down, so that the keeper did not wait for them to confirm."""
    untold: dict[str, float] = field(default_factory=dict)
    """For each member, the expected cost of the news that they have not been sent yet.

    This is STEAM's τ·Cm: the chance that the member lacks the news, times the cost of lacking it.
    """
    has_news: Annotated[bool, stored_as("stirred")] = True
    """Whether a proposal has arrived, or the activity has changed, since the keeper last considered sending updates."""
    messages: int = 0
    chances_to_tell: Annotated[int, stored_as("occasions")] = 0
    """How often there was news that could have been sent."""

    def request(self, now: datetime, out: Reaction) -> None:
        """Ask the members to commit. The first update serves as the request, and is retried until it is delivered."""
        self.change()

    def revise(self, now: datetime, plan: Plan, out: Reaction) -> None:
        """Follow a change that the calendar has made."""
        if closed := self.too_late_to_revise():
            out.log(RefusedLine(event="late_input", **plan.about(), why=f"the calendar changed it, but {closed}"))
            return
        self.replan(now, plan, out)
        if plan.cancelled:
            self.end("irrelevant", "it was taken off the calendar")

    def too_late_to_revise(self) -> str | None:
        return self.activity.closed

    def consider(self, now: datetime, who: str, proposal: Proposal, out: Reaction) -> str | None:
        """Apply a member's proposal, or return the reason why not."""
        if proposal.action != "confirm":
            self.has_news = True
            return self.apply(now, who, proposal, out)
        if who in self.unconfirmed:
            self.unconfirmed.remove(who)
        return None

    def due(self, now: datetime) -> datetime:
        """When `act` must next be called. The keeper makes no ruling until the commitment is established."""
        if self.has_news:
            return now
        if not self.activity.established:
            return self.requested + CONFIRM_WITHIN if self.unconfirmed else now
        return in_phase(max(self.next_ruling(now), now), RULING)

    def act(self, now: datetime, out: Reaction) -> None:
        activity = self.activity
        if activity.over:
            return
        has_waited_enough = not self.unconfirmed or now >= self.requested + CONFIRM_WITHIN
        if not activity.established and has_waited_enough:
            self.change({activity.keeper: VITAL}, established=True)
            without = [*self.down, *self.unconfirmed]
            out.log(
                EstablishedLine(event="established", **activity.plan.about(), epoch=activity.epoch, without=without)
            )
        if self.activity.established and in_phase(max(self.next_ruling(now), now), RULING) == now:
            self.rule(now, out)
        if self.has_news and not self.activity.over:
            self._tell(out)

    def change(self, stakes: dict[str, float] | None = None, **facts: Any) -> None:
        """Make a new version of the activity, with the fields in `facts` changed.

        `stakes` gives each member's expected cost of not hearing about the change (τ·Cm). By default all are told.
        """
        self.activity = self.activity.model_copy(update={**facts, "version": self.activity.version + 1})
        self.has_news = True
        members = dict.fromkeys(self.activity.plan.members, VITAL)
        if stakes is None:
            stakes = members
        for who, stake in stakes.items():
            if who in members:
                self.untold[who] = self.untold.get(who, 0) + stake

    def end(self, ending: Ending, why: str = "", **facts: Any) -> None:
        self.change(ending=ending, why=why, **facts)

    def outcome(self) -> dict[str, Any]:
        """The fields that the keeper reports to the registrar when the activity is over."""
        activity = self.activity
        assert activity.ending
        members = len(activity.plan.members)
        messages = MessageCounts(sent=self.messages + members, to_tell_all=(self.chances_to_tell + 1) * members)
        ended = Ended(ending=activity.ending, why=activity.why, messages=messages)
        if not activity.why:
            del ended["why"]
        return {**self.result(), **ended}

    def _tell(self, out: Reaction) -> None:
        """Selective communication: tell a member only if not knowing would cost more than a message (τ·Cm > Cc).

        Small pieces of news add up until they are worth a message.
        """
        self.has_news = False
        self.chances_to_tell += 1
        if told := [who for who, stake in self.untold.items() if stake > self.activity.plan.message_cost]:
            update = Update(activity=self.activity)
            for who in told:
                del self.untold[who]
                out.send(friday_of(who), update)
            self.messages += len(told)

    @abstractmethod
    def replan(self, now: datetime, plan: Any, out: Reaction) -> None: ...

    @abstractmethod
    def apply(self, now: datetime, who: str, proposal: Proposal, out: Reaction) -> str | None: ...

    @abstractmethod
    def next_ruling(self, now: datetime) -> datetime: ...

    @abstractmethod
    def rule(self, now: datetime, out: Reaction) -> None: ...

    @abstractmethod
    def result(self) -> MeetingResult | AuctionResult | LunchResult | JobResult: ...
