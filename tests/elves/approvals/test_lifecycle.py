"""Requests from start to end, on a clock that the tests move."""

import asyncio
import json
import pickle
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from datetime import UTC, datetime
from threading import Event

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.api import Approvals, BadInputError
from elves.approvals.rules import lifecycle, outbox
from elves.approvals.rules.answers import Answer, take_answer
from elves.approvals.rules.origin import Origin
from elves.approvals.rules.request import Person, Request, Step
from elves.approvals.rules.terms import read_terms
from elves.approvals.storage.store import Store
from elves.errors import RunError
from tests.elves.live.served import Services
from tests.ical import calendar, event
from tests.processes import free_port, until

ASKING = {"key": "k", "to": ["ana", "ben"], "within": "2 h", "wait": False}
STAKES = {"proposal": "approve", "confidence": 0.9, "cost_if_wrong": 1000, "cost_per_hour": 600}


def test_it_escalates_keeps_the_first_question_open_and_tells_the_others(team, clock):
    assert not team.approvals.ask("Ship?", **ASKING)
    assert team.service.tries == ["ana"]
    clock.shift(3600)
    team.approvals.check("k")
    assert team.service.tries == ["ana", "ben"]

    denied = team.approvals.answer("k", "DENY", by="Ana")
    assert (denied.status, denied.decision, denied.by) == ("answered", "deny", "ana")
    assert not denied
    assert len(team.messages("ben", "Ana answered 'deny'")) == 1

    late = team.approvals.answer("k", "approve", by="ben")
    assert late.decision == "deny"
    assert [step["who"] for step in late.steps if step["what"] == "late"] == ["ben"]
    assert len(team.messages("ana", "Ben answered 'approve' after you")) == 1
    assert pickle.loads(pickle.dumps(late)) == late
    assert json.loads(json.dumps(late.as_dict())) == late.as_dict()


@pytest.mark.parametrize(("on_silence", "status"), [("fail", "expired"), ("proposal", "decided"), ("deny", "decided")])
def test_friday_decides_alone_only_if_allowed(team, clock, on_silence, status):
    team.approvals.ask("Ship?", **ASKING, proposal="approve", on_silence=on_silence)
    clock.shift(7199)
    assert team.approvals.check("k").status == "open"
    clock.shift(1)
    ended = team.approvals.answer("k", "deny", by="ana")
    assert ended.status == status
    assert bool(ended) == (on_silence == "proposal")


def test_a_question_that_reached_nobody_is_retried_and_is_never_taken_for_silence(team, clock):
    team.service.down = {"ana", "ben"}
    team.approvals.ask("Ship?", **ASKING, **STAKES, on_silence="proposal")
    assert sorted(team.service.tries) == ["ana", "ben"]
    clock.shift(7000)
    assert team.approvals.check("k").status == "open"
    assert len(team.service.tries) == 4
    clock.shift(200)
    assert "not known to have reached anyone" in team.approvals.check("k").summary


@pytest.mark.parametrize(("down_for", "status"), [(600, "decided"), (7000, "expired")])
def test_silence_counts_only_after_a_fair_chance_to_answer(team, clock, down_for, status):
    team.service.down = {"ana"}
    team.approvals.ask("Ship?", **ASKING | {"to": "ana"}, on_silence="approve")
    team.service.down = set()
    clock.shift(down_for)
    team.approvals.check("k")
    assert len(team.messages("ana", "Ship?")) == 1
    clock.shift(7200)
    assert team.approvals.check("k").status == status


@pytest.mark.parametrize(("looks", "status"), [("ana", "decided"), (None, "expired")])
def test_with_no_notify_a_question_has_reached_whoever_has_listed_it(tmp_path, clock, looks, status):
    approvals = Approvals(tmp_path)
    approvals.ask("Ship?", **ASKING, on_silence="approve")
    assert [each.key for each in approvals.pending(looks, shown=True)] == ["k"]
    assert len(approvals.pending("ben")) == 1
    assert approvals.pending("chen") == []
    clock.shift(7200)
    assert approvals.pending() == []
    assert approvals.check("k").status == status


