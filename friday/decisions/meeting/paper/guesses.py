"""The numbers that the paper leaves out. Those that it gives, and what a question costs, are in `Settings`."""

from dataclasses import dataclass
from typing import Literal

from friday.decisions.meeting.situation import Place

Move = tuple[Place, Place | Literal["room"], float]
"""From where, to where, and how often that happens in a minute."""


@dataclass(frozen=True)
class Guesses:
    """Each cost is for one of the other attendees."""

    upset: float = 0.75
    """In g: a first delay, whatever its length. Each further one is twice the last."""
    per_minute_of_delay: float = 0.2
    """In g."""
    per_minute_of_waiting: float = 0.3
    """In h."""
    impatience: float = 20
    """In h: after this many minutes, the waiting has cost twice what its first minute would suggest."""
    suspense: float = 0.5
    """The share by which waiting costs more with no word, than after being told that the person is coming."""
    false_word: float = 3
    """Being told that, if the person then does not come."""
    moves: tuple[Move, ...] = (
        ("office", "room", 0.05),
        ("office", "department", 0.2),
        ("office", "away", 0.02),
        ("department", "room", 0.5),
        ("department", "office", 0.05),
        ("away", "room", 0.002),
        ("away", "department", 0.01),
        ("out_of_town", "room", 0.0001),
        ("unknown", "room", 0.02),
        ("other_meeting", "room", 0.05),
    )
