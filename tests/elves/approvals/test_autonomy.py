"""What Friday learns from people's answers, and when that lets it stop asking."""

import asyncio
import json
from itertools import count, groupby
from random import Random

import pytest

from elves.approvals.overview import overview
from elves.approvals.rules.origin import Origin
from elves.approvals.service import service_at
from elves.approvals.storage import standings
from elves.approvals.storage.safeguards import TooManyError

HOUR = 3600
REFUND = {
    "to": ["ana"],
    "within": "1 h",
    "on_silence": "proposal",
    "cost_if_wrong": 100,
    "cost_per_hour": 60,
    "autonomy": "earned",
}
NOW, NO_LONGER = "Friday now chooses", "Friday no longer chooses"


class Shop:
    """A caller that asks for refunds, which Ana answers after ten seconds."""

    def __init__(self, team, clock):
        self.team, self.clock = team, clock
        self.numbers = count()
        self.describe()

    def describe(self, callers=None, **refund):
        kinds = {"refund": REFUND | refund, "credit": REFUND}
        self.team.describe(
            {"kinds": kinds, "callers": {name: {"kinds": list(kinds)} | (callers or {}) for name in ("shop", "bot")}}
        )
        self.service = service_at(self.team.state, self.team.file)
        self.bare = service_at(self.team.state, None)

    def open(self, caller="shop", **terms):
        service = self.service.acting_for(Origin("http", caller))
        terms = service.terms("Refund?", **{"kind": "refund", "key": f"r{next(self.numbers)}"} | terms)
        self.clock.shift(3)
        return asyncio.run(service.open(terms))

    def answer(self, request, option="approve", by="ana", **more):
        self.clock.shift(10)
        return asyncio.run(self.bare.answer(request.terms.key, option, by, **more))[0]

    def withdraw(self, request):
        self.bare.withdraw(request.terms.key)

    def teach(self, times, option="approve", **terms):
        for _ in range(times):
            self.answer(self.open(**terms), option)

    def next_question(self, **terms):
        return next(request for _ in range(20) if not (request := self.open(**terms)).ending)

    def send(self):
        async def all_that_is_due():
            async with self.service.sender(serves_links=False, to=["ana"]) as sender:
                await self.service.resume_open_requests(sender)

        asyncio.run(all_that_is_due())

    def would(self):
        return {(entry.caller, entry.kind): entry.would for entry in overview(self.service)}["shop", "refund"]


@pytest.fixture
def shop(team, clock, monkeypatch):
    random = Random(1)
    monkeypatch.setattr(standings, "SystemRandom", lambda: random)
    return Shop(team, clock)


@pytest.fixture
def trusted(shop):
    shop.teach(10)
    return shop


def test_ten_approvals_earn_autonomy_and_no_stated_confidence_does(shop):
    shop.describe(confidence=1)
    for given in range(10):
        request = shop.open(confidence=1)
        assert request.status == "open"
        assert f"it takes 10 answers, and people have given {given}" in request.plan
        shop.answer(request)
    request = shop.open()
    assert (request.status, request.decision, request.is_decided_alone) == ("decided", "approve", True)
    assert "people accepted 10 of the latest 10 proposals" in request.plan
    assert shop.bare.claim(request.terms.key).first("claimed")


@pytest.mark.parametrize(
    "terms",
    [
        {"caller": "bot"},
        {"kind": "credit"},
        {"on_silence": "fail"},
        {"on_silence": "fail", "within": "1 s"},
        {"proposal": "deny"},
    ],
)
def test_autonomy_is_for_one_caller_kind_and_proposal_on_the_owners_terms(trusted, terms):
    assert [trusted.open(**terms).status for _ in range(3)] == ["open"] * 3
    assert trusted.open().is_decided_alone


def test_a_caller_that_wants_two_approvers_is_asked(trusted):
    trusted.describe(to=["ana", "ben"])
    assert trusted.open(approvers=2).status == "open"
    assert trusted.open().is_decided_alone


@pytest.mark.parametrize("change", [{"autonomy": "never"}, {"cost_if_wrong": 100_000}])
def test_friday_asks_again_when_the_owner_says_so_or_it_no_longer_pays(trusted, team, change):
    assert trusted.open().is_decided_alone
    trusted.describe(**change)
    assert [trusted.open().status for _ in range(3)] == ["open"] * 3
    trusted.send()
    assert len(team.messages("ana", NO_LONGER)) == 1


def test_spot_checks_come_at_uneven_gaps_and_never_less_than_one_in_twenty(trusted):
    statuses = [trusted.open().status for _ in range(120)]
    runs = [len(list(run)) for status, run in groupby(statuses) if status == "decided"]
    assert max(runs) == 19
    assert len(set(runs)) >= 4
    assert 6 <= statuses.count("open") <= 20


def test_a_spot_check_cannot_be_shaken_off(trusted, clock):
    check = trusted.next_question()
    assert "spot check" in check.plan
    for _ in range(3):
        trusted.withdraw(check)
        check = trusted.open()
        assert check.status == "open"
    trusted.withdraw(check)

    trusted.describe(callers={"per_minute": 1})
    with pytest.raises(TooManyError):
        trusted.open()
    trusted.describe()
    check = trusted.open(action={"order": 7, "euros": 900})
    assert check.status == "open"
    assert [trusted.open(action={"euros": 900, "order": 7}).status for _ in range(3)] == ["open"] * 3
    assert trusted.open(action={"order": 8}).is_decided_alone


@pytest.mark.parametrize("proposal", ["approve", "deny"])
def test_friday_never_approves_alone_an_action_that_was_denied(shop, proposal):
    shop.answer(shop.open(action={"order": 7}, proposal=proposal), "deny")
    shop.teach(20)
    assert "put to people before" in shop.open(action={"order": 7}).plan
    assert shop.open(action={"order": 8}).is_decided_alone


