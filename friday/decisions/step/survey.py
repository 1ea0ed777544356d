"""Builds the planner's `Outlook` from a member's copy of the job."""

from datetime import datetime

from friday.actions import Action
from friday.decisions.step.answer_times import AnswerTimes
from friday.decisions.step.outlook import Candidate, Outlook
from friday.settings import Settings
from friday.solvers.calculus.problem import MOST_DELAYS, Delay
from team.job import Job, Queue, Step
from team.job_schedule import Forecast
from team.timing import MINUTE, minutes, whole

_NOT_HEARD_FROM = Queue(rates=AnswerTimes().rates(Settings().desk_answer_minutes))


def survey(
    now: datetime, job: Job, step: Step, confidence: float, asked: str | None, forbidden: frozenset[Action]
) -> Outlook:
    """`asked` is the person who has the step's question now."""
    plan = job.plan
    forecast = Forecast(job, whole(now))
    extension = None
    if plan.extend and job.extensions_left:
        extension = Delay(plan.extend.minutes, plan.extend.cost, min(job.extensions_left, MOST_DELAYS))
    return Outlook(
        confidence=confidence,
        cost_if_wrong=step.cost_if_wrong,
        candidates=tuple(_candidate(whole(now), job, step, who) for who in step.ask),
        slack=forecast.slack(step) / MINUTE,
        late_cost=plan.late_cost,
        idle_cost=plan.idle_cost,
        late_anyway=max((forecast.end(but_for=step.by) - job.due) / MINUTE, 0),
        work_to_follow=forecast.work_from(step) / MINUTE,
        gives_up_in=minutes(whole(now), job.gives_up),
        extension=extension,
        asked=asked,
        asked_before=tuple(who for who in job.runs[step.id].asked if who != asked),
        forbidden=forbidden,
        step=step.id,
    )


def _candidate(now: datetime, job: Job, step: Step, who: str) -> Candidate:
    queue = job.queues.get(who, _NOT_HEARD_FROM)
    has_passed_over = step.id in queue.passed_over
    ahead = job.questions_ahead(who, step.id)
    return Candidate(
        id=who,
        rates=queue.rates if len(queue.rates) == len(_NOT_HEARD_FROM.rates) else _NOT_HEARD_FROM.rates,
        accuracy=job.plan.accuracy.get(who, 1),
        ask_cost=job.plan.ask_cost,
        ahead=0 if has_passed_over else ahead,
        behind=len(queue.steps[ahead + 1 :]),
        busy_for=max(minutes(queue.since, now), 0) if queue.since else 0,
        quiet_for=max(minutes(now, queue.quiet_until), 0) if queue.quiet_until else 0,
        has_passed_over=has_passed_over,
    )
