"""Friday's planner for a step: from an `Outlook` to a transfer-of-control strategy. docs/job-model.md has the model."""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import floor, inf, sqrt

import numpy as np

from friday.actions import WAIT, Action
from friday.decisions.step.answer_times import pace_of
from friday.decisions.step.outlook import DECIDE, EXTEND, Candidate, Outlook, ask
from friday.decisions.step.reasons import reason
from friday.decisions.step.wait_cost import TeamCost
from friday.solvers.calculus.language import Strategy
from friday.solvers.calculus.problem import ALONE, DELAY
from friday.solvers.calculus.tabulated import TIE, Search, TabulatedEntity, TabulatedProblem
from friday.solvers.staged.mdp import Floats

MOST_EXTENSIONS = 3
"""A strategy has at most so many. Any more are found when the step is planned again."""
QUEUE_SPREAD = 0.8
"""The standard deviation of the logarithm of the time that one question ahead takes."""
QUEUE_WEIGHT = 1.2
"""A queue takes this many times as long as `Pace` says, which leaves out the questions that are withdrawn."""
SWITCH_WEIGHT = 3.0
"""To move a question to someone else counts as this many questions, since it throws away a place in a queue."""
STALLED = 4
"""A queue has stalled once its first question has taken this many times the usual."""
PASSED_OVER = 30
"""A question that a person has skipped is as likely to be answered as one this many of their typical times old."""

_WHOLE_MINUTES = np.append(np.arange(10), np.geomspace(10, 1440, 26).round())
_A_MOMENT = 0.05
_QUARTERS = np.array([-1.15, -0.32, 0.32, 1.15])
"""The middle of each quarter of a normal distribution."""


@dataclass(frozen=True)
class StepPlan:
    action: Action
    """What to do now. After `EXTEND`, plan again at once. To ask someone withdraws any open question."""
    strategy: Strategy
    """The whole strategy, from now, for as long as nobody answers and no news comes."""
    options: dict[Action, float]
    """The expected utility of each allowed action, if the best strategy follows it."""
    why: str
    then: tuple[float, Action] | None = None
    """In how many minutes the strategy's next action is due, and what it is. Plan again then, or when news comes."""


def plan(outlook: Outlook) -> StepPlan:
    people = _who_can_have_it(outlook)
    search = Search(_problem(outlook, people))

    # The first moves, simplest first, so that it wins a tie. A move is a person's number or None, and the extensions.
    moves: dict[Action, int | None] = {} if DECIDE in outlook.forbidden else {DECIDE: None}
    moves |= {WAIT if each.id == outlook.asked else ask(each.id): number for number, each in enumerate(people)}
    if not moves:
        return StepPlan(WAIT, Strategy(()), {WAIT: -outlook.cost_if_wrong}, reason(outlook, WAIT, None))
    begins = {action: (who, 0) for action, who in moves.items()}
    if extended := [(who, count) for count in range(1, _extensions(outlook) + 1) for who in moves.values()]:
        begins[EXTEND] = max(extended, key=lambda move: search.utility(*move))

    options = {action: search.utility(*move) for action, move in begins.items()}
    best = max(options.values())
    action = next(action for action, utility in options.items() if utility >= best - TIE * max(abs(best), 1))
    strategy = search.strategy(*begins[action])
    then = _next_action(strategy, people)
    return StepPlan(action, strategy, options, reason(outlook, action, then), then)


def as_announced(outlook: Outlook, planned: StepPlan) -> StepPlan:
    """The plan with what will really follow a question, which is planned again as soon as it is asked.

    The two can differ, since `SWITCH_WEIGHT` counts only once someone has the question.
    """
    if planned.action.verb != "ask" or len(outlook.candidates) == 1:
        return planned
    sequel = plan(outlook.after_asking(planned.action.choice))
    if sequel.action != WAIT:
        return planned
    why = reason(outlook, planned.action, sequel.then)
    return replace(planned, strategy=sequel.strategy, why=why, then=sequel.then)


def _who_can_have_it(outlook: Outlook) -> list[Candidate]:
    """Whoever has the question, and those who may still be asked."""
    may_wait = WAIT not in outlook.forbidden and _last_moment(outlook) >= 2 * _A_MOMENT
    if not may_wait and DECIDE not in outlook.forbidden:
        return []
    return [
        each
        for each in outlook.candidates
        if each.id == outlook.asked or not (each.id in outlook.asked_before or ask(each.id) in outlook.forbidden)
    ]


