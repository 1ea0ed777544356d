"""Will my person be at the meeting on time?

`model.py` is the MDP, and `lookup.py` finds the state in it. `dialogue.py` has what the person can say, and
`replies.py` acts on it. `standing.py` deals with the keeper.
`choices.py` has what a user's own policy sees, and may do.
`warning.py` tells the others when Friday can do nothing better.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from friday.actions import ASK, Action
from friday.decisions.base import Decide
from friday.decisions.context import DecisionContext
from friday.decisions.discovery import register
from friday.decisions.features import FeatureValues, Repertoire
from friday.decisions.meeting import choices, replies
from friday.decisions.meeting.constraints import meeting_vocabulary
from friday.decisions.meeting.dialogue import MeetingDialogue
from friday.decisions.meeting.lookup import on_the_way_until, situation_for, state_of
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.overdue import overdue_after
from friday.decisions.meeting.policy import foreseen_conflicts
from friday.decisions.meeting.reasons import explain, news
from friday.decisions.meeting.rewards import WORTH
from friday.decisions.meeting.situation import Place, State
from friday.decisions.meeting.standing import Standing, is_in_quiet_hours
from friday.decisions.meeting.warning import warn_the_others, would_warn
from friday.decisions.notation import TimedAction
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.learning import Beliefs, Experience
from friday.messages import Channel, Notice, UserReply
from friday.settings import Settings
from friday.solvers.constraints import Vocabulary
from team.activity import Plan
from team.agent import Reaction, person
from team.events.decisions import LoggedState
from team.events.meetings import ArrivalLine
from team.events.people import NoticeLine
from team.meeting import Booking, Meeting
from team.quiet_hours import QuietHours
from team.timing import DECIDING, MINUTE, RUN_UP, minutes, whole


@register
@dataclass(kw_only=True)
class Attendance(MeetingDialogue, Standing):
    """The decision about one meeting. Its origin is the start as last set by anything but this Friday's policy."""

    opens_before = RUN_UP
    bears_on_others = True
    sort_order = 1

    decision: Literal["meeting"] = "meeting"

    @classmethod
    def vocabulary(cls) -> Vocabulary:
        return meeting_vocabulary()

    @classmethod
    def repertoire(cls, plans: Sequence[Plan]) -> Repertoire | None:
        return choices.repertoire() if any(isinstance(each, Booking) for each in plans) else None

    @property
    def is_open(self) -> bool:
        """It stays open after the meeting has begun, for as long as a reminder could help."""
        meeting = self.activity
        if self.control != "friday" or meeting.over or meeting.is_off or self.proposed:
            return False
        return not meeting.began or (self.told != "present" and not meeting.needs(self.user))

    @property
    def has_given_its_word(self) -> bool:
        has_said_what_follows = self.asked_at is not None and self.next_action not in (None, ASK)
        return has_said_what_follows and "keep_promises" in self.activity.booking.terms

    @property
    def stake(self) -> float:
        booking = self.activity.booking
        return WORTH[booking.importance] * (len(booking.attendees) if self.activity.needs(self.user) else 1)

    # Following the person and the meeting

    def evaluate(self, now: datetime, context: DecisionContext, decide: Decide, out: Reaction) -> None:
        meeting = self.activity
        if meeting.called_off:
            return
        self.report(context.knock_on, out)
        if context.is_there:
            if self.told != "present":
                self._arrive(now, context.is_presumed, out)
            return
        if self.told == "present" and not meeting.began and now < meeting.end(now):
            self._leave(out)

        busy_until = context.busy_until
        if self.is_open:
            if now < self.origin - RUN_UP:  # After a long delay, only an arrival matters for now.
                self.evaluate_by(self.origin - RUN_UP)
            elif self.expected_by and now < self.expected_by:
                self.evaluate_at = self.expected_by + DECIDING
            elif not busy_until or busy_until > meeting.start:
                decide(now, self, context, out)
            else:  # They will be free in time, so Friday has nothing to decide. A user's policy is still asked.
                self.poll_at = now
            warn_the_others(self, now, context, out)
        self._watch(now, context)
        self.evaluate_by(busy_until)

    def see_move(self, now: datetime, is_newly_missed: bool, out: Reaction) -> None:
        super().see_move(now, is_newly_missed, out)
        if is_newly_missed:
            self._reopen(now, out)

    def reconsider(self, now: datetime, before: Meeting | None, context: DecisionContext, out: Reaction) -> None:
        meeting = self.activity
        if before and meeting.start < before.start:
            replies.rely_again(self, now, context, out)
        if not before or before.start != meeting.start:
            self.warn_ahead(context, out)
        if not before and context.planning.solves_at_booking:
            self.locate(now, context)

    def add_to(self, now: datetime, experience: Experience) -> None:
        super().add_to(now, experience)
        experience.note_teammates(self.user, self.activity, self.sighting)
        experience.note_meeting(now, self.activity, self.sighting, self.declined)

    def _watch(self, now: datetime, context: DecisionContext) -> None:
        """Note where the person is, to learn from once the meeting is over."""
        if context.busy_until:
            self.sighting.see_held(context.busy_until, self.activity)
            return
        until = on_the_way_until(self, context)
        is_on_the_way = until is not None and now < until
        self.sighting.see(now, context.place, is_on_the_way)
        if is_on_the_way:
            self.evaluate_by(until)

    def _arrive(self, now: datetime, is_presumed: bool, out: Reaction) -> None:
        late = max(round(minutes(self.activity.start, now)), 0)
        self.sighting.arrived = self.sighting.arrived or now
        line = ArrivalLine(event="arrival", **self.about(), minutes_late=late, strategy=self.strategy())
        if late:
            line["due"] = self.activity.booking.iso(self.activity.start)
        if is_presumed:
            line["presumed"] = True
        out.log(line)
        self.withdraw(now, f"{self.user} {'is presumed to be there' if is_presumed else 'has arrived'}", out)
        self.announce("present", "agent", out)
        self.steps = []

    def _leave(self, out: Reaction) -> None:
        """The person has gone again before the meeting began, so the decision is open once more."""
        self.sighting.arrived = None
        self.announce("expected", "agent", out)
        if self.control == "nobody":
            self.control = "friday"

    def _reopen(self, now: datetime, out: Reaction) -> None:
        """The others are waiting, whatever the person has said. So they are asked, afresh."""
        self.withdraw(now, "the others are waiting", out)
        self.is_awaited = True
        self.control = "friday"
        self.expected_by = None
        self.acted = None
        if self.told == "present":
            self.announce("expected", "agent", out)

    # Looking up the policy

    def respects(self, quiet: QuietHours) -> bool:
        return not is_in_quiet_hours(self.activity, quiet)

    def settings_given(self, beliefs: Beliefs, settings: Settings) -> Settings:
        return settings  # The delay MDP has its own, finer account of answers, which it takes from the evidence.

    def locate(self, now: datetime, context: DecisionContext) -> tuple[DecisionPolicy[State], State]:
        situation = situation_for(self, self.origin, self.delays_at_origin, context)
        model = context.planning.meeting_model.of(situation)
        policy = policy_for(model, once=context.planning.acts_once)
        assert isinstance(policy.model, MeetingModel)
        state = model.own_state(situation, self.state(now, context))
        if not policy.model.has(state):  # Its delay was merged with another's.
            self.reset_origin()
            return self.locate(now, context)
        return policy, state

    def state(self, now: datetime, context: DecisionContext) -> State:
        return state_of(self, now, context)

    def features(self, now: datetime, context: DecisionContext) -> FeatureValues:
        return choices.features(self, now, context)

    def allowed(self, now: datetime, context: DecisionContext) -> list[Action]:
        return choices.allowed(self, now, context)

    def next_chance(self, now: datetime, context: DecisionContext) -> datetime:
        return self.origin + (minutes(self.origin, now) // 1 + 1) * MINUTE

    def ends_with(self, action: Action) -> bool:
        return action.verb in DelayModel.final

    def logged_state(self, state: State) -> LoggedState:
        to_go = round(state.delayed_by - state.minute, 1)
        delays = len(self.activity.delays)
        return {"location": state.place, "minutes_to_start": to_go, "delays": delays, "asked": self.asked}

    def explain(
        self,
        action: Action,
        policy: DecisionPolicy[State],
        state: State,
        silent_for: float | None,
        then: TimedAction | None,
    ) -> tuple[str, str]:
        assert isinstance(policy.model, MeetingModel)
        began = self.activity.began
        under_way = state.minute - minutes(self.origin, began) if began else None
        model = policy.model
        seen, point = explain(self.user, action, model.situation, state, silent_for, then, under_way, self._time_of_day)
        return seen, model.own_reason(self.user, action, state) or point

    def _time_of_day(self, minute: float) -> str:
        return self.logged_clock(self.origin + minute * MINUTE)

    def warn_ahead(self, context: DecisionContext, out: Reaction) -> None:
        if context.constraints and not self.activity.closed and self.origin == self.activity.start:
            situation = situation_for(self, self.origin, self.delays_at_origin, replace(context, busy_until=None))
            for conflict in foreseen_conflicts(situation, context.planning.meeting_model):
                self.warn(conflict, out)

    # Dealing with the person

    def channel(self, place: Place) -> Channel:
        """The desk is tried once, if the person is at it. A question that is still open there goes to the phone."""
        unanswered = any(wait.channel == "desk" and not wait.answered for wait in self.waits)
        return "desk" if place == "office" and self.asked != "desk" and not unanswered else "phone"

    def question(self, now: datetime, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        meeting = self.activity
        title = meeting.booking.title
        if context.is_missed:
            return f"{title} is waiting for you. When will you be there?", ()
        if meeting.began and not meeting.booking.presumes_presence:
            return f"{title} began at {self.clock(meeting.began, now, context)}. Will you come?", ()
        start = self.clock(meeting.start, now, context)
        if meeting.start < whole(now):
            return f"{title} was due to begin at {start}. When will you be there?", ()
        return f"Will you be at {title} at {start}?", ()

    def too_late_for(self, now: datetime, reply: UserReply) -> str | None:
        """Someone who is missing from a meeting that has begun can still say whether they will come."""
        meeting = self.activity
        if reply.says == "undo" and meeting.is_called_off_by(self.user):
            return None
        may_be_missing = meeting.status == "under_way" and (self.told != "present" or meeting.booking.presumes_presence)
        return None if may_be_missing and reply.says not in ("delay", "cancel") else meeting.closed

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        replies.apply_reply(self, now, reply, context, out)

    def warns_if_silent(self, context: DecisionContext, next_action: Action | None) -> bool:
        return would_warn(self, context, next_action)

    def overdue_after(self, now: datetime, context: DecisionContext) -> float:
        """The others wait from the start, or from when one of them says so."""
        meeting = self.activity
        if not meeting.booking.presumes_presence:
            return 0
        late = minutes(meeting.start, now)
        until_they_wait = 0 if context.is_missed else max(-late, 0)
        return until_they_wait + overdue_after(situation_for(self, meeting.start, len(meeting.delays), context), late)

    def tell_news(self, now: datetime, before: Meeting | None, out: Reaction) -> None:
        meeting = self.activity
        if not before and meeting.booking.carried_over and not meeting.over:
            self.carry_over(out)
        is_announced = "announce_changes" in meeting.booking.terms
        text = "; ".join(news(self.user, before, meeting, lambda time: self.logged_clock(time, now)))
        if is_announced or text or not before or before.outlook != meeting.outlook:
            out.send(person(self.user), Notice(subject=self.subject, text=text, meeting=meeting))
        if text and before and meeting.status != "held" and not is_announced:  # An announcement is logged as such.
            out.log(NoticeLine(event="notice", **self.about(), text=text))
