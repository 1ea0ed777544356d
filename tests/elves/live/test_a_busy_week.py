"""Every push of a week with sixteen meetings, a talk, and something that goes wrong each day."""

from dataclasses import replace

from tests.elves.live.days import PEOPLE, at, meeting

TALK = {"auctions": [{"meeting": "Seminar", "leader": "ana", "bidders": ["ben", "chen"]}]}
DAYS = 0, 24, 48, 72, 96


def change(day, key, **facts):
    day.events = [replace(each, **facts) if each.key == key else each for each in day.events]


def skip_to(day, clock):
    """Meetings are booked once an hour on the way, which is quicker than `until`."""
    end = at(clock).timestamp()
    while day.wall < end:
        stop = min(day.wall + 3600, end)
        day.book()
        day.run_until(stop)
        day.wall = stop
    return day.until(clock)


def test_nobody_gets_more_than_twelve_pushes_and_each_fault_is_followed_through(phone_day):
    day = phone_day(top=TALK)
    hours = [midnight + hour for midnight in DAYS for hour in (10, 13, 16)]
    day.events = [meeting(f"{hour}:00", f"call {hour}", online=True, minutes=30) for hour in hours]
    day.events.append(meeting("107:00", "seminar", essential=()))
    day.until("08:05").about_the_talk("ben", says="bid", willing=True).about_the_talk("chen", says="bid", willing=True)

    skip_to(day, "09:54").do("ben", "Call 10", says="arriving", late=10)
    skip_to(day, "37:00").wait_for("chen", title="Call 37").until("37:07").do("chen", "Call 37", says="attending")
    skip_to(day, "60:00").do("chen", "Call 61", says="not_attending").until("60:10")
    change(day, "call 61", start=at("62:00"))
    skip_to(day, "81:00")
    change(day, "seminar", members=("ana", "chen"))
    skip_to(day, "88:00").wait_for("ben", title="Call 88")
    skip_to(day, "108:00")
    day.events = [each for each in day.events if each.key != "call 112"]
    skip_to(day, "114:00")

    assert max(len(day.pushed(who)) for who in PEOPLE) <= 12
    assert [each.partition(".")[0] for each in day.pushed("ana")] == [
        "Ben is the presenter for 11:00",
        "Ben expects to be there at 10:10",
        "No answer from Chen yet",
        "Chen is coming now",
        "Chen will not attend",
        "It has been moved in the calendar, and now starts at 14:00",
        "Chen is the presenter for 11:00, in place of Ben",
        "No answer from Ben yet",
    ]
