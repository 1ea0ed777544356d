"""One member's Friday, written from docs/topics.md and `friday schema asyncapi`. It needs only paho-mqtt.

Its rule is simple: if its person is not in the room five minutes before a meeting, it asks once for ten minutes more.

    python client.py --user ben --port 1883
"""

import argparse
import json
import os
import secrets
import sys
import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import quote, unquote

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

Body = dict[str, Any]

CLOCK = "world/clock"
REPEAT_AFTER = 1.5
RUN_UP = timedelta(minutes=30)
LOOK_BEFORE = timedelta(minutes=5)
DELAY = timedelta(minutes=10)


@dataclass
class Meeting:
    activity: Body
    is_present: bool = False
    has_delayed: bool = False

    @property
    def start(self) -> datetime:
        return datetime.fromisoformat(self.activity["start"])


class Member:
    """What to do. It fills `outbox` and `lines`, and knows nothing of the broker."""

    def __init__(self, user: str) -> None:
        self.user = user
        self.location: Body = {"location": "unknown"}
        self.meetings: dict[str, Meeting] = {}
        self.outbox: list[tuple[str, str, Body]] = []
        self.lines: list[Body] = []

    def receive(self, kind: str, body: Body) -> None:
        if kind == "location":
            self.location = body
        elif kind == "update" and body["activity"]["kind"] == "meeting":
            self.follow(body["activity"])
        elif kind == "appointment":
            sys.exit(f"this client cannot keep {body['plan']['id']}; let somebody else organize it")

    def follow(self, activity: Body) -> None:
        subject = activity["booking"]["id"]
        known = self.meetings.get(subject)
        before = known.activity if known else {"epoch": 0, "version": 0}
        if (activity["epoch"], activity["version"]) <= (before["epoch"], before["version"]):
            return
        self.outbox.append((f"person/{self.user}", "notice", {"subject": subject, "text": "", "meeting": activity}))
        if activity["ending"]:
            self.meetings.pop(subject, None)
        elif known and before["epoch"] == activity["epoch"] and before["booking"] == activity["booking"]:
            known.activity = activity
        else:  # A new keeper, or a meeting that the calendar has moved, knows nothing of us yet.
            self.meetings[subject] = Meeting(activity)
            self.propose(activity, "confirm")

    def act(self, now: datetime) -> datetime | None:
        """Returns when it next wants to act."""
        alarms = []
        for subject, meeting in self.meetings.items():
            is_in_room = self.location["location"] == "room" and self.location.get("subject") in (None, subject)
            if meeting.is_present or now < meeting.start - RUN_UP:
                alarms.append(meeting.start - RUN_UP)
            elif is_in_room:
                meeting.is_present = True
                self.propose(meeting.activity, "present")
            elif now < meeting.start - LOOK_BEFORE:
                alarms.append(meeting.start - LOOK_BEFORE)
            elif not meeting.has_delayed and not meeting.activity["began"]:
                meeting.has_delayed = True
                self.delay(now, meeting)
        return min((alarm for alarm in alarms if alarm > now), default=None)

    def delay(self, now: datetime, meeting: Meeting) -> None:
        start = (meeting.start + DELAY).isoformat()
        booking = meeting.activity["booking"]
        self.propose(meeting.activity, "delay", start=start)
        self.lines.append(
            {
                "time": now.isoformat(),
                "event": "decision",
                "agent": self.user,
                "subject": booking["id"],
                "title": booking["title"],
                "decision": "meeting",
                "action": "delay",
                "by": "agent",
                "minutes": DELAY // timedelta(minutes=1),
                "start": start,
                "why": f"{self.user} is not in the room yet",
            }
        )

    def propose(self, activity: Body, action: str, **details: str) -> None:
        booking = activity["booking"]
        about = {"subject": booking["id"], "epoch": activity["epoch"], "revision": booking["revision"]}
        proposal = {**about, "by": "agent", "action": action, **details}
        self.outbox.append((f"friday/{activity['keeper']}", "proposal", proposal))


@dataclass
class Peer:
    sent: int = 0
    received: int = 0
    unacknowledged: dict[int, tuple[str, Body]] = field(default_factory=dict)
    early: dict[int, tuple[str, Body]] = field(default_factory=dict)
    inbox: list[tuple[str, Body]] = field(default_factory=list)


