"""Puts each line of the log into words."""

from dataclasses import dataclass, replace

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


_DOES = {
    "wait": ("waits", "dim"),
    "ask": ("asks", "cyan"),
    "delay": ("delays", "yellow"),
    "attending": ("says attending", "green"),
    "not_attending": ("says not attending", "magenta"),
    "cancel": ("cancels", "bold red"),
    "bid": ("bids", "green"),
    "close": ("closes", "yellow"),
    "assign": ("assigns", "yellow"),
    "order": ("orders", "green"),
    "skip": ("skips", "magenta"),
}
_HAPPENS = {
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


def rows(lines: list[Line], verbose: bool) -> list[Row]:
    """Fridays that wait at the same time, for the same meeting and reason, share a row."""
    found: dict[object, Row] = {}
    for number, line in enumerate(lines):
        if words := _main_words(line) or (verbose and _minor_words(line)):
            who = (line["agent"],) if "agent" in line else ()
            row = Row(line["time"], who, line.get("title", ""), *words)
            if line["event"] == "withdrawn" and found.get(number - 1, row).what == "arrives":
                arrival = found[number - 1]
                found[number - 1] = replace(arrival, why=f"{arrival.why}; question withdrawn")
                continue
            key = (line["subject"], replace(row, who=())) if line.get("action") == "wait" else number
            found[key] = replace(row, who=found[key].who + who) if key in found else row
    return list(found.values())


def _main_words(line: Line) -> tuple[str, str, str] | None:
    match line:
        case {"event": "decision", "action": action, "by": by, "why": why}:
            what, style = _DOES[action]
            what += f" {line['minutes']} min" if "minutes" in line else ""
            what += {True: " willing", False: " unwilling", None: ""}[line.get("willing")]
            what += f" {line['dish']}" if "dish" in line else ""
            what += {"desk": " at the desk", "phone": " by phone"}.get(line.get("channel", ""), "")
            return what, why + _margin(line), style + " underline" * (by == "user")
        case {"event": "arrival", "strategy": strategy, "minutes_late": late} if strategy:
            return "arrives", f"{late} min late; " * bool(late) + f"strategy followed: {strategy}", "green"
        case {"event": "absence", "strategy": strategy} if len(strategy) > 1:
            return "has not come", f"strategy followed: {strategy}", "dim"
        case {"event": "began", "minutes_late": late, "without": without}:
            when = f"{late:g} min late" if late else "on time"
            return "begins", when + (f", without {listed(without)}" if without else ""), "bold"
        case {"event": "outcome", "status": "cancelled", "why": why}:
            return "is cancelled", why, "bold red"
        case {"event": "outcome", "status": "assigned", "winner": winner, "by": by, "bids": bids}:
            how = "by the leader" if by == "user" else f"on the best of {len(bids)} bid{'s' * (len(bids) != 1)}"
            return "is assigned", f"to {winner}, {how}", "bold"
        case {"event": "outcome", "status": "unfilled", "why": why}:
            return "is unfilled", why, "bold red"
        case {"event": "opened", "bidders": bidders, "start": start}:
            return "opens", f"for {_clock(start, line)}, to {listed(bidders) if bidders else 'nobody'}", "bold"
        case {"event": "order", "orders": orders, "total": total}:
            return (
                "is ordered",
                f"{listed([f'{dish} for {who}' for who, dish in orders.items()])}; {total:g} in all",
                "bold",
            )
        case {"event": "role", "role": role, "failed": failed, "why": why}:
            return "loses a role" if failed else "regains a role", f"{role}: {why}", "red" if failed else "green"
        case {"event": "outage", "down": down}:
            return "goes down" if down else "is back", "", "red" if down else "green"
        case {"event": "visit", "joins": joins, "host": host}:
            return "joins" if joins else "leaves", f"as {host}'s guest", "bold"
        case {"event": event, "why": why} if event in _HAPPENS:
            return _HAPPENS[event][0], why, _HAPPENS[event][1]
        case {"event": "moved", "start": start}:
            return "is moved", f"to {_clock(start, line)}, from outside", "bold yellow"
    return None


def _minor_words(line: Line) -> tuple[str, str, str] | None:
    match line:
        case {"event": "scheduled", "start": start, "attendees": attendees}:
            return "is booked", f"for {_clock(start, line)}, with {listed(attendees)}", "dim"
        case {"event": "location", "location": location}:
            return "is located", location.replace("_", " "), "dim"
        case {"event": "notice", "text": text}:
            return "is told", text, "dim"
        case {"event": "arrival", "minutes_late": late}:
            return "arrives", f"{late} min late" if late else "on time", "dim"
        case {"event": "established", "without": without}:
            return "is agreed", f"without word from {listed(without)}" if without else "by all", "dim"
        case {"event": "outcome", "attended": attended}:
            return "ends", f"attended by {listed(attended)}", "dim"
    return None


def _margin(line: Line) -> str:
    """The utility of the action taken, beside that of waiting, with the digits that it takes to tell them apart."""
    options = line.get("options", {})
    if line["by"] != "agent" or line["action"] == "wait" or "wait" not in options:
        return ""
    best, wait = max(options.values()), options["wait"]
    digits = next((digits for digits in (1, 2) if round(best, digits) != round(wait, digits)), 3)
    return f" ({line['action'].replace('_', ' ')} {best:.{digits}f}, wait {wait:.{digits}f})"


def _clock(time: str, line: Line) -> str:
    return time[11:16] if time[:10] == line["time"][:10] else f"{time[:10]} {time[11:16]}"
