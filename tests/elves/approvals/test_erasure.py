"""What erasing a person does to the trail of approvals."""

import sqlite3
from contextlib import closing

import pytest

from elves.approvals.storage.store import Store
from tests.elves.live.state.test_erasure import traces_in
from tests.stories import write


@pytest.fixture
def asked(team, friday):
    """Ben has denied one request, and has a second open. He has then been removed from the file."""
    team.describe(ben={"name": "Ben Quill", "email": "bq@example.org"})
    for key in "ended", "open":
        team.approvals.ask("Ship it?", to=["bq@example.org", "ana"], within="2 h", key=key, wait=False)
    assert (
        friday("answer", "ended", "deny", "--as", "ben", "--reason", "I am in hospital", "--state", team.state)[0] == 0
    )
    write(team.folder, {"people": {"ana": {"notify": "json://127.0.0.1:1"}}}, "people.yaml")
    return team


def test_the_trail_keeps_the_decision_and_nothing_of_who_made_it(asked, friday):
    code, report, error = friday("serve", asked.file, "--erase", "ben")

    assert code == 0, error
    assert "from 2 of the requests" in report
    assert traces_in(asked.state, ["ben", "quill", "bq@", "hospital"]) == set()
    Store(asked.state).verify()
    ended = Store(asked.state).find("ended")
    assert (ended.decision, ended.ending.who) == ("deny", "erased-1")
    assert friday("answer", "open", "approve", "--as", "ben", "--state", asked.state)[0] == 2
    assert friday("answer", "open", "approve", "--as", "ana", "--state", asked.state)[0] == 0


def test_he_is_no_longer_among_those_who_were_told_of_earned_autonomy(asked, friday):
    with closing(sqlite3.connect(Store(asked.state).path)) as database, database:
        database.execute("""INSERT INTO standings VALUES ('ci', 'refund', 'approve', 1, 5, '["ana", "ben"]', NULL)""")
    assert friday("serve", asked.file, "--erase", "ben")[0] == 0
    assert traces_in(asked.state, ["ben"]) == set()


def test_what_a_program_wrote_is_kept_and_reported(asked, friday):
    asked.approvals.ask("Pay Ben Quill?", to="ana", within="2 h", key="pay", wait=False)
    report = friday("serve", asked.file, "--erase", "ben")[1]
    assert Store(asked.state).find("pay").terms.question == "Pay Ben Quill?"
    assert "approvals.sqlite, where a program wrote it" in report
