"""Puts each line of the log into words."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from team.activity import listed
from team.events import Line, Outcome
from team.events.decisions import DecisionLine
from team.events.meetings import BeganLine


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
    "takeover": ("takes over", "bold yellow"),
    "withdrawal": ("drops out", "magenta underline"),
    "vacated": ("is vacant", "bold yellow"),
    "matched": ("is matched", "none"),
    "introduction": ("introductions", "none"),
}


_STAKES = "A stake is what doing nothing would be expected to cost, in minutes of one person's waiting."
_NOTATION = "In a strategy, H(4) asks the person and waits 4 min, D delays the meeting, and A decides alone."


def rows(lines: list[Line], verbose: bool) -> list[Row]:
    """The rows to print. Fridays that wait at the same time, for the same meeting and reason, share a row."""
    found: dict[object, Row] = {}
    for number, line in enumerate(lines):
        words = _main_words(line)
        if words is None and verbose:
            words = _minor_words(line)
        if words is None or (not verbose and _is_an_idle_wait(line)):
            continue
        who = (line["agent"],) if "agent" in line else ()
        row = Row(line["time"], who, line.get("title", ""), *words)
        previous = found.get(number - 1)
        if line["event"] == "withdrawn" and previous and lines[number - 1]["event"] == "arrival":
            found[number - 1] = replace(previous, why=f"{previous.why}; question withdrawn")
        elif line["event"] == "decision" and line["action"] == "wait":
            key = (line["subject"], replace(row, who=()))
            others = found[key].who if key in found else ()
            found[key] = replace(row, who=others + who)
        else:
            found[number] = row
    return list(found.values())


def _is_an_idle_wait(line: Line) -> bool:
    return line["event"] == "decision" and line["action"] == "wait" and not is_a_real_choice(line)


def is_a_real_choice(wait: DecisionLine) -> bool:
    """Whether Friday might have acted in place of this wait: a question is open, or the start has come."""
    state = wait.get("state", {})
    is_pressing = state.get("asked", "no") != "no" or state.get("minutes_to_start", 1) <= 0
    has_answer_or_rule = "named" in wait or "constraints" in wait
    return has_answer_or_rule or (is_pressing and "next" in wait)


def _main_words(line: Line) -> _Words | None:
    """The words for a line that is always shown."""
    match line["event"]:
        case "decision":
            return _decision_words(line)
        case "arrival" if line["strategy"]:
            lateness = f"{line['minutes_late']} min after the start; " if line["minutes_late"] else ""
            return _Words("arrives", f"{lateness}strategy followed: {line['strategy']}", "green", _NOTATION)
        case "absence" if len(line["strategy"]) > 1:
            return _Words("has not come", f"strategy followed: {line['strategy']}", "dim", _NOTATION)
        case "began":
            return _began_words(line)
        case "outcome":
            return _outcome_words(line)
        case "opened":
            bidders = listed(line["bidders"]) if line["bidders"] else "nobody"
            return _Words("opens", f"for {_clock(line['start'], line)}, to {bidders}", "bold")
        case "order":
            dishes = listed([f"{dish} for {who}" for who, dish in line["orders"].items()])
            return _Words("is ordered", f"{dishes}; {line['total']:g} in all", "bold")
        case "role":
            what, style = ("loses a role", "red") if line["failed"] else ("regains a role", "green")
            return _Words(what, f"{line['role']}: {line['why']}", style)
        case "outage":
            return _Words("goes down", "", "red") if line["down"] else _Words("is back", "", "green")
        case "waiting":
            return _Words("is waiting", f"for {line['awaited']}, whose Friday is told so", "cyan underline")
        case "visit":
            return _Words("joins" if line["joins"] else "leaves", f"as {line['host']}'s guest", "bold")
        case "moved":
            cause = "as a delay was taken back" if line.get("undone") else "from outside"
            return _Words("is moved", f"to {_clock(line['start'], line)}, {cause}", "bold yellow")
    if line["event"] in _EVENT_WORDS and "why" in line:
        what, style = _EVENT_WORDS[line["event"]]
        return _Words(what, line["why"], style)
    return None


def _began_words(line: BeganLine) -> _Words:
    without = f", without {listed(line['without'])}" if line["without"] else ""
    if "since" in line:
        return _Words("is under way", f"presumed, since {_clock(line['since'], line)}{without}", "bold")
    return _Words("begins", _punctuality(line) + without, "bold")


def _outcome_words(line: Outcome) -> _Words | None:
    if line["status"] == "assigned":
        bids = len(line["bids"])
        noun = "bid" if bids == 1 else "bids"
        how = "by the leader" if line["by"] == "user" else f"on the best of {bids} {noun}"
        return _Words("is assigned", f"to {line['winner']}, {how}", "bold")
    if line["status"] in ("cancelled", "unfilled") and "why" in line:
        return _Words(f"is {line['status']}", line["why"], "bold red")
    return None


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
    stake = round(line.get("stake", 0))
    if stake > 0:
        return _Words(what, f"{line['why']} (stake {stake:,})", style, _STAKES)
    return _Words(what, line["why"], style)


def _minor_words(line: Line) -> _Words | None:
    """The words for a line that is shown only in verbose output."""
    match line["event"]:
        case "scheduled":
            return _Words("is booked", f"for {_clock(line['start'], line)}, with {listed(line['attendees'])}", "dim")
        case "location":
            return _Words("is located", line["location"].replace("_", " "), "dim")
        case "notice" | "announcement":
            return _Words("is told", line["text"], "dim")
        case "arrival":
            late = line["minutes_late"]
            return _Words("arrives", f"{late} min after the start" if late else "by the start", "dim")
        case "established":
            without = line["without"]
            return _Words("is agreed", f"without word from {listed(without)}" if without else "by all", "dim")
        case "outcome" if line["kind"] == "meeting":
            return _Words("ends", f"attended by {listed(line['attended'])}", "dim")
    return None


def _punctuality(began: BeganLine) -> str:
    """How late the meeting began, counted from the start as booked, which is what the attendees had planned for."""
    late = began["minutes_late"] + began.get("minutes_delayed", 0) - began.get("minutes_early", 0)
    when = f"{round(late, 1):g} min late" if round(late, 1) else "on time"
    if "minutes_early" in began:
        return f"{when}, ahead of its new start, since nobody is awaited"
    if "minutes_delayed" in began:
        return f"{when}, after a delay of {began['minutes_delayed']:g} min"
    return when


def _clock(time: str, line: Line) -> str:
    """The time of day, with the date if that is not the line's own."""
    return time[11:16] if time[:10] == line["time"][:10] else f"{time[:10]} {time[11:16]}"
