"""The world's side of jobs: a member does a step's work, and a person gets through their questions one at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from elves.formats.scenario import job_draws
from elves.formats.scenario.model import Scenario
from friday.messages import Begin, Confidence, Question, TakeUp, UserReply, Worked
from team.job import Step
from team.timing import whole


@dataclass(frozen=True)
class Workplace:
    """What is true of the steps of a scenario's jobs, whatever the proxies believe."""

    scenario: Scenario

    def step(self, member: str, message: TakeUp | Begin) -> Step | None:
        """The step that a member's proxy speaks of, if it is that member's."""
        job = self.scenario.jobs.get(message.subject)
        step = job.step.get(message.step) if job else None
        return step if step and step.by == member else None

    def confidence(self, job: str, step: Step) -> Confidence:
        return Confidence(subject=job, step=step.id, confidence=job_draws.confidence(self.scenario.seed, job, step))

    def result(self, now: datetime, step: Step, begin: Begin) -> Worked:
        """What will come of work that begins now."""
        job = begin.subject
        if begin.answered_by in step.ask:
            decider = str(begin.answered_by)
            chance = self.scenario.people[decider].accuracy
        else:
            decider = step.by
            chance = self.confidence(job, step).confidence
        is_wrong = bool(step.ask) and not job_draws.is_right(self.scenario.seed, job, step, decider, chance)
        return Worked(subject=job, step=step.id, is_wrong=is_wrong, done=whole(now) + step.duration)


@dataclass
class Desk:
    """A person's questions about steps, in the order received."""

    questions: list[Question] = field(default_factory=list)
    answers_at: datetime | None = None
    """When they will answer the first, once they have turned to it."""

    def drop(self, subject: str, step: str | None) -> None:
        """Forget the first question about this job and step. None stands for any step."""
        for place, question in enumerate(self.questions):
            if question.subject == subject and step in (None, question.step):
                del self.questions[place]
                if place == 0:
                    self.answers_at = None
                return

    def next_answer(self, now: datetime, ready_at: Callable[[datetime, Question], datetime | None]) -> UserReply | None:
        """The answer that is due now, if any. `ready_at` says when a question that is turned to now is answered."""
        while self.questions and self.answers_at is None:
            self.answers_at = ready_at(now, self.questions[0])
            if self.answers_at is None:  # They ignore it, which takes no time.
                del self.questions[0]
        if self.answers_at is None or now < self.answers_at:
            return None
        return UserReply(subject=self.questions[0].subject, says="decide", choice=self.questions[0].step)
