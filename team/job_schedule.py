"""When a job's steps would happen if no decision took any time, and from that, when a job under way will end.

The schedule is worked out once for each plan. A forecast then looks only at where each member has got to.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from heapq import heappop, heappush
from itertools import filterfalse
from weakref import finalize

from team.job import Job, JobPlan, Step

_NO_TIME = timedelta()


@dataclass(frozen=True)
class Schedule:
    """Each mapping is by a step's id. Paths follow `after`, and the order in which each member takes its steps."""

    begins: dict[str, timedelta]
    """How long after the job's start the step begins. The steps are in the order in which they begin."""
    path: dict[str, timedelta]
    """The longest path from the step's beginning to the job's end."""
    successor: dict[str, str]
    """The step that the same member takes next, if there is one."""
    first: dict[str, str]
    """By member, the step that it takes first."""
    length: timedelta

    @cached_property
    def longest_first(self) -> list[str]:
        """The steps, by the length of their paths."""
        return sorted(self.path, key=self.path.__getitem__, reverse=True)

    def spare(self, step: str) -> timedelta:
        """How long the step can be put off without making the job longer. On the critical path, that is no time."""
        return self.length - self.begins[step] - self.path[step]


_schedules: dict[int, Schedule] = {}


def schedule_of(plan: JobPlan) -> Schedule:
    """It is kept for as long as the plan is. To look it up by value would take a pass over the steps."""
    if id(plan) not in _schedules:
        _schedules[id(plan)] = _schedule(plan)
        finalize(plan, _schedules.pop, id(plan))
    return _schedules[id(plan)]


def _schedule(plan: JobPlan) -> Schedule:
    begins = _play_through(plan)
    path: dict[str, timedelta] = {}
    successor: dict[str, str] = {}
    first: dict[str, str] = {}
    for id in reversed(begins):
        step = plan.step[id]
        following = [path[each.id] for each in plan.followers[id]]
        if step.by in first:
            successor[id] = first[step.by]
            following.append(path[successor[id]])
        first[step.by] = id
        path[id] = step.duration + max(following, default=_NO_TIME)
    return Schedule(begins, path, successor, first, length=max(path.values()))


def _play_through(plan: JobPlan) -> dict[str, timedelta]:
    """When each step begins, if every member takes its first ready step as soon as it is free."""
    number = {step.id: place for place, step in enumerate(plan.steps)}
    lacking = {step.id: len(set(step.after)) for step in plan.steps}
    ready = {who: [number[step.id] for step in steps if not step.after] for who, steps in plan.steps_of.items()}
    endings: list[tuple[timedelta, int]] = []
    busy: set[str] = set()
    begins: dict[str, timedelta] = {}
    now = _NO_TIME
    concerned = list(ready)
    while True:
        for who in concerned:
            if ready[who] and who not in busy:
                step = plan.steps[heappop(ready[who])]
                begins[step.id] = now
                busy.add(who)
                heappush(endings, (now + step.duration, number[step.id]))
        if not endings:
            return begins
        now = endings[0][0]
        concerned = []
        while endings and endings[0][0] == now:
            step = plan.steps[heappop(endings)[1]]
            busy.remove(step.by)
            concerned.append(step.by)
            for follower in plan.followers[step.id]:
                lacking[follower.id] -= 1
                if not lacking[follower.id]:
                    heappush(ready[follower.by], number[follower.id])
                    concerned.append(follower.by)


class Forecast:
    """When a job will end, if every open decision is made `now` and the later ones take no time."""

    def __init__(self, job: Job, now: datetime) -> None:
        self.job = job
        self.now = now
        self.schedule = schedule_of(job.plan)

    def work_from(self, step: Step) -> timedelta:
        """The longest path to the job's end from the beginning of a step that its member is on, or takes next."""
        runs = self.job.runs
        if step.id in runs:
            return runs[step.id].path
        upcoming: str | None = self.schedule.first[step.by]
        while upcoming and (upcoming in runs or upcoming == step.id):
            upcoming = self.schedule.successor.get(upcoming)
        following = [each.id for each in self.job.plan.followers[step.id]] + ([upcoming] if upcoming else [])
        return step.duration + max((self.schedule.path[id] for id in following), default=_NO_TIME)

    def slack(self, step: Step) -> timedelta:
        """How long this open decision can wait before its own path ends after `due`. It may be negative."""
        return self.job.due - self.now - self.work_from(step)

    def end(self, but_for: str | None = None) -> datetime:
        """When the job ends. `but_for` leaves out the paths that begin with one member's steps.

        No news is taken to mean that a step goes as planned, unless it is known to be waiting for an answer.
        """
        job = self.job
        known_until = max(job.updated, job.plan.start)
        runs = [job.runs[id] for who, id in job.under_way.items() if who != but_for]
        ends = [(run.began or (self.now if run.asked else known_until)) + run.path for run in runs]
        not_taken_up = filterfalse(job.runs.__contains__, self.schedule.longest_first)
        if longest := next((id for id in not_taken_up if job.plan.step[id].by != but_for), None):
            ends.append(known_until + self.schedule.path[longest])
        return max([self.now, *ends])
