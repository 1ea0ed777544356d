"""Puts each line of the log into words."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from team.activity import listed
from team.agent import Line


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
        if words is None or (line.get("action") == "wait" and not verbose and not is_a_real_choice(line)):
            continue
        who = (line["agent"],) if "agent" in line else ()
        row = Row(line["time"], who, line.get("title", ""), *words)
        previous = found.get(number - 1)
        if line["event"] == "withdrawn" and previous and lines[number - 1]["event"] == "arrival":
            found[number - 1] = replace(previous, why=f"{previous.why}; question withdrawn")
        elif line.get("action") == "wait":
            key = (line["subject"], replace(row, who=()))
            others = found[key].who if key in found else ()
            found[key] = replace(row, who=others + who)
        else:
            found[number] = row
    return list(found.values())


def is_a_real_choice(wait: Line) -> bool:
    """Whether Friday might have acted in place of this wait: a question is open, or the start has come."""
    state = wait.get("state", {})
    is_pressing = state.get("asked", "no") != "no" or state.get("minutes_to_start", 1) <= 0
    has_answer_or_rule = "named" in wait or "constraints" in wait
    return has_answer_or_rule or (is_pressing and "next" in wait)


def _main_words(line: Line) -> _Words | None:
    """The words for a line that is always shown."""
    match line:
        case {"event": "decision", "action": _, "by": _, "why": _}:
            return _decision_words(line)
        case {"event": "arrival", "strategy": strategy, "minutes_late": late} if strategy:
            lateness = f"{late} min after the start; " if late else ""
            return _Words("arrives", f"{lateness}strategy followed: {strategy}", "green", _NOTATION)
        case {"event": "absence", "strategy": strategy} if len(strategy) > 1:
            return _Words("has not come", f"strategy followed: {strategy}", "dim", _NOTATION)
        case {"event": "began", "since": since, "without": without}:
            absent = f", without {listed(without)}" if without else ""
            return _Words("is under way", f"presumed, since {_clock(since, line)}{absent}", "bold")
        case {"event": "began", "minutes_late": _, "without": without}:
            return _Words("begins", _punctuality(line) + (f", without {listed(without)}" if without else ""), "bold")
        case {"event": "outcome", "status": "cancelled", "why": why}:
            return _Words("is cancelled", why, "bold red")
        case {"event": "outcome", "status": "assigned", "winner": winner, "by": by, "bids": bids}:
            noun = "bid" if len(bids) == 1 else "bids"
            how = "by the leader" if by == "user" else f"on the best of {len(bids)} {noun}"
            return _Words("is assigned", f"to {winner}, {how}", "bold")
        case {"event": "outcome", "status": "unfilled", "why": why}:
            return _Words("is unfilled", why, "bold red")
        case {"event": "opened", "bidders": bidders, "start": start}:
            return _Words("opens", f"for {_clock(start, line)}, to {listed(bidders) if bidders else 'nobody'}", "bold")
        case {"event": "order", "orders": orders, "total": total}:
            dishes = listed([f"{dish} for {who}" for who, dish in orders.items()])
            return _Words("is ordered", f"{dishes}; {total:g} in all", "bold")
        case {"event": "role", "role": role, "failed": failed, "why": why}:
            if failed:
                return _Words("loses a role", f"{role}: {why}", "red")
            return _Words("regains a role", f"{role}: {why}", "green")
        case {"event": "outage", "down": down}:
            if down:
                return _Words("goes down", "", "red")
            return _Words("is back", "", "green")
        case {"event": "waiting", "awaited": awaited}:
            return _Words("is waiting", f"for {awaited}, whose Friday is told so", "cyan underline")
        case {"event": "visit", "joins": joins, "host": host}:
            return _Words("joins" if joins else "leaves", f"as {host}'s guest", "bold")
        case {"event": event, "why": why} if event in _EVENT_WORDS:
            what, style = _EVENT_WORDS[event]
            return _Words(what, why, style)
        case {"event": "moved", "start": start}:
            cause = "as a delay was taken back" if line.get("undone") else "from outside"
            return _Words("is moved", f"to {_clock(start, line)}, {cause}", "bold yellow")
    return None


def _decision_words(line: Line) -> _Words:
    """An action that is not in the table, as of a new kind of decision, is shown by its own name."""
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
    match line:
        case {"event": "scheduled", "start": start, "attendees": attendees}:
            return _Words("is booked", f"for {_clock(start, line)}, with {listed(attendees)}", "dim")
        case {"event": "location", "location": location}:
            return _Words("is located", location.replace("_", " "), "dim")
        case {"event": "notice" | "announcement", "text": text}:
            return _Words("is told", text, "dim")
        case {"event": "arrival", "minutes_late": late}:
            return _Words("arrives", f"{late} min after the start" if late else "by the start", "dim")
        case {"event": "established", "without": without}:
            return _Words("is agreed", f"without word from {listed(without)}" if without else "by all", "dim")
        case {"event": "outcome", "attended": attended}:
            return _Words("ends", f"attended by {listed(attended)}", "dim")
    return None


def _punctuality(began: Line) -> str:
    """Against the start as booked, which is what the attendees had planned for."""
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
