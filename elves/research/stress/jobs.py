"""Draws a scenario of jobs from a seed: three agents and two people, with random plans, rules and outages."""

from datetime import timedelta
from random import Random

from elves.formats.scenario.habits import Habits
from elves.formats.scenario.model import Character, Scenario, Switch
from elves.research.stress.group import NOON
from friday.settings import Settings
from team.job import Extension, JobPlan, Step
from team.job_schedule import schedule_of
from team.timing import MINUTE

PEOPLE = "ana", "ben"
AGENTS = "rover", "drone", "crane"
GRAVE = 30
WAITS_FOR_A_PERSON = f"forbid action = decide and risk > {GRAVE}"


def draw_jobs(seed: int) -> Scenario:
    draw = Random(f"jobs {seed}")
    people = {who: _person(who, draw) for who in PEOPLE}
    agents = {who: _agent(who, draw) for who in AGENTS}
    jobs = {subject: _job(subject, people, draw) for subject in ("survey", "repair")[: draw.choice((1, 1, 2))]}
    keepers = {subject: job.steps[0].by for subject, job in jobs.items()}
    victim = draw.choice((keepers["survey"], *PEOPLE, *AGENTS))
    down = NOON + draw.randint(-5, 20) * MINUTE
    outage = Switch(down, victim, on=False), Switch(down + draw.choice((3, 10, 30)) * MINUTE, victim, on=True)
    return Scenario(
        name="stress",
        timezone="UTC",
        seed=seed,
        people=people,
        agents=agents,
        bookings={},
        jobs=jobs,
        keepers=keepers,
        changes=(),
        switches=outage if draw.random() < 0.4 else (),
        digest="",
    )


def _person(who: str, draw: Random) -> Character:
    habits = Habits.model_validate({"desk_answer": 3, "ignores": 0.2}) if draw.random() < 0.3 else None
    return Character(
        id=who,
        location="office",
        settings=Settings(),
        habits=habits,
        answers_after=draw.choice((None, 0, 2, 5, 12)),
        reachable=draw.random() < 0.9,
        accuracy=draw.choice((1, 1, 0.9)),
    )


def _agent(who: str, draw: Random) -> Character:
    return Character(
        id=who,
        location="office",
        settings=Settings(),
        habits=None,
        answers_after=None,
        reachable=False,
        constraints=(WAITS_FOR_A_PERSON,) if draw.random() < 0.2 else (),
    )


def _job(subject: str, people: dict[str, Character], draw: Random) -> JobPlan:
    steps: list[Step] = []
    for number in range(draw.randint(2, 6)):
        steps.append(_step(f"step-{number}", [each.id for each in steps], draw))
    start = NOON + (draw.choice((0, 5)) * MINUTE if subject != "survey" else timedelta())
    plan = JobPlan(
        id=subject,
        title=subject,
        start=start,
        due=start,
        timezone="UTC",
        steps=tuple(steps),
        late_cost=draw.choice((1, 10)),
        idle_cost=0.3,
        extend=draw.choice((None, Extension(minutes=5, cost=4, limit=2))),
        accuracy={who: each.accuracy for who, each in people.items()},
    )
    return plan.model_copy(update={"due": start + schedule_of(plan).length + draw.choice((0, 3, 20)) * MINUTE})


def _step(id: str, earlier: list[str], draw: Random) -> Step:
    return Step(
        id=id,
        by=draw.choice((*AGENTS, *AGENTS, PEOPLE[0])),
        minutes=draw.choice((0, 2, 5, 10)),
        after=tuple(each for each in earlier if draw.random() < 0.3),
        ask=tuple(draw.sample(PEOPLE, draw.choice((0, 1, 2, 2)))),
        confidence=(0.5, 0.95),
        cost_if_wrong=draw.choice((10, 100, 400)),
    )
