"""Runs a real group in one process: the broker if need be, the Fridays, the world, the page and the adapters."""

import asyncio
import socket
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AsyncExitStack, closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

import structlog
from starlette.exceptions import HTTPException
from starlette.routing import BaseRoute

from broker.access import WORLD, accounts, username_of
from broker.address import BrokerAddress
from broker.embedded import embedded_broker
from broker.journal import Journal
from broker.supervisor import SupervisedProcess
from elves.calendars.source import Source
from elves.formats.calendars.merging import MergedEvent
from elves.formats.names import digest_of
from elves.group.load import Group
from elves.live.adapters.feed import feed, renumber
from elves.live.adapters.monitoring import keep_probing
from elves.live.adapters.notifier import Notifier, welcome
from elves.live.adapters.orders import OrderDispatcher, OrderSender
from elves.live.adapters.outlook import Outlook
from elves.live.adapters.phones import Refusals, phones_broker
from elves.live.adapters.publisher import Publisher
from elves.live.adapters.rereader import Rereader
from elves.live.adapters.routes import routes
from elves.live.adapters.sensors import Sensors
from elves.live.adapters.sources import Calendars
from elves.live.adapters.unsubscribing import Unsubscribing
from elves.live.agents.device import Setup
from elves.live.agents.moves import as_booked
from elves.live.agents.troubles import Trouble
from elves.live.desired_bookings import occurrence_id
from elves.live.host import LiveHost
from elves.live.state.opt_outs import OptOuts
from elves.live.state.roster import update_roster
from elves.live.state.world import open_world
from elves.runtime import daemon
from elves.runtime.friday_host import FridayHost
from elves.runtime.health import Health
from elves.runtime.host import first_of
from elves.runtime.state import StateDirectory
from elves.web.app import Page
from elves.web.server import serving
from friday.decisions.policy import size_cache_for
from team.agent import CALENDAR, person
from team.events import Line

REPLAN = 15
"""Seconds between checks for meetings, auctions and lunches that are now near enough to book."""
BROKERS_POLL = 1
REVOCATIONS_POLL = 1
"""Seconds between checks for links that `friday serve --revoke` has revoked."""

log = structlog.get_logger()


async def serve(
    group: Group,
    state: StateDirectory,
    page: Page,
    listener: socket.socket,
    health: Health,
    up: Callable[[], None],
    more_routes: Sequence[BaseRoute] = (),
) -> None:
    """Runs until cancelled, and calls `up` once everything has started."""
    async with AsyncExitStack() as stack:
        world = stack.enter_context(open_world(group, state))
        update_roster(group, state)
        calendars = stack.enter_context(closing(Calendars(group, state.calendars, world.reconciler.state.writes)))
        broker = group.broker
        keys = None
        children: list[SupervisedProcess] = []
        journals = {who: stack.enter_context(closing(Journal(state.friday(who)))) for who in world.devices}
        await calendars.load_copies()
        if broker is None:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="friday-")))
            keys = state.path
            broker, server = await stack.enter_async_context(embedded_broker(scratch, accounts(keys, world.devices)))
            children.append(server)
        phones = group.location_broker
        refusals = Refusals()
        if listen := group.file.locations.listen:
            phones, phones_server = await stack.enter_async_context(phones_broker(group, state, listen, refusals))
            children.append(phones_server)
        size_cache_for(len(journals))
        channel = f"live-{world.pool.run}"  # Two groups of one name may share a broker.
        host = LiveHost(daemon.logged_in(broker, keys, WORLD), channel, world, page.replica, health)
        fridays = {
            who: FridayHost(who, daemon.logged_in(broker, keys, username_of(who)), channel, journal, quietly=True)
            for who, journal in journals.items()
        }
        page.names = {who: group.voice("").name(who) for who in world.devices}
        page.awaited_by = world.awaited_by
        unsubscribing = Unsubscribing(group, page, OptOuts(state))
        adapters = Adapters(group, host, page, calendars, unsubscribing, fridays)
        ours = routes(page, group, host, adapters.events, adapters.feed)
        ours += [unsubscribing.route(), adapters.outlook.route()]
        await stack.enter_async_context(serving(page, listener, [*ours, *more_routes]))
        await first_of(
            adapters.run(phones, up),
            page.replica.keep_asking(),
            _watch_brokers(host, refusals),
            daemon.show_health(lambda: host.connection.connected),
            *(each.run() for each in (host, *fridays.values())),
            *(each.keep_alive() for each in children),
        )


async def _watch_brokers(host: LiveHost, refusals: Refusals) -> None:
    await host.online.wait()
    while True:
        host.health.note("broker", "" if host.connection.connected else "the connection to it is lost")
        host.health.note("phone_logins", refusals.recent)
        await asyncio.sleep(BROKERS_POLL)


