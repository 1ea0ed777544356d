"""Writes a meeting's new start to its organizer's calendar, over CalDAV.

The write is guarded by the ETag of what was read, and does nothing if the start is already there. So it is safe to try
again after any failure, and after a crash.
"""

import logging
from collections.abc import Collection
from datetime import datetime, tzinfo
from typing import Any, NamedTuple

from elves.calendars.address import CalendarAddress
from elves.formats.calendars.editing import UnchangeableError, moved
from elves.formats.calendars.model import Entry

TIMEOUT = 20

logging.getLogger("caldav").disabled = True  # It quotes addresses and events.


class Written(NamedTuple):
    update: str = ""
    """After a successful write, the iCalendar update to mail to the guests."""
    failure: str = ""
    is_worth_retrying: bool = False


UNREACHABLE = Written(failure="its server cannot be reached", is_worth_retrying=True)


def write(
    target: CalendarAddress, entry: Entry, start: datetime, expected: Collection[datetime], zone: tzinfo
) -> Written:
    """Move the event to `start`. This call blocks. A failure never quotes the address, which may be a secret."""
    from caldav.davclient import DAVClient
    from caldav.lib import error

    url = target.text
    username, password = target.login or (None, None)
    client: Any = DAVClient(url, username=username, password=password, timeout=TIMEOUT, require_tls=False)
    try:
        with client:
            address = str(client.calendar(url=url).get_event_by_uid(entry.uid).url)
            response = client.request(address)
            if response.status != 200:
                return _refused(response.status)
            etag = response.headers.get("ETag", "")
            if not etag or etag.startswith("W/"):
                return Written(failure="its server gives no ETag, so a write could undo someone else's change")
            edit = moved(response.raw, entry, start, expected, zone)
            if edit.resource is not None:
                headers = {"If-Match": etag, "Content-Type": "text/calendar; charset=utf-8"}
                status = client.put(address, edit.resource, headers).status
                if status not in (200, 201, 204):
                    return _refused(status)
            return Written(update=edit.update)
    except error.AuthorizationError:
        return Written(failure="its server does not let this login change it")
    except error.NotFoundError:
        return Written(failure="the event is not in the calendar that 'write_back' names")
    except (error.DAVError, OSError):
        return UNREACHABLE
    except UnchangeableError as cause:
        return Written(failure=str(cause))


def _refused(status: int) -> Written:
    if status == 412:
        return Written(failure="someone changed the event at the same moment")
    return Written(failure=f"its server answered {status}", is_worth_retrying=status >= 500)
