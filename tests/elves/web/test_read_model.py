"""What the page makes of a log. The meeting is at 11:50, and needs Ben."""

import json

from elves.web.read_model import ReadModel
from tests.stories import goes, meeting


def read_until(story, last):
    read_model = ReadModel("run")
    for line in story.lines[: story.lines.index(last) + 1]:
        read_model.add(json.dumps(line))
    return read_model


def test_a_reminder_can_be_answered_until_the_meeting_is_over(tell):
    dev = {"location": "office"}
    story = tell(goes("12:10", "chen"), meetings=[meeting(importance="high")], dev=dev, chen={"location": "away"})
    during = read_until(story, story.where("arrival", agent="chen")[0])
    assert during.has_begun("group")
    assert during.people["dev"].questions
    assert not read_until(story, story.outcome()).people["dev"].questions