def test_one_denial_takes_autonomy_back_and_ana_is_told_of_each_change_once(shop, team):
    shop.teach(40)
    shop.send()
    assert [len(team.messages("ana", words)) for words in (NOW, NO_LONGER)] == [1, 0]
    shop.answer(shop.next_question(), "deny")
    shop.send()
    assert [len(team.messages("ana", words)) for words in (NOW, NO_LONGER)] == [1, 1]
    for _ in range(3):
        request = shop.open()
        assert "people rejected one of the latest 3" in request.plan
        shop.answer(request)
    assert shop.would() == "decide"
    shop.teach(2)
    shop.send()
    assert [len(team.messages("ana", words)) for words in (NOW, NO_LONGER)] == [2, 1]
    assert not team.messages("ben")


def test_a_notice_outlasts_an_outage_and_goes_with_a_later_call(trusted, team, clock):
    team.service.down.add("ana")
    key = trusted.open().terms.key
    for _ in range(10):
        trusted.send()
        clock.shift(4 * HOUR)
    team.service.down.clear()
    assert not team.messages("ana", NOW)
    asyncio.run(trusted.service.ask(trusted.service.terms("Lunch?", to="ana", within="1 h"), wait=False))
    assert len(team.messages("ana", NOW)) == 1
    assert key not in trusted.service.store.due_keys(float("inf"))


def test_an_approver_who_was_left_out_of_a_request_is_told_with_the_next(trusted, team):
    trusted.describe(to=["ana", "ben"])
    trusted.open(on_behalf_of="ben")
    trusted.send()
    assert [len(team.messages(who, NOW)) for who in ("ana", "ben")] == [1, 0]
    trusted.open()
    trusted.send()
    assert [len(team.messages(who, NOW)) for who in ("ana", "ben")] == [1, 1]


@pytest.mark.parametrize("objection", [{"option": "deny"}, {"edit": {"euros": 5}}])
def test_a_late_denial_or_edit_of_fridays_own_decision_takes_autonomy_back(trusted, objection):
    decided = trusted.open(action={"euros": 900})
    assert decided.is_decided_alone
    trusted.answer(decided, **objection)
    assert trusted.would() == "ask"


def test_only_a_persons_answer_to_a_live_request_counts_towards_autonomy_and_only_once(shop, clock):
    shop.describe(to=["ana", "ben"])
    silent = shop.open()
    shop.bare.pending("ana", shown=True)
    clock.shift(2 * HOUR)
    withdrawn, twice, edited = shop.open(), shop.open(), shop.open(action={"euros": 900})
    shop.withdraw(withdrawn)
    shop.answer(withdrawn)
    shop.answer(twice)
    shop.answer(twice, by="ben")
    shop.answer(edited, edit={"euros": 5})

    def counts():
        return next((each.accepted, each.rejected) for each in overview(shop.service) if each.requests)

    assert counts() == (1, 1)
    shop.answer(silent)
    assert counts() == (2, 1)
    shop.answer(withdrawn, "deny", by="ben")
    assert counts() == (2, 2)


@pytest.mark.parametrize("cost_if_wrong", [1, 1000])
def test_denials_lengthen_the_wait_of_a_request_with_no_kind_and_approvals_do_not_shorten_it(shop, cost_if_wrong):
    terms = {"caller": None, "kind": None, "to": "ana", "within": "2 h", "on_silence": "approve"}
    stakes = {"proposal": "approve", "confidence": 0.99, "cost_if_wrong": cost_if_wrong, "cost_per_hour": 60}
    risk = f"deciding alone risks {0.01 * cost_if_wrong:.4g},"
    shop.teach(5, **terms)
    request = shop.open(**terms, **stakes)
    assert (request.wait, risk in request.plan) == (300, True)
    shop.teach(25, "deny", **terms)
    request = shop.open(**terms, **stakes)
    assert request.wait == 2 * HOUR
    assert "people rejected 10 of the latest 10" in request.plan


def test_a_kinds_wait_follows_its_record_and_a_callers_confidence_can_only_lengthen_it(shop):
    shop.describe(autonomy="never", within="8 h", cost_if_wrong=400)
    untaught = shop.open().wait
    assert shop.open(confidence=1).wait == untaught < shop.open(confidence=0).wait
    shop.teach(12)
    assert shop.open().wait < untaught


def test_a_night_is_not_counted_in_the_time_that_an_answer_took(shop, team, clock):
    team.describe({"timezone": "UTC"}, ana={"quiet_hours": "12:01-20:00"})
    team.approvals.ask("Ship?", key="k", to="ana", within="1 day", wait=False)
    clock.shift(8 * HOUR + 60)
    team.approvals.answer("k", "approve", by="ana")
    assert shop.service.store.waits(float("inf"), "ana").ages.tolist() == [120]


def test_the_command_shows_each_record_and_what_friday_would_do(trusted, team, friday):
    trusted.open()
    trusted.teach(1, "deny", caller="bot")
    entries = json.loads(friday("autonomy", "--people", team.file, "--json")[1])
    shown = [(each["caller"], each["kind"], each["accepted"], each["rejected"], each["would"]) for each in entries]
    assert shown == [
        ("bot", "credit", 0, 0, "ask"),
        ("bot", "refund", 0, 1, "ask"),
        ("shop", "credit", 0, 0, "ask"),
        ("shop", "refund", 10, 0, "decide"),
    ]
    text = friday("autonomy", "--state", team.state)[1]
    assert "10 accepted, 0 rejected, 1 decided without asking" in text
    assert "Friday would decide" in text
