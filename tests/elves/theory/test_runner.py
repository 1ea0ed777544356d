"""The runner, on the real event loop. An entity answers at once or never, so no test depends on speed."""

import asyncio

import pytest

from elves.api import Delay, Entity, Exponential, ExponentialWait, Problem, best_strategy, carry_out
from examples import deployment

PROBLEM = Problem(
    4,
    {"H": Entity(26, Exponential(0.075)), "G": Entity(20, Exponential(0.15))},
    ExponentialWait(0.25, 45),
    Delay(5, 0.9, 1),
)


class World:
    def __init__(self, **behaviour):
        self.behaviour, self.open = behaviour, set()

    async def ask(self, who):
        self.open.add(who)
        try:
            return self.act(who) or await asyncio.Event().wait()
        finally:
            await asyncio.sleep(0)
            self.open.remove(who)

    def act(self, who):
        if isinstance(does := self.behaviour.get(who), BaseException):
            raise does
        return does

    def run(self, unit=0.01, **more):
        usual = {"ask": self.ask, "buy_time": lambda: self.act("D"), "decide": lambda: self.act("A") or "alone"}
        return carry_out(PROBLEM, unit=unit, **usual | more)


def steps(outcome):
    return [f"{event.what} {event.who}" for event in outcome.steps]


async def test_with_no_answer_it_follows_the_whole_strategy_and_leaves_no_question_open():
    assert [step.who for step in best_strategy(PROBLEM).steps] == list("HDHGA")
    outcome = await (world := World()).run()
    assert (outcome.decision, outcome.by, world.open) == ("alone", "A", set())
    assert steps(outcome) == ["asked H", "delayed D", "withdrawn H", "asked G", "withdrawn G", "decided A"]


async def test_an_answer_ends_it():
    outcome = await World(G="yes").run()
    assert (outcome.decision, outcome.by, steps(outcome)[-2:]) == ("yes", "G", ["asked G", "answered G"])


async def test_someone_unreachable_is_never_asked():
    assert steps(await World(H="no", G="yes").run(unreachable=["H"])) == ["asked G", "answered G"]
    with pytest.raises(ValueError, match="unknown entity 'X'"):
        await World().run(unreachable=["X"])


@pytest.mark.parametrize("error", [OSError("no line"), asyncio.CancelledError()])
async def test_a_question_that_fails_goes_to_the_next_entity(error):
    outcome = await World(H=error, G="yes").run(unit=100)
    assert steps(outcome) == ["asked H", "failed H", "asked G", "answered G"]
    assert outcome.steps[1].error


async def test_if_time_cannot_be_bought_the_rest_is_planned_without():
    outcome = await World(D=RuntimeError("no")).run()
    assert (steps(outcome).count("failed D"), steps(outcome).count("asked H"), outcome.by) == (1, 1, "A")
    assert "delayed D" not in steps(await World().run(buy_time=None))


async def test_what_deciding_raises_is_passed_on():
    with pytest.raises(KeyError):
        await World(A=KeyError()).run(unreachable=["H", "G"])


async def test_an_answer_that_comes_as_the_question_is_withdrawn_counts():
    async def at_the_last_moment(who):
        try:
            await asyncio.Event().wait()
        except asyncio.CancelledError:
            return "wait, yes"

    outcome = await World().run(ask=at_the_last_moment)
    assert (outcome.decision, outcome.by) == ("wait, yes", "H")


async def test_cancelling_withdraws_the_question_and_decides_nothing():
    task = asyncio.create_task((world := World(A=AssertionError())).run(unit=100))
    while not world.open:  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    assert not world.open


async def test_the_deployment_goes_to_the_lead(capsys):
    outcome = await deployment.main()
    assert (outcome.decision, outcome.by) == ("ship it", "lead")
    assert "telling oncall never mind" in capsys.readouterr().out
