"""A real group's agents through whole days, on a wall clock that the test turns. Ana, Ben and Chen meet at 10:00."""

from datetime import UTC, datetime, timedelta

import icalendar

from elves.formats.calendars.merging import MergedEvent
from elves.formats.calendars.model import Entry
from elves.formats.user_input import UserInput
from elves.live.adapters.feed import feed, renumber
from elves.live.agents.device import HOST, InputReceived, Setup
from elves.live.agents.moves import as_booked
from elves.runtime.agent_runner import AgentRunner
from friday.presence import WaitedFor
from friday.proxy import Friday
from team.agent import CALENDAR, Envelope, person
from tests.stories import Story

TOMORROW = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(days=1)
PEOPLE = "ana", "ben", "chen"


def at(clock):
    hours, minutes = map(int, clock.split(":"))
    return TOMORROW + timedelta(hours=hours, minutes=minutes)


def meeting(start="10:00", key="group", essential=("ben",), members=PEOPLE, online=False, minutes=60, **more):
    """Ana organizes it, unless `host` says otherwise."""
    title = "Group meeting" if key == "group" else key.title()
    entry = Entry(
        key, title, at(start), at(start) + timedelta(minutes=minutes), call="https://meet.jit.si/x" if online else None
    )
    facts = {"outsiders": len(more.get("guests", ())), "host": "ana", "entry": entry} | more
    return MergedEvent(key, title, at(start), minutes, members, essential, **facts)


class LiveDay:
    def __init__(self, group, world):
        self.group = group
        self.world = world
        self.wall = at("08:00").timestamp()
        self.story = Story([])
        self.events = [meeting()]
        world.pool.journal = None
        world.pool.hosted |= {f"friday/{who}": AgentRunner(Friday(who)) for who in PEOPLE}
        world.clock.event_log.readers += [self.story.lines.extend, world.outbox.read]
        world.pool.advance(self.wall)
        for who, member in group.people.items():
            self.tell(person(who), Setup(preferences=group.preferences(who), shadow=member.shadow))

    def tell(self, recipient, message):
        self.world.pool.tell(self.wall, Envelope(HOST, recipient, message))

    def subject(self, who, title="Group meeting"):
        bookings = [line for line in self.story.where("scheduled") if who in line["attendees"]]
        return [line["subject"] for line in bookings if line["title"].startswith(title)][-1]

    def do(self, who, title="", **user_input):
        if user_input.keys() & {"says", "joins"}:
            user_input.setdefault("about", self.subject(who, title))
        self.tell(person(who), InputReceived(user_input=UserInput(**user_input)))
        return self

    def wait_for(self, who, by="ana", title="Group meeting"):
        self.tell(person(who), WaitedFor(subject=self.subject(who, title), by=by))
        return self

    @property
    def booked(self):
        return as_booked(self.events, self.world.reconciler.state.moves)

    def restart(self):
        """As after a changed group file: the Fridays hold their alarms for some seconds."""
        for who in PEOPLE:
            self.world.pool.hosted[f"friday/{who}"].catch_up(self.wall)
            self.world.pool.notify(f"friday/{who}")

    def book(self):
        shadowed = {who for who, device in self.world.devices.items() if device.state.shadow}
        now = datetime.fromtimestamp(self.wall, UTC)
        if news := self.world.reconciler.news_of_calendars(now, self.booked, shadowed):
            self.tell(CALENDAR, news)

    def until(self, clock, asleep=False):
        end = at(clock).timestamp()
        if asleep:
            self.wall = end
            self.restart()
        while self.wall <= end:
            minute = self.wall + 60
            self.book()
            self.run_until(minute)
            self.wall = minute
        return self

    def run_until(self, end):
        pool = self.world.pool
        while pool.due < end:
            self.wall = max(self.wall, pool.due)
            pool.advance(self.wall)

    def until_friday(self, action, who="ben"):
        """To the end of the minute in which this person's Friday first takes the action."""
        while not self.story.where("decision", agent=who, action=action):
            assert self.wall < at("12:00").timestamp(), f"{who}'s Friday did not {action}"
            self.until(f"{datetime.fromtimestamp(self.wall, UTC):%H:%M}")
        return self

    def told(self, who):
        return [each.notification.body for each in self.world.outbox.of(who)]

    def events_in_feed(self, who):
        state = self.world.reconciler.state
        renumber(state.feed_versions, self.booked, state.meetings)
        return icalendar.Calendar.from_ical(
            feed(self.group.voice(who), self.booked, state.meetings, state.feed_versions, str)
        ).events

    def feed(self, who):
        events = self.events_in_feed(who)
        return [
            f"{each.start:%H:%M} off" if each["STATUS"] == "CANCELLED" else f"{each.start:%H:%M}" for each in events
        ]

    def actions(self, who):
        lines = self.story.where("decision", agent=who, by="agent")
        return [line["action"] for line in lines if line["action"] != "wait"]
