from datetime import UTC, datetime, timedelta

from team.agent import CALENDAR, PRESENCE, WATCH, Envelope
from team.meeting import Booking, Meeting
from team.messages import Outage, Post, Settle
from team.registrar import GRACE, Registrar

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
BOOKING = Booking(id="m", title="m", start=NOON, minutes=60, timezone="UTC", attendees=["ana", "ben"])


class Desk(Registrar):
    def hears(self, sender=None, message=None, after=timedelta(0)):
        out = self.handle(NOON + after, message and Envelope(sender, self.address, message))
        return [f"{message.kind} to {recipient}" for recipient, message in out.sends]

    def settled_by(self, who, epoch):
        meeting = Meeting(booking=BOOKING, keeper=who, epoch=epoch, start=NOON, ending="achieved")
        return self.hears(f"friday/{who}", Settle(activity=meeting, outcome={}))


def posted():
    desk = Desk()
    assert desk.hears(CALENDAR, Post(plan=BOOKING, keeper="ana")) == ["appointment to friday/ana"]
    return desk


def test_a_keeper_that_stays_down_is_replaced_and_only_the_successor_can_settle_and_only_once():
    desk = posted()
    assert desk.hears(WATCH, Outage(who="ana", down=True)) == []
    assert desk.hears(after=GRACE) == ["dismissal to friday/ana", "appointment to friday/ben"]
    assert desk.settled_by("ana", 1) == []
    assert desk.settled_by("ben", 2) == ["update to friday/ana", "update to friday/ben"]
    assert desk.settled_by("ben", 2) == desk.settled_by("ana", 1) == []
    assert desk.state.entries == {}


def test_a_keeper_that_is_soon_back_stays():
    desk = posted()
    desk.hears(PRESENCE, Outage(who="ana", down=True))
    desk.hears(PRESENCE, Outage(who="ana", down=False), after=GRACE / 2)
    assert desk.hears(after=GRACE) == []


def test_a_live_process_does_not_undo_a_scripted_outage():
    desk = posted()
    desk.hears(WATCH, Outage(who="ana", down=True))
    desk.hears(PRESENCE, Outage(who="ana", down=False))
    assert "appointment to friday/ben" in desk.hears(after=GRACE)


def test_no_friday_can_declare_another_dead():
    desk = posted()
    desk.hears("friday/ben", Outage(who="ana", down=True))
    assert desk.hears(after=GRACE) == []
