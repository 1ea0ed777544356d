"""The rules of a job. Each member reports on its own steps, and the keeper passes on what others need to know."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from team.activity import listed
from team.agent import Reaction
from team.commitment import Commitment
from team.events.jobs import ExtendedLine, JobLine, JobResult, PlannedStep
from team.job import Job, JobPlan, Queue, Step, StepRun
from team.job_schedule import schedule_of
from team.messages import Proposal
from team.rules.job_news import stakes_of_a_queue, stakes_of_progress
from team.timing import MINUTE, whole

MOST_NAMED = 3
"""How many steps are named in the reason why a job was given up."""


@dataclass(kw_only=True)
class JobRules(Commitment):
    activity: Job
    kind: Literal["job"] = "job"

    def request(self, now: datetime, out: Reaction) -> None:
        super().request(now, out)
        if self.activity.epoch == 1:
            out.log(_posting(self.activity))

    def replan(self, now: datetime, plan: JobPlan, out: Reaction) -> None:
        """The calendar can only call a job off."""
        self.change(job_plan=plan)

    def apply(self, now: datetime, who: str, proposal: Proposal, out: Reaction) -> str | None:
        if closed := self.activity.closed:
            return closed
        if proposal.action == "queue" and proposal.queue:
            return self._note_queue(now, who, proposal.queue)
        if proposal.action == "progress" and proposal.run:
            return self._note_progress(now, who, proposal.run, out)
        return f"a job takes no {proposal.action}"

    def next_ruling(self, now: datetime) -> datetime:
        return now if self.activity.is_finished else self.activity.gives_up

    def rule(self, now: datetime, out: Reaction) -> None:
        if self._finished_at():
            self.end("achieved")
        else:
            self.end("unachievable", _why_unfinished(self.activity), updated=whole(now))

    def result(self) -> JobResult:
        job = self.activity
        plan = job.plan
        finished = self._finished_at()
        costs = job.costs(until=finished or min(job.updated, job.gives_up))
        decided = {run.step for run in job.runs.values() if run.began}
        return {
            "status": "finished" if finished else "unfinished",
            "finished": plan.iso(finished) if finished else None,
            "due": plan.iso(job.due),
            "cost": round(sum(costs.values()), 6),
            "costs": {cause: round(cost, 6) for cause, cost in costs.items()},
            "asks": sum(len(run.asked) for run in job.runs.values()),
            "extensions": job.extensions,
            "wrong": [step.id for step in plan.steps if step.id in decided and job.runs[step.id].is_wrong],
            "undecided": [step.id for step in plan.steps if step.ask and step.id not in decided],
        }

    def _finished_at(self) -> datetime | None:
        """When the last step was done, if that was before the time to give up."""
        job = self.activity
        if not job.is_finished:
            return None
        last = max(run.done for run in job.runs.values() if run.done)
        return last if last <= job.gives_up else None

    def _note_queue(self, now: datetime, who: str, queue: Queue) -> str | None:
        job = self.activity
        if who not in job.plan.advisers:
            return f"no step may ask {who}"
        self.activity = job.model_copy(update={"queues": job.queues | {who: queue}})
        self.change(stakes_of_a_queue(self.activity, who), updated=whole(now))
        return None

    def _note_progress(self, now: datetime, who: str, run: StepRun, out: Reaction) -> str | None:
        before = self.activity
        plan = before.plan
        if run.step not in plan.step or plan.step[run.step].by != who:
            return f"{who} has no step {run.step}"
        if run.extended_to and not plan.can_be_due(run.extended_to):
            return "the job has no such extension"
        after = self.activity = before.including(run)
        self.change(stakes_of_progress(before, after, run), updated=whole(now))
        if after.due != before.due:
            out.log(
                ExtendedLine(event="extended", **plan.about(), due=plan.iso(after.due), extensions=after.extensions)
            )
        return None


def _why_unfinished(job: Job) -> str:
    plan = job.plan
    when = f"it was still unfinished at {plan.clock(job.gives_up, job.due)}"
    stuck = [step for step in plan.steps if job.is_ready(step) and not job.is_done(step.id)]
    causes = [_what_holds_up(step, job.runs.get(step.id)) for step in stuck[:MOST_NAMED]]
    if len(stuck) > MOST_NAMED:
        causes.append(f"{len(stuck) - MOST_NAMED} more were not done")
    return f"{when}: {'; '.join(causes)}" if causes else when


def _what_holds_up(step: Step, run: StepRun | None) -> str:
    if run is None:
        return f"{step.by} had not taken up {step.id}"
    if run.began:
        return f"{step.by} had not finished {step.id}"
    if run.asked:
        return f"{step.id} had no decision, and {step.by} had no answer from {listed(list(run.asked), 'or')}"
    return f"{step.id} had no decision, and {step.by} had asked nobody"


def _posting(job: Job) -> JobLine:
    plan = job.plan
    schedule = schedule_of(plan)
    steps = [
        PlannedStep(
            id=step.id,
            by=step.by,
            minutes=step.minutes,
            after=list(step.after),
            ask=list(step.ask),
            cost_if_wrong=step.cost_if_wrong,
            begins=round(schedule.begins[step.id] / MINUTE, 2),
            spare=round(schedule.spare(step.id) / MINUTE, 2),
        )
        for step in plan.steps
    ]
    return JobLine(
        event="job",
        **plan.about(),
        start=plan.iso(plan.start),
        due=plan.iso(plan.due),
        late_cost=plan.late_cost,
        idle_cost=plan.idle_cost,
        keeper=job.keeper,
        steps=steps,
    )
