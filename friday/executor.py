"""Carries out the delay policy: looks up the state, acts, says why, and gives way to the person's word."""

from dataclasses import dataclass, replace
from datetime import datetime
from math import isfinite

from friday.attendance import Attendance
from friday.delay.constraints import against, facts_of
from friday.delay.policy import DelayPolicy, foreseen_conflicts, policy_for, situation_of
from friday.delay.reasons import but_for, explain
from friday.delay.rewards import Rewards, delay_for
from friday.delay.situation import Place, Situation, State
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
    constraints: tuple[str, ...]

    def slack(self, end: datetime) -> float | None:
        return minutes(end, self.next_meeting) if self.next_meeting else None


def decide(now: datetime, attendance: Attendance, circumstances: Circumstances, out: Reaction) -> None:
    """Take the policy's action for this moment, and set the time to look again."""
    policy, state = _locate(now, attendance, circumstances)
    action = policy.best(state)
    if action is None:
        return  # Patience has run out, and the keeper's rule takes over.
    resting = _has_acted(attendance, policy, state) or _too_late_in_the_stage(action, policy, state)
    if resting:
        action = "wait"

    final, result = action in ("not_attending", "cancel"), policy.after(state, action)
    then = None if final else next(policy.ahead(result, since=state.minute + 1e-6), None)
    then_at = attendance.origin + then.minute * MINUTE if then else None
    attendance.look_at = then_at and then_at + DECIDING

    overruled = None if resting else policy.overruled(state)
    if policy.restraint:
        _mind_constraints(attendance, policy, state, result, out)
    if overruled and attendance.overruled != (kind := overruled[0].partition(" ")[0]):
        attendance.overruled, attendance.waiting = kind, False  # To wait for this reason is news.

    if not resting and (action != "wait" or not attendance.waiting):
        silent_for = minutes(attendance.asked_at, now) if attendance.asked_at else None
        booking = attendance.meeting.booking
        details: Line = {
            "why": explain(attendance.user, action, policy.grid.situation, state, silent_for, then, overruled),
            "options": _rounded(policy.options(state)),
            "state": {
                "location": state.place,
                "minutes_to_start": round(state.delayed_by - state.minute, 1),
                "delays": attendance.meeting.delays_by_fridays,
                "asked": state.asked,
            },
        }
        if overruled:
            details["constraints"] = overruled[1]
        if then and then_at:
            details["next"] = {"action": then.action, "time": booking.iso(then_at)}
        if action == "ask":
            channel = details["channel"] = result.asked
            assert channel in ("desk", "phone")
            attendance.ask(now, channel, then_at, out)
        name, _, length = action.partition(" ")
        _carry_out(attendance, name, float(length or 0), "agent", details, out)
    if action != "wait":
        attendance.steps.append((now, action))
        attendance.acted = now, state.place
    if final:
        attendance.control = "nobody"


def warn_ahead(attendance: Attendance, circumstances: Circumstances, out: Reaction) -> None:
    """Tell the person now of any constraint that may not be kept."""
    if circumstances.constraints:
        for conflict in foreseen_conflicts(_situation(attendance, circumstances)):
            attendance.warn(conflict, out)


def _mind_constraints(attendance: Attendance, policy: DelayPolicy, state: State, result: State, out: Reaction) -> None:
    """A constraint can bite, or be met, at any stage. So Friday looks at each."""
    attendance.met = sorted(result.met)
    attendance.look_at = attendance.origin + policy.grid.marks[policy.cell(state)[0] + 1] * MINUTE + DECIDING
    for each in policy.at_risk(state):
        if each.text not in attendance.warned:
            attendance.warn(policy.conflict(state, each), out)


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
        length = float(delay_for(minutes(meeting.start, arrival)))
        options, barred = _informed(now, arrival, length, attendance, circumstances)
        named = {each: f"delay {length:g}" if each == "delay" else each for each in options}
        would = max(options, key=options.__getitem__)
        action = max((each for each in options if each not in barred), key=options.__getitem__)
        details["options"] = _rounded({named[each]: options[each] for each in options if each not in barred})
        said = "on time" if arrival <= meeting.start else f"there at {meeting.booking.clock(arrival, now)}"
        if would != action:
            said, details["constraints"] = f"{said}; Friday {but_for(named[would], barred[would])}", barred[would]
        elif action == "not_attending":
            said += ", which is not worth waiting for"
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


def _situation(attendance: Attendance, circumstances: Circumstances) -> Situation:
    meeting, origin = attendance.meeting, attendance.origin
    return situation_of(
        attendance.user,
        meeting.booking,
        circumstances.settings,
        absent=meeting.absent,
        delays_used=attendance.delays_at_origin,
        slack=circumstances.slack(origin + meeting.booking.minutes * MINUTE),
        free_at=minutes(origin, circumstances.busy_until or origin),
        constraints=circumstances.constraints,
        start=origin,
    )


def _locate(now: datetime, attendance: Attendance, circumstances: Circumstances) -> tuple[DelayPolicy, State]:
    """The policy for this meeting, and where in it the person is."""
    meeting, origin = attendance.meeting, attendance.origin
    policy = policy_for(_situation(attendance, circumstances))
    delays, delayed_by = meeting.delays_by_fridays - attendance.delays_at_origin, minutes(origin, meeting.start)
    if (delays, delayed_by) not in policy.grid.schedules:  # Its own delay was merged with someone else's.
        attendance.reset_origin()
        return _locate(now, attendance, circumstances)
    said, asked, met = attendance.told == "attending", attendance.asked, frozenset(attendance.met)
    return policy, State(minutes(origin, now), circumstances.place, delays, int(delayed_by), said, asked, met)


def _has_acted(attendance: Attendance, policy: DelayPolicy, state: State) -> bool:
    """The policy plans on one action in each stage, unless the person moves."""
    if attendance.acted is None:
        return False
    at, place = attendance.acted
    then = replace(state, minute=minutes(attendance.origin, at), place=place)
    return policy.grid.cell(then) == policy.grid.cell(state)


def _too_late_in_the_stage(action: str, policy: DelayPolicy, state: State) -> bool:
    """The policy speaks for the first minute of a stage. A constraint may have begun to apply since."""
    if action == "wait" or not policy.restraint or state.minute in policy.grid.marks:
        return False
    situation, (name, _, length) = policy.grid.situation, action.partition(" ")
    found = against(situation, name, float(length or 0), facts_of(situation, state), answered=False)
    return any(forbidden for _, forbidden in found)


def _informed(
    now: datetime, arrival: datetime, length: float, attendance: Attendance, circumstances: Circumstances
) -> tuple[dict[str, float], dict[str, list[str]]]:
    """The worth of each way to act on an answer, and the constraints that forbid any of them."""
    meeting = attendance.meeting
    situation = _situation(replace(attendance, origin=meeting.start), circumstances)
    now_at, delays = minutes(meeting.start, now), meeting.delays_by_fridays
    options = Rewards(situation).informed(now_at, 0.0, minutes(meeting.start, arrival), delays)
    state = {**facts_of(situation, State(now_at, circumstances.place)), "delays": delays}
    barred = {
        action: texts
        for action in options.keys() - {"wait"}
        if (texts := [each.text for each, forbidden in against(situation, action, length, state) if forbidden])
    }
    return {action: float(utility) for action, utility in options.items() if isfinite(utility)}, barred


def _rounded(options: dict[str, float]) -> dict[str, float]:
    return {action: round(utility, 3) + 0.0 for action, utility in options.items()}  # Never -0.0.
