"""The approvals half of `friday serve`, on a real port, in a thread of the test's process."""

import asyncio
from concurrent.futures import Future
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import httpx

from elves.api import Approvals
from elves.approvals.server.served import ServedApprovals
from elves.approvals.storage.store import Store
from elves.group.load import load_group
from elves.http.address import WebAddress
from elves.http.tokens import Tokens, owner_of_caller
from elves.web.server import page_at, serving
from tests.processes import free_port, until

GATES = {
    "kinds": {
        "deploy": {"to": ["ana", "ben", "chen"], "within": "2 h", "approvers": 2},
        "refund": {"to": ["ana"], "within": "1 h"},
    },
    "callers": {"ci": {"kinds": ["deploy", "refund"]}, "shop": {"kinds": ["refund"]}},
}


class Server:
    def __init__(self, team):
        self.team = team
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.public = ""
        self.store = Store(team.state)
        self.http = httpx.Client(base_url=self.url, verify=False, timeout=120)
        self._stop = None
        team.describe(GATES)

    def start(self):
        started = Future()

        async def run():
            stopping = asyncio.Event()
            address = WebAddress("127.0.0.1", self.port, self.public)
            with page_at(address, self.team.state / "web", live=True) as (page, listener):
                self.served = ServedApprovals(load_group(self.team.file), self.team.state, page.address)
                async with serving(page, listener, self.served.routes()):
                    working = asyncio.create_task(self.served.run())
                    started.set_result((asyncio.get_running_loop(), stopping))
                    await stopping.wait()
                    working.cancel()
                    await asyncio.wait([working])

        self._thread = Thread(target=asyncio.run, args=[run()], daemon=True)
        self._thread.start()
        loop, stopping = started.result(60)
        self._stop = lambda: loop.call_soon_threadsafe(stopping.set)
        until(lambda: self.served.links.url)

    def stop(self):
        if self._stop:
            self._stop()
            self._thread.join()
        self._stop = None

    def restart(self, **more):
        """With `more`, the people file has these keys too."""
        self.stop()
        if more:
            self.team.describe(GATES | more)
        self.start()

    def token(self, caller):
        """A caller's token, or the agent token for None."""
        tokens = Tokens(self.team.state / "web/secret")
        return tokens.make("caller", owner_of_caller(caller)) if caller else tokens.make("agent")

    def headers(self, caller):
        return {"Authorization": f"Bearer {self.token(caller)}"}

    def approvals(self, caller):
        return Approvals(server=self.url, token=self.token(caller))

    def link(self, who, key):
        return self.served.links.to_answer(until(lambda: self.store.find(key)), who)

    def answer(self, who, key, option="approve", **more):
        return self.http.post(self.link(who, key), json={"option": option, **more})

    def is_waited_on(self):
        return bool(self.served.api.long_polls._keys)


@contextmanager
def replying(reply):
    """Yields the URL of a server on loopback. `reply(path, headers, content)` gives a status, headers and content."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            found = reply(self.path, self.headers, self.rfile.read(int(self.headers.get("Content-Length", 0))))
            if found:  # Otherwise the connection is dropped.
                status, headers, content = found
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

        do_GET = do_POST  # noqa: N815 (http.server names it.)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def in_background(work, *given, **named):
    """A future. Its thread is a daemon, so a failed test does not hang on it."""
    future = Future()

    def run():
        try:
            future.set_result(work(*given, **named))
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future
