"""The rules of a meeting: who attends, roles, patience, and the outcome. `changes.py` has delays and cancellations."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from team.activity import listed
from team.agent import Reaction
from team.events.meetings import BeganLine, MeetingResult, MovedLine, RoleLine, ScheduledLine
from team.meeting import Booking, Holding, KnockOn, Meeting, Said
from team.messages import Proposal
from team.rules.changes import ChangeRules
from team.timing import minutes, whole

WAITING = 2
"""The cost, to a member who sits waiting for someone, of not knowing that they are on their way."""
ELSEWHERE = 0.4
"""The cost, to a member who is not yet in the room, of not knowing that someone is on their way."""


@dataclass(kw_only=True)
class MeetingRules(ChangeRules):
    kind: Literal["meeting"] = "meeting"
    present: list[str] = field(default_factory=list)
    latecomers: list[str] = field(default_factory=list)
    """Those who came into the room after the start as booked."""
    waited_for: dict[str, float] = field(default_factory=dict)
    """For each attendee, the minutes that others have sat waiting for them."""
    counted_to: datetime | None = None

    def request(self, now: datetime, out: Reaction) -> None:
        super().request(now, out)
        meeting = self.activity
        if meeting.epoch == 1:
            out.log(_scheduled(meeting))
        self.log_ruling(Meeting(booking=meeting.booking, start=meeting.booking.start, keeper="", epoch=0), out)

    def too_late_to_revise(self) -> str | None:
        """Under `presume_presence`, the calendar may still change a meeting that is only presumed to have begun."""
        meeting = self.activity
        return None if meeting.booking.presumes_presence and not meeting.over else meeting.closed

    def replan(self, now: datetime, plan: Booking, out: Reaction) -> None:
        """If the calendar moves the meeting, what people said about the old time is forgotten."""
        self._count_waiting(now)
        if plan.cancelled:
            self.change(booking=plan)
            return
        before = self.activity
        earlier = len(before.delays)
        if plan.organizer:
            self.change(requests=(), is_overruled=False, called_off=None, cancelled_by=None, why="")
        self.change(booking=plan, start=plan.start, said={}, not_awaited=(), knock_on=None, delays_before_move=earlier)
        self.present.clear()
        self.latecomers.clear()
        out.log(MovedLine(event="moved", **plan.about(), start=plan.iso(plan.start)))
        self.log_ruling(before, out)

    def apply(self, now: datetime, who: str, proposal: Proposal, out: Reaction) -> str | None:
        meeting = self.activity
        if meeting.closed and not self._takes_when_closed(who, proposal):
            return meeting.closed
        if proposal.revision != meeting.booking.revision and not proposal.holding:
            return "the meeting had just been changed"
        self._count_waiting(now)
        refusal = None
        match proposal.action:
            case "undo":
                self.take_back(who, out)
            case "delay" | "cancel":
                refusal = self.propose_change(now, who, proposal)
            case "allow" | "refuse" | "unreached" | "restore" | "reinstate":
                refusal = self.hear_organizer(now, who, proposal)
            case "start_without":
                self._stop_awaiting(who)
            case "knock_on" if proposal.knock_on:
                self._record_knock_on(proposal.knock_on.joined(meeting.knock_on))
            case "role" if proposal.holding:
                self._record_holding(proposal.holding)
            case "expected" | "attending" | "absent" | "present" as stance:
                news = Said(
                    stance=stance,
                    by=proposal.by,
                    arrival=proposal.arrival,
                    after_the_start=stance == "absent" and self._is_too_late_to_call_off(now, who),
                    at=proposal.said_at,
                    was_awaited=proposal.was_awaited,
                )
                self._record_stance(who, news)
                if news.at:  # The person's new word replaces the one on which their Friday made a request.
                    self.drop_requests(lambda each: each.who == who and each.by == "agent")
                if stance == "present" and whole(now) > meeting.booking.start:
                    self.latecomers.append(who)
            case _:
                return f"a meeting takes no {proposal.action}"
        self._monitor_roles(meeting, out)
        self.log_ruling(meeting, out)
        return refusal

    def _takes_when_closed(self, who: str, proposal: Proposal) -> bool:
        """A cancellation can be undone, and people can say whether they will join a meeting that is under way."""
        meeting = self.activity
        if meeting.called_off and not meeting.over:
            return proposal.action == "reinstate" or (proposal.action == "undo" and meeting.is_called_off_by(who))
        is_their_word = proposal.action == "expected" and proposal.said_at is not None
        return meeting.status == "under_way" and (
            is_their_word or proposal.action in ("present", "attending", "absent")
        )

    def next_ruling(self, now: datetime) -> datetime:
        return min([self._next_stage(now), *(each.until for each in self.activity.open_requests)])

    def rule(self, now: datetime, out: Reaction) -> None:
        before = self.activity
        if now >= self._next_stage(now):
            self._advance(now, out)
        if not self.activity.over:
            self.lapse_requests(now)
            self.log_ruling(before, out)

    def _next_stage(self, now: datetime) -> datetime:
        meeting = self.activity
        if meeting.called_off:
            return meeting.deadline
        if meeting.began:
            return meeting.end(now)
        if meeting.booking.presumes_presence:  # Replies are accepted until the team's patience runs out.
            return meeting.start if meeting.lacks else meeting.deadline
        if self._awaited() and not meeting.lacks:
            return meeting.deadline
        return meeting.booking.start  # If nobody is awaited any more, the meeting need not wait for its delayed start.

    def _advance(self, now: datetime, out: Reaction) -> None:
        """Begin, cancel or end the meeting."""
        self._count_waiting(now)
        meeting = self.activity
        booking = meeting.booking
        if meeting.called_off:
            self.end("irrelevant", meeting.why)
        elif meeting.began:
            self._log_roles(meeting.failed_roles(meeting.absent), self._roles_not_played(), out)
            self.end("achieved")
        elif lacks := meeting.lacks:
            cause = "who will not attend" if lacks[-1] in booking.essential else "which cannot be filled"
            self.end("unachievable", f"it needs {listed(lacks)}, {cause}")
        elif booking.presumes_presence:
            self.change(began=meeting.start)
            since = booking.iso(meeting.start)
            out.log(BeganLine(event="began", **booking.about(), since=since, minutes_late=0, without=meeting.absent))
        elif missing := meeting.would_lack([*meeting.absent, *self._missing()]):
            since = f" (due at {booking.clock(meeting.start)})" if meeting.start != booking.start else ""
            self.end("unachievable", f"it needs {listed(missing)}, still missing after {booking.patience} min{since}")
        elif not self.present and not booking.outsiders:
            self.end("unachievable", "nobody came")
        else:
            self.change(began=whole(now), on_time=self._count_on_time())
            without = [who for who in booking.attendees if who not in self.present]
            out.log(_began(now, meeting, without))

    def result(self) -> MeetingResult:
        meeting = self.activity
        booking = meeting.booking
        result: MeetingResult = {
            "status": "held" if meeting.status == "held" else "cancelled",
            "start": booking.iso(meeting.start),
            "delays": len(meeting.delays),
            "attended": [who for who in booking.attendees if who in self.present and meeting.began],
            "attendees": list(booking.attendees),
            "delayed_by": [{"person": delay.who, "by": delay.by} for delay in meeting.delays],
            "waited_for": {who: round(wait, 1) for who, wait in self.waited_for.items()},
        }
        if meeting.began:
            result["began"] = booking.iso(meeting.began)
        if meeting.began and (failed := self._roles_not_played()):
            result["failed_roles"] = sorted(failed)
        if meeting.began and meeting.absent:
            result["excused"] = meeting.absent
        if booking.unbooked:
            result["unbooked"] = True
        return result

    def _count_on_time(self) -> int | None:
        """None if a delay let people come later, or if this keeper took over and so did not see them come."""
        meeting = self.activity
        if meeting.epoch > 1 or any(delay.at < meeting.booking.start for delay in meeting.delays):
            return None
        return sum(who not in self.latecomers for who in self.present)

    def _is_too_late_to_call_off(self, now: datetime, who: str) -> bool:
        """Whether this person's absence is announced too late to cancel the meeting.

        An absence that was announced in time still counts as in time when it is resent to a new keeper.
        """
        meeting = self.activity
        came_in_time = who in meeting.absent and not meeting.said[who].after_the_start
        return meeting.booking.presumes_presence and now > meeting.start and not came_in_time

    def _record_stance(self, who: str, news: Said) -> None:
        """Record an attendee's stance. The team is told who will and will not attend, but not who is in the room."""
        if who in self.activity.not_awaited:
            self._share({"not_awaited": tuple(other for other in self.activity.not_awaited if other != who)}, None)
        meeting = self.activity
        self.present = [other for other in self.present if other != who]
        said = dict(meeting.said)
        if news.stance == "present":
            self.present.append(who)
        if news.stance in ("attending", "absent") or news.at:
            said[who] = news
        elif who in meeting.absent:
            del said[who]
        is_late = news.arrival is not None and news.arrival > meeting.start
        if news.stance == "absent" or who in meeting.absent or is_late:
            if said != meeting.said:
                self.change(said=said)
        elif said != meeting.said:
            self._share({"said": said}, who)

    def _stop_awaiting(self, who: str) -> None:
        if who not in self.activity.not_awaited:
            self._share({"not_awaited": (*self.activity.not_awaited, who)}, who)

    def _share(self, facts: dict[str, Any], source: str | None) -> None:
        """Make a change that matters mainly to the people who are already in the room.

        `source` is the person whom the change is about. With None, the change alone is not worth a message. Everyone is
        told regardless under `announce_changes`, or if the change may affect who is needed for a role.
        """
        meeting = self.activity
        may_make_someone_needed = "not_awaited" in facts and meeting.has_roles
        if may_make_someone_needed or "announce_changes" in meeting.booking.terms:
            self.change(**facts)
            return
        left_out = {source, *meeting.absent}
        present = set(self.present)
        listeners = [who for who in meeting.booking.attendees if who not in left_out]
        stakes = {who: WAITING if who in present else ELSEWHERE for who in listeners}
        self.change(stakes if source else {}, **facts)

    def _record_knock_on(self, knock_on: KnockOn) -> None:
        if knock_on != self.activity.knock_on:
            self.change(knock_on=knock_on)

    def _record_holding(self, holding: Holding) -> None:
        holdings = {each.role: each for each in self.activity.holdings}
        if holding.role not in holdings or holding.supersedes(holdings[holding.role]):
            self.change(holdings=tuple((holdings | {holding.role: holding}).values()))

    def _monitor_roles(self, before: Meeting, out: Reaction) -> None:
        meeting = self.activity
        if meeting is not before and meeting.has_roles:
            self._log_roles(before.failed_roles(before.absent), meeting.failed_roles(meeting.absent), out)

    def _log_roles(self, failed_before: dict[str, str], failed: dict[str, str], out: Reaction) -> None:
        booking = self.activity.booking
        for role in sorted(failed_before.keys() ^ failed.keys()):
            why = failed.get(role, "it can be filled again")
            needed = role in booking.needs
            out.log(RoleLine(event="role", **booking.about(), role=role, failed=role in failed, needed=needed, why=why))

    def _roles_not_played(self) -> dict[str, str]:
        """At the end of the meeting: the roles whose holders never came, or that never had one, and why."""
        meeting = self.activity
        never_came = meeting.absent if meeting.booking.presumes_presence else [*meeting.absent, *self._missing()]
        unfilled = {each.role: "nobody was found for it in time" for each in meeting.holdings if each.holder is None}
        return meeting.failed_roles(never_came) | unfilled

    def _missing(self) -> list[str]:
        """The attendees who are neither in the room nor announced as absent."""
        accounted_for = {*self.present, *self.activity.absent}
        return [who for who in self.activity.booking.attendees if who not in accounted_for]

    def _awaited(self) -> list[str]:
        """The missing people for whom the team waits.

        If Ben's Friday has said to start without him, he is not awaited, unless a needed role would then be unfilled
        or the room would be empty.
        """
        meeting = self.activity
        missing = self._missing()
        if not meeting.not_awaited:
            return missing
        is_empty = not self.present and not meeting.booking.outsiders
        would_lack = meeting.would_lack([*meeting.absent, *meeting.not_awaited])
        if is_empty or would_lack or meeting.would_lose_a_role(meeting.not_awaited, besides=meeting.absent):
            return missing
        not_awaited = set(meeting.not_awaited)
        return [who for who in missing if who not in not_awaited]

    def _count_waiting(self, now: datetime) -> None:
        start = self.activity.start
        waited = minutes(max(start, self.counted_to or start), now)
        self.counted_to = now
        if waited > 0 and self.present and self.activity.status == "scheduled":
            for who in self._awaited():
                self.waited_for[who] = self.waited_for.get(who, 0) + waited


