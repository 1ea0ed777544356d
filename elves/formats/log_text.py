"""Puts each line of the log into words."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import NamedTuple

from elves.formats.job_text import costs_in_words, plan_in_words, punctuality
from team.activity import listed
from team.events import Line, Outcome
from team.events.auctions import AuctionOutcome
from team.events.decisions import DecisionLine
from team.events.jobs import JobLine, JobOutcome, QueueLine, StepLine
from team.events.meetings import ArrivalLine, BeganLine, MeetingOutcome


@dataclass(frozen=True)
class Row:
    time: str
    who: tuple[str, ...]
    title: str
    what: str
    why: str
    style: str
    legend: str = ""
    """What a reader must be told once, to understand the row."""
    step: str = ""
    """The step of a job that it is about."""


class _Words(NamedTuple):
    what: str
    why: str
    style: str
    legend: str = ""


_ACTION_WORDS = {
    "wait": ("waits", "dim"),
    "ask": ("asks", "cyan"),
    "delay": ("delays", "yellow"),
    "attending": ("says attending", "green"),
    "not_attending": ("says not attending", "magenta"),
    "start_without": ("says not to wait", "magenta"),
    "cancel": ("cancels", "bold red"),
    "undo": ("takes it back", "green"),
    "request": ("asks the organizer", "yellow"),
    "allow": ("allows it", "yellow"),
    "refuse": ("refuses it", "green"),
    "restore": ("undoes the delay", "green"),
    "reinstate": ("holds it anyway", "green"),
    "bid": ("bids", "green"),
    "close": ("closes", "yellow"),
    "assign": ("assigns", "yellow"),
    "order": ("orders", "green"),
    "skip": ("skips", "magenta"),
}
_EVENT_WORDS = {
    "undelivered": ("is not reached", "red"),
    "withdrawn": ("withdraws question", "dim"),
    "late_input": ("too late", "red"),
    "conflict": ("warns", "bold yellow"),
    "refused": ("refused", "red"),
    "ignored": ("ignored", "red"),
    "withdrawal": ("drops out", "magenta underline"),
    "introduction": ("introductions", "none"),
}
_ROUTINE = "start_without", "not_attending"
"""Their stakes are large only because a whole team would wait, so they are left out."""

_STAKES = "A stake is what it would cost if Friday did nothing from now on, in minutes of one person's waiting."
_SKILLS = "The skills that the role needs are compared with each bidder's. Whoever has them all is capable."
KEEPERS = "A keeper is the Friday that runs a meeting, auction or lunch for the others."
JOB_KEEPERS = "A keeper is the proxy that runs a job for the others."
_SLACK = "A step's slack is how long it can wait before it makes the job late."
_NOTATION = "In a strategy, H(4) asks the person and waits 4 min, D delays the meeting, and A decides alone."


class Repeats:
    """A keeper that takes over has the skills checked again. That is no news unless the result has changed."""

    def __init__(self) -> None:
        self._matches: set[tuple[str, str]] = set()

    def is_news(self, line: Line) -> bool:
        if line["event"] != "matched":
            return True
        match = line["subject"], line["why"]
        is_new = match not in self._matches
        self._matches.add(match)
        return is_new


def rows(lines: list[Line], verbose: bool) -> list[Row]:
    """The rows to print. Fridays that wait at the same time, for the same meeting and reason, share a row."""
    found: dict[object, Row] = {}
    for number, line in enumerate(lines):
        words = _main_words(line)
        if words is None and verbose:
            words = _minor_words(line)
        if words is None or (not verbose and _is_an_idle_wait(line)):
            continue
        row = Row(line["time"], _who(line), line.get("title", ""), *words, step=str(line.get("step", "")))
        previous = found.get(number - 1)
        if line["event"] == "withdrawn" and previous and lines[number - 1]["event"] == "arrival":
            found[number - 1] = replace(previous, why=f"{previous.why}; question withdrawn")
        elif line["event"] == "decision" and line["action"] == "wait":
            key = (line["subject"], replace(row, who=()))
            others = found[key].who if key in found else ()
            found[key] = replace(row, who=others + row.who)
        else:
            found[number] = row
    return list(found.values())


def _who(line: Line) -> tuple[str, ...]:
    """An answer about a step is logged by the proxy that asked, and shown as the person's."""
    if line["event"] == "decision" and line["by"] == "user" and "who" in line:
        return (line["who"],)
    return (line["agent"],) if "agent" in line else ()


