"""Will my person be at the meeting on time? The model is in `model.py`."""

from dataclasses import dataclass, replace
from datetime import datetime
from math import ceil, isfinite
from typing import Literal, Self

from friday.decisions.base import DecisionContext, OpenDecision
from friday.decisions.discovery import register
from friday.decisions.executor import rounded
from friday.decisions.meeting.constraints import facts_of, meeting_vocabulary, ways_to_act
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.policy import foreseen_conflicts, situation_of
from friday.decisions.meeting.reasons import explain, news
from friday.decisions.meeting.rewards import WORTH
from friday.decisions.meeting.situation import LEAD, Situation, State
from friday.decisions.notation import TimedAction
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.decisions.wording import but_for
from friday.messages import Notice, UserReply
from friday.solvers.constraints import Vocabulary, parse
from team.activity import By, listed
from team.agent import Line, Reaction, person
from team.meeting import Meeting, Stance
from team.messages import Proposal
from team.timing import MINUTE, minutes, whole

BENEFIT_OF_THE_DOUBT = 3 * MINUTE
"""How long after the time that a person named Friday takes the decision back."""
SETTING_OUT = 6 * MINUTE
SILENCE = 3
"""After this many mean times to answer, 19 in 20 who are at their desk would have."""


@register
@dataclass(kw_only=True)
class Attendance(OpenDecision):
    """The decision about one meeting. Its origin is the start as last set by anyone but this Friday."""

    replies = ("attending", "not_attending", "delay", "cancel", "arriving")
    raised_by = Meeting
    opens_before = LEAD * MINUTE
    sort_order = 1

    decision: Literal["meeting"] = "meeting"
    activity: Meeting

    delays_at_origin: int = 0
    told: Stance = "expected"
    proposed: datetime | None = None
    """A new start that the keeper has not yet answered."""
    released: bool = False
    """Whether Friday has told the team to start without its person."""
    declined: bool = False
    expected_by: datetime | None = None
    """After the person has said when they will come, the time at which Friday stops relying on it."""
    spoke_up_at: datetime | None = None
    """When the person first spoke unasked, or may have been reminded. Their moves after that are not learned from."""
    doubts: bool = False
    """Whether Friday has ceased to believe the sensors about where the person is, until they next report."""

    @classmethod
    def vocabulary(cls) -> Vocabulary:
        return meeting_vocabulary()

    @classmethod
    def of(cls, user: str, meeting: Meeting) -> Self:
        return cls(user=user, activity=meeting, origin=meeting.start, delays_at_origin=len(meeting.delays))

    @property
    def is_open(self) -> bool:
        return super().is_open and not self.activity.lacks and not self.proposed

    @property
    def stake(self) -> float:
        booking = self.activity.booking
        return WORTH[booking.importance] * (len(booking.attendees) if self.activity.needs(self.user) else 1)

    @property
    def due(self) -> datetime:
        """The start for which people set out. A delay that comes after they have does not move it."""
        due = self.activity.booking.start
        for delay in self.activity.delays:
            if delay.at < due - SETTING_OUT:
                due = max(due, delay.start)
        return due

    def doubt(self, now: datetime, context: DecisionContext, lingers_from: datetime | None) -> datetime | None:
        """Set `doubts` if the person has stayed in the corridor, or been silent at their desk, for too long.

        Returns when that will happen, if it has not yet.
        """
        at = lingers_from if context.place == "department" else None
        if context.place == "office" and self.asked == "desk" and self.asked_at:
            at = whole(self.asked_at) + ceil(SILENCE * context.settings.desk_answer_minutes) * MINUTE
        if not at or any("location" in parse(text).features for text in context.constraints):
            return None
        if at <= now:
            self.doubts = True
        return None if self.doubts else at

    def locate(self, now: datetime, context: DecisionContext) -> tuple[DecisionPolicy[State], State]:
        model = DelayModel(self._situation(self.origin, context))
        policy = policy_for(model, once=context.policy_choice.acts_once)
        assert isinstance(policy.model, DelayModel)
        state = self.state(now, context)
        if (state.delays, state.delayed_by) not in policy.model.schedules:  # Its delay was merged with another's.
            self._reset_origin()
            return self.locate(now, context)
        return policy, state

    def state(self, now: datetime, context: DecisionContext) -> State:
        return State(
            minute=minutes(self.origin, now),
            place=context.place,
            delays=len(self.activity.delays) - self.delays_at_origin,
            delayed_by=int(minutes(self.origin, self.activity.start)),
            said_attending=self.told == "attending",
            asked=self.asked,
            met=frozenset(self.met),
        )

    def logged_state(self, state: State) -> Line:
        to_go = round(state.delayed_by - state.minute, 1)
        delays = len(self.activity.delays)
        return {"location": state.place, "minutes_to_start": to_go, "delays": delays, "asked": state.asked}

    def explain(
        self,
        action: str,
        policy: DecisionPolicy[State],
        state: State,
        silent_for: float | None,
        then: TimedAction | None,
    ) -> tuple[str, str]:
        assert isinstance(policy.model, DelayModel)
        return explain(self.user, action, policy.model.situation, state, silent_for, then)

    def question(self, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        booking = self.activity.booking
        return f"Will you be at {booking.title} at {booking.clock(self.activity.start)}?", ()

    def carry_out(self, action: str, context: DecisionContext, out: Reaction) -> Line:
        name, _, length = action.partition(" ")
        return self._do(name, float(length or 0), "agent", out)

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        if context.policy_choice.policy == "clairvoyant" and reply.says == "arriving":
            self.record_reply(now, "wait", "as foreseen", out)
            return
        if not self.asked_at or context.place == "office":
            self.spoke_up_at = self.spoke_up_at or now
        self.declined = reply.says == "not_attending"
        self.expected_by = None
        if reply.says == "arriving":
            arrival = whole(now) + reply.minutes * MINUTE
            action, length, said, details = self._best_for_arrival(now, arrival, context)
            if action != "not_attending":
                start = self.activity.start  # "On time" is often said before the trouble is known, and is wrong.
                self.expected_by = arrival + BENEFIT_OF_THE_DOUBT if arrival > start else max(start, arrival + MINUTE)
        else:
            action = reply.says
            length = reply.minutes
            phrases = {"delay": f"{length:g} more minutes, please", "cancel": "cancel it"}
            said = phrases.get(action, action.replace("_", " "))
            details = {}
        if action != "not_attending" and self.told == "absent":
            self.announce("expected", "user", out)
        self.record_reply(now, action, said, out, **self._do(action, length, "user", out), **details)
        if self.expected_by:
            self.control = "friday"

    def on_update(self, now: datetime, before: Meeting, out: Reaction) -> None:
        meeting = self.activity
        if meeting.status != "scheduled":
            self.withdraw(now, "the meeting has begun" if meeting.began else "the meeting was cancelled", out)
        elif meeting.booking.revision != before.booking.revision:
            self.withdraw(now, "the meeting was changed", out)
            vars(self).update(vars(Attendance.of(self.user, meeting)))
        elif meeting.start != before.start:
            if meeting.start != self.proposed:
                self._reset_origin()
            if self.told == "attending":
                self.told = "expected"
        if self.proposed and meeting.start >= self.proposed:
            self.proposed = None
        if meeting.lacks:
            self.withdraw(now, f"the meeting cannot go ahead without {listed(meeting.lacks)}", out)
        if meeting.over and self.steps:
            self.log("absence", out, strategy=self.strategy())
        self.notify_of_change(now, before, out)

    def keeper_lacks(self, proposal: Proposal) -> bool:
        if proposal.start:
            return proposal.start > self.activity.start
        return not self.activity.over or (proposal.action == "cancel" and self.activity.status != "cancelled")

    def refused(self, proposal: Proposal) -> None:
        super().refused(proposal)
        if proposal.start == self.proposed:
            self.proposed = None

    def notify_of_change(self, now: datetime, before: Meeting | None, out: Reaction) -> None:
        text = "; ".join(news(self.user, now, before, self.activity))
        if text or not before or before.outlook != self.activity.outlook:
            out.send(person(self.user), Notice(subject=self.subject, text=text, meeting=self.activity))
        if text and before and self.activity.status != "held":
            self.log("notice", out, text=text)

    def warn_ahead(self, context: DecisionContext, out: Reaction) -> None:
        """Tell the person now of any constraint that may not be kept."""
        if context.constraints and not self.activity.closed and self.origin == self.activity.start:
            for conflict in foreseen_conflicts(self._situation(self.origin, replace(context, busy_until=None))):
                self.warn(conflict, out)

    def announce(self, stance: Stance, by: By, out: Reaction) -> None:
        """Any stance takes back an earlier word to start without the person."""
        self.told = stance
        self.released = False
        self.said.pop("start_without", None)
        self.send("stance", stance, by, out)

    def release(self, out: Reaction) -> None:
        self.released = True
        self.send("start_without", "start_without", "agent", out)

    def arrive(self, now: datetime, out: Reaction) -> None:
        late = max(round(minutes(self.activity.start, now)), 0)
        self.log("arrival", out, minutes_late=late, strategy=self.strategy())
        self.withdraw(now, f"{self.user} has arrived", out)
        self.announce("present", "agent", out)
        self.steps = []

    def leave(self, out: Reaction) -> None:
        """The person has gone again before the meeting began, so the decision is open once more."""
        self.announce("expected", "agent", out)
        if self.control == "nobody":
            self.control = "friday"

    def overtaken(self) -> None:
        """An earlier meeting now runs into this one, which the person did not know when they said they would come."""
        if self.control == "person" and not self.declined:
            self.control = "friday"
        self.expected_by = None

    def _do(self, action: str, length: float, by: By, out: Reaction) -> Line:
        match action:
            case "delay":
                start = self.proposed = self.activity.start + length * MINUTE
                slot = f"delay by {by}"
                earlier = self.said.get(slot)
                if not (earlier and earlier.start and earlier.start > start):  # A new keeper would need the longer.
                    self.send(slot, "delay", by, out, start=start)
                return {
                    "minutes": int(length) if length.is_integer() else length,
                    "start": self.activity.plan.iso(start),
                }
            case "cancel":
                self.send("cancel", "cancel", by, out)
            case "start_without":
                self.release(out)
            case "not_attending":
                self.announce("absent", by, out)
            case "attending" if self.told != "present":
                self.announce("attending", by, out)
        return {}

    def _best_for_arrival(
        self, now: datetime, arrival: datetime, context: DecisionContext
    ) -> tuple[str, float, str, Line]:
        """The best way that the constraints leave to act on a known arrival: the action, its length, and why."""
        meeting = self.activity
        situation = self._situation(meeting.start, context)
        late = minutes(meeting.start, arrival)
        minute = minutes(meeting.start, now)
        delays = len(meeting.delays)
        facts = {**facts_of(situation, State(minute, context.place)), "delays": delays}
        options = {}
        barred = {}
        for action, length, worth, forbidden in ways_to_act(situation, minute, 0.0, late, delays, facts):
            if isfinite(worth):
                name = f"delay {length:g}" if action == "delay" else action
                options[name] = float(worth)
                barred[name] = [constraint.text for constraint, applies in forbidden if applies]
        allowed = {name: worth for name, worth in options.items() if not barred[name]}
        would = max(options, key=options.__getitem__)
        best = max(allowed, key=options.__getitem__)
        action, _, length = best.partition(" ")

        details: Line = {"options": rounded(allowed)}
        said = "on time" if arrival <= meeting.start else f"there at {meeting.booking.clock(arrival, now)}"
        if would != best:
            said += f"; Friday {but_for(would, barred[would])}"
            details["constraints"] = barred[would]
        elif action == "not_attending":
            said += ", which is not worth waiting for"
        return action, float(length or 0), said, details

    def _situation(self, origin: datetime, context: DecisionContext) -> Situation:
        meeting = self.activity
        following = context.next_meeting
        return situation_of(
            self.user,
            meeting.booking,
            context.settings,
            essential=meeting.needs(self.user),
            absent=meeting.absent,
            delays_used=self.delays_at_origin,
            slack=minutes(origin, following) - meeting.booking.minutes if following else None,
            free_at=minutes(origin, context.busy_until or origin),
            constraints=context.constraints,
            start=origin,
            steps=context.steps,
            overdue=minutes(self.due, origin),
            may_ask=context.policy_choice.policy != "alone",
        )

    def _reset_origin(self) -> None:
        self.origin = self.activity.start
        self.delays_at_origin = len(self.activity.delays)
