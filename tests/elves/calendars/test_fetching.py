"""Downloading a calendar, from servers on loopback."""

import hashlib
import re
import socket
import ssl
import time
from base64 import b64encode
from contextlib import ExitStack
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
import trustme

from elves.calendars import fetching
from elves.calendars.fetching import Fetcher
from elves.formats.calendars.blocks import UnreadableError

SECRET = "s3cr3t"
OK = 200, {}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.headers)
        status, headers = self.server.respond(self)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(b"calendar" if status == 200 else b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def serve(monkeypatch):
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)

    def start(respond, tls=None):
        server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.respond = respond
        server.requests = []
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/{SECRET}"
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        stack.callback(server.shutdown)
        return server

    with ExitStack() as stack:
        yield start


async def refusal(fetcher):
    with pytest.raises(UnreadableError) as refused:
        await fetcher.fetch()
    assert SECRET not in str(refused.value)
    return str(refused.value)


async def test_a_calendar_that_has_not_changed_is_not_sent_again(serve):
    server = serve(lambda request: (304, {}) if request.headers["If-None-Match"] == '"v1"' else (200, {"ETag": '"v1"'}))
    fetcher = Fetcher(server.url)
    assert await fetcher.fetch(only_if_changed=True) == b"calendar"
    assert await fetcher.fetch(only_if_changed=True) is None
    assert await fetcher.fetch() == b"calendar"


@pytest.mark.parametrize("when", [lambda: "900", lambda: formatdate(time.time() + 900, usegmt=True)])
async def test_a_server_may_ask_to_be_left_alone(serve, when):
    fetcher = Fetcher(serve(lambda _: (429, {"Retry-After": when()})).url)
    assert "429" in await refusal(fetcher)
    assert fetcher.not_before == pytest.approx(time.time() + 900, abs=60)


def basic(request):
    is_right = request.headers["Authorization"] == f"Basic {b64encode(b'ana:' + SECRET.encode()).decode()}"
    return OK if is_right else (401, {"WWW-Authenticate": 'Basic realm="r"'})


def digest(request):
    def md5(*parts):
        return hashlib.md5(":".join(parts).encode()).hexdigest()

    given = dict(re.findall(r'(\w+)="?([^",]+)', request.headers["Authorization"] or ""))
    expected = md5(
        md5("ana", "r", SECRET), "n", given.get("nc", ""), given.get("cnonce", ""), "auth", md5("GET", request.path)
    )
    return (
        OK
        if given.get("response") == expected
        else (401, {"WWW-Authenticate": 'Digest realm="r", nonce="n", qop="auth"'})
    )


@pytest.mark.parametrize("respond", [basic, digest])
async def test_a_login_may_be_basic_or_digest_and_in_the_url_or_beside_it(serve, respond):
    server = serve(respond)
    assert await Fetcher(server.url, ("ana", SECRET)).fetch() == b"calendar"
    assert await Fetcher(server.url.replace("//", f"//ana:{SECRET}@")).fetch() == b"calendar"
    assert "does not accept the login" in await refusal(Fetcher(server.url, ("ana", "wrong")))
    assert "wants a 'username'" in await refusal(Fetcher(server.url))
    assert (respond is basic) == any("Basic" in (each["Authorization"] or "") for each in server.requests)


async def test_a_login_is_not_passed_on_to_another_server(serve):
    other = serve(basic)
    await refusal(Fetcher(serve(lambda _: (302, {"Location": other.url})).url, ("ana", SECRET)))
    assert [each["Authorization"] for each in other.requests] == [None]


async def test_a_server_that_refuses_strangers_can_be_given_another_name(serve):
    server = serve(lambda request: OK if "Mozilla" in request.headers["User-Agent"] else (403, {}))
    assert "'user_agent'" in await refusal(Fetcher(server.url))
    assert await Fetcher(server.url, user_agent="Mozilla/5.0").fetch() == b"calendar"


@pytest.mark.parametrize(
    "location", ["http://127.0.0.1:99999/", "http://127.0.0.1:x/", "http://[::1", "file:///x", "/again"]
)
async def test_a_bad_redirect_is_only_trouble(serve, location):
    assert "redirects" in await refusal(Fetcher(serve(lambda _: (302, {"Location": location})).url))


@pytest.mark.parametrize("proxy", ["socks5://127.0.0.1:1", "socks://127.0.0.1:1", "http://127.0.0.1:99999", "://"])
async def test_a_bad_proxy_is_only_trouble(serve, monkeypatch, proxy):
    server = serve(lambda _: OK)
    monkeypatch.setenv("ALL_PROXY", proxy)
    assert re.search("proxy|cannot be reached", await refusal(Fetcher(server.url)))


async def test_https_may_not_redirect_to_http(serve, monkeypatch):
    authority = trustme.CA()
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    plain = serve(lambda _: OK)
    secure = serve(lambda _: (302, {"Location": plain.url}), tls)
    assert "not trusted" in await refusal(Fetcher(secure.url))
    trusting = ssl.create_default_context()
    authority.configure_trust(trusting)
    monkeypatch.setattr(fetching, "_tls_context", lambda: trusting)
    assert "from HTTPS to HTTP" in await refusal(Fetcher(secure.url))
    assert plain.requests == []


async def test_a_public_address_may_not_redirect_to_a_private_one(serve, monkeypatch):
    """The public server is played by a proxy on loopback, and its name is never looked up."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *more, **options):
        if host not in ("127.0.0.1", b"127.0.0.1"):
            raise socket.gaierror
        return look_up(host, *more, **options)

    private = serve(lambda _: OK)
    proxy = serve(lambda _: (302, {"Location": private.url}))
    assert await Fetcher(proxy.url).fetch() == b"calendar"
    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{proxy.server_port}")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert "redirects to a private address" in await refusal(Fetcher("http://calendar.invalid/"))
    assert len(private.requests) == 1