def _is_an_idle_wait(line: Line) -> bool:
    return line["event"] == "decision" and line["action"] == "wait" and not is_a_real_choice(line)


def is_a_real_choice(wait: DecisionLine) -> bool:
    """Whether Friday might have acted in place of this wait: a question is open, or the start has come."""
    state = wait.get("state", {})
    is_pressing = state.get("asked", "no") != "no" or state.get("minutes_to_start", 1) <= 0
    has_answer_or_rule = "named" in wait or "constraints" in wait
    is_a_users_own = wait.get("options") == {"wait": 0}  # Their policy gave a reason, and no utilities.
    return has_answer_or_rule or is_a_users_own or (is_pressing and "next" in wait)


def _main_words(line: Line) -> _Words | None:
    """The words for a line that is always shown."""
    match line["event"]:
        case "decision" if "step" in line:
            return _step_decision_words(line)
        case "decision":
            return _decision_words(line)
        case "arrival" if line["strategy"]:
            return _arrival_words(line)
        case "absence" if len(line["strategy"]) > 1:
            return _Words("has not come", f"strategy followed: {line['strategy']}", "dim", _NOTATION)
        case "began":
            return _began_words(line)
        case "outcome":
            return _outcome_words(line)
        case "opened":
            bidders = listed(line["bidders"]) if line["bidders"] else "nobody"
            wanted = f"{line['role']} wanted for {_clock(line['start'], line)}"
            return _Words("opens", f"{wanted}; {bidders} may bid", "bold")
        case "job":
            return _job_words(line)
        case "step" if line["status"] == "done":
            return _step_words(line)
        case "withdrawn" if "step" in line:  # The decision beside it says so.
            return None
        case "extended":
            return _Words("is extended", f"it is now due at {_clock(line['due'], line)}, for everyone", "bold yellow")
        case "matched":
            return _Words("skills checked", line["why"], "none", _SKILLS)
        case "vacated":
            return _Words("is vacant", f"it needs another {line['role']}", "bold yellow")
        case "takeover":
            return _Words("takes over", f"as keeper, since {line['why']}", "bold yellow", KEEPERS)
        case "order":
            dishes = listed([f"{dish} for {who}" for who, dish in line["orders"].items()])
            return _Words("is ordered", f"{dishes}; the bill is {line['total']:g}", "bold")
        case "role":
            what, style = ("loses a role", "red") if line["failed"] else ("regains a role", "green")
            return _Words(what, f"{line['role']}: {line['why']}", style)
        case "outage" if line["down"]:
            return _Words("Friday goes down", f"{line['agent']}'s Friday stops, and can neither ask nor act", "red")
        case "outage":
            return _Words("Friday is back", f"{line['agent']}'s Friday is running again", "green")
        case "waiting":
            return _Words("is waiting", f"for {line['awaited']}, whose Friday is told so", "cyan underline")
        case "visit" if line["joins"]:
            return _Words("joins", f"as {line['host']}'s guest", "bold")
        case "visit":
            return _Words("leaves", f"the visit to {line['host']} is over", "bold")
        case "ruling":
            stands = "is off" if line["off"] else f"starts at {_clock(line['start'], line)}"
            requests = [f"{who}'s request: {status}" for who, status in line["requests"].items()]
            return _Words(stands, "; ".join(requests), "bold yellow")
        case "moved":
            cause = "as a delay was taken back" if line.get("undone") else "in the calendar"
            return _Words("is moved", f"to {_clock(line['start'], line)}, {cause}", "bold yellow")
    if line["event"] in _EVENT_WORDS and "why" in line:
        what, style = _EVENT_WORDS[line["event"]]
        return _Words(what, line["why"], style)
    return None


