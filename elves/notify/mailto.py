"""Sends to a `mailto://` URL.

Apprise reads the URL and writes the message. It is submitted here, because Apprise keeps the server's reply to itself.
"""

from collections.abc import Mapping
from typing import Any, cast

from apprise import NotifyFormat, NotifyType
from apprise.plugins.email.base import NotifyEmail

from elves.notify.mail import MailServer, Security
from elves.notify.result import SENT, Result


class Mailto(NotifyEmail):
    def __init__(self, settings: Mapping[str, Any]) -> None:
        """`settings` are what Apprise has read from the URL."""
        super().__init__(**settings)  # type: ignore[no-untyped-call]
        self.results: list[Result] = []

    def send(
        self,
        body: str,
        title: str = "",
        notify_type: NotifyType = NotifyType.INFO,
        attach: object = None,
        body_format: NotifyFormat | None = None,
        **_: Any,
    ) -> bool:
        server = MailServer(
            host=self.smtp_host,
            port=int(self.port or 0),
            security=cast("Security", self.secure_mode),
            login=(self.user, self.password) if self.user and self.password else None,
            checks_certificate=self.verify_certificate,
            timeout=self.socket_read_timeout,
        )
        messages = self.prepare_emails(
            subject=title,
            body=body,
            notify_format=self.resolve_format(body_format),
            from_addr=self.from_addr,
            to=self.targets,
            cc=self.cc,
            bcc=self.bcc,
            reply_to=self.reply_to,
            names=self.names,
            smtp_host=self.smtp_host,
            headers={"Auto-Submitted": "auto-generated", **self.headers},
            pgp=self.pgp,
            pgp_mode=self.pgp_mode,
            tzinfo=self.tzinfo,
        )
        self.results = [server.submit(str(self.from_addr[1]), each.to_addrs, each.body) for each in messages]
        return SENT in self.results
