"""The real servers that a team has, on loopback: ntfy for phones, and one for mail."""

import json
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy

import httpx
from aiosmtpd.controller import Controller

from tests.processes import free_port, needs, until

PASSWORD = "pa55word"


@contextmanager
def server_at(words, url, **options):
    """Runs a server until the block ends, and then kills it and whatever it started."""

    def is_up():
        assert process.poll() is None
        with suppress(httpx.TransportError):
            return httpx.get(url, verify=False)

    quietly = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, words)), start_new_session=True, **quietly, **options) as process:
        try:
            until(is_up)
            yield
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def nginx(folder, port, settings):
    """Runs nginx with one `server` block, which has these settings."""
    needs(shutil.which("nginx"), "nginx")
    paths = "".join(f"{each}_temp_path {folder}; " for each in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ {paths} access_log off; server {{ listen 127.0.0.1:{port}; {settings} }} }}\n"
    )
    return server_at(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"], f"http://127.0.0.1:{port}")


class Ntfy:
    PHONE = "192.0.2.1"
    """The tests read as if from this address, which has no limits, so that polling does not use up Friday's."""

    def __init__(self, port):
        self.address = f"127.0.0.1:{port}"

    def messages(self, topic, words="", auth=None):
        url = f"http://{self.address}/{topic}/json?poll=1&scheduled=1"
        response = httpx.get(url, headers={"X-Forwarded-For": self.PHONE}, auth=auth, verify=False, timeout=60)
        return [each for each in map(json.loads, response.text.splitlines()) if words in each["message"]]

    def tap(self, message, label):
        """As the app does."""
        [action] = (each for each in message["actions"] if each["label"] == label)
        assert action["action"] == "http"
        return httpx.request(action.get("method", "POST"), action["url"], verify=False, timeout=60).raise_for_status()


@contextmanager
def ntfy(folder, **settings):
    """A server with ntfy's default limits, which are 60 requests at once and then one in 5 s."""
    needs(shutil.which("ntfy"), "an ntfy server")
    server = Ntfy(free_port())
    settings |= {"behind_proxy": True, "visitor_request_limit_exempt_hosts": server.PHONE}
    (folder / "ntfy.yml").write_text(json.dumps({key.replace("_", "-"): each for key, each in settings.items()}))
    words = "ntfy", "serve", "--config", folder / "ntfy.yml", "--listen-http", server.address
    with server_at(words, f"http://{server.address}/v1/health"):
        yield server


class Mailbox(list):
    def __init__(self):
        self.refusals = []
        """The replies to the next recipients, such as `451 Try later`."""
        self.recipients = []
        """Everyone to whom a client has tried to send."""
        self.envelopes = []

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802 (aiosmtpd names it.)
        self.recipients.append(address)
        if self.refusals:
            return self.refusals.pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.envelopes.append(envelope)
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@contextmanager
def mail_server(**options):
    mailbox = Mailbox()
    controller = Controller(mailbox, hostname="127.0.0.1", port=free_port(), ready_timeout=60, **options)
    controller.start()
    try:
        yield f"smtp://127.0.0.1:{controller.port}", mailbox
    finally:
        controller.stop()
