"""Lets someone on the page pause a simulation, change its pace, and play its people."""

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
from team.agent import person
from team.events import Line
from team.events.jobs import QueueLine
from team.events.people import DeedLine
from team.timing import MINUTE, SECOND, whole

SLOW_AFTER_DECISION = 30 * MINUTE
"""For this long after a played person's Friday decides something, or their queue changes, the clock goes slowly."""
MOST_INPUTS = 10_000
"""The most inputs that are recorded for one person."""


def log_feed_for(world: World, paused: bool = False) -> LogFeed:
    controls = SimulationControls(world, paused)
    log_feed = LogFeed(controls, json.dumps(world.clock.scenario.content))
    log_feed.read(world.earlier)
    world.clock.event_log.readers += [log_feed.read, controls.read]
    return log_feed


class SimulationControls:
    def __init__(self, world: World, paused: bool = False) -> None:
        self.pool = world.pool
        self.clock = world.clock
        self._slow_until: dict[tuple[str, str], datetime] = {}
        """For each played person and subject, the time until which the clock is slowed for it."""
        self._has_queue: dict[str, bool] = {}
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
            self._schedule_input(wall, command.who, command.user_input)
        else:
            self._control(command)
        self.pool.notify(CLOCK)

    def read(self, lines: list[Line]) -> None:
        """Pause after a step, and slow the clock while a played person has something to react to."""
        clock = self.clock
        if not isinstance(clock, LockStepClock):
            return
        if clock.stepping and rows(lines, verbose=False):
            self._control(Command(id="", clock="pause"))
        for line in lines:
            match line["event"]:
                case "queue" | "deed":
                    self._follow_queue(line, clock.state.now)
                case "decision" if line["by"] == "agent" and self._is_played_now(line["agent"]):
                    self._slow_until[line["agent"], line["subject"]] = clock.state.now + SLOW_AFTER_DECISION
                case "arrival":
                    self._slow_until.pop((line["agent"], line["subject"]), None)
                case "decision" if line["decision"] != "meeting":  # After a reply, only a meeting needs more from them.
                    self._slow_until.pop((line["agent"], line["subject"]), None)
        now = clock.state.now
        self._slow_until = {key: at for key, at in self._slow_until.items() if now < at and self._is_played_now(key[0])}
        clock.slow_until = max(self._slow_until.values(), default=None)

    def _follow_queue(self, line: QueueLine | DeedLine, now: datetime) -> None:
        """A queue spans jobs, so it has no subject. It may be there before its person is played."""
        who = line["agent"]
        if line["event"] == "queue":
            self._has_queue[who] = line["length"] > 0
        if self._has_queue.get(who):
            self._slow_until[who, ""] = now + SLOW_AFTER_DECISION
        else:
            self._slow_until.pop((who, ""), None)

    def _control(self, command: Command) -> None:
        clock = self.clock
        if not isinstance(clock, LockStepClock):
            raise ValueError("A free-running clock waits for nobody.")
        if command.pace is not None:
            clock.pace = command.pace
        if command.clock:
            clock.stepping = command.clock == "step"
            clock.paused_at = whole(clock.state.now) if command.clock == "pause" else None

    def _schedule_input(self, wall: float, who: str, user_input: UserInput) -> None:
        """Schedule the input for the next second, which no agent has reached, so that a replay can match it."""
        is_for_real_people = user_input.shadow is not None or user_input.joins is not None
        if who not in self.clock.scenario.people or is_for_real_people:
            raise ValueError("That cannot be done in this simulation.")
        runner, player = self._runner_and_person(who)
        at = whole(self._now(wall)) + SECOND
        if len(player.state.inputs) >= MOST_INPUTS:
            raise ValueError(f"The recording is at its limit of {MOST_INPUTS:,} inputs for one person.")
        player.schedule_input(TimedInput(at, user_input))
        alarm = min(runner.position.alarm or at, at)
        runner.position.alarm = alarm
        self.clock.alarms.set(runner.address, alarm)
        if isinstance(self.clock, LockStepClock) and self.clock.paused_at:
            self.clock.paused_at = at
        self.pool.notify(runner.address)

    def _now(self, wall: float) -> datetime:
        start = self.clock.state.start
        return start.time_at(wall) if start and start.speed else self.clock.state.now

    def _is_played_now(self, who: str) -> bool:
        """Whether someone is playing this person on the page now, as opposed to in a recording."""
        player = self._runner_and_person(who)[1]
        return player.state.played and len(player.state.inputs) > len(player.character.recording)

    def _runner_and_person(self, who: str) -> tuple[AgentRunner, Person]:
        runner = self.pool.hosted[person(who)]
        assert isinstance(runner, AgentRunner)
        assert isinstance(runner.agent, Person)
        return runner, runner.agent
