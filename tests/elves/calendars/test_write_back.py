"""Writing a delay back to a real CalDAV server."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from elves.calendars import write_back
from elves.group.schema import WriteBackSection
from tests.elves.calendars.budget import entries, series, starts

TEN = timedelta(minutes=10)


class TestAWrite:
    START = datetime.now(UTC).replace(second=0, microsecond=0) + timedelta(hours=1)

    @pytest.fixture
    def write(self, dav):
        dav.put(series(self.START))
        entry = entries(dav.get(), self.START)[0]

        def write(who="ana", **changes):
            target = WriteBackSection(**dav.login(who) | changes)
            return write_back.write(target.address, entry, self.START + TEN, [self.START], UTC)

        return write

    def test_is_not_repeated_by_a_second_try(self, dav, write):
        assert write().failure == ""
        written = dav.get()
        assert "SEQUENCE:1" in write().update
        assert dav.get() == written

    def test_that_is_refused_changes_nothing(self, dav, write):
        before = dav.get()
        assert "does not let this login" in write("ben").failure
        assert "does not let this login" in write(password="wrong").failure
        assert write(url="http://127.0.0.1:1/").is_worth_retrying
        assert dav.get() == before

    def test_gives_way_to_an_earlier_change(self, dav, write):
        dav.put(series(self.START + timedelta(hours=1)))
        before = dav.get()
        assert "changed the event meanwhile" in write().failure
        assert dav.get() == before

    def test_gives_way_to_a_change_between_its_reading_and_its_writing(self, dav, write, monkeypatch):
        def moved(*arguments, edit=write_back.moved):
            dav.put(re.sub("Budget", "Renamed", series(self.START)))
            return edit(*arguments)

        monkeypatch.setattr(write_back, "moved", moved)
        assert "at the same moment" in write().failure
        assert "Renamed" in dav.get()
        assert starts(dav, self.START)[0] == self.START
