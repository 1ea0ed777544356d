"""What must be true of a meeting that has an organizer in charge. These checks do not use `Authority.verdict`."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise

from broker.packet import Packet
from team.authority import FAIR_CHANCE, Organizer
from team.events import Line
from team.meeting import Booking, Meeting


def authority_is_kept(booking: Booking, lines: list[Line], packets: list[Packet]) -> Iterator[str]:
    """`packets` are those about the meeting. Each Friday passes every version that it sees on to its person."""
    if not booking.organizer:
        return
    seen = (
        Meeting.model_validate(each.payload.body["meeting"]) for each in packets if each.payload.body.get("meeting")
    )
    versions = sorted({(each.epoch, each.version): each for each in seen}.items())
    meetings = [meeting for _, meeting in versions]
    decisions = (line for line in lines if line["event"] == "decision" and line["by"] == "user")
    orders = {line["action"] for line in decisions if line["agent"] == booking.organizer.who}
    yield from _guesses_follow_a_question(lines)
    yield from _an_undo_takes_effect(meetings[-1], lines)
    for before, meeting in pairwise(meetings):
        yield from _changes_are_allowed(booking.organizer, meeting, orders)
        yield from _nothing_is_redone(before, meeting)


def _guesses_follow_a_question(lines: list[Line]) -> Iterator[str]:
    asked: dict[str, datetime] = {}
    for line in (each for each in lines if each.get("decision") == "meeting"):
        who = line.get("agent", "")
        time = datetime.fromisoformat(str(line.get("occurred", line["time"])))
        if line["event"] != "decision" or line["by"] == "user":
            asked.pop(who, None)
        elif line["action"] == "ask":
            asked[who] = time
        elif (
            line["action"] in ("delay", "cancel") and "named" not in line and time < asked.get(who, time) + FAIR_CHANCE
        ):
            yield f"{who}'s Friday changed it on a guess, before {who} had a chance to answer"


def _changes_are_allowed(organizer: Organizer, meeting: Meeting, orders: set[str]) -> Iterator[str]:
    """`orders` has every action that the organizer themselves took. A change that they allow counts as theirs."""
    free_until = meeting.booking.free_until
    for delay in meeting.delays[meeting.delays_before_move :]:
        is_theirs = (delay.who, delay.by) == (organizer.who, "user") and bool(orders & {"delay", "allow"})
        if not is_theirs and (organizer.is_asked_first or (free_until and delay.start > free_until)):
            yield f"{delay.who} delayed it without the organizer's consent"
    if organizer.is_asked_first or organizer.cancels_alone:
        called_off = meeting.called_off
        if called_off and not (called_off.who == organizer.who and orders & {"cancel", "allow"}):
            yield f"{called_off.who} called it off without the organizer's consent"
        if set(meeting.lacks) & set(meeting.booking.attendees) - {organizer.who}:
            yield "an absence called it off without the organizer's consent"


def _nothing_is_redone(before: Meeting, meeting: Meeting) -> Iterator[str]:
    """A new keeper may not have seen the undo yet, and a move in the calendar starts afresh."""
    is_the_same = (before.epoch, before.booking.revision) == (meeting.epoch, meeting.booking.revision)
    if before.is_overruled and is_the_same:
        for change in {*meeting.delays, meeting.called_off} - {*before.delays, before.called_off}:
            if change and (change.by == "agent" or not meeting.booking.is_organized_by(change.who)):
                yield f"{change.who} changed it again after the organizer had said no"


def _an_undo_takes_effect(last: Meeting, lines: list[Line]) -> Iterator[str]:
    """Unless the organizer is told that it came too late, or the calendar has moved the meeting."""
    undos = [line for line in lines if line["event"] == "decision" and line["action"] in ("restore", "reinstate")]
    refused = {line.get("agent") for line in lines if line["event"] in ("late_input", "refused") and "keeper" in line}
    for undo in undos:
        if undo["agent"] not in refused and not last.booking.revision and not last.is_overruled:
            yield f"{undo['agent']}'s undo of another's change was lost"