def _arrival_words(line: ArrivalLine) -> _Words:
    what = "is presumed there" if line.get("presumed") else "arrives"
    remarks = [f"due at {_clock(line['due'], line)}"] if "due" in line else []
    if not line["strategy"]:
        return _Words(what, "".join(remarks), "dim")
    return _Words(what, "; ".join([*remarks, f"strategy followed: {line['strategy']}"]), "green", _NOTATION)


def _began_words(line: BeganLine) -> _Words:
    without = f", without {listed(line['without'])}" if line["without"] else ""
    if "since" in line:
        return _Words("is under way", f"presumed, since {_clock(line['since'], line)}{without}", "bold")
    return _Words("begins", _punctuality(line) + without, "bold")


def _outcome_words(line: Outcome) -> _Words | None:
    if line["kind"] == "job":
        return _job_outcome_words(line)
    if line["kind"] == "auction" and line["status"] == "assigned":
        return _Words("is assigned", f"to {line['winner']}, {_how_won(line)}", "bold")
    if line["kind"] == "meeting" and line["status"] == "held" and (lacks := _what_it_lacked(line)):
        return _Words("ends", lacks, "bold red" if line.get("failed_roles") else "none")
    if line["status"] in ("cancelled", "unfilled") and "why" in line:
        return _Words(f"is {line['status']}", line["why"], "bold red")
    return None


def _how_won(line: AuctionOutcome) -> str:
    if line["by"] == "user":
        return "by the leader"
    willing = sum(bid["willing"] for bid in line["bids"].values())
    return "the only willing bidder" if willing == 1 else f"the best of {willing} willing bidders"


def _what_it_lacked(line: MeetingOutcome) -> str:
    lacks = []
    if roles := line.get("failed_roles"):
        lacks.append(f"it was held without its {listed(roles)}")
    accounted_for = {*line["attended"], *line.get("excused", ())}
    if absent := [who for who in line["attendees"] if who not in accounted_for]:
        lacks.append(f"{listed(absent)} never came")
    return "; ".join(lacks)


def _decision_words(line: DecisionLine) -> _Words:
    """A new kind of decision may have an action that is not in the table. That is shown by its own name."""
    action = line["action"]
    what, style = _ACTION_WORDS.get(action, (action.replace("_", " "), "default"))
    if "minutes" in line:
        what += f" {line['minutes']} min"
    if line.get("willing") is not None:
        what += " willing" if line["willing"] else " unwilling"
    if "dish" in line:
        what += f" {line['dish']}"
    if line.get("channel") == "desk":
        what += " at the desk"
    elif line.get("channel") == "phone":
        what += " by phone"
    if line["by"] == "user":
        style += " underline"
    why = line["why"]
    if action == "delay" and "start" in line:
        why = f"to {_clock(line['start'], line)}; {why}"
    if line["by"] == "agent" and line.get("winner") == line["agent"]:
        why += f"; this Friday picks its own person, {line['agent']}, by the same rule as for anyone"
    stake = round(line.get("stake", 0))
    if stake > 0 and action not in _ROUTINE:
        return _Words(what, f"{why} (stake {stake:,})", style, _STAKES)
    return _Words(what, why, style)


def _job_words(line: JobLine) -> _Words:
    count = len(line["steps"])
    steps = "1 step" if count == 1 else f"{count:,} steps"
    times = f"from {_clock(line['start'], line)}, due at {_clock(line['due'], line)}"
    return _Words("is planned", f"{steps} {times}; {plan_in_words(line)}", "bold")


