"""Random mornings of calendar changes, taps, presses and dead phones.

A `Reader` knows only the words on their phone. The truth comes from the calendar and from the keeper, not the ledger.
"""

import os
import random
import re
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise

import pytest

from elves.formats.calendars.model import Invitee
from elves.live.adapters.dispatcher import APART
from elves.live.desired_bookings import occurrence_id
from friday.presence import why_not_waiting
from tests.elves.live.days import PEOPLE, at, meeting

SEEDS = range(int(os.environ.get("RANDOM_DAYS", "20")))
PAT = Invitee("pat@example.com", name="Pat Doe")
TOP = {
    "mail": {"server": "smtp://127.0.0.1:1", "from": "friday@example.org"},
    "auctions": [{"meeting": "Group meeting", "leader": "ana", "bidders": ["ben", "chen"]}],
}
READERS = (*PEOPLE, PAT.address)
REPLIES = [
    {"says": "attending"},
    {"says": "not_attending"},
    {"says": "arriving", "late": 10},
    {"says": "arriving", "late": 20},
    {"says": "delay", "minutes": 5},
    {"says": "cancel"},
    {"says": "undo"},
    {"says": "undo"},
]
A_START = re.compile(
    r"(?:delayed it (?:by \d+ min, )?to|starts at|again, at|be at Group meeting at|due to begin at|"
    r"presenter for|moved to) (\d\d:\d\d)"
)
OFF = re.compile(r"been cancelled:|called it off|been called off|it is off|no longer has you in it", re.IGNORECASE)
ONLY_THE_CALENDAR = re.compile(r"It has been (cancelled:|moved)|It is back|The calendar (no longer )?has you")


@dataclass
class Reader:
    """What someone believes, from their pushes. None is what they have heard nothing of."""

    name: str
    start: str | None = None
    is_off: bool | None = None
    presenter: str | None = None
    absent: set = field(default_factory=set)
    has_heard: bool = False

    def read(self, text):
        for sentence in re.split(r"(?<=[.?])\s+", text):
            sentence = sentence.removeprefix("Group meeting: ")
            if sentence.startswith(("With no answer", "Friday will no longer", "Your answer")):
                continue
            if found := A_START.search(sentence):
                self.start = found[1]
            if re.search("on again|in it again|moved in the calendar", sentence):
                self.is_off = False
            if OFF.search(sentence):
                self.is_off = True
            if re.search("moved in the calendar|back in the calendar|in it again", sentence):
                self.absent.clear()
            self._read_of_people(sentence)
        self.has_heard = True

    def _read_of_people(self, sentence):
        if found := re.search(r"(\w+) (?:is|are) (no longer )?the presenter", sentence):
            self.presenter = None if found[2] or found[1] == "nobody" else found[1].lower().replace("you", self.name)
        if found := re.match(r"(\w+) will not attend", sentence):
            self.absent.add(found[1].lower())
        elif found := re.match(r'(\w+) (is coming|is expected|expects|now expects|has taken back "will)', sentence):
            self.absent.discard(found[1].lower())


