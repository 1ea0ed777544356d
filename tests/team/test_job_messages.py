"""What crosses between the proxies of a job, what they refuse from each other, and what their journals hold."""

import pytest

from elves.api import replay
from elves.formats.log import EventLog
from elves.formats.scenario.load import load_scenario
from elves.runtime.agent_runner import AgentRunner
from elves.sim.fast_loop import Rounds
from elves.sim.setup import RunOptions, assemble
from friday.decisions.step.answer_times import median_minutes
from friday.messages import Consult, Verdict
from team.agent import Envelope
from team.job import Job, Queue, StepRun
from team.messages import Proposal, Refusal
from team.rules.job_news import stakes_of_a_queue
from team.timing import MINUTE
from tests.jobs import NEVER, answers, job, step, world
from tests.team.test_jobs_at_random import random_world

WAITS_FOR_A_PERSON = ["forbid action = decide"]


class Run:
    """A run in one process, whose agents and messages can be looked at."""

    def __init__(self, content):
        self.scenario = load_scenario(content)
        self.lines = []
        self.sent = []
        clock, hosted = assemble(self.scenario, RunOptions(in_process=True), EventLog([self.lines.extend]))
        self.runners = {each.address: each for each in hosted if isinstance(each, AgentRunner)}
        self.rounds = Rounds(clock, list(self.runners.values()), lambda now, envelope: self.sent.append(envelope))

    def until(self, is_enough=lambda: False, restarts=False):
        while not is_enough() and (turns := self.rounds.begin()):
            for runner, _ in turns if restarts else ():
                runner.restore(runner.save(), wall=0)
            self.rounds.end([runner.turn(self.rounds.now, mail) for runner, mail in turns])
        return self

    def tell(self, sender, recipient, message):
        """The recipient's reactions to a message, and to its alarm after that."""
        agent = self.runners[f"friday/{recipient}"].agent
        envelopes = Envelope(f"friday/{sender}", agent.address, message), None
        reactions = [agent.handle(self.rounds.now, each) for each in envelopes]
        sent = [message for each in reactions for _, message in each.sends]
        return sent, [line for each in reactions for line in each.lines]

    def queues(self, subject):
        proposals = (each.message for each in self.sent if isinstance(each.message, Proposal))
        return [each.queue for each in proposals if each.queue and each.subject == subject]


@pytest.mark.parametrize("seed", range(4))
def test_the_log_is_the_same_if_every_agent_restarts_from_its_journal_before_each_turn(seed):
    assert Run(random_world(seed)).until(restarts=True).lines == replay(random_world(seed))


def test_a_job_hears_how_long_a_queue_is_and_not_what_other_jobs_have_asked():
    jobs = job(step("a", "r1", ask="ana", confidence=0.1)), job(step("secret", "r2", ask="ana"), id="repair")
    run = Run(world(*jobs, constraints=WAITS_FOR_A_PERSON, ana=answers(3))).until()
    assert [each.steps for each in run.queues("survey")] == [(), ("a",), ("a", None), (None,), ()]


def test_friday_learns_a_persons_pace_from_when_they_turn_to_a_question():
    steps = [step(f"s{number}", f"r{number}", ask="ana") for number in range(12)]
    run = Run(world(job(*steps), constraints=WAITS_FOR_A_PERSON, ana=answers(1))).until()
    first, *_, last = (median_minutes(each.rates) for each in run.queues("survey"))
    assert first > 4
    assert last < 1.5, "the mean wait in the queue was 6.5 minutes"


def test_a_job_is_told_which_questions_the_person_has_passed_over():
    steps = [step(f"s{number}", f"r{number}", ask="ana") for number in range(8)]
    habits = {"desk_answer": 0.01, "ignores": 0.5, "unreachable": 0}
    run = Run(world(job(*steps, give_up=1), constraints=WAITS_FOR_A_PERSON, ana={"habits": habits})).until()
    [outcome] = (line for line in run.lines if line["event"] == "outcome")
    last = run.queues("survey")[-1]
    assert last.passed_over
    assert [*last.passed_over, *last.steps] == outcome["undecided"]


@pytest.fixture
def waiting():
    """r1 keeps the job, and has asked Ana about its step."""
    survey = job(step("a", "r1", ask="ana"), step("b", "r2"), step("c", "r2", ask="ben"))
    run = Run(world(survey, constraints=WAITS_FOR_A_PERSON, ana=NEVER, ben=NEVER))
    return run.until(lambda: any(line["event"] == "queue" for line in run.lines))


def test_only_a_person_who_was_asked_can_answer(waiting):
    _, lines = waiting.tell("ben", "r1", Verdict(subject="survey", step="a", is_answered=True))
    assert [line["event"] for line in lines] == ["ignored"]
    _, lines = waiting.tell("ana", "r1", Verdict(subject="survey", step="a", is_answered=True))
    assert lines[0]["by"] == "user"


@pytest.mark.parametrize("about", ["a", "c", "unknown"])
def test_a_person_is_asked_only_by_a_steps_member_and_only_if_the_step_names_them(waiting, about):
    sent, lines = waiting.tell("r2", "ana", Consult(subject="survey", step=about, text="?"))
    assert [each for each in sent if each.kind == "question"] == []
    assert [line["event"] for line in lines] == ["ignored"]


def test_the_keeper_refuses_a_report_on_anothers_step_and_an_extension_that_the_plan_lacks(waiting):
    plan = waiting.scenario.jobs["survey"]
    runs = {
        "r2 has no step a": StepRun(step="a", opened=plan.start, began=plan.start),
        "the job has no such extension": StepRun(step="b", opened=plan.start, extended_to=plan.due + MINUTE),
    }
    for why, run in runs.items():
        proposal = Proposal(subject="survey", epoch=1, revision=0, by="agent", action="progress", run=run)
        sent, _ = waiting.tell("r2", "r1", proposal)
        assert [each.why for each in sent if isinstance(each, Refusal)] == [why]


def test_news_of_a_queue_goes_at_once_to_those_near_its_front_and_not_to_those_far_back():
    steps = [step(f"s{number}", f"r{number}", ask="ana") for number in range(8)]
    plan = load_scenario(world(job(*steps))).jobs["survey"]
    queues = {"ana": Queue(steps=tuple(plan.step))}
    state = Job(job_plan=plan, due=plan.due, updated=plan.start, keeper="r0", epoch=1, queues=queues)
    for id in plan.step:
        state = state.including(StepRun(step=id, opened=plan.start, asked=("ana",)))
    told = [who for who, stake in stakes_of_a_queue(state, "ana").items() if stake > plan.message_cost]
    assert told == ["r0", "r1", "r2", "r3"]
