"""Writes a meeting's new start, or its cancellation, to its organizer's calendar over CalDAV.

The write is guarded by the ETag of what was read, and does nothing if the change is already there. So it is safe to try
again after any failure, and after a crash. Every call blocks. No failure quotes the address, which may be a secret.
"""

import logging
import re
from collections.abc import Callable, Collection
from datetime import datetime, tzinfo
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from elves.calendars.address import CalendarAddress
from elves.calendars.fetching import schemes_in, schemes_to_try
from elves.formats.calendars.editing import CancelledError, UnchangeableError, moved
from elves.formats.calendars.model import Entry

TIMEOUT = 20

_DAV = "{DAV:}"
_CALENDAR = "{urn:ietf:params:xml:ns:caldav}calendar"
_WRITING = {f"{_DAV}all", f"{_DAV}write", f"{_DAV}write-content"}
_READ_ONLY = "its server does not let this login change it"
_GOOGLES_HOST = re.compile(r".*\.google(?:usercontent|apis)?\.com")
_GOOGLES_REFUSAL = re.compile(r"(?:accounts|schemas)\.google\.com|Google APIs")

logging.getLogger("caldav").disabled = True  # It quotes addresses and events.


class Written(NamedTuple):
    update: str = ""
    """After a successful write, the iCalendar update to mail to the attendees."""
    failure: str = ""
    is_worth_retrying: bool = False
    is_scheduling: bool = False
    """Whether the server itself tells the attendees of a change (RFC 6638)."""
    entry: Entry | None = None
    """The occurrence as Friday sent it, with the answers that it had before the server could reset them."""


UNREACHABLE = Written(failure="its server cannot be reached", is_worth_retrying=True)


class _StatusError(Exception):
    """The server answered with a status that the library does not raise for."""


def write(
    target: CalendarAddress,
    entry: Entry,
    start: datetime,
    expected: Collection[datetime],
    zone: tzinfo,
    is_cancelled: bool | None = None,
    cancelled_in: Collection[int] = (),
) -> Written:
    """Move the occurrence to `start`. With `is_cancelled`, also cancel it (True) or undo that (False).

    An occurrence that is cancelled with a SEQUENCE that is not in `cancelled_in` is left alone: Friday did not do that.
    """

    def work(client: Any) -> Written:
        address = str(client.calendar(url=target.text).get_event_by_uid(entry.uid).url)
        is_scheduling = _is_scheduling(client, target.text)
        resource, etag = _read(client, address)
        try:
            edit = moved(resource, entry, start, expected, zone, is_cancelled, cancelled_in)
        except CancelledError as cause:
            return Written() if is_cancelled else Written(failure=str(cause))
        if edit.resource is not None:
            headers = {"If-Match": etag, "Content-Type": "text/calendar; charset=utf-8"}
            _checked(client.put(address, edit.resource, headers), 200, 201, 204)
        return Written(edit.update, is_scheduling=is_scheduling and not edit.is_left_to_the_client, entry=edit.entry)

    return _with_client(target, work)


def probe(target: CalendarAddress) -> Written:
    """Try the login, and ask whether it may write to the calendar. Nothing is changed."""

    def work(client: Any) -> Written:
        found = _properties(client, target.text, "resourcetype", "current-user-privilege-set")
        if found.find(f".//{_CALENDAR}") is None:
            return Written(failure="its address is not that of one CalDAV calendar")
        privileges = {each.tag for each in found.iterfind(f".//{_DAV}privilege/*")}  # Not every server lists them.
        if privileges and privileges.isdisjoint(_WRITING):
            return Written(failure=_READ_ONLY)
        return Written(is_scheduling=_is_scheduling(client, target.text))

    return _with_client(target, work)


def _with_client(target: CalendarAddress, work: Callable[[Any], Written]) -> Written:
    """Do the work. The library logs in by the server's best scheme, and if that is refused, Friday tries the next."""
    replies: list[Any] = []
    written = _attempt(target, work, None, replies)
    refusals = [each.headers.get("WWW-Authenticate", "") for each in replies if each.status_code == 401]
    if refusals and replies[-1].status_code == 401:
        for scheme in schemes_to_try(refusals[0])[1:]:
            written = _attempt(target, work, scheme, [])
    return written


