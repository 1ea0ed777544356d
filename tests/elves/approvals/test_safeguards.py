"""A caller cannot get a yes by asking again or by flooding, and no accident turns a refusal into silence."""

import asyncio
import sqlite3
from contextlib import closing

import pytest

from elves.api import Approvals, NotClaimableError, RunError
from elves.approvals.service import service_at
from elves.approvals.storage import safeguards
from elves.approvals.storage.store import Store
from tests.elves.live.served import Services

HOUR = 3600
REFUND = {"to": "ana", "within": "1 h", "on_silence": "proposal", "cost_if_wrong": 1, "cost_per_hour": 60}


@pytest.fixture
def refund(team, clock):
    team.describe({"kinds": {"refund": REFUND}})

    def ask(key, order=7, **terms):
        clock.shift(2)
        return team.approvals.ask("Refund?", kind="refund", key=key, action={"order": order}, wait=False, **terms)

    return ask


@pytest.mark.parametrize(
    ("proposal", "answer"),
    [("approve", {"option": "deny"}), ("deny", {"option": "deny"}), ("approve", {"option": "approve", "edit": [1]})],
)
def test_silence_does_not_approve_an_action_that_was_refused_under_another_key(refund, team, clock, proposal, answer):
    refund("first", proposal=proposal)
    refund("at the same time")
    team.approvals.answer("first", by="ana", **answer)
    assert "give up after 60 min" in refund("again").plan
    assert team.messages("ana")[-1].count("nothing will be decided") == 1
    refund("another action", order=8)
    clock.shift(HOUR)
    statuses = [team.approvals.check(key).status for key in ("at the same time", "again", "another action")]
    assert statuses == ["expired", "expired", "decided"]

    refund("a change of mind")
    team.approvals.answer("a change of mind", "approve", by="ana")
    refund("last")
    clock.shift(HOUR)
    assert team.approvals.check("last").status == "decided"


@pytest.mark.parametrize(("others", "status"), [(10, "decided"), (25, "expired")])
def test_silence_does_not_approve_a_question_that_a_flood_has_buried(refund, team, clock, monkeypatch, others, status):
    monkeypatch.setattr(safeguards, "LEAST_FLOOD", 20)
    refund("buried")
    service = service_at(team.state, team.file)
    for _ in range(others):
        asyncio.run(service.open(service.terms("Noise?", kind="refund")))
    clock.shift(5 * 60)
    team.approvals.check("buried")
    clock.shift(HOUR)
    assert team.approvals.check("buried").status == status


def test_a_denial_by_command_that_met_a_locked_store_is_not_taken_for_silence(refund, team, clock, monkeypatch):
    refund("k")
    with monkeypatch.context() as patch, closing(sqlite3.connect(Store(team.state).path)) as other:
        patch.setattr("elves.approvals.storage.store.LOCK_SECONDS", 0)
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(RunError):
            team.approvals.answer("k", "deny", by="ana")
    clock.shift(HOUR)
    assert team.approvals.check("k").summary == "Nothing was decided: Ana tried to answer, and was turned away."


def test_a_question_whose_link_is_revoked_while_it_is_being_sent_is_sent_again(team, monkeypatch):
    take = Services.do_POST

    def revoke_and_take(handler):
        if not team.messages("ana"):
            Store(team.state).revoke("ana")
        take(handler)

    monkeypatch.setattr(Services, "do_POST", revoke_and_take)
    team.approvals.ask("Ship?", key="k", to="ana", within="1 h", wait=False)
    team.approvals.check("k")
    assert len(team.messages("ana", "Ship?")) == 2


def test_a_claims_attempt_can_be_sent_again_only_for_a_few_minutes(refund, team, clock):
    refund("k")
    team.approvals.answer("k", "approve", by="ana")
    service = service_at(team.state, team.file)
    for _ in range(2):
        service.claim("k", attempt="the same in every run")
        clock.shift(200)
    with pytest.raises(NotClaimableError, match="claimed already"):
        service.claim("k", attempt="the same in every run")


def test_a_link_does_not_let_someone_approve_their_own_request_under_another_name(server, team):
    server.stop()
    team.describe(ana={"email": "ana@example.org"})
    server.start()
    without_people = Approvals(team.state)
    without_people.ask("Ship?", key="k", to=["ana", "ben"], on_behalf_of="ana@example.org", within="1 h", wait=False)
    assert server.answer("ana", "k").status_code == 400
    assert server.answer("ben", "k").json()["by"] == "ben"


def test_the_server_never_uses_the_store_on_its_event_loop(server, monkeypatch):
    connection = Store._connection
    on_the_loop = []

    def watched(store):
        on_the_loop.append(asyncio._get_running_loop() is not None)
        return connection(store)

    monkeypatch.setattr(Store, "_connection", watched)
    shop = server.approvals("shop")
    for key in "aab":
        shop.ask("Refund?", kind="refund", key=key, wait=False)
    server.answer("ana", "shop/a")
    shop.claim("a")
    assert len(shop.pending()) == 1
    shop.withdraw("b")
    assert len(shop.ended()) == 2
    assert set(on_the_loop) == {False}
