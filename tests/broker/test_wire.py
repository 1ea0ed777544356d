"""Addresses, topics, and delivery over a network that misbehaves."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from broker.address import BrokerAddress
from broker.delivery import WINDOW, LostStateError, ReliableDelivery
from broker.packet import MOST_BYTES, Packet, Payload


def test_a_url_is_read_and_never_shown_with_its_password():
    broker = BrokerAddress.parse("MQTTS://ana:s%2Fcret@[::1]")
    assert broker == BrokerAddress("::1", 8883, True, "ana", "s/cret")
    assert str(broker) == "mqtts://[::1]:8883"
    assert "cret" not in repr(broker)
    assert BrokerAddress.parse("localhost") == BrokerAddress("localhost", 1883)


@pytest.mark.parametrize("url", ["http://a:secret@h", "mqtt://a:secret@", "mqtt://a:secret@h:x", "mqtt://a:secret/x@h"])
def test_a_bad_url_is_refused_without_repeating_it(url):
    with pytest.raises(ValueError, match="mqtt://") as refusal:
        BrokerAddress.parse(url)
    assert "secret" not in str(refusal.value)


@given(st.text(min_size=1), st.text("/+#.*> $a%", min_size=1))
def test_any_name_is_one_level_of_a_topic(name, group):
    packet = Packet(f"friday/{name}", f"person/{group}", "word", Payload(run="r", seq=1, body={"a": name}))
    topic, data = packet.encode(group)
    assert topic.count("/") == 7
    assert not set(topic) & set("+#.*> $")
    assert Packet.decode(topic, data) == packet


@pytest.mark.parametrize(
    "data",
    [b"", b"\xff", b"[]", b'{"v": 2, "run": "r"}', b'{"run": "r", "seq": -1}', b"[" * 5000],
    ids=len,
)
def test_what_is_not_a_packet_is_refused(data):
    with pytest.raises(ValueError, match="validation error"):
        Packet.decode("elves/g/friday/a/to/friday/b/word", data)


def test_a_packet_is_refused_for_its_size_alone():
    topic = "elves/g/friday/a/to/friday/b/word"
    largest = b'{"run": "r"}'.ljust(MOST_BYTES)
    assert Packet.decode(topic, largest).payload.run == "r"
    with pytest.raises(ValueError, match="more than the limit"):
        Packet.decode(topic, largest + b" ")


@given(st.integers(0, 2**32), st.sampled_from([5, 40, WINDOW + 50]))
def test_messages_arrive_once_and_in_order_despite_losses_repeats_and_crashes(seed, count):
    draw = Random(seed)
    other = {"a": "b", "b": "a"}
    journals = {"a": {}, "b": {}}
    got = {"a": [], "b": []}
    in_flight = []
    deliveries = {name: ReliableDelivery("run", {}) for name in other}
    for name, delivery in deliveries.items():
        for number in range(count):
            delivery.send(0, name, other[name], "message", {"number": number})
        journals[name] |= delivery.changes()

    for tick in range(20_000):
        now = tick / 10
        name = draw.choice("ab")
        draw.shuffle(in_flight)
        half = len(in_flight) // 2 + 1
        arriving, in_flight = in_flight[:half], in_flight[half:]
        handled = []
        for packet in arriving:
            if packet.recipient == name:  # The rest are lost.
                handled += deliveries[name].receive(now, packet)
        if draw.random() < 0.05:
            deliveries[name] = ReliableDelivery("run", journals[name])  # A crash, before `handled` was recorded.
            continue
        packets = deliveries[name].depart(now)
        journals[name] |= deliveries[name].changes()
        got[name] += [packet.payload.body["number"] for packet in handled]
        in_flight += packets + [packet for packet in packets if draw.random() < 0.3]
        if all(delivery.idle for delivery in deliveries.values()):
            break
    assert got == {"a": list(range(count)), "b": list(range(count))}
    assert all(delivery.idle for delivery in deliveries.values())


def test_an_acknowledgement_of_messages_never_sent_shows_that_state_was_lost():
    with pytest.raises(LostStateError):
        ReliableDelivery("run", {}).receive(0, Packet("b", "a", "tick", Payload(run="run", seq=4, ack=3)))
