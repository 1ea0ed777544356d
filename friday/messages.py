"""What a person's devices and their Friday tell each other, and what a job's member asks of a person's Friday.

None of it is seen by the rest of the team.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import lru_cache
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, GetPydanticSchema
from pydantic_core.core_schema import literal_schema

from friday.actions import Action
from friday.decisions.discovery import decision_names, decisions_by_reply
from friday.evidence import Evidence
from friday.settings import Settings
from team.activity import Instant, Zone
from team.agent import Message, Record, stored_as
from team.lunch import Dish
from team.meeting import Meeting
from team.quiet_hours import QuietHours, Schedule, checked
from team.timing import MINUTE, whole

Location = Literal["room", "office", "department", "away", "out_of_town", "unknown"]
Channel = Literal["desk", "phone"]


def _one_of(words: Callable[[], Iterable[str]]) -> GetPydanticSchema:
    """Validate like a `Literal` whose values are `words()`.

    `words` is called only when the schema is built, because the decisions cannot be imported before this module.
    """
    return GetPydanticSchema(lambda _type, _handler: literal_schema(list(words())))


Decision = Annotated[str, _one_of(decision_names)]
"""The name of a decision in `friday.decisions`."""
Says = Annotated[str, _one_of(decisions_by_reply)]
"""A reply that some decision accepts, such as `attending`."""


class Taste(Record):
    ratings: dict[str, Annotated[float, Field(ge=1, le=5)]] = Field(default_factory=dict)
    avoids: tuple[str, ...] = ()
    budget: float | None = Field(default=None, ge=0)

    def rules_out(self, ingredients: Iterable[str]) -> bool:
        """Someone who avoids `peanuts` avoids `roasted_peanuts` and `peanut_sauce` too."""
        return any(_stems(avoided) in _stems(each) for each in ingredients for avoided in self.avoids)

    def suitable(self, menu: Mapping[str, Dish]) -> list[str]:
        """The dishes within the person's diet and budget, the best rated first and then the cheapest."""
        suits = [
            name
            for name, dish in menu.items()
            if not self.rules_out(dish.contains) and (self.budget is None or dish.price <= self.budget)
        ]
        return sorted(suits, key=lambda name: (-self.ratings.get(name, 0), menu[name].price))


def _stems(name: str) -> str:
    """The name with each word's singular or plural ending removed: `roasted_peanuts` gives `_roasted_peanut_`."""
    return re.sub(r"(?<=[^_]{2})(ies|ie|y|es|e|s)_", "_", f"_{name}_")


class PolicyChoice(Record):
    """Which policy a Friday follows, and the parameters of the policies that have any."""

    policy: str = Field(default="mdp", max_length=200)
    """A name in `friday.policies.registry`."""
    ask_before: int = Field(default=5, ge=-30, le=30)
    """For a fixed rule: how many minutes before a meeting it asks."""
    wait: int = Field(default=5, ge=0, le=60)
    """For a fixed rule: how many minutes it gives the person to answer."""
    grace: int = Field(default=0, ge=-30, le=60)
    """For `rule`: how many minutes after the start it delays."""
    delay: int = Field(default=15, ge=1, le=120)
    """For `rule`: by how many minutes it delays."""
    most_delays: int = Field(default=1, ge=0, le=3)
    """For `rule`: the most delays that it makes."""
    overrun: int = Field(default=0, ge=0, le=60)
    """For `rule`: by how many minutes an earlier meeting may overrun before it delays this one."""
    phone_after: int | None = Field(default=None, ge=1, le=60)
    """For `tuned-rule`: after how many minutes it follows a needed person's desk question by phone, if it does."""
    remind_before: int | None = Field(default=None, ge=-30, le=30)
    """For `tuned-rule`: how many minutes before a meeting it reminds an optional person, if it does."""
    remind_by_phone: bool = False
    """For `tuned-rule`: whether it also reminds those whose place is unknown, and not only those at their desks."""
    least_risk: float = Field(default=25, ge=0)
    """For `rule`: it asks about a step whose risk is above this."""
    patience: float = Field(default=0, ge=0, le=1e6)
    """For `rule`: the fixed minutes that it waits for a step's answer."""
    patience_per_risk: float = Field(default=0.2, ge=0, le=1e12)
    """For `rule`: the minutes that it waits for each unit of the step's risk."""
    answer_minutes: dict[str, float] | None = None
    """For the baselines: each person's true time to answer about a step, used in place of what Friday learns."""
    evidence: Evidence | None = None
    """For `informed`: the person's true habits, used in place of what Friday learns."""
    lifted: tuple[str, ...] = ()
    """The guard rails that are switched off, to measure what they cost."""


class Advice(Message, kind="advice"):
    """The action that the oracle tells a clairvoyant Friday to take."""

    subject: str
    action: Action
    channel: Channel = "desk"
    why: str
    options: dict[str, float]


@lru_cache(maxsize=64)
def _quiet_hours(schedule: Schedule, timezone: str) -> QuietHours:
    return QuietHours(schedule, ZoneInfo(timezone))


