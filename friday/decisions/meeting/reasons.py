"""Why Friday did what it did, in plain words."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache

from friday.actions import ASK, START_WITHOUT, WAIT, Action
from friday.decisions.meeting.named_time import Response
from friday.decisions.meeting.plans import LATE, plan_belief
from friday.decisions.meeting.situation import Situation, State
from friday.decisions.notation import TimedAction
from friday.decisions.wording import intention
from friday.evidence import Evidence
from team.activity import listed, speaker
from team.meeting import Meeting
from team.timing import minutes

ENOUGH_TO_TELL = 5
"""Friday speaks of a habit once it has seen this many meetings."""

PLACES = {
    "office": "in the office",
    "department": "in the department",
    "away": "away",
    "out_of_town": "out of town",
    "unknown": "whereabouts unknown",
    "other_meeting": "in another meeting",
}


def explain(
    user: str,
    action: Action,
    situation: Situation,
    state: State,
    silent_for: float | None,
    then: TimedAction | None,
    under_way: float | None,
    clock: Callable[[float], str],
) -> tuple[str, str]:
    """What Friday saw, then what tipped the balance.

    `under_way` is the minutes since the meeting began, if it has. `clock` gives the time of day of a model's minute.
    """
    seen = PLACES[state.place]
    if state.is_on_the_way:
        seen = "on the way"
    elif state.place == "other_meeting" and situation.free_at > state.minute:
        seen += f" until {clock(situation.free_at)}"
    elif state.place != "out_of_town" and (habit := gist(situation.evidence)):
        seen += f" ({habit})"
    seen += f", due at {clock(state.delayed_by)}" if under_way is None else f", {round(under_way)} min into the meeting"
    if state.asked == "undelivered":
        seen += ", and could not be reached"
    elif silent_for is not None and action != ASK:
        seen += f", no answer in {round(silent_for)} min"

    match action.verb:
        case "wait" if then:
            point = f"will {intention(then.action)} at {clock(then.minute)} if nothing changes"
        case "wait":
            point = "nothing is worth doing"
        case "ask" if situation.is_missed:
            point = "a teammate says that they are waiting"
        case "ask" if state.asked == "desk":
            point = f"{user} has not answered at the desk"
        case "ask" if state.released:
            point = f"{user} may have forgotten"
        case "ask" if situation.promised:
            point = f"the time that {user} named has passed"
        case "ask":
            point = f"the meeting needs {user}" if situation.essential else f"{others(situation)} would wait"
        case "attending":
            point = "very likely there in a moment"
        case "not_attending" | "cancel" if situation.essential:
            point = f"the meeting needs {user}, who cannot come from there"
        case "not_attending" | "cancel":
            point = f"{user} cannot come from there"
        case _:
            point = _why_change_plans(user, action, situation, state.delayed_by)
    return seen, point


def explain_response(
    user: str, response: Response, situation: Situation, late: float, clock: Callable[[float], str]
) -> tuple[str, str]:
    """The same, for what Friday does once its person has said that they will come `late` minutes after the start."""
    seen = f"{user} expects to be there at {clock(late)}"
    action = response.action
    if action == WAIT:
        return seen, _why_keep_the_start(response, situation, late, clock)
    if action.is_delay and situation.essential and late > situation.patience:
        point = f"the meeting needs {user}, and without a delay the team would give up at {clock(situation.patience)}"
        if _overruns(situation, action.minutes):
            return seen, f"{point}; that is worse than running into the next meeting"
        return seen, f"{point}; Friday knows of no meeting that it runs into"
    return seen, _why_change_plans(user, action, situation, 0)


def _why_keep_the_start(response: Response, situation: Situation, late: float, clock: Callable[[float], str]) -> str:
    stays = f"the start stays at {clock(0)}"
    if not any(option.is_delay for option in response.options):
        return f"{stays}, since Friday may not make a delay that fits"
    if late > situation.patience:
        return f"{stays}, since so long a delay would cost more than it could save"
    delay = "another delay" if situation.delays_used else "a delay"
    return f"{stays}, since a wait of {round(late)} min costs the others less than {delay}"


@lru_cache(maxsize=16)
def gist(evidence: Evidence) -> str:
    """What Friday has learned of the person's punctuality, in a few words, once it has seen enough."""
    if evidence.meetings < ENOUGH_TO_TELL:
        return ""
    belief = plan_belief(evidence)
    late = belief.chance_of(LATE)
    if late >= 0.5:
        return f"usually {belief.usual_lateness} min late"
    if late < 0.15:
        return "seldom late"
    return f"about {belief.usual_lateness} min late one time in {round(1 / late)}"


