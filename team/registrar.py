"""The registrar, which appoints keepers and decides between rival ones.

A keeper that has lost its connection looks the same as one that has crashed, so two Fridays can each believe that they
keep an activity. The registrar gives each epoch to one Friday, and accepts one outcome, from the newest epoch only. The
registrar announces that outcome itself, so all members hear it even if the keeper crashes just after reporting.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any, cast

from team.agent import CALENDAR, PRESENCE, REGISTRAR, WATCH, Envelope, Reaction, friday_of, name_in, stored_as
from team.auction import Call
from team.events import Outcome
from team.events.auctions import VacatedLine
from team.events.decisions import RefusedLine
from team.messages import AnyPlan, Appointment, Dismissal, Outage, Post, Revision, Settle, Update, Vacancy
from team.timing import MINUTE

GRACE = 5 * MINUTE
"""How long a keeper may be down before another takes over."""


@dataclass
class Registration:
    plan: AnyPlan
    first_choice: str
    keeper: str = ""
    epoch: int = 0
    holder: str | None = None
    """Who won a role through the activity. An activity that ends with no holder is removed from the register."""


@dataclass
class Register:
    entries: dict[str, Registration] = field(default_factory=dict)
    down: dict[str, datetime] = field(default_factory=dict)
    reported_by: Annotated[dict[str, list[str]], stored_as("witnesses")] = field(default_factory=dict)
    """For each Friday that is down, the agents that reported it. It counts as up once all of them report it back."""


class Registrar:
    def __init__(self) -> None:
        self.address = REGISTRAR
        self.state = Register()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        match envelope:
            case Envelope(sender, _, Post() as post) if sender == CALENDAR:
                self._post(now, post, out)
            case Envelope(sender, _, Outage() as outage) if sender in (WATCH, PRESENCE):
                self._note_outage(now, sender, outage)
            case Envelope(sender, _, Settle() as settle) if sender == friday_of(settle.activity.keeper):
                self._settle(settle, out)
            case Envelope(sender, _, Vacancy() as vacancy) if sender in (CALENDAR, friday_of(name_in(sender))):
                self._repair(now, sender, vacancy, out)
            case Envelope():
                out.ignore(envelope)
        if self.state.down:
            self._replace_dead_keepers(now, out)
        return out

    def _note_outage(self, now: datetime, sender: str, outage: Outage) -> None:
        reporters = [each for each in self.state.reported_by.pop(outage.who, []) if each != sender]
        if outage.down:
            reporters.append(sender)
        if reporters:
            self.state.reported_by[outage.who] = reporters
            self.state.down.setdefault(outage.who, now)
        else:
            self.state.down.pop(outage.who, None)

    def _replace_dead_keepers(self, now: datetime, out: Reaction) -> None:
        down = self.state.down
        for entry in self.state.entries.values():
            if entry.keeper in down and not entry.holder and self._available(entry):
                if now >= down[entry.keeper] + GRACE:
                    out.send(friday_of(entry.keeper), Dismissal(subject=entry.plan.subject))
                    self._appoint(entry, out, replaces=entry.keeper)
                else:
                    out.wake_by(down[entry.keeper] + GRACE)

    def _post(self, now: datetime, post: Post, out: Reaction) -> None:
        entries = self.state.entries
        plan = post.plan
        for spent in [id for id, entry in entries.items() if entry.holder and entry.plan.start < now]:
            del entries[spent]
        if entry := entries.get(plan.id):
            newer: Any = plan
            entry.plan = entry.plan.revised(newer)
            if not entry.holder:
                out.send(friday_of(entry.keeper), Revision(plan=entry.plan))
        elif plan.revision == 0:
            self._appoint(entries.setdefault(plan.id, Registration(plan, post.keeper)), out)
        elif not isinstance(plan, Call):  # An auction changes only with its meeting, so it is not logged too.
            out.log(
                RefusedLine(event="late_input", **plan.about(), why="the calendar changed it, but it was already over")
            )

    def _available(self, entry: Registration) -> str | None:
        return next((who for who in (entry.first_choice, *entry.plan.members) if who not in self.state.down), None)

    def _appoint(self, entry: Registration, out: Reaction, replaces: str | None = None) -> None:
        entry.keeper = self._available(entry) or entry.first_choice
        entry.epoch += 1
        down = tuple(who for who in entry.plan.members if who in self.state.down)
        out.send(friday_of(entry.keeper), Appointment(plan=entry.plan, epoch=entry.epoch, down=down, replaces=replaces))

    def _settle(self, settle: Settle, out: Reaction) -> None:
        activity = settle.activity
        entry = self.state.entries.get(activity.plan.id)
        if not entry or entry.holder or (entry.keeper, entry.epoch) != (activity.keeper, activity.epoch):
            return
        if activity.holder:
            entry.holder = activity.holder
        else:
            del self.state.entries[activity.plan.id]
        known = {"event": "outcome", **entry.plan.about(), "kind": entry.plan.kind}
        reported = {key: value for key, value in settle.outcome.items() if key not in (*known, "time")}
        out.log(cast(Outcome, known | reported))
        update = Update(activity=activity)
        for recipient in (*map(friday_of, entry.plan.members), *activity.observers):
            out.send(recipient, update)

    def _repair(self, now: datetime, sender: str, vacancy: Vacancy, out: Reaction) -> None:
        """A role that has been given up is auctioned again, among the others, if there is still time."""
        entry = self.state.entries.get(vacancy.id)
        if not entry or not entry.holder or not isinstance(entry.plan, Call):
            return
        call = entry.plan
        is_current = call.round == vacancy.round and not call.cancelled and now < call.start
        if is_current and sender in (friday_of(entry.holder), friday_of(call.leader), CALENDAR):
            out.log(VacatedLine(event="vacated", **call.about(), role=call.role, why=f"{entry.holder} has dropped out"))
            entry.plan = call.without(entry.holder)
            entry.holder = None
            self._appoint(entry, out)
