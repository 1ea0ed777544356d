"""The terms of the paper's equation 10, as equations 11 to 14 fill them in for a meeting.

    R = EQ·response − λ1·f1 − λ2·(f21 + f22) + λ3·f3 − λ4·f4

Each method returns one term, already weighted, and takes arrays as readily as numbers. Times are minutes
since the start before any of this Friday's delays, and `start` is the start as now scheduled.
"""

from dataclasses import dataclass

import numpy as np

from friday.decisions.meeting.situation import Situation
from friday.solvers.staged import Floats
from team.meeting import MOST_DELAYS

Number = Floats | float

WORTH = {"low": 25.0, "normal": 60.0, "high": 180.0}
"""The worth of a meeting, for each attendee."""

# These are for each of the other attendees.
UPSET = 0.75  # A first delay, whatever its length. Each further one is twice the last.
OVERRUN = 0.15  # Each minute by which a delay runs into the person's next meeting.
ANNOUNCEMENT = 0.4  # Hearing one more piece of news.
WASTED_TRIP = 2.0  # Coming to a meeting that is then cancelled.

WRONGLY_ABSENT = 0.5  # Being told to do without someone who then turns up.
WRONGLY_ATTENDING = 3.0  # Being told that someone is coming, and then the opposite.

EMBARRASSMENT = 0.1  # The share of r_user lost by being announced absent and then turning up.
LOST_TRUST = 10  # A needless cancellation costs this many times the meeting, on top of the meeting itself.

IN_THE_DARK = 0.25  # Waiting costs this much more with no news, and twice that after false news.
GRACE = 5  # "Attending" becomes false news after this many minutes.
SHORT_NOTICE = 15  # Changes cost more in these last minutes before the start.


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

    @property
    def presumption(self) -> float:
        """The cost of a grave step taken without the person's reply. It is always cheaper to ask, if Friday may."""
        return 1.25 * float(self.ask(at_desk=False)) if self.situation.may_ask else 0.0

    def repair(self, now: Number, start: Number, new_start: Number, earlier_delays: Number) -> Floats:
        """λ1·f1 (equation 12): a delay costs more when it is long, repeated, sudden, or overruns."""

        def drift(total: Number) -> Floats:
            return total / 10 * (1 + total / 60) + OVERRUN * np.maximum(total - self.situation.slack, 0)

        g = UPSET * np.exp2(earlier_delays) + drift(new_start) - drift(start)
        return (
            self.situation.settings.repair_cost
            * (self.others + self.situation.absent)
            * (1 + _suddenness(now, start) / 2)
            * g
        )

    def wait(self, late: Number) -> Floats:
        """λ2·f22 (equation 13): all that the others' waiting has cost when it is `late` minutes past."""
        late = np.maximum(late, 0)
        return self._annoyance * late * (1 + late / 20)

    def doubt(self, late: Number, said_attending: Number) -> Floats:
        """λ2·f21: what it adds to wait with no news, or with news that proves false."""
        misled = 2 * np.maximum(self.wait(late) - self.wait(GRACE), 0)
        return IN_THE_DARK * np.where(said_attending, misled, self.wait(late))

    def news(self, now: Number, start: Number, retracts: Number = 0) -> Floats:
        """λ2·f22 for a change in what the team expects: worse when sudden, or when it retracts earlier news."""
        return self._annoyance * (ANNOUNCEMENT * (1 + _suddenness(now, start)) + WRONGLY_ATTENDING * retracts)

    def wrongly_absent(self, turns_up: Floats) -> Floats:
        """λ2·f22 for giving up on a person, given the chance that they turn up."""
        return (self._annoyance * WRONGLY_ABSENT + self.r_user * EMBARRASSMENT) * turns_up

    def needless(self, turns_up: Floats) -> Floats:
        """The cost of ending a meeting on a guess, given the chance that the person comes before patience runs out."""
        return LOST_TRUST * self.worth * turns_up

    def wasted_trip(self, now: Number, start: Number) -> Floats:
        """λ2·f22 for cancelling: the later it is done, the more people have already set out."""
        return self._annoyance * WASTED_TRIP * _suddenness(now, start)

    def success(self, missed: Number) -> Floats:
        """λ3·f3 (equation 14), if the team stops waiting `missed` minutes before the person comes."""
        situation = self.situation
        if situation.essential:
            return np.where(missed <= 0, self.worth, -self._annoyance * WASTED_TRIP)
        return np.asarray(self.worth - self.r_user * np.clip(missed / situation.minutes, 0, 1))

    def ask(self, at_desk: Number) -> Floats:
        """λ4·f4 (equation 11): the cost of a question, by the device that shows it."""
        settings = self.situation.settings
        return settings.ask_cost * np.where(at_desk, settings.desk_ask_cost, settings.phone_ask_cost)

    def informed(self, now: Number, start: Number, arrival: Number, delays: Number) -> dict[str, Floats]:
        """EQ·response: an answer reveals the arrival, and is worth the best of these ways to act on it."""
        late = arrival - start
        waiting = np.where(late <= self.situation.patience, self.wait(late), np.inf) - self.wait(now - start)
        delaying = self.repair(now, start, start + delay_for(late), delays)
        missed = arrival - np.maximum(start, now)
        without = -self.wasted_trip(now, start) if self.situation.essential else self.success(missed)
        options = {
            "attending": self.worth - np.maximum(waiting, 0),
            "delay": np.where((late > 0) & np.less(delays, MOST_DELAYS), self.worth, -np.inf) - delaying,
            "not_attending": without - self.news(now, start),
        }
        if self.situation.constraints:  # They may leave nothing better than to keep quiet.
            patience = self.situation.patience
            quiet = self.wait(np.minimum(late, patience)) - self.wait(now - start)
            options["wait"] = self.success(late - patience) - np.maximum(quiet, 0)
        return options

    def partly_delayed(self, now: Number, start: Number, arrival: Number, delays: Number, length: int) -> Floats:
        """The worth of a delay that is too short for a known arrival, and of waiting out the rest."""
        rest = arrival - start - length
        helps = (rest > 0) & (rest <= self.situation.patience) & (start + length > now)
        return np.where(helps, self.worth - self.wait(rest), -np.inf) - self.repair(now, start, start + length, delays)

    @property
    def _annoyance(self) -> float:
        return self.situation.settings.wait_cost * self.others


def delay_for(late: Number) -> Floats:
    """The delay that covers so many minutes of lateness."""
    return 5 * np.ceil(np.divide(late, 5))


def _suddenness(now: Number, start: Number) -> Floats:
    return np.clip(1 - np.subtract(start, now) / SHORT_NOTICE, 0, 1)
