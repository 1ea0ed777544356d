"""The general MDP of section 4.1 (Tables 2 and 3, corrected). As its step shrinks, its value rises to the calculus'."""

from math import ceil, exp

from friday.solvers.calculus.curves import checked
from friday.solvers.calculus.grid import horizon
from friday.solvers.calculus.problem import START, Problem
from friday.solvers.explicit.process import MOST_STATES, Move, Node, Process

NOBODY = "nobody"
DECIDED = "decided"


def general_mdp(problem: Problem, step: float) -> Process:
    """A problem as the paper's general MDP, with time cut into steps of length `step`. Answers must be exponential.

    The features are `time`, `delays` and `control`. The actions are `ask <entity>`, `wait`, `delay` and `decide`.

    The time is the real one, and W is read at that time less what the Ds have bought. So the value of a D need not
    be a whole number of steps. In the last step, whoever has control keeps it until they answer.
    """
    rates = {name: entity.response.steady_rate for name, entity in problem.entities.items()}
    if None in rates.values():
        raise ValueError("the general MDP does not remember the age of a question, so answers must be exponential")
    steps = ceil(horizon(problem, START, problem.most_delays) / checked("the step", step, 1e-9))
    checked("the number of states", (steps + 1) * (problem.most_delays + 1) * (len(rates) + 1), 0, MOST_STATES - 1)

    def name(now: int, delays: int, control: str | None) -> str:
        return f"{now} {delays} {control or ''}".strip()

    def leave_with(who: str, now: int, delays: int, cost: float) -> Move:
        rate = rates[who] or 0
        clock = now * step - problem.bought(delays)
        silent = exp(-rate * step) if now < steps else 0
        quality = float(problem.entities[who].quality_at((now + 1) * step))
        answer = (1 - silent) * quality if rate > 0 else 0.0
        waiting = float(problem.wait(clock + step) - problem.wait(clock))
        return Move(answer - waiting - cost, {DECIDED: 1 - silent, name(min(now + 1, steps), delays, who): silent})

    def node(now: int, delays: int, control: str | None) -> Node:
        opening = float(problem.wait(0)) if (now, delays, control) == (0, 0, None) else 0
        actions = {"decide": Move(float(problem.agent_quality_at(now * step)) - opening, {DECIDED: 1})}
        for who, entity in problem.entities.items():
            if who == control:
                actions["wait"] = leave_with(who, now, delays, opening)
            else:
                actions[f"ask {who}"] = leave_with(who, now, delays, opening + entity.ask_cost)
        if problem.delay and delays < problem.delay.limit:
            actions["delay"] = Move(-opening - problem.delay.cost_after(delays), {name(now, delays + 1, control): 1})
        return Node({"time": round(now * step, 9), "delays": delays, "control": control or NOBODY}, actions)

    def holders(now: int) -> list[str | None]:
        """Who can have control. Only at the start can it be nobody."""
        return [None, *rates] if now == 0 else [*rates]

    states = {
        name(now, delays, control): node(now, delays, control)
        for now in range(steps + 1)
        for delays in range(problem.most_delays + 1)
        for control in holders(now)
    }
    return Process(name(0, 0, None), {**states, DECIDED: Node()})
