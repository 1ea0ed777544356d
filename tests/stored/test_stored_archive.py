"""A real group with an archive was killed at 09:57. Budget was delayed to 10:10 for Ben, and was waiting for Chen."""

from datetime import datetime

import pytest

from tests.processes import until
from tests.stored.resuming import LOG, STORED, copy_of_group, having, log_in, openings, outcomes, turns

ARCHIVED = STORED / "format-1-archive"
ARCHIVE = "state/world/archive/log-2026-03-02-to-2026-03-10.jsonl"
DELAYED_START = "2026-03-10T10:10:00+00:00"


@pytest.fixture
def group(tmp_path):
    with copy_of_group(ARCHIVED, tmp_path) as group:
        yield group


@pytest.mark.process
def test_a_minute_later_the_delay_the_question_and_the_unsent_message_all_stand(group):
    budget = group.question["subject"]
    (group.folder / ARCHIVE).unlink()
    with group.resumed():
        until(lambda: group.messages("ana", "Ben expects to be there at 10:10"))
        until(lambda: group.starts_in_feed("Budget") == [datetime.fromisoformat(DELAYED_START)])
        assert group.page("ben")["desk"]["constraints"] == ["forbid action = cancel"]  # He set it a week ago.
        assert "Budget" in group.client.get(group.links["answer"]).text
        group.client.post(group.links["answer"], data={"answer": "says=not_attending"}).raise_for_status()
        until(lambda: group.messages("ana", "Chen will not attend"))
    assert turns(group.new(), "chen", budget)[0] == "answered"
    assert len(group.messages("ana", "Ben expects to be there at 10:10")) == 1
    assert not group.messages("chen", "Ben expects to be there at 10:10")  # Chen had it before the kill.
    assert not group.messages("chen", "is waiting for you")


@pytest.mark.process
def test_at_the_time_that_ben_named_his_friday_still_takes_his_word(group):
    budget = group.question["subject"]
    with group.resumed(minutes_later=13):
        group.do("ana", waits_for="ben", about=budget)
        group.do("ben", constraints=[])  # Once his Friday has heard this, it has heard anything that Ana caused.
        until(lambda: group.new(agent="ben", event="preferences"))
    assert not group.new(agent="ben", location="unknown"), "Ana's press was taken for a sign of trouble"
    assert turns(group.new(), "ben", budget) == []


@pytest.mark.process
def test_a_day_later_the_meeting_has_one_outcome_with_its_delay_and_the_log_has_only_grown(group):
    with group.resumed(minutes_later=24 * 60):
        until(lambda: outcomes(group.new()).keys() >= openings(group.old).keys())
    lines = log_in(group.folder)
    assert outcomes(lines) == openings(group.old)
    [outcome] = having(lines, event="outcome", title="Budget")
    assert outcome["start"] == DELAYED_START
    assert (group.folder / LOG).read_bytes().startswith((ARCHIVED / LOG).read_bytes())
    assert (group.folder / ARCHIVE).read_bytes() == (ARCHIVED / ARCHIVE).read_bytes()
