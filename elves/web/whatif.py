"""Policies that are solved only for display: as a map, and before and after a change of constraints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from elves.web.read_model import ReadModel, Subject
from friday.actions import ASK, WAIT, Action
from friday.decisions.closing import NEWS, ClosingModel
from friday.decisions.conflicts import conflict
from friday.decisions.executor import rounded
from friday.decisions.meeting.axes import Schedule
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.plans import LATEST
from friday.decisions.meeting.policy import knock_on_for, situation_of
from friday.decisions.meeting.reasons import PLACES, gist
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.situation import LEAD, Place, State
from friday.decisions.meeting.situation import PLACES as ALL_PLACES
from friday.decisions.notation import notation
from friday.decisions.ordering import LEAD as LUNCH_LEAD
from friday.decisions.ordering import OrderingModel
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.decisions.registry import VOCABULARIES
from friday.decisions.small import NO, SmallModel, SmallState
from friday.decisions.volunteering import PRIOR, VolunteeringModel
from friday.decisions.wording import clash, intention, span
from friday.policies.mdp import Mdp
from friday.policies.registry import policies
from friday.settings import Settings
from team.meeting import Booking, Meeting

SHOWN: tuple[Place, ...] = ("office", "department", "away", "out_of_town", "unknown")
ARRIVAL_SPANS = {"on time": 0, "up to 5 min late": 5, "6 to 15 min late": 15, "16 to 30 min late": 30, "later": LATEST}
"""The last minute of each, from the start as booked."""
_DAY = 1440
TIE = 0.001
"""On the map, two options tie if their utilities are within this share of what the meeting is worth."""


class WhatIf:
    """The policies of one person for one of their meetings, or else for a typical meeting.

    It copies what it needs from the read model, so that it can be used in another thread.
    """

    def __init__(self, read_model: ReadModel, who: str, subject: Subject | None) -> None:
        self.who = who
        self.person = replace(read_model.people[who])
        self.timezone = None
        run_under = policies().get(read_model.heading.get("policy", ""), Mdp)
        self.model_type = run_under.planning.meeting_model
        self.model_about = None if self.model_type is Mdp.planning.meeting_model else run_under.about
        """What the model is, unless it is Friday's own."""
        noon = datetime(2000, 1, 1, 12, tzinfo=UTC)
        four = (who, "1", "2", "3")
        self.booking = Booking(id="", title="A meeting of four", start=noon, timezone="UTC", minutes=60, attendees=four)
        self.essential = True
        self.knock_on = None
        if subject and subject.kind == "meeting":
            meeting = _meeting_of(subject, read_model)
            self.booking = meeting.booking.model_copy(update={"essential": ()})
            self.essential = meeting.needs(who)
            self.timezone = read_model.zone_of(who).key
            theirs = (each for each in read_model.current.values() if each.kind == "meeting" and who in each.members)
            self.knock_on = knock_on_for(who, meeting, (_meeting_of(each, read_model) for each in theirs))

    def map(self, weights: dict[str, float], asked: bool, schedule: int = 0) -> dict[str, Any]:
        """What Friday does, and why, at each minute and place, in one of the meeting's states. Raises ValueError."""
        settings = Settings(**self.person.settings.model_dump() | weights)
        policy = self._meeting_policy(self.person.constraints, settings, self.essential)
        assert isinstance(policy.model, MeetingModel)
        schedules = policy.model.schedules
        shown = schedules[schedule] if schedule < len(schedules) else schedules[0]
        last = policy.model.stage_minutes[-1] if shown.released else shown.start + self.booking.patience
        minutes = [each for each in policy.model.stage_minutes if each <= last]
        about = {"title": self.booking.title, "essential": self.essential, "learned": self.person.beliefs.meetings}
        return about | {
            "minutes": minutes,
            "rows": [self._row(policy, place, shown, asked, minutes[:-1]) for place in SHOWN],
            "settings": settings.model_dump(),
            "schedules": [each._asdict() for each in schedules],
            "schedule": schedules.index(shown),
            "habit": gist(self.person.beliefs.evidence),
            "model": self.model_about,
        }

    def _row(
        self, policy: DecisionPolicy[State], place: Place, schedule: Schedule, asked: bool, minutes: Sequence[int]
    ) -> dict[str, Any]:
        state = State(-LEAD, place, delays=schedule.delays, delayed_by=schedule.start, released=schedule.released)
        strategy = notation(list(policy.ahead(state)))
        if asked:
            state = policy.after(state, ASK)
        states = [replace(state, minute=minute) for minute in minutes]
        assert isinstance(policy.model, MeetingModel)
        tie = TIE * Rewards(policy.model.situation).worth
        return {
            "place": place,
            "strategy": strategy,
            "actions": [str(action) if action else None for action in _without_flicker(policy, states, tie)],
            "options": [rounded(policy.options(each)) if policy.best(each) else {} for each in states],
            "arrival": [_arrival(policy.model, place, minute) for minute in minutes],
        }

    def preview(self, constraints: Sequence[str]) -> dict[str, Any]:
        """What Friday would do differently, if its person stayed put and silent, and which constraints conflict."""
        changes = []
        conflicts = []
        cases = zip(self._cases(self.person.constraints), self._cases(constraints), strict=True)
        for (case, before, start), (_, after, _) in cases:
            was = _plan_text(before, start)
            now = _plan_text(after, start)
            if was != now:
                changes.append({"case": case, "before": was, "after": now})
            conflicts += [clash(conflict(after.model, start, loser)) for loser in after.at_risk(start)]
        return {"changes": changes, "conflicts": list(dict.fromkeys(conflicts))}

    def _meeting_policy(self, constraints: Sequence[str], settings: Settings, essential: bool) -> DecisionPolicy[State]:
        situation = situation_of(
            self.who,
            self.booking,
            settings,
            essential=essential,
            knock_on=self.knock_on,
            constraints=constraints,
            evidence=self.person.beliefs.evidence,
            timezone=self.timezone,
        )
        return policy_for(self.model_type.of(situation))

    def _cases(self, constraints: Sequence[str]) -> Iterator[tuple[str, DecisionPolicy[Any], Any]]:
        def small(model: SmallModel) -> DecisionPolicy[SmallState]:
            return policy_for(model.constrained_by(constraints))

        for essential in (self.essential, not self.essential):
            policy = self._meeting_policy(constraints, self.person.settings, essential)
            role = "Needed" if essential else "Optional"
            for place in SHOWN:
                yield f"{role}, {PLACES[place]}", policy, State(-LEAD, place)
        settings = self.person.beliefs.applied_to(self.person.settings)
        bidding = VolunteeringModel(settings=settings, minutes=2 * _DAY, chance=PRIOR)
        yield "Two days to bid for a talk", small(bidding), SmallState(-bidding.minutes, NO, 0)
        closing = ClosingModel(settings=settings, minutes=3 * _DAY, bidders=5, preparation=_DAY, has_leader=True)
        yield (
            "Leading an auction with one good bid",
            small(closing),
            SmallState(-closing.minutes, NO, NEWS.index((4, 2, 0))),
        )
        lunch = small(OrderingModel(settings=settings, minutes=LUNCH_LEAD, dishes=(("a four-star dish at 12", 4, 12),)))
        for place in ("office", "away"):
            yield f"Lunch, {PLACES[place]}", lunch, SmallState(-LUNCH_LEAD, NO, ALL_PLACES.index(place))