def test_an_escalation_that_never_ran_is_not_silence(team, clock):
    team.approvals.ask("Ship?", **ASKING, on_silence="approve")
    clock.shift(7200)
    assert "it was Ben's turn, so they were never asked" in team.approvals.check("k").summary


def test_the_last_to_be_asked_needs_only_half_of_their_own_time(team, clock):
    team.describe(ana={"notify": []})
    team.approvals.ask("Ship?", **ASKING, on_silence="approve")
    clock.shift(3700)
    team.approvals.check("k")
    assert team.messages("ben", "Friday will choose 'approve'")
    clock.shift(3500)
    assert team.approvals.check("k").status == "decided"


@pytest.mark.parametrize(
    ("served", "status"),
    [([], "expired"), ([(0, 3000), (4000, 7200)], "expired"), ([(0, 3000), (100, 200), (3100, 7200)], "decided")],
)
def test_silence_behind_a_dead_link_decides_nothing(team, clock, served, status):
    team.describe({"web": {"listen": f"127.0.0.1:{free_port()}"}})
    team.approvals.ask("Ship?", **ASKING | {"to": "ana"}, on_silence="approve")
    assert team.link("ana")
    for first, last in served:
        Store(team.state).note_links_served(time.time() + first, time.time() + last)
    clock.shift(7200)
    assert team.approvals.check("k").status == status


def test_a_question_whose_link_is_revoked_is_sent_again(team, clock):
    team.approvals.ask("Ship?", **ASKING | {"to": "ana"}, on_silence="approve")
    Store(team.state).revoke("ana")
    team.service.down = {"ana"}
    team.approvals.check("k")
    assert team.service.tries == ["ana", "ana"]
    clock.shift(7200)
    assert team.approvals.check("k").status == "expired"


def test_a_request_opened_without_the_people_file_is_sent_once_it_has_one(team):
    Approvals(team.state).ask("Ship?", **ASKING)
    team.approvals.ask("Ship?", **ASKING)
    assert team.service.tries == ["ana"]


def test_a_long_question_is_cut_short_and_says_so(team):
    team.approvals.ask("発" * 3000, **ASKING)
    [message] = team.messages("ana", "This is cut short")
    assert len(message.encode()) < 2000


async def test_services_that_hang_hold_up_nobody_else(team, monkeypatch):
    take, held, is_over = Services.do_POST, [], Event()

    def hold_anas(handler):
        if handler.path.endswith("/ana"):
            held.append(handler)
            is_over.wait(120)
        take(handler)

    monkeypatch.setattr(Services, "do_POST", hold_anas)
    hanging = [asyncio.create_task(team.approvals.ask_async("Ship?", **ASKING | {"key": f"{n}"})) for n in range(12)]
    await asyncio.to_thread(until, lambda: len(held) >= 12)
    await team.approvals.ask_async("Ship?", **ASKING | {"to": "ben"})
    assert [who for who, _ in team.service.messages] == ["ben"]
    is_over.set()
    await asyncio.gather(*hanging)


def test_a_key_is_one_request_whose_clock_is_never_reset(team, clock):
    team.describe(ana={"email": "Ana@example.org"})
    first = team.approvals.ask("Ship?", **ASKING)
    clock.shift(60)
    assert team.approvals.ask("Ship?", **ASKING | {"to": ["ben", "ana@example.org"], "within": "9 h"}) == first
    assert team.service.tries == ["ana"]
    for change in ({"question": "Drop?"}, {"options": ["deny", "approve"]}, {"to": "ben"}, {"on_silence": "approve"}):
        with pytest.raises(BadInputError, match="already that of a request with"):
            team.approvals.ask(**{"question": "Ship?"} | ASKING | change)
    assert Approvals(team.state).answer("k", "approve", by="ANA@example.org").by == "ana"


