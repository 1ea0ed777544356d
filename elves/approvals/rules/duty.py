"""Time on duty, which is time outside a person's quiet hours and absences. Only this is time to answer."""

from elves.approvals.rules.request import Person, Request
from elves.formats.spelling.spans import MINUTE

REAL_CHANCE = 5 * MINUTE
"""A plan gives whoever it asks at least this long on duty, as far as the deadline allows."""
UNREAD_CALENDAR = "their calendar cannot be used"
"""How the `noted` step about a calendar begins. It is in stored requests, so it must not change."""


def time_on_duty(person: Person, since: float, until: float) -> float:
    seconds = 0.0
    for away in person.away:
        if away.start >= until:
            break
        seconds += max(away.start - since, 0)
        since = max(since, away.end)
    return seconds + max(until - since, 0)


def has_an_unread_calendar(request: Request, person: Person) -> bool:
    """Whether a calendar of theirs could not be read, so that Friday does not know when they are on duty."""
    notes = (step.detail or "" for step in request.steps if step.what == "noted" and step.who == person.id)
    return any(note.startswith(UNREAD_CALENDAR) for note in notes)
