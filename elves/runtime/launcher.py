"""Knows how the run's processes were started, so that it can tell the user how to restart one that is missing."""

import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from broker.access import password_file, username_of
from team.activity import listed
from team.agent import Record

COMPOSE_VARIABLE = "FRIDAY_COMPOSE"
SHARED_OUTPUT_VARIABLE = "FRIDAY_SHARED_OUTPUT"
MOST_NAMED = 5


class Missing(Record):
    """A part of the run that is gone."""

    sentence: str
    command: str = ""
    """The command that restarts it, if that is known and it will not restart by itself."""

    def __str__(self) -> str:
        return f"{self.sentence}; to bring it back: {self.command}" if self.command else self.sentence


@dataclass(frozen=True)
class Launcher:
    compose: str = ""
    """The command that runs Compose, if that started the processes."""
    shares_output: bool = False
    """Whether the output of all the processes is shown as one."""
    keys: Path | None = None
    proxy_flags: Sequence[str] = ()
    """What `friday proxy` needs to join the run, if the Fridays are started elsewhere."""

    @classmethod
    def from_environment(cls, keys: Path | None = None, proxy_flags: Sequence[str] = ()) -> Self:
        return cls(
            os.environ.get(COMPOSE_VARIABLE, ""), bool(os.environ.get(SHARED_OUTPUT_VARIABLE)), keys, proxy_flags
        )

    @property
    def has_daemons(self) -> bool:
        return bool(self.compose or self.proxy_flags)

    def start(self, *services: str) -> str:
        return f"{self.compose} start {' '.join(dict.fromkeys(services))}" if self.compose else ""

    def broker(self) -> Missing:
        return Missing(sentence="the broker cannot be reached, so no Friday can be heard", command=self.start("broker"))

    def world(self) -> Missing:
        return Missing(sentence="the world, which runs the clock, does not answer", command=self.start("world"))

    def offline(self, users: Sequence[str]) -> Missing:
        whose = f"{users[0]}'s Friday has" if len(users) == 1 else f"the Fridays of {_some_of(users)} have"
        return Missing(sentence=f"{whose} gone offline", command=self._start_fridays(users))

    def awaited(self, users: Sequence[str]) -> Missing:
        sentence = f"waiting for the Friday of {_some_of(users)}"
        if users[0] != users[0].lower() and not self.compose:
            sentence += " (`friday proxy --user` must match the scenario's letter case)"
        return Missing(sentence=sentence, command=self._start_fridays(users))

    def _start_fridays(self, users: Sequence[str]) -> str:
        if self.compose:
            return self.start(*map(self._service_of, users))
        if not self.proxy_flags or len(users) > MOST_NAMED:
            return ""
        return shlex.join(["friday", "proxy", *(f"--user={each}" for each in users), *self.proxy_flags])

    def _service_of(self, user: str) -> str:
        """The Compose service that runs this user's Friday.

        The world shares a volume with the service `others`, so it can see the passwords of exactly that service's
        Fridays.
        """
        username = username_of(user)
        return "others" if self.keys and password_file(self.keys, username).exists() else username


def _some_of(users: Sequence[str]) -> str:
    return listed([*users[:MOST_NAMED], "others"] if len(users) > MOST_NAMED else list(users))