@pytest.mark.parametrize("stakes", [{}, STAKES])
def test_someone_asleep_or_out_of_office_is_passed_over(team, clock, stakes):
    vacation = "UID:v\nSUMMARY:Out of office\nDTSTART;VALUE=DATE:20270222\nDTEND;VALUE=DATE:20270306"
    (team.folder / "ben.ics").write_text(calendar(f"BEGIN:VEVENT\n{vacation}\nEND:VEVENT\n"))
    ana = {"timezone": "Asia/Tokyo", "quiet_hours": "20:00-07:00"}
    team.describe({"timezone": "UTC"}, ana=ana, ben={"calendar": "ben.ics"}, chen={"calendar": "missing.ics"})
    opened = team.approvals.ask("Ship?", **ASKING | {"to": ["ana", "ben", "chen"]}, **stakes)
    assert "Ana is in quiet hours until after the deadline; Ben is out of office" in opened.plan
    assert "calendar cannot be used" in opened.steps[1]["detail"]
    clock.shift(7000)
    team.approvals.check("k")
    assert team.service.tries == ["chen"]


@pytest.mark.parametrize(
    ("organizer", "email", "is_shared", "status"),
    [
        ([], "ben@example.org", False, "expired"),
        ([], "ben@example.org", True, "expired"),
        (["ben"], "ben@example.org", True, "expired"),
        (["ben"], [], False, "expired"),
        (["chen"], "ben@example.org", True, "decided"),
    ],
)
def test_bens_silence_is_not_consent_during_a_vacation_that_may_be_his(
    team, clock, organizer, email, is_shared, status
):
    vacation = event(datetime.now(UTC), "TRANSP:TRANSPARENT", title="Vacation", people=organizer, minutes=1440)
    (team.folder / "ben.ics").write_text(calendar(vacation))
    chen = {"calendar": "ben.ics"} if is_shared else {}
    team.describe({"timezone": "UTC"}, ben={"calendar": "ben.ics", "email": email}, chen=chen)
    team.approvals.ask("Ship?", **ASKING | {"to": "ben"}, on_silence="approve")
    clock.shift(7200)
    assert team.approvals.check("k").status == status


def test_if_everyone_is_asleep_the_question_waits_for_the_morning(team, clock):
    team.describe({"timezone": "UTC"}, ana={"quiet_hours": "11:00-13:00"})
    assert "Ask Ana after 60 min" in team.approvals.ask("Ship?", **ASKING | {"to": "ana"}).plan
    assert not team.service.tries
    clock.shift(3600)
    team.approvals.check("k")
    assert team.service.tries == ["ana"]


