"""What must be true of a run, whatever the network did. Each check yields the ways in which it was not."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from broker.packet import Packet
from elves.formats.scenario.model import Scenario
from elves.research.stress.authority_invariants import authority_is_kept
from elves.research.stress.job_invariants import check_job, members_do_one_step_at_a_time
from elves.research.stress.network import Trace
from friday.actions import Action
from team.agent import name_in
from team.events import Line
from team.events.auctions import AuctionOutcome
from team.events.decisions import NextStep
from team.events.lunches import LunchOutcome
from team.events.meetings import MeetingOutcome
from team.meeting import MOST_DELAYS, Booking, Meeting


def broken_invariants(scenario: Scenario, trace: Trace) -> list[str]:
    broken = [] if trace.finished else ["the run never ended"]
    first_copies: dict[tuple[str, str, int], Packet] = {}
    for packet in trace.packets:
        first = first_copies.setdefault((packet.sender, packet.recipient, packet.payload.seq), packet)
        if first.payload.body != packet.payload.body:
            broken.append(f"{packet.sender} sent {packet.recipient} a {packet.kind} that it had not recorded")
    in_order = [first_copies[key] for key in sorted(first_copies)]
    reopened = [line["subject"].partition("#")[0] for line in trace.log if line["event"] == "vacated"]
    rounds = [f"{id}#{2 + reopened[:number].count(id)}" for number, id in enumerate(reopened)]
    for subject in (*scenario.bookings, *scenario.calls, *rounds, *scenario.lunches, *scenario.jobs):
        lines = [line for line in trace.log if line.get("subject") == subject]
        about = [packet for packet in in_order if packet.payload.body.get("subject") == subject]
        faults = list(_check_activity(scenario, lines, about))
        if subject in scenario.bookings and not faults:
            faults += _terms_are_kept(scenario.bookings[subject], lines)
            faults += authority_is_kept(scenario.bookings[subject], lines, about)
        broken += [f"{subject}: {fault}" for fault in faults]
    return [*broken, *_answers_are_heard(trace.log, in_order), *members_do_one_step_at_a_time(trace.log)]


def _check_activity(scenario: Scenario, lines: list[Line], packets: list[Packet]) -> Iterator[str]:
    outcomes = [line for line in lines if line["event"] == "outcome"]
    if len(outcomes) != 1:
        yield f"it has {len(outcomes)} outcomes"
        return
    [outcome] = outcomes
    if outcome["kind"] == "meeting":
        yield from _check_meeting(outcome, lines, packets)
    elif outcome["kind"] == "auction":
        yield from _check_auction(outcome, lines)
    elif outcome["kind"] == "job":
        yield from check_job(scenario, scenario.jobs[outcome["subject"]], outcome, lines)
    else:
        yield from _check_lunch(outcome, lines)


def _check_meeting(outcome: MeetingOutcome, lines: list[Line], packets: list[Packet]) -> Iterator[str]:
    delays = sum(delay["by"] == "agent" for delay in outcome["delayed_by"])
    if delays > MOST_DELAYS:
        yield f"Fridays delayed it {delays} times"
    yield from _agreement(outcome, packets)
    yield from _instructions_take_effect(outcome, lines)
    yield from _an_undo_takes_effect(outcome, lines)


def _check_auction(outcome: AuctionOutcome, lines: list[Line]) -> Iterator[str]:
    winner = outcome["winner"]
    bids = outcome["bids"]
    if winner and outcome["by"] == "agent" and not (winner in bids and bids[winner]["willing"]):
        yield f"{winner} was drafted"
    # A notice about an auction has no field for the winner, so its text is the only record of what a person was told.
    notices = [line for line in lines if line["event"] == "notice"]
    for who in bids:
        if not winner:
            expected = "unfilled"
        elif who == winner:
            expected = "you are"
        else:
            expected = f"{winner} is"
        if not any(line["agent"] == who and line["text"].startswith(expected) for line in notices):
            yield f"{who}'s Friday does not agree on the outcome"


def _check_lunch(outcome: LunchOutcome, lines: list[Line]) -> Iterator[str]:
    taken = [line["orders"] for line in lines if line["event"] == "order"]
    expected = [outcome["orders"]] if outcome["orders"] else []
    if taken != expected:
        yield f"the restaurant took {len(taken)} orders"


def _agreement(outcome: MeetingOutcome, packets: list[Packet]) -> Iterator[str]:
    """What each Friday last told its person is the outcome."""
    notices = [each for each in packets if each.payload.body.get("meeting")]
    told = {name_in(each.sender): each.payload.body["meeting"] for each in notices}
    truth = outcome["status"], datetime.fromisoformat(outcome["start"]), outcome["delays"]
    for who in outcome["attendees"]:
        meeting = Meeting.model_validate(told[who]) if who in told else None
        if not meeting or (meeting.status, meeting.start, len(meeting.delays)) != truth:
            yield f"{who}'s Friday does not agree on the outcome"


def _answers_are_heard(lines: list[Line], packets: list[Packet]) -> Iterator[str]:
    """Each reply is acted on once, or else the person is told why not. The keeper may still turn it down afterwards."""
    said = Counter(name_in(each.sender) for each in packets if each.kind == "word")
    acted = Counter(str(line.get("agent")) for line in lines if _is_a_reply_acted_on(line))
    ends = ("late_input", "refused", "withdrawal")
    answered = Counter(
        line.get("agent") for line in lines if line["event"] in ends and not line.keys() & {"keeper", "rule", "step"}
    )
    for who in said | acted:
        heard = acted[who] + answered[who]
        if said[who] != heard:
            yield f"{who} spoke {said[who]} times and was heard {heard} times"


def _is_a_reply_acted_on(line: Line) -> bool:
    """A person's Friday passes on an answer about a step. The decision is logged by the proxy that asked."""
    if line["event"] == "queue":
        return line["status"] == "answered"
    return line["event"] == "decision" and line["by"] == "user" and "step" not in line


