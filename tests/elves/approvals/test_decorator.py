"""A gated function runs once for each approval, with the arguments that were approved."""

import asyncio
from datetime import date
from decimal import Decimal

import pytest

from elves.api import Approvals, BadInputError, NotClaimableError
from tests.elves.approvals.server import in_background
from tests.processes import until

TERMS = {"to": "ana", "within": "1 h"}


@pytest.fixture
def approvals(tmp_path):
    return Approvals(tmp_path)


def answer(approvals, option="approve", **more):
    [request] = until(approvals.pending)
    approvals.answer(request.key, option, by="ana", **more)
    return request


def test_each_call_needs_its_own_approval_and_claims_it_first(approvals):
    @approvals.gate(**TERMS)
    def refund(order, euros=40):
        return [each.claimed for each in approvals.ended()]

    first = in_background(refund, 17)
    request = answer(approvals)
    assert (request.question, request.action) == ("Run refund?", {"order": 17, "euros": 40})
    assert first.result(60) == [True]
    second = in_background(refund, 17)
    answer(approvals, "deny", reason="Once is enough")
    with pytest.raises(NotClaimableError, match=r"refund was not run\. ana answered 'deny'\. Reason: Once is enough"):
        second.result(60)


async def test_an_async_method_resumes_by_its_key_and_runs_once(approvals):
    class Shop:
        @approvals.gate("Refund {euros}?", key="refund-{order}", ignore=["database"], **TERMS)
        async def refund(self, database, order, euros):
            return euros

    cancelled = asyncio.create_task(Shop().refund(object(), 17, 40))
    await asyncio.to_thread(until, approvals.pending)
    cancelled.cancel()
    assert answer(approvals).action == {"order": 17, "euros": 40}
    assert await Shop().refund(object(), 17, euros=40) == 40
    with pytest.raises(NotClaimableError, match="claimed already"):
        await Shop().refund(object(), 17, 40)

    another_amount = asyncio.create_task(Shop().refund(object(), 17, 45))
    assert (await asyncio.to_thread(answer, approvals)).question == "Refund 45?"
    assert await another_amount == 45


def test_only_the_edited_arguments_run_and_they_keep_their_types(approvals):
    @approvals.gate(**TERMS)
    def pay(euros: Decimal, on: "date", *notes: str, **more: int):
        return euros, on, notes, more

    call = in_background(pay, Decimal("40.00"), date(2027, 3, 2), "lamp", copies=1)
    answer(approvals, edit={"euros": "9.90", "on": "2027-03-09", "notes": ["a", "b"], "more": {"copies": 2}})
    assert call.result(60) == (Decimal("9.90"), date(2027, 3, 9), ("a", "b"), {"copies": 2})


@pytest.mark.parametrize("edit", [{"euros": "ten"}, {"euros": 10, "to": "me"}, {}, [10]])
def test_an_edit_that_does_not_fit_runs_nothing(approvals, edit):
    @approvals.gate(**TERMS)
    def pay(euros: int):
        pytest.fail("it ran")

    call = in_background(pay, 40)
    answer(approvals, edit=edit)
    with pytest.raises(NotClaimableError, match="pay was not run"):
        call.result(60)


def test_an_argument_that_changes_during_the_wait_is_not_run(approvals):
    tables = ["drafts"]
    call = in_background(approvals.gate(**TERMS)(lambda tables: tables), tables)
    until(approvals.pending)
    tables.append("customers")
    answer(approvals)
    with pytest.raises(NotClaimableError, match="arguments changed"):
        call.result(60)


@pytest.mark.parametrize("argument", [object(), iter([1]), [iter([1])], float("nan")])
def test_an_argument_that_cannot_be_shown_is_refused(approvals, argument):
    with pytest.raises(BadInputError):
        in_background(approvals.gate(**TERMS)(lambda value: pytest.fail("it ran")), argument).result(30)


def test_a_gate_works_through_a_server(server):
    call = in_background(server.approvals("shop").gate(kind="refund")(lambda euros: euros), 40)
    [request] = until(server.store.open_requests)
    server.answer("ana", request.terms.key, edit={"euros": 4})
    assert call.result(60) == 4