def test_it_learns_who_answers_and_counts_silence(team, clock):
    for number in range(12):
        for who in ("ana", "ben"):
            team.approvals.ask("Ship?", **ASKING | {"key": f"{who}{number}", "to": who})
        clock.shift(60 + 10 * number)
        team.approvals.answer(f"ben{number}", "approve", by="ben")
        clock.shift(7200)
    assert team.approvals.ask("Ship?", **ASKING, **STAKES | {"cost_per_hour": 60}).plan.startswith("Ask Ben now,")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"within": "30"}, "30 has no unit"),
        ({"within": 30}, "30 has no unit"),
        ({"within": "90 days"}, "to 30 days"),
        (STAKES | {"confidence": 90}, "confidence should be a number from 0 to 1"),
        (STAKES | {"cost_per_hour": float("nan")}, "cost per hour should be a number"),
        ({"confidence": 0.5}, "give the cost if wrong and the cost per hour too"),
        ({"proposal": "aprove"}, "did you mean 'approve'"),
        ({"on_silence": "proposal"}, "needs a proposal"),
        ({"options": ["yes", "YES"]}, "given twice"),
        ({"options": "yes"}, "from 2 to 10 options"),
        ({"to": "anna"}, "unknown person 'anna'; did you mean 'ana'"),
        ({"question": "x" * 3001}, "the limit is 3,000"),
        ({"question": "\ud800"}, "not valid Unicode"),
        ({"key": "a\nb"}, "one line"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_stores_nothing(team, change, cause):
    with pytest.raises(BadInputError, match=cause):
        team.approvals.ask(**{"question": "Ship?"} | ASKING | change)
    assert not team.state.exists()


def test_only_those_asked_can_answer_and_only_with_an_option(team):
    team.approvals.ask("Ship?", **ASKING)
    for key, option, who, cause in [
        ("k", "approve", "chen", "was not asked"),
        ("k", "perhaps", "ana", "unknown option"),
        ("other", "approve", "ana", "no request has the key"),
    ]:
        with pytest.raises(BadInputError, match=cause):
            team.approvals.answer(key, option, by=who)
    assert team.approvals.check("k").status == "open"


def test_nobody_can_be_flooded(team, clock):
    for _ in range(30):
        team.approvals.ask("Ship?", to="ana", within="1 h", wait=False)
    with pytest.raises(RunError, match="30 requests in a minute"):
        team.approvals.ask("Ship?", to="ana", within="1 h", wait=False)
    clock.shift(61)
    assert team.approvals.ask("Ship?", to="ana", within="1 h", wait=False).status == "open"


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: b"not a database" * 100,
        lambda data: data.replace(b'"detail":"hold"', b'"detail":"ship"'),
    ],
)
def test_a_damaged_store_is_refused_and_left_alone(tmp_path, damage):
    approvals = Approvals(tmp_path)
    approvals.ask("Ship?", **ASKING, options=["ship", "hold"])
    approvals.answer("k", "hold", by="ana")
    path = tmp_path / "approvals.sqlite"
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(BadInputError, match=r"approvals\.sqlite: the store of approvals is damaged"):
        approvals.ask("Ship?", **ASKING, options=["ship", "hold"])
    assert path.read_bytes() == damaged


def test_a_newer_store_is_refused(tmp_path):
    Approvals(tmp_path).ask("Ship?", **ASKING)
    with closing(sqlite3.connect(tmp_path / "approvals.sqlite")) as database:
        database.execute("PRAGMA user_version = 3")
    with pytest.raises(BadInputError, match="reads format 2, not 3"):
        Approvals(tmp_path).pending()


async def test_the_blocking_form_works_inside_a_loop(tmp_path):
    opened = Approvals(tmp_path).ask("Ship?", **ASKING)
    assert datetime.fromisoformat(opened.deadline) > datetime.now(UTC)


@pytest.mark.process
def test_approvals_and_the_calculus_load_nothing_heavy(tmp_path):
    program = f"""
import sys
from elves.api import Approvals, Problem, carry_out
Approvals({str(tmp_path)!r}).ask("Ship?", **{ASKING | STAKES})
print({{"scipy", "team", "broker"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 40), st.sampled_from(["sent", "failed", "unconfirmed", "dies", "answer"]))))
def test_whatever_happens_there_is_one_ending_and_only_real_silence_decides(events):
    terms = read_terms("Ship?", to=["a", "b"], within="100 s", on_silence="approve")
    people = [Person(id=who, name=who, has_notify=True, turn=turn) for who, turn in (("a", 0), ("b", 50))]
    request = Request(terms=terms, opened=0, people=people, wait=100, plan="")
    now = 0
    for pause, what in [*events, (100, "dies")]:
        now += pause
        lifecycle.advance(request, now)
        if what == "answer":
            take_answer(request, Answer("b", "deny", Origin("command")), now)
            continue
        for message in [each for each in outbox.messages(request, now) if each.due <= now]:
            for step in ["sending"] if what == "dies" else ["sending", what]:
                request.steps.append(Step(time=now, what=step, who=message.person.id, message=message.kind))

    assert sum(step.what in ("answered", "decided", "expired") for step in request.steps) == 1
    arrivals = [step for step in request.steps if step.what == "sent" and step.message == "question"]
    assert len({step.who for step in arrivals}) == len(arrivals)
    if request.status == "decided":
        assert any(step.time <= {"a": 50, "b": 75}[step.who] for step in arrivals)
    if request.status == "answered":
        assert request.ending.time < 100
