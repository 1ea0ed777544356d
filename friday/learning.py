"""What a Friday learns of its person: how soon they answer, and how they move before a meeting.

Evidence is counted as it comes. Beliefs are a copy of it that is renewed only now and then, since each renewal means
solving every policy again.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from math import ceil
from typing import Literal, NamedTuple

from friday.decisions.meeting.situation import LEAD, Steps
from friday.decisions.meeting.user_model import BANDS
from friday.messages import Located
from friday.settings import Settings
from team.timing import MINUTE, minutes, whole

QuestionKind = Literal["desk", "phone", "volunteer", "leader"]
"""The kinds of question. Each has a setting, such as `desk_answer_minutes`."""

PRIOR_ANSWERS = 2
"""A setting counts as this many answers."""
RENEWALS = 4, 12, 32
"""Beliefs are renewed after these numbers of meetings."""
EVERY = 80
"""Beliefs are also renewed at each multiple of this many meetings."""
FADE = 0.75
"""At each multiple of `EVERY`, older evidence shrinks to this share, so that a change of habit comes through."""
TRAIL = 40
"""How many of the person's last moves are kept."""
LINGER = 5 * MINUTE


class Wait(NamedTuple):
    """One question, from when it was put until it was answered or given up."""

    channel: str
    since: datetime
    until: datetime
    answered: bool


@dataclass(frozen=True)
class Beliefs:
    meetings: int = 0
    """How many meetings the beliefs rest on."""
    answers: tuple[tuple[QuestionKind, float, float], ...] = ()
    """For each kind: the answers, and the minutes spent waiting for any."""
    steps: Steps = ()

    def applied_to(self, settings: Settings) -> Settings:
        """An exponential's mean under censoring: a question with no answer adds its minutes, and no answer."""
        means = {}
        for kind, answers, waited in self.answers:
            key = f"{kind}_answer_minutes"
            means[key] = round((PRIOR_ANSWERS * getattr(settings, key) + waited) / (PRIOR_ANSWERS + answers), 1) or 0.1
        return settings.model_copy(update=means) if means else settings


@dataclass
class Experience:
    beliefs: Beliefs = Beliefs()
    meetings: int = 0
    answers: dict[QuestionKind, tuple[float, float]] = field(default_factory=dict)
    steps: dict[str, float] = field(default_factory=dict)
    """By `band from to`, how many minutes began in one place and ended in that or another."""
    trail: list[tuple[datetime, Located | None]] = field(default_factory=list)
    """None marks a time when Friday was not looking."""
    sees_arrivals: bool = True
    """False once an arrival has been presumed. Moves are then not counted: they would show a person who never comes."""

    def see(self, now: datetime, located: Located | None) -> None:
        if located and located.presumed:
            self.sees_arrivals = False
        lingers = self.lingers_from
        if lingers and lingers < now:
            self.trail.append((lingers, Located(location="unknown")))
        self.trail = [*self.trail[1 - TRAIL :], (now, located)]

    @property
    def lingers_from(self) -> datetime | None:
        """When being in the department will no longer mean being on the way."""
        since, seen = self.trail[-1] if self.trail else (None, None)
        return whole(since) + LINGER if since and seen and seen.location == "department" else None

    def note_wait(self, wait: Wait, kind: QuestionKind | None = None) -> None:
        """Count a question as one of this kind or, by default, of its channel's."""
        if kind is None:
            kind = "desk" if wait.channel == "desk" else "phone"
        until = wait.until
        if kind == "desk":  # Nobody answers at a desk that they have left.
            left = (at for at, seen in self.trail if at > wait.since and not (seen and seen.location == "office"))
            until = min(next(left, until), until)
        answers, waited = self.answers.get(kind, (0.0, 0.0))
        if wait.answered and until == wait.until:
            answers += 1
        self.answers[kind] = answers, waited + minutes(wait.since, until)

    def note_meeting(self, subject: str, due: datetime, until: datetime) -> None:
        """Count the person's way to a meeting, as far as it was seen by `until`."""
        steps = list(self._steps(subject, due, until)) if self.sees_arrivals else []
        for band, origin, goal, count in steps:
            key = f"{band} {origin} {goal}"
            self.steps[key] = self.steps.get(key, 0.0) + count
        if steps or not self.sees_arrivals:
            self.meetings += 1
            if self.meetings in RENEWALS or self.meetings % EVERY == 0:
                self._renew()

    def arrival(self, subject: str, due: datetime) -> datetime | None:
        entries = (at for at, seen in self.trail if _is_room_of(subject, seen) and at >= due - LEAD * MINUTE)
        return next(entries, None)

    def _steps(self, subject: str, due: datetime, until: datetime) -> Iterator[tuple[int, str, str, int]]:
        end = min(ceil(minutes(due, until)), BANDS[-1])
        trail = list(self.trail)
        if self.lingers_from and self.lingers_from <= until:
            trail.append((self.lingers_from, Located(location="unknown")))
        for (since, here), (left, there) in pairwise([*trail, (until + MINUTE, None)]):
            last = ceil(minutes(due, left))
            if last <= BANDS[0] or not here:
                continue
            if _is_room_of(subject, here):
                return
            first = max(ceil(minutes(due, since)), BANDS[0])
            origin = here.location
            if origin == "room" or first >= min(last, end):
                continue
            moves = bool(there and last <= end and (there.location != "room" or _is_room_of(subject, there)))
            stays_until = last - 1 if moves else last
            for band, (low, high) in enumerate(pairwise(BANDS)):
                stays = min(stays_until, end, high) - max(first, low)
                if stays > 0:
                    yield band, origin, origin, stays
            if there and moves:
                yield bisect_right(BANDS, last - 1) - 1, origin, there.location, 1

    def _renew(self) -> None:
        steps = ((key.split(), count) for key, count in sorted(self.steps.items()))
        self.beliefs = Beliefs(
            self.meetings,
            tuple((kind, *seen) for kind, seen in sorted(self.answers.items())),
            tuple((int(band), origin, goal, count) for (band, origin, goal), count in steps),
        )
        if self.meetings >= EVERY:
            self.steps = {key: round(FADE * count, 2) for key, count in self.steps.items()}
            self.answers = {key: (FADE * answers, FADE * waited) for key, (answers, waited) in self.answers.items()}


def _is_room_of(subject: str, seen: Located | None) -> bool:
    return seen is not None and seen.location == "room" and seen.subject in (None, subject)
