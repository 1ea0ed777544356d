"""E-mail to attendees who have no Friday, with any change of time as an iMIP update (RFC 6047)."""

import smtplib
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.headerregistry import Address
from email.message import EmailMessage
from typing import Self
from urllib.parse import unquote, urlsplit

from elves.notify.push import BROKE_OFF, Result
from elves.workers import in_a_thread

TIMEOUT = 30
_PORTS = {"smtp": 587, "smtps": 465}
_LOOPBACK = "localhost", "127.0.0.1", "::1"


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    has_tls_from_the_start: bool
    login: tuple[str, str] | None = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Self:
        """Read an smtp:// or smtps:// URL. Raises ValueError without quoting it, since it may hold a password."""
        with suppress(ValueError):
            parts = urlsplit(url)
            if parts.scheme in _PORTS and parts.hostname:
                login = (unquote(parts.username), unquote(parts.password or "")) if parts.username else None
                return cls(parts.hostname, parts.port or _PORTS[parts.scheme], parts.scheme == "smtps", login)
        raise ValueError("should be smtp://USER:PASSWORD@HOST:PORT, or smtps:// for TLS from the start")

    async def send(self, message: EmailMessage) -> Result:
        return await in_a_thread(lambda: self._send(message), BROKE_OFF)

    def _send(self, message: EmailMessage) -> Result:
        try:
            connection = self._connect()
        except smtplib.SMTPAuthenticationError:
            return Result("failed", "it does not accept the login")
        except smtplib.SMTPNotSupportedError:
            return Result("failed", "it offers no TLS, or takes no login")
        except OSError as error:
            is_distrusted = isinstance(error, ssl.SSLCertVerificationError)
            return Result("failed", "its certificate is not trusted" if is_distrusted else "it cannot be reached")
        try:
            connection.send_message(message)
        except (smtplib.SMTPResponseException, smtplib.SMTPRecipientsRefused, smtplib.SMTPNotSupportedError):
            return Result("failed", "it refused the message")
        finally:
            connection.close()
        return Result("sent")

    def _connect(self) -> smtplib.SMTP:
        """Connect and log in. TLS is required unless the server is on this machine."""
        connection: smtplib.SMTP
        if self.has_tls_from_the_start:
            connection = smtplib.SMTP_SSL(self.host, self.port, timeout=TIMEOUT, context=ssl.create_default_context())
        else:
            connection = smtplib.SMTP(self.host, self.port, timeout=TIMEOUT)
            if self.host not in _LOOPBACK:
                connection.starttls(context=ssl.create_default_context())
        if self.login:
            connection.login(*self.login)
        return connection


@dataclass(frozen=True)
class Letter:
    id: str
    """The Message-ID. A retry uses the same one, so that most mail programs drop the duplicate."""
    sender: str
    author: str
    """The name of the person whose Friday writes."""
    reply_to: str | None
    to: str
    title: str
    body: str
    calendar: str

    def as_message(self) -> EmailMessage:
        """Build the e-mail. Raises ValueError if an address is not valid."""
        message = EmailMessage()
        message["From"] = Address(f"{self.author}'s Friday", addr_spec=self.sender)
        message["To"] = Address(addr_spec=self.to)
        if self.reply_to:
            message["Reply-To"] = Address(self.author, addr_spec=self.reply_to)
        message["Subject"] = " ".join(self.title.split())
        message["Date"] = datetime.now(UTC)
        message["Message-ID"] = f"<{self.id}@{self.sender.rpartition('@')[2]}>"
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(
            f"{self.body}\n\nThis is from Friday, the agent that looks after {self.author}'s meetings.\n"
        )
        if self.calendar:
            message.add_alternative(self.calendar, subtype="calendar", params={"method": "REQUEST"})
        return message
