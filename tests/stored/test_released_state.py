"""What a release left on disk resumes whole. The product is seen only from outside: the command, HTTP and the log."""

import json
import shutil
from datetime import datetime, timedelta
from hashlib import sha256

import pytest

from elves.research.compare.learned import memory_in
from elves.runtime.state import StateDirectory
from tests.processes import succeeds, text, until
from tests.stored.resuming import LOG, STORED, copy_of_group, having, log_in, openings, outcomes, turns

pytestmark = pytest.mark.process

WEEK = STORED / "format-1-week"
SERVE = STORED / "format-1-serve"
NEVER = "These files are what a release stored, and must never be regenerated. Restore them with git; mend the code."
PROBE = """\
timezone: UTC
people: {ana: {}, ben: {}}
meetings:
  - {id: probe, start: 2026-03-09 10:00, attendees: [ana, ben]}
"""


def test_the_stored_files_are_unchanged():
    recorded = {name: digest for digest, name in map(str.split, text(STORED / "SHA256SUMS").splitlines())}
    files = [path for path in STORED.glob("format-*/**/*") if path.is_file()]
    found = {path.relative_to(STORED).as_posix(): sha256(path.read_bytes()).hexdigest() for path in files}
    assert found == recorded, NEVER


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """A copy of the week, resumed and run to its end."""
    folder = tmp_path_factory.mktemp("week")
    shutil.copytree(WEEK, folder, dirs_exist_ok=True)
    succeeds("run", "research-week.yaml", "--state", "state", "--no-sync", "--quiet", cwd=folder)
    return folder


def test_the_weeks_log_goes_on_from_the_old_one(week):
    assert (week / LOG).read_bytes().startswith((WEEK / LOG).read_bytes())


def test_everything_in_the_week_has_exactly_one_outcome(week):
    lines = log_in(week)
    assert len(having(lines, event="scheduled")) == lines[0]["meetings"]
    assert set(openings(lines).values()) == {1}
    assert outcomes(lines) == openings(lines)


@pytest.mark.parametrize(
    ("who", "subject"), [("gus", "robots@2026-03-09"), ("ben", "talk"), ("fay", "talk"), ("hana", "talk")]
)
def test_a_question_that_was_open_is_ended_and_not_put_afresh(week, who, subject):
    old = log_in(WEEK)
    assert turns(old, who, subject) == ["asked"]
    assert turns(log_in(week)[len(old) :], who, subject)[:1] in (["answered"], ["withdrawn"])


@pytest.mark.parametrize("who", ["chen", "dev"])
def test_a_bid_made_before_the_kill_is_in_the_auctions_outcome(week, who):
    [bid] = having(log_in(WEEK), agent=who, subject="talk", action="bid")
    [outcome] = having(log_in(week), event="outcome", subject="talk")
    assert having(log_in(week), agent=who, subject="talk", action="bid") == [bid]
    assert outcome["bids"][who]["willing"] == bid["willing"]
    assert outcome["bids"][who]["by"] == "user"


@pytest.mark.parametrize("who", ["ben", "chen"])
def test_a_dish_chosen_before_the_kill_is_ordered(week, who):
    [choice] = having(log_in(WEEK), agent=who, subject="lunch", action="order")
    [outcome] = having(log_in(week), event="outcome", subject="lunch")
    assert having(log_in(week), agent=who, subject="lunch", action="order") == [choice]
    assert outcome["orders"][who] == choice["dish"]


@pytest.fixture
def group(tmp_path):
    with copy_of_group(SERVE, tmp_path) as group:
        yield group


def test_the_old_answer_link_takes_an_answer_that_reaches_a_teammate_and_her_old_feed(group):
    subject = group.question["subject"]
    [booking] = having(group.old, event="scheduled", subject=subject)
    start = datetime.fromisoformat(booking["start"])
    with group.resumed():
        assert "Will you be at Budget" in group.client.get(group.links["answer"]).text
        until(lambda: group.starts_in_feed("Budget") == [start])
        assert group.client.post(group.links["answer"], data={"answer": "says=delay&minutes=10"}).status_code == 200
        until(lambda: group.messages("ana", "Ben has delayed it to"))
        until(lambda: group.starts_in_feed("Budget") == [start + timedelta(minutes=10)])
    assert turns(group.new(), "ben", subject)[0] == "answered"
    assert not group.messages("ben", "Will you be at Budget")


def test_the_message_in_the_outbox_is_delivered_once(group):
    with group.resumed():
        until(lambda: group.messages("ana", "chen will not attend"))
        group.do("ben", says="not_attending", about=group.question["subject"])
        until(lambda: group.messages("ana", "Ben will not attend"))
    with group.resumed(minutes_later=4):
        group.do("ben", says="cancel", about=group.question["subject"])
        until(lambda: group.messages("ana", "called it off"))  # Anything older in her outbox goes before this.
    assert len(group.messages("ana", "chen will not attend")) == 1
    assert not group.messages("ben", "chen will not attend")  # He had it before the kill.


def test_the_old_page_links_work_and_what_was_set_on_the_page_is_in_force(group):
    with group.resumed():
        group.do("ben", goes="out_of_town")  # Once this has been seen, so has the group's file.
        until(lambda: group.page("chen")["board"]["ben"] == "out_of_town")
        assert group.page("ana")["board"]["ben"] == "not_shared"
        assert group.page("ana")["desk"]["constraints"] == ["forbid action = cancel"]
        assert group.page("ben")["desk"]["constraints"] == ["require action = ask"]
        for who in group.links["pages"]:
            assert group.page(who)["desk"]["who"] == who
            assert group.page(who)["desk"]["shadow"] is False


def test_what_was_learned_is_still_there(group):
    lesson = having(group.old, event="learned", agent="ben")[-1]
    with group.resumed():
        group.do("ben", says="attending", about=group.question["subject"])  # So that his journal is written anew.
        until(lambda: group.new(agent="ben", by="user"))
    (group.folder / "probe.yaml").write_text(PROBE)
    words = "policy", "probe.yaml", "--meeting", "probe", "--user", "ben", "--state", "state", "--json"
    learned = json.loads(succeeds(*words, cwd=group.folder).stdout)["learned"]
    assert learned["meetings"] == lesson["meetings"]
    assert learned["phone_answer_minutes"]["now"] < learned["phone_answer_minutes"]["at_first"]
    beliefs = memory_in(StateDirectory(group.folder / "state"), "ben").beliefs
    assert [list(each) for each in beliefs.steps] == lesson["steps"] != [], "the moves are superseded, but kept"
    assert any(channel == "phone" for channel, *_ in beliefs.evidence.answers)


def test_a_day_later_every_meeting_has_exactly_one_outcome(group):
    with group.resumed(minutes_later=24 * 60):
        until(lambda: openings(group.old).keys() <= outcomes(log_in(group.folder)).keys())
        until(lambda: group.new(event="withdrawn", agent="ben"))
    lines = log_in(group.folder)
    assert (group.folder / LOG).read_bytes().startswith((SERVE / LOG).read_bytes())
    assert set(outcomes(lines).values()) == {1}
    assert outcomes(lines) == openings(lines)
    assert turns(group.new(), "ben", group.question["subject"]) == ["withdrawn"]