def features() -> dict[str, dict[str, Any]]:
    """For each decision, the features that its constraints can name."""
    return {
        decision: {name: {"kind": each.kind, "words": each.words} for name, each in vocabulary.items()}
        for decision, vocabulary in VOCABULARIES.items()
    }


def _without_flicker(policy: DecisionPolicy[State], states: Sequence[State], tie: float) -> Iterator[Action | None]:
    """The best action in each state. But once that is to ask, it stays so for as long as waiting only ties with it."""
    shown = None
    for state in states:
        best = policy.best(state)
        options = policy.options(state)
        is_a_tie = best == WAIT and ASK in options and options[WAIT] - options[ASK] <= tie
        shown = ASK if shown == ASK and is_a_tie else best
        yield shown


def _arrival(model: MeetingModel, place: Place, minute: float) -> dict[str, float]:
    """The chance of each span of arrival, for someone who is still at this place at this minute."""
    by_then = [0, *(model.comes_by(place, minute, last) for last in ARRIVAL_SPANS.values()), 1]
    chances = (round(later - earlier, 3) for earlier, later in pairwise(by_then))
    return dict(zip((*ARRIVAL_SPANS, "forgot, or stays away"), chances, strict=True))


def _meeting_of(subject: Subject, read_model: ReadModel) -> Meeting:
    """A meeting as the log announced it, in which everyone who is needed counts as essential."""
    line = subject.opening
    assert line["event"] == "scheduled"
    facts: dict[str, Any] = {key: value for key, value in line.items() if key in Booking.model_fields}
    facts["essential"] = line.get("needed", line["essential"])
    booking = Booking(id="", timezone=read_model.heading["timezone"], **facts)
    return Meeting(booking=booking, keeper="", epoch=0, start=booking.start)


def _plan_text(policy: DecisionPolicy[Any], start: Any) -> str:
    def when(minute: float) -> str:
        if not minute:
            return "at the time"
        return f"{span(abs(minute))} {'before' if minute < 0 else 'after'}"

    steps = [f"{intention(each.action)} ({when(each.minute)})" for each in policy.ahead(start)]
    return ", then ".join(steps) or "nothing"
