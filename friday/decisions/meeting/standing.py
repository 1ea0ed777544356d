"""One person's status in a meeting: what Friday has told the team about them, and when it expects them."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from friday.actions import ATTENDING, CANCEL, NOT_ATTENDING, START_WITHOUT, Action
from friday.decisions.context import DecisionContext
from friday.decisions.discovery import name_of
from friday.decisions.meeting import guard_rails
from friday.decisions.meeting.sighting import Sighting
from friday.decisions.staged import StagedDecision
from team.activity import listed
from team.agent import Reaction
from team.auction import Call
from team.authority import FAIR_CHANCE, Grounds
from team.events.decisions import Details, Effect
from team.events.meetings import AbsenceLine, CarriedOverLine
from team.meeting import SHORTEST_DELAY, KnockOn, Meeting, Stance
from team.messages import Proposal
from team.quiet_hours import QuietHours
from team.timing import MINUTE, whole
from team.vocabulary import By


def is_in_quiet_hours(meeting: Meeting, quiet: QuietHours) -> bool:
    """Someone who has a meeting in their quiet hours is up for it."""
    return bool(quiet.overlap(meeting.start, meeting.end(meeting.start)))


@dataclass(kw_only=True)
class Standing(StagedDecision):
    """The stored fields of `Attendance`, and the methods that exchange messages with the meeting's keeper."""

    activity: Meeting

    delays_at_origin: int = 0
    told: Stance = "expected"
    proposed: datetime | None = None
    """A new start that the keeper has not yet answered."""
    released: bool = False
    """Whether Friday has told the team to start without its person."""
    declined: bool = False
    expected_by: datetime | None = None
    """If the person has said when they will come: the time at which Friday stops relying on that."""
    is_awaited: bool = False
    """Whether a teammate has said that they are waiting, and the person has not answered yet."""
    sighting: Sighting = field(default_factory=Sighting)

    # The first release stored these two fields. `sighting` and the belief have replaced them.
    spoke_up_at: datetime | None = None
    doubts: bool = False

    @classmethod
    def of(cls, user: str, meeting: Meeting) -> Self:
        return cls(
            decision=name_of(cls),
            user=user,
            activity=meeting,
            origin=meeting.start,
            delays_at_origin=len(meeting.delays),
        )

    def is_for(self, call: Call) -> bool:
        """Whether `call` auctions a role in this meeting."""
        return call.meeting in (self.subject, self.activity.booking.occurrence)

    def carry_over(self, out: Reaction) -> None:
        """Restore what the team was told about the person under an earlier booking, without sending it again."""
        meeting = self.activity
        said = meeting.said.get(self.user)
        self.released = self.user in meeting.not_awaited
        if said:
            self.told = said.stance
        if said and said.by == "user":
            self.declined = said.stance == "absent"
            self.control = "person"
        elif self.told == "absent":
            self.control = "nobody"
        if said and said.arrival:
            self.sighting.named = said.arrival
            self.expect(said.arrival, lifted=())

        if any(each.who == self.user for each in meeting.delays):
            out.log(
                CarriedOverLine(
                    event="carried_over", **self.about(), action="delay", start=meeting.booking.iso(meeting.start)
                )
            )
        elif self.told == "absent" or self.released:
            out.log(
                CarriedOverLine(
                    event="carried_over", **self.about(), action="start_without" if self.released else "not_attending"
                )
            )

    def grounds(self, now: datetime) -> Grounds:
        """What Friday would have to go on, if it guessed now."""
        return "silence" if self.asked_at and whole(now) >= whole(self.asked_at) + FAIR_CHANCE else "none"

    @property
    def is_fixed(self) -> bool:
        """Whether Friday may not make even the shortest delay on a guess, however long it waits for an answer."""
        meeting = self.activity
        latest_start = meeting.latest_start(self.user, "none" if self.asked == "undelivered" else "silence")
        return latest_start is not None and latest_start < meeting.start + SHORTEST_DELAY

    def start_after(self, change: Action) -> datetime | None:
        """The start that a delay leads to. A cancellation leads to none."""
        return self.activity.start + change.minutes * MINUTE if change.is_delay else None

    def perform(
        self,
        now: datetime,
        context: DecisionContext,
        action: Action,
        details: Details,
        until: datetime | None,
        next_action: Action | None,
        out: Reaction,
    ) -> Details:
        if action.is_delay or action == CANCEL:
            return {**self.propose(action, "word" if "named" in details else self.grounds(now), out), **details}
        return super().perform(now, context, action, details, until, next_action, out)

    def carry_out(self, action: Action, context: DecisionContext, out: Reaction) -> Effect:
        if action == START_WITHOUT:
            self.release(out)
        elif action == NOT_ATTENDING:
            self.announce("absent", "agent", out)
        elif action == ATTENDING and self.told != "present":
            self.announce("attending", "agent", out)
        return {}

    def propose(self, change: Action, grounds: Grounds, out: Reaction) -> Effect:
        """Send a delay or a cancellation to the keeper. Returns the fields that describe it in the log."""
        by: By = "user" if grounds == "order" else "agent"
        start = self.start_after(change)
        if start is None:
            self.send("cancel", "cancel", by, out, grounds=grounds)
            return {}
        self.proposed = start
        self.said.pop("undo", None)
        slot = f"delay by {by}"
        earlier = self.said.get(slot)
        is_covered = earlier and earlier.start and earlier.start > start  # A new keeper needs the longer delay.
        if not is_covered or self.activity.request_of(self.user):
            self.send(slot, "delay", by, out, start=start, grounds=grounds)
        length = float(change.minutes)
        return {"minutes": int(length) if length.is_integer() else length, "start": self.activity.plan.iso(start)}

    def take_delays_back(self, out: Reaction) -> None:
        self._forget_changes()
        if not self.activity.began:
            self.send("undo", "undo", "user", out)

    def _forget_changes(self) -> None:
        """So that no new keeper is sent a delay or a cancellation that has been undone, or put to the organizer."""
        undoable = ("delay", "cancel") if self.activity.booking.organizer else ("delay",)
        self.said = {slot: each for slot, each in self.said.items() if each.action not in undoable}
        self.proposed = None

    def announce(self, stance: Stance, by: By, out: Reaction, **more: Any) -> None:
        """Tell the keeper the person's stance. This takes back any earlier request to start without them."""
        self.told = stance
        self.released = False
        self.said.pop("start_without", None)
        self.send("stance", stance, by, out, **more)

    def report(self, knock_on: KnockOn | None, out: Reaction) -> None:
        """Tell the keeper how a delay would affect the person's later meetings, which other Fridays cannot see."""
        meeting = self.activity
        if knock_on is None or meeting.closed or self.declined or "knock_on" in self.said:
            return
        if knock_on.joined(meeting.knock_on) != meeting.knock_on:
            self.send("knock_on", "knock_on", "agent", out, knock_on=knock_on)

    def release(self, out: Reaction) -> None:
        self.released = True
        self.send("start_without", "start_without", "agent", out)

    def expect(self, arrival: datetime, lifted: tuple[str, ...]) -> None:
        """Rely on the person to come at `arrival`, and reopen the decision if they do not."""
        meeting = self.activity
        self.control = "friday"
        trusted_until = arrival + guard_rails.trust(lifted)
        self.expected_by = max(trusted_until if meeting.needs(self.user) else arrival, meeting.start)

    def overtaken(self) -> None:
        """Stop relying on the person's reply: an earlier meeting now runs into this one, which they did not foresee."""
        if self.control == "person" and not self.declined:
            self.control = "friday"
        self.expected_by = None

    def on_update(self, now: datetime, before: Meeting, out: Reaction) -> None:
        meeting = self.activity
        if meeting.over:
            self.withdraw(now, "the meeting is over" if meeting.began else "the meeting was cancelled", out)
        elif meeting.booking.revision != before.booking.revision:
            self.withdraw(now, "the meeting was changed", out)
            vars(self).update(vars(self.of(self.user, meeting)))
        elif meeting.called_off:
            self.withdraw(now, "the meeting was cancelled", out)
        elif meeting.start != before.start:
            if meeting.start != self.proposed or self.expected_by:
                self.reset_origin()
            if self.told == "attending":
                self.told = "expected"
        if self._is_with_the_organizer(before):
            self._forget_changes()
        is_requested = any(each.start == self.proposed for each in meeting.open_requests)
        if self.proposed and (meeting.start >= self.proposed or meeting.began or is_requested):
            self.proposed = None
        # If Friday announced its own person as absent, leave the question open, so that they can correct that.
        if meeting.lacks and self.told != "absent":
            self.withdraw(now, f"the meeting cannot go ahead without {listed(meeting.lacks)}", out)
        if meeting.over and self.steps:
            out.log(AbsenceLine(event="absence", **self.about(), strategy=self.strategy()))

    def _is_with_the_organizer(self, before: Meeting) -> bool:
        """Whether the organizer has just overruled a change, or has settled a request that was made for the person."""
        meeting = self.activity
        request = meeting.request_of(self.user)
        is_settled = request is not None and not request.is_open and request != before.request_of(self.user)
        return is_settled or (meeting.is_overruled and (not before.is_overruled or before.called_off is not None))

    def keeper_lacks(self, proposal: Proposal) -> bool:
        meeting = self.activity
        request = meeting.request_of(self.user)
        if proposal.action == "undo":
            has_more = meeting.is_called_off_by(self.user) or request in meeting.open_requests
            return has_more or meeting.without_delays_by(self.user)[1] != meeting.delays
        if proposal.action in ("delay", "cancel") and request and request.start == proposal.start:
            return False
        if proposal.action == "cancel":
            return meeting.status != "cancelled"
        if proposal.start:
            return proposal.start > meeting.start
        return not meeting.over

    def refused(self, proposal: Proposal) -> None:
        if proposal.knock_on or proposal.holding:
            return  # Keep the proposal in `said`. Otherwise it would be sent and refused forever.
        super().refused(proposal)
        if proposal.start == self.proposed:
            self.proposed = None

    def reset_origin(self) -> None:
        self.origin = self.activity.start
        self.delays_at_origin = len(self.activity.delays)
