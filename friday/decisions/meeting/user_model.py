"""Friday's model of its person: how they move, and when they answer."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from friday.decisions.meeting.situation import LEAD, PLACES, Place, Steps
from friday.solvers.staged import Floats

PHASES = (-6, -2, 0)
"""The minutes at which people begin to set out, begin to hurry, and are late."""


FADE = 20
"""After this many minutes of lateness, someone who has not moved is half as likely to. After twice as many, a fifth."""

# The chance of each move in one minute: early, setting out, hurrying, and late.
MOVES: dict[tuple[Place, str], tuple[float, float, float, float]] = {
    ("office", "department"): (0.01, 0.15, 0.25, 0.14),
    ("office", "room"): (0, 0.02, 0.25, 0.02),
    ("office", "away"): (0.003, 0.003, 0.003, 0.003),
    ("department", "room"): (0.03, 0.4, 0.7, 0.5),
    ("department", "office"): (0.15, 0.02, 0.02, 0.02),
    ("away", "office"): (0.02, 0.005, 0.005, 0.002),
    ("away", "department"): (0.005, 0.07, 0.07, 0.06),
    ("out_of_town", "away"): (0.0005, 0.001, 0.001, 0.001),
    ("out_of_town", "room"): (0, 0.004, 0.004, 0),  # The fix may be stale.
    ("unknown", "room"): (0.003, 0.1, 0.25, 0.09),
}
BANDS = (-LEAD, -12, -8, -6, -4, -2, -1, 0, 3, 7, 12, 20, 35, 80)
"""What a person is seen to do is counted apart between each two of these minutes."""
PRIOR_MEETINGS = 5
PRIOR_WIDTH = 5
"""In each band and place, the chances above count as so many meetings, each watched for at most so many minutes."""

FORGOT = 0.5
"""Of those who would stay in the office for good, the share that a question brings to the meeting."""
WALK = 3
"""The minutes that a reminded person takes to reach the room."""

COMES_STRAIGHT_ON = 0.9
"""The chance that a person goes from one meeting directly into the next."""

UNDELIVERED = np.array([0.02, 0.02, 0.05, 0.2, 0.1, 0.02])
"""By place, the chance that a question does not reach the phone."""

FORESIGHT = np.array([5, 4, 30, np.inf, 20, 30])
"""By place, the minutes before the start at which an answer is 1/e as telling as it would be on the dot."""

_INDEX: dict[str, int] = {place: number for number, place in enumerate((*PLACES, "room"))}


@dataclass(frozen=True)
class UserModel:
    moves: Floats
    """(stage, from, to): the chance of being at each place by the next stage."""
    arrives: Floats
    """(stage, from): the chance of being in the room by the next stage."""
    arrival: Floats
    """(stage, from, later stage): the distribution of the arrival. One more column stands for 'never'."""
    reminded: Floats
    """The distribution of the arrival, for someone who has just seen a question."""


@lru_cache(maxsize=32)
def user_model(stage_minutes: tuple[int, ...], free_at: int, overdue: int = 0, steps: Steps = ()) -> UserModel:
    """The location chain, seen at the given minutes after the start."""
    by_minute = _by_minute(
        np.arange(stage_minutes[0], stage_minutes[-1], dtype=float) + overdue, free_at + overdue, steps
    )
    chain = np.tile(np.eye(len(_INDEX)), (len(stage_minutes), 1, 1))
    for t in range(len(stage_minutes) - 1):
        for minute in range(stage_minutes[t], stage_minutes[t + 1]):
            chain[t] = chain[t] @ by_minute[minute - stage_minutes[0]]
    moves = chain[:, :-1, :-1]
    arrives = chain[:, :-1, -1]
    arrival = np.zeros((len(stage_minutes), len(PLACES), len(stage_minutes) + 1))
    arrival[-1, :, -1] = 1
    for t in reversed(range(len(stage_minutes) - 1)):
        arrival[t] = moves[t] @ arrival[t + 1]
        arrival[t, :, t + 1] = arrives[t]

    reminded = arrival.copy()
    stages = np.arange(len(stage_minutes))
    office = PLACES.index("office")
    comes = np.searchsorted(stage_minutes, np.maximum(np.add(stage_minutes, WALK), 0))
    forgot = FORGOT * arrival[:, office, -1]
    reminded[stages, office, -1] -= forgot
    reminded[stages, office, comes] += forgot
    return UserModel(moves, arrives, arrival, reminded)


def _by_minute(minute: Floats, free_at: int, steps: Steps) -> Floats:
    phase = np.searchsorted(PHASES, minute, side="right")
    fade = 1 / (1 + np.square(np.maximum(minute, 0) / FADE))
    chain = np.zeros((len(minute), len(_INDEX), len(_INDEX)))
    for (origin, goal), chances in MOVES.items():
        # Whoever has got as far as the corridor is likely to come in, however late it is.
        pace = np.sqrt(fade) if origin == "department" else fade
        chain[:, _INDEX[origin], _INDEX[goal]] = np.take(chances, phase) * pace
    let_go = minute + 1 >= free_at
    chain[let_go, _INDEX["other_meeting"], _INDEX["room"]] = COMES_STRAIGHT_ON
    chain[let_go, _INDEX["other_meeting"], _INDEX["department"]] = 1 - COMES_STRAIGHT_ON
    stay = np.arange(len(_INDEX))
    chain[:, stay, stay] = 1 - chain.sum(axis=2)

    seen = np.zeros((len(BANDS) - 1, len(_INDEX), len(_INDEX)))
    for band, start, end, count in steps:
        seen[band, _INDEX[start], _INDEX[end]] = count
    bands = np.searchsorted(BANDS[1:-1], minute, side="right")
    counts = chain * PRIOR_MEETINGS * np.minimum(np.diff(BANDS), PRIOR_WIDTH)[bands, None, None] + seen[bands]
    return np.asarray(counts / counts.sum(axis=2, keepdims=True))
