"""Submits mail to an SMTP server, and writes to attendees who have no Friday, with iMIP updates (RFC 6047)."""

import smtplib
import socket
import ssl
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email import policy
from email.headerregistry import Address
from email.message import EmailMessage
from string import punctuation
from typing import Literal, Self
from urllib.parse import quote, unquote, urlsplit

from elves.notify.result import BROKE_OFF, DISTRUSTED, SENT, UNKNOWN_NAME, UNREACHABLE, Result
from elves.workers import in_a_thread

Security = Literal["ssl", "starttls", "insecure"]
"""TLS from the start, TLS after the greeting, or none."""

_PORTS = {"smtp": 587, "smtps": 465}
_LOOPBACK = "localhost", "127.0.0.1", "::1"
_SEVEN_BIT = policy.default.clone(cte_type="7bit", refold_source="none")
"""Other text is encoded. A server may damage 8-bit text, unless it has been declared and every relay supports it.

A header that is set raw is not folded, since folding would encode a long URL, and no mail program would follow it.
"""


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    security: Security
    login: tuple[str, str] | None = field(repr=False)
    checks_certificate: bool = True
    timeout: float = 30

    @classmethod
    def parse(cls, url: str) -> Self:
        """Read an smtp:// or smtps:// URL. TLS is required unless the server is on this machine.

        Raises ValueError without quoting the URL, since it may hold a password.
        """
        with suppress(ValueError):
            parts = urlsplit(url)
            if parts.scheme in _PORTS and (host := parts.hostname):
                port = parts.port or _PORTS[parts.scheme]
                login = (unquote(parts.username), unquote(parts.password or "")) if parts.username else None
                if parts.scheme == "smtps":
                    return cls(host, port, "ssl", login)
                return cls(host, port, "insecure" if host in _LOOPBACK else "starttls", login)
        raise ValueError("should be smtp://USER:PASSWORD@HOST:PORT, or smtps:// for TLS from the start")

    async def send(self, message: EmailMessage) -> Result:
        return await in_a_thread(lambda: self._session(lambda smtp: smtp.send_message(message)), BROKE_OFF)

    def submit(self, sender: str, recipients: Sequence[str], text: str) -> Result:
        """Send a message that is already encoded. This blocks. Only the first recipient counts: the rest get copies."""

        def transaction(smtp: smtplib.SMTP) -> None:
            if refusal := smtp.sendmail(sender, recipients, text).get(recipients[0]):
                raise smtplib.SMTPRecipientsRefused({recipients[0]: refusal})

        return self._session(transaction)

    def _session(self, transaction: Callable[[smtplib.SMTP], object]) -> Result:
        with ExitStack() as stack:
            try:
                smtp = self._connect(stack)
            except (OSError, UnicodeError) as error:
                return _of_failure_to_connect(error)
            try:
                transaction(smtp)
            except smtplib.SMTPRecipientsRefused as error:
                return _refusal(min(code for code, _ in error.recipients.values()), "it refused the recipient")
            except smtplib.SMTPSenderRefused as error:
                return _refusal(error.smtp_code, "it refused the sender")
            except smtplib.SMTPResponseException as error:
                return _refusal(error.smtp_code, "it refused the message")
            except (smtplib.SMTPNotSupportedError, UnicodeError):
                return Result("failed", "it takes only addresses in ASCII", is_permanent=True)
            except OSError:
                return BROKE_OFF
        return SENT

    def _connect(self, stack: ExitStack) -> smtplib.SMTP:
        """Connect and log in. The stack closes the connection."""
        smtp: smtplib.SMTP
        if self.security == "ssl":
            smtp = smtplib.SMTP_SSL(self.host, self.port, timeout=self.timeout, context=self._tls())
        else:
            smtp = smtplib.SMTP(self.host, self.port, timeout=self.timeout)
        stack.enter_context(closing(smtp))
        if self.security == "starttls":
            smtp.starttls(context=self._tls())
        if self.login:
            smtp.login(*self.login)
        return smtp

    def _tls(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        if not self.checks_certificate:
            context.check_hostname = False
            context.verify_mode = ssl.CERT_NONE
        return context


def _of_failure_to_connect(error: Exception) -> Result:
    match error:
        case smtplib.SMTPAuthenticationError():
            return _refusal(error.smtp_code, "it does not accept the login")
        case smtplib.SMTPResponseException():
            return _refusal(error.smtp_code, "it refused the connection")
        case smtplib.SMTPNotSupportedError():
            return Result("failed", "it offers no TLS, or takes no login", is_permanent=True)
        case UnicodeError():
            return Result("failed", "its name or its login is not in ASCII", is_permanent=True)
        case ssl.SSLCertVerificationError():
            return DISTRUSTED
        case socket.gaierror():
            return UNKNOWN_NAME
    return UNREACHABLE


def _refusal(code: int, cause: str) -> Result:
    """A reply of 4xx asks the client to try again later, and one of 5xx asks it not to (RFC 5321, 4.2.1)."""
    return Result("failed", f"{cause} (SMTP {code})", is_permanent=code >= 500)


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
    opt_out: str | None = None
    """The link by which a guest stops these e-mails."""

    def as_message(self) -> EmailMessage:
        """Build the e-mail. Raises ValueError if an address is not valid."""
        message = EmailMessage(_SEVEN_BIT)
        message["From"] = Address(f"{self.author}'s Friday", addr_spec=self.sender)
        message["To"] = Address(addr_spec=self.to)
        if self.reply_to:
            message["Reply-To"] = Address(self.author, addr_spec=self.reply_to)
        message["Subject"] = " ".join(self.title.split())
        message["Date"] = datetime.now(UTC)
        message["Message-ID"] = f"<{self.id}@{self.sender.rpartition('@')[2]}>"
        message["Auto-Submitted"] = "auto-generated"
        footer = f"This is from Friday, the agent that looks after {self.author}'s meetings."
        if self.opt_out:
            footer += f"\nTo stop these e-mails: {self.opt_out}"
            message.set_raw("List-Unsubscribe", f"<{quote(self.opt_out, safe=punctuation)}>")
            message["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
        message.set_content(f"{self.body}\n\n{footer}\n")
        if self.calendar:
            method = "CANCEL" if "METHOD:CANCEL" in self.calendar.split("\r\n") else "REQUEST"
            message.add_alternative(self.calendar, subtype="calendar", params={"method": method})
        return message
