"""Real CalDAV servers on loopback, and the web servers that are put in front of them.

On each, Ana has a calendar that Ben may read and only she may change.
"""

import imaplib
import os
import pwd
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx

from tests.outside import PASSWORD, mail_server, nginx, server_at
from tests.processes import free_port, needs

CYRUS = Path("/usr/lib/cyrus/bin")
APACHE_MODULES = Path("/usr/lib/apache2/modules")


class Calendar:
    """A calendar on a server, as its owner's own program uses it. It holds one event."""

    def __init__(self, port, path, owner="ana"):
        self.port = port
        self.path = path
        self.url = f"http://127.0.0.1:{port}{path}"
        self.owner = owner

    def request(self, method, name="", **more):
        answer = httpx.request(method, self.url + name, auth=(self.owner, PASSWORD), verify=False, timeout=60, **more)
        return answer.raise_for_status()

    def put(self, calendar):
        self.request("PUT", "one.ics", content=calendar, headers={"Content-Type": "text/calendar; charset=utf-8"})

    def get(self):
        return self.request("GET", "one.ics").text

    def login(self, who="ana"):
        return {"url": self.url, "username": who, "password": PASSWORD}


@contextmanager
def radicale(folder):
    port = free_port()
    (folder / "users").write_text(f"ana:{PASSWORD}\nben:{PASSWORD}\n")
    (folder / "rights").write_text(
        "[a]\nuser: ana\ncollection: .*\npermissions: RrWw\n[b]\nuser: ben\ncollection: .*\npermissions: Rr\n"
    )
    settings = {
        "server-hosts": f"127.0.0.1:{port}",
        "storage-filesystem-folder": folder / "collections",
        "auth-type": "htpasswd",
        "auth-htpasswd-filename": folder / "users",
        "auth-htpasswd-encryption": "plain",
        "auth-delay": 0,
        "rights-type": "from_file",
        "rights-file": folder / "rights",
    }
    words = [sys.executable, "-m", "radicale", "--config=", *(f"--{key}={value}" for key, value in settings.items())]
    with server_at(words, f"http://127.0.0.1:{port}"):
        calendar = Calendar(port, "/ana/work/")
        calendar.request("MKCALENDAR")
        yield calendar


@contextmanager
def cyrus():
    """Cyrus compresses and schedules, as it does by default. Its mail goes to the calendar's `mailbox`.

    Ben has a calendar of his own there, into which Cyrus delivers Ana's invitations.
    """
    needs((CYRUS / "httpd").exists() and shutil.which("saslpasswd2"), "Cyrus with CalDAV, and saslpasswd2")
    user = pwd.getpwnam("cyrus") if os.getuid() == 0 else pwd.getpwuid(os.getuid())  # It refuses to run as root.
    port, imap_port = free_port(), free_port()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cyrus-")))
        smtp, mailbox = stack.enter_context(mail_server())
        settings = {
            "cyrus_user": user.pw_name,
            "configdirectory": folder,
            "defaultpartition": "default",
            "partition-default": folder / "spool",
            "sievedir": folder / "sieve",
            "servername": "example.org",
            "admins": "admin",
            "calendar_user_address_set": "example.org",
            "httpmodules": "caldav",
            "allowplaintext": "yes",
            "sasl_pwcheck_method": "auxprop",
            "sasl_sasldb_path": folder / "users",
            "smtp_backend": "host",
            "smtp_host": smtp.removeprefix("smtp://"),
        }
        (folder / "imapd.conf").write_text("".join(f"{key}: {value}\n" for key, value in settings.items()))
        (folder / "cyrus.conf").write_text(
            f'START {{\n recover cmd="{CYRUS}/ctl_cyrusdb -C {folder}/imapd.conf -r"\n}}\n'
            f'SERVICES {{\n imap cmd="{CYRUS}/imapd -C {folder}/imapd.conf" listen="127.0.0.1:{imap_port}"\n'
            f' http cmd="{CYRUS}/httpd -C {folder}/imapd.conf" listen="127.0.0.1:{port}"\n}}\n'
        )
        for name in ("db", "socket", "spool", "sieve"):
            (folder / name).mkdir()
        for who in ("admin", "ana", "ben"):
            words = "saslpasswd2", "-p", "-c", "-f", folder / "users", "-u", "example.org", who
            subprocess.run(words, input=PASSWORD, text=True, check=True)
        for each in (folder, *folder.iterdir()):
            os.chown(each, user.pw_uid, -1)
        words = CYRUS / "master", "-C", folder / "imapd.conf", "-M", folder / "cyrus.conf", "-p", folder / "pid"
        stack.enter_context(server_at(words, f"http://127.0.0.1:{port}", env=os.environ | {"CYRUS_USER": user.pw_name}))
        calendar = Calendar(port, "/dav/calendars/user/ana/Default/")
        calendar.bens = Calendar(port, "/dav/calendars/user/ben/Default/", "ben")
        calendar.mailbox = mailbox
        with imaplib.IMAP4("127.0.0.1", imap_port) as imap:
            imap.login("admin", PASSWORD)
            for each in (calendar, calendar.bens):  # Someone who has an inbox gets a calendar at their first login.
                assert imap.create(f"user/{each.owner}")[0] == "OK"
                each.request("PROPFIND", headers={"Depth": "0"})
            assert imap.setacl("user/ana/#calendars/Default", "ben", "lr")[0] == "OK"
        yield calendar


@contextmanager
def behind_nginx(calendar, folder, asks_for="''"):
    """nginx makes the ETag of a reply that it compresses weak. It `asks_for` an encoding, whatever the client said."""
    port = free_port()
    settings = f"""gzip on; gzip_types *; gzip_proxied any;
        location / {{ proxy_pass http://127.0.0.1:{calendar.port}; proxy_set_header Accept-Encoding {asks_for}; }}"""
    with nginx(folder, port, settings):
        yield Calendar(port, calendar.path)


@contextmanager
def behind_apache(calendar, folder):
    """Apache adds `-gzip` to the ETag of a reply that it compresses."""
    needs(shutil.which("apache2"), "Apache")
    port = free_port()
    modules = "mpm_event", "authz_core", "proxy", "proxy_http", "headers", "deflate"
    (folder / "apache.conf").write_text(
        "".join(f"LoadModule {each}_module {APACHE_MODULES}/mod_{each}.so\n" for each in modules)
        + f"ServerName localhost\nListen 127.0.0.1:{port}\nPidFile {folder}/apache.pid\nErrorLog {folder}/apache.log\n"
        + f"ProxyPass / http://127.0.0.1:{calendar.port}/\n"
        + "SetOutputFilter DEFLATE\n"
        + ("User nobody\nGroup nogroup\n" if os.getuid() == 0 else "")
    )
    with server_at(["apache2", "-X", "-d", folder, "-f", folder / "apache.conf"], f"http://127.0.0.1:{port}"):
        yield Calendar(port, calendar.path)
