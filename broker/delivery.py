"""Delivers letters once and in order, over a network that loses, repeats and reorders them.

Letters are numbered for each pair of sender and audience. The sender repeats them until they are
acknowledged, and the audience drops repeats, so nothing depends on the broker keeping anything. The courier
does no I/O. Its owner must record `changes()` before sending what `depart()` returns.
"""

import json
from dataclasses import dataclass, field
from math import inf
from typing import Any

from pydantic import TypeAdapter

from broker.packet import Packet, Payload

ACK_AFTER = 0.5
"""Seconds for which an acknowledgement waits to ride on a letter."""
REPEAT_AFTER = 1.5
LONGEST_PAUSE = 6.0
"""The pause between repeats doubles up to this."""
WINDOW = 256
"""How many letters are repeated at once, and how far ahead of a missing one others are kept."""
PEER_KEY_PREFIX = "channel "
"""Begins the key of each record that this module keeps in a journal."""

Pair = tuple[str, str]
"""A local address and a remote one."""


@dataclass
class PeerState:
    sent: int = 0
    received: int = 0
    unacked: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """The kind and body of the last letters sent."""


_PEER_STATE = TypeAdapter(PeerState)


class LostStateError(ValueError):
    """The other side has seen letters from us that our journal knows nothing of."""


class ReliableDelivery:
    def __init__(self, run: str, records: dict[str, bytes]) -> None:
        self.run = run
        self.timeout_scale = 1.0
        """Stretches every timer. Where queues are long, prompt repeats would only make them longer."""
        self.channels: dict[Pair, PeerState] = {}
        for key, value in records.items():
            if key.startswith(PEER_KEY_PREFIX):
                local, remote = json.loads(key.removeprefix(PEER_KEY_PREFIX))
                self.channels[local, remote] = _PEER_STATE.validate_json(value, extra="forbid")
        self.due = inf
        """No timer runs out before this."""
        self._changed: set[Pair] = set()
        self._fresh: list[tuple[Pair, int]] = []
        self._early: dict[Pair, dict[int, Packet]] = {}
        self._acks: dict[Pair, float] = {}
        self._repeats: dict[Pair, tuple[float, float]] = {}
        """When next, and the pause before that."""
        self.repeat_now()

    @property
    def idle(self) -> bool:
        """Whether everything sent has been acknowledged."""
        return not self._repeats

    def send(self, now: float, sender: str, recipient: str, kind: str, body: dict[str, Any]) -> None:
        pair = sender, recipient
        channel = self.channels.setdefault(pair, PeerState())
        channel.sent += 1
        channel.unacked.append((kind, body))
        self._changed.add(pair)
        self._fresh.append((pair, channel.sent))
        if pair not in self._repeats:
            self._repeat(pair, now + REPEAT_AFTER * self.timeout_scale, REPEAT_AFTER)

    def receive(self, now: float, packet: Packet) -> list[Packet]:
        """The letters that are next in order, now that this packet has come."""
        pair, seq = (packet.recipient, packet.sender), packet.payload.seq
        channel = self.channels.get(pair) or PeerState()
        if packet.payload.ack > channel.sent:
            raise LostStateError(f"{packet.sender} acknowledges letters that were never sent")
        self._acknowledged(now, pair, channel, packet.payload.ack)
        if seq == 0 or seq > channel.received + WINDOW:
            return []
        self.due = min(self.due, self._acks.setdefault(pair, now + ACK_AFTER * self.timeout_scale))
        if seq <= channel.received:
            return []
        self.channels[pair] = channel
        early, ready = self._early.setdefault(pair, {}), []
        early[seq] = packet
        while channel.received + 1 in early:
            channel.received += 1
            ready.append(early.pop(channel.received))
        if not early:
            del self._early[pair]
        self._changed.add(pair)
        return ready

    def repeat_now(self, remote: str | None = None) -> None:
        """There is reason to think that a repeat would now get through, to this address or to all."""
        for pair, channel in self.channels.items():
            if channel.unacked and remote in (None, pair[1]):
                self._repeat(pair, -inf, REPEAT_AFTER / 2)

    def acknowledge_now(self, local: str, remote: str) -> None:
        """Say how much has been received, so that a sender who has lost its journal finds out."""
        self._acks[local, remote] = self.due = -inf

    def depart(self, now: float) -> list[Packet]:
        """New letters, and the repeats and acknowledgements that are due."""
        envelopes, self._fresh = dict.fromkeys(self._fresh), []
        acks = []
        if now >= self.due:
            for pair, (at, pause) in self._repeats.items():
                if at <= now:
                    channel, pause = self.channels[pair], min(2 * pause, LONGEST_PAUSE)
                    first = channel.sent - len(channel.unacked) + 1
                    envelopes |= dict.fromkeys((pair, seq) for seq in range(first, channel.sent + 1)[:WINDOW])
                    self._repeats[pair] = now + pause * self.timeout_scale, pause
            # Acknowledgements that are nearly due go along, which saves the owner many small commits.
            acks = [pair for pair, at in self._acks.items() if at <= now + ACK_AFTER * self.timeout_scale / 2]
        packets = [self._packet(pair, seq) for pair, seq in envelopes]
        packets += [self._packet(pair, 0) for pair in acks if pair in self._acks]
        if now >= self.due:
            self.due = min([*self._acks.values(), *(at for at, _ in self._repeats.values())], default=inf)
        return packets

    def changes(self) -> dict[str, bytes]:
        changed, self._changed = self._changed, set()
        return {PEER_KEY_PREFIX + json.dumps(pair): _PEER_STATE.dump_json(self.channels[pair]) for pair in changed}

    def _acknowledged(self, now: float, pair: Pair, channel: PeerState, ack: int) -> None:
        if (done := len(channel.unacked) - (channel.sent - ack)) <= 0:
            return
        del channel.unacked[:done]
        self._changed.add(pair)
        if channel.unacked:
            self._repeat(pair, now + REPEAT_AFTER * self.timeout_scale, REPEAT_AFTER)
        else:
            del self._repeats[pair]

    def _repeat(self, pair: Pair, at: float, pause: float) -> None:
        self._repeats[pair] = at, pause
        self.due = min(self.due, at)

    def _packet(self, pair: Pair, seq: int) -> Packet:
        channel = self.channels.get(pair) or PeerState()
        behind = channel.sent - seq
        kind, body = channel.unacked[-1 - behind] if seq and behind < len(channel.unacked) else ("ack", {})
        self._acks.pop(pair, None)
        payload = Payload(run=self.run, seq=seq * (kind != "ack"), ack=channel.received, body=body)
        return Packet(*pair, kind, payload)
