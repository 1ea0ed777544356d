"""Carries out the delay policy: looks up the state, acts, says why, and gives way to the person's word."""

from dataclasses import dataclass, replace
from datetime import datetime
from math import isfinite

from friday.attendance import Attendance
from friday.delay.policy import DelayPolicy, after, policy_for, situation_of
from friday.delay.reasons import explain
from friday.delay.rewards import Rewards, delay_for
from friday.delay.situation import Place, State
from friday.dialogue import Notice, Word
from friday.settings import Settings
from team.agent import Line, Reaction, person
from team.beats import DECIDING, MINUTE, minutes, whole
from team.meeting import By

BENEFIT_OF_THE_DOUBT = 3 * MINUTE
"""How long after the time that a person named Friday takes the decision back."""


@dataclass(frozen=True)
class Circumstances:
    """What the rest of a person's day means for one meeting."""

    settings: Settings
    place: Place
    busy_until: datetime | None
    next_meeting: datetime | None

    def slack(self, end: datetime) -> float | None:
        return minutes(end, self.next_meeting) if self.next_meeting else None


def decide(now: datetime, attendance: Attendance, circumstances: Circumstances, out: Reaction) -> None:
    """Take the policy's action for this moment, and set the time to look again."""
    policy, state = _locate(now, attendance, circumstances)
    action = policy.best(state)
    if action is None:
        return  # Patience has run out, and the keeper's rule takes over.
    resting = _has_acted(attendance, policy, state)
    if resting:
        action = "wait"

    final = action in ("not_attending", "cancel")
    then = None if final else next(policy.ahead(after(state, action), since=state.minute + 1e-6), None)
    then_at = attendance.origin + then.minute * MINUTE if then else None
    attendance.look_at = then_at and then_at + DECIDING

    if not resting and (action != "wait" or not attendance.waiting):
        silent_for = minutes(attendance.asked_at, now) if attendance.asked_at else None
        booking = attendance.meeting.booking
        details: Line = {
            "why": explain(attendance.user, action, policy.grid.situation, state, silent_for, then),
            "options": _rounded(policy.options(state)),
            "state": {
                "location": state.place,
                "minutes_to_start": round(state.delayed_by - state.minute, 1),
                "delays": attendance.meeting.delays_by_fridays,
                "asked": state.asked,
            },
        }
        if then and then_at:
            details["next"] = {"action": then.action, "time": booking.iso(then_at)}
        if action == "ask":
            channel = details["channel"] = after(state, action).asked
            assert channel in ("desk", "phone")
            attendance.ask(now, channel, then_at, out)
        name, _, length = action.partition(" ")
        _carry_out(attendance, name, float(length or 0), "agent", details, out)
    if action != "wait":
        attendance.steps.append((now, action))
        attendance.acted = now, state.place
    if final:
        attendance.control = "nobody"


def obey(now: datetime, attendance: Attendance, word: Word, circumstances: Circumstances, out: Reaction) -> None:
    """Act on what the person said about a meeting that has not yet begun."""
    user, meeting = attendance.user, attendance.meeting
    how = f"answers after {round(minutes(attendance.asked_at, now))} min" if attendance.asked_at else "says"
    attendance.asked, attendance.asked_at = "no", None
    attendance.steps.append((now, "word"))
    attendance.declined = word.says == "not_attending"
    attendance.control, attendance.expected_by = "person", None

    action: str = word.says
    length = word.minutes
    details: Line = {}
    if word.says == "arriving":
        arrival = whole(now) + word.minutes * MINUTE
        options = _informed(now, arrival, attendance, circumstances)
        action, length = max(options, key=options.__getitem__), float(delay_for(minutes(meeting.start, arrival)))
        details["options"] = _rounded({f"delay {length:g}" if a == "delay" else a: u for a, u in options.items()})
        said = "on time" if arrival <= meeting.start else f"there at {meeting.booking.clock(arrival, now)}"
        said += ", which is not worth waiting for" * (action == "not_attending")
        if action != "not_attending":
            attendance.control = "friday"
            attendance.expected_by = max(arrival, meeting.start) + BENEFIT_OF_THE_DOUBT
    else:
        said = {
            "attending": "attending",
            "not_attending": "not attending",
            "delay": f"{length:g} more minutes, please",
            "cancel": "cancel it",
        }[word.says]
    if action != "not_attending" and attendance.told == "absent":
        attendance.propose("expected", "user", out)
    _carry_out(attendance, action, length, "user", {"why": f"{user} {how}: {said}", **details}, out)
    out.send(person(user), Notice(subject=attendance.subject, text=f"noted: {said}"))


def _carry_out(attendance: Attendance, action: str, length: float, by: By, details: Line, out: Reaction) -> None:
    match action:
        case "delay":
            start = attendance.meeting.start + length * MINUTE
            attendance.propose("delay", by, out, start)
            whole_or_not = int(length) if length.is_integer() else length
            details = {"minutes": whole_or_not, "start": attendance.meeting.booking.iso(start), **details}
        case "cancel":
            attendance.propose("cancel", by, out)
        case "not_attending":
            attendance.propose("absent", by, out)
        case "attending" if attendance.told != "present":
            attendance.propose("attending", by, out)
    attendance.waiting = action == "wait"
    attendance.log("decision", out, action=action, by=by, **details)


def _locate(now: datetime, attendance: Attendance, circumstances: Circumstances) -> tuple[DelayPolicy, State]:
    """The policy for this meeting, and where in it the person is."""
    meeting, origin = attendance.meeting, attendance.origin
    end = origin + meeting.booking.minutes * MINUTE
    policy = policy_for(
        situation_of(
            attendance.user,
            meeting.booking,
            circumstances.settings,
            absent=meeting.absent,
            delays_used=attendance.delays_at_origin,
            slack=circumstances.slack(end),
            free_at=minutes(origin, circumstances.busy_until or origin),
        )
    )
    delays, delayed_by = meeting.delays_by_fridays - attendance.delays_at_origin, minutes(origin, meeting.start)
    if (delays, delayed_by) not in policy.grid.schedules:  # Its own delay was merged with someone else's.
        attendance.reset_origin()
        return _locate(now, attendance, circumstances)
    said_attending = attendance.told == "attending"
    state = State(minutes(origin, now), circumstances.place, delays, int(delayed_by), said_attending, attendance.asked)
    return policy, state


def _has_acted(attendance: Attendance, policy: DelayPolicy, state: State) -> bool:
    """The policy plans on one action in each stage, unless the person moves."""
    if attendance.acted is None:
        return False
    at, place = attendance.acted
    then = replace(state, minute=minutes(attendance.origin, at), place=place)
    return policy.grid.cell(then) == policy.grid.cell(state)


def _informed(
    now: datetime, arrival: datetime, attendance: Attendance, circumstances: Circumstances
) -> dict[str, float]:
    meeting = attendance.meeting
    end = meeting.start + meeting.booking.minutes * MINUTE
    situation = situation_of(
        attendance.user, meeting.booking, circumstances.settings, absent=meeting.absent, slack=circumstances.slack(end)
    )
    options = Rewards(situation).informed(
        minutes(meeting.start, now), 0.0, minutes(meeting.start, arrival), meeting.delays_by_fridays
    )
    return {action: float(utility) for action, utility in options.items() if isfinite(utility)}


def _rounded(options: dict[str, float]) -> dict[str, float]:
    return {action: round(utility, 3) + 0.0 for action, utility in options.items()}  # Never -0.0.
