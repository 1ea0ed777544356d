"""Reads OwnTracks, Home Assistant and call sensors from the phones' broker. It keeps regions, never coordinates."""

import asyncio
import json
from collections.abc import Callable, Collection
from datetime import UTC, datetime

import structlog

from broker.address import BrokerAddress, BrokerError
from broker.connection import Connection
from elves.formats.names import fold
from elves.group.load import Group
from elves.live.agents.location import Fix
from elves.runtime.health import Health
from elves.runtime.host import first_of
from friday.presence import CallSensed

MOST_BYTES = 10_000
WORST_ACCURACY = 500
"""In metres. A fix that is less accurate than this does not show that someone has left."""
HOME_ASSISTANT_STATUS = "homeassistant/status"
CONNECTION_POLL = 1
CONFIRMATIONS = 4
"""How many times a report from Home Assistant is confirmed within one `stale_after` period."""

_IN_CALL = dict.fromkeys((b"on", b"true", b"1", b"yes"), True) | dict.fromkeys((b"off", b"false", b"0", b"no"), False)
"""Any other payload, such as `unavailable`, says that the sensor does not know."""

log = structlog.get_logger()


class Sensors:
    def __init__(
        self,
        group: Group,
        broker: BrokerAddress | None,
        report: Callable[[str, Fix | CallSensed], None],
        health: Health,
    ) -> None:
        self.group = group
        self.broker = broker
        self.report = report
        self.health = health
        self._readers: dict[str, tuple[str, Callable[[str, datetime, Collection[str]], Fix | None]]] = {}
        self._calls = {member.in_call: who for who, member in group.people.items() if member.in_call}
        self._warned: set[str] = set()
        self._connection: Connection | None = None
        self._outage = ""
        """Why there is no connection, for as long as there is none."""
        self._standing: dict[str, Fix] = {}
        """For each person, Home Assistant's last report, as long as the connection has not been lost since."""
        for who, member in group.people.items():
            if topic := member.owntracks:
                self._readers |= dict.fromkeys((topic, f"{topic}/event"), (who, from_owntracks))
            if topic := member.home_assistant:
                self._readers[f"{topic.removesuffix('/state')}/state"] = who, from_home_assistant

    async def run(self) -> None:
        """Runs until cancelled."""
        await first_of(self._listen(), self._keep_confirming(), self._watch_connection())

    async def _listen(self) -> None:
        """Subscribe to the sensors' topics. Friday can work without them, so an unreachable broker is just retried."""
        # Home Assistant gives no time, so a state that the broker has retained may be of any age.
        undated = [topic for topic, (_, read) in self._readers.items() if read is from_home_assistant]
        undated += self._calls
        status = [HOME_ASSISTANT_STATUS] if undated else []
        topics = [*self._readers, *self._calls]
        while topics and self.broker:
            self._connection = Connection(self.broker, topics, only_fresh=undated, if_allowed=status)
            try:
                await self._connection.run(self)
            except BrokerError as error:
                self._outage = str(error)
                if self._is_first_warning(str(error)):
                    log.warning("locations_unavailable", cause=str(error))
            await asyncio.sleep(5)
        await asyncio.Event().wait()

    async def _watch_connection(self) -> None:
        while True:
            if self._connection and self._connection.connected:
                self.health.note("phones_broker", "")
            elif self._outage:
                self.health.note("phones_broker", self._outage)
            await asyncio.sleep(CONNECTION_POLL)

    async def _keep_confirming(self) -> None:
        while True:
            await asyncio.sleep(self.group.file.locations.stale_after * 60 / CONFIRMATIONS)
            if self._connection and self._connection.connected:
                self.confirm(datetime.now(UTC))
            else:
                self._lose_touch()

    def confirm(self, now: datetime) -> None:
        """Confirm Home Assistant's last reports. It publishes only changes, so a report holds while connected."""
        for who, fix in self._standing.items():
            self.report(who, fix.model_copy(update={"confirmed": now}))

    def connected(self) -> None:
        self._warned.clear()
        self._outage = "the connection to it is lost"
        self._lose_touch()
        log.info("locations_connected", broker=str(self.broker))

    def received(self, topic: str, payload: bytes) -> None:
        if topic == HOME_ASSISTANT_STATUS and payload.strip().lower() == b"offline":
            self._lose_touch()
        if topic in self._calls:
            self.health.note("sensor", "", self._calls[topic], "in_call")
            self.report(self._calls[topic], CallSensed(in_call=_IN_CALL.get(payload[:100].strip(b'" \r\n').lower())))
        if not payload or topic not in self._readers:
            return
        who, read = self._readers[topic]
        sensor = "home_assistant" if read is from_home_assistant else "owntracks"
        if read is from_home_assistant:
            self._standing.pop(who, None)
        try:
            if len(payload) > MOST_BYTES:
                raise UnusableError(f"it is larger than the limit of {MOST_BYTES:,} bytes")
            fix = read(payload.decode("utf-8-sig"), datetime.now(UTC), self.group.regions(who))
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            # Any other error's text may quote the message, and so its coordinates.
            cause = error if isinstance(error, UnusableError) else "it cannot be read"
            self.health.note("sensor", f"its last message is passed over: {cause}", who, sensor)
            if self._is_first_warning(f"{who}: {cause}"):
                log.warning("location_skipped", cause=str(cause), agent=who)
        else:
            if fix:
                self.health.note("sensor", "", who, sensor)
                self.report(who, fix)
            if fix and read is from_home_assistant:
                self._standing[who] = fix

    def _lose_touch(self) -> None:
        """Forget Home Assistant's and the call sensors' last reports, since a change may have been missed."""
        self._standing.clear()
        for who in self._calls.values():
            self.report(who, CallSensed(in_call=None))

    def _is_first_warning(self, trouble: str) -> bool:
        is_first = trouble not in self._warned
        self._warned.add(trouble)
        return is_first


class UnusableError(ValueError):
    pass


def from_owntracks(text: str, now: datetime, regions: Collection[str]) -> Fix | None:
    """Parse an OwnTracks message.

    Timestamps are capped at `now`. Otherwise a fix from a phone whose clock is ahead would remain the newest.
    """

    def time_of(stamp: float | str) -> datetime:
        return datetime.fromtimestamp(min(float(stamp), now.timestamp()), UTC)

    def is_accurate() -> bool:
        return float(message.get("acc") or 0) <= WORST_ACCURACY

    match message := json.loads(text):
        case {"_type": "location", "tst": stamp}:
            names = {fold(str(each)) for each in message.get("inregions") or ()}
            # A phone that has not moved repeats its last fix, with the time of sending as `created_at`.
            confirmed = time_of(message["created_at"]) if message.get("created_at") else None
            if names.intersection(regions) or is_accurate():
                return Fix(at=time_of(stamp), inside={each: each in names for each in regions}, confirmed=confirmed)
        case {"_type": "transition", "tst": stamp, "event": "enter" | "leave" as event, "desc": str(name)}:
            if fold(name) in regions and (event == "enter" or is_accurate()):
                return Fix(at=time_of(stamp), inside={fold(name): event == "enter"})
        case {"_type": "encrypted"}:
            raise UnusableError("it is encrypted; clear the app's encryption key, and use TLS")
    return None


def from_home_assistant(text: str, now: datetime, regions: Collection[str]) -> Fix | None:
    state = fold(json.loads(text) if text.startswith('"') else text)
    if state in ("unknown", "unavailable", "none", ""):
        return None
    return Fix(at=now, inside={region: region == state for region in regions})