class Adapters:
    def __init__(
        self,
        group: Group,
        host: LiveHost,
        page: Page,
        calendars: Calendars,
        unsubscribing: Unsubscribing,
        fridays: Mapping[str, FridayHost],
    ) -> None:
        self.group = group
        self.host = host
        self.page = page
        self.calendars = calendars
        self.unsubscribing = unsubscribing
        self.world = host.world
        self.outlook = Outlook(
            group, host.world, page, lambda who: fridays[who].runner.agent.state.experience, self.events
        )
        self._untried = set(calendars.sources)
        self._stale = asyncio.Event()

    def events(self) -> list[MergedEvent]:
        return as_booked(self.calendars.merged_events, self.world.reconciler.state.moves)

    def feed(self, who: str) -> bytes:
        state = self.world.reconciler.state
        events = self.events()
        if renumber(state.feed_versions, events, state.meetings):
            self.host.pool.notify(CALENDAR)
            self.host.pool.record(time.time())
        return feed(
            self.group.voice(who), events, state.meetings, state.feed_versions, partial(self.page.join_link, who)
        )

    async def run(self, phones: BrokerAddress | None, up: Callable[[], None]) -> None:
        group = self.group
        host = self.host
        await host.started.wait()
        while not host.page_is_level:
            await self.page.replica.changed.wait()
        host.clock.event_log.readers.append(self._read)
        for who, member in group.people.items():
            host.tell(person(who), Setup(preferences=group.preferences(who), shadow=member.shadow))
        orders = OrderDispatcher(group, self.world.outbox, lambda: self.page.replica.read_model, host.tell)
        up()
        await first_of(
            self._keep_booking(),
            self._keep_sending_digests(),
            self._watch_revocations(),
            Sensors(group, phones, lambda who, sign: host.tell(person(who), sign), host.health).run(),
            *(self.calendars.keep_fresh(source, self._refreshed) for source in self.calendars.sources),
            *(Notifier(who, group, host, self.page, self.unsubscribing).run() for who in group.people),
            OrderSender(host, orders).run(),
            Rereader(host, self.calendars, self._book).run(),
            *(
                keep_probing(who, each.write_back.address, host.health)
                for who, each in group.people.items()
                if each.write_back
            ),
            Publisher(group, host, self.events, self.calendars).run(),
        )

    async def _keep_booking(self) -> None:
        while True:
            self._stale.clear()
            self._book()
            timer = asyncio.get_running_loop().call_later(REPLAN, self._stale.set)
            await self._stale.wait()
            timer.cancel()

    async def _watch_revocations(self) -> None:
        tokens = self.page.tokens
        while True:
            version = tokens.version
            await asyncio.sleep(REVOCATIONS_POLL)
            tokens.refresh()
            if tokens.version != version:
                self.page.replica.notify()
                self._stale.set()

    @property
    def _has_calendars(self) -> bool:
        """Whether each calendar has a copy, or has been tried."""
        return all(each.contents is not None for each in self._untried)

    def _book(self) -> None:
        if not self._has_calendars:
            return
        now = datetime.now(UTC)
        shadowed = self.world.shadowed
        unread = self.group.people.keys() - {each.who for each in self.calendars.sources if each.contents}
        has_opted_out = self.unsubscribing.forbids
        events = self.events() + self.calendars.later_events
        if news := self.world.reconciler.news_of_calendars(now, events, shadowed, unread, has_opted_out):
            self.host.tell(CALENDAR, news)
        self._send_welcomes(now, shadowed)

    async def _keep_sending_digests(self) -> None:
        while not self._has_calendars:
            await self.page.replica.changed.wait()
        while True:
            for who in self.group.people:
                with suppress(HTTPException):  # The solver is busy with open pages, so it is tried again later.
                    if await self.outlook.queue_digest(who, datetime.now(UTC)):
                        self.host.outbox_changed()
            await asyncio.sleep(REPLAN)

    def _send_welcomes(self, now: datetime, shadowed: set[str]) -> None:
        """Send each person the link to their page. It is sent again if the link or their `notify` URLs change."""
        outbox = self.world.outbox
        for who, member in self.group.people.items():
            sent_to = digest_of(self.page.link(who), *(each.get_secret_value() for each in member.notify))
            if outbox.state.welcomed.get(who) != sent_to and not member.is_only_for_approvals:
                outbox.state.welcomed[who] = sent_to
                theirs = [each for each in self.events() if who in each.members and each.start > now]
                meetings = self.world.reconciler.state.meetings
                theirs = [replace(each, start=meetings.get(occurrence_id(each), each).start) for each in theirs]
                outbox.add(welcome(who, _summary_of(theirs, self.group.zone_of(who)), who in shadowed))
                self.host.outbox_changed()

    def _refreshed(self, source: Source) -> None:
        self._untried.discard(source)
        self._stale.set()
        if self.calendars.has_lasted(source):
            self.host.tell(person(source.who), Trouble(text=source.trouble))
        elif not source.cause and self.world.outbox.take_back(source.who, source.unusable):
            self.host.outbox_changed()
        if faults := source.faults:
            text = f"Your {source.name} has a fault, and the rest of it is in use."
            self.host.tell(person(source.who), Trouble(text=text, details=faults))
        if self.host.health.note("calendar", source.cause, source.who, source.address):
            if source.trouble:
                log.warning("calendar_failed", cause=source.trouble, agent=source.who)
            else:
                log.warning("calendar_recovered", calendar=source.name, agent=source.who)

    def _read(self, lines: list[Line]) -> None:
        if any(line["event"] == "mode" for line in lines):
            self._stale.set()


def _summary_of(meetings: list[MergedEvent], zone: ZoneInfo) -> str:
    if not meetings:
        return "It sees no meeting of yours in the next 15 days."
    first = meetings[0]
    count = "1 meeting" if len(meetings) == 1 else f"{len(meetings)} meetings"
    start = first.start.astimezone(zone)
    return f"It sees {count} in the next 15 days, beginning with {first.title} on {start:%a} at {start:%H:%M}."
