"""How a keeper delays a meeting or calls it off, gets the organizer's consent to that, and takes it back."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from team.activity import speaker
from team.agent import Reaction
from team.authority import Cancellation, Request, RequestStatus, Verdict
from team.commitment import Commitment
from team.events.meetings import MovedLine, RulingLine
from team.meeting import MOST_DELAYS, Meeting, MeetingDelay
from team.messages import Proposal
from team.timing import MINUTE, whole
from team.vocabulary import By

TIME_TO_CONSENT = 10 * MINUTE
"""A request stays open until the meeting's start, and for at least this long."""


@dataclass(kw_only=True)
class ChangeRules(Commitment):
    """The part of `MeetingRules` that enforces the booking's `Authority`. A method that returns text has refused."""

    activity: Meeting

    # What an attendee proposes

    def propose_change(self, now: datetime, who: str, proposal: Proposal) -> str | None:
        meeting = self.activity
        start = (proposal.start or now) if proposal.action == "delay" else None
        if start and start <= meeting.start and meeting.booking.may_be_moved_by(who):
            return None  # An earlier delay already covers this one.
        verdict = meeting.verdict(who, "order" if proposal.by == "user" else proposal.grounds, start)
        if verdict.is_refusal:
            return verdict.value
        if verdict is Verdict.ALLOWED:
            return self._make(now, who, proposal.by, start)
        if any((each.who, each.start) == (who, start) for each in meeting.open_requests):
            return None  # The organizer already has this question.
        until = min(max(meeting.start, whole(now) + TIME_TO_CONSENT), meeting.deadline)
        request = Request(at=whole(now), who=who, by=proposal.by, start=start, until=until)
        self.change(requests=(*(each for each in meeting.requests if each.who != who), request))
        return None

    def take_back(self, who: str, out: Reaction) -> None:
        """Undo the delays and the cancellation that were made for this person, and drop their request."""
        meeting = self.activity
        self.drop_requests(lambda each: each.who == who)
        if meeting.is_called_off_by(who):
            self._call_on_again()
        start, delays = meeting.without_delays_by(who)
        if delays != meeting.delays:
            self.change(start=start, delays=delays)
        if start != meeting.start:
            out.log(MovedLine(event="moved", **meeting.booking.about(), start=meeting.booking.iso(start), undone=True))

    def drop_requests(self, is_moot: Callable[[Request], bool]) -> None:
        kept = tuple(each for each in self.activity.requests if not (each.is_open and is_moot(each)))
        if kept != self.activity.requests:
            self.change(requests=kept)

    # What the organizer says

    def hear_organizer(self, now: datetime, who: str, proposal: Proposal) -> str | None:
        """An undo leaves alone whatever came after `said_at`, so that it can be sent again to a new keeper."""
        if not self.activity.booking.is_organized_by(who):
            return "only its organizer may do that"
        if proposal.action == "restore":
            self._restore(who, proposal.said_at or now)
        elif proposal.action == "reinstate":
            self._reinstate(proposal.said_at or now)
        else:
            return self._answer(now, who, proposal)
        return None

    def lapse_requests(self, now: datetime) -> None:
        self._settle("unanswered", lambda each: now >= each.until or self.activity.closed is not None)

    def _answer(self, now: datetime, organizer: str, proposal: Proposal) -> str | None:
        """A change that the organizer allows is theirs, so nobody else can take it back."""
        request = next((each for each in self.activity.open_requests if each.id == proposal.choice), None)
        if not request:
            return "that request is no longer open"
        if proposal.action == "allow":
            return self._make(now, organizer, "user", request.start)
        if proposal.action == "refuse":
            self._settle("refused", lambda each: _asks_as_much(each.start, request.start))
            self.change(is_overruled=True)
        else:
            self._settle("unreached", lambda each: each == request)
        return None

    def _restore(self, organizer: str, said_at: datetime) -> None:
        meeting = self.activity
        others = [each for each in meeting.delays if each.who != organizer and each.at <= said_at]
        start, delays = meeting.without(others)
        self.change(start=start, delays=delays, is_overruled=True)
        self._settle("refused", lambda each: each.by == "agent")

    def _reinstate(self, said_at: datetime) -> None:
        """Once the organizer has overruled it, another person's absence no longer calls the meeting off."""
        called_off = self.activity.called_off
        if called_off and called_off.at <= said_at:
            self._call_on_again()
        self.change(is_overruled=True)

    # The changes themselves

    def _make(self, now: datetime, who: str, by: By, start: datetime | None) -> str | None:
        if start is None:
            self._call_off(Cancellation(at=whole(now), who=who, by=by))
            return None
        return self._delay(MeetingDelay(at=whole(now), start=start, who=who, by=by))

    def _delay(self, delay: MeetingDelay) -> str | None:
        delays = self.activity.delays
        is_at_once = len(delays) > self.activity.delays_before_move and delays[-1].at == delay.at
        if is_at_once and not self.activity.booking.is_organized_by(delays[-1].who):
            delays = delays[:-1]  # Delays made at once count as one. The organizer's must outlast an undo of the other.
        if delay.by == "agent" and sum(earlier.by == "agent" for earlier in delays) >= MOST_DELAYS:
            return f"Fridays have already delayed it {MOST_DELAYS} times"
        self.change(start=delay.start, delays=(*delays, delay))
        self._settle("allowed", lambda each: _asks_as_much(delay.start, each.start))
        return None

    def _call_off(self, cancellation: Cancellation) -> None:
        """With an organizer, the meeting ends only at its deadline, so that the cancellation can be undone."""
        why = f"{speaker(cancellation.who, cancellation.by)} called it off"
        cancelled_by = cancellation.who if cancellation.by == "user" else None
        if not self.activity.booking.organizer:
            self.end("irrelevant", why, cancelled_by=cancelled_by)
            return
        self.change(called_off=cancellation, why=why, cancelled_by=cancelled_by)
        self._settle("allowed", lambda each: each.start is None)
        self.drop_requests(lambda each: True)

    def _call_on_again(self) -> None:
        self.change(called_off=None, why="", cancelled_by=None)

    def _settle(self, status: RequestStatus, applies: Callable[[Request], bool]) -> None:
        requests = tuple(
            each.model_copy(update={"status": status}) if each.is_open and applies(each) else each
            for each in self.activity.requests
        )
        if requests != self.activity.requests:
            self.change(requests=requests)

    # The log

    def log_ruling(self, before: Meeting, out: Reaction) -> None:
        """With an organizer, a member's decision may not be the last word, so the log says how the meeting stands."""
        if self.activity.booking.organizer and (line := _ruling(self.activity)) != _ruling(before):
            out.log(line)


def _asks_as_much(start: datetime | None, other: datetime | None) -> bool:
    """Whether both are cancellations, or both are delays and the first is at least as long."""
    return start >= other if start and other else start == other


def _ruling(meeting: Meeting) -> RulingLine:
    booking = meeting.booking
    line = RulingLine(
        event="ruling",
        **booking.about(),
        start=booking.iso(meeting.start),
        off=meeting.is_off,
        overruled=meeting.is_overruled,
        undoable=list(meeting.undoable),
        requests={each.who: each.status for each in meeting.requests},
    )
    if meeting.called_off:
        line["called_off_by"] = meeting.called_off.who
    return line
