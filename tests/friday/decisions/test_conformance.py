"""Every decision goes through a simulated day and a real group's, on nothing but what it declares.

The last test runs this file again with the example in `handouts.py` registered.
"""

import html
import re
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from urllib.parse import parse_qsl

import pytest

from elves.formats.user_input import UserInput
from elves.group.load import load_group
from elves.live.adapters.offers import form, one_tap_answers
from elves.live.agents.device import InputReceived
from elves.live.state.world import open_world
from elves.runtime.state import StateDirectory
from elves.web.page_state import personal_panel
from elves.web.privacy import Choices
from elves.web.read_model import ReadModel
from friday.decisions.discovery import decision_names, dialogue_of
from team.agent import person
from tests.elves.live.days import PEOPLE, LiveDay
from tests.processes import ROOT
from tests.stories import DAY, meeting, write

ALWAYS_ASKS = ["forbid action = wait and asked = false", "forbid action != ask and action != wait"]
MENU = {"soup": {"price": 5}, "rice & beans": {"price": 8}}
every_decision = pytest.mark.parametrize(
    "decision", [each for each in decision_names() if each not in ("step", "consent")]
)
"""A real group has no jobs. tests/team/test_jobs.py takes a step through a simulated day. Only a request opens
`consent`, so tests/team/test_authority.py and tests/elves/live/test_organizer.py take it through both."""


@every_decision
def test_simulated_people_give_one_of_its_own_answers(tell, decision):
    quick = {"desk_answer": 1, "phone_answer": 1, "ponders": 2, "ignores": 0, "unreachable": 0, "volunteers": 1}
    asks_once_there_is_a_bid = [
        "forbid decision = closing and action = ask and best_bid = none",
        "forbid action = close",
        "require decision = closing and action = ask",
        *(
            f"forbid decision = {each} and action = wait and asked = false"
            for each in decision_names()
            if each != "closing"
        ),
    ]
    story = tell(
        ana={"habits": quick, "constraints": asks_once_there_is_a_bid},
        ben={"habits": quick, "constraints": ALWAYS_ASKS},
        chen={"location": "office", "answers": {"after": 1}, "constraints": ALWAYS_ASKS},
        meetings=[meeting(attendees=list(PEOPLE))],
        top={
            "auctions": [
                {"id": "talk", "meeting": "group", "notice": "3 h", "leader": "ana", "bidders": ["ben", "chen"]}
            ],
            "lunches": [{"id": "lunch", "cutoff": f"{DAY} 15:00", "party": list(PEOPLE)}],
            "menu": MENU,
        },
    )
    assert story.where("decision", decision=decision, by="user")
    assert story.where("refused") == story.where("ignored") == []


class Asked:
    """A real group's day, at the first question of one decision."""

    def __init__(self, day, decision):
        self.day = day
        for minute in range(4 * 60):
            day.until(f"{8 + minute // 60}:{minute % 60}")
            if lines := day.story.where("decision", decision=decision, action="ask"):
                break
        self.line = lines[0]
        self.who = self.line["agent"]
        self.now = datetime.fromtimestamp(day.wall, UTC)
        self.read_model = ReadModel.of(day.story.lines)
        self.subject = self.read_model.subjects[self.line["subject"]]
        [self.question] = (each for each in self.read_model.questions.values() if each.line == self.line)

    def on_the_phone(self):
        notifications = (each.notification for each in self.day.world.outbox.of(self.who))
        [notification] = (each for each in notifications if each.question and each.question.decision == self.decision)
        return notification

    @property
    def decision(self):
        return self.line["decision"]

    def form(self):
        start = datetime.fromisoformat(self.subject.start)
        return form(self.day.group.voice(self.who), self.decision, self.subject, self.question, self.now, start)

    def on_the_page(self):
        panel = personal_panel(self.read_model, Choices(None), self.who, None, self.now, {})
        [question] = (each for each in panel["questions"] if each["decision"] == self.decision)
        return question

    def all_answers(self):
        """What each button on the phone, the form and the page would send."""
        taps = one_tap_answers(self.who, self.decision, self.subject, self.question, self.now)
        assert len(taps) <= 3
        in_the_form = [html.unescape(each) for each in re.findall(r'name="answer" value="(.*?)"', self.form())]
        on_the_page = [
            each["reply"] | ({"minutes": each["minutes"][0]} if each["minutes"] else {})
            for each in self.on_the_page()["answers"]
        ]
        assert in_the_form
        assert on_the_page
        replies = [*(dict(parse_qsl(query)) for query in (*taps.values(), *in_the_form)), *on_the_page]
        return [UserInput(about=self.line["subject"], **each) for each in replies]


@pytest.fixture
def asked_about(tmp_path):
    member = {
        "calendar": "-",
        "shadow": False,
        "lunch": {"order_to": "json://127.0.0.1:1"},
        "constraints": ALWAYS_ASKS,
        "settings": {"guesses": True},
    }
    content = {
        "timezone": "UTC",
        "people": {who: member | {"timezone": "Asia/Tokyo"} for who in PEOPLE},
        "auctions": [{"meeting": "Group meeting", "notice": "100 min", "leader": "ana", "bidders": ["ben", "chen"]}],
        "lunch": {"cutoff": "09:30", "days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], "menu": MENU},
    }
    group = load_group(write(tmp_path, content))
    numbers = count()

    @contextmanager
    def begin(decision):
        with open_world(group, StateDirectory(tmp_path / f"state {next(numbers)}")) as world:
            yield Asked(LiveDay(group, world), decision)

    return begin


@every_decision
def test_a_real_person_gets_the_same_question_everywhere_for_as_long_as_it_lasts(asked_about, decision):
    with asked_about(decision) as asked:
        text = asked.line["text"]
        assert asked.on_the_phone().body.startswith(text)
        assert html.unescape(re.search("<h1>(.*)</h1>", asked.form())[1]) == text
        assert asked.on_the_page()["text"] == text
        assert not re.search("09:30|10:00|UTC", asked.on_the_phone().body), "the reader is in Tokyo"
        lasts = asked.on_the_phone().expires - datetime.fromisoformat(asked.line["time"])
        assert lasts == dialogue_of(decision).lifetime


@every_decision
def test_every_answer_that_a_real_person_is_offered_settles_that_decision_and_no_other(asked_about, decision):
    with asked_about(decision) as asked:
        answers = {(each.says, each.choice, each.willing, each.late): each for each in asked.all_answers()}
    for answer in answers.values():
        with asked_about(decision) as asked:
            asked.day.tell(person(asked.who), InputReceived(user_input=answer))
            story = asked.day.until(f"{asked.now:%H:%M}").story
            assert [line["decision"] for line in story.where("decision", by="user")] == [decision], answer
            assert story.where("refused") == story.where("late_input") == []
            said_of_coming = asked.day.world.devices[asked.who].state.arrivals
            assert bool(said_of_coming) == (decision == "meeting")


@pytest.mark.process
def test_the_example_conforms_too():
    plugin = "tests.friday.decisions.handouts"
    command = sys.executable, "-m", "pytest", "-p", plugin, "-p", "no:cacheprovider", "-k", "handouts", __file__
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=240)
    assert "3 passed" in done.stdout, done.stdout
