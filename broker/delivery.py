"""Delivers messages once and in order, over a network that loses, repeats and reorders them.

Messages are numbered for each pair of sender and recipient. The sender repeats them until they are
acknowledged, and the recipient drops repeats, so nothing depends on the broker keeping anything. `ReliableDelivery`
does no I/O. Its owner must record `changes()` before sending what `depart()` returns.
"""

import json
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf
from typing import Any

from pydantic import TypeAdapter

from broker.packet import Packet, Payload

ACK_AFTER = 0.5
"""Seconds for which an acknowledgement is held back, in case it can be sent along with an outgoing message."""
REPEAT_AFTER = 1.5
LONGEST_PAUSE = 6.0
"""The pause between repeats doubles up to this."""
WINDOW = 256
"""How many messages are repeated at once, and how far ahead of a missing one others are kept."""
PEER_KEY_PREFIX = "channel "
"""Begins the key of each record that this module keeps in a journal."""

Pair = tuple[str, str]
"""A local address and a remote one."""


@dataclass
class PeerState:
    sent: int = 0
    received: int = 0
    unacked: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """The kind and body of the messages not yet acknowledged, oldest first."""


_PEER_STATE = TypeAdapter(PeerState)


class LostStateError(ValueError):
    """A peer has acknowledged messages that this process's journal has no record of sending."""


