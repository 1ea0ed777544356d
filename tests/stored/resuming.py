"""Resumes a copy of a stored folder, and sees it only from outside: the command, HTTP and the log."""

import json
import os
import shutil
import socket
import sys
import time
from collections import Counter
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import httpx
import icalendar

from tests.processes import running, text, until

STORED = Path(__file__).parent
LAUNCHER = STORED.parent / "shifted_friday.py"
LOG = "state/world/log.jsonl"
OPENINGS = "scheduled", "opened", "lunch"


def log_in(folder):
    return [json.loads(line) for line in text(folder / LOG).split("\n")[:-1]]


def having(lines, **fields):
    return [line for line in lines if fields.items() <= line.items()]


def openings(lines):
    return Counter(line["subject"] for line in lines if line["event"] in OPENINGS)


def outcomes(lines):
    return Counter(line["subject"] for line in having(lines, event="outcome"))


def turns(lines, who, subject):
    """What befell the questions to someone about something: `asked`, `answered` or `withdrawn`, in order."""
    found = []
    for line in having(lines, agent=who, subject=subject):
        if line["event"] == "withdrawn":
            found.append("withdrawn")
        elif line["event"] == "decision" and line["by"] == "user":
            found.append("answered")
        elif line["event"] == "decision" and line["action"] == "ask":
            found.append("asked")
    return found


class Phones(BaseHTTPRequestHandler):
    """A service that takes notifications."""

    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.messages.append((self.path.lstrip("/"), f"{message['title']}: {message['message']}"))
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass


class Group:
    """A copy of a real group that was killed."""

    def __init__(self, stored, folder, phones, client):
        shutil.copytree(stored, folder, dirs_exist_ok=True)
        self.folder = folder
        self.phones = phones
        self.client = client
        self.links = json.loads(text(folder / "links.json"))
        self.old = log_in(folder)
        self.question = having(self.old, action="ask")[-1]
        self.killed = datetime.fromisoformat(self.old[-1]["time"])

    @contextmanager
    def resumed(self, minutes_later=1):
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        self.client.base_url = f"http://127.0.0.1:{port}"
        now = self.killed + timedelta(minutes=minutes_later)
        env = os.environ | {"SHIFT_SECONDS": str(now.timestamp() - time.time())}
        for who in self.links["pages"]:
            env[f"NOTIFY_{who.upper()}"] = f"json://127.0.0.1:{self.phones.server_port}/{who}"
        words = "serve", "group.yaml", "--state", "state", "--web", port
        output = self.folder / "output.txt"
        output.unlink(missing_ok=True)
        with running(*words, output=output, program=(sys.executable, LAUNCHER), cwd=self.folder, env=env) as process:
            until(lambda: process.poll() is not None or "The page is at" in text(output))
            assert process.poll() is None, text(output)
            yield
        assert "Traceback" not in text(output)

    def new(self, **fields):
        return having(log_in(self.folder)[len(self.old) :], **fields)

    def messages(self, who, words):
        return [message for to, message in self.phones.messages if to == who and words in message]

    def token(self, who):
        return {"Authorization": f"Bearer {self.links['pages'][who].partition('#')[2]}"}

    def page(self, who):
        """What their old link shows."""
        with self.client.stream("GET", "/api/events", headers=self.token(who)) as stream:
            assert stream.status_code == 200
            lines = stream.iter_lines()
            next(line for line in lines if line == "event: state")
            return json.loads(next(lines).removeprefix("data: "))

    def do(self, who, **deed):
        self.client.post("/api/deed", json={"deed": deed}, headers=self.token(who)).raise_for_status()

    def starts_in_feed(self, title):
        feed = self.client.get(self.links["feed"]).raise_for_status()
        return [each.start for each in icalendar.Calendar.from_ical(feed.content).events if title in each["SUMMARY"]]


@contextmanager
def copy_of_group(stored, folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), Phones) as phones, httpx.Client(timeout=60) as client:
        phones.messages = []
        Thread(target=phones.serve_forever, daemon=True).start()
        yield Group(stored, folder, phones, client)
        phones.shutdown()
