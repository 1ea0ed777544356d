"""The runner, on the real event loop. An entity answers at once or never, so no test depends on speed."""

import asyncio
from dataclasses import replace

import pytest

from elves.api import Delay, Entity, Exponential, ExponentialWait, Problem, best_strategy, carry_out
from examples import deployment

PROBLEM = Problem(
    4,
    {"H": Entity(26, Exponential(0.075)), "G": Entity(20, Exponential(0.15))},
    ExponentialWait(0.25, 45),
    Delay(5, 0.9, 1),
)


class Callbacks:
    """What `carry_out` calls. `behaviour` gives an entity, A or D its answer, or an error to raise."""

    def __init__(self, **behaviour):
        self.behaviour = behaviour
        self.open = set()

    async def ask(self, who):
        self.open.add(who)
        try:
            return self.act(who) or await asyncio.Event().wait()
        finally:
            await asyncio.sleep(0)
            self.open.remove(who)

    def act(self, who):
        does = self.behaviour.get(who)
        if isinstance(does, BaseException):
            raise does
        return does

    def run(self, unit=0.01, **more):
        usual = {"ask": self.ask, "buy_time": lambda: self.act("D"), "decide": lambda: self.act("A") or "alone"}
        return carry_out(PROBLEM, unit=unit, **usual | more)


def steps(outcome):
    return [f"{event.what} {event.who}" for event in outcome.steps]


async def test_with_no_answer_it_follows_the_whole_strategy_and_leaves_no_question_open():
    assert [step.who for step in best_strategy(PROBLEM).steps] == list("HDHGA")
    callbacks = Callbacks()
    outcome = await callbacks.run()
    assert outcome.decision == "alone"
    assert outcome.by == "A"
    assert not callbacks.open
    assert steps(outcome) == ["asked H", "delayed D", "withdrawn H", "asked G", "withdrawn G", "decided A"]


async def test_an_answer_ends_it():
    outcome = await Callbacks(G="yes").run()
    assert outcome.decision == "yes"
    assert outcome.by == "G"
    assert steps(outcome)[-2:] == ["asked G", "answered G"]


async def test_someone_unreachable_is_never_asked():
    assert steps(await Callbacks(H="no", G="yes").run(unreachable=["H"])) == ["asked G", "answered G"]
    with pytest.raises(ValueError, match="unknown entity 'X'"):
        await Callbacks().run(unreachable=["X"])


@pytest.mark.parametrize("error", [OSError("no line"), asyncio.CancelledError()])
async def test_a_question_that_fails_goes_to_the_next_entity(error):
    outcome = await Callbacks(H=error, G="yes").run(unit=100)
    assert steps(outcome) == ["asked H", "failed H", "asked G", "answered G"]
    assert outcome.steps[1].error


async def test_if_time_cannot_be_bought_the_rest_is_planned_without():
    outcome = await Callbacks(D=RuntimeError("no")).run()
    assert steps(outcome).count("failed D") == 1
    assert steps(outcome).count("asked H") == 1
    assert outcome.by == "A"


async def test_with_no_way_to_buy_time_no_delay_is_tried():
    outcome = await Callbacks().run(buy_time=None)
    assert "D" not in [event.who for event in outcome.steps]


async def test_after_one_delay_fails_no_other_is_tried():
    problem = replace(PROBLEM, delay=Delay(5, 0.1, 3))
    assert str(best_strategy(problem)).count("D") > 1
    callbacks = Callbacks(D=RuntimeError("no"))
    outcome = await carry_out(problem, ask=callbacks.ask, buy_time=lambda: callbacks.act("D"), decide=str, unit=0.01)
    assert steps(outcome).count("failed D") == 1


async def test_what_deciding_raises_is_passed_on():
    with pytest.raises(KeyError):
        await Callbacks(A=KeyError()).run(unreachable=["H", "G"])


async def test_an_answer_that_comes_as_the_question_is_withdrawn_counts():
    async def at_the_last_moment(who):
        try:
            await asyncio.Event().wait()
        except asyncio.CancelledError:
            return "wait, yes"

    outcome = await Callbacks().run(ask=at_the_last_moment)
    assert outcome.decision == "wait, yes"
    assert outcome.by == "H"


async def test_cancelling_withdraws_the_question_and_decides_nothing():
    callbacks = Callbacks(A=AssertionError())
    task = asyncio.create_task(callbacks.run(unit=100))
    while not callbacks.open:  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert not callbacks.open


async def test_the_deployment_goes_to_the_lead(capsys):
    outcome = await deployment.main()
    assert outcome.decision == "ship it"
    assert outcome.by == "lead"
    assert "telling oncall never mind" in capsys.readouterr().out
