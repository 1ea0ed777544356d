"""An MQTT broker for the phones of a group that has none. Each login may publish only on its own sensor topics."""

import re
import socket
import tempfile
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from math import inf
from pathlib import Path
from secrets import token_hex

import structlog

from broker.access import Account, password_of
from broker.address import BrokerAddress, BrokerError
from broker.embedded import Outside, embedded_broker, is_mosquitto
from broker.packet import level
from broker.supervisor import SupervisedProcess
from elves.errors import printable
from elves.group.load import Group
from elves.live.adapters.sensors import HOME_ASSISTANT_STATUS
from elves.runtime.state import StateDirectory

HOME_ASSISTANT = "home-assistant"
"""The login for a Home Assistant that reports for several people."""
MOST_REPORTS = 20
"""How many refusals are reported in an hour. The same one is reported only once in that time."""
REFUSAL_LASTS = 600

_WRONG_LOGIN = "its username or password is wrong"
_WRONG_TOPIC = "its login may not publish on {topic}"
_REFUSALS = {
    # As Mosquitto logs them.
    r"Client (?P<who>.*) disconnected[,:] not authori[sz]ed": _WRONG_LOGIN,
    r"Denied PUBLISH from (?P<who>\S+) .*?'(?P<topic>.*)'": _WRONG_TOPIC,
    r"Client (?P<who>.*) disconnected.*(?:protocol error|malformed)": "it does not speak MQTT, or differs about TLS",
    r"OpenSSL Error|Client connection from (?P<who>\S+) failed": "it does not use TLS, or distrusts the certificate",
    # As NATS does.
    r"\[ERR\] (?P<who>\S+) .*[Aa]uthentication [Ee]rror": _WRONG_LOGIN,
    r'\[ERR\] (?P<who>\S+) .*Publish Violation.*Subject "(?P<topic>.*)"': _WRONG_TOPIC,
    r"\[ERR\] (?P<who>\S+) - mid:\d+ - (?P<cause>.*)": "NATS says: {cause}; Mosquitto takes more kinds of client",
}

log = structlog.get_logger()


@asynccontextmanager
async def phones_broker(
    group: Group, state: StateDirectory, listen: BrokerAddress, refusals: "Refusals"
) -> AsyncIterator[tuple[BrokerAddress, SupervisedProcess]]:
    """Yields the address at which Friday can read every phone's topics, and the broker's process."""
    try:
        family = socket.AF_INET6 if ":" in listen.host else socket.AF_INET
        socket.create_server((listen.host, listen.port), family=family).close()
    except OSError as error:
        raise BrokerError(f"phones cannot be listened for at {listen.host}:{listen.port}: {error.strerror}") from None
    phones = accounts_of_phones(group, state)
    everything = tuple(dict.fromkeys(topic for each in phones for topic in each.writes))
    reader = Account(token_hex(8), token_hex(24), everything, ("nothing",))
    outside = Outside(listen, group.phones_tls, refusals.read)
    with tempfile.TemporaryDirectory(prefix="friday-") as scratch:
        async with embedded_broker(Path(scratch), [reader, *phones], outside) as (address, server):
            if not is_mosquitto(server):
                log.warning("phones_broker_limited")
            yield replace(address, username=reader.username, password=reader.password), server


def logins(group: Group, state: StateDirectory) -> str:
    if not (listen := group.file.locations.listen):
        return ""
    rows = (printable(f"  user {each.username}, password {each.password}") for each in accounts_of_phones(group, state))
    how = "MQTT with TLS" if group.phones_tls else "MQTT"
    return "\n".join([f"\nPhones log in over {how} at port {listen.port}:", *rows])


def accounts_of_phones(group: Group, state: StateDirectory) -> list[Account]:
    """The broker accounts for the group's phones. Any missing passwords are created."""
    found = []
    shared: list[str] = []
    for who, member in group.people.items():
        topics = [f"{member.owntracks}/#"] if member.owntracks else []
        if member.in_call:
            topics.append(member.in_call)
            if member.home_assistant:
                shared.append(member.in_call)
        if member.home_assistant:
            shared.append(f"{member.home_assistant.removesuffix('/state')}/#")
            topics += [shared[-1], HOME_ASSISTANT_STATUS]
        if topics:
            username = level(who) if ":" in who else who  # Mosquitto's file of passwords cannot hold a colon.
            found.append(Account(username, password_of(state.phones, f"of-{level(who)}"), (*topics,), (*topics,)))
    if sum(bool(each.home_assistant) for each in group.people.values()) > 1 and HOME_ASSISTANT not in group.people:
        writes = (*shared, HOME_ASSISTANT_STATUS)
        found.append(
            Account(HOME_ASSISTANT, password_of(state.phones, HOME_ASSISTANT), (HOME_ASSISTANT_STATUS,), writes)
        )
    return found


class Refusals:
    """Reads the broker's log to report the clients that it has refused, since phone apps seldom show the error."""

    def __init__(self) -> None:
        self._reported: dict[tuple[str, str], float] = {}
        self._latest = "", -inf

    @property
    def recent(self) -> str:
        """The latest refusal, or "" if there has been none for `REFUSAL_LASTS` seconds."""
        cause, at = self._latest
        return cause if time.monotonic() < at + REFUSAL_LASTS else ""

    def read(self, line: str) -> None:
        for pattern, cause in _REFUSALS.items():
            if found := re.search(pattern, line):
                facts = {key: (value or "")[:100] for key, value in found.groupdict().items()}
                who = re.sub(r":\d+$|^<unknown>$", "", facts["who"])
                self._report(who or "a client", cause.format(**facts))
                return

    def _report(self, client: str, cause: str) -> None:
        now = time.monotonic()
        self._latest = f"the broker refused {client}: {cause}", now
        self._reported = {each: at for each, at in self._reported.items() if now < at + 3600}
        if (client, cause) not in self._reported and len(self._reported) < MOST_REPORTS:
            self._reported[client, cause] = now
            log.warning("phone_refused", client=client, cause=cause)
