"""What a Friday learns about its person: how late they are, how often they stay away, and how soon they answer.

Evidence is counted as it arrives, but decisions use a snapshot of it, the *beliefs*. Each renewal of the snapshot means
solving the policies again, so it is renewed after each of the first meetings and then less and less often.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise
from math import ceil, exp, expm1, inf
from typing import Literal, NamedTuple, Self, get_args

from friday.decisions.meeting.answers import spans_of
from friday.decisions.meeting.plans import KINDS, plan_belief
from friday.decisions.meeting.sighting import Sighting
from friday.decisions.meeting.situation import PLACES, Place
from friday.evidence import NO_EVIDENCE, Evidence
from friday.messages import Channel, Located
from friday.settings import Settings
from friday.solvers.staged.mdp import Floats
from team.meeting import Meeting
from team.timing import MINUTE, minutes, whole

QuestionKind = Literal["desk", "phone", "volunteer", "leader"]
"""The kinds of question. Each has a setting, such as `desk_answer_minutes`."""

PRIOR_ANSWERS = 2
"""The weight of the prior: a configured answer time counts as this many observed answers."""
GAP_GROWTH = 1.6
"""Each gap between two renewals of the beliefs is this many times the last."""
LONGEST_GAP = 40
"""The most meetings between two renewals."""
FADE = 0.87
"""Once renewals are `LONGEST_GAP` apart, each multiplies the counts by this, so that a new habit can take over."""
TRAIL = 40
"""How many of the person's last moves are kept."""
LEAVING_TOWN = 90 * MINUTE
"""If the sensors have someone out of town sooner than this after they left the building, the sensors may be wrong."""
_IN_THE_BUILDING = "room", "office", "department"


class Wait(NamedTuple):
    """One question, from when it was put until it was answered or given up."""

    channel: str
    since: datetime
    until: datetime
    answered: bool


@dataclass(frozen=True)
class Beliefs:
    meetings: int = 0
    """How many meetings the beliefs are based on."""
    answers: tuple[tuple[QuestionKind, float, float], ...] = ()
    """For each kind of question: the number of answers, and the total minutes spent waiting."""
    evidence: Evidence = NO_EVIDENCE
    steps: tuple[tuple[int, str, str, float], ...] = ()
    """The first release's counts of moves between places. They are still stored, but `evidence` replaces them."""

    def applied_to(self, settings: Settings) -> Settings:
        """The settings, with each mean answer time updated from the observed answers.

        This is for the decisions that model answer times as exponential. An unanswered question adds to the minutes
        waited, but not to the number of answers.
        """
        means = {}
        for kind, answers, waited in self.answers:
            key = f"{kind}_answer_minutes"
            means[key] = round((PRIOR_ANSWERS * getattr(settings, key) + waited) / (PRIOR_ANSWERS + answers), 1) or 0.1
        return settings.model_copy(update=means) if means else settings


@dataclass
class Tallies:
    """The mutable counts from which `Evidence` is made."""

    plans: dict[Place, dict[str, float]] = field(default_factory=dict)
    late_arrivals: tuple[float, float] = (0.0, 0.0)
    answers: dict[str, dict[int, tuple[float, float]]] = field(default_factory=dict)
    teammates: tuple[float, float] = (0.0, 0.0)

    def count_plan(self, place: Place, posterior: Floats, weight: float = 1) -> None:
        """Count one meeting. If several kinds of plan fit what was seen, each gets its share of `posterior`."""
        counts = self.plans.setdefault(place, {})
        for kind, share in zip(KINDS, posterior.tolist(), strict=True):
            if share > 1e-3:
                counts[kind] = round(counts.get(kind, 0) + weight * share, 3)

    def count_late_arrival(self, was_seen_on_the_way: bool) -> None:
        seen, unseen = self.late_arrivals
        self.late_arrivals = (seen + 1, unseen) if was_seen_on_the_way else (seen, unseen + 1)

    def count_teammates(self, on_time: float, missing: float) -> None:
        self.teammates = self.teammates[0] + on_time, self.teammates[1] + missing

    def count_question(self, channel: str, age: float, answered: bool) -> None:
        counts = self.answers.setdefault(channel, {})
        spans = list(spans_of(age))
        for begins, spent in spans:
            answers, waited = counts.get(begins, (0.0, 0.0))
            if answered and begins == spans[-1][0] and begins + spent >= age:
                answers += 1
            counts[begins] = answers, round(waited + spent, 3)

    def count_totals(self, channel: str, answers: float, waited: float) -> None:
        """Spread totals over the spans of a question's age, assuming that answers came at a constant rate."""
        rate = (answers + 1) / (waited + 1)
        exposures = {age: exp(-rate * age) * -expm1(-rate * spent) for age, spent in spans_of(inf)}
        shares = {age: exposure / sum(exposures.values()) for age, exposure in exposures.items()}
        self.answers[channel] = {age: (round(answers * at, 3), round(waited * at, 3)) for age, at in shares.items()}

    def fade(self) -> None:
        for counts in self.plans.values():
            counts.update({kind: round(FADE * count, 3) for kind, count in counts.items()})
        for spans in self.answers.values():
            spans.update({age: (round(FADE * a, 3), round(FADE * w, 3)) for age, (a, w) in spans.items()})
        seen, unseen = self.late_arrivals
        self.late_arrivals = round(FADE * seen, 3), round(FADE * unseen, 3)
        on_time, missing = self.teammates
        self.teammates = round(FADE * on_time, 3), round(FADE * missing, 3)

    def as_evidence(self) -> Evidence:
        plans = ((place, kind, count) for place, counts in self.plans.items() for kind, count in counts.items())
        answers = ((channel, age, *seen) for channel, spans in self.answers.items() for age, seen in spans.items())
        return Evidence(tuple(sorted(plans)), self.late_arrivals, tuple(sorted(answers)), self.teammates)


