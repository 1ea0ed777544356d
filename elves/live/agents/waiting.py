"""Follows a question about attending until it is answered, for the sake of teammates who pressed "We are waiting"."""

from dataclasses import dataclass, field
from datetime import datetime

from elves.live.wording.accounts import WaitResult
from friday.messages import Question
from team.agent import Message
from team.timing import MINUTE, SECOND

ASKS_WITHIN = 20 * SECOND
"""A Friday asks as soon as a teammate waits. If it has not by then, a rule forbids it, so nobody is reached."""
SAME_PRESS = 20 * SECOND
"""A press this soon after the question has gone to the phone does not send it again."""


class WaitResults(Message, kind="wait_results"):
    """Device to calendar: what those who wait for this person at a meeting are to know, by their ids."""

    occurrence: str
    results: dict[str, WaitResult]


@dataclass
class Silence:
    """A meeting for which the person has been asked or awaited, and has neither answered nor come."""

    since: datetime
    question: Question | None = None
    """The open question."""
    sent_at: datetime | None = None
    waiting: list[str] = field(default_factory=list)
    """The teammates who have pressed, and have not yet heard what came of it."""
    due: datetime | None = None
    """When they hear that there is no answer."""
    results: dict[str, WaitResult] = field(default_factory=dict)
    was_in_a_room: bool = False

    def press(self, now: datetime, by: str) -> Question | None:
        """Note that a teammate waits. Returns the question, if it is to go to the phone again."""
        if by not in self.waiting:
            self.waiting.append(by)
        if not self.question:
            self.due = self.due or now + ASKS_WITHIN
            return None
        if self.due and self.sent_at and now < self.sent_at + SAME_PRESS:
            return None
        self.sent_at = now
        self.due = self.due or now + self.question.overdue_after * MINUTE
        return self.question

    def ask(self, now: datetime, question: Question) -> None:
        self.question = question
        self.sent_at = now
        if self.waiting:
            self.due = now + question.overdue_after * MINUTE

    def give_result(self, result: WaitResult) -> None:
        self.results = self.results | dict.fromkeys(self.waiting, result)
        self.waiting = []
        self.due = None
