"""A rule of ten lines, with no model and no memory. Its conditions were chosen on seeds 1 and 2.

Each of its four rules is an action, a reason and a condition. It takes the first that is due and allowed.

    friday compare late --policies mdp,examples/policies/ten_lines.py:ten_lines
"""

from math import ceil
from types import SimpleNamespace

from elves.api import Observation


def ten_lines(seen: Observation) -> tuple[str, str] | str | None:
    if seen.decision != "meeting":
        return None  # Auctions and lunches are left to Friday.
    x = SimpleNamespace(**seen.features)
    overrun = x.busy_for - x.minutes_to_start if x.essential and x.busy_for else 0
    is_missed = (x.essential or x.location == "office") and not (x.asked or x.answered or x.on_the_way or x.busy_for)
    gives_up = "not_attending", "out of town", x.location == "out_of_town"
    starts = "start_without", "the others need not wait", x.minutes_to_start <= 0
    delays = f"delay {5 * ceil(overrun / 5)}", "held in another meeting", overrun > 10 and x.minutes_to_start <= 15
    asks = "ask", "three minutes late", is_missed and x.minutes_to_start <= -3
    return next(((do, why) for do, why, due in (gives_up, starts, delays, asks) if due and do in seen.actions), "wait")
