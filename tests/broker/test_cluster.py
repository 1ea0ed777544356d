import pytest

from benchmarks import cluster
from broker.address import BrokerAddress
from tests.processes import needs


@pytest.mark.parametrize(
    "urls",
    [
        ["mqtts://u:a,b@one", "mqtts://two:9"],
        ["mqtts://u:a,b@one,two:9"],
        ["mqtts://one, mqtts://u:a%2Cb@two:9", "mqtts://one"],
    ],
)
def test_a_cluster_is_named_by_several_addresses_with_one_login(urls):
    broker = BrokerAddress.parse_cluster(urls)
    assert str(broker) == "mqtts://one:8883,mqtts://two:9"
    assert {node.password for node in broker.nodes} == {"a,b"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("mqtts://one,mqtt://two", "every address"), ("mqtt://a:b@one,mqtt://c:d@two", "one login"), ("one,", "URL is")],
)
def test_addresses_that_cannot_be_of_one_cluster_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        BrokerAddress.parse_cluster([text])


@pytest.mark.process
def test_a_killed_node_and_a_cut_off_one_change_nothing_in_the_log(tmp_path, monkeypatch):
    needs(cluster.nats_server(), "root, ip and nats-server")
    monkeypatch.setattr(cluster, "LONGEST_STAGE", 150)
    result = cluster.disturbed_run(tmp_path, 50)
    assert result.log == result.undisturbed_log
    for node in (result.killed, result.cut_off):
        assert f"reconnecting (broker: mqtt://{cluster.address_of(node)}:" in result.diagnostics
