"""The owner's file sets the terms, and a caller's keys are its own."""

import asyncio
import json

import pytest

from elves.api import BadInputError
from elves.approvals.rules.origin import Origin
from elves.approvals.service import service_at
from elves.approvals.storage.safeguards import TooManyError
from elves.approvals.storage.store import UnknownKeyError
from tests.stories import write

REFUND = {"to": "ana", "within": "1 h", "on_silence": "proposal", "cost_if_wrong": 100, "cost_per_hour": 60}
GATES = {
    "kinds": {
        "deploy": {"to": ["ana", "ben", "chen"], "within": "2 h", "approvers": 2},
        "refund": REFUND | {"to": "ana, ben", "autonomy": "earned"},
        "veto": REFUND | {"on_silence": "approve"},
    },
    "callers": {"ci": {"kinds": ["deploy"]}, "shop": {"kinds": "refund, deploy, veto"}},
}
CI, SHOP, AGENT, MODEL = Origin("http", "ci"), Origin("http", "shop"), Origin("http"), Origin.local("mcp", "mcp")


@pytest.fixture
def acting(team):
    team.describe(GATES, ana={"email": "ana@example.org"})
    return lambda origin: service_at(team.state, team.file).acting_for(origin)


def opened(service, **asked):
    return asyncio.run(service.open(service.terms("Go ahead?", **asked)))


def test_a_kind_gives_the_terms_and_people_see_the_callers_key(acting):
    terms = acting(CI).terms("Ship?", kind="Deploy", key="v3")
    assert (terms.key, terms.caller, terms.kind) == ("ci/v3", "ci", "deploy")
    assert (terms.to, terms.within, terms.approvers, terms.fallback) == (("ana", "ben", "chen"), 7200, 2, None)


@pytest.mark.parametrize(
    ("kind", "asked", "cause"),
    [
        ("deploy", {"approvers": 1}, "needs 2 approvers"),
        ("deploy", {"to": ["ana", "ben"]}, "fixes who is asked"),
        ("deploy", {"options": ["deny", "approve"]}, "fixes the options"),
        ("deploy", {"on_silence": "approve"}, "may only set that to 'fail'"),
        ("deploy", {"on_silence": "deny"}, "may only set that to 'fail'"),
        ("deploy", {"within": "3 h"}, "may not be longer"),
        ("deploy", {"cost_per_hour": 1}, "fixes the stakes"),
        ("deploy", {"approvers": 4}, "4 different people must approve"),
        ("deploy", {"approvers": 3, "on_behalf_of": "ANA@example.org"}, "only ben, chen may answer"),
        ("deploy", {"on_behalf_of": "anna"}, "unknown person 'anna'"),
        ("refund", {"within": "59 min"}, "may not be shorter"),
        ("refund", {"cost_if_wrong": 1}, "fixes the stakes"),
        ("refund", {"proposal": "deny", "on_silence": "approve"}, "may only set that to 'fail'"),
        ("refund", {"proposal": "deny", "within": "1 s"}, "may not be shorter"),
        ("veto", {"proposal": "deny"}, "fixes the proposal: approve"),
        (None, {"to": "ana", "within": "1 s"}, "must name a kind"),
        ("payout", {}, "has no kind 'payout'"),
    ],
)
def test_a_caller_cannot_loosen_its_kind(acting, kind, asked, cause):
    with pytest.raises(BadInputError, match=cause):
        acting(SHOP).terms("Go ahead?", kind=kind, **asked)


@pytest.mark.parametrize(
    ("kind", "asked", "expected"),
    [
        ("deploy", {"approvers": 3, "within": "5 s"}, {"approvers": 3, "within": 5}),
        ("deploy", {"to": "chen, ben, ana@example.org"}, {"to": ("ana", "ben", "chen")}),
        ("deploy", {"on_behalf_of": "Ana@example.org"}, {"eligible": ("ben", "chen")}),
        ("refund", {"within": "2 h"}, {"within": 7200, "fallback": "approve", "autonomy": "earned"}),
        ("refund", {"on_silence": "fail", "within": "5 s"}, {"within": 5, "fallback": None, "autonomy": "never"}),
        ("refund", {"approvers": 2}, {"silence_can_approve": False, "autonomy": "never"}),
    ],
)
def test_a_caller_may_tighten_its_kind(acting, kind, asked, expected):
    terms = acting(SHOP).terms("Go ahead?", kind=kind, **asked)
    assert {name: getattr(terms, name) for name in expected} == expected


def test_a_stated_confidence_does_not_shorten_a_kinds_wait(acting, clock):
    shop = acting(SHOP)
    assert opened(shop, kind="refund", confidence=1).wait >= opened(shop, kind="refund").wait


def test_a_caller_has_only_its_own_kinds_and_the_agent_token_has_none(acting):
    with pytest.raises(BadInputError, match="the caller 'ci' has no kind 'refund'"):
        acting(CI).terms("Refund?", kind="refund")
    with pytest.raises(BadInputError, match="the agent token cannot name a kind"):
        acting(AGENT).terms("Ship?", kind="deploy")


@pytest.mark.parametrize("origin", [AGENT, MODEL, SHOP])
@pytest.mark.parametrize("key", ["v3", "ci/v3", "../ci/v3"])
def test_nobody_else_can_read_claim_or_withdraw_a_callers_request(acting, origin, key):
    opened(acting(CI), kind="deploy", key="v3")
    other = acting(origin)
    for attempt in (other.find, other.claim, other.withdraw):
        with pytest.raises(UnknownKeyError):
            attempt(key)
    assert [step.what for step in acting(CI).find("v3").steps] == ["opened", "asked", "asked"]


