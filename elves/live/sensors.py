"""Reads OwnTracks and Home Assistant messages from the phones' broker, keeping only the time and the regions' names."""

import asyncio
import json
from collections.abc import Callable, Collection
from datetime import UTC, datetime

import structlog

from broker.address import BrokerAddress, BrokerError
from broker.connection import Connection
from elves.formats.names import fold
from elves.live.group import Group
from elves.live.location import Fix

MOST_BYTES = 10_000
WORST_ACCURACY = 500
"""In metres. A fix that is less accurate than this does not show that someone has left."""

log = structlog.get_logger()


class Sensors:
    def __init__(self, group: Group, broker: BrokerAddress | None, report: Callable[[str, Fix], None]) -> None:
        self.group = group
        self.broker = broker
        self.report = report
        self._readers: dict[str, tuple[str, Callable[[str, datetime, Collection[str]], Fix | None]]] = {}
        self._warned: set[str] = set()
        for who, member in group.people.items():
            if topic := member.owntracks:
                self._readers |= dict.fromkeys((topic, f"{topic}/event"), (who, from_owntracks))
            if topic := member.home_assistant:
                self._readers[f"{topic.removesuffix('/state')}/state"] = who, from_home_assistant

    async def run(self) -> None:
        """Runs until cancelled. Friday can do without locations, so an unreachable broker is only tried again."""
        # Home Assistant gives no time, so a state that the broker has retained may be of any age.
        undated = [topic for topic, (_, read) in self._readers.items() if read is from_home_assistant]
        while self._readers and self.broker:
            try:
                await Connection(self.broker, list(self._readers), only_fresh=undated).run(self)
            except BrokerError as error:
                self._warn_once(f"no locations for now: {error}")
            await asyncio.sleep(5)
        await asyncio.Event().wait()

    def connected(self) -> None:
        self._warned.clear()
        log.info("listening for locations", broker=str(self.broker))

    def received(self, topic: str, payload: bytes) -> None:
        if not payload or topic not in self._readers:
            return
        who, read = self._readers[topic]
        try:
            if len(payload) > MOST_BYTES:
                raise UnusableError(f"it is larger than the limit of {MOST_BYTES:,} bytes")
            fix = read(payload.decode("utf-8-sig"), datetime.now(UTC), self.group.regions(who))
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            # Any other error's text may quote the message, and so its coordinates.
            cause = error if isinstance(error, UnusableError) else "it cannot be read"
            self._warn_once(f"a location of {who}'s is passed over: {cause}")
        else:
            if fix:
                self.report(who, fix)

    def _warn_once(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            log.warning(text)


class UnusableError(ValueError):
    pass


def from_owntracks(text: str, now: datetime, regions: Collection[str]) -> Fix | None:
    """No fix is dated later than its arrival. Otherwise one from a phone whose clock is ahead would stay the newest."""

    def fix(stamp: float | str, inside: dict[str, bool]) -> Fix:
        return Fix(at=datetime.fromtimestamp(min(float(stamp), now.timestamp()), UTC), inside=inside)

    match message := json.loads(text):
        case {"_type": "location", "tst": stamp}:
            names = {fold(str(each)) for each in message.get("inregions") or ()}
            if names.intersection(regions) or float(message.get("acc") or 0) <= WORST_ACCURACY:
                return fix(stamp, {region: region in names for region in regions})
        case {"_type": "transition", "tst": stamp, "event": "enter" | "leave" as event, "desc": str(name)}:
            return fix(stamp, {fold(name): event == "enter"}) if fold(name) in regions else None
        case {"_type": "encrypted"}:
            raise UnusableError("it is encrypted; clear the app's encryption key, and use TLS")
    return None


def from_home_assistant(text: str, now: datetime, regions: Collection[str]) -> Fix | None:
    state = fold(json.loads(text) if text.startswith('"') else text)
    if state in ("unknown", "unavailable", "none", ""):
        return None
    return Fix(at=now, inside={region: region == state for region in regions})
