"""One run of a scenario, which pauses wherever a policy is asked.

A Friday calls its policy, but an environment is called by its user. So each turn of a Friday that the user plays runs
in a greenlet, and the policy switches out of it with the observation. A later switch back brings the action.
"""

from collections.abc import Collection, Mapping
from datetime import datetime
from threading import get_ident

from greenlet import getcurrent, greenlet

from elves.formats.log import EventLog
from elves.formats.scenario.model import Scenario
from elves.research.compare.conditions import with_characters
from elves.research.compare.policies import FRIDAY, under
from elves.research.compare.scorer import Scorer
from elves.runtime.agent_runner import AgentRunner
from elves.sim.fast_loop import Mail, Output, Rounds
from elves.sim.setup import RunOptions, assemble
from elves.sim.world.person import Person
from friday.decisions.base import OpenDecision
from friday.decisions.context import DecisionContext
from friday.policies.observation import Observation
from friday.policies.own import Own
from friday.policies.registry import policies, register
from team.agent import Address, Reaction, friday_of


class Episode:
    def __init__(self, scenario: Scenario, players: Collection[str], decisions: Collection[str]) -> None:
        """Run up to the first moment at which one of the `players` is asked about one of these kinds of decision."""
        clock, hosted = assemble(_played_by(scenario, players), RunOptions(in_process=True), EventLog(()))
        runners = [each for each in hosted if isinstance(each, AgentRunner)]
        people = {each.agent.character.id: each.agent for each in runners if isinstance(each.agent, Person)}
        self._scorer = Scorer(people, scenario.settings)
        self._rounds = Rounds(clock, runners, self._scorer.observe)
        self._players = {friday_of(who): _Player(decisions) for who in players}
        self._outputs: dict[Address, Output] = {}
        self._thread = get_ident()
        self._paid = 0.0
        self.asked: dict[str, Observation] = {}
        """What each player who has a choice now sees. It is empty once the run is over."""
        self._run_on()

    def step(self, actions: Mapping[str, str]) -> float:
        """Take an action for each player who is `asked`. Returns the utility that the team has gained meanwhile."""
        if get_ident() != self._thread:
            raise RuntimeError("an environment must be stepped in the thread that reset it")
        asked = self.asked
        self.asked = {}
        for who in asked:
            self._resume(friday_of(who), actions[who])
        if asked and not self.asked:
            self._rounds.end(list(self._outputs.values()))
            self._run_on()
        earned = sum(self._scorer.result.utilities.values())
        reward = earned - self._paid
        self._paid = earned
        return reward

    def close(self) -> None:
        """Unwind the paused turns. The garbage collector cannot see into them, so it would never free the run."""
        if get_ident() == self._thread:  # Otherwise greenlet unwinds them in their own thread, once they are dropped.
            for player in self._players.values():
                if player:
                    player.parent = getcurrent()
                    player.throw()
        self._players = {}
        self.asked = {}

    def _run_on(self) -> None:
        """Run whole rounds, until one is left unfinished because a player has been asked."""
        rounds = self._rounds
        while turns := rounds.begin():
            self._outputs = {}
            for runner, mail in turns:
                if runner.address in self._players:
                    self._outputs[runner.address] = [], []  # This keeps its place in the order.
                    self._resume(runner.address, runner, rounds.now, mail)
                else:
                    self._outputs[runner.address] = runner.turn(rounds.now, mail)
            if self.asked:
                return
            rounds.end(list(self._outputs.values()))

    def _resume(self, address: Address, *given: object) -> None:
        """Give a player a new turn, or the action that its turn is waiting for."""
        player = self._players[address]
        player.parent = getcurrent()
        result = player.switch(*given)
        if isinstance(result, Observation):
            self.asked[result.user] = result
        else:
            self._outputs[address] = result


class _Player(greenlet):  # type: ignore[misc]
    """Takes one Friday's turns."""

    def __init__(self, decisions: Collection[str]) -> None:
        super().__init__(_take_turns)
        self.decisions = decisions


def _take_turns(runner: AgentRunner, now: datetime, mail: Mail) -> None:
    while True:
        output = runner.turn(now, mail)
        runner, now, mail = getcurrent().parent.switch(output)


def _ask_the_user(seen: Observation) -> str:
    action: str = getcurrent().parent.switch(seen)  # A paused turn must not hold its own greenlet in a variable.
    return action


class Played(Own):
    """It does not even work out what could be done about a decision that the environment leaves to Friday."""

    name = "played-in-an-environment"
    code = (_ask_the_user,)

    def decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        if open_decision.decision in getcurrent().decisions:
            super().decide(now, open_decision, context, out)
        else:
            open_decision.decide(now, context, out)


def _played_by(scenario: Scenario, players: Collection[str]) -> Scenario:
    if Played.name not in policies():
        register(Played)
    played = under(scenario, Played.name).characters
    others = under(scenario, FRIDAY)
    return with_characters(others, lambda each: played[each.id] if each.id in players else each)