def test_nobody_else_can_take_a_callers_key_first(acting):
    for key in ("ci/v3", "CI/v3"):
        with pytest.raises(BadInputError, match="are that caller's own"):
            opened(acting(AGENT), key=key, to="ana", within="1 s")
    assert opened(acting(MODEL), key="ci/v3", to="ana", within="1 s").terms.key == "mcp/ci/v3"
    assert opened(acting(SHOP), key="v3", kind="deploy").terms.key == "shop/v3"


def test_a_key_from_before_the_caller_existed_is_not_the_callers(team):
    opened(service_at(team.state, team.file).acting_for(AGENT), key="ci/v3", to="ana", within="1 h")
    team.describe(GATES)
    ci = service_at(team.state, team.file).acting_for(CI)
    with pytest.raises(UnknownKeyError):
        ci.claim("v3")
    with pytest.raises(BadInputError, match="a request with another caller"):
        opened(ci, key="v3", kind="deploy")


def test_the_agent_token_cannot_spend_or_withdraw_a_scripts_request(acting):
    opened(acting(Origin.local("command")), key="k", to="ana", within="1 h")
    for attempt in (acting(AGENT).claim, acting(AGENT).withdraw):
        with pytest.raises(BadInputError, match="only a request that it opened"):
            attempt("k")


def test_each_caller_has_its_own_limit(team, clock):
    team.describe(GATES | {"callers": {"ci": {"kinds": "deploy", "per_minute": 2}, "shop": {"kinds": "deploy"}}})
    service = service_at(team.state, team.file)
    for origin, limit in ((CI, 2), (SHOP, 30)):
        for _ in range(limit):
            opened(service.acting_for(origin), kind="deploy")
        with pytest.raises(TooManyError, match=f"{limit} (requests in )?a minute"):
            opened(service.acting_for(origin), kind="deploy")
    clock.shift(61)
    assert opened(service.acting_for(CI), kind="deploy").status == "open"


def test_a_backup_who_is_not_messaged_does_not_count_and_the_limit_exits_with_1(team, clock, friday):
    service = service_at(team.state, team.file)
    for first in ["ana"] * 30 + ["ben"] * 5:
        opened(service, to=[first, "chen"], within="1 h")
    assert opened(service, to="chen", within="1 h").status == "open"
    code, _, error = friday("ask", "Ship?", "--to", "ana", "--within", "1 h", "--no-wait", "--people", team.file)
    assert (code, error) == (1, "ana has had 30 requests in a minute, which is the limit\n")


def test_a_kind_works_with_a_people_file_and_no_server(team, friday):
    team.describe(GATES)
    asking = "ask", "Ship?", "--kind", "deploy", "--no-wait", "--json"
    code, output, _ = friday(*asking, "--people", team.file)
    assert (code, json.loads(output)["approvers"]) == (4, 2)
    assert friday(*asking, "--people", team.file, "--approvers", 1)[0] == 2
    assert friday(*asking, "--state", team.state)[0] == 2


def test_a_served_file_may_have_someone_who_is_only_asked_for(tmp_path, friday):
    file = write(tmp_path, GATES | {"people": {who: {} for who in ("ana", "ben", "chen", "dana")}})
    code, output, error = friday("serve", file, "--check")
    assert (code, error) == (0, "")
    deploy, refund, _ = output.splitlines()
    assert deploy.startswith("deploy: 2 of ana, ben, chen must answer within 2 h. Silence decides nothing.")
    assert deploy.endswith("It is open to ci and shop.")
    assert "Friday may choose the proposal. Friday may earn the right not to ask. No message reaches ana" in refund


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ({"callers": {"MCP": {"kinds": "deploy"}}}, ": MCP: 'mcp' begins the keys"),
        ({"callers": {"ci/x": {"kinds": "deploy"}}}, "only letters, digits"),
        ({"callers": {"ci": {"kinds": "delpoy"}}}, "unknown kind 'delpoy'; did you mean 'deploy'"),
        ({"kinds": {"k": {"to": "anna", "within": "1 h"}}}, "unknown person 'anna'; did you mean 'ana'"),
        ({"kinds": {"k": {"to": "ana, ana@example.org", "within": "1 h", "approvers": 2}}}, "'to' has only 1"),
        ({"kinds": {"k": {"to": "ana", "within": 60}}}, "within: should be a span"),
        ({"kinds": {"k": REFUND | {"on_silence": "yes"}}}, "'on_silence' should be"),
        ({"kinds": {"k": REFUND | {"proposal": "ship"}}}, "the proposal should be one of"),
        ({"kinds": {"k": REFUND | {"cost_per_hour": None}}}, "give both"),
        ({"kinds": {"k": REFUND | {"on_silence": "fail", "autonomy": "earned"}}}, "needs 'on_silence: proposal'"),
        ({"kinds": {"k": REFUND | {"to": "ana, ben", "approvers": 2, "autonomy": "earned"}}}, "and one approver"),
    ],
)
def test_a_fault_in_kinds_or_callers_is_named_with_its_line(team, top, cause):
    gates = {"kinds": GATES["kinds"]} | top
    with pytest.raises(BadInputError, match=rf"people\.yaml:\d+.*{cause}"):
        team.describe(gates, ana={"email": "ana@example.org"})
