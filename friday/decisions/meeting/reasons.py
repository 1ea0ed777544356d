"""Why Friday did what it did, in plain words."""

from collections.abc import Sequence
from datetime import datetime

from friday.decisions.meeting.situation import Situation, State
from friday.decisions.notation import TimedAction
from friday.decisions.wording import intention
from team.activity import listed, speaker
from team.meeting import Meeting
from team.timing import minutes

PLACES = {
    "office": "in the office",
    "department": "in the department",
    "away": "away",
    "out_of_town": "out of town",
    "unknown": "whereabouts unknown",
    "other_meeting": "in another meeting",
}


def explain(
    user: str, action: str, situation: Situation, state: State, silent_for: float | None, then: TimedAction | None
) -> tuple[str, str]:
    """What Friday saw, then what tipped the balance."""
    seen = f"{PLACES[state.place]} {_when(state.delayed_by - state.minute)}"
    if state.place == "other_meeting":
        seen = f"{PLACES[state.place]} for {round(situation.free_at - state.minute)} more min"
    if state.asked == "undelivered":
        seen += ", and could not be reached"
    elif silent_for is not None and action != "ask":
        seen += f", no answer in {round(silent_for)} min"

    others = situation.attendees - 1
    team = {0: "nobody else", 1: "1 other"}.get(others, f"{others} others")
    needed = f"the meeting needs {user}"
    match action.split()[0]:
        case "wait" if then:
            point = f"will {intention(then.action)} in {round(then.minute - state.minute)} min if nothing changes"
        case "wait":
            point = "nothing is worth doing"
        case "ask" if state.asked in ("desk", "phone"):
            point = f"the {state.asked} is no longer the way to reach {user}"
        case "ask":
            point = needed if situation.essential else f"{team} would wait"
        case "delay":
            point = f"{team} would wait"
            if situation.essential:
                point += f", and {needed}"
            if state.delayed_by + int(action.split()[1]) > situation.slack:
                point += ", though it runs into the next meeting"
        case "attending":
            point = "very likely there in a moment"
        case "not_attending" if not situation.essential:
            point = f"{team} can start without {user}" if others else f"{user} is unlikely to come"
        case _:
            point = f"{needed}, who is now unlikely to come"
    return seen, point


def news(user: str, now: datetime, before: Meeting | None, meeting: Meeting) -> Sequence[str]:
    """What a person should be told about a change in a meeting."""
    booking = meeting.booking
    start = booking.clock(meeting.start, now)
    if meeting.status == "cancelled":
        return [f"cancelled: {meeting.why}"]
    if meeting.status == "held":
        return ["it is over"]
    if before is None:
        return [f"booked for {start}"]

    told = []
    if booking.revision != before.booking.revision:
        reminder = ", so say again if you will not attend" if user in before.said else ""
        told.append(f"moved to {start}{reminder}")
    elif meeting.start != before.start and meeting.delays:
        told.append(f"{speaker(meeting.delays[-1].who, meeting.delays[-1].by)} delayed it to {start}")
    for who, said in meeting.said.items():
        if before.said.get(who) != said:
            will = "will not" if said.stance == "absent" else "will"
            told.append(f"{speaker(who, said.by)} says that {who} {will} attend")
    back = [who for who in before.said if who not in meeting.said]
    if back and not told:
        told.append(f"{listed(back)} will attend after all")
    told += [
        f"{who}'s Friday says not to wait for {who}" for who in meeting.not_awaited if who not in before.not_awaited
    ]
    if meeting.began and not before.began:
        late = round(minutes(meeting.start, meeting.began))
        told.append(f"it has begun, {late} min late" if late > 0 else "it has begun")
    return told


def _when(to_go: float) -> str:
    if round(to_go) == 0:
        return "at the start"
    return f"with {round(to_go)} min to go" if to_go > 0 else f"{round(-to_go)} min after the start"