class Preferences(Message, kind="preferences"):
    """Person to their Friday: their weights, constraints and tastes. It is the first thing that they send."""

    settings: Settings
    constraints: tuple[str, ...] = ()
    taste: Taste = Taste()
    policy_choice: Annotated[PolicyChoice, stored_as("conduct")] = PolicyChoice()
    timezone: Zone | None = None
    """The time zone in which questions show times. None means the activity's time zone."""
    log_timezone: Zone | None = None
    """The same for the reasons and notices that Friday logs. A real person reads those on their page."""
    quiet_hours: Annotated[Schedule, AfterValidator(checked)] | None = None
    """The hours, in `timezone`, when Friday asks no questions, except about a meeting that overlaps them."""
    names: dict[str, str] = Field(default_factory=dict)
    """What questions call people, by id. By default they use the id."""

    @property
    def quiet(self) -> QuietHours | None:
        return _quiet_hours(self.quiet_hours, self.timezone or "UTC") if self.quiet_hours else None


class Located(Message, kind="location"):
    """Person to their Friday: where their devices say that they are."""

    location: Location
    subject: str | None = None
    """Which meeting's room it is, if the device can tell."""
    presumed: bool = False
    """Whether the person is only assumed to be at a meeting, because no sensor says otherwise."""
    missed: tuple[str, ...] = ()
    """The meetings at which a teammate has said that the person is being waited for."""


class UserReply(Message, kind="word"):
    """What the person says about an activity, whether or not they were asked.

    `arriving` is information, and Friday decides how to act on it. Every other reply is an instruction.
    """

    subject: str
    says: Says
    minutes: float = Field(default=0, ge=0, le=1440)
    """For `delay`, its length. For `arriving`, how long from now."""
    late: float | None = Field(default=None, ge=0, le=1440)
    """For `arriving`, in place of `minutes`: how long after the start."""
    willing: bool = False
    capable: bool | None = None
    choice: str | None = Field(default=None, max_length=200)
    """Whom to `assign`, what to `order`, which step to `decide`, or which request to `allow` or `refuse`."""

    def arrival(self, now: datetime, start: datetime) -> datetime:
        """The time of arrival that an `arriving` reply gives."""
        if self.late is None:
            return whole(now) + self.minutes * MINUTE
        return max(start + self.late * MINUTE, whole(now))


class Question(Message, kind="question"):
    """A newer question about the same decision replaces the older."""

    subject: str
    decision: Decision = "meeting"
    channel: Channel
    text: str
    choices: tuple[str, ...] = ()
    """The willing bidders, or the dishes that suit, best first."""
    until: Instant | None
    """When Friday will next act alone, if nothing changes."""
    urgency: float = 0
    """What is at stake for each minute that is left. A device shows the most urgent first."""
    title: str = ""
    """The title of the activity. This field and those below were not in the first release."""
    asked_at: Instant | None = None
    timezone: Zone = "UTC"
    """The time zone of the times in `text`."""
    next_action: Action | None = None
    """What Friday plans to do at `until` if there is no answer, such as `delay 15`."""
    is_unseen: bool = False
    """Whether Friday cannot tell where the person is."""
    warns: bool = False
    """Whether, with no answer, Friday will tell the others that the person may be late."""
    overdue_after: float = Field(default=0, ge=0, le=1e6)
    """The minutes after which those who wait for the answer should hear that there is none. 0 if nobody does."""
    step: str | None = None
    """For a job: the step that it is about. A person can have a question about each."""


class Undelivered(Message, kind="undelivered"):
    """Person to their Friday: a question did not get through."""

    subject: str
    decision: Decision = "meeting"
    step: str | None = None
    """For a job: the step that the question was about."""


class Withdrawal(Message, kind="withdrawal"):
    """Friday to its person: a question no longer needs an answer."""

    subject: str
    decision: Decision = "meeting"
    step: str | None = None
    """For a job: the step that the question was about."""


class Notice(Message, kind="notice"):
    """Friday to its person: news. A simulated person knows of a meeting only from the `meeting` in a notice."""

    subject: str
    text: str
    meeting: Meeting | None = None
    decision: Decision | None = None
    """The decision that sends the notice, if it gives no `meeting`. The two fields below come with it."""
    title: str = ""
    is_over: bool = False
    """Whether the activity has ended, so that the text gives its outcome."""
    winner: str | None = None
    """The winner of an auction that is over. `text` then begins with their id, unless the notice is for the winner."""


class TakeUp(Message, kind="take_up"):
    """Proxy to its member: a step's decision has opened. The member replies with its confidence."""

    subject: str
    step: str


class Confidence(Message, kind="confidence"):
    """Member to its proxy: the chance that its own choice for a step is right."""

    subject: str
    step: str
    confidence: float = Field(ge=0, le=1)


class Begin(Message, kind="begin"):
    """Proxy to its member: begin a step's work."""

    subject: str
    step: str
    answered_by: str | None = None
    """The person whose decision to follow. With None, the member follows its own choice."""


class Worked(Message, kind="worked"):
    """Member to its proxy: a step's work is done, or has shown that its decision was wrong."""

    subject: str
    step: str
    is_wrong: bool = False
    done: Instant | None = None
    """When the work was done. None means that it goes on."""


class Consult(Message, kind="consult"):
    """A member's proxy to a person's Friday: put this question about a step into their queue."""

    subject: str
    step: str
    text: str = Field(max_length=2000)


class Retract(Message, kind="retract"):
    """A member's proxy to a person's Friday: the question about this step no longer needs an answer."""

    subject: str
    step: str


class Verdict(Message, kind="verdict"):
    """A person's Friday to a member's proxy: the person has decided the step, or the question did not reach them."""

    subject: str
    step: str
    is_answered: bool


class Power(Message, kind="power"):
    """Tells a Friday that it is being switched off or on. For a guest's Friday, this means leaving or joining."""

    on: bool
    host: str | None = None
    """Whom the guest is visiting, if this is a guest's Friday."""
    quiet: bool = False
