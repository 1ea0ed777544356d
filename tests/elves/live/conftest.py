from contextlib import ExitStack
from random import Random

import pytest

from elves.group.load import load_group
from elves.live.state.world import open_world
from elves.runtime.state import StateDirectory
from tests.elves.live.days import PEOPLE, LiveDay
from tests.elves.live.phones import PhoneDay, phone
from tests.stories import write


@pytest.fixture
def day(tmp_path):
    def begin(*switched_on, top=None, kind=LiveDay, **more):
        people = {who: {"calendar": "-", "shadow": who not in switched_on} | more.get(who, {}) for who in PEOPLE}
        group = load_group(write(tmp_path, {"timezone": "UTC", "people": people} | (top or {})))
        return kind(group, stack.enter_context(open_world(group, StateDirectory(tmp_path / "state"))))

    with ExitStack() as stack:
        yield begin


@pytest.fixture
def phone_day(day, monkeypatch):
    """Everyone is switched on, and has a phone of their own name. The pauses between retries are seeded."""
    monkeypatch.setattr("elves.live.adapters.dispatcher.random", Random(0))

    def begin(top=None, **more):
        people = {who: {"notify": phone(who)} | more.get(who, {}) for who in PEOPLE}
        return day(*PEOPLE, top=top, kind=PhoneDay, **people)

    return begin