@dataclass
class Experience:
    beliefs: Beliefs = Beliefs()
    meetings: int = 0
    renewals: int = 0
    answers: dict[QuestionKind, tuple[float, float]] = field(default_factory=dict)
    tallies: Tallies = field(default_factory=Tallies)
    trail: list[tuple[datetime, Located | None]] = field(default_factory=list)
    """The person's latest moves. None marks the time at which Friday went down."""
    sees_arrivals: bool = True
    """False once an arrival has been presumed and not seen. Plans are then no longer counted."""
    steps: dict[str, float] = field(default_factory=dict)
    """The first release's counts of moves. They are still stored, but `tallies` replaces them."""

    def __post_init__(self) -> None:
        """Migrate from the first release, which stored only each channel's totals, by turning those into tallies."""
        for channel in get_args(Channel):
            if channel in self.answers and channel not in self.tallies.answers:
                self.tallies.count_totals(channel, *self.answers[channel])
                self.beliefs = replace(self.beliefs, evidence=self.tallies.as_evidence())

    @classmethod
    def behind(cls, beliefs: Beliefs) -> Self:
        """Rebuild an `Experience` from its beliefs, for when only the beliefs have survived."""
        evidence = beliefs.evidence
        tallies = Tallies(late_arrivals=evidence.late_arrivals, teammates=evidence.teammates)
        for place in PLACES:
            tallies.plans[place] = {kind: count for seen_at, kind, count in evidence.plans if seen_at == place}
        for channel, age, answers, waited in evidence.answers:
            tallies.answers.setdefault(channel, {})[age] = answers, waited
        totals = {kind: (answers, waited) for kind, answers, waited in beliefs.answers}
        return cls(beliefs, beliefs.meetings, answers=totals, tallies=tallies)

    def see(self, now: datetime, located: Located | None) -> None:
        if located and located.presumed:
            self.sees_arrivals = False
        self.trail = [*self.trail[1 - TRAIL :], (now, located)]

    @property
    def last_moved(self) -> datetime | None:
        return self.trail[-1][0] if self.trail else None

    def doubts_the_trip(self, start: datetime) -> bool:
        """Whether the person was in the building so shortly before `start` that "out of town" is probably wrong."""
        moves = pairwise(self.trail)
        return any(
            at > start - LEAVING_TOWN and seen and seen.location in _IN_THE_BUILDING for (_, seen), (at, _) in moves
        )

    def note_wait(self, wait: Wait, kind: QuestionKind | None = None) -> None:
        """Count a question under `kind`, which defaults to the question's channel."""
        if kind is None:
            kind = "desk" if wait.channel == "desk" else "phone"
        until = wait.until
        if kind == "desk":  # Stop counting the wait when the person leaves their desk.
            left = (at for at, seen in self.trail if at > wait.since and not (seen and seen.location == "office"))
            until = min(next(left, until), until)
        answered = wait.answered and until == wait.until
        age = minutes(wait.since, until)

        answers, waited = self.answers.get(kind, (0.0, 0.0))
        self.answers[kind] = (answers + 1 if answered else answers), waited + age
        if kind in ("desk", "phone"):
            self.tallies.count_question(kind, age, answered)

    def note_teammates(self, user: str, meeting: Meeting, sighting: Sighting) -> None:
        """Count how many of the others were on time for a meeting that is over, if its keeper knows."""
        if meeting.on_time is not None:
            was_on_time = sighting.arrived is not None and whole(sighting.arrived) <= meeting.booking.start
            on_time = max(meeting.on_time - was_on_time, 0)
            expected = sum(who != user and who not in meeting.absent for who in meeting.booking.attendees)
            self.tallies.count_teammates(on_time, max(expected - on_time, 0))

    def note_meeting(self, now: datetime, meeting: Meeting, sighting: Sighting, declined: bool) -> None:
        """Count a meeting that is over."""
        if self.sees_arrivals:
            likelihood = sighting.likelihood(now, meeting, declined)
            if likelihood is None or sighting.place is None or self._was_down_during(meeting):
                return
            self.tallies.count_plan(
                sighting.place, plan_belief(self.beliefs.evidence).posterior(sighting.place, likelihood)
            )
            if (was_seen := sighting.was_seen_on_the_way(meeting)) is not None:
                self.tallies.count_late_arrival(was_seen)
        self.meetings += 1
        gap = min(ceil(GAP_GROWTH**self.renewals / 2), LONGEST_GAP)
        if self.meetings >= self.beliefs.meetings + gap:
            self._renew(fade=gap == LONGEST_GAP)

    def _was_down_during(self, meeting: Meeting) -> bool:
        """Whether Friday came back from an outage after the meeting's booked start, so it may have missed moves."""
        came_back = (at for (_, seen), (at, _) in zip(self.trail, self.trail[1:], strict=False) if seen is None)
        return any(at > meeting.booking.start for at in came_back)

    def _renew(self, fade: bool) -> None:
        answers = tuple((kind, *seen) for kind, seen in sorted(self.answers.items()))
        self.beliefs = Beliefs(self.meetings, answers, self.tallies.as_evidence(), self.beliefs.steps)
        if fade:
            self.tallies.fade()
            self.answers = {key: (FADE * answers, FADE * waited) for key, (answers, waited) in self.answers.items()}
        else:
            self.renewals += 1
