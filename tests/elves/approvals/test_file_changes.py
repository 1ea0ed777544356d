"""The owner tightens the people file while a request is open, or before its approval is claimed."""

import asyncio

import pytest

from elves.api import BadInputError, NotClaimableError
from elves.approvals.rules.origin import Origin
from elves.approvals.service import service_at
from tests.processes import until

VETO = {"to": ["ana"], "within": "1 h", "on_silence": "approve"}
PAIR = {"to": ["ana", "ben", "chen"], "within": "1 h", "approvers": 2}


def gate(kind):
    return {"kinds": {"ship": kind, "other": VETO}, "callers": {"ci": {"kinds": "ship"}}}


def opened(server, kind):
    server.restart(**gate(kind))
    server.approvals("ci").ask("Ship?", kind="ship", key="k", wait=False)
    until(lambda: server.store.find("ci/k").reached("ana"))


def after_silence(server, clock):
    request = server.store.find("ci/k")
    server.stop()
    server.store.note_links_served(request.opened - 1, request.deadline)
    clock.shift(3600)
    return server.team.approvals.check("ci/k")


@pytest.mark.parametrize(
    ("file", "status"),
    [
        (gate(VETO | {"to": ["ana", "ben"], "within": "30 min"}), "decided"),
        (gate(VETO | {"on_silence": "fail"}), "expired"),
        (gate(VETO | {"within": "2 h"}), "expired"),
        (gate(VETO | {"to": ["ben"]}), "expired"),
        (gate(VETO) | {"callers": {"ci": {"kinds": "other"}}}, "expired"),
    ],
)
def test_silence_approves_only_if_the_new_file_would_let_it(clock, server, file, status):
    opened(server, VETO)
    server.restart(**file)
    assert after_silence(server, clock).status == status


def test_the_silence_of_someone_who_has_left_the_file_approves_nothing(clock, server, team):
    team.approvals.ask("Ship?", key="k", **VETO, wait=False)
    request = until(lambda: (found := server.store.find("k")).reached() and found)
    server.stop()
    team.file.write_text(team.file.read_text().replace("ana", "dana"))
    server.start()
    server.stop()
    server.store.note_links_served(request.opened - 1, request.deadline)
    clock.shift(3600)
    assert team.approvals.check("k").summary.endswith("Ana may no longer answer.")


def test_someone_who_is_taken_off_a_kind_no_longer_counts_and_the_next_person_is_asked(server, team):
    opened(server, PAIR)
    assert server.answer("ana", "ci/k").json()["effect"] == "counted"
    server.restart(**gate(PAIR | {"to": ["ben", "chen"]}))
    until(lambda: team.messages("chen"))
    assert server.answer("ana", "ci/k").status_code == 400
    with pytest.raises(BadInputError, match="may no longer answer"):
        team.approvals.answer("ci/k", "approve", by="ana")
    assert team.approvals.pending("ana") == []
    assert server.answer("ben", "ci/k").json()["status"] == "open"
    assert server.answer("chen", "ci/k").json()["approved_by"] == ["ben", "chen"]
    assert server.approvals("ci").claim("k").claimed


def test_an_open_request_needs_as_many_approvers_as_its_kind_now_does(server, team):
    opened(server, PAIR | {"approvers": 1})
    server.restart(**gate(PAIR))
    until(lambda: team.messages("ben"))
    assert server.answer("ana", "ci/k").json()["status"] == "open"
    assert server.answer("ben", "ci/k").json()["status"] == "answered"
    assert server.approvals("ci").ask("Ship?", kind="ship", key="k")


@pytest.mark.parametrize(
    ("is_answered", "tighter"),
    [
        (True, gate(PAIR)),
        (True, gate(VETO | {"to": ["ben"]})),
        (True, gate(VETO) | {"callers": {"ci": {"kinds": "other"}}}),
        (False, gate(VETO | {"on_silence": "fail"})),
    ],
)
def test_an_approval_that_the_file_would_no_longer_give_cannot_be_claimed(team, clock, is_answered, tighter):
    def ci(file):
        team.describe(file)
        return service_at(team.state, team.file).acting_for(Origin("http", "ci"))

    service = ci(gate(VETO))
    asyncio.run(service.ask(service.terms("Ship?", kind="ship", key="k"), wait=False))
    clock.shift(0 if is_answered else 3600)
    assert team.approvals.answer("ci/k", "approve", by="ana")
    with pytest.raises(NotClaimableError, match="people file"):
        ci(tighter).claim("k")
    assert ci(gate(VETO)).claim("k").first("claimed")
