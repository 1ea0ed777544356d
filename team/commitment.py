"""The rules of one meeting, as its keeper applies them: proposals, patience, and the outcome."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from team.agent import Reaction
from team.beats import RULING, minutes, on_beat, whole
from team.meeting import MOST_DELAYS, Booking, Delay, Meeting, Said, listed, speaker
from team.messages import Proposal


@dataclass
class Commitment:
    meeting: Meeting
    present: list[str] = field(default_factory=list)
    waited_for: dict[str, float] = field(default_factory=dict)
    """For each attendee, the minutes that others have sat waiting for them."""
    counted_to: datetime | None = None
    published: int = -1
    """The last version that the attendees were sent."""

    def rebook(self, now: datetime, booking: Booking, out: Reaction) -> None:
        """Follow a change from outside. What was said about the old time does not bind the new one."""
        if booking.revision <= self.meeting.booking.revision:
            return
        self._count_waiting(now)
        if closed := self.meeting.closed:
            out.log("late_input", **booking.about(), why=f"the calendar changed it, but {closed}")
        elif booking.cancelled:
            self._change(booking=booking, status="cancelled", why="it was taken off the calendar")
        else:
            self._change(booking=booking, start=booking.start, said={})
            self.present.clear()
            out.log("moved", **booking.about(), start=booking.iso(booking.start))

    def consider(self, now: datetime, who: str, proposal: Proposal) -> str | None:
        """Apply an attendee's proposal, or return the reason why not."""
        meeting = self.meeting
        joins_late = proposal.action == "present" and meeting.status == "under_way"
        if (closed := meeting.closed) and not joins_late:
            return closed
        if (proposal.epoch, proposal.revision) != (meeting.epoch, meeting.booking.revision):
            return "the meeting had just been changed"
        self._count_waiting(now)
        if proposal.action == "delay":
            return self._delay(Delay(at=whole(now), start=proposal.start or now, who=who, by=proposal.by))
        if proposal.action == "cancel":
            self._change(status="cancelled", why=f"{speaker(who, proposal.by)} called it off")
        else:
            self._hear(who, Said(stance=proposal.action, by=proposal.by))
        return None

    def next_ruling(self, now: datetime) -> datetime | None:
        meeting = self.meeting
        if meeting.over:
            return None
        if meeting.status == "under_way":
            due = meeting.end(now)
        elif self._awaited() and not meeting.lacks:
            due = meeting.deadline
        else:
            due = meeting.start
        return on_beat(max(due, now), RULING)

    def rule(self, now: datetime, out: Reaction) -> None:
        """Begin, cancel or end the meeting, if it is time to."""
        if self.next_ruling(now) != now:
            return
        self._count_waiting(now)
        booking = self.meeting.booking
        if self.meeting.status == "under_way":
            self._change(status="held")
        elif absent := self.meeting.lacks:
            self._change(status="cancelled", why=f"it needs {listed(absent)}, who will not attend")
        elif missing := [who for who in self._awaited() if who in booking.essential]:
            why = f"it needs {listed(missing)}, still missing after {booking.patience} min"
            self._change(status="cancelled", why=why)
        elif not self.present:
            self._change(status="cancelled", why="nobody came")
        else:
            self._change(status="under_way", began=whole(now))
            without = [who for who in booking.attendees if who not in self.present]
            late = round(minutes(self.meeting.start, now), 1)
            out.log("began", **booking.about(), minutes_late=late, without=without)

    def log_outcome(self, out: Reaction) -> None:
        meeting, booking = self.meeting, self.meeting.booking
        out.log(
            "outcome",
            **booking.about(),
            status=meeting.status,
            start=booking.iso(meeting.start),
            delays=len(meeting.delays),
            attended=[who for who in booking.attendees if who in self.present and meeting.began],
            attendees=list(booking.attendees),
            delayed_by=[{"person": delay.who, "by": delay.by} for delay in meeting.delays],
            waited_for={who: round(wait, 1) for who, wait in self.waited_for.items()},
            **({"began": booking.iso(meeting.began)} if meeting.began else {"why": meeting.why}),
        )

    def _delay(self, delay: Delay) -> str | None:
        if delay.start <= self.meeting.start:
            return None  # Another delay already serves this one.
        delays = self.meeting.delays
        if delays and delays[-1].at == delay.at:
            delays = delays[:-1]  # Delays made at once count as one.
        if delay.by == "agent" and sum(earlier.by == "agent" for earlier in delays) >= MOST_DELAYS:
            return f"Fridays have already delayed it {MOST_DELAYS} times"
        self._change(start=delay.start, delays=(*delays, delay))
        return None

    def _hear(self, who: str, news: Said) -> None:
        """Comings and goings stay with the keeper. The team hears only who will and will not attend."""
        self.present = [other for other in self.present if other != who]
        said = dict(self.meeting.said)
        if news.stance == "present":
            self.present.append(who)
        if news.stance in ("attending", "absent"):
            said[who] = news
        elif who in said and said[who].stance == "absent":
            del said[who]
        if said != self.meeting.said:
            self._change(said=said)

    def _awaited(self) -> list[str]:
        absent = self.meeting.absent
        return [who for who in self.meeting.booking.attendees if who not in self.present and who not in absent]

    def _count_waiting(self, now: datetime) -> None:
        start = self.meeting.start
        waited = minutes(max(start, self.counted_to or start), now)
        self.counted_to = now
        if waited > 0 and self.present and self.meeting.status == "scheduled":
            for who in self._awaited():
                self.waited_for[who] = self.waited_for.get(who, 0) + waited

    def _change(self, **facts: Any) -> None:
        self.meeting = self.meeting.model_copy(update={**facts, "version": self.meeting.version + 1})
