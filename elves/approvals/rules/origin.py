"""Who acts on a request, and by what way. The audit trail records both, and the keys that they may use follow."""

import getpass
import os
from contextlib import suppress
from typing import Literal, NamedTuple, Self

Via = Literal["command", "python", "http", "mcp", "page", "button", "link"]
"""`page` is the page behind a person's signed link, `link` is JSON posted to it, and `button` is in their message."""

MCP = "mcp"
"""The caller of requests that a local `friday mcp` opens. It has no token, and no other caller may have this name."""


class Origin(NamedTuple):
    via: Via
    caller: str | None = None
    """A caller in the group file, or MCP."""
    user: str | None = None
    """The account on this machine, for someone who uses the store directly."""

    @classmethod
    def local(cls, via: Via, caller: str | None = None) -> Self:
        return cls(via, caller, _account())

    @property
    def is_the_agent_token(self) -> bool:
        return self.via == "http" and self.caller is None

    def full_key(self, key: str) -> str:
        """The key as it is stored and as people see it: the caller `ci`'s key `v3` is `ci/v3`."""
        return key if self.caller is None else f"{self.caller}/{key}"


def _account() -> str | None:
    """The system is asked first, since anyone can set $USER."""
    with suppress(ImportError):
        import pwd

        with suppress(KeyError):
            return pwd.getpwuid(os.getuid()).pw_name
        return f"uid {os.getuid()}"
    with suppress(ImportError, OSError):
        return getpass.getuser()
    return None
