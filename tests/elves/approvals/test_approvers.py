"""Several approvers, asking on someone's behalf, reasons and withdrawal."""

import json
from random import Random

import pytest

from elves.api import BadInputError
from elves.approvals.rules import claims, lifecycle
from elves.approvals.rules.actions import read_action
from elves.approvals.rules.answers import Answer, take_answer
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Person, Request, Step
from elves.approvals.rules.terms import read_terms
from elves.approvals.views.approval import Approval


class Deploy:
    """A request that two of Ana, Ben and Chen must approve."""

    def __init__(self, team, friday):
        team.describe({"timezone": "UTC"}, ana={"email": "ana@example.org"})
        self.run = lambda *words: friday(*words, "--people", team.file)

    def ask(self, *more, to="ana, ben, chen"):
        terms = "--to", to, "--within", "2 h", "--approvers", 2, "--action", '{"tag": "v3"}'
        return self.run("ask", "Ship?", "--key", "k", *terms, "--no-wait", "--json", *more)

    def answer(self, who, option="approve", *more):
        return self.run("answer", "k", option, "--as", who, *more)[:2]

    def now(self):
        return json.loads(self.run("pending", "k", "--json")[1])


@pytest.fixture
def deploy(team, friday, clock):
    return Deploy(team, friday)


@pytest.mark.parametrize("stakes", ["", "--proposal approve --confidence 1 --cost-if-wrong 1 --cost-per-hour 1"])
def test_as_many_as_must_approve_are_asked_at_once(team, deploy, stakes):
    deploy.ask(*stakes.split())
    assert deploy.now()["plan"].startswith("Ask Ana and Ben now, then Chen after 60 min, and give up after 2 h: 2 diff")
    assert sorted(team.service.tries) == ["ana", "ben"]


def test_if_one_of_them_cannot_be_reached_the_next_is_asked_at_once(team, deploy):
    team.service.down.add("ana")
    deploy.ask()
    assert team.messages("chen", "Unless 2 people choose 'approve'")


def test_one_person_counts_once_under_any_name(deploy):
    deploy.ask()
    for name in ("ana", "ANA", "ana@example.org"):
        assert deploy.answer(name) == (0, "Ana answered 'approve', and 1 more must do so.\n")
    assert deploy.run("claim", "k")[0] == 4
    assert "Ship?" not in deploy.run("pending", "--as", "ana")[1]
    assert deploy.answer("chen") == (0, "Ana and Chen answered 'approve'.\n")
    assert deploy.ask()[0] == 0
    assert deploy.now()["approved_by"] == ["ana", "chen"]


def test_too_few_different_people_are_refused(deploy):
    code, _, error = deploy.ask(to="ana, ana@example.org")
    assert (code, error) == (2, "2 different people must approve, and only ana may answer\n")


def test_two_names_given_without_the_people_file_are_one_person_with_it(team, deploy, friday):
    asking = "ask", "Ship?", "--within", "1 h", "--no-wait", "--state", team.state, "--to", "ana@example.org"
    friday(*asking, "--key", "k", "--to", "ana", "--approvers", 2)
    friday(*asking, "--key", "own", "--for", "ana")
    assert [deploy.answer(name)[0] for name in ("ana", "ana@example.org")] == [0, 0]
    assert deploy.now()["status"] == "open"
    assert deploy.run("answer", "own", "approve", "--as", "ana@example.org")[0] == 2


@pytest.mark.parametrize("who", ["ana", "ben"])
def test_one_other_answer_ends_it_even_from_someone_who_had_approved(team, deploy, who):
    deploy.ask()
    deploy.answer("ana")
    deploy.answer(who, "deny", "--reason", "The tests are red")
    code, output, _ = deploy.ask()
    assert (code, json.loads(output)["reason"]) == (3, "The tests are red")
    assert team.messages("ben" if who == "ana" else "ana", "answered 'deny'. Reason: The tests are red")


@pytest.mark.parametrize("approvals", [[], ["ana"]])
def test_silence_never_makes_up_the_number(team, deploy, clock, approvals):
    assert "and give up after" in deploy.ask("--on-silence", "approve", to="ana, ben")[2]
    for who in approvals:
        deploy.answer(who)
    clock.shift(7200)
    assert deploy.now()["status"] == "expired"


def test_nobody_answers_what_is_asked_on_their_behalf(team, deploy):
    deploy.ask("--for", "Ana@Example.org")
    assert sorted(team.service.tries) == ["ben", "chen"]
    assert team.messages("ben", "The caller says that this is on behalf of ana")
    for name in ("ana", "Ana", "ana@example.org"):
        code, _, error = deploy.run("answer", "k", "approve", "--as", name)
        assert code == 2
        assert "on behalf of" in error
    assert "The caller says that this is on behalf of ana" in deploy.run("pending", "k")[1]