class Morning:
    def __init__(self, day, seed):
        self.day = day
        self.random = random.Random(seed)
        self.readers = {name: Reader(name) for name in READERS}
        self.online = self.random.random() < 0.5
        day.events = [self.event("10:00", PEOPLE)]
        self.last = day.events[0]
        self.acted = set()
        """Those who have said something themselves, and so know of it without a push."""
        day.receive = self.receive

    def event(self, start, members):
        essential = ("ben",) if "ben" in members else ()
        return meeting(start, members=members, essential=essential, online=self.online, guests=(PAT,))

    def step(self):
        moves = [self.tap] * 5 + [self.change_the_calendar, self.press, self.bid] * 2 + [self.move, self.switch_a_phone]
        self.random.choice(moves)(self.random.choice(PEOPLE))
        day = self.day
        end = day.wall + self.random.choice([0, 0.5, 3, 10, 60, 120, 180])
        day.run_until(end)
        day.wall = end

    def agenda(self, who):
        return next(iter(self.day.world.devices[who].state.agenda.values()), None)

    def tap(self, who):
        if booked := self.agenda(who):
            self.day.do(who, **self.random.choice(REPLIES), about=booked.booking.id)
            self.acted.add(who)

    def press(self, who):
        awaited = self.random.choice(PEOPLE)
        if not why_not_waiting(self.day.now, self.agenda(who), who, awaited):
            self.day.wait_for(awaited, by=who)

    def bid(self, who):
        reply = {"says": "assign", "choice": self.random.choice(["ben", "chen"])}
        self.day.about_the_talk(who, **(reply if who == "ana" else {"says": "bid", "willing": True}))

    def move(self, who):
        self.day.do(who, goes=self.random.choice(["away", "office", "unknown"]))

    def switch_a_phone(self, _):
        self.day.down ^= {self.random.choice(READERS)}

    def change_the_calendar(self, _):
        start = self.random.choice(["10:30", "10:45", "11:15"])
        members = self.random.choice([PEOPLE, PEOPLE, ("ana", "ben"), ("ana", "chen")])
        moved = self.event(start, self.last.members)
        self.last = self.random.choice([moved, self.event(f"{self.last.start:%H:%M}", members)])
        self.day.unread = [] if self.random.random() < 0.2 else [self.last]
        if self.random.random() < 0.6:
            self.day.refresh()

    def receive(self, push):
        """A push is true when it is sent, unless the calendar has changed since Friday read it."""
        day = self.day
        print(f"{push.time:%T} {push.to}: {push.text}")
        reader = self.readers[push.to]
        if not reader.has_heard and push.to not in self.acted:
            assert not ONLY_THE_CALENDAR.match(push.text), "they had heard nothing"
        day.pushes.append(push)
        reader.read(push.text)
        if day.unread is None:
            self.check(reader)

    def truth(self):
        """The keeper's last word on the meeting that the calendar has, or None if it has none."""
        outcomes = self.day.world.reconciler.state.meetings
        copies = (self.agenda(who) for who in self.day.events[0].members)
        return next(filter(None, copies), None) or outcomes.get(occurrence_id(self.day.events[0]))

    def presenter(self):
        events = [each for each in self.day.story.lines if each["event"] == "opened" or each.get("kind") == "auction"]
        return events[-1].get("winner")

    def check(self, reader):
        """People are not told what they have done themselves, so their own delay or cancellation is not checked."""
        events = self.day.events
        knows_only_pushes = reader.name not in self.acted
        if not events or reader.name not in (*events[0].members, PAT.address):
            assert reader.is_off or not knows_only_pushes
        elif truth := self.truth():
            assert bool(reader.is_off) == truth.is_off or not knows_only_pushes
            if not truth.is_off:
                assert reader.start in (None, f"{truth.start:%H:%M}") or self.has_moved_it(reader.name)
                assert reader.absent & {*events[0].members} <= {*truth.absent}
                assert reader.presenter in (None, self.presenter())

    def has_moved_it(self, who):
        decisions = self.day.story.where("decision", agent=who)
        return any(each["action"] in ("delay", "undo") for each in decisions)


@pytest.mark.parametrize("seed", SEEDS)
def test_what_each_person_last_heard_is_true_and_no_two_pushes_come_together(phone_day, seed):
    day = phone_day(top=TOP)
    morning = Morning(day, seed)
    day.until("09:44", asleep=True)
    while day.now < at("10:05"):
        morning.step()
    day.down = set()
    day.refresh()
    day.until(f"{day.now + timedelta(minutes=6):%H:%M}")

    for reader in morning.readers.values():
        if reader.has_heard:
            morning.check(reader)
    for who in PEOPLE:
        times = [each.time.timestamp() for each in day.pushes if each.to == who]
        assert all(later - each > APART - 0.01 for each, later in pairwise(times))
    assert day.world.outbox.state.queue == []
    assert not day.story.where("ignored")
