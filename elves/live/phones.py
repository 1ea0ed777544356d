"""A broker for the phones of a group that has none. It carries only locations, and each publishes only its own."""

import socket
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path
from secrets import token_hex

from broker.access import Account, password_of
from broker.address import BrokerAddress, BrokerError
from broker.embedded import embedded_broker
from broker.packet import level
from broker.supervisor import SupervisedProcess
from elves.errors import printable
from elves.live.group import Group
from elves.runtime.state import StateDirectory


@asynccontextmanager
async def phones_broker(
    group: Group, state: StateDirectory, listen: BrokerAddress
) -> AsyncIterator[tuple[BrokerAddress, SupervisedProcess]]:
    """Yields the address at which Friday can read every phone's topics, and the broker's process."""
    try:
        socket.create_server((listen.host, listen.port)).close()
    except OSError as error:
        raise BrokerError(f"phones cannot be listened for at {listen.host}:{listen.port}: {error.strerror}") from None
    phones = _accounts(group, state)
    everything = tuple(topic for each in phones for topic in each.writes)
    reader = Account(token_hex(8), token_hex(24), everything, ("nothing",))
    with tempfile.TemporaryDirectory(prefix="friday-") as scratch:
        async with embedded_broker(Path(scratch), [reader, *phones], listen) as (address, server):
            yield replace(address, username=reader.username, password=reader.password), server


def logins(group: Group, state: StateDirectory) -> str:
    if not (listen := group.file.locations.listen):
        return ""
    rows = (printable(f"  user {each.username}, password {each.password}") for each in _accounts(group, state))
    return "\n".join([f"\nPhones log in over MQTT 3.1.1 at port {listen.port}:", *rows])


def _accounts(group: Group, state: StateDirectory) -> list[Account]:
    found = []
    for who, member in group.people.items():
        roots = filter(None, (member.owntracks, (member.home_assistant or "").removesuffix("/state")))
        if topics := tuple(f"{root}/#" for root in roots):
            # The server delivers at QoS 1, which the apps ask for, through subjects of its own.
            found.append(Account(who, password_of(state.phones, f"of-{level(who)}"), (*topics, "$MQTT/sub/+"), topics))
    return found
