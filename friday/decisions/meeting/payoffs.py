"""The payoff of each way in which a stage can end: an arrival, an answer, or more waiting. And what a delay costs.

None of this depends on what Friday has learned of its person, so it is kept when the beliefs are renewed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from friday.decisions.meeting.axes import WHEREABOUTS_AXIS, Axes, along
from friday.decisions.meeting.constraints import state_facts, ways_to_act
from friday.decisions.meeting.rewards import REASSURANCE, Rewards
from friday.decisions.meeting.situation import DELAYS, PLACES
from friday.decisions.meeting.user_model import ANNOUNCED, arrival_minutes
from friday.solvers.staged.mdp import Floats

NEVER = 1e6
"""The arrival time used for someone who does not come."""
HURRIES = 3
"""The minutes that someone who had forgotten takes to come, once they have seen a question."""
FORESIGHT = 30
"""People find out that they will be late during these last minutes. Until then they answer "on time"."""
GRACE = 8
"""About how many minutes past the start Friday waits for a needed person who has wrongly said "on time"."""


@dataclass(frozen=True)
class Payoffs:
    """Arrays over the axes of `Axes`. Those marked "by arrival" have arrival times on the whereabouts axis."""

    waiting: Floats
    """The cost of the others' sitting or waiting through the stage."""
    arrives: Floats
    names_a_time: Floats
    """By arrival: the payoff when the person answers with the time at which they will come."""
    is_reminded: Floats
    declines: Floats
    joins_later: Floats
    """By arrival: the payoff if the team starts now and the person joins later. Zero if the person is essential."""
    never_joins: Floats
    calls_it_off: Floats
    delays: dict[int, tuple[Floats, Floats]]
    """By length: the sitting that the notice of a delay saves the others, and what the delay costs."""


def payoffs(axes: Axes, lengths: Sequence[int]) -> Payoffs:
    rewards = Rewards(axes.situation)
    arrival = along(WHEREABOUTS_AXIS, arrival_minutes(axes.situation.free_at))

    sitting = rewards.sitting(axes.now, axes.start) - rewards.sitting(axes.soon, axes.start)
    waiting = rewards.wait(axes.soon - axes.start, axes.start) - rewards.wait(axes.now - axes.start, axes.start)
    waiting = np.where(axes.whereabouts == ANNOUNCED, (1 - REASSURANCE) * waiting, waiting)

    # Once the team has started without the person, the meeting's worth has already been counted. The only further gain
    # is from a reminder that brings them in.
    hurries_in = axes.soon + HURRIES
    saved = rewards.success(hurries_in) - rewards.success(NEVER)
    joins_later = np.zeros(()) if axes.situation.essential else rewards.by_going_on(axes.now, axes.start, arrival)
    return Payoffs(
        waiting=np.where(axes.released, 0, sitting + waiting + rewards.overrun(axes.now, axes.start, axes.soon)),
        arrives=np.where(axes.released, 0, rewards.by_waiting(axes.soon, axes.start, axes.soon)),
        names_a_time=np.where(axes.released, 0, _named_time(axes, arrival)).astype(np.float32),
        is_reminded=np.where(axes.released, saved, _best_on_hearing(axes, axes.soon, hurries_in)),
        declines=np.where(axes.released, 0, rewards.by_going_on(axes.soon, axes.start, NEVER)),
        joins_later=joins_later.astype(np.float32),
        never_joins=rewards.by_going_on(axes.now, axes.start, NEVER),
        calls_it_off=-rewards.wasted_trip(axes.now, axes.start),
        delays={length: _delay(axes, axes.start + length) for length in lengths},
    )


def _delay(axes: Axes, new_start: Floats) -> tuple[Floats, Floats]:
    rewards = Rewards(axes.situation)
    cost = rewards.repair(axes.now, axes.start, new_start, axes.delays)
    return rewards.notice(axes.now, axes.start, new_start), cost + rewards.overrun(axes.now, axes.start, new_start)


def _named_time(axes: Axes, arrival: Floats) -> Floats:
    """The expected payoff of an answer from someone who will come at `arrival`.

    Someone who does not yet know that they will be late says "on time", and so tells Friday nothing.
    """
    knows = np.clip(1 + axes.soon / FORESIGHT, 0, 1)
    return np.asarray(knows * _best_on_hearing(axes, axes.soon, arrival) + (1 - knows) * _if_misled(axes, arrival))


def _if_misled(axes: Axes, arrival: Floats) -> Floats:
    """The payoff of a wrong "on time". The team goes on without someone optional. For a needed person Friday allows
    some grace, asks again, and delays on a guess."""
    rewards = Rewards(axes.situation)
    if not axes.situation.essential:
        return rewards.by_going_on(axes.soon, axes.start, arrival)
    grace = min(GRACE, axes.situation.patience)
    gives_up = axes.start + grace
    lost = rewards.sitting(axes.soon, axes.start) + rewards.wait(grace, axes.start) + rewards.ask(at_desk=False)
    lost = lost + rewards.overrun(axes.soon, axes.start, gives_up)
    guess = rewards.by_delaying(gives_up, axes.start, arrival, axes.delays, DELAYS[-1])
    return np.where(arrival > gives_up, guess - lost, rewards.by_waiting(axes.soon, axes.start, arrival))


def _best_on_hearing(axes: Axes, now: Floats, arrival: Floats) -> Floats:
    """The EQ·response term: the value of the best permitted action, once the arrival time is known."""
    facts = {**state_facts(axes), "location": PLACES.index("unknown"), "said_attending": 0}
    permitted = []
    for way in ways_to_act(axes.situation, now, axes.start, arrival, axes.delays, facts):
        is_forbidden = way.is_forbidden
        if not is_forbidden.all():
            permitted.append(np.where(is_forbidden, -np.inf, way.worth()))
    return np.asarray(reduce(np.maximum, permitted))