class Client:
    """Numbers and acknowledges messages, and takes the member through the clock's rounds."""

    def __init__(self, member: Member, group: str) -> None:
        self.member = member
        self.group = group
        self.address = f"friday/{member.user}"
        self.run = ""
        self.peers: dict[str, Peer] = defaultdict(Peer)
        self.tick: Body | None = None
        self.is_stopped = False
        self.connection = secrets.token_hex(8)
        self.mqtt = mqtt.Client(CallbackAPIVersion.VERSION2)
        self.mqtt.will_set(self.topic(CLOCK, "presence"), self.presence(online=False))
        self.mqtt.on_connect = lambda _client, _data, _flags, reason, _properties: self.connected(reason)
        self.mqtt.on_message = lambda _client, _data, message: self.received(message.topic, message.payload)

    def serve(self, host: str, port: int) -> None:
        """Until the clock has stopped the run."""
        self.mqtt.connect(host, port)
        repeat_at = 0.0
        while not self.is_stopped:
            if self.mqtt.loop(timeout=0.2):
                sys.exit("lost the broker")
            if time.monotonic() > repeat_at:
                repeat_at = time.monotonic() + REPEAT_AFTER
                for address, peer in self.peers.items():
                    for seq, (kind, body) in peer.unacknowledged.items():
                        self.publish(address, kind, body, seq)
        self.mqtt.disconnect()
        self.mqtt.loop_forever()  # It returns once the last acknowledgement has been written.

    def connected(self, reason: Any) -> None:
        if reason.is_failure:
            sys.exit(f"the broker refused the login: {reason}")
        self.mqtt.subscribe(f"elves/{level(self.group)}/+/+/to/{levels(self.address)}/+")
        self.announce()

    def received(self, topic: str, data: bytes | bytearray) -> None:
        _, _, role, name, _, _, _, kind = topic.split("/")
        sender = f"{role}/{unquote(name)}"
        payload = json.loads(data)
        if kind == "presence":
            self.announce()
        if (sender, kind) == (CLOCK, "start") and not self.run:
            self.run = payload["run"]
        if not self.run or payload["run"] != self.run:
            return
        peer = self.peers[sender]
        peer.unacknowledged = {seq: each for seq, each in peer.unacknowledged.items() if seq > payload["ack"]}
        if payload["seq"] > peer.received:
            peer.early[payload["seq"]] = kind, payload["body"]
        while peer.received + 1 in peer.early:
            peer.received += 1
            self.take(sender, *peer.early.pop(peer.received))
        if payload["seq"]:
            self.publish(sender, "ack", {})
        if self.tick and all(len(self.peers[each].inbox) >= count for each, count in self.tick["mail"].items()):
            self.play_round(self.tick)

    def take(self, sender: str, kind: str, body: Body) -> None:
        if sender != CLOCK:
            self.peers[sender].inbox.append((kind, body))
        elif kind == "start" and body["speed"]:
            sys.exit("this client follows only the lock-step clock")
        elif kind == "tick":
            self.tick = body
        elif kind == "stop":
            self.is_stopped = True

    def play_round(self, tick: Body) -> None:
        member = self.member
        self.tick = None
        for sender, count in sorted(tick["mail"].items()):
            for _ in range(count):
                member.receive(*self.peers[sender].inbox.pop(0))
        wake = member.act(datetime.fromisoformat(tick["now"]))
        for recipient, kind, body in member.outbox:
            self.send(recipient, kind, body)
        sent = Counter(recipient for recipient, _, _ in member.outbox)
        report = {"lines": member.lines, "sent": sent, "wake": wake.isoformat() if wake else None, "done": True}
        self.send(CLOCK, "report", report)
        member.outbox = []
        member.lines = []

    def send(self, recipient: str, kind: str, body: Body) -> None:
        peer = self.peers[recipient]
        peer.sent += 1
        peer.unacknowledged[peer.sent] = kind, body
        self.publish(recipient, kind, body, peer.sent)

    def publish(self, recipient: str, kind: str, body: Body, seq: int = 0) -> None:
        payload = {"v": 1, "run": self.run, "seq": seq, "ack": self.peers[recipient].received, "body": body}
        self.mqtt.publish(self.topic(recipient, kind), json.dumps(payload))

    def announce(self) -> None:
        self.mqtt.publish(self.topic(CLOCK, "presence"), self.presence(online=True))

    def presence(self, online: bool) -> str:
        return json.dumps({"v": 1, "run": "", "body": {"online": online, "connection": self.connection}})

    def topic(self, recipient: str, kind: str) -> str:
        return f"elves/{level(self.group)}/{levels(self.address)}/to/{levels(recipient)}/{kind}"


def level(name: str) -> str:
    return quote(name, safe="").replace(".", "%2E")


def levels(address: str) -> str:
    role, _, name = address.partition("/")
    return f"{role}/{level(name)}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Be one member's Friday in a run.")
    parser.add_argument("--user", required=True)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--group", default="main")
    args = parser.parse_args()
    client = Client(Member(args.user), args.group)
    if password := os.environ.get("MQTT_PASSWORD"):
        client.mqtt.username_pw_set(f"friday-{level(args.user)}", password)
    client.serve(args.host, args.port)


if __name__ == "__main__":
    main()
