"""The part of a job that a proxy looks at when it plans a step: the next steps whose work has not begun."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf
from statistics import fmean

from friday.decisions.step.outlook import MOST_OTHERS, OtherStep, Outlook
from team.job import Step
from team.job_schedule import Forecast
from team.timing import MINUTE, minutes

_A_SECOND = 1 / 60


def with_steps_ahead(outlook: Outlook, forecast: Forecast, step: Step) -> Outlook:
    """The outlook for `step`, with the steps that wait for it and those that run beside it."""
    job = forecast.job
    not_begun = (id for id in forecast.schedule.begins if id != step.id and not (id in job.runs and job.runs[id].began))
    steps = [job.plan.step[id] for id in islice(not_begun, MOST_OTHERS)]
    leads_to = _leads_to(forecast, step)
    ready_in = defaultdict(lambda: -inf, dict.fromkeys(leads_to, step.minutes))

    others = []
    for other in steps:
        opens_in = max(ready_in[other.id], _free_in(forecast, other))
        following = _leads_to(forecast, other)
        for id in following:
            ready_in[id] = max(ready_in[id], opens_in + other.minutes)
        if opens_in > -_A_SECOND:  # A step of which there is no news has gone as planned.
            others.append(_other(forecast, other, max(opens_in, 0), following))
    return replace(outlook, minutes=step.minutes, leads_to=leads_to, others=tuple(others))


def without_teammates(outlook: Outlook, forecast: Forecast, step: Step) -> Outlook:
    """What is left of an outlook for a proxy that knows the plan, but nothing of the others' questions or delays."""
    job = forecast.job
    ready_in = dict.fromkeys(outlook.leads_to, outlook.minutes)
    followers = []
    for other in outlook.others:
        if other.id in ready_in:
            as_planned = minutes(forecast.now, job.plan.start + forecast.schedule.begins[other.id])
            opens_in = max(ready_in[other.id], as_planned)
            followers.append(_other(forecast, job.plan.step[other.id], opens_in, other.leads_to))
            for id in other.leads_to:
                ready_in[id] = max(ready_in.get(id, 0), opens_in + other.minutes)
    no_queue = partial(replace, ahead=0, behind=0, busy_for=outlook.asked_for, has_passed_over=False)
    return replace(
        outlook,
        candidates=tuple(no_queue(each) for each in outlook.candidates),
        late_anyway=max(minutes(job.due, job.plan.start + forecast.schedule.length), 0),
        others=tuple(followers),
    )


def _other(forecast: Forecast, step: Step, opens_in: float, leads_to: tuple[str, ...]) -> OtherStep:
    slack = minutes(forecast.now, forecast.job.due) - opens_in - forecast.schedule.path[step.id] / MINUTE
    risk = (1 - fmean(step.confidence)) * step.cost_if_wrong
    return OtherStep(step.id, opens_in, slack, step.minutes, leads_to, step.ask, risk)


def _leads_to(forecast: Forecast, step: Step) -> tuple[str, ...]:
    following = [each.id for each in forecast.job.plan.followers[step.id][:MOST_OTHERS]]
    if successor := forecast.schedule.successor.get(step.id):
        following.append(successor)
    return tuple(dict.fromkeys(following))


def _free_in(forecast: Forecast, step: Step) -> float:
    """When a step can be taken up, as far as the work that has begun goes. It is negative if that is past."""
    job = forecast.job
    if step.id in job.runs and job.runs[step.id].awaits_an_answer:
        return 0
    free = max(job.updated, job.plan.start)
    for id in (*step.after[-MOST_OTHERS:], job.under_way.get(step.by)):
        if id in job.runs and (began := job.runs[id].began):
            free = max(free, began + job.plan.step[id].duration)
    return minutes(forecast.now, free)
