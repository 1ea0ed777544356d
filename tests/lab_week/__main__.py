"""The week. Ana directs the lab in Lisbon. Dev and Eli work from New York, and Pat is a guest."""

import sys
from collections import Counter
from pathlib import Path

import yaml

from broker.mosquitto import local_mosquitto
from tests.calendar_servers import radicale
from tests.lab_week.lab import PEOPLE, Lab
from tests.outside import mail_server, ntfy
from tests.processes import free_port

ROOM = "LOCATION:Room 4"
CALL = "LOCATION:https://meet.example.org/lab", "CONFERENCE;VALUE=URI:https://meet.example.org/lab"
HYBRID = ROOM, CALL[1]


def write_group_file(lab, smtp):
    topic = f"ntfy://{lab.phones.address}/"
    people = {
        who: {"email": f"{who}@example.org", "calendar": lab.calendars[who].login(), "notify": topic + who}
        | {"shadow": who == "eli", "quiet_hours": "22:00-07:30"}
        for who in PEOPLE
    }
    people["ana"] |= {"write_back": lab.calendars["ana"].login() | {"cancellations": True}}
    people["ben"] |= {"owntracks": "owntracks/ben/phone"}
    people["chen"] |= {"moves": "ask"}
    people["fay"] |= {"owntracks": "owntracks/fay/phone", "notify": [topic + "fay", topic + "fay-tablet"]}
    for who in ("dev", "eli"):
        people[who] |= {"timezone": "America/New_York", "remote": True}
    for who in ("ben", "chen", "fay"):
        people[who]["lunch"] = {"ratings": {"falafel": 5, "soup": 4}, "order_to": topic + "shop"}
    menu = {"falafel": {"price": 9}, "soup": {"price": 6}}
    content = {
        "timezone": "Europe/Lisbon",
        "web": {"listen": free_port()},
        "mail": {"server": smtp, "from": "friday@example.org"},
        "locations": {"broker": str(lab.broker), "regions": {"lab": "office"}},
        "lunch": {"cutoff": "12:00", "days": ["wednesday"], "menu": menu},
        "auctions": [{"meeting": "Seminar", "leader": "ana", "bidders": ["ben", "chen", "dev", "fay"]}],
        "people": people,
    }
    lab.file.write_text(yaml.safe_dump(content))


def fill_calendars(lab):
    lab.book("Stand-up", "Mon 14:30", PEOPLE, *HYBRID, minutes=15, days=5)
    lab.book("Ana and Ben", "Mon 10:00", ["ana", "ben"], ROOM)
    lab.book("Ana and Fay", "Tue 10:00", ["ana", "fay"], ROOM)
    lab.book("Teaching", "Tue 10:30", ["ana"], minutes=90)
    lab.book("Grant", "Tue 13:00", ["ana", "ben", "pat"], ROOM)
    lab.book("Reading group", "Tue 16:00", ["chen", "ben", "dev", "eli"], *HYBRID, minutes=60)
    lab.book("Project meeting", "Wed 10:00", ["ana", "ben", "chen", "pat"], ROOM)
    lab.book("Budget", "Thu 09:30", ["ana", "chen", "fay"], ROOM)
    lab.book("Ana and Dev", "Thu 12:00", ["ana", "dev"], *CALL)
    lab.book("Seminar", "Thu 16:00", [*PEOPLE, "pat"], *HYBRID, minutes=60)
    lab.book("Paper review", "Fri 09:30", ["ana", "chen", "pat"], ROOM)
    lab.book("Equipment", "Fri 11:00", ["ana", "ben", "fay"], ROOM)
    lab.book("Ana and Eli", "Fri 16:00", ["ana", "eli"], *CALL)


def monday(lab):
    lab.until("Mon 08:03")
    lab.tap("ben", "Seminar", "Willing")
    lab.tap("chen", "Seminar", "Willing")
    lab.until("Mon 09:00")
    lab.follow_link("ana", "Seminar", "says=assign&choice=ben")
    lab.until("Mon 09:52")
    lab.on_page("ben", "Ana and Ben", says="arriving", late=10)
    lab.until("Mon 14:31")
    lab.on_page("ana", "Stand-up", waits_for="dev")
    lab.until("Mon 14:32")
    lab.tap("dev", "Stand-up", "now")
    lab.until("Mon 14:34")


