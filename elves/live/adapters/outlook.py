"""Tells someone in shadow mode what their Friday would do if they were late, for their page and their digest."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from datetime import UTC, datetime
from functools import partial

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from elves.formats.calendars.merging import MergedEvent
from elves.group.load import Group
from elves.live.desired_bookings import occurrence_id
from elves.live.rehearsal import Latecomer, Rehearsal
from elves.live.state.world import LiveWorld
from elves.live.wording.rehearsals import if_late
from elves.runtime.friday_host import FridayHost
from elves.web.app import Page


class Outlook:
    def __init__(
        self,
        group: Group,
        world: LiveWorld,
        page: Page,
        fridays: Mapping[str, FridayHost],
        events: Callable[[], list[MergedEvent]],
    ) -> None:
        self.group = group
        self.world = world
        self.page = page
        self.fridays = fridays
        self.events = events

    def route(self) -> Route:
        return Route("/api/if-late", self._handle)

    async def _handle(self, request: Request) -> Response:
        return JSONResponse({"paragraphs": await self.of(self.page.person_in(request))})

    async def of(self, who: str) -> list[str]:
        """The paragraphs, or none for someone who has switched on or has no meeting ahead."""
        now = datetime.now(UTC)
        shadowed = self.world.shadowed
        events = [each for each in self.events() if not self._is_off(each)]
        ahead = (each for each in events if who in each.members and each.start > now)
        meeting = min(ahead, key=lambda each: each.start, default=None)
        if not meeting or who not in shadowed:
            return []
        constraints = self.world.devices[who].state.constraints
        preferences = self.group.preferences(who).model_copy(update={"constraints": constraints})
        latecomer = Latecomer(who, preferences, deepcopy(self.fridays[who].runner.agent.state.experience))
        rehearsal = Rehearsal(self.group, latecomer, meeting, events, now)
        return await self.page.solved(partial(if_late, rehearsal, shadowed, now))

    def _is_off(self, merged: MergedEvent) -> bool:
        meeting = self.world.reconciler.state.meetings.get(occurrence_id(merged))
        return meeting is not None and meeting.status == "cancelled"
