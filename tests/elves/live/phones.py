"""A real group's day with what lies outside its agents: phones, a mail server, and a calendar that can be read again.

`LiveDay.told` is what was queued. `PhoneDay.pushed` is what got through the real dispatcher to a phone.
"""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from elves.formats.log import encode
from elves.formats.user_input import UserInput
from elves.live.adapters.dispatcher import Dispatcher
from elves.live.adapters.orders import OrderDispatcher
from elves.live.agents.device import InputReceived
from elves.live.agents.reconciler import Published, Reread
from elves.live.wording.pushes import joined, with_links
from elves.notify.result import SENT, UNREACHABLE
from elves.web.read_model import ReadModel
from team.agent import CALENDAR, person
from tests.elves.live.days import LiveDay


class Push(NamedTuple):
    time: datetime
    to: str
    """A phone's name, or a guest's address."""
    text: str
    has_buttons_to_answer: bool


def phone(name):
    return f"json://127.0.0.1:1/{name}"


class PhoneDay(LiveDay):
    def __init__(self, group, world):
        self.read_model = ReadModel("day")
        self.pushes = []
        self.down = set()
        """The phones and guests that cannot be reached."""
        self.unread = None
        """The events on the calendar's server, if they have changed since Friday last read it."""
        self.calendar_answers = True
        self.dispatchers = [
            Dispatcher(who, group, world.outbox, lambda: self.read_model, self.tell) for who in group.people
        ]
        self.dispatchers.append(OrderDispatcher(group, world.outbox, lambda: self.read_model, self.tell))
        world.clock.event_log.readers.append(lambda lines: [self.read_model.add(encode(each)) for each in lines])
        super().__init__(group, world)

    @property
    def now(self):
        return datetime.fromtimestamp(self.wall, UTC)

    def pushed(self, to):
        """The texts, with the day left out of any time that is not today."""
        return [re.sub(r" on \w{3} \d+ \w{3}", "", each.text) for each in self.pushes if each.to == to]

    def times(self, to):
        return [f"{each.time:%H:%M:%S}" for each in self.pushes if each.to == to]

    def about_the_talk(self, who, **user_input):
        subject = self.story.where("opened")[-1]["subject"]
        self.tell(person(who), InputReceived(user_input=UserInput(about=subject, **user_input)))
        return self

    def refresh(self):
        if self.unread is not None:
            self.events = self.unread
            self.unread = None
        self.book()

    def run_until(self, end):
        pool = self.world.pool
        while (due := min(pool.due, *(each.due for each in self.dispatchers))) < end:
            self.wall = max(self.wall, due)
            pool.advance(self.wall)
            self._serve_the_calendar()
            for dispatcher in self.dispatchers:
                if dispatcher.due <= self.wall:
                    self._send(dispatcher)

    def _serve_the_calendar(self):
        state = self.world.reconciler.state
        for key, history in list(state.ledger.histories.items()):
            if history.reread_by and self.calendar_answers:
                self.refresh()
                self.tell(CALENDAR, Reread(history=key))
        for occurrence, move in list(state.moves.items()):
            if move.is_pending:
                self.tell(CALENDAR, Published(occurrence=occurrence, start=move.start, is_off=move.is_off))

    def _send(self, dispatcher):
        for push in dispatcher.begin(self.wall):
            to = push.url.rpartition("/")[2]
            notifications = [each.notification for each in push.parts]
            if to not in self.down:
                has_buttons = any(each.question for each in with_links(notifications)[:1])
                self.receive(Push(self.now, to, joined(notifications)[1], has_buttons))
            dispatcher.record(self.wall, push, UNREACHABLE if to in self.down else SENT)
        dispatcher.finish(self.wall)

    def receive(self, push):
        self.pushes.append(push)
