"""The terms of the paper's equation 10, as equations 11 to 14 define them for a meeting.

    R = EQ·response − λ1·f1 − λ2·(f21 + f22) + λ3·f3 − λ4·f4

Each method returns one term, already weighted, and takes arrays as readily as numbers. Times are minutes since the
start as it was before any of this Friday's delays, and `start` is the start as now scheduled.
"""

from dataclasses import dataclass

import numpy as np

from friday.decisions.meeting.situation import Situation
from friday.solvers.staged.mdp import Bools, Floats

Number = Floats | float

WORTH = {"low": 25.0, "normal": 60.0, "high": 180.0}
"""What a meeting is worth, for each attendee."""

# These costs and values are per other attendee.
UPSET = 0.75  # A first delay, whatever its length. Each further one is twice the last.
SITTING = 0.5  # Each minute in the room before a delayed start.
FALSE_CLAIM = 3.0  # Being told that someone will come, or will not, when the opposite is true.
TRUE_CLAIM = 0.2  # What it is worth to know that someone will not come.
INTERRUPTION = 0.4  # Being told that someone is on the way.
WASTED_TRIP = 0.5  # Setting out for a meeting that is then called off.

COME = 0.93
"""The share of the expected others who come at all."""
LATECOMERS_TAKE = 8
"""The mean lateness in minutes of those of the others who are late. Friday takes it to be exponential."""
OVERRUN = 1.0
"""The cost per person at the following meetings, for each minute by which this meeting runs into them."""
REASSURANCE = 0.25
"""The share by which the cost of waiting falls when the others know that the person is on the way."""
SHORT_NOTICE = 15
"""A change costs more in these last minutes before the start."""
SETTING_OUT = 10
"""The others set out for a meeting during these last minutes before it."""
COMING_EARLY = 2
"""The others are in the room this many minutes before the start that they set out for."""


