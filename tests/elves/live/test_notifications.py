"""What a served group sends again to a phone or a shop, and what it never does."""

import re
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from elves.live.agents.ledger import REREAD_WITHIN
from tests.elves.live.served import SECRET
from tests.ical import calendar, event
from tests.processes import text, until

pytestmark = pytest.mark.process


def test_one_url_that_works_does_not_hide_another_that_fails(group):
    group.services.down = {"second"}
    with group.served(ana={"notify": [f"json://{group.address}/{each}" for each in ("first", "second")]}):
        until(lambda: "notify 2 (json) was not sent: it answered 503" in text(group.output))
        group.services.down = set()
        until(lambda: group.messages("second", "Your Friday is running"))
        assert len(group.messages("first", "Your Friday is running")) == 1
    assert SECRET not in text(group.output)


@pytest.mark.parametrize("mishap", ["slow shop", "crash"])
def test_an_order_that_may_have_arrived_is_never_repeated(group, mishap):
    cutoff = datetime.now(UTC) + timedelta(seconds=30)  # Friday must be up by then, even on a busy machine.
    top = {"lunch": {"cutoff": f"{cutoff:%H:%M:%S}", "days": "daily", "menu": {"Soup": {"price": 5}}}}
    shop = f"json://{group.address}/shop{'?rto=0.5' if mishap == 'slow shop' else ''}"
    ben = {"shadow": False, "lunch": {"order_to": shop, "ratings": {"soup": 5}}, "settings": {"guesses": True}}
    ben["constraints"] = ["require action = order"]
    group.services.calendar = 200, calendar()
    group.services.slow = {"shop": 2}
    with group.served(top, ana=ben, ben=ben):
        until(lambda: "shop" in group.services.tries)
        if mishap == "crash":
            group.process.kill()
        else:
            until(lambda: group.messages("ben", "not confirmed"))
    with group.served(top, ana=ben, ben=ben):
        [told, *_] = until(lambda: group.messages("ben", "not confirmed"))
        [order] = until(lambda: group.messages("shop", "Soup"))
        assert re.match(r"Lunch order \d{6}", order)[0] in told
        assert sorted(re.findall(r"Soup, for (\w+)", order)) == ["Ana", "Ben"]
        until(lambda: group.messages("ana", "not confirmed"))
        assert group.services.tries.count("shop") == 1


def test_the_calendar_is_read_again_before_a_delay_is_announced_and_a_later_tap_is_told_of_the_move(group):
    later = group.start + timedelta(hours=1)
    on = {"shadow": False}
    with group.served({"refresh_minutes": 60}, ana=on | {"constraints": [], "settings": {}}, ben=on):
        link = group.link("ben", "Will you be at")
        group.services.calendar = 200, calendar(event(later, title="Budget <b>", people=["ben", "ana", "guest"]))
        tapped = datetime.now(UTC)
        httpx.post(f"{link}?says=arriving&late=10").raise_for_status()
        until(lambda: group.messages("ben", f"moved in the calendar, and now starts at {later:%H:%M}"))
        has_stalled = datetime.now(UTC) - tapped > REREAD_WITHIN
        until(lambda: group.logged("outcome", unbooked=True))
        assert f"the meeting has been moved to {later:%H:%M}" in httpx.get(link).text
    # If the machine stalls, Friday rightly stops waiting for the calendar, and corrects itself afterwards.
    assert has_stalled or not [message for _, message in group.services.messages if "delayed it" in message]


def test_a_meeting_that_is_put_off_by_a_month_is_not_said_to_be_cancelled(group):
    later = group.start + timedelta(days=30)
    with group.served(ben={"shadow": False}):
        group.link("ben", "Will you be at")
        group.services.calendar = 200, calendar(event(later, title="Budget <b>", people=["ben", "ana", "guest"]))
        until(lambda: group.messages("ben", f"moved in the calendar, and now starts at {later:%H:%M on %a %-d %b}"))
    assert not [message for _, message in group.services.messages if "cancelled" in message]


def test_a_warning_that_waits_is_dropped_once_the_calendar_can_be_read_again(group):
    good = group.services.calendar
    group.services.calendar = 404, ""
    group.services.down = {"ana"}
    with group.served():
        until(lambda: group.logged("trouble", agent="ana"))
        group.services.calendar = good
        until(lambda: "can be read again (agent: ana)" in text(group.output))
    group.services.calendar = 200, calendar(event(":never"))  # All news that waits goes with the news of this fault.
    with group.served(ana={"notify": f"json://{group.address}/second"}):
        until(lambda: group.messages("second", "has a fault"))
        assert not group.messages("second", "cannot be used")