def _step_decision_words(line: DecisionLine) -> _Words:
    why = line["why"]
    if line["by"] == "user":
        when = why.removeprefix(f"{line.get('who')} answers ")
        return _Words("answers", f"{when}, and {line['agent']} sets to work", "green underline")
    match line["action"]:
        case "ask":
            what, style = f"asks {line.get('who', '')}", "cyan"
        case "extend":
            what, style = f"extends to {_clock(line.get('due', line['time']), line)}", "yellow"
        case "decide":
            what, style = "decides alone", "magenta"
        case _:
            what, style = _ACTION_WORDS["wait"]
    why = re.sub(rf"^{re.escape(what)}([,;:]? |$)", "", why)  # The row has said that already.
    return _Words(what, why, style, _SLACK if "slack" in why else "")


def _step_words(line: StepLine) -> _Words:
    """A proxy that was down hears of a step later than it happened."""
    when = [] if line["at"][:16] == line["time"][:16] else [f"at {_clock(line['at'], line)}"]
    if line["status"] != "done":
        return _Words("needs a decision" if line["status"] == "opened" else "sets to work", "".join(when), "dim")
    if line.get("right", True):
        return _Words("is done", "".join(when), "dim")
    return _Words("is done", "; ".join([*when, "the decision was wrong"]), "red")


def _queue_words(line: QueueLine) -> _Words:
    what = {"joined": "gets a question", "answered": "has answered"}.get(line["status"], "loses a question")
    return _Words(what, f"from {line['member']}; {line['length']} in the queue", "dim")


def _job_outcome_words(line: JobOutcome) -> _Words:
    costs = f"it {costs_in_words(line['costs'])}"
    if line["status"] == "unfinished":
        return _Words("is given up", f"{line.get('why', 'it is unfinished')}; {costs}", "bold red")
    return _Words("is finished", f"{punctuality(line)}; {costs}", "bold")


def _minor_words(line: Line) -> _Words | None:
    """The words for a line that is shown only in verbose output."""
    match line["event"]:
        case "scheduled":
            return _Words("is booked", f"for {_clock(line['start'], line)}, with {listed(line['attendees'])}", "dim")
        case "step":
            return _step_words(line)
        case "withdrawn":
            return _Words("withdraws question", f"from {line.get('who')}, since {line['why']}", "dim")
        case "queue":
            return _queue_words(line)
        case "location":
            return _Words("is located", line["location"].replace("_", " "), "dim")
        case "notice" | "announcement":
            return _Words("is told", line["text"], "dim")
        case "arrival":
            return _arrival_words(line)
        case "established":
            without = line["without"]
            return _Words("is agreed", f"without word from {listed(without)}" if without else "by all", "dim")
        case "outcome" if line["kind"] == "meeting":
            return _Words("ends", f"attended by {listed(line['attended'])}", "dim")
    return None


def _punctuality(began: BeganLine) -> str:
    """How late the meeting began, counted from the start as booked, which is what the attendees had planned for."""
    after_the_delay = began["minutes_late"] - began.get("minutes_early", 0)
    late = after_the_delay + began.get("minutes_delayed", 0)
    when = f"{round(late, 1):g} min late" if round(late, 1) else "on time"
    if "minutes_delayed" in began:
        when += f" (booked for {_earlier(began, late)}, delayed to {_earlier(began, after_the_delay)})"
    if "minutes_early" in began:
        when += ", since nobody is awaited any more"
    return when


def _earlier(line: Line, minutes: float) -> str:
    """The time of day so many minutes before the line, to the nearest minute."""
    return f"{datetime.fromisoformat(line['time']) - timedelta(minutes=minutes - 0.5):%H:%M}"


def _clock(time: str, line: Line) -> str:
    """The time of day, with the date if that is not the line's own."""
    if time[:10] == line["time"][:10]:
        return time[11:16]
    day = datetime.fromisoformat(time)
    return f"{day:%a} {day.day} {day:%b %H:%M}"
