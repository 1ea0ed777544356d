"""How each part of a real group's service is doing. `--status`, `/healthz` and `/metrics` all show this one record.

A part is something outside Friday that it depends on, such as Ben's calendar. Whoever uses a part calls `Health.note`
with the result.
"""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Literal

from pydantic import AwareDatetime

from elves.formats.names import digest_of
from team.agent import Record

Kind = Literal[
    "group_file", "broker", "approvals", "mail", "webhook", "phones_broker", "phone_logins",
    "calendar", "write_back", "notify", "order_to", "sensor",
]  # fmt: skip
Condition = Literal["ok", "failing", "untried"]

LONGEST_CAUSE = 500
_URL = re.compile(r"\b([a-zA-Z][\w+.-]{0,30}://)\S+")


class Part(Record):
    kind: Kind
    who: str = ""
    """The person whose part this is, or "" if it is the whole group's."""
    name: str
    """What to call it, such as `notify 2 (ntfys)`."""
    address_digest: str
    """Tells apart a person's parts of one kind. The address itself may be a secret."""
    last_success: AwareDatetime | None = None
    failing_since: AwareDatetime | None = None
    cause: str = ""
    """Why its last use failed, or "" if that succeeded."""

    @classmethod
    def at(cls, kind: Kind, name: str, who: str = "", address: str = "") -> "Part":
        return cls(kind=kind, who=who, name=name, address_digest=digest_of(address))

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.who, self.address_digest

    @property
    def condition(self) -> Condition:
        if self.cause:
            return "failing"
        return "ok" if self.last_success else "untried"


class Health:
    def __init__(self, earlier: Iterable[Part] = ()) -> None:
        """`earlier` is the record as it was when the service last stopped."""
        self._parts = {each.key: each for each in earlier}
        self._causes_since_start: dict[tuple[str, str, str], str] = {}
        self.is_up = False
        """False while the service starts, or starts again for a changed group file."""

    @property
    def parts(self) -> list[Part]:
        return list(self._parts.values())

    def track(self, parts: Iterable[Part]) -> None:
        """Keep the record of exactly these parts. One that was tracked before keeps its history."""
        self._parts = {
            each.key: self._parts.get(each.key, each).model_copy(update={"name": each.name}) for each in parts
        }

    def note(self, kind: Kind, cause: str, who: str = "", address: str = "") -> bool:
        """Record one use of a part. `cause` is why it failed, or "" if it succeeded.

        Returns whether this is news for the diagnostics: a failure with a new cause, or a recovery.
        """
        key = kind, who, digest_of(address)
        if part := self._parts.get(key):
            now = datetime.now(UTC).replace(microsecond=0)
            if cause:
                result = {"cause": without_urls(cause), "failing_since": part.failing_since or now}
            else:
                result = {"cause": "", "failing_since": None, "last_success": now}
            self._parts[key] = part.model_copy(update=result)
        is_news = cause != self._causes_since_start.get(key, "")
        self._causes_since_start[key] = cause
        return is_news


def without_urls(cause: str) -> str:
    """A cause may quote a URL from the group file or from a server, and a URL may hold a password."""
    return _URL.sub(r"\1…", cause)[:LONGEST_CAUSE]
