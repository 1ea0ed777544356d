"""The runner, on the real event loop. An entity answers at once or never, so no test depends on speed."""

import asyncio
import json
import pickle
import selectors
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import pytest

from elves.api import (
    Delay,
    Entity,
    Exponential,
    ExponentialWait,
    NoDecisionError,
    Observed,
    Problem,
    WaitCost,
    best_strategy,
    carry_out,
    expected_utility,
)
from examples import deployment

pytestmark = pytest.mark.filterwarnings("ignore:.*carry_out goes on")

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


async def test_a_buy_time_that_blocks_leaves_people_their_turns():
    outcome = await Callbacks().run(buy_time=lambda: time.sleep(0.6))
    times = {f"{event.what} {event.who}": event.time for event in outcome.steps}
    planned = next(step.time for step in best_strategy(PROBLEM).steps if step.who == "G")
    assert times["decided A"] - times["asked G"] >= 0.4 * planned


async def test_a_buy_time_that_blocks_until_the_deadline_has_failed():
    with pytest.raises(TimeoutError, match="blocked until the deadline"):
        await Callbacks().run(buy_time=lambda: time.sleep(0.6), deadline=50, on_error="raise")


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


async def test_a_failed_question_is_warned_of():
    with pytest.warns(RuntimeWarning, match=r"ask\('H'\) raised OSError: 503"):
        await Callbacks(H=OSError("503"), G="yes").run()


async def test_an_error_can_be_passed_on_and_then_nothing_is_decided():
    callbacks = Callbacks(G=KeyError("typo"), A=AssertionError())
    with pytest.raises(KeyError):
        await callbacks.run(on_error="raise", keep_open=True)
    assert not callbacks.open


async def test_deciding_alone_can_be_forbidden():
    with pytest.raises(NoDecisionError, match="H failed with OSError") as failed:
        await Callbacks(H=OSError(), G=OSError()).run(decide=None)
    assert pickle.loads(pickle.dumps(failed.value)).steps[-1].what == "failed"
    with pytest.raises(NoDecisionError):
        await Callbacks().run(decide=None, deadline=10)


def on_a_simulated_clock(problem, ask, **more):
    """The loop's clock jumps over each wait, so that times are exact. It stands still while the planner works."""

    class Selector(selectors.DefaultSelector):
        now = 0

        def select(self, timeout=None):
            if timeout is None or threading.active_count() > threads:
                return super().select(0.001)
            events = super().select(0)
            self.now += 0 if events else timeout
            return events

    threads = threading.active_count()
    selector = Selector()
    loop = asyncio.SelectorEventLoop(selector)
    loop.time = lambda: selector.now
    with asyncio.Runner(loop_factory=lambda: loop) as runner:
        return runner.run(carry_out(problem, ask=ask, **{"decide": lambda: "alone"} | more))


async def silent(_):
    await asyncio.Event().wait()


def test_a_question_that_swallows_its_withdrawal_is_not_answered():
    async def swallowing(who):
        with suppress(asyncio.CancelledError):
            await silent(who)

    assert on_a_simulated_clock(PROBLEM, swallowing).by == "A"


def test_slow_callbacks_do_not_move_the_end():
    async def slow_to_tidy_up(who):
        try:
            await silent(who)
        finally:
            await asyncio.sleep(50)

    planned = sum(step.time or 0 for step in best_strategy(PROBLEM).steps)
    outcome = on_a_simulated_clock(PROBLEM, slow_to_tidy_up, buy_time=lambda: asyncio.sleep(50))
    [decided] = [event.time for event in outcome.steps if event.what == "decided"]
    assert planned <= decided <= 1.03 * planned
    assert steps(outcome).count("withdrawn G") == 1


def test_an_earlier_question_can_stay_open():
    async def ask(who):
        if who == "G":
            asked_next.set()
            await silent(who)
        await asked_next.wait()
        return "deny"

    asked_next = asyncio.Event()
    outcome = on_a_simulated_clock(PROBLEM, ask, keep_open=True)
    assert steps(outcome) == ["asked H", "asked G", "answered H", "withdrawn G"]


def test_a_deadline_ends_a_plan_that_would_wait_for_ever_and_everyone_still_gets_a_turn():
    people = {"H": Entity(100, Exponential(0.1)), "G": Entity(90, Exponential(0.5))}
    patient = Problem(0, people, WaitCost({0: 0, 1000: 1}))
    assert best_strategy(patient).steps[-1].who == "H"
    outcome = on_a_simulated_clock(patient, silent, deadline=30)
    assert steps(outcome) == ["asked H", "withdrawn H", "asked G", "withdrawn G", "decided A"]
    assert 29 <= outcome.steps[-1].time <= 30.001


def test_three_quick_samples_do_not_make_it_wait_for_ever():
    problem = Problem(60, {"H": Entity(100, Observed([1, 2, 3]))}, WaitCost({0: 0, 100: 100}))
    assert on_a_simulated_clock(problem, silent).steps[-1].time <= 100


async def test_blocked_threads_do_not_hold_up_the_planner():
    release = threading.Event()
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
    try:
        for _ in range(3):
            outcome = await Callbacks().run(ask=lambda _: asyncio.to_thread(release.wait), unit=0.001)
            assert outcome.by == "A"
    finally:
        release.set()


async def test_problems_pickle_and_outcomes_serialise():
    problem = replace(PROBLEM, agent_quality={0: 1, 9: 4}, wait=WaitCost(abs, 30))
    assert best_strategy(pickle.loads(pickle.dumps(problem))) == best_strategy(problem)

    class OddError(Exception):
        pass

    outcome = await Callbacks(H=OddError("no"), G="yes").run()
    assert json.loads(json.dumps(outcome.as_dict()))["steps"][1]["error"] == "OddError: no"
    assert steps(pickle.loads(pickle.dumps(outcome))) == steps(outcome)


def test_unanswered_questions_count_for_as_long_as_they_were_open():
    response = Observed([1, 5], unanswered=[3, 9])
    assert response.silence([0, 1, 4, 5, 100]) == pytest.approx([1, 3 / 4, 3 / 4, 3 / 8, 3 / 8])
    problem = Problem(0, {"H": Entity(8, response)}, WaitCost(0, 10))
    assert expected_utility(problem, "H(6)A") == pytest.approx(5)
