"""The group's calendar. It posts each plan with the registrar, and each change that comes from outside."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from elves.formats.scenario.model import Scenario
from friday.messages import Power
from team.activity import Plan
from team.agent import CALENDAR, REGISTRAR, WATCH, Address, Envelope, Message, Reaction, friday_of
from team.meeting import Booking
from team.messages import Outage, Post
from team.timing import NOTICE

Timetable = list[tuple[datetime, Address, Message]]


@dataclass
class Progress:
    """How far an agent has got through its timetable."""

    sent: int = 0


class Announcer:
    """Sends each message of a timetable at its time."""

    def __init__(self, address: Address, timetable: Timetable) -> None:
        self.address = address
        self.state = Progress()
        self.timetable = sorted(timetable, key=lambda entry: entry[0])

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        if envelope:
            out.ignore(envelope)
        while self.state.sent < len(self.timetable):
            at, recipient, message = self.timetable[self.state.sent]
            if at > now:
                out.wake = at
                break
            out.send(recipient, message)
            self.state.sent += 1
        return out


def calendar(scenario: Scenario) -> Announcer:
    latest: dict[str, Any] = {**scenario.bookings, **scenario.calls, **scenario.lunches, **scenario.jobs}
    posted = {id: scenario.opens.get(id) or plan.start - NOTICE[plan.kind] for id, plan in latest.items()}
    mentions = [(cue.at, cue.does.subject) for person in scenario.people.values() for cue in person.cues]
    for at, id in mentions + [(change.at, change.subject) for change in scenario.changes]:
        if id and id not in scenario.opens:
            posted[id] = min(posted[id], at - timedelta(hours=1))

    first = dict(latest)
    revisions: list[tuple[datetime, Any]] = []
    for change in scenario.changes:
        auctions = [id for id, call in scenario.calls.items() if call.meeting == change.subject]
        for id in (change.subject, *auctions):
            facts = _changed(latest[id], change.to)
            if change.at > posted[id]:
                latest[id] = latest[id].model_copy(update={**facts, "revision": latest[id].revision + 1})
                revisions.append((change.at, latest[id]))
            else:  # The plan is not yet posted, so it is posted with the change already made.
                latest[id] = latest[id].model_copy(update=facts)
                first[id] = latest[id]
    posts = [(max(posted[id], scenario.begins), plan) for id, plan in first.items()] + revisions
    timetable: Timetable = [(scenario.begins, friday_of(name), scenario.directory) for name in scenario.matchers]
    timetable += [(at, REGISTRAR, Post(plan=plan, keeper=scenario.keepers[plan.id])) for at, plan in posts]
    return Announcer(CALENDAR, timetable)


def _changed(plan: Plan, start: datetime | None) -> dict[str, Any]:
    """The fields to change when a plan is moved to `start` or, with None, cancelled. Its limits move too."""
    if start is None:
        return {"cancelled": True}
    if isinstance(plan, Booking) and plan.latest_start:
        latest_start = start + (plan.latest_start - plan.start)
        return {"start": start, "latest_start": latest_start, "free_until": plan.free_until and latest_start}
    return {"start": start}


def watch(scenario: Scenario) -> Announcer:
    """Switches Fridays off and on, and tells the registrar. A guest's Friday is off until the visit begins."""
    timetable: Timetable = []
    guests = [each.who for each in scenario.switches if each.host and each.on]
    switches = [(scenario.begins, who, Power(on=False, quiet=True)) for who in guests]
    switches += [(each.at, each.who, Power(on=each.on, host=each.host)) for each in scenario.switches]
    for at, who, power in switches:
        timetable += [(at, friday_of(who), power), (at, REGISTRAR, Outage(who=who, down=not power.on))]
    return Announcer(WATCH, timetable)