def _attempt(
    target: CalendarAddress, work: Callable[[Any], Written], scheme: str | None, replies: list[Any]
) -> Written:
    """Turn whatever goes wrong into a failure with its cause. `replies` gathers what the library's errors leave out."""
    from caldav.davclient import DAVClient
    from caldav.lib import error

    username, password = target.login or (None, None)
    # A compressed reply has an ETag of its own, which If-Match would not accept.
    options: dict[str, Any] = {"headers": {"Accept-Encoding": "identity"}, "timeout": TIMEOUT, "require_tls": False}
    try:
        client: Any = DAVClient(target.text, username=username, password=password, auth_type=scheme, **options)
        client.session.hooks["response"].append(lambda reply, **_: replies.append(reply))
        with client:
            return work(client)
    except UnchangeableError as cause:
        return Written(failure=str(cause))
    except OSError as cause:
        is_distrusted = "CERTIFICATE_VERIFY_FAILED" in str(cause)
        return Written(failure="its server has a certificate that is not trusted") if is_distrusted else UNREACHABLE
    except Exception as cause:  # The library raises all kinds for a reply that it does not expect.
        if not replies:
            return UNREACHABLE
        if isinstance(cause, error.NotFoundError) and replies[-1].ok:
            return Written(failure="the event is not in the calendar that 'write_back' names")
        return _refused(replies[-1])


def _refused(reply: Any) -> Written:
    status = reply.status_code
    if status in (401, 403) and _takes_only_oauth(reply):
        return Written(failure="its server takes only OAuth, as Google's does, and Friday can log in only by password")
    causes = {
        401: "its server does not accept the login",
        403: _READ_ONLY,
        404: "its server has no such calendar or event",
        412: "someone changed the event at the same moment",
    }
    usual = "its server does not answer as a CalDAV calendar does" if reply.ok else f"its server answered {status}"
    return Written(failure=causes.get(status, usual), is_worth_retrying=status >= 500 or status == 429)


def _takes_only_oauth(reply: Any) -> bool:
    """Google may ask for Basic authentication, and then refuses every password."""
    challenge = reply.headers.get("WWW-Authenticate", "")
    host = urlsplit(reply.url).hostname or ""
    is_google = _GOOGLES_HOST.fullmatch(host) or _GOOGLES_REFUSAL.search(challenge + reply.text)
    return bool(is_google) or schemes_in(challenge) == {"bearer"}


def _read(client: Any, address: str) -> tuple[str, str]:
    """The resource, and an ETag that is no newer than it."""
    reply = _checked(client.request(address), 200)
    etag = reply.headers.get("ETag", "")
    if not _is_strong(etag) or reply.headers.get("Content-Encoding", "identity") != "identity":
        # A proxy has changed the reply all the same. It cannot change the ETag in the body of a PROPFIND.
        etag = _properties(client, address, "getetag").findtext(f".//{_DAV}getetag", "").strip()
        reply = _checked(client.request(address), 200)
    if not _is_strong(etag):
        raise UnchangeableError("its server gives no ETag, so a write could undo someone else's change")
    return reply.raw, etag


def _is_strong(etag: str) -> bool:
    return bool(etag) and not etag.startswith("W/")


def _is_scheduling(client: Any, url: str) -> bool:
    from caldav.lib import error

    try:
        return "calendar-auto-schedule" in client.options(url).headers.get("DAV", "")
    except error.AuthorizationError:  # Some proxies forbid OPTIONS, which is no reason not to write.
        return False


def _properties(client: Any, url: str, *names: str) -> Any:
    wanted = "".join(f"<{name}/>" for name in names)
    body = f'<propfind xmlns="DAV:"><prop>{wanted}</prop></propfind>'
    return _checked(client.request(url, "PROPFIND", body, {"Depth": "0"}), 207).tree


def _checked(reply: Any, *statuses: int) -> Any:
    if reply.status not in statuses:
        raise _StatusError
    return reply
