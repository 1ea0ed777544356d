"""The clairvoyant policy: reads everyone's hidden plans, finds what would score best, and tells the Fridays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import islice, product
from typing import NamedTuple, get_args

from elves.formats.scenario.model import Scenario
from elves.sim.score import Claim, Course, Rescheduling, utility
from elves.sim.world.calendar import Progress
from elves.sim.world.person import Person
from friday.actions import ASK, CANCEL, NOT_ATTENDING, START_WITHOUT, Action
from friday.messages import Advice, Channel
from team.agent import ORACLE, Envelope, Reaction, friday_of
from team.meeting import Meeting
from team.timing import DECIDING, MINUTE, minutes, whole

LEAD_TIME = 30 * MINUTE
"""How long before a meeting the oracle gives its advice."""
PHASE = DECIDING / 2
"""The oracle's offset within a second. No other agent acts then, so the order of a round cannot affect it."""
MOST_REMINDERS = 81
"""The most combinations of reminders to try. Up to four people who forgot give at most 3⁴ = 81."""

Arrivals = Mapping[str, datetime | None]


class Arrangement(NamedTuple):
    """Who is reminded of a meeting, when each person arrives, its announced `start`, and when it really `begins`."""

    arrivals: Arrivals
    reminded: Mapping[str, Channel]
    start: datetime
    begins: datetime

    @property
    def left_out(self) -> list[str]:
        return [who for who, at in self.arrivals.items() if not at or at > self.begins]

    @property
    def last_to_come(self) -> str:
        in_time = {who: at for who, at in self.arrivals.items() if at and at <= self.begins}
        return max(in_time, key=in_time.__getitem__)


@dataclass
class Oracle:
    scenario: Scenario
    people: Mapping[str, Person]

    def __post_init__(self) -> None:
        self.address = ORACLE
        self.state = Progress()
        times = [(each.start - LEAD_TIME, id) for id, each in self.scenario.bookings.items()]
        times += [(max(each.to - LEAD_TIME, each.at), each.subject) for each in self.scenario.changes if each.to]
        self._timetable = sorted((at + PHASE, id) for at, id in times)

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        while self.state.sent < len(self._timetable):
            at, subject = self._timetable[self.state.sent]
            if at > now:
                out.wake = at
                break
            self.state.sent += 1
            copies = (self.people[who].state.agenda.get(subject) for who in self.scenario.bookings[subject].attendees)
            meeting = max(filter(None, copies), key=lambda each: (each.epoch, each.version), default=None)
            if meeting and not meeting.closed and meeting.booking.start <= now + LEAD_TIME:
                self._advise(whole(now), meeting, out)
        return out

    def _advise(self, now: datetime, meeting: Meeting, out: Reaction) -> None:
        def tell(who: str, action: Action, why: str, channel: Channel = "desk") -> None:
            advice = Advice(
                subject=meeting.booking.id,
                action=action,
                channel=channel,
                why=why,
                options={str(action): round(worth, 3)},
            )
            out.send(friday_of(who), advice)

        scored = [
            (self._worth(now, meeting, arrangement), arrangement) for arrangement in self._arrangements(now, meeting)
        ]
        worth, arrangement = max(scored, key=lambda each: each[0], default=(0, None))
        if arrangement is None or worth < 0:
            worth = 0
            tell(meeting.keeper, CANCEL, "it is foreseen that the meeting is not worth holding")
            return
        for who, channel in arrangement.reminded.items():
            tell(who, ASK, f"it is foreseen that {who} would forget", channel)
        for who in (each for each in arrangement.left_out if each not in meeting.absent):
            # The keeper goes on waiting for someone whom a role needs, unless it hears that they will not come.
            action = NOT_ATTENDING if who in _missed_by_a_role(meeting, arrangement) else START_WITHOUT
            tell(who, action, f"it is foreseen that {who} is not worth waiting for")
        if arrangement.start > meeting.start:
            last = arrangement.last_to_come
            why = f"it is foreseen that {last} will come at {meeting.booking.clock(arrangement.begins)}"
            tell(last, Action.delay(minutes(meeting.start, arrangement.start)), why)

    def _arrangements(self, now: datetime, meeting: Meeting) -> Iterator[Arrangement]:
        """Every candidate arrangement: begin at someone's arrival, by waiting or delaying, with or without reminders.

        A delay changes the arrivals of people who have not set out, so arrivals are computed again for each start.
        """
        for reminded in self._ways_to_remind(now, meeting):
            undelayed = self._arrivals(now, meeting, reminded)
            for start in sorted({meeting.start, *(at for at in undelayed.values() if at and at > meeting.start)}):
                arrivals = self._arrivals(now, meeting.model_copy(update={"start": start}), reminded)
                for begins in sorted({max(at, meeting.booking.start) for at in arrivals.values() if at}):
                    arrangement = Arrangement(arrivals, reminded, start, begins)
                    is_in_time = minutes(start, begins) <= meeting.booking.patience
                    if is_in_time and not meeting.would_lack(arrangement.left_out):
                        yield arrangement

    def _ways_to_remind(self, now: datetime, meeting: Meeting) -> Iterator[dict[str, Channel]]:
        choices = []
        for who in meeting.booking.attendees:
            channels = [each for each in get_args(Channel) if self.people[who].comes_if_asked(now, meeting, each)]
            choices.append([None, *((who, channel) for channel in channels)])
        for chosen in islice(product(*choices), MOST_REMINDERS):
            yield dict(each for each in chosen if each)

    def _arrivals(self, now: datetime, meeting: Meeting, reminded: Mapping[str, Channel]) -> Arrivals:
        arrivals = {}
        for who in meeting.booking.attendees:
            if who in reminded:
                arrivals[who] = self.people[who].comes_if_asked(now, meeting, reminded[who])
            else:
                arrivals[who] = self.people[who].comes_at(now, meeting)
        return arrivals

    def _worth(self, now: datetime, meeting: Meeting, arrangement: Arrangement) -> float:
        booking = meeting.booking
        starts = [Rescheduling(now, booking.start, is_delay=False)]
        starts += [Rescheduling(each.at, each.start, is_delay=True) for each in meeting.delays]
        if arrangement.start > meeting.start:
            starts.append(Rescheduling(now, arrangement.start, is_delay=True))
        stays = {
            who: [(at, arrangement.begins + booking.minutes * MINUTE)] for who, at in arrangement.arrivals.items() if at
        }
        course = Course(
            booking,
            starts,
            arrangement.begins,
            held=True,
            stays=stays,
            questions=[*arrangement.reminded.values()],
            claims=[Claim(who, attends=False) for who in _missed_by_a_role(meeting, arrangement)],
            presenters=[each.holder for each in meeting.holdings if each.holder],
        )
        return utility(course, self.scenario.settings)


def _missed_by_a_role(meeting: Meeting, arrangement: Arrangement) -> list[str]:
    """The people whom the arrangement leaves out and who fill a role, if leaving them out makes some role fail."""
    if not meeting.would_lose_a_role(arrangement.left_out, besides=meeting.absent):
        return []
    parts = {part for role in meeting.booking.roles.values() for part in role.parts}
    holders = {each.holder for each in meeting.holdings}
    return [who for who in arrangement.left_out if who in parts | holders and who not in meeting.absent]
