"""Selective communication in a job: what each member stands to lose by not hearing some news, which is τ·Cm."""

from collections.abc import Iterator
from statistics import fmean

from team.commitment import VITAL
from team.job import Job, Step, StepRun

HEED = 1 / 3
"""Each question ahead of a proxy's own multiplies by this the chance that a piece of news changes what it does."""


def stakes_of_a_queue(job: Job, who: str) -> dict[str, float]:
    """This person's queue has just changed. It matters most to those who are, or could be, near its front."""
    queue = job.queues[who]
    stakes = {}
    for step, run in _undecided(job):
        if who in step.ask:
            place = _place(job, run) if who in run.asked else min(_place(job, run), len(queue.steps))
            stakes[step.by] = _usual_risk(step) * HEED**place
    return stakes


def stakes_of_progress(before: Job, after: Job, run: StepRun) -> dict[str, float]:
    step = after.plan.step[run.step]
    earlier = before.runs.get(step.id)
    is_extended = after.due != before.due
    stakes: dict[str, float] = {}
    if is_extended:
        stakes = {other.by: VITAL for other, _ in _undecided(after) if other is not step}
    elif run.awaits_an_answer != bool(earlier and earlier.awaits_an_answer):
        stakes = _stakes_of_a_wait(after, step, run)
    if earlier is None and run.began is None:  # It is about to decide, so it needs all the news that it has missed.
        stakes[step.by] = VITAL
    if run.done:
        stakes |= dict.fromkeys(_members_freed(after, step), VITAL)

    # Any other member repeats its reports to a new keeper. This one's would be lost with it.
    if step.by == after.keeper and (run.done or is_extended):
        successors = (who for who in after.plan.members if who != after.keeper)
        stakes[next(successors, after.keeper)] = VITAL
    return stakes


def _stakes_of_a_wait(job: Job, step: Step, run: StepRun) -> dict[str, float]:
    """A step has begun or stopped waiting for an answer.

    Of the steps that wait, only the one with the most work to follow decides how late the job is. Any other concerns
    only those who compete with it for people.
    """
    others = [(other, theirs) for other, theirs in _undecided(job) if other is not step]
    late_cost = job.plan.late_cost
    if all(theirs.path <= run.path for _, theirs in others if theirs.asked):
        return {other.by: late_cost for other, _ in others}
    people = set(step.ask)
    return {other.by: late_cost * HEED ** _place(job, theirs) for other, theirs in others if people & set(other.ask)}


def _undecided(job: Job) -> Iterator[tuple[Step, StepRun]]:
    """The steps whose decisions are open."""
    runs = map(job.runs.__getitem__, job.under_way.values())
    return ((job.plan.step[run.step], run) for run in runs if run.began is None)


def _place(job: Job, run: StepRun) -> int:
    """How many questions are ahead of this step's, or 0 if it has none in a queue."""
    queue = job.queues.get(run.asked[-1]) if run.asked else None
    return queue.steps.index(run.step) if queue and run.step in queue.steps else 0


def _usual_risk(step: Step) -> float:
    return (1 - fmean(step.confidence)) * step.cost_if_wrong


def _members_freed(job: Job, done: Step) -> Iterator[str]:
    """Those with a step that this one has made ready, unless they can tell that from their own work."""
    plan = job.plan
    for step in plan.followers[done.id]:
        if job.is_ready(step) and any(plan.step[earlier].by != step.by for earlier in step.after):
            yield step.by