class ReliableDelivery:
    def __init__(self, run: str, records: dict[str, bytes]) -> None:
        self.run = run
        self.timeout_scale = 1.0
        """Multiplies every timer. A large group has long queues, which early repeats would only make longer."""
        self.peers: dict[Pair, PeerState] = {}
        self._locals: dict[str, list[str]] = {}
        """For each remote address, the local ones that are paired with it."""
        for key, value in records.items():
            if key.startswith(PEER_KEY_PREFIX):
                local, remote = json.loads(key.removeprefix(PEER_KEY_PREFIX))
                self._add_peer((local, remote), _PEER_STATE.validate_json(value, extra="forbid"))
        self.due = inf
        """The earliest time at which a repeat or an acknowledgement may be due."""
        self._changed: set[Pair] = set()
        self._unsent: list[tuple[Pair, int]] = []
        self._early: dict[Pair, dict[int, Packet]] = {}
        self._acks: dict[Pair, float] = {}
        self._repeats: dict[Pair, tuple[float, float]] = {}
        """For each pair, the time of its next repeat and the pause that leads up to it."""
        self.repeat_now()

    @property
    def idle(self) -> bool:
        """Whether everything sent has been acknowledged."""
        return not self._repeats

    @property
    def has_changes(self) -> bool:
        return bool(self._changed)

    def send(self, now: float, sender: str, recipient: str, kind: str, body: dict[str, Any]) -> None:
        pair = sender, recipient
        peer = self.peers.get(pair) or self._add_peer(pair, PeerState())
        peer.sent += 1
        peer.unacked.append((kind, body))
        self._changed.add(pair)
        self._unsent.append((pair, peer.sent))
        if pair not in self._repeats:
            self._repeat(pair, now + REPEAT_AFTER * self.timeout_scale, REPEAT_AFTER)

    def is_news(self, packet: Packet) -> bool:
        """Whether the packet holds a new message, and is not just an acknowledgement or a duplicate."""
        peer = self.peers.get((packet.recipient, packet.sender))
        return packet.payload.seq > (peer.received if peer else 0)

    def receive(self, now: float, packet: Packet) -> list[Packet]:
        """Take in a packet, and return the messages that can now be handled in order."""
        pair = packet.recipient, packet.sender
        seq = packet.payload.seq
        peer = self.peers.get(pair) or PeerState()
        if packet.payload.ack > peer.sent:
            raise LostStateError(f"{packet.sender} acknowledges letters that were never sent")
        self._acknowledged(now, pair, peer, packet.payload.ack)
        if seq == 0 or seq > peer.received + WINDOW:
            return []
        self._acks.setdefault(pair, now + ACK_AFTER * self.timeout_scale)
        self.due = min(self.due, self._acks[pair])
        if seq <= peer.received:
            return []
        if pair not in self.peers:
            self._add_peer(pair, peer)
        early = self._early.setdefault(pair, {})
        early[seq] = packet
        ready = []
        while peer.received + 1 in early:
            peer.received += 1
            ready.append(early.pop(peer.received))
        if not early:
            del self._early[pair]
        self._changed.add(pair)
        return ready

    def repeat_now(self, remote: str | None = None) -> None:
        """Repeat at once whatever `remote`, or else every peer, has not acknowledged. Call it when one is reachable."""
        for each in self._locals if remote is None else [remote]:
            for local in self._locals.get(each, ()):
                if self.peers[local, each].unacked:
                    self._repeat((local, each), -inf, REPEAT_AFTER / 2)

    def acknowledge_now(self, local: str, remote: str) -> None:
        """Send an acknowledgement at the next `depart`. A sender that has lost its journal finds out from it."""
        self._acks[local, remote] = -inf
        self.due = -inf

    def acknowledge_all_now(self) -> None:
        """Send every waiting acknowledgement at the next `depart`. At the end of a run, no message would carry them."""
        for local, remote in self._acks:
            self.acknowledge_now(local, remote)

    def depart(self, now: float) -> list[Packet]:
        """The packets to send now: new messages, and the repeats and acknowledgements that are due."""
        if not self._unsent and now < self.due:
            return []
        outgoing = dict.fromkeys(self._unsent)
        self._unsent = []
        acks = []
        if now >= self.due:
            for pair, (at, last_pause) in self._repeats.items():
                if at <= now:
                    peer = self.peers[pair]
                    first = peer.sent - len(peer.unacked) + 1
                    outgoing |= dict.fromkeys((pair, seq) for seq in range(first, peer.sent + 1)[:WINDOW])
                    pause = min(2 * last_pause, LONGEST_PAUSE)
                    self._repeats[pair] = now + pause * self.timeout_scale, pause
            # Acknowledgements that are nearly due go along, which saves the owner many small commits.
            acks = [pair for pair, at in self._acks.items() if at <= now + ACK_AFTER * self.timeout_scale / 2]
        packets = [self._packet(pair, seq) for pair, seq in outgoing]
        packets += [self._packet(pair, 0) for pair in acks if pair in self._acks]
        if now >= self.due:
            self.due = min([*self._acks.values(), *(at for at, _ in self._repeats.values())], default=inf)
        return packets

    def changes(self) -> dict[str, bytes]:
        """The journal records that have changed since the last call."""
        changed = sorted(self._changed)  # The order of the records sets the order of repeats after a restart.
        self._changed = set()
        return dict(record_of(pair, self.peers[pair]) for pair in changed)

    def _add_peer(self, pair: Pair, peer: PeerState) -> PeerState:
        self.peers[pair] = peer
        self._locals.setdefault(pair[1], []).append(pair[0])
        return peer

    def _acknowledged(self, now: float, pair: Pair, peer: PeerState, ack: int) -> None:
        done = len(peer.unacked) - (peer.sent - ack)
        if done <= 0:
            return
        del peer.unacked[:done]
        self._changed.add(pair)
        if peer.unacked:
            self._repeat(pair, now + REPEAT_AFTER * self.timeout_scale, REPEAT_AFTER)
        else:
            del self._repeats[pair]

    def _repeat(self, pair: Pair, at: float, pause: float) -> None:
        self._repeats[pair] = at, pause
        self.due = min(self.due, at)

    def _packet(self, pair: Pair, seq: int) -> Packet:
        """The message numbered `seq`, or a bare acknowledgement if `seq` is 0 or needs no repeating any more."""
        peer = self.peers.get(pair) or PeerState()
        behind = peer.sent - seq
        if seq and behind < len(peer.unacked):
            kind, body = peer.unacked[-1 - behind]
        else:
            kind, body = "ack", {}
        self._acks.pop(pair, None)
        payload = Payload(run=self.run, seq=0 if kind == "ack" else seq, ack=peer.received, body=body)
        return Packet(*pair, kind, payload)


@lru_cache(maxsize=65_536)
def _key_of(pair: Pair) -> str:
    return PEER_KEY_PREFIX + json.dumps(pair)


def record_of(pair: Pair, peer: PeerState) -> tuple[str, bytes]:
    """The key and the value under which a journal keeps the state of one pair."""
    return _key_of(pair), _PEER_STATE.dump_json(peer)
