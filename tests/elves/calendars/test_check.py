"""`friday serve --check` tries each login for writing, before the first delay does."""

from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from tests.ical import calendar
from tests.outside import PASSWORD
from tests.stories import write

GOOGLES_ERROR = """<errors xmlns="http://schemas.google.com/g/2005"><error><domain>GData</domain>
<code>required</code><internalReason>Login Required</internalReason></error></errors>"""


@pytest.fixture
def check(tmp_path, friday, starts_processes):
    def check(**logins):
        (tmp_path / "empty.ics").write_text(calendar())
        people = {
            who: {"email": f"{who}@example.org", "calendar": "empty.ics", "write_back": login}
            for who, login in logins.items()
        }
        return friday("serve", write(tmp_path, {"timezone": "UTC", "people": people}), "--check")

    return check


def test_it_says_whose_login_can_write_and_whose_cannot(check, dav):
    assert check(ana=dav.login())[0] == 0
    code, out, err = check(ana=dav.login(), ben=dav.login("ben"))
    assert code == 2
    assert "ana: the login in 'write_back' works. Its server does not send updates" in out
    assert "ben: Friday could not write to the calendar in 'write_back': its server does not let this login" in err
    assert not any(secret in out + err for secret in (PASSWORD, dav.path))


@pytest.mark.parametrize(
    ("challenge", "body"),
    [
        ('Bearer realm="https://accounts.google.com/"', ""),
        ('Basic realm="Google APIs"', GOOGLES_ERROR),
        (None, GOOGLES_ERROR),
        ('Bearer realm="another service"', ""),
    ],
)
def test_it_says_that_a_server_like_googles_takes_only_oauth(check, challenge, body):
    class Refusing(BaseHTTPRequestHandler):
        def do_PROPFIND(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(401)
            if challenge:
                self.send_header("WWW-Authenticate", challenge)
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Refusing) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/caldav/v2/ana/events"
        code, _, err = check(ana={"url": url, "username": "ana", "password": PASSWORD})
        server.shutdown()
    assert code == 2
    assert "its server takes only OAuth" in err
