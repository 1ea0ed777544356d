"""The numbers that the paper leaves out. Those that it gives, and what a question costs, are in `Settings`."""

from dataclasses import dataclass
from typing import Literal

from friday.decisions.meeting.situation import Place

Move = tuple[Place, Place | Literal["room"], float]
"""From where, to where, and how often that happens in a minute."""


@dataclass(frozen=True)
class Guesses:
    """Each cost is for one of the other attendees."""

    upset: float = 0.25
    """In g: a first delay, whatever its length. Each further one is twice the last."""
    per_minute_of_delay: float = 0.05
    """In g."""
    short_notice: float = 0.5
    """In g: the share by which a delay costs more at the start than with 15 minutes to go."""
    per_minute_of_waiting: float = 0.15
    """In h."""
    impatience: float = 20
    """In h: after this many minutes, the waiting has cost twice what its first minute would suggest."""
    suspense: float = 1
    """The share by which waiting costs more with no word, than after being told that the person is coming."""
    false_word: float = 3
    """Being told that, if the person then does not come."""
    moves: tuple[Move, ...] = (
        ("office", "room", 0.015),
        ("office", "department", 0.06),
        ("office", "away", 0.04),
        ("department", "room", 0.3),
        ("department", "office", 0.05),
        ("away", "room", 0.004),
        ("away", "department", 0.02),
        ("out_of_town", "room", 0.0001),
        ("unknown", "room", 0.05),
        ("other_meeting", "room", 0.03),
    )
