"""Lets the page pause and pace a simulation, and take the places of its people."""

import json
from datetime import datetime

from elves.runtime.clocks import LockStepClock
from elves.runtime.harness import Harness, stamp
from elves.runtime.signals import CLOCK
from elves.runtime.window import Command, Status, Window
from elves.runtime.world import World
from elves.view.story import rows
from elves.world.deed import Act, Deed
from elves.world.person import Person
from team.agent import Line, person
from team.beats import MINUTE, SECOND, whole

ATTENTION = 30 * MINUTE
"""For so long after a played person's Friday has decided something, the clock goes slowly enough to react."""
MOST_ACTS = 10_000
"""For each person."""


def window_on(world: World, paused: bool = False) -> Window:
    director = Director(world, paused)
    window = Window(director, json.dumps(world.clock.scenario.content))
    window.read(world.earlier)
    world.clock.logbook.readers += [window.read, director.read]
    return window


class Director:
    def __init__(self, world: World, paused: bool = False) -> None:
        self.station, self.clock = world.station, world.clock
        self._attended: dict[tuple[str, str], datetime] = {}
        if paused:
            self._control(Command(id="", clock="pause"))
            self.station.stir(CLOCK)

    def status(self, wall: float) -> Status:
        clock = self.clock
        status = Status(now=stamp(whole(self._now(wall)), clock.scenario.timezone), finished=clock.finished)
        if not isinstance(clock, LockStepClock):
            return status
        controls = {"pace": clock.pace, "paused": bool(clock.paused_at or clock.stepping), "slowed": clock.dawdles}
        return status.model_copy(update=controls)

    def obey(self, wall: float, command: Command) -> None:
        if self.clock.state.stopping:
            raise ValueError("The run is over, so nothing more can be done in it.")
        if command.who and command.deed:
            self._act(wall, command.who, command.deed)
        else:
            self._control(command)
        self.station.stir(CLOCK)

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
        clock.dawdles_until = max(self._attended.values(), default=None)

    def _control(self, command: Command) -> None:
        if not isinstance(clock := self.clock, LockStepClock):
            raise ValueError("A free-running clock waits for nobody.")
        if command.pace is not None:
            clock.pace = command.pace
        if command.clock:
            clock.stepping = command.clock == "step"
            clock.paused_at = whole(clock.state.now) if command.clock == "pause" else None

    def _act(self, wall: float, who: str, deed: Deed) -> None:
        """It is done in the next second, which nobody has lived yet. A replay can then do it at just that point."""
        if who not in self.clock.scenario.people or deed.shadow is not None:
            raise ValueError("That cannot be done in this simulation.")
        (harness, player), at = self._cast(who), whole(self._now(wall)) + SECOND
        if len(player.state.acts) >= MOST_ACTS:
            raise ValueError(f"The recording is at its limit of {MOST_ACTS:,} deeds for one person.")
        player.will(Act(at, deed))
        harness.place.alarm = self.clock.state.wakes[harness.address] = min(harness.place.alarm or at, at)
        if isinstance(self.clock, LockStepClock) and self.clock.paused_at:
            self.clock.paused_at = at
        self.station.stir(harness.address)

    def _now(self, wall: float) -> datetime:
        start = self.clock.state.start
        return start.time_at(wall) if start and start.speed else self.clock.state.now

    def _is_live(self, who: str) -> bool:
        """Whether someone is playing them now, and not in a recording."""
        player = self._cast(who)[1]
        return player.state.played and len(player.state.acts) > len(player.character.recording)

    def _cast(self, who: str) -> tuple[Harness, Person]:
        harness = self.station.residents[person(who)]
        assert isinstance(harness, Harness)
        assert isinstance(harness.agent, Person)
        return harness, harness.agent