def test_after_an_edit_those_who_had_approved_are_asked_again(team, deploy):
    deploy.ask()
    deploy.answer("ana")
    deploy.answer("chen", "approve", "--edit", '{"tag": "v2"}', "--reason", "v3 is not signed")
    assert deploy.now()["approved_by"] == ["chen"]
    for who in ("ana", "ben"):
        [again] = team.messages(who, 'Action: {"tag": "v2"}')
        assert "Chen edited the action, so earlier approvals do not count. Reason: v3 is not signed" in again
    assert not team.messages("chen")

    assert deploy.answer("ben", "approve", "--revision", 0)[0] == 4
    assert deploy.now()["status"] == "open"
    deploy.answer("ana", "approve", "--revision", 1)
    assert deploy.ask()[0] == 3
    assert deploy.run("claim", "k", "--action", '{"tag": "v2"}')[0] == 0


def test_a_denial_of_the_action_before_the_edit_still_counts(deploy):
    deploy.ask()
    deploy.answer("ana", "approve", "--edit", '{"tag": "v2"}')
    deploy.answer("ben", "deny", "--revision", 0)
    assert deploy.now()["decision"] == "deny"


def test_a_withdrawal_ends_the_request_and_tells_those_who_were_asked(team, deploy):
    deploy.ask()
    deploy.answer("ana")
    for _ in range(2):
        assert deploy.run("withdraw", "k", "--reason", "v4 is out")[0] == 0
    told = [who for who, message in team.service.messages if "The request was withdrawn. Reason: v4 is out" in message]
    assert sorted(told) == ["ana", "ben"]
    assert deploy.answer("ben")[0] == 4
    code, output, _ = deploy.ask()
    assert (code, json.loads(output)["status"], json.loads(output)["decision"]) == (4, "withdrawn", None)


def test_what_has_ended_cannot_be_withdrawn(deploy):
    deploy.ask()
    deploy.answer("ana", "deny")
    assert deploy.run("withdraw", "k")[:2] == (4, "Too late. Ana answered 'deny'.\n")


def test_whatever_happens_the_gate_holds():
    """Answers, edits, claims and withdrawals come in any order, and are checked against a record kept here."""
    endings = [ending_of_a_random_request(Random(seed)) for seed in range(600)]
    for ending in ("claimed", "claimed after an edit", "answered", "decided", "expired", "withdrawn"):
        assert endings.count(ending) >= 5, ending


def ending_of_a_random_request(draw):
    origin = Origin("python")
    needed = draw.randint(1, 3)
    asked = {"approvers": needed, "on_behalf_of": "d", "on_silence": draw.choice(["fail", "approve", "deny"])}
    terms = read_terms("Ship?", to=list("abcd"), within="100 s", action=[0], **asked)
    people = [Person(id=who, name=who, emails=(f"{who}@x.org",), turn=0) for who in terms.eligible]
    request = Request(terms=terms, opened=0, people=people, wait=100, plan="")
    request.steps.append(Step(time=0, what="listed", who="a"))
    shown = [[0]]  # Each version of the action.
    approvals = set()  # Who approved which action while the request was open.
    claimed = []
    has_been_denied = False
    ended = None
    now = 0
    for _ in range(20):
        now += draw.choice([0, 1, 1, 1, 5, 40])
        lifecycle.advance(request, now)
        ended = ended or (request.ending and (request.ending, request.action))
        [event] = draw.choices(["approve", "edit", "deny", "claim", "withdraw", "wait"], [8, 2, 0.5, 5, 0.3, 8])
        if event == "withdraw":
            claims.withdraw(request, None, origin, now)
        elif event == "claim":
            action = draw.choice([None, *shown])
            if not claims.take_claim(request, action and read_action(action), origin, now, None):
                claimed.append((now, action or [0]))
        elif event != "wait":
            who, revision = draw.choice("abcd"), draw.randrange(len(shown))
            edit = [draw.randint(0, 2)] if event == "edit" else None
            name = draw.choice([who, who.upper(), f"{who}@x.org"])
            answer = Answer(name, "deny" if event == "deny" else "approve", origin, None, edit, revision)
            if who == "d":
                with pytest.raises(BadInputError):
                    take_answer(request, answer, now)
                continue
            take_answer(request, answer, now)
            if not ended and event == "deny":
                has_been_denied = True
            elif not ended:
                approvals.add((who, str(edit or shown[revision])))
                shown += [edit] if edit and edit != shown[-1] else []
    lifecycle.advance(request, now + 100)

    assert sum(step.what in ("answered", "decided", "expired", "withdrawn") for step in request.steps) == 1
    assert ended in (None, (request.ending, request.action))
    approval = Approval.of(request)
    assert approval.action == shown[-1]
    assert bool(approval) == (approval.decision == "approve" and approval.action == [0])
    if approval.decision == "approve":
        assert not has_been_denied
        approvers = {who for who, action in approvals if action == str(approval.action)}
        assert len(approvers) >= needed or (needed == 1 and terms.fallback == "approve" and not approvals)
    assert len(claimed) <= 1
    for time, action in claimed:
        assert (approval.decision, approval.action) == ("approve", action)
        assert 0 <= time - request.ending.time <= 100
        return "claimed after an edit" if approval.edited else "claimed"
    return approval.status
