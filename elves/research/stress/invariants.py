"""What must be true of a run, whatever the network did. Each check yields the ways in which it was not."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from broker.packet import Packet
from elves.formats.scenario.model import Scenario
from elves.research.stress.network import Trace
from team.agent import Line, name_in
from team.meeting import MOST_DELAYS, Meeting


def broken_invariants(scenario: Scenario, record: Trace) -> list[str]:
    envelopes: dict[tuple[str, str, int], Packet] = {}
    broken = [] if record.finished else ["the run never ended"]
    for packet in record.envelopes:
        first = envelopes.setdefault((packet.sender, packet.recipient, packet.payload.seq), packet)
        if first.payload.body != packet.payload.body:
            broken.append(f"{packet.sender} sent {packet.recipient} a {packet.kind} that it had not recorded")
    in_order = [envelopes[key] for key in sorted(envelopes)]
    reopened = [line["subject"].partition("#")[0] for line in record.log if line["event"] == "vacated"]
    rounds = [f"{id}#{2 + reopened[:number].count(id)}" for number, id in enumerate(reopened)]
    for subject in (*scenario.bookings, *scenario.calls, *rounds, *scenario.lunches):
        lines = [line for line in record.log if line.get("subject") == subject]
        about = [packet for packet in in_order if packet.payload.body.get("subject") == subject]
        broken += [f"{subject}: {fault}" for fault in _of_an_activity(lines, about)]
    return broken + list(_answers_are_heard(record.log, in_order))


def _of_an_activity(lines: list[Line], envelopes: list[Packet]) -> Iterator[str]:
    outcomes = [line for line in lines if line["event"] == "outcome"]
    if len(outcomes) != 1:
        yield f"it has {len(outcomes)} outcomes"
        return
    [outcome] = outcomes
    check = {"meeting": _of_a_meeting, "auction": _of_an_auction, "lunch": _of_a_lunch}[outcome["kind"]]
    yield from check(outcome, lines, envelopes)


def _of_a_meeting(outcome: Line, lines: list[Line], envelopes: list[Packet]) -> Iterator[str]:
    if (delays := sum(delay["by"] == "agent" for delay in outcome["delayed_by"])) > MOST_DELAYS:
        yield f"Fridays delayed it {delays} times"
    yield from _agreement(outcome, envelopes)
    yield from _instructions_take_effect(outcome, lines)


def _of_an_auction(outcome: Line, lines: list[Line], envelopes: list[Packet]) -> Iterator[str]:
    winner, bids = outcome["winner"], outcome["bids"]
    if winner and outcome["by"] == "agent" and not bids.get(winner, {}).get("willing"):
        yield f"{winner} was drafted"
    for who in bids:
        truth = "unfilled" if not winner else "you are" if who == winner else f"{winner} is"
        if not any(
            line["event"] == "notice" and line["agent"] == who and line["text"].startswith(truth) for line in lines
        ):
            yield f"{who}'s Friday does not agree on the outcome"


def _of_a_lunch(outcome: Line, lines: list[Line], envelopes: list[Packet]) -> Iterator[str]:
    taken = [line["orders"] for line in lines if line["event"] == "order"]
    if taken != [outcome["orders"]] * bool(outcome["orders"]):
        yield f"the restaurant took {len(taken)} orders"


def _agreement(outcome: Line, envelopes: list[Packet]) -> Iterator[str]:
    """What each Friday last told its person is the outcome."""
    told = {name_in(each.sender): body for each in envelopes if (body := each.payload.body.get("meeting"))}
    truth = outcome["status"], datetime.fromisoformat(outcome["start"]), outcome["delays"]
    for who in outcome["attendees"]:
        meeting = Meeting.model_validate(told[who]) if who in told else None
        if not meeting or (meeting.status, meeting.start, len(meeting.delays)) != truth:
            yield f"{who}'s Friday does not agree on the outcome"


def _answers_are_heard(lines: list[Line], envelopes: list[Packet]) -> Iterator[str]:
    """Each word is acted on once, or else the person is told why not. The keeper may turn it down afterwards, too."""
    said = Counter(name_in(each.sender) for each in envelopes if each.kind == "word")
    acted = Counter(line["agent"] for line in lines if line["event"] == "decision" and line["by"] == "user")
    ends = ("late_input", "refused", "withdrawal")
    answered = Counter(
        line.get("agent") for line in lines if line["event"] in ends and not line.keys() & {"keeper", "rule"}
    )
    for who in said | acted:
        if said[who] != (heard := acted[who] + answered[who]):
            yield f"{who} spoke {said[who]} times and was heard {heard} times"


def _instructions_take_effect(outcome: Line, lines: list[Line]) -> Iterator[str]:
    """Unless the meeting was moved, or the person was told that it was too late."""
    if any(line["event"] == "moved" for line in lines):
        return
    refused = {line["agent"] for line in lines if line["event"] in ("late_input", "refused") and "keeper" in line}
    for line in lines:
        if line["event"] == "decision" and line["by"] == "user" and line["agent"] not in refused:
            if line["action"] == "delay" and line["start"] > outcome["start"]:
                yield f"the delay that {line['agent']} asked for was lost"
            if line["action"] == "cancel" and outcome["status"] != "cancelled":
                yield f"{line['agent']}'s cancellation was lost"
