from datetime import UTC, datetime, timedelta

from team.agent import CALENDAR, PRESENCE, WATCH, Envelope
from team.meeting import Booking, Meeting
from team.messages import Outage, Post, Settle
from team.registrar import GRACE, Registrar

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
BOOKING = Booking(id="m", title="m", start=NOON, minutes=60, timezone="UTC", attendees=["ana", "ben"])


class RegistrarUnderTest(Registrar):
    def hears(self, sender=None, message=None, after=timedelta(0)):
        envelope = Envelope(sender, self.address, message) if message else None
        out = self.handle(NOON + after, envelope)
        return [f"{message.kind} to {recipient}" for recipient, message in out.sends]

    def settled_by(self, who, epoch):
        meeting = Meeting(booking=BOOKING, keeper=who, epoch=epoch, start=NOON, ending="achieved")
        return self.hears(f"friday/{who}", Settle(activity=meeting, outcome={}))


def posted():
    registrar = RegistrarUnderTest()
    assert registrar.hears(CALENDAR, Post(plan=BOOKING, keeper="ana")) == ["appointment to friday/ana"]
    return registrar


def test_a_keeper_that_stays_down_is_replaced_and_only_the_successor_can_settle_and_only_once():
    registrar = posted()
    assert registrar.hears(WATCH, Outage(who="ana", down=True)) == []
    assert registrar.hears(after=GRACE) == ["dismissal to friday/ana", "appointment to friday/ben"]
    assert registrar.settled_by("ana", 1) == []
    assert registrar.settled_by("ben", 2) == ["update to friday/ana", "update to friday/ben"]
    assert registrar.settled_by("ben", 2) == registrar.settled_by("ana", 1) == []
    assert registrar.state.entries == {}


def test_a_keeper_that_was_appointed_again_cannot_settle_from_its_earlier_epoch():
    registrar = posted()
    registrar.hears(WATCH, Outage(who="ana", down=True))
    registrar.hears(after=GRACE)
    registrar.hears(WATCH, Outage(who="ana", down=False))
    registrar.hears(WATCH, Outage(who="ben", down=True))
    assert "appointment to friday/ana" in registrar.hears(after=GRACE)
    assert registrar.settled_by("ana", 1) == []
    assert registrar.settled_by("ana", 3) == ["update to friday/ana", "update to friday/ben"]


def test_a_keeper_that_is_soon_back_stays():
    registrar = posted()
    registrar.hears(PRESENCE, Outage(who="ana", down=True))
    registrar.hears(PRESENCE, Outage(who="ana", down=False), after=GRACE / 2)
    assert registrar.hears(after=GRACE) == []


def test_a_live_process_does_not_undo_a_scripted_outage():
    registrar = posted()
    registrar.hears(WATCH, Outage(who="ana", down=True))
    registrar.hears(PRESENCE, Outage(who="ana", down=False))
    assert "appointment to friday/ben" in registrar.hears(after=GRACE)


def test_no_friday_can_declare_another_dead():
    registrar = posted()
    registrar.hears("friday/ben", Outage(who="ana", down=True))
    assert registrar.hears(after=GRACE) == []
