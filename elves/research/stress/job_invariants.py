"""What must be true of a job, whatever the network did. Each check yields the ways in which it was not."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import combinations

from elves.formats.scenario.model import Scenario
from elves.research.stress.jobs import GRAVE, WAITS_FOR_A_PERSON
from team.events import Line
from team.events.decisions import DecisionLine
from team.events.jobs import JobOutcome
from team.job import JobPlan
from team.timing import MINUTE

Times = dict[tuple[str, str], datetime]
"""By step and status, when it happened."""


def check_job(scenario: Scenario, plan: JobPlan, outcome: JobOutcome, lines: list[Line]) -> Iterator[str]:
    steps = [line for line in lines if line["event"] == "step"]
    decisions = [line for line in lines if line["event"] == "decision"]
    times: Times = {(line["step"], line["status"]): datetime.fromisoformat(line["at"]) for line in steps}
    for (step, status), count in Counter((line["step"], line["status"]) for line in steps).items():
        if count > 1:
            yield f"{step} was {status} {count} times"
    yield from _steps_keep_their_order(plan, times)
    yield from _decisions_have_authority(scenario, plan, decisions, lines)
    yield from _extensions_are_merged(plan, outcome, decisions)
    yield from _queues_are_emptied(lines)
    if outcome["status"] == "unfinished":
        if not any(scenario.characters[step.by].constraints for step in plan.steps):
            yield "it was given up, though every proxy was free to decide"
    elif undone := [step.id for step in plan.steps if (step.id, "done") not in times]:
        yield f"it finished without {undone[0]}"
    else:
        yield from _the_cost_adds_up(plan, outcome, lines, times)


def members_do_one_step_at_a_time(log: list[Line]) -> Iterator[str]:
    """Over all jobs. A member is occupied from when its decision opens."""
    spans: dict[tuple[str, str, str], list[str]] = {}
    for line in log:
        if line["event"] == "step":
            spans.setdefault((line["agent"], line["subject"], line["step"]), []).append(line["at"])
    for one, other in combinations(spans, 2):
        if one[0] == other[0] and min(spans[one]) < max(spans[other]) and min(spans[other]) < max(spans[one]):
            yield f"{one[0]} was on {one[2]} and {other[2]} at once"


def _steps_keep_their_order(plan: JobPlan, times: Times) -> Iterator[str]:
    for step in plan.steps:
        begun, done = times.get((step.id, "begun")), times.get((step.id, "done"))
        taken_up = times.get((step.id, "opened"), begun)
        if taken_up and taken_up < plan.start:
            yield f"{step.id} was taken up before the job's start"
        for earlier in step.after:
            if taken_up and times.get((earlier, "done"), taken_up + MINUTE) > taken_up:
                yield f"{step.id} was taken up before {earlier} was done"
        if done and (not begun or done - begun < step.duration):
            yield f"{step.id} was done without its work"


def _decisions_have_authority(
    scenario: Scenario, plan: JobPlan, decisions: list[DecisionLine], lines: list[Line]
) -> Iterator[str]:
    """Work begins on one decision: that of a person who did answer, or of a proxy that was allowed to decide."""
    answers = {
        (line["step"], line["agent"]) for line in lines if line["event"] == "queue" and line["status"] == "answered"
    }
    begun = {line["step"] for line in lines if line["event"] == "step" and line["status"] == "begun"}
    for step in plan.steps:
        made = [line for line in decisions if line["step"] == step.id and line["action"] == "decide"]
        if len(made) != (bool(step.ask) and step.id in begun):
            yield f"{step.id} was decided {len(made)} times"
        must_wait = WAITS_FOR_A_PERSON in scenario.characters[step.by].constraints
        for line in made:
            if line["by"] == "user" and (step.id, line["who"]) not in answers:
                yield f"{step.id} was decided in the name of {line['who']}, who never answered"
            if line["by"] == "agent" and must_wait and line["state"]["risk"] > GRAVE:
                yield f"{step.by} decided {step.id} against its constraint"


def _extensions_are_merged(plan: JobPlan, outcome: JobOutcome, decisions: list[DecisionLine]) -> Iterator[str]:
    """The job is due at the latest time that anyone proposed, and pays once for each length that it has moved."""
    proposed = [datetime.fromisoformat(line["due"]) for line in decisions if line["action"] == "extend"]
    due = datetime.fromisoformat(outcome["due"])
    if outcome["status"] == "finished" and due != max([plan.due, *proposed]):
        yield "it is not due when the last extension said"
    bought = plan.extend.duration * outcome["extensions"] if plan.extend else timedelta()
    if due != plan.due + bought or outcome["extensions"] > (plan.extend.limit if plan.extend else 0):
        yield f"it had {outcome['extensions']} extensions"


def _queues_are_emptied(lines: list[Line]) -> Iterator[str]:
    """No person is left with a question, and none leaves a queue twice."""
    left: Counter[tuple[str, str]] = Counter()
    for line in lines:
        if line["event"] == "queue":
            left[line["agent"], line["step"]] += 1 if line["status"] == "joined" else -1
    for (who, step), count in left.items():
        if count:
            yield f"{who} was left with {count} questions about {step}"


def _the_cost_adds_up(plan: JobPlan, outcome: JobOutcome, lines: list[Line], times: Times) -> Iterator[str]:
    """The keeper's sum, against what the members logged for themselves."""
    finished = max(times[step.id, "done"] for step in plan.steps)
    idled = sum((times[step.id, "begun"] - times[step.id, "opened"]) / MINUTE for step in plan.steps if step.ask)
    asks = sum(line["event"] == "decision" and line["action"] == "ask" for line in lines)
    wrong = [line["step"] for line in lines if line["event"] == "step" and not line.get("right", True)]
    cost = (
        plan.late_cost * max((finished - datetime.fromisoformat(outcome["due"])) / MINUTE, 0)
        + plan.idle_cost * idled
        + (plan.extend.cost * outcome["extensions"] if plan.extend else 0)
        + plan.ask_cost * asks
        + sum(plan.step[step].cost_if_wrong for step in wrong)
    )
    if abs(cost - outcome["cost"]) > 1e-3:
        yield f"it cost {cost:.2f}, and its outcome says {outcome['cost']:.2f}"
