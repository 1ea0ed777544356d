from datetime import UTC, datetime, timedelta

from team.agent import Letter
from team.messages import Claim, Settle
from team.registrar import Registrar

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)


def ask(registrar, who, request, now=NOON):
    [(audience, entry)] = registrar.handle(now, Letter(f"friday/{who}", registrar.address, request)).sends
    assert audience == f"friday/{who}"
    return entry.keeper, entry.epoch, entry.outcome


def test_of_two_who_claim_the_same_epoch_one_gets_it():
    registrar = Registrar()
    assert ask(registrar, "ana", Claim(subject="m", after=0)) == ("ana", 1, None)
    assert ask(registrar, "ben", Claim(subject="m", after=0)) == ("ana", 1, None)
    assert ask(registrar, "ana", Claim(subject="m", after=0)) == ("ana", 1, None)


def test_a_keeper_that_was_replaced_cannot_settle_and_an_outcome_is_final():
    registrar = Registrar()
    ask(registrar, "ana", Claim(subject="m", after=0))
    ask(registrar, "ben", Claim(subject="m", after=1))
    assert ask(registrar, "ana", Settle(subject="m", epoch=1, outcome="cancelled")) == ("ben", 2, None)
    assert ask(registrar, "ben", Settle(subject="m", epoch=2, outcome="held")) == ("ben", 2, "held")
    assert ask(registrar, "ben", Settle(subject="m", epoch=2, outcome="cancelled")) == ("ben", 2, "held")
    assert ask(registrar, "ana", Claim(subject="m", after=2)) == ("ben", 2, "held")


def test_an_outcome_that_is_forgotten_still_cannot_be_given_again():
    registrar = Registrar()
    ask(registrar, "ana", Claim(subject="m", after=0))
    ask(registrar, "ana", Settle(subject="m", epoch=1, outcome="held"))
    again = Settle(subject="m", epoch=1, outcome="cancelled")
    assert ask(registrar, "ana", again, NOON + timedelta(days=3)) == ("", 0, None)
    assert registrar.state.entries == {}
