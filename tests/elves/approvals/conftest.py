import re
from http.server import ThreadingHTTPServer
from threading import Thread

import pytest
import time_machine

from elves.api import Approvals
from tests.elves.approvals.server import Server
from tests.elves.live.served import Services
from tests.stories import write


class Team:
    """Ana, Ben and Chen, whose messages go to a service on loopback."""

    def __init__(self, folder, service):
        self.folder = folder
        self.state = folder / "people.state"
        self.service = service
        service.messages, service.tries, service.down, service.slow = [], [], set(), {}
        self.describe()

    def describe(self, top=None, **more):
        address = f"127.0.0.1:{self.service.server_port}"
        people = {who: {"notify": f"json://{address}/{who}"} | more.get(who, {}) for who in ("ana", "ben", "chen")}
        self.file = write(self.folder, {"people": people} | (top or {}), "people.yaml")
        self.approvals = Approvals(self.state, self.file)

    def messages(self, who, words=""):
        return [message for to, message in self.service.messages if to == who and words in message]

    def link(self, who, words=""):
        return re.search(r"http://\S+", self.messages(who, words)[0])[0]


@pytest.fixture
def team(tmp_path):
    ThreadingHTTPServer.request_queue_size = 100
    with ThreadingHTTPServer(("127.0.0.1", 0), Services) as service:
        Thread(target=service.serve_forever, args=[0.02], daemon=True).start()
        yield Team(tmp_path, service)
        service.shutdown()


@pytest.fixture
def server(team):
    server = Server(team)
    server.start()
    with server.http:
        yield server
    server.stop()


@pytest.fixture
def clock():
    """It stands at noon on a Tuesday until it is shifted."""
    with time_machine.travel("2027-03-02 12:00 +0000", tick=False) as traveller:
        yield traveller
