"""The part of a Friday that keeps meetings for the team: the one writer of their time and status."""

from dataclasses import dataclass, field
from datetime import datetime

from team.agent import CALENDAR, REGISTRAR, Address, Letter, Reaction, friday_of, name_in
from team.commitment import Commitment
from team.meeting import Booking, Meeting
from team.messages import Booked, Claim, Entry, Proposal, Refusal, Settle, Update


@dataclass
class Keeper:
    user: str
    claimed: dict[str, Booking] = field(default_factory=dict)
    """Bookings that wait for an epoch from the registrar."""
    kept: dict[str, Commitment] = field(default_factory=dict)

    def receive(self, now: datetime, letter: Letter, out: Reaction) -> bool:
        """Handle the letter if it is for a keeper, and say whether it was."""
        match letter.message:
            case Booked(booking=booking) if letter.sender == CALENDAR:
                self._book(now, booking, out)
            case Entry() as entry if letter.sender == REGISTRAR:
                self._follow_register(entry, out)
            case Proposal() as proposal:
                self._consider(now, letter.sender, proposal, out)
            case _:
                return False
        return True

    def act(self, now: datetime, out: Reaction) -> None:
        """Rule on what is due and publish what changed, once for all the letters that came together."""
        for subject, commitment in self.kept.items():
            commitment.rule(now, out)
            meeting = commitment.meeting
            if commitment.published == meeting.version:
                continue
            commitment.published = meeting.version
            if meeting.over:  # Nobody hears of an outcome before the registrar has accepted it.
                out.send(REGISTRAR, Settle(subject=subject, epoch=meeting.epoch, outcome=meeting.status))
            else:
                _publish(meeting, out)

    def next_act(self, now: datetime, out: Reaction) -> None:
        for commitment in self.kept.values():
            unpublished = commitment.published != commitment.meeting.version
            out.wake_by(now if unpublished else commitment.next_ruling(now))

    def _book(self, now: datetime, booking: Booking, out: Reaction) -> None:
        if commitment := self.kept.get(booking.id):
            commitment.rebook(now, booking, out)
        elif earlier := self.claimed.get(booking.id):
            self.claimed[booking.id] = max(earlier, booking, key=lambda each: each.revision)
        elif booking.revision == 0:
            self.claimed[booking.id] = booking
            out.send(REGISTRAR, Claim(subject=booking.id, after=0))
        else:
            out.log("late_input", **booking.about(), why="the calendar changed it, but it was already over")

    def _follow_register(self, entry: Entry, out: Reaction) -> None:
        booking = self.claimed.pop(entry.subject, None)
        if entry.keeper != self.user:
            self.kept.pop(entry.subject, None)
        elif booking and entry.outcome is None:
            self._keep(booking, entry.epoch, out)
        elif entry.outcome and (commitment := self.kept.pop(entry.subject, None)):
            commitment.log_outcome(out)
            _publish(commitment.meeting, out)

    def _keep(self, booking: Booking, epoch: int, out: Reaction) -> None:
        meeting = Meeting(booking=booking, keeper=self.user, epoch=epoch, start=booking.start)
        if booking.cancelled:
            meeting = meeting.model_copy(update={"status": "cancelled", "why": "it was taken off the calendar"})
        self.kept[booking.id] = Commitment(meeting)
        out.log(
            "scheduled",
            **booking.about(),
            start=booking.iso(booking.start),
            minutes=booking.minutes,
            attendees=list(booking.attendees),
            essential=list(booking.essential),
            importance=booking.importance,
            keeper=self.user,
        )

    def _consider(self, now: datetime, sender: Address, proposal: Proposal, out: Reaction) -> None:
        who, commitment = name_in(sender), self.kept.get(proposal.subject)
        why: str | None
        if commitment is None:
            why = "the meeting was already over"
        elif sender != friday_of(who) or who not in commitment.meeting.booking.attendees:
            why = "only attendees have a say"
        else:
            why = commitment.consider(now, who, proposal)
        if why:
            out.send(sender, Refusal(proposal=proposal, why=why))


def _publish(meeting: Meeting, out: Reaction) -> None:
    update = Update(meeting=meeting)
    for who in meeting.booking.attendees:
        out.send(friday_of(who), update)
