"""The rule in jobs that overlap, with no agents and no messages.

It has the simulation's draws, and agrees with it but for two things. It counts each decision's expected mistakes, which
are far less noisy than the drawn ones. And it knows nothing of constraints, quiet hours, outages or giving up.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from math import inf
from typing import NamedTuple

from elves.formats.scenario import job_draws
from elves.formats.scenario.habits import SeededDraws
from elves.formats.scenario.model import Character, Scenario
from elves.research.compare.informed import true_answer_minutes
from friday.policies.steps import StepRuleSetting
from team.job import JobPlan, Step
from team.timing import minutes, turn_for


class _Adviser(NamedTuple):
    who: str
    removes: float
    """How much of the step's risk their answer would remove."""
    usually: float
    """The minutes that the rule expects them to take over a question."""
    takes: float
    """The minutes that they would take over this one, which are infinite if they ignore it."""
    is_reachable: bool


class _DrawnStep(NamedTuple):
    job: int
    member: str
    minutes: float
    risk: float
    turn: float
    """Its place among the decisions of one second."""
    advisers: list[_Adviser]
    followers: list[int]


class _Queue:
    """A person's questions. The rule sets a time-out as it asks, so each question's fate is known when it joins."""

    def __init__(self) -> None:
        self.free_at = 0.0
        self.leaving: list[tuple[float, float]] = []
        """When each leaves, and its place in that second: answers come first, and then time-outs in turn."""
        self.ignored: list[tuple[tuple[float, float], float]] = []
        """Of each ignored question: when it leaves, and when an answer to a later one shows that it was ignored."""

    def length(self, moment: tuple[float, float]) -> int:
        self.leaving = [each for each in self.leaving if each > moment]
        self.ignored = [each for each in self.ignored if each[0] > moment and each[1] > moment[0]]
        return len(self.leaving) + len(self.ignored)

    def join(self, now: float, takes: float, until: float, turn: float) -> float | None:
        """When the answer comes, or None if the question is withdrawn first, at `until`."""
        if takes == inf:
            self.ignored.append(((until, turn), inf))
            return None
        answered = max(now, self.free_at) + takes
        self.free_at = max(self.free_at, min(answered, until))
        if answered > until:
            self.leaving.append((until, turn))
            return None
        self.leaving.append((answered, -inf))
        if self.ignored:
            self.ignored = [(leaves, min(shown, answered)) for leaves, shown in self.ignored]
        return answered


class DrawnJobs:
    """Some jobs, with all that a seed fixes about them. Times are minutes from the first start."""

    def __init__(self, scenario: Scenario, plans: Sequence[JobPlan], seed: int) -> None:
        self.plans = plans
        self._ask_cost = scenario.settings.ask_cost * scenario.settings.desk_ask_cost
        self._steps: list[_DrawnStep] = []
        self._lacking: list[int] = []
        self._starts: list[tuple[float, int, int]] = []
        first = min(plan.start for plan in plans)
        self._dues = [minutes(first, plan.due) for plan in plans]
        usually = true_answer_minutes(scenario)
        for job, plan in enumerate(plans):
            numbers = {step.id: number for number, step in enumerate(plan.steps, start=len(self._steps))}
            seats = {who: seat for seat, who in enumerate(plan.members)}
            for step in plan.steps:
                confidence = job_draws.confidence(seed, plan.id, step) if step.ask else 1
                advisers = list(_advisers(scenario, plan, step, confidence, usually, seed))
                followers = [numbers[each.id] for each in plan.followers[step.id]]
                risk = (1 - confidence) * step.cost_if_wrong
                turn = turn_for(risk, seats[step.by]).total_seconds()
                self._steps.append(_DrawnStep(job, step.by, step.minutes, risk, turn, advisers, followers))
                self._lacking.append(len(set(step.after)))
                if not step.after:
                    self._starts.append((minutes(first, plan.start), _READY, numbers[step.id]))
        heapify(self._starts)

    @property
    def risks(self) -> list[float]:
        return [step.risk for step in self._steps if step.advisers]

    def cost(self, rule: StepRuleSetting) -> float:
        """Of all the jobs together."""
        steps = self._steps
        events = self._starts.copy()
        lacking = self._lacking.copy()
        ready: dict[str, list[int]] = defaultdict(list)
        queues: dict[str, _Queue] = defaultdict(_Queue)
        busy: set[str] = set()
        ends = [0.0] * len(self.plans)
        total = 0.0
        while events:
            now = events[0][0]
            concerned = []
            while events and events[0][0] == now:
                _, kind, number = heappop(events)
                step = steps[number]
                concerned.append(step.member)
                if kind == _READY:
                    heappush(ready[step.member], number)
                    continue
                busy.remove(step.member)
                ends[step.job] = now
                for follower in step.followers:
                    lacking[follower] -= 1
                    if not lacking[follower]:
                        heappush(ready[steps[follower].member], follower)
                        concerned.append(steps[follower].member)
            opening = []
            for member in concerned:
                if ready[member] and member not in busy:
                    busy.add(member)
                    number = heappop(ready[member])
                    opening.append((steps[number].turn, number))
            for _, number in sorted(opening):
                decided, cost = self._decide(now, steps[number], rule, queues)
                total += cost
                heappush(events, (decided + steps[number].minutes, _DONE, number))
        return total + sum(map(_lateness, self.plans, self._dues, ends))

    def _decide(
        self, now: float, step: _DrawnStep, rule: StepRuleSetting, queues: Mapping[str, _Queue]
    ) -> tuple[float, float]:
        """When the decision is made, and what it costs apart from lateness."""
        worth_asking = [each for each in step.advisers if each.removes > rule.least_risk]
        if len(worth_asking) > 1:
            worth_asking.sort(key=lambda each: (queues[each.who].length((now, step.turn)) + 1) * each.usually)
        asking = 0.0
        for adviser in worth_asking:
            asking += self._ask_cost
            if adviser.is_reachable:
                until = now + rule.minutes_for(step.risk)
                answered = queues[adviser.who].join(now, adviser.takes, until, step.turn)
                decided, risk = (until, step.risk) if answered is None else (answered, step.risk - adviser.removes)
                return decided, asking + risk + self.plans[step.job].idle_cost * (decided - now)
        return now, asking + step.risk


_READY, _DONE = range(2)


def _advisers(
    scenario: Scenario, plan: JobPlan, step: Step, confidence: float, usually: Mapping[str, float], seed: int
) -> Iterator[_Adviser]:
    for who in filter(usually.__contains__, step.ask):
        removes = (plan.accuracy.get(who, 1) - confidence) * step.cost_if_wrong
        takes, is_reachable = _answer(scenario.people[who], job_draws.about(plan.id, step.id), seed)
        yield _Adviser(who, removes, usually[who], inf if takes is None else takes, is_reachable)


def _answer(person: Character, subject: str, seed: int) -> tuple[float | None, bool]:
    if not person.habits:
        return person.answers_after, person.reachable
    draws = SeededDraws(person.habits, seed, person.id)
    return draws.answers_after(subject, "desk"), draws.reachable(subject)


def _lateness(plan: JobPlan, due: float, end: float) -> float:
    """Its cost, with the extensions. All lateness is certain by the last decision, so each one that pays is bought."""
    late = max(end - due, 0)
    extend = plan.extend
    spent = 0.0
    for _ in range(extend.limit if extend else 0):
        if not extend or plan.late_cost * min(late, extend.minutes) <= extend.cost:
            break
        late = max(late - extend.minutes, 0)
        spent += extend.cost
    return spent + plan.late_cost * late
