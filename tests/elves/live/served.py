"""A real group to serve, with its calendar's server and its notifications' service on loopback."""

import json
import os
import re
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from elves.http.tokens import Tokens
from tests.ical import calendar, event
from tests.processes import free_port, running, text, until
from tests.stories import write

SECRET = "s3cr3t"


class Services(BaseHTTPRequestHandler):
    """A calendar's server, and a service that takes notifications."""

    def do_GET(self):
        self.reply(*self.server.calendar)

    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        who = self.path.rpartition("/")[2]
        self.server.tries.append(who)
        time.sleep(self.server.slow.get(who, 0))
        if who not in self.server.down:
            self.server.messages.append((who, f"{message['title']}: {message['message']}"))
        self.reply(503 if who in self.server.down else 200, "")

    def reply(self, status, body, headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        with suppress(ConnectionError):  # Whoever asked a slow service may have given up.
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


class ServedGroup:
    """Ana, Ben and a guest meet in twelve minutes, and each Friday has a rule that makes it ask at once."""

    def __init__(self, folder, services):
        self.folder = folder
        self.services = services
        self.port = free_port()
        self.start = datetime.now(UTC).replace(microsecond=0) + timedelta(minutes=12)
        self.address = f"127.0.0.1:{services.server_port}/{SECRET}"
        self.output = folder / "output.txt"
        self.state = folder / "group.state"
        meeting = event(self.start, "GEO:48.8584;2.2945", title="Budget <b>", people=["ben", "ana", "guest"])
        services.calendar = 200, calendar(meeting)
        services.messages = []
        services.down = set()
        services.slow = {}
        services.tries = []

    @contextmanager
    def served(self, top=None, **more):
        address = self.address
        asks_at_once = {"settings": {"guesses": True}, "constraints": ["forbid action = wait and asked = false"]}
        usual = {"calendar": {"env": "CALENDAR"}, **asks_at_once}
        people = {
            who: {"email": f"{who}@example.org", "notify": f"json://{address}/{who}"} | usual | more.get(who, {})
            for who in ("ana", "ben")
        }
        content = {"timezone": "UTC", "people": people, "web": {"listen": self.port}, "refresh_minutes": 0.01}
        self.content = content | (top or {})
        path = write(self.folder, self.content, "group.yaml")
        env = {"CALENDAR": f"http://{address}.ics"}
        with running("serve", path, output=self.output, env=os.environ | env) as self.process:
            yield
        assert "Traceback" not in text(self.output)

    def messages(self, who, words):
        assert self.process.poll() is None, text(self.output)
        return [message for to, message in self.services.messages if to == who and words in message]

    def link(self, who, words):
        return re.search(r"http://\S+", until(lambda: self.messages(who, words))[0])[0]

    def feed_of(self, who):
        return f"http://127.0.0.1:{self.port}/feed/{Tokens(self.state / 'web/secret').make('feed', who)}.ics"

    def logged(self, event, **fields):
        lines = map(json.loads, text(self.state / "world/log.jsonl").split("\n")[:-1])
        return [line for line in lines if line["event"] == event and fields.items() <= line.items()]


@contextmanager
def served_group(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), Services) as services, ExitStack() as stack:
        Thread(target=services.serve_forever, daemon=True).start()
        stack.callback(services.shutdown)
        yield ServedGroup(folder, services)