def tuesday(lab):
    lab.until("Tue 09:52")
    lab.on_page("fay", "Ana and Fay", says="arriving", late=15)
    lab.until("Tue 12:40")
    lab.on_page("ben", "Grant", says="arriving", late=10)
    lab.until("Tue 12:45")
    lab.note("Ana puts Grant off by three weeks")
    lab.book("Grant", "Tue 13:00", ["ana", "ben", "pat"], ROOM, weeks_later=3)
    lab.until("Tue 14:31")
    lab.on_page("ana", "Stand-up", waits_for="fay")
    lab.until("Tue 14:35")
    lab.on_page("ana", "Stand-up", waits_for="fay")
    lab.until("Tue 15:52")
    lab.on_page("ben", "Reading group", says="delay", minutes=10)
    lab.until("Tue 15:54")
    lab.tap("chen", "Reading group", "Allow")
    lab.until("Tue 18:00")
    lab.note("Chen's calendar goes missing, and the operator breaks the group file")
    lab.calendars["chen"].request("DELETE")
    lab.stop_for_refreshes(8)
    good = lab.file.read_text()
    lab.file.write_text(good.replace("moves:", "mooves:"))
    lab.until("Tue 18:30")
    lab.operate("--check")
    lab.until("Tue 19:30")
    lab.operate("--status")
    lab.fetch("healthz")
    lab.fetch("metrics")
    lab.file.write_text(good)
    lab.restore_calendar("chen")


def wednesday(lab):
    lab.until("Wed 09:51")
    lab.note("Ana moves Project meeting to 11:00")
    lab.book("Project meeting", "Wed 11:00", ["ana", "ben", "chen", "pat"], ROOM)
    lab.on_page("ben", "Project meeting", says="arriving", late=15)
    lab.until("Wed 11:50")
    lab.tap("ben", "Lunch", "Soup")
    lab.tap("chen", "Lunch", "Falafel")
    lab.until("Wed 13:00")
    lab.on_page("eli", shadow=False)
    lab.until("Wed 17:00")
    lab.note("Ben books Thursday off")
    lab.book("Ben on vacation", "Thu 00:00", ["ben"], minutes=24 * 60)
    lab.until("Wed 17:09")


def thursday(lab):
    lab.until("Thu 09:10")
    lab.goes("fay", "home")
    lab.until("Thu 09:36")
    lab.note("Ana cancels Budget")
    lab.book("Budget", "Thu 09:30", ["ana", "chen", "fay"], ROOM, "STATUS:CANCELLED")
    lab.until("Thu 09:42")
    lab.tap("fay", "Budget", "10 min")
    lab.until("Thu 09:44")
    lab.goes("fay", "lab")
    lab.until("Thu 12:02")
    lab.on_page("ana", "Ana and Dev", waits_for="dev")
    lab.until("Thu 14:10")
    lab.goes("fay", "home")
    lab.until("Thu 14:31")
    lab.on_page("fay", "Stand-up", joins=True)
    lab.until("Thu 14:34")
    lab.goes("fay", "lab")


def friday(lab):
    lab.until("Fri 08:30")
    lab.on_page("chen", "Paper review", says="not_attending")
    lab.until("Fri 08:33")
    lab.tap("ana", "Paper review", "Hold it anyway")
    lab.until("Fri 10:40")
    lab.goes("ben", "home")
    lab.until("Fri 11:09")
    lab.tap("ana", "Equipment", "Undo")
    lab.until("Fri 11:12")
    lab.goes("ben", "lab")
    lab.until("Fri 15:50")
    lab.on_page("eli", "Ana and Eli", says="arriving", late=10)
    lab.until("Fri 15:53")
    lab.on_page("eli", "Ana and Eli", says="arriving", late=0)
    lab.until("Fri 18:00")


def main(folder):
    folder.mkdir()
    with (
        radicale(folder) as dav,
        ntfy(folder, visitor_request_limit_burst=1000) as phones,  # The week's pushes all come within minutes.
        mail_server() as (smtp, mailbox),
        local_mosquitto(folder / "mosquitto") as (broker, _),
    ):
        lab = Lab(folder, dav, phones, mailbox, broker)
        write_group_file(lab, smtp)
        fill_calendars(lab)
        lab.operate("--check")
        with lab.serving():
            lab.wait_for_a_welcome()
            for day in (monday, tuesday, wednesday, thursday, friday):
                day(lab)
            lab.operate("--backup", folder / "backup")
        content = yaml.safe_load(lab.file.read_text())
        del content["people"]["eli"]
        lab.file.write_text(yaml.safe_dump(content))
        lab.operate("--erase", "eli")
        lab.note(f"Pushes: {dict(Counter(each['topic'] for each in lab.pushes))}")
        lab.note(f"Mail: {dict(Counter(each['To'] for each in mailbox))}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