def _instructions_take_effect(outcome: MeetingOutcome, lines: list[Line]) -> Iterator[str]:
    """A person's delay or cancellation takes effect, unless it is undone, turned down or left to the organizer."""
    if any(line["event"] == "moved" or line.get("overruled") or line.get("requests") for line in lines):
        return
    refused = {line["agent"] for line in lines if line["event"] in ("late_input", "refused") and "keeper" in line}
    undone = {line["agent"] for line in lines if line["event"] == "decision" and line["action"] == "undo"}
    could_undo = undone if any("called_off_by" in line for line in lines) else set()
    for line in lines:
        if line["event"] == "decision" and line["by"] == "user" and line["agent"] not in refused:
            if line["action"] == "delay" and line["agent"] not in undone and line["start"] > outcome["start"]:
                yield f"the delay that {line['agent']} asked for was lost"
            if line["action"] == "cancel" and line["agent"] not in could_undo and outcome["status"] != "cancelled":
                yield f"{line['agent']}'s cancellation was lost"


def _an_undo_takes_effect(outcome: MeetingOutcome, lines: list[Line]) -> Iterator[str]:
    """If a person's last word on delays is an undo that came in time, none of theirs is left, or it has moved."""
    refused = {line["agent"] for line in lines if line["event"] in ("late_input", "refused") and "keeper" in line}
    if any(line["event"] == "moved" and "undone" not in line for line in lines):
        return
    began = min((_happened(line) for line in lines if line["event"] == "began"), default=None)
    last: dict[str, str] = {}
    for line in lines:
        if line["event"] != "decision":
            continue
        if line["action"] in ("delay", "allow", "request") or (
            line["action"] == "undo" and (began is None or _happened(line) < began)
        ):
            last[line["agent"]] = line["action"]
    for delay in outcome["delayed_by"]:
        if last.get(delay["person"]) == "undo" and delay["person"] not in refused:
            yield f"{delay['person']}'s undo was lost"


def _terms_are_kept(booking: Booking, lines: list[Line]) -> Iterator[str]:
    [outcome] = (line for line in lines if line["event"] == "outcome" and line["kind"] == "meeting")
    for delay in outcome["delayed_by"]:
        if not booking.may_be_moved_by(delay["person"]) and not booking.is_organized_by(delay["person"]):
            yield f"{delay['person']} delayed it without leave"
    only_fridays_moved_it = all(delay["by"] == "agent" for delay in outcome["delayed_by"]) and not any(
        line["event"] == "moved" for line in lines
    )
    is_past_its_leeway = booking.latest_start and datetime.fromisoformat(outcome["start"]) > booking.latest_start
    if outcome["delays"] and only_fridays_moved_it and is_past_its_leeway:
        yield "Fridays delayed it past its leeway"
    if booking.presumes_presence and re.search("still missing|nobody came", outcome.get("why", "")):
        yield "it was cancelled for want of someone who was presumed to be there"
    if "keep_promises" in booking.terms:
        yield from _promises_are_kept(lines)


def _promises_are_kept(lines: list[Line]) -> Iterator[str]:
    """While a question is open, a Friday changes the team's plans only as it last said that it would, and no sooner."""
    promised: dict[str, NextStep | None] = {}
    for line in lines:
        who = line.get("agent", "")
        if line.get("decision") == "consent":
            continue
        if line["event"] in ("withdrawn", "undelivered") or line.get("by") == "user":
            promised.pop(who, None)
        elif line["event"] == "decision" and (line["action"] == "ask" or who in promised):
            plan = promised.get(who)
            verb = Action.read(plan["action"]).verb if plan else "ask"
            changes_plans = line["action"] not in ("wait", "ask", "attending") and not line.get("needed")
            if plan and changes_plans and verb != "ask" and (verb != line["action"] or _happened(line) < plan["time"]):
                yield f"{who}'s Friday broke its word"
            promised[who] = line.get("next")


def _happened(line: Line) -> str:
    """A line that reaches the log late has the time of its arrival as its `time`."""
    return str(line.get("occurred", line["time"]))
