"""What a person's dispatcher does when a service refuses their messages, on a clock that the test moves."""

from datetime import UTC, datetime, timedelta

import pytest

from elves.group.load import load_group
from elves.live.adapters.dispatcher import Dispatcher
from elves.live.adapters.notifier import welcome
from elves.live.agents.ledger import Ledger
from elves.live.agents.outbox import Outbox
from elves.live.wording.notifications import Notification
from elves.notify.result import SENT, Result
from elves.web.read_model import ReadModel
from tests.stories import write

FOR_NOW = Result("failed", "it is busy")
FOR_GOOD = Result("failed", "it does not accept the login", is_permanent=True)


class Ana:
    def __init__(self, folder):
        people = {"ana": {"email": "ana@example.org", "notify": "json://127.0.0.1:1/ana"}}
        mail = {"server": "smtp://127.0.0.1:1", "from": "friday@example.org"}
        group = load_group(write(folder, {"timezone": "UTC", "people": people, "mail": mail}, "group.yaml"))
        self.now = datetime.now(UTC)
        self.told = []
        self.outbox = Outbox(group.voice, Ledger)
        self.dispatcher = Dispatcher(
            "ana", group, self.outbox, lambda: ReadModel("run"), lambda _, trouble: self.told.append(trouble.text)
        )

    def write_to_pat(self):
        expires = self.now + timedelta(hours=1)
        letter = Notification(who="ana", title="Budget", body="Later", expires=expires, kind="mail", to="pat@x.org")
        self.outbox.add(letter)

    def tries(self, *results):
        """How many tries are made in half an hour, if these are their results. The last result repeats."""
        count = 0
        wall = self.now.timestamp()
        while (wall := max(wall, self.dispatcher.due)) < self.now.timestamp() + 1_800:
            for push in self.dispatcher.begin(wall):
                self.dispatcher.record(wall, push, results[min(count, len(results) - 1)])
                count += 1
            self.dispatcher.finish(wall)
        return count


@pytest.fixture
def ana(tmp_path):
    return Ana(tmp_path)


def test_a_welcome_is_tried_until_a_rate_limit_lets_it_through(ana):
    ana.outbox.add(welcome("ana", "", shadow=True))
    assert ana.tries(*[FOR_NOW] * 7, SENT) == 8


def test_a_new_welcome_takes_the_place_of_one_that_was_refused(ana):
    ana.outbox.add(welcome("ana", "", shadow=True))
    assert ana.tries(FOR_GOOD) == 1
    ana.dispatcher.forget_refusals()
    ana.outbox.add(welcome("ana", "", shadow=True))
    assert ana.tries(SENT) == 1


def test_greylisted_mail_arrives_in_the_end_and_its_author_hears_both_turns(ana):
    ana.write_to_pat()
    assert ana.tries(*[FOR_NOW] * 5, SENT) == 6
    assert [text.partition(" about")[0] for text in ana.told] == [
        "pat@x.org was not told",
        "pat@x.org has now been told",
    ]


def test_mail_that_is_refused_for_good_is_reported_at_once_and_not_sent_again(ana):
    ana.write_to_pat()
    assert ana.tries(FOR_GOOD) == 1
    assert ana.told == ["pat@x.org was not told about Budget: the e-mail did not get through."]
