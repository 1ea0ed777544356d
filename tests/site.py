"""A running page, reached over HTTP as its own script would, or in Chromium."""

import json
import re
from contextlib import contextmanager
from itertools import groupby

import httpx

from tests.processes import running, text, until

PLAIN = {"timeout": 60, "verify": False}  # There is no TLS, and to load certificates for each request is slow.


class PageClient:
    def __init__(self, process, output, log):
        self.process = process
        self.output = output
        self.log = log
        until(lambda: process.poll() is not None or "/#" in text(output))
        self.links = dict(re.findall(r"^  (.+?) +(http://\S+/#\S+)$", text(output), re.MULTILINE))
        assert self.links, text(output)
        self.url = next(iter(self.links.values())).partition("/#")[0]

    def headers(self, who):
        return {"Authorization": f"Bearer {self.links[who].partition('#')[2]}"} if who else {}

    def get(self, who, path, **headers):
        return httpx.get(self.url + path, headers=self.headers(who) | headers, **PLAIN)

    def post(self, who, route, body, **headers):
        content = json.dumps(body)
        headers = self.headers(who) | headers
        return httpx.post(f"{self.url}/api/{route}", content=content, headers=headers, **PLAIN)

    def do(self, who, question=None, **user_input):
        return self.post(who, "deed", {"deed": user_input, "question": question})

    def events(self, who, **headers):
        with httpx.stream("GET", f"{self.url}/api/events", headers=self.headers(who) | headers, **PLAIN) as stream:
            for is_event, lines in groupby(stream.iter_lines(), bool):
                if not is_event:
                    continue
                event = dict(line.split(": ", 1) for line in lines)
                if "data" in event:
                    yield event | {"data": json.loads(event["data"])}

    def watch(self, who, condition):
        """Waits until this person's page state meets the condition. Returns the log lines seen, and that state."""
        lines = []
        for event in self.events(who):
            if event["event"] == "lines":
                lines += event["data"]
            if event["event"] == "state" and event["data"]["clock"] and condition(event["data"]):
                return lines, event["data"]
        raise AssertionError("the stream ended")

    def logged(self, event, **fields):
        lines = map(json.loads, text(self.log).split("\n")[:-1])
        return [line for line in lines if line["event"] == event and fields.items() <= line.items()]

    def step_until(self, event, **fields):
        while not self.logged(event, **fields):
            before = len(text(self.log))
            until(lambda: self.post("operator", "clock", {"clock": "step"}).is_success)
            until(lambda before=before: len(text(self.log)) > before, 30)
            self.watch("operator", lambda state: state["clock"]["paused"])

    def finish(self):
        for who in self.links.keys() - {"operator"}:
            if self.logged("deed", agent=who):
                self.do(who, plays=False)
        self.post("operator", "clock", {"clock": "play", "pace": 0})
        until(lambda: "The run is over" in text(self.output))


@contextmanager
def served(folder, *words, log=None, **options):
    output = folder / "output.txt"
    output.unlink(missing_ok=True)
    with running(*words, output=output, **options) as process:
        yield PageClient(process, output, log or folder / "log.jsonl")
    assert "Traceback" not in text(output)
