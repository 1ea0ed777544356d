"""A scenario once it is read and checked: every name resolved, every time in UTC."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from elves.formats.scenario.habits import Habits
from elves.formats.user_input import TimedInput
from friday.messages import Located, Location, PolicyChoice, Preferences, Taste, UserReply
from friday.settings import Settings
from team.activity import listed
from team.agent import name_in
from team.auction import Call
from team.job import JobPlan
from team.lunch import LunchPlan
from team.matchers import CAPABILITY, INTEREST, Directory, Profile
from team.meeting import Booking
from team.quiet_hours import Schedule


@dataclass(frozen=True)
class Waiting:
    """A person presses "We are waiting" for a teammate."""

    subject: str
    awaited: str


@dataclass(frozen=True)
class Cue:
    """One line of a person's script."""

    at: datetime
    does: Located | UserReply | Waiting
    uninvited: bool = False
    """Whether they speak of something that they have no part in, and so will never be told of."""


@dataclass(frozen=True)
class Character:
    """A simulated person or agent, as the scenario describes them."""

    id: str
    location: Location
    settings: Settings
    habits: Habits | None
    answers_after: float | None
    reachable: bool
    shares_location: bool = True
    """If not, their Friday sees only when they are in a meeting."""
    timezone: str | None = None
    quiet_hours: Schedule | None = None
    cues: tuple[Cue, ...] = ()
    constraints: tuple[str, ...] = ()
    taste: Taste = field(default_factory=Taste)
    profile: Profile = field(default_factory=Profile)
    policy_choice: PolicyChoice = field(default_factory=PolicyChoice)
    recording: tuple[TimedInput, ...] = ()
    """What was done in their place on the page. Unlike the script, it is hidden from the oracle."""
    accuracy: float = 1
    """The chance that their answer about a step of a job is right."""

    @property
    def preferences(self) -> Preferences:
        return Preferences(
            settings=self.settings,
            constraints=self.constraints,
            taste=self.taste,
            policy_choice=self.policy_choice,
            timezone=self.timezone,
            quiet_hours=self.quiet_hours,
        )


@dataclass(frozen=True)
class Change:
    """A meeting is moved from outside, or with no `to`, cancelled."""

    at: datetime
    subject: str
    to: datetime | None


@dataclass(frozen=True)
class Switch:
    """A Friday goes down or comes back. If there is a `host`, it is a guest's Friday that joins or leaves."""

    at: datetime
    who: str
    on: bool
    host: str | None = None


@dataclass(frozen=True)
class Scenario:
    name: str
    timezone: str
    seed: int
    people: dict[str, Character]
    bookings: dict[str, Booking]
    keepers: dict[str, str]
    """For each plan, whose Friday is the first choice to keep it."""
    changes: tuple[Change, ...]
    digest: str
    """A hash of the file's content, whatever its layout and comments."""
    notes: tuple[str, ...] = ()
    calls: dict[str, Call] = field(default_factory=dict)
    opens: dict[str, datetime] = field(default_factory=dict)
    """When each auction opens."""
    lunches: dict[str, LunchPlan] = field(default_factory=dict)
    switches: tuple[Switch, ...] = ()
    topics: dict[str, tuple[str, ...]] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    """The group's settings, by which a run is scored."""
    policy: str = "mdp"
    content: dict[str, Any] = field(default_factory=dict, compare=False)
    """The file's data, so that it can be saved again with a recording."""
    since: datetime | None = None
    """When the run begins, if nothing is planned."""
    jobs: dict[str, JobPlan] = field(default_factory=dict)
    agents: dict[str, Character] = field(default_factory=dict)
    """The members of jobs who are not people."""

    @property
    def characters(self) -> dict[str, Character]:
        """Everyone who has a Friday: the people, and then the agents."""
        return self.people | self.agents

    @property
    def directory(self) -> Directory:
        return Directory(people={who: each.profile for who, each in self.people.items()}, topics=self.topics)

    @cached_property
    def matchers(self) -> list[str]:
        """The names of the matchers that this scenario needs."""
        needed = {
            CAPABILITY: any(call.skills for call in self.calls.values()),
            INTEREST: any(each.host for each in self.switches),
        }
        return [name_in(matcher) for matcher in needed if needed[matcher]]

    @property
    def proxies(self) -> list[str]:
        return [*self.people, *self.agents, *self.matchers]

    @property
    def size(self) -> str:
        counts = (
            (len(self.people), "person", "people"),
            (len(self.agents), "agent", "agents"),
            (len(self.bookings), "meeting", "meetings"),
            (len(self.calls), "auction", "auctions"),
            (len(self.lunches), "lunch", "lunches"),
            (len(self.jobs), "job", "jobs"),
        )
        return listed([f"{count:,} {one if count == 1 else more}" for count, one, more in counts if count])

    @cached_property
    def series(self) -> dict[str, Booking]:
        """Each meeting by its own id: for a recurring one, its first occurrence."""
        firsts: dict[str, Booking] = {}
        for subject, booking in self.bookings.items():
            firsts.setdefault(subject.rpartition("@")[0] or subject, booking)
        return firsts

    @cached_property
    def begins(self) -> datetime:
        """When the run begins: at `since`, or else an hour before anything happens."""
        return self.since or min(self._times) - timedelta(hours=1)

    @cached_property
    def _times(self) -> list[datetime]:
        return [
            *(booking.start for booking in self.bookings.values()),
            *(cue.at for character in self.people.values() for cue in character.cues),
            *(each.at for each in self.changes),
            *(each.at for each in self.switches),
            *(lunch_plan.start for lunch_plan in self.lunches.values()),
            *(job.start for job in self.jobs.values()),
            *self.opens.values(),
        ]
