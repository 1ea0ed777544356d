"""Lets the page pause and pace a simulation, and take the places of its people."""

import json
from datetime import datetime

from elves.formats.log_text import rows
from elves.formats.user_input import TimedInput, UserInput
from elves.runtime.agent_runner import AgentRunner, stamp
from elves.runtime.clock_messages import CLOCK
from elves.runtime.clocks import LockStepClock
from elves.runtime.log_feed import Command, LogFeed, Status
from elves.sim.setup import World
from elves.sim.world.person import Person
from team.agent import Line, person
from team.timing import MINUTE, SECOND, whole

ATTENTION = 30 * MINUTE
"""For so long after a played person's Friday has decided something, the clock goes slowly enough to react."""
MOST_INPUTS = 10_000
"""For each person."""


def log_feed_for(world: World, paused: bool = False) -> LogFeed:
    controls = SimulationControls(world, paused)
    log_feed = LogFeed(controls, json.dumps(world.clock.scenario.content))
    log_feed.read(world.earlier)
    world.clock.event_log.readers += [log_feed.read, controls.read]
    return log_feed


class SimulationControls:
    def __init__(self, world: World, paused: bool = False) -> None:
        self.pool, self.clock = world.pool, world.clock
        self._attended: dict[tuple[str, str], datetime] = {}
        if paused:
            self._control(Command(id="", clock="pause"))
            self.pool.notify(CLOCK)

    def status(self, wall: float) -> Status:
        clock = self.clock
        status = Status(now=stamp(whole(self._now(wall)), clock.scenario.timezone), finished=clock.finished)
        if not isinstance(clock, LockStepClock):
            return status
        fields = {"pace": clock.pace, "paused": bool(clock.paused_at or clock.stepping), "slowed": clock.is_slowed}
        return status.model_copy(update=fields)

    def execute(self, wall: float, command: Command) -> None:
        if self.clock.state.stopping:
            raise ValueError("The run is over, so nothing more can be done in it.")
        if command.who and command.user_input:
            self._act(wall, command.who, command.user_input)
        else:
            self._control(command)
        self.pool.notify(CLOCK)

    def read(self, lines: list[Line]) -> None:
        if not isinstance(clock := self.clock, LockStepClock):
            return
        if clock.stepping and rows(lines, verbose=False):
            self._control(Command(id="", clock="pause"))
        for line in lines:
            match line:
                case {"event": "decision", "by": "agent", "agent": who, "subject": subject} if self._is_live(who):
                    self._attended[who, subject] = clock.state.now + ATTENTION
                case {"event": "arrival", "agent": who, "subject": subject} | {
                    "event": "decision",
                    "decision": "volunteering" | "closing" | "lunch",
                    "agent": who,
                    "subject": subject,
                }:
                    self._attended.pop((who, subject), None)
        now = clock.state.now
        self._attended = {key: at for key, at in self._attended.items() if now < at and self._is_live(key[0])}
        clock.slow_until = max(self._attended.values(), default=None)

    def _control(self, command: Command) -> None:
        if not isinstance(clock := self.clock, LockStepClock):
            raise ValueError("A free-running clock waits for nobody.")
        if command.pace is not None:
            clock.pace = command.pace
        if command.clock:
            clock.stepping = command.clock == "step"
            clock.paused_at = whole(clock.state.now) if command.clock == "pause" else None

    def _act(self, wall: float, who: str, user_input: UserInput) -> None:
        """It is done in the next second, which nobody has lived yet. A replay can then do it at just that point."""
        if who not in self.clock.scenario.people or user_input.shadow is not None:
            raise ValueError("That cannot be done in this simulation.")
        (runner, player), at = self._cast(who), whole(self._now(wall)) + SECOND
        if len(player.state.inputs) >= MOST_INPUTS:
            raise ValueError(f"The recording is at its limit of {MOST_INPUTS:,} deeds for one person.")
        player.will(TimedInput(at, user_input))
        runner.position.alarm = self.clock.state.wakes[runner.address] = min(runner.position.alarm or at, at)
        if isinstance(self.clock, LockStepClock) and self.clock.paused_at:
            self.clock.paused_at = at
        self.pool.notify(runner.address)

    def _now(self, wall: float) -> datetime:
        start = self.clock.state.start
        return start.time_at(wall) if start and start.speed else self.clock.state.now

    def _is_live(self, who: str) -> bool:
        """Whether someone is playing them now, and not in a recording."""
        player = self._cast(who)[1]
        return player.state.played and len(player.state.inputs) > len(player.character.recording)

    def _cast(self, who: str) -> tuple[AgentRunner, Person]:
        runner = self.pool.hosted[person(who)]
        assert isinstance(runner, AgentRunner)
        assert isinstance(runner.agent, Person)
        return runner, runner.agent
