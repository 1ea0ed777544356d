"""Policies that are solved to be looked at: as a map, and before and after a change of constraints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from elves.web.ledger import Ledger, Profile, Subject
from friday.constraints import DECISION, in_force
from friday.decisions.catalogue import VOCABULARIES
from friday.decisions.closing import NEWS, ClosingModel
from friday.decisions.ordering import LEAD as LUNCH_LEAD
from friday.decisions.ordering import OrderingModel
from friday.decisions.small import NO, SmallModel, Spot
from friday.decisions.volunteering import PRIOR, VolunteeringModel
from friday.delay.model import Grid
from friday.delay.policy import situation_of
from friday.delay.reasons import PLACES
from friday.delay.situation import LEAD, Place, State
from friday.delay.situation import PLACES as ALL_PLACES
from friday.plan import Plan, plan_for
from friday.settings import Settings
from friday.strategy import notation
from friday.wording import clash, intention, span
from team.beats import minutes
from team.meeting import Booking

SHOWN: tuple[Place, ...] = ("office", "department", "away", "out_of_town", "unknown")
_DAY = 1440


class Trial:
    """One person and one of their meetings, or else a typical one. It copies what it needs, to be used in a thread."""

    def __init__(self, ledger: Ledger, who: str, subject: Subject | None) -> None:
        self.who, self.profile = who, Profile(**vars(ledger.profiles[who]))
        noon, four = datetime(2000, 1, 1, 12, tzinfo=UTC), (who, "1", "2", "3")
        self.booking = Booking(id="", title="A meeting of four", start=noon, timezone="UTC", minutes=60, attendees=four)
        self.essential, self.slack = True, None
        if subject and subject.kind == "meeting":
            line = subject.opening
            facts = {key: line[key] for key in line.keys() & Booking.model_fields.keys()}
            self.booking = Booking(id="", timezone=ledger.heading["timezone"], **facts | {"essential": ()})
            self.essential = who in line["needed" if "needed" in line else "essential"]
            others = (each for each in ledger.current.values() if each.kind == "meeting" and who in each.members)
            gaps = (
                minutes(self.booking.start, datetime.fromisoformat(each.start))
                for each in others
                if each is not subject
            )
            self.slack = min((gap - self.booking.minutes for gap in gaps if gap > 0), default=None)

    def map(self, weights: dict[str, float], asked: bool) -> dict[str, Any]:
        """What Friday does at each minute and place, before it has made any delay. Raises ValueError."""
        settings = Settings(**self._settings.model_dump() | weights)
        plan = self._meeting(self.profile.constraints, settings, self.essential)
        marks = [each for each in plan.model.marks if each <= self.booking.patience]
        rows = []
        for place in SHOWN:
            state = State(-LEAD, place)
            strategy, state = notation(list(plan.ahead(state))), plan.after(state, "ask") if asked else state
            actions = [plan.best(replace(state, minute=minute)) for minute in marks[:-1]]
            rows.append({"place": place, "actions": actions, "strategy": strategy})
        about = {"title": self.booking.title, "essential": self.essential, "learned": self.profile.beliefs.meetings}
        return about | {"minutes": marks, "rows": rows, "settings": settings.model_dump()}

    def preview(self, constraints: Sequence[str]) -> dict[str, Any]:
        """What Friday would do differently, if its person stayed put and silent, and what it could not keep."""
        changes, conflicts = [], []
        cases = zip(self._cases(self.profile.constraints), self._cases(constraints), strict=True)
        for (case, before, start), (_, after, _) in cases:
            if (was := _course(before, start)) != (now := _course(after, start)):
                changes.append({"case": case, "before": was, "after": now})
            conflicts += [clash(after.conflict(start, loser)) for loser in after.at_risk(start)]
        return {"changes": changes, "conflicts": list(dict.fromkeys(conflicts))}

    @property
    def _settings(self) -> Settings:
        return self.profile.beliefs.applied_to(self.profile.settings)

    def _meeting(self, constraints: Sequence[str], settings: Settings, essential: bool) -> Plan[State]:
        facts: dict[str, Any] = {"slack": self.slack, "constraints": constraints, "steps": self.profile.beliefs.steps}
        return plan_for(Grid(situation_of(self.who, self.booking, settings, essential=essential, **facts)))

    def _cases(self, constraints: Sequence[str]) -> Iterator[tuple[str, Plan[Any], Any]]:
        def small(model: SmallModel) -> Plan[Spot]:
            fixed = {"decision": DECISION.words.index(model.decision)}
            return plan_for(model.under(in_force(constraints, model.vocabulary, fixed)))

        settings = self._settings
        for essential in (self.essential, not self.essential):
            plan, role = self._meeting(constraints, settings, essential), "Needed" if essential else "Optional"
            for place in SHOWN:
                yield f"{role}, {PLACES[place]}", plan, State(-LEAD, place)
        bidding = VolunteeringModel(settings=settings, minutes=2 * _DAY, chance=PRIOR)
        yield "Two days to bid for a talk", small(bidding), Spot(-bidding.minutes, NO, 0)
        closing = ClosingModel(settings=settings, minutes=3 * _DAY, bidders=5, preparation=_DAY, has_leader=True)
        yield "Leading an auction with one good bid", small(closing), Spot(-closing.minutes, NO, NEWS.index((4, 2, 0)))
        lunch = small(OrderingModel(settings=settings, minutes=LUNCH_LEAD, dishes=(("a four-star dish at 12", 4, 12),)))
        for place in ("office", "away"):
            yield f"Lunch, {PLACES[place]}", lunch, Spot(-LUNCH_LEAD, NO, ALL_PLACES.index(place))


def features() -> dict[str, dict[str, Any]]:
    """For each decision, what its constraints can speak of."""
    return {
        decision: {name: {"kind": each.kind, "words": each.words} for name, each in vocabulary.items()}
        for decision, vocabulary in VOCABULARIES.items()
    }


def _course(plan: Plan[Any], start: Any) -> str:
    def when(minute: float) -> str:
        return f"{span(abs(minute))} {'before' if minute < 0 else 'after'}" if minute else "at the time"

    return ", then ".join(f"{intention(each.action)} ({when(each.minute)})" for each in plan.ahead(start)) or "nothing"