def _scheduled(meeting: Meeting) -> ScheduledLine:
    booking = meeting.booking
    line = ScheduledLine(
        event="scheduled",
        **booking.about(),
        start=booking.iso(booking.first_start),
        minutes=booking.minutes,
        importance=booking.importance,
        patience=booking.patience,
        outsiders=booking.outsiders,
        online=booking.online,
        attendees=list(booking.attendees),
        essential=list(booking.essential),
        movers=list(booking.movers or ()),
        terms=list(booking.terms),
        needed=[who for who in booking.attendees if meeting.needs(who)],
        keeper=meeting.keeper,
    )
    if not booking.outsiders:
        del line["outsiders"]
    if not booking.online:
        del line["online"]
    if booking.movers is None:
        del line["movers"]
    if booking.organizer and booking.organizer.who:
        line["organizer"] = booking.organizer.who
    if booking.organizer and booking.organizer.cancels_alone:
        line["cancellers"] = [who for who in booking.attendees if not booking.verdict(who, "order", None).is_refusal]
    if not booking.terms:
        del line["terms"]
    return line


def _began(now: datetime, meeting: Meeting, without: list[str]) -> BeganLine:
    booking = meeting.booking
    late = round(minutes(meeting.start, now), 1)
    line = BeganLine(
        event="began",
        **booking.about(),
        minutes_late=max(late, 0),
        minutes_early=-late,
        minutes_delayed=round(minutes(booking.start, meeting.start), 1),
        without=without,
    )
    if late >= 0:
        del line["minutes_early"]
    if meeting.start <= booking.start:
        del line["minutes_delayed"]
    return line
