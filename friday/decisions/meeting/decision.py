"""Will my person be at the meeting on time? The model is in `model.py`."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from math import inf
from typing import Any, Literal, Self

from friday.decisions.base import DecisionContext, OpenDecision
from friday.decisions.discovery import register
from friday.decisions.executor import act, rounded
from friday.decisions.meeting import guard_rails
from friday.decisions.meeting.constraints import facts_of, forbidden_where, meeting_vocabulary
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.named_time import respond
from friday.decisions.meeting.policy import foreseen_conflicts, situation_of
from friday.decisions.meeting.reasons import PLACES, explain, explain_response, news
from friday.decisions.meeting.rewards import WORTH
from friday.decisions.meeting.sighting import Sighting
from friday.decisions.meeting.situation import LEAD, Place, Situation, State
from friday.decisions.notation import TimedAction
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.decisions.wording import but_for
from friday.messages import Channel, Notice, UserReply
from friday.solvers.constraints import Vocabulary
from team.activity import By, listed
from team.agent import Line, Reaction, person
from team.meeting import KnockOn, Meeting, Stance
from team.messages import Proposal
from team.timing import MINUTE, minutes, whole

WALK = 4 * MINUTE
"""Someone who has been in the department for longer than this is no longer taken to be on the way."""
SETTING_OUT = 15 * MINUTE
"""Someone who enters the department this close to the start is on the way until then, however slowly."""


@register
@dataclass(kw_only=True)
class Attendance(OpenDecision):
    """The decision about one meeting. Its origin is the start as last set by anything but this Friday's policy."""

    replies = ("attending", "not_attending", "delay", "cancel", "arriving", "undo")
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
    is_awaited: bool = False
    """Whether a teammate has said that they are waiting, and the person has not answered yet."""
    sighting: Sighting = field(default_factory=Sighting)

    # The first release stored these two. `sighting` and the belief have taken their place.
    spoke_up_at: datetime | None = None
    doubts: bool = False

    @classmethod
    def vocabulary(cls) -> Vocabulary:
        return meeting_vocabulary()

    @classmethod
    def of(cls, user: str, meeting: Meeting) -> Self:
        return cls(user=user, activity=meeting, origin=meeting.start, delays_at_origin=len(meeting.delays))

    def carry_over(self, out: Reaction) -> None:
        """Go on from what was said for the person under an earlier booking of the meeting, without saying it again."""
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
            self._expect(said.arrival, lifted=())

        if any(each.who == self.user for each in meeting.delays):
            self.log("carried_over", out, action="delay", start=meeting.booking.iso(meeting.start))
        elif self.told == "absent" or self.released:
            self.log("carried_over", out, action="start_without" if self.released else "not_attending")

    @property
    def is_open(self) -> bool:
        """It stays open after the meeting has begun, for as long as a reminder could help."""
        meeting = self.activity
        if self.control != "friday" or meeting.over or meeting.lacks or self.proposed:
            return False
        return not meeting.began or (self.told != "present" and not meeting.needs(self.user))

    @property
    def has_given_its_word(self) -> bool:
        return self.activity.booking.real and self.asked_at is not None and self.next_action not in (None, "ask")

    @property
    def stake(self) -> float:
        booking = self.activity.booking
        return WORTH[booking.importance] * (len(booking.attendees) if self.activity.needs(self.user) else 1)

    # Looking up the policy

    def watch(self, now: datetime, context: DecisionContext) -> None:
        """Note where the person is, to learn from once the meeting is over."""
        if context.busy_until:
            self.sighting.see_held(context.busy_until, self.activity)
            return
        until = self._on_the_way_until(context)
        is_on_the_way = until is not None and now < until
        self.sighting.see(now, context.place, is_on_the_way)
        if is_on_the_way:
            self.evaluate_by(until)

    def locate(self, now: datetime, context: DecisionContext) -> tuple[DecisionPolicy[State], State]:
        model = DelayModel(self._situation(self.origin, self.delays_at_origin, context))
        policy = policy_for(model, once=context.policy_choice.acts_once)
        assert isinstance(policy.model, DelayModel)
        state = self.state(now, context)
        if policy.model.schedule_of(state) not in policy.model.schedules:  # Its delay was merged with another's.
            self._reset_origin()
            return self.locate(now, context)
        return policy, state

    def state(self, now: datetime, context: DecisionContext) -> State:
        until = self._on_the_way_until(context)
        return State(
            minute=minutes(self.origin, now),
            place=context.place,
            delays=len(self.activity.delays) - self.delays_at_origin,
            delayed_by=int(minutes(self.origin, self.activity.start)),
            said_attending=self.told == "attending",
            asked="no" if self.asked == "phone" and self.channel(context.place) == "desk" else self.asked,
            asked_at=minutes(self.origin, self.asked_at) if self.asked_at else 0,
            on_the_way_until=minutes(self.origin, until) if until else -inf,
            released=self.released or self.activity.began is not None,
            met=frozenset(self.met),
        )

    def logged_state(self, state: State) -> Line:
        to_go = round(state.delayed_by - state.minute, 1)
        delays = len(self.activity.delays)
        return {"location": state.place, "minutes_to_start": to_go, "delays": delays, "asked": self.asked}

    def explain(
        self,
        action: str,
        policy: DecisionPolicy[State],
        state: State,
        silent_for: float | None,
        then: TimedAction | None,
    ) -> tuple[str, str]:
        assert isinstance(policy.model, DelayModel)
        began = self.activity.began
        under_way = state.minute - minutes(self.origin, began) if began else None
        return explain(self.user, action, policy.model.situation, state, silent_for, then, under_way)

    def warn_ahead(self, context: DecisionContext, out: Reaction) -> None:
        """Tell the person now of any constraint that may not be kept."""
        if context.constraints and not self.activity.closed and self.origin == self.activity.start:
            situation = self._situation(self.origin, self.delays_at_origin, replace(context, busy_until=None))
            for conflict in foreseen_conflicts(situation):
                self.warn(conflict, out)

    # Dealing with the person

    def channel(self, place: Place) -> Channel:
        """The desk is tried once, if the person is at it. A question that is still open there goes to the phone."""
        unanswered = any(wait.channel == "desk" and not wait.answered for wait in self.waits)
        return "desk" if place == "office" and self.asked != "desk" and not unanswered else "phone"

    def question(self, context: DecisionContext) -> tuple[str, tuple[str, ...]]:
        meeting = self.activity
        booking = meeting.booking
        if meeting.began:
            return f"{booking.title} began at {booking.clock(meeting.began)}. Will you come?", ()
        return f"Will you be at {booking.title} at {booking.clock(meeting.start)}?", ()

    def too_late_for(self, reply: UserReply) -> str | None:
        """Someone who is missing from a meeting that has begun can still say whether they will come."""
        meeting = self.activity
        may_be_missing = meeting.status == "under_way" and (self.told != "present" or meeting.booking.real)
        return None if may_be_missing and reply.says not in ("delay", "cancel") else meeting.closed

    def apply_reply(self, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
        if not self.activity.booking.may_be_moved_by(self.user):
            reply = self._about_oneself(now, reply)
        if self.asked_at:
            self.sighting.answered = now
        elif not self.waits:
            self.sighting.spoke_unasked = True
        self.declined = reply.says == "not_attending"
        self.expected_by = None
        punctual_start = self.activity.punctual_start(self.user, now)
        if reply.says == "arriving":
            self._take_named_time(now, reply.arrival(now, punctual_start), context, out)
            return
        if reply.says == "undo":
            self._undo(now, out)
            return
        if reply.says in ("delay", "cancel") and (self.told == "absent" or self.released):
            self._pass_on(now, "expected", out)
        phrases = {"delay": f"{reply.minutes:g} more minutes, please", "cancel": "cancel it"}
        said = phrases.get(reply.says, reply.says.replace("_", " "))
        details: Line = {}
        if reply.says == "not_attending":
            self._pass_on(now, "absent", out)
        elif reply.says == "attending":
            self._correct(now, punctual_start, out)
            self._say_on_time(now, None, out)
        else:
            details = self._do(reply.says, reply.minutes, "user", out)
        self.record_reply(now, reply.says, said, out, **details)

    def _pass_on(self, now: datetime, stance: Stance, out: Reaction, arrival: datetime | None = None) -> None:
        """Tell the team the person's own word."""
        said_at = now if self.activity.booking.real else None
        self.announce(stance, "user", out, arrival=arrival, said_at=said_at, was_awaited=self.is_awaited)
        self.is_awaited = False

    def _say_on_time(self, now: datetime, arrival: datetime | None, out: Reaction) -> None:
        """A real person is mostly only presumed to be there, so their word is passed on even then."""
        if self.told != "present":
            self._pass_on(now, "attending", out, arrival)
        elif self.activity.booking.real:
            self._pass_on(now, "attending", out, arrival)
            self.announce("present", "agent", out)

    def _correct(self, now: datetime, arrival: datetime, out: Reaction) -> None:
        """Take back the delays that Friday made for a named time, if the person now names an earlier one."""
        meeting = self.activity
        if meeting.punctual_start(self.user, now) == meeting.start:
            return
        named = meeting.said[self.user].arrival
        if named and arrival < min(named, meeting.start):
            self._take_delays_back(out)

    def _take_delays_back(self, out: Reaction) -> None:
        self.said = {slot: each for slot, each in self.said.items() if each.action != "delay"}
        self.proposed = None
        if not self.activity.began:
            self.send("undo", "undo", "user", out)

    def _about_oneself(self, now: datetime, reply: UserReply) -> UserReply:
        """From someone who may not move the meeting, a delay means that they are late, and a cancellation absent."""
        if reply.says == "delay":
            from_now = max(minutes(whole(now), self.activity.start) + reply.minutes, 0)
            return reply.model_copy(update={"says": "arriving", "minutes": from_now})
        return reply.model_copy(update={"says": "not_attending"}) if reply.says == "cancel" else reply

    def _undo(self, now: datetime, out: Reaction) -> None:
        """Take back what was said for the person, and the delays that were last made for them.

        That is no promise to come. Only a simulation, whose logs must stay as they are, takes it for one.
        """
        self._take_delays_back(out)
        self._pass_on(now, "expected" if self.activity.booking.real else "attending", out)
        self.record_reply(now, "undo", "undo it", out)

    def _take_named_time(self, now: datetime, arrival: datetime, context: DecisionContext, out: Reaction) -> None:
        """Pass on what the person said, and then decide what to do about it."""
        meeting = self.activity
        is_late = arrival > meeting.punctual_start(self.user, now)
        said = f"there at {meeting.booking.clock(arrival, now)}" if is_late else "on time"
        self.sighting.named = arrival
        self.record_reply(now, "attending", said, out, arrival=meeting.booking.iso(arrival))
        if context.policy_choice.policy == "clairvoyant":  # It has already done what is best.
            return
        self._correct(now, arrival, out)
        if is_late:
            self._pass_on(now, "attending", out, arrival)
        else:
            self._say_on_time(now, arrival, out)
        self._rely_on(now, arrival, context, out)

    def reconsider(self, now: datetime, context: DecisionContext, out: Reaction) -> None:
        """A delay has been taken back, so a time that the person has named may be late again."""
        named = self.sighting.named
        is_still_awaited = self.told != "present" and not self.released
        if self.expected_by and named and now < named and is_still_awaited:
            self._rely_on(now, named, context, out)

    def _rely_on(self, now: datetime, arrival: datetime, context: DecisionContext, out: Reaction) -> None:
        meeting = self.activity
        if meeting.began:
            return
        self._expect(arrival, context.policy_choice.lifted)
        if arrival > meeting.start and not meeting.lacks:
            self._respond(now, arrival, context, out)

    def _expect(self, arrival: datetime, lifted: tuple[str, ...]) -> None:
        meeting = self.activity
        self.control = "friday"
        trusted_until = arrival + guard_rails.trust(lifted)
        self.expected_by = max(trusted_until if meeting.needs(self.user) else arrival, meeting.start)

    def _respond(self, now: datetime, arrival: datetime, context: DecisionContext, out: Reaction) -> None:
        meeting = self.activity
        situation = self._situation(meeting.start, len(meeting.delays), context)
        state = State(minutes(meeting.start, now), context.place)
        response = respond(situation, state, minutes(meeting.start, arrival))

        seen, point = explain_response(self.user, response.action, situation, meeting.booking.clock(arrival, now))
        details: Line = {
            "why": f"{seen}; {point}",
            "options": rounded(response.options),
            "state": self.logged_state(state),
            "named": meeting.booking.iso(arrival),
        }
        if response.action != "wait" and "wait" in response.options:
            details["stake"] = round(response.options[response.action] - response.options["wait"], 1)
        if response.overruled:
            details["why"] = f"{seen}; {but_for(*response.overruled)}"
            details["constraints"] = response.overruled[1]
        act(now, self, context, response.action, details, None, out)

    def arrive(self, now: datetime, is_presumed: bool, out: Reaction) -> None:
        late = max(round(minutes(self.activity.start, now)), 0)
        self.sighting.arrived = self.sighting.arrived or now
        how: Line = {"presumed": True} if is_presumed else {}
        self.log("arrival", out, minutes_late=late, strategy=self.strategy(), **how)
        self.withdraw(now, f"{self.user} {'is presumed to be there' if is_presumed else 'has arrived'}", out)
        self.announce("present", "agent", out)
        self.steps = []

    def leave(self, out: Reaction) -> None:
        """The person has gone again before the meeting began, so the decision is open once more."""
        self.sighting.arrived = None
        self.announce("expected", "agent", out)
        if self.control == "nobody":
            self.control = "friday"

    def reopen(self, now: datetime, out: Reaction) -> None:
        """The others are waiting, whatever the person has said. So they are asked, afresh."""
        self.withdraw(now, "the others are waiting", out)
        self.is_awaited = True
        self.control = "friday"
        self.expected_by = None
        self.acted = None
        if self.told == "present":
            self.announce("expected", "agent", out)

    def warns_if_silent(self, context: DecisionContext, next_action: str | None) -> bool:
        """For a needed person who is elsewhere, if Friday may not delay the meeting or has asked and plans no more."""
        meeting = self.activity
        is_elsewhere = context.place in ("away", "out_of_town") and not self.expected_by
        has_delayed_it = any(each.who == self.user for each in meeting.delays)
        would_only_ask = meeting.booking.real and self.asked != "no" and next_action is None and not has_delayed_it
        has_no_better_way = meeting.is_fixed or would_only_ask
        return is_elsewhere and has_no_better_way and meeting.needs(self.user) and not self.released

    def warn_organizer(self, now: datetime, context: DecisionContext, out: Reaction) -> None:
        """At the start, ask the person. With no answer tell the others that they may be late, which is all it knows."""
        meeting = self.activity
        if not self.is_open or now >= meeting.deadline or not self.warns_if_silent(context, self.next_action):
            return
        due = max(meeting.start, self.asked_at + guard_rails.TRUST * MINUTE) if self.asked_at else meeting.start
        if now < due:
            self.evaluate_by(due)
            return
        action = "ask" if self.asked == "no" else "start_without"
        situation = self._situation(self.origin, self.delays_at_origin, context)
        state = self.state(now, context)
        if not any(applies for _, applies in forbidden_where(situation, action, 0, facts_of(situation, state))):
            will_not = "may not" if meeting.is_fixed else "will not"
            why = f"{PLACES[state.place]} at the start, and Friday {will_not} delay the meeting"
            details = {"why": why, "options": {action: 0}, "state": self.logged_state(state), "needed": True}
            act(now, self, context, action, details, None, out)
            self.warn_organizer(now, context, out)

    def overtaken(self) -> None:
        """An earlier meeting now runs into this one, which the person did not know when they said they would come."""
        if self.control == "person" and not self.declined:
            self.control = "friday"
        self.expected_by = None

    def notify_of_change(self, now: datetime, before: Meeting | None, out: Reaction) -> None:
        """A real person's devices are sent every change, and put it into words themselves."""
        if self.activity.booking.real:
            out.send(person(self.user), Notice(subject=self.subject, text="", meeting=self.activity))
            return
        text = "; ".join(news(self.user, now, before, self.activity))
        if text or not before or before.outlook != self.activity.outlook:
            out.send(person(self.user), Notice(subject=self.subject, text=text, meeting=self.activity))
        if text and before and self.activity.status != "held":
            self.log("notice", out, text=text)

    # Dealing with the team

    def carry_out(self, action: str, context: DecisionContext, out: Reaction) -> Line:
        name, _, length = action.partition(" ")
        return self._do(name, float(length or 0), "agent", out)

    def on_update(self, now: datetime, before: Meeting, out: Reaction) -> None:
        meeting = self.activity
        if meeting.over:
            self.withdraw(now, "the meeting is over" if meeting.began else "the meeting was cancelled", out)
        elif meeting.booking.revision != before.booking.revision:
            self.withdraw(now, "the meeting was changed", out)
            vars(self).update(vars(Attendance.of(self.user, meeting)))
        elif meeting.start != before.start:
            if meeting.start != self.proposed or self.expected_by:
                self._reset_origin()
            if self.told == "attending":
                self.told = "expected"
        if self.proposed and (meeting.start >= self.proposed or meeting.began):
            self.proposed = None
        # Someone whom their Friday has announced absent can still say otherwise.
        if meeting.lacks and self.told != "absent":
            self.withdraw(now, f"the meeting cannot go ahead without {listed(meeting.lacks)}", out)
        if meeting.over and self.steps:
            self.log("absence", out, strategy=self.strategy())
        self.notify_of_change(now, before, out)

    def keeper_lacks(self, proposal: Proposal) -> bool:
        if proposal.action == "undo":
            return self.activity.without_delays_by(self.user)[1] != self.activity.delays
        if proposal.start:
            return proposal.start > self.activity.start
        return not self.activity.over or (proposal.action == "cancel" and self.activity.status != "cancelled")

    def refused(self, proposal: Proposal) -> None:
        if proposal.knock_on:  # It stays in its slot, or it would be sent and refused again and again.
            return
        super().refused(proposal)
        if proposal.start == self.proposed:
            self.proposed = None

    def announce(self, stance: Stance, by: By, out: Reaction, **more: Any) -> None:
        """Any stance takes back an earlier word to start without the person."""
        self.told = stance
        self.released = False
        self.said.pop("start_without", None)
        self.send("stance", stance, by, out, **more)

    def report(self, knock_on: KnockOn | None, out: Reaction) -> None:
        """The other Fridays cannot see this person's calendar, so they are told what a delay would upset."""
        meeting = self.activity
        if knock_on is None or meeting.closed or self.declined or "knock_on" in self.said:
            return
        if knock_on.joined(meeting.knock_on) != meeting.knock_on:
            self.send("knock_on", "knock_on", "agent", out, knock_on=knock_on)

    def release(self, out: Reaction) -> None:
        self.released = True
        self.send("start_without", "start_without", "agent", out)

    def _do(self, action: str, length: float, by: By, out: Reaction) -> Line:
        match action:
            case "delay":
                start = self.proposed = self.activity.start + length * MINUTE
                slot = f"delay by {by}"
                self.said.pop("undo", None)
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

    # The situation

    def _situation(self, origin: datetime, delays_used: int, context: DecisionContext) -> Situation:
        meeting = self.activity
        is_needed = meeting.needs(self.user)
        promised = self.sighting.named is not None
        may_ask = is_needed or not promised or context.is_missed
        return situation_of(
            self.user,
            meeting.booking,
            context.settings,
            essential=is_needed,
            absent=meeting.absent,
            delays_used=delays_used,
            knock_on=context.knock_on.joined(meeting.knock_on) if context.knock_on else meeting.knock_on,
            free_at=minutes(origin, context.busy_until or origin),
            constraints=context.constraints,
            start=origin,
            evidence=context.evidence,
            promised=promised,
            may_ask=may_ask and context.policy_choice.policy != "alone",
            is_missed=context.is_missed,
            lifted=context.policy_choice.lifted,
        )

    def _on_the_way_until(self, context: DecisionContext) -> datetime | None:
        if context.place != "department" or context.place_since is None:
            return None
        entered = whole(context.place_since)
        start = self.activity.start
        return max(entered + WALK, start) if entered > start - SETTING_OUT else entered + WALK

    def _reset_origin(self) -> None:
        self.origin = self.activity.start
        self.delays_at_origin = len(self.activity.delays)