def _why_change_plans(user: str, action: Action, situation: Situation, delayed_by: int) -> str:
    team = others(situation)
    if action == START_WITHOUT:
        return f"{team} need not wait, and {user} can join later" if situation.attendees > 1 else "nobody need wait"
    point = f"{team} would wait"
    if situation.essential:
        point += f", and the meeting needs {user}"
    if _overruns(situation, delayed_by + action.minutes):
        point += ", though it runs into the next meeting"
    return point


def _overruns(situation: Situation, delay: float) -> bool:
    return situation.downstream > 0 and delay > situation.slack


def others(situation: Situation) -> str:
    count = situation.attendees - 1
    return {0: "nobody else", 1: "1 other"}.get(count, f"{count} others")


def news(user: str, before: Meeting | None, meeting: Meeting, clock: Callable[[datetime], str]) -> Sequence[str]:
    """What a person should be told about a change in a meeting."""
    booking = meeting.booking
    start = clock(meeting.start)
    if meeting.status == "cancelled":
        return [f"cancelled: {meeting.why}"]
    if meeting.status == "held":
        return ["it is over"]
    if before is None:
        return [f"booked for {start}"]

    told = []
    if before.is_off and not meeting.is_off and (before.called_off or meeting.is_overruled):
        told.append(f"it is on again, at {start}")
    if (request := meeting.request_of(user)) and request != before.request_of(user):
        told.append(f"the request to the organizer is {'open' if request.status == 'asked' else request.status}")
    if booking.revision != before.booking.revision:
        reminder = ", so say again if you will not attend" if user in before.said else ""
        told.append(f"moved to {start}{reminder}")
    elif meeting.start < before.start:
        told.append(f"a delay was taken back, so it starts at {start}")
    elif meeting.start != before.start and meeting.delays:
        told.append(f"{speaker(meeting.delays[-1].who, meeting.delays[-1].by)} delayed it to {start}")
    for who, said in meeting.said.items():
        earlier = before.said.get(who)
        if earlier is said or earlier == said:
            continue
        if said.stance == "expected":
            was_absent = earlier is not None and earlier.stance == "absent"
            told.append(f"{who} is expected after all" if was_absent else f"{who} takes back what was said for them")
        elif said.arrival and said.arrival > before.start:
            told.append(f"{who} expects to be there at {clock(said.arrival)}")
        elif said.stance == "absent":
            told.append(f"{speaker(who, said.by)} says that {who} will not attend")
        elif said.by == "user" or not meeting.began:  # A Friday's "there in a moment" is stale by then.
            told.append(f"{speaker(who, said.by)} says that {who} will attend")
    back = [who for who in before.said if who not in meeting.said]
    if back and not told:
        told.append(f"{listed(back)} will attend after all")
    if meeting.lacks and not before.lacks:
        told.append(f"it needs {listed(meeting.lacks)}, so it is off unless that changes by {start}")
    known = set(before.not_awaited)
    told += [f"{who}'s Friday says not to wait for {who}" for who in meeting.not_awaited if who not in known]
    if meeting.began and not before.began:
        is_late = round(minutes(meeting.start, meeting.began)) > 0
        told.append(f"it has begun, at {clock(meeting.began)}" if is_late else "it has begun")
    return told
