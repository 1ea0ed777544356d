"""What the lab's people can do: change a calendar, use the page, tap a push, and move about."""

import json
import os
import re
import subprocess
import sys
import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import httpx

from tests.calendar_servers import Calendar
from tests.ical import calendar, event
from tests.lab_week.driven_friday import write
from tests.processes import running, text, until

ZONE = ZoneInfo("Europe/Lisbon")
MONDAY = datetime(2027, 1, 11, tzinfo=ZONE)
DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"
PEOPLE = "ana", "ben", "chen", "dev", "eli", "fay"
TOPICS = *PEOPLE, "fay-tablet", "shop"
FRIDAY = sys.executable, "-m", "tests.lab_week.driven_friday"
REFRESH = 300
LONGEST_JUMP = 3600
PAUSE = 0.15
"""Real seconds that the service gets after each jump of the clock."""
WRITE_TAKES = 0.8
"""Real seconds that it gets after a push, for the write to the calendar and the mail that may go with it."""


def at(when):
    """`when` is such as "Tue 10:00", in the group's zone."""
    day, hours, minutes = re.split("[ :]", when)
    return MONDAY + timedelta(days=DAYS.index(day), hours=int(hours), minutes=int(minutes))


class Lab:
    def __init__(self, folder, dav, phones, mailbox, broker):
        self.folder = folder
        self.phones = phones
        self.mailbox = mailbox
        self.broker = broker
        self.file = folder / "lab.yaml"
        self.env = os.environ | {"CLOCK_FOLDER": str(folder)}
        self.client = httpx.Client(verify=False, timeout=60, headers={"X-Forwarded-For": phones.PHONE})
        self.calendars = {who: Calendar(dav.port, f"/ana/{who}/") for who in PEOPLE}
        self.events = {who: {} for who in PEOPLE}
        self.stops = set()
        """Further times at which the clock stops, so that a change to a calendar is read as soon as it would be."""
        self.pushes = []
        self.letters_read = 0
        self.set_clock(at("Mon 08:00").timestamp())
        for each in self.calendars.values():
            each.request("MKCALENDAR")

    # The clock

    @property
    def now(self):
        return datetime.fromtimestamp(time.time() + self.shift, ZONE)

    def set_clock(self, wall):
        self.shift = wall - time.time()
        write(self.folder / "shift", str(self.shift))

    def until(self, when):
        """The clock jumps from one thing that the service has to do to the next, and never passes one."""
        end = at(when).timestamp()
        while (now := self.now.timestamp()) < end:
            stop = min(end, now + LONGEST_JUMP, self._due(), *(each for each in self.stops if each > now))
            if stop > self.now.timestamp():
                self.set_clock(stop)
            self.read()

    def _due(self):
        def report():
            shift, _, due = text(self.folder / "due").partition(" ")
            return shift == str(self.shift) and float(due)

        return until(report)

    # The transcript

    def note(self, words):
        print(f"{self.now:%a %H:%M:%S} {words}", flush=True)

    def read(self):
        time.sleep(PAUSE)
        since = self.pushes[-1]["id"] if self.pushes else "all"
        url = f"http://{self.phones.address}/{','.join(TOPICS)}/json?poll=1&since={since}"
        seen = {each["id"] for each in self.pushes}
        for push in map(json.loads, self.client.get(url).text.splitlines()):
            if push["id"] not in seen:
                self.pushes.append(push)
                labels = [each["label"] for each in push.get("actions", [])]
                body = _in_one_line(push["message"])
                self.note(f"    {push['topic']} <- [{push.get('title')}] {body} {labels} p{push.get('priority', 3)}")
        if len(self.pushes) > len(seen):
            time.sleep(WRITE_TAKES)
        for letter in self.mailbox[self.letters_read :]:
            self.letters_read += 1
            body = _in_one_line(letter.get_body(("plain",)).get_content())
            methods = [each.get_param("method") for each in letter.walk() if each.get_content_subtype() == "calendar"]
            self.note(f"    mail to {letter['To']} <- [{letter['Subject']}] {body} {methods}")

    # Calendars

    def book(self, title, when, people, *more, minutes=30, days=1, weeks_later=0):
        """Puts an event in each member's calendar, in place of any with this title."""
        start = at(when) + timedelta(weeks=weeks_later)
        uid = re.sub(r"\W", "", title)
        more = *more, f"SEQUENCE:{int(self.now.timestamp() - MONDAY.timestamp()) // 60}"
        more += (f"RRULE:FREQ=DAILY;COUNT={days}",) if days > 1 else ()
        listed = [f"{who};PARTSTAT=ACCEPTED" for who in people] if len(people) > 1 else []
        ical = calendar(event(start, *more, uid=uid, title=title, people=listed, minutes=minutes))
        ical = ical.replace(f"ORGANIZER:mailto:{people[0]};PARTSTAT=ACCEPTED", f"ORGANIZER:mailto:{people[0]}")
        for who in set(people) & set(PEOPLE):
            self.events[who][uid] = ical
            self.calendars[who].request("PUT", f"{uid}.ics", content=ical)
        self.stop_for_refreshes(1)

    def stop_for_refreshes(self, count):
        now = self.now.timestamp()
        self.stops |= {now + REFRESH * (each + 1) + seconds for each in range(count) for seconds in (0, 1, 2, 3)}

    def restore_calendar(self, who):
        self.calendars[who].request("MKCALENDAR")
        for uid, ical in self.events[who].items():
            self.calendars[who].request("PUT", f"{uid}.ics", content=ical)

    # Phones and pages

    def link(self, who):
        return next(each["click"] for each in self.pushes if each["topic"] == who and "#" in each.get("click", ""))

    def tap(self, who, title, label):
        """Taps a button on the newest push that has it."""
        for push in reversed(self.pushes):
            for action in push.get("actions", []):
                if push["topic"] == who and title in push["title"] and label in action["label"]:
                    self.note(
                        f"{who} taps '{action['label']}' on {title}: {self.client.post(action['url']).status_code}"
                    )
                    return self.read()
        return self.note(f"{who} has no button '{label}' for {title}")

    def follow_link(self, who, title, answer):
        """Opens the form of the newest push that has one, and presses the button that posts `answer`."""
        pushes = [each for each in self.pushes if each["topic"] == who and title in each["title"] and "click" in each]
        status = self.client.post(pushes[-1]["click"], data={"answer": answer}).status_code
        self.note(f"{who} answers {answer} on the form for {title}: {status}")
        self.read()

    def on_page(self, who, title="", **user_input):
        """Does something on the page, about today's meeting with this title."""
        if title:
            lines = map(json.loads, text(self.folder / "lab.state/world/log.jsonl").split("\n")[:-1])
            user_input["about"] = [
                line["subject"]
                for line in lines
                if line["event"] == "scheduled" and title in line["title"] and who in line["attendees"]
                if datetime.fromisoformat(line["start"]).date() == self.now.date()
            ][-1]
        page, _, token = self.link(who).partition("#")
        login = {"Authorization": f"Bearer {token}"}
        answer = self.client.post(f"{page}api/deed", json={"deed": user_input}, headers=login)
        user_input.pop("about", None)
        self.note(f"{who} on the page, {title}: {user_input} {answer.text if answer.is_error else ''}")
        self.read()

    def goes(self, who, region):
        self.note(f"{who}'s phone is at {region}")
        report = json.dumps({"_type": "location", "tst": int(self.now.timestamp()), "inregions": [region]})
        words = "mosquitto_pub", "-h", "127.0.0.1", "-p", str(self.broker.port), "-t", f"owntracks/{who}/phone"
        subprocess.run([*words, "-m", report], check=True)
        self.read()

    # The operator

    def serving(self):
        return running("serve", self.file, output=self.folder / "output.txt", program=FRIDAY, env=self.env)

    def wait_for_a_welcome(self):
        until(lambda: self.read() or self.pushes)

    def operate(self, *words):
        done = subprocess.run([*FRIDAY, "serve", self.file, *words], capture_output=True, text=True, env=self.env)
        self.note(f"friday serve {words[0]}: exit {done.returncode}\n{done.stdout}{done.stderr}")

    def fetch(self, path):
        answer = httpx.get(self.link("ana").partition("#")[0] + path, verify=False, timeout=60)
        lines = [each for each in answer.text.splitlines() if not each.startswith("#")]
        self.note("\n".join([f"/{path}: {answer.status_code}", *lines]))


def _in_one_line(body):
    return re.sub(r"\s*\n\s*", " / ", re.sub(r"http://\S+", "LINK", body.strip()))