def _extensions(outlook: Outlook) -> int:
    if not outlook.extension or EXTEND in outlook.forbidden:
        return 0
    return min(outlook.extension.limit, MOST_EXTENSIONS)


def _problem(outlook: Outlook, people: list[Candidate]) -> TabulatedProblem:
    """The step in the calculus' terms. A decision's quality is minus what its mistakes are expected to cost."""
    times = _times(outlook)
    team = TeamCost(outlook)
    alone = np.full(len(times), -inf if DECIDE in outlook.forbidden else -outlook.risk)
    alone[-1] = -outlook.cost_if_wrong - 1  # The job gives up, which is worse than any decision.
    entities = [_entity(outlook, each, times, team.of_a_minute(each)) for each in people]
    return TabulatedProblem(times, team.of_waiting(times, _extensions(outlook)), alone, entities)


def _last_moment(outlook: Outlook) -> float:
    return outlook.gives_up_in if DECIDE in outlook.forbidden else outlook.must_decide_in


def _times(outlook: Outlook) -> Floats:
    """Whole minutes, further apart the later they are, and each moment at which slack runs out."""
    last = min(max(_last_moment(outlook), 2 * _A_MOMENT), 7 * _WHOLE_MINUTES[-1])
    bought = outlook.extension.value if outlook.extension else 0
    ends_of_slack = [outlook.slack + bought * count for count in range(_extensions(outlook) + 1)]
    ends_of_slack.append(floor(outlook.slack + outlook.late_anyway))
    times = np.append(_WHOLE_MINUTES, [round(each, 6) for each in ends_of_slack if each >= _A_MOMENT])
    return np.append(np.unique(times[times < last - _A_MOMENT]), [last - _A_MOMENT, last])


def _entity(outlook: Outlook, person: Candidate, times: Floats, cost_of_a_minute: float) -> TabulatedEntity:
    has_it = person.id == outlook.asked
    silence, busy = _chances(outlook, person, times)
    minutes_taken = np.append(0, np.cumsum((busy[:-1] + busy[1:]) / 2 * (times[1:] - times[:-1])))
    return TabulatedEntity(
        name=_name(person),
        quality=-(1 - person.accuracy) * outlook.cost_if_wrong,
        silence=silence,
        running_cost=cost_of_a_minute * minutes_taken,
        ask_cost=person.ask_cost * (SWITCH_WEIGHT if outlook.asked else 1),
        has_control=has_it,
    )


def _chances(outlook: Outlook, person: Candidate, times: Floats) -> tuple[Floats, Floats]:
    """For each time: the chance that the person has not answered, and the chance that they are on the question."""
    pace = pace_of(person.rates)
    if person.has_passed_over:
        return pace.silence(times, age=outlook.asked_for + PASSED_OVER * pace.typical), np.zeros(len(times))
    if not person.ahead and not person.quiet_for:
        silence = pace.silence(times, age=person.busy_for if person.id == outlook.asked else 0)
        return silence, silence

    turns_to_it = np.array([person.quiet_for])
    if person.ahead:
        queue = pace.still_busy(person.busy_for) + (person.ahead - 1) * pace.per_question
        turns_to_it = turns_to_it + QUEUE_WEIGHT * queue * _spread(person.ahead)
    # If a queue has not moved for long, those ahead were probably ignored, and this question is already growing old.
    stalled_for = min(outlook.asked_for, person.busy_for) if person.id == outlook.asked else 0
    age = max(stalled_for - STALLED * pace.per_question, 0)
    ages = times - turns_to_it[:, None]
    silent = pace.silence(np.maximum(ages, 0), age)
    return silent.mean(axis=0), (silent * (ages > 0)).mean(axis=0)


@lru_cache(maxsize=64)
def _spread(questions: int) -> Floats:
    """Four equally likely multiples of the mean time that so many questions take."""
    sigma = QUEUE_SPREAD / sqrt(questions)
    return np.asarray(np.exp(sigma * _QUARTERS - sigma**2 / 2))


def _name(person: Candidate) -> str:
    """In a strategy, A and D are taken. Ids are the same in either letter case."""
    return person.id.lower() if person.id in (ALONE, DELAY) else person.id


def _next_action(strategy: Strategy, people: list[Candidate]) -> tuple[float, Action] | None:
    first, *rest = strategy.steps
    if first.time is None:
        return None
    actions = {ALONE: DECIDE, DELAY: EXTEND} | {_name(each): ask(each.id) for each in people}
    return first.time, actions[rest[0].who]