@dataclass(frozen=True)
class Rewards:
    situation: Situation

    @property
    def others(self) -> int:
        return self.situation.attendees - 1

    @property
    def worth(self) -> float:
        """λ3·f3 when everyone attends: r_α and every attendee's r_user."""
        situation = self.situation
        return situation.settings.success_value * WORTH[situation.importance] * situation.attendees

    @property
    def r_user(self) -> float:
        return self.worth * (1 - self.situation.settings.value_without_user) / self.situation.attendees

    def success(self, missed: Number) -> Floats:
        """λ3·f3 (equation 14), if the team stops waiting `missed` minutes before the person comes."""
        if self.situation.essential:
            return np.where(np.less_equal(missed, 0), self.worth, 0)
        return np.asarray(self.worth - self.r_user * np.clip(np.divide(missed, self.situation.minutes), 0, 1))

    def repair(self, now: Number, start: Number, new_start: Number, earlier_delays: Number) -> Floats:
        """λ1·f1 (equation 12): a delay costs more when it is long, repeated or sudden."""

        def drift(start: Number) -> Number:
            total = start + self.situation.overdue
            return total / 10 * (1 + total / 60)

        g = UPSET * np.exp2(earlier_delays) + drift(new_start) - drift(start)
        upset = self.others + self.situation.absent
        return np.asarray(self.situation.settings.repair_cost * upset * (1 + _suddenness(now, start) / 2) * g)

    def wait(self, late: Number, start: Number = 0) -> Floats:
        """λ2·f22 (equation 13): the total cost of the others' waiting until `late` minutes past the start.

        To wait for m minutes costs m + m²/20. Whoever is late too waits only from their own arrival.
        """
        late = np.maximum(late, 0)
        spared = LATECOMERS_TAKE * -np.expm1(-late / LATECOMERS_TAKE)
        spared = spared + LATECOMERS_TAKE * (late - spared) / 10
        return np.asarray(self._annoyance * (late * (1 + late / 20) - self._still_to_come(start) * spared))

    def sitting(self, now: Number, start: Number) -> Floats:
        """λ2·f21: what it will cost the others to sit from now until a delayed start."""
        now = np.clip(now, 0, start)
        spared = LATECOMERS_TAKE * (self._still_to_come(now) - self._still_to_come(start))
        return np.asarray(self._annoyance * SITTING * (start - now - spared))

    def notice(self, now: Number, start: Number, new_start: Number) -> Floats:
        """The part of λ2·f21 that is saved when a delay is announced before the others have set out."""
        still_at_work = np.clip(np.negative(now) / SETTING_OUT - 0.1, 0, 1)
        return np.asarray(still_at_work * self.sitting(start, np.maximum(np.subtract(new_start, COMING_EARLY), start)))

    def overrun(self, now: Number, start: Number, begins: Number) -> Floats:
        """λ2·f21 at the meetings that follow, if this one is put off until `begins`."""
        situation = self.situation
        pushed = np.maximum(np.subtract(begins, np.maximum(np.maximum(now, start), situation.slack)), 0)
        return np.asarray(situation.settings.wait_cost * OVERRUN * situation.downstream * pushed)

    def claim_of_absence(self, now: Number, start: Number, comes: Number) -> Floats:
        """λ2·f22 for saying that the person will not attend. It is below zero if that is true and timely."""
        if_true = self._annoyance * TRUE_CLAIM * (1 - _suddenness(now, start) / 2)
        return np.asarray(comes * (self._annoyance * FALSE_CLAIM + if_true) - if_true)

    def claim_of_coming(self) -> float:
        """λ2·f22 for saying that the person is on the way."""
        return self._annoyance * INTERRUPTION

    def wasted_trip(self, now: Number, start: Number) -> Floats:
        """λ2·f22 for calling the meeting off: the later it is done, the more people have already set out."""
        return self._annoyance * WASTED_TRIP * _suddenness(now, start)

    def ask(self, at_desk: Bools | bool) -> Floats:
        """λ4·f4 (equation 11): the cost of a question, by the device that shows it."""
        settings = self.situation.settings
        return settings.ask_cost * np.where(at_desk, settings.desk_ask_cost, settings.phone_ask_cost)

    # The EQ·response term. An answer reveals the arrival time, and is worth the best of the three options below.

    def by_waiting(self, now: Number, start: Number, arrival: Number) -> Floats:
        """The team waits until the person comes, or until its patience runs out."""
        late = np.subtract(arrival, start)
        patience = self.situation.patience
        waited = np.clip(late, 0, patience)
        waiting = np.maximum(self.wait(waited, start) - self.wait(np.subtract(now, start), start), 0)
        overrun = self.overrun(now, start, start + waited)
        return self.success(late - patience) - waiting - self.sitting(now, start) - overrun

    def by_delaying(self, now: Number, start: Number, arrival: Number, delays: Number, length: Number) -> Floats:
        """Delay the meeting by `length`. If the person is later than that, the team waits for the rest."""
        new_start = np.add(start, length)
        cost = self.repair(now, start, new_start, delays) + self.overrun(now, start, new_start)
        return self.by_waiting(now, new_start, arrival) + self.notice(now, start, new_start) - cost

    def by_going_on(self, now: Number, start: Number, arrival: Number) -> Floats:
        """The team stops waiting. If it needs the person, the meeting is off."""
        begins = np.maximum(now, start)
        if self.situation.essential:
            return self.success(arrival - begins)
        return self.success(arrival - begins) - self.sitting(now, start)

    @property
    def _annoyance(self) -> float:
        return self.situation.settings.wait_cost * self.others * COME

    def _still_to_come(self, minute: Number) -> Floats:
        """The share, of the others who come, who are not yet in the room at this minute."""
        since_the_booked_start = np.add(minute, self.situation.overdue)
        return np.asarray(self.situation.latecomers / COME * np.exp(-since_the_booked_start / LATECOMERS_TAKE))


def delay_for(late: Number) -> Floats:
    """The delay that covers `late` minutes of lateness, rounded up to a multiple of 5."""
    return 5 * np.ceil(np.divide(late, 5))


def _suddenness(now: Number, start: Number) -> Floats:
    return np.clip(1 - np.subtract(start, now) / SHORT_NOTICE, 0, 1)
