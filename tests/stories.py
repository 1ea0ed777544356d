"""Short ways to tell a story: who was where, what happened, and what Friday did."""

import json
from dataclasses import dataclass
from datetime import datetime, timedelta

from elves.api import replay

DAY = "2026-03-05"


def later(clock, minutes):
    return f"{datetime.strptime(clock, '%H:%M') + timedelta(minutes=minutes):%H:%M}"


def meeting(id="group", at="11:50", **facts):
    """By default, a meeting of four that Ana organizes and that needs Ben."""
    usual = {"attendees": ["ana", "ben", "chen", "dev"], "essential": ["ben"], "organizer": "ana"}
    return {"id": id, "start": f"{DAY} {at}", **usual, **facts}


def goes(at, who, where="room", **more):
    return {"at": f"{DAY} {at}", "who": who, "goes": where, **more}


def says(at, who, what, about="group", **more):
    return {"at": f"{DAY} {at}", "who": who, "says": what, "about": about, **more}


def calendar(at, what, to=None, about="group"):
    step = {"at": f"{DAY} {at}", "calendar": what, "about": about}
    if to:
        step["to"] = f"{DAY} {to}"
    return step


def friday_goes(at, who, how):
    return {"at": at if " " in at else f"{DAY} {at}", "who": who, "friday": how}


def scenario(*script, meetings=None, top=None, **people):
    """Whoever is not named is in the room all along. `top` has any more keys for the top of the file."""
    meetings = meetings or [meeting()]
    everyone = {who: {"location": "room"} for each in meetings for who in each["attendees"]}
    content = {"timezone": "America/Los_Angeles", "people": everyone | people, "meetings": meetings, "script": script}
    return content | (top or {})


def write(folder, content, name="story.json"):
    path = folder / name
    path.write_text(json.dumps(content, indent=1))
    return path


@dataclass
class Story:
    lines: list

    def where(self, event, **fields):
        return [line for line in self.lines if line["event"] == event and fields.items() <= line.items()]

    def did(self, who, subject="group"):
        """Each decision but a wait, written as `11:50 delay 15`. A `!` marks one that the person made themselves."""
        steps = []
        for line in self.where("decision", agent=who, subject=subject):
            if line["action"] != "wait":
                step = f"{line['time'][11:16]} {line['action']} {line.get('minutes', '')}".strip()
                steps.append(f"{step}!" if line["by"] == "user" else step)
        return steps

    def actions(self, who, subject="group"):
        return [step.split()[1] for step in self.did(who, subject)]

    def time_of(self, who, action, subject="group"):
        """When this action was first decided, so that a story can follow Friday instead of pinning its minute."""
        return self.where("decision", agent=who, subject=subject, action=action)[0]["time"][11:16]

    def outcome(self, subject="group"):
        [outcome] = self.where("outcome", subject=subject)
        return outcome

    def start(self, subject="group"):
        return self.outcome(subject)["start"][11:16]

    def told(self, who):
        return [line["text"] for line in self.where("notice", agent=who)]


def tell(folder, *script, **cast):
    return Story(replay(write(folder, scenario(*script, **cast))))
