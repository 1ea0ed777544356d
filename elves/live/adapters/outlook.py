"""Tells someone in shadow mode what their Friday would do if they were late, for their page and their digest."""

from collections.abc import Callable
from copy import deepcopy
from datetime import UTC, datetime
from functools import partial

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from elves.formats.calendars.merging import MergedEvent
from elves.group.load import Group
from elves.group.schedules import last_week_end
from elves.live.adapters.rehearsal import Latecomer, Rehearsal
from elves.live.desired_bookings import occurrence_id
from elves.live.state.world import LiveWorld
from elves.live.wording.digest import digest
from elves.web.app import Page
from friday.learning import Experience


class Outlook:
    def __init__(
        self,
        group: Group,
        world: LiveWorld,
        page: Page,
        experience_of: Callable[[str], Experience],
        events: Callable[[], list[MergedEvent]],
    ) -> None:
        self.group = group
        self.world = world
        self.page = page
        self.experience_of = experience_of
        self.events = events

    def route(self) -> Route:
        return Route("/api/if-late", self._handle)

    async def _handle(self, request: Request) -> Response:
        return JSONResponse({"paragraphs": await self.of(self.page.person_in(request), datetime.now(UTC))})

    async def of(self, who: str, now: datetime) -> list[str]:
        """The paragraphs, or none for someone who has switched on or has no meeting ahead."""
        shadowed = self.world.shadowed
        events = [each for each in self.events() if not self._is_off(each)]
        ahead = (each for each in events if who in each.members and each.start > now)
        meeting = min(ahead, key=lambda each: each.start, default=None)
        if not meeting or who not in shadowed:
            return []
        constraints = self.world.devices[who].state.constraints
        preferences = self.group.preferences(who).model_copy(update={"constraints": constraints})
        latecomer = Latecomer(who, preferences, deepcopy(self.experience_of(who)))
        rehearsal = Rehearsal(self.group, latecomer, meeting, events, now)
        return await self.page.solved(partial(rehearsal.in_words, shadowed))

    async def queue_digest(self, who: str, now: datetime) -> bool:
        """Queue last week's digest if it is due and wanted. Returns whether the outbox has changed."""
        until = last_week_end(now, self.group.zone_of(who))
        outbox = self.world.outbox
        if outbox.state.digested.get(who) == until:
            return False
        choice = self.group.people[who].digest
        is_wanted = who in self.world.shadowed if choice is None else choice
        if is_wanted and (week := digest(self.group.voice(who), self.page.replica.read_model.lines, until)):
            outbox.add(week.model_copy(update={"body": "\n\n".join([week.body, *await self.of(who, now)])}))
        outbox.state.digested[who] = until
        return True

    def _is_off(self, merged: MergedEvent) -> bool:
        meeting = self.world.reconciler.state.meetings.get(occurrence_id(merged))
        return meeting is not None and meeting.status == "cancelled"
