"""What Friday does when its person replies about a meeting. This is the same under every policy."""

from datetime import datetime

from friday.actions import CANCEL, WAIT, Action
from friday.decisions.context import DecisionContext
from friday.decisions.executor import act, rounded
from friday.decisions.meeting.lookup import situation_for
from friday.decisions.meeting.named_time import respond
from friday.decisions.meeting.reasons import explain_response
from friday.decisions.meeting.situation import State
from friday.decisions.meeting.standing import Standing
from friday.decisions.wording import but_for
from friday.messages import UserReply
from team.agent import Reaction
from team.authority import Grounds, Verdict
from team.events.decisions import Details, Effect
from team.meeting import Stance
from team.timing import MINUTE, minutes, whole

REQUEST = "request"
"""What the log calls a delay or a cancellation that has only been put to the organizer."""


def apply_reply(standing: Standing, now: datetime, reply: UserReply, context: DecisionContext, out: Reaction) -> None:
    order = {"delay": Action.delay(reply.minutes), "cancel": CANCEL}.get(reply.says)
    if order and _verdict(standing, order, "order").is_refusal:
        reply = _about_oneself(standing, now, reply)
    if standing.asked_at:
        standing.sighting.answered = now
    elif not standing.waits:
        standing.sighting.spoke_unasked = True
    standing.declined = reply.says == "not_attending"
    standing.expected_by = None
    punctual_start = standing.activity.punctual_start(standing.user, now)
    if reply.says == "arriving":
        _take_named_time(standing, now, reply.arrival(now, punctual_start), context, out)
        return
    if reply.says == "undo":
        _undo(standing, now, out)
        return
    if reply.says in ("delay", "cancel") and (standing.told == "absent" or standing.released):
        _pass_on(standing, now, "expected", out)
    phrases = {"delay": f"{reply.minutes:g} more minutes, please", "cancel": "cancel it"}
    said = phrases.get(reply.says, reply.says.replace("_", " "))
    verb = reply.says
    effect: Effect = {}
    if reply.says == "not_attending":
        _pass_on(standing, now, "absent", out)
    elif reply.says == "attending":
        _correct(standing, now, punctual_start, out)
        _say_on_time(standing, now, None, out)
    elif order:
        effect = standing.propose(order, "order", out)
        if _verdict(standing, order, "order") is Verdict.NEEDS_CONSENT:
            verb = REQUEST
    standing.record_reply(now, verb, said, out, **effect)


def _verdict(standing: Standing, change: Action, grounds: Grounds) -> Verdict:
    return standing.activity.verdict(standing.user, grounds, standing.start_after(change))


def _pass_on(standing: Standing, now: datetime, stance: Stance, out: Reaction, arrival: datetime | None = None) -> None:
    """Tell the team what the person has said."""
    standing.announce(stance, "user", out, arrival=arrival, said_at=now, was_awaited=standing.is_awaited)
    standing.is_awaited = False


def _say_on_time(standing: Standing, now: datetime, arrival: datetime | None, out: Reaction) -> None:
    """Pass on that the person will be on time. If they are already there, do so only where presence is presumed."""
    if standing.told != "present":
        _pass_on(standing, now, "attending", out, arrival)
    elif standing.activity.booking.presumes_presence:
        _pass_on(standing, now, "attending", out, arrival)
        standing.announce("present", "agent", out)


def _correct(standing: Standing, now: datetime, arrival: datetime, out: Reaction) -> None:
    """If Ben said "10 min late" and now gives an earlier time, take back the delays that Friday made for him."""
    meeting = standing.activity
    if meeting.punctual_start(standing.user, now) == meeting.start:
        return
    named = meeting.said[standing.user].arrival
    if named and arrival < min(named, meeting.start):
        standing.take_delays_back(out)


def _about_oneself(standing: Standing, now: datetime, reply: UserReply) -> UserReply:
    """Reinterpret a reply from someone who may not change the meeting so.

    "Delay by 10 min" becomes "I will be 10 min late", and "cancel" becomes "I will not attend".
    """
    if reply.says == "delay":
        from_now = max(minutes(whole(now), standing.activity.start) + reply.minutes, 0)
        return reply.model_copy(update={"says": "arriving", "minutes": from_now})
    return reply.model_copy(update={"says": "not_attending"}) if reply.says == "cancel" else reply


def _undo(standing: Standing, now: datetime, out: Reaction) -> None:
    """Take back the person's stance and the delays made for them. An undo does not mean that they will come."""
    standing.take_delays_back(out)
    _pass_on(standing, now, "expected", out)
    standing.record_reply(now, "undo", "undo it", out)


def _take_named_time(
    standing: Standing, now: datetime, arrival: datetime, context: DecisionContext, out: Reaction
) -> None:
    """Tell the team when the person will arrive, and then decide whether to wait, delay or go on without them."""
    meeting = standing.activity
    is_late = arrival > meeting.punctual_start(standing.user, now)
    said = f"there at {standing.logged_clock(arrival, now)}" if is_late else _on_time(standing, now)
    standing.sighting.named = arrival
    standing.record_reply(now, "attending", said, out, arrival=meeting.booking.iso(arrival))
    if not context.planning.acts_on_a_named_time:
        return
    _correct(standing, now, arrival, out)
    if is_late:
        _pass_on(standing, now, "attending", out, arrival)
    else:
        _say_on_time(standing, now, arrival, out)
    _rely_on(standing, now, arrival, context, out)


def _on_time(standing: Standing, now: datetime) -> str:
    """After a delay, "on time" could mean either start."""
    booking = standing.activity.booking
    start = standing.activity.punctual_start(standing.user, now)
    return "on time" if start == booking.start else f"on time for {standing.logged_clock(start, now)}"


def rely_again(standing: Standing, now: datetime, context: DecisionContext, out: Reaction) -> None:
    """Decide again after a delay has been taken back, since the person's stated arrival may now be late."""
    named = standing.sighting.named
    is_still_awaited = standing.told != "present" and not standing.released
    if standing.expected_by and named and now < named and is_still_awaited:
        _rely_on(standing, now, named, context, out)


def _rely_on(standing: Standing, now: datetime, arrival: datetime, context: DecisionContext, out: Reaction) -> None:
    meeting = standing.activity
    if meeting.began:
        return
    standing.expect(arrival, context.planning.lifted)
    if arrival > meeting.start and not meeting.lacks:
        _respond(standing, now, arrival, context, out)


def _respond(standing: Standing, now: datetime, arrival: datetime, context: DecisionContext, out: Reaction) -> None:
    meeting = standing.activity
    situation = situation_for(standing, meeting.start, len(meeting.delays), context, "word")
    state = State(minutes(meeting.start, now), context.place)
    late = minutes(meeting.start, arrival)
    response = respond(situation, state, late)

    seen, point = explain_response(
        standing.user, response, situation, late, lambda at: standing.logged_clock(meeting.start + at * MINUTE, now)
    )
    details: Details = {
        "why": f"{seen}; {point}",
        "options": rounded(response.options),
        "state": standing.logged_state(state),
        "named": meeting.booking.iso(arrival),
    }
    if response.action != WAIT and WAIT in response.options:
        details["stake"] = round(response.options[response.action] - response.options[WAIT], 1)
    if response.overruled:
        details["why"] = f"{seen}; {but_for(*response.overruled)}"
        details["constraints"] = response.overruled[1]
    if response.action.is_delay and _verdict(standing, response.action, "word") is Verdict.NEEDS_CONSENT:
        standing.log_decision(REQUEST, "agent", out, {**standing.propose(response.action, "word", out), **details})
    else:
        act(now, standing, context, response.action, details, None, out)
