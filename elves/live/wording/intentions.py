"""What Friday will do, has done, or will no longer do for a person, in words for them."""

from datetime import datetime

from elves.group.voice import Voice, capital
from elves.live.desired_bookings import is_shadow
from friday.actions import ASK, WAIT, Action
from friday.decisions.discovery import dialogue_of
from friday.messages import Decision
from team.events import Line
from team.events.decisions import DecisionLine

Plans = dict[str, tuple[Action, datetime]]
"""What Friday has told people that it will do if they stay silent, and when, by person, subject and decision.

The keys that earlier releases stored have no decision.
"""


def if_silent(
    voice: Voice,
    subject: str,
    decision: Decision,
    plan: tuple[Action, datetime] | None,
    is_unseen: bool,
    warns: bool = False,
) -> str:
    """What Friday will do if a question gets no answer."""
    if plan and _is_a_promise(decision, plan[0]):
        action, time = plan
        return f"With no answer, Friday {will(subject)} {dialogue_of(decision).will_do(action)} at {voice.clock(time)}."
    if warns:
        return f"With no answer, Friday {will(subject)} tell the others that you may be late."
    if is_unseen and (if_unseen := dialogue_of(decision).if_unseen):
        return f"With no answer, Friday {will(subject)} {if_unseen}."
    return ""


def what_friday_did(voice: Voice, decision: DecisionLine) -> str:
    """A phrase to follow "Friday" or "Friday would have", or "" if the action is not worth reporting."""
    if decision["action"] in (WAIT.verb, ASK.verb):
        return ""
    return dialogue_of(decision["decision"]).has_done(decision, voice.clock)


def grounds(voice: Voice, decision: DecisionLine) -> str:
    """What Friday based its decision on. Sensors can be wrong, so it says only where the person seemed to be."""
    if "named" in decision:
        return f"You said that you would be there at {voice.clock(decision['named'])}. "
    state = decision.get("state", {})
    grounds = [_SEEMED.get(state.get("location", ""), ""), _SILENCE.get(state.get("asked", ""), "")]
    return f"{capital(', and '.join(filter(None, grounds)))}. " if any(grounds) else ""


def change_of_plan(voice: Voice, line: Line, plans: Plans) -> str:
    """If this line shows that Friday will no longer do what it said it would, a sentence that says so."""
    if line["event"] not in ("decision", "withdrawn", "undelivered", "arrival"):
        return ""
    if line["event"] == "arrival" and "presumed" not in line:
        return ""
    decision = line.get("decision", "meeting")  # An arrival names no decision.
    key = f"{voice.reader} {line['subject']} {decision}"
    promised = plans.pop(key, None) or plans.pop(f"{voice.reader} {line['subject']}", None)
    if promised and line["event"] == "arrival":
        return f"{_retraction(voice, line['subject'], decision, promised)} It now takes you to be there."
    if line["event"] != "decision" or line["by"] == "user":  # The person replied or came, or was never reached.
        return ""
    is_still_open = line["action"] == "ask" or (promised and line["action"] == "wait")
    planned = line.get("next")
    if is_still_open and planned and _is_a_promise(line["decision"], Action.read(planned["action"])):
        plans[key] = Action.read(planned["action"]), datetime.fromisoformat(planned["time"])
    is_kept = promised and (plans.get(key) == promised or promised[0].verb == line["action"])
    if not promised or is_kept:
        return ""
    instead = if_silent(voice, line["subject"], line["decision"], plans.get(key), is_unseen=False)
    return f"{_retraction(voice, line['subject'], decision, promised)} {instead}".strip()


def _retraction(voice: Voice, subject: str, decision: str, promised: tuple[Action, datetime]) -> str:
    action, time = promised
    return f"Friday {will(subject)} no longer {dialogue_of(decision).will_do(action)} at {voice.clock(time)}."


def _is_a_promise(decision: str, action: Action) -> bool:
    return action != ASK and not dialogue_of(decision).lasts_days()


def will(subject: str) -> str:
    return "would" if is_shadow(subject) else "will"


_SEEMED = {
    "office": "you seemed to be in your office",
    "away": "you seemed to be away",
    "out_of_town": "you seemed to be out of town",
    "other_meeting": "you seemed to be in another meeting",
}
_SILENCE = dict.fromkeys(("desk", "phone"), "you had not answered") | {"undelivered": "you could not be reached"}
