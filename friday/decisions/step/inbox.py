"""A person's queue of questions about steps, over all their jobs, as their Friday keeps it.

Friday passes each question on, returns the answer to the member who asked, and tells each job how long the queue is.
It cannot see which question the person is on. It takes that to be the first, until they answer a later one.
"""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

from friday.decisions.base import OpenDecision
from friday.decisions.step.answer_times import AnswerTimes
from friday.decisions.step.work import Work
from friday.messages import Consult, Preferences, Question, Retract, Undelivered, UserReply, Verdict, Withdrawal
from team.agent import Envelope, Reaction, friday_of, name_in, person
from team.events.jobs import QueueLine
from team.events.runs import IgnoredLine
from team.job import Queue
from team.quiet_hours import QuietHours
from team.timing import minutes, whole

Status = Literal["joined", "answered", "withdrawn", "undelivered"]


@dataclass
class QueuedQuestion:
    subject: str
    step: str
    member: str
    text: str
    title: str | None = None
    """The job's. It is None until Friday has checked the question against the job, of which it may hear later."""
    passed_on: datetime | None = None
    turned_to: datetime | None = None
    is_ignored: bool = False
    """Whether the person has answered a later question. This one then holds up no other."""


@dataclass
class Inbox:
    questions: list[QueuedQuestion] = field(default_factory=list)
    answer_times: AnswerTimes = field(default_factory=AnswerTimes)
    update_at: datetime | None = None

    def receive(self, now: datetime, user: str, envelope: Envelope, quiet: QuietHours | None, out: Reaction) -> bool:
        """Handle the message if it bears on the queue, and return whether it did."""
        sender = name_in(envelope.sender)
        is_from_a_proxy = envelope.sender == friday_of(sender)
        is_from_the_person = envelope.sender == person(user)
        match envelope.message:
            case Consult(subject=subject, step=step, text=text) if is_from_a_proxy:
                if not self._find(subject, step, sender):
                    self.questions.append(QueuedQuestion(subject, step, sender, text))
            case Retract(subject=subject, step=step) if is_from_a_proxy:
                if question := self._find(subject, step, sender):
                    self._remove(now, user, question, "withdrawn", quiet, out)
            case Undelivered(subject=subject, step=str(step)) if is_from_the_person:
                if question := self._find(subject, step):
                    self._remove(now, user, question, "undelivered", quiet, out)
            case UserReply(says="decide", subject=subject, choice=choice) if is_from_the_person:
                question = self._find(subject, choice)
                if question is None or question.title is None:
                    return False
                self._pass_over_those_before(question)
                self._remove(now, user, question, "answered", quiet, out)
            case _:
                return False
        self.update_at = now
        return True

    def update(
        self,
        now: datetime,
        user: str,
        open_decisions: Iterable[OpenDecision],
        past: Container[str],
        preferences: Preferences,
        out: Reaction,
    ) -> None:
        """Pass questions on, and tell the jobs. This runs once for a batch of messages, which may cancel out."""
        jobs = {each.subject: each for each in open_decisions if isinstance(each, Work)}
        quiet = preferences.quiet
        quiet_until = quiet.quiet_until(now) if quiet else None
        for question in list(self.questions):
            if question.subject in past:
                self._remove(now, user, question, "withdrawn", quiet, out)
            elif question.title is None and question.subject in jobs:
                self._admit(user, question, jobs[question.subject], out)
        if not quiet_until:
            self._pass_on(now, user, preferences, out)

        advised = [each for each in jobs.values() if user in each.activity.plan.advisers]
        self.update_at = None
        if advised:
            self._report(advised, quiet_until, preferences, out)
            self.update_at = quiet_until or _next_quiet(now, quiet)

    def _admit(self, user: str, question: QueuedQuestion, work: Work, out: Reaction) -> None:
        plan = work.activity.plan
        step = plan.step.get(question.step)
        if step and step.by == question.member and user in step.ask:
            question.title = plan.title
            out.log(self._line(user, question, "joined") | {"text": question.text})
        else:
            self.questions.remove(question)
            why = f"{question.member} has no step {question.step} about which to ask {user}"
            out.log(IgnoredLine(event="ignored", agent=user, why=why))

    def _pass_on(self, now: datetime, user: str, preferences: Preferences, out: Reaction) -> None:
        waiting = self._waiting()
        for question in waiting:
            if question.passed_on is None:
                question.passed_on = whole(now)
                out.send(person(user), _for_the_person(now, question, preferences))
        if waiting and waiting[0].turned_to is None:
            waiting[0].turned_to = whole(now)

    def _report(self, jobs: list[Work], quiet_until: datetime | None, preferences: Preferences, out: Reaction) -> None:
        settings = preferences.settings
        rates = (self.answer_times if settings.learns else AnswerTimes()).rates(settings.desk_answer_minutes)
        waiting = self._waiting()
        since = waiting[0].turned_to if waiting else None
        for work in jobs:
            steps = tuple(each.step if each.subject == work.subject else None for each in waiting)
            passed_over = tuple(
                each.step for each in self.questions if each.is_ignored and each.subject == work.subject
            )
            queue = Queue(steps=steps, passed_over=passed_over, since=since, rates=rates, quiet_until=quiet_until)
            work.report_queue(queue, out)

    def _pass_over_those_before(self, answered: QueuedQuestion) -> None:
        """The person ignored those, so they turned to this one as soon as they had it and were free."""
        waiting = self._waiting()
        if answered.turned_to or not answered.passed_on or answered not in waiting:
            return
        free_since = waiting[0].turned_to or answered.passed_on
        for question in waiting[: waiting.index(answered) + 1]:
            question.turned_to = max(free_since, question.passed_on or free_since)
            question.is_ignored = question is not answered

    def _remove(
        self,
        now: datetime,
        user: str,
        question: QueuedQuestion,
        status: Status,
        quiet: QuietHours | None,
        out: Reaction,
    ) -> None:
        self.questions.remove(question)
        if question.title is None:
            return
        out.log(self._line(user, question, status))
        subject = question.subject
        if status != "withdrawn":
            verdict = Verdict(subject=subject, step=question.step, is_answered=status == "answered")
            out.send(friday_of(question.member), verdict)
        elif question.passed_on:
            out.send(person(user), Withdrawal(subject=subject, decision="step", step=question.step))
        turned_to = question.turned_to
        if turned_to and status != "undelivered" and not (quiet and quiet.overlap(turned_to, now)):
            self.answer_times = self.answer_times.counting(minutes(turned_to, now), answered=status == "answered")

    def _waiting(self) -> list[QueuedQuestion]:
        return [each for each in self.questions if each.title is not None and not each.is_ignored]

    def _find(self, subject: str, step: str | None, member: str | None = None) -> QueuedQuestion | None:
        """The first question about this job. None stands for any step, or any member."""
        about_it = (each for each in self.questions if each.subject == subject)
        return next((each for each in about_it if step in (None, each.step) and member in (None, each.member)), None)

    def _line(self, user: str, question: QueuedQuestion, status: Status) -> QueueLine:
        return QueueLine(
            event="queue",
            agent=user,
            subject=question.subject,
            title=question.title or "",
            step=question.step,
            member=question.member,
            status=status,
            length=sum(each.title is not None for each in self.questions),
        )


def _for_the_person(now: datetime, question: QueuedQuestion, preferences: Preferences) -> Question:
    return Question(
        subject=question.subject,
        decision="step",
        step=question.step,
        channel="desk",
        text=question.text,
        choices=(question.step,),
        until=None,
        title=question.title or "",
        asked_at=now,
        timezone=preferences.timezone or "UTC",
    )


def _next_quiet(now: datetime, quiet: QuietHours | None) -> datetime | None:
    periods = quiet.periods(now, now + timedelta(days=8)) if quiet else []
    return periods[0][0] if periods else None
