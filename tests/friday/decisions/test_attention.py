"""Ben is away, and is needed at two meetings at once."""

from tests.stories import later, meeting

MINOR = meeting("minor", attendees=["eli", "fay", "gus", "ben"], organizer="eli")
MAJOR = meeting(importance="high")


def asks(story):
    return [(line["time"][11:16], line["subject"]) for line in story.where("decision", agent="ben", action="ask")]


def test_the_question_most_worth_his_attention_comes_first(tell):
    ben = {"location": "away", "settings": {"ask_cost": 0}}
    story = tell(meetings=[MINOR, MAJOR], ben=ben)
    first = story.time_of("ben", "ask")
    assert asks(story)[:2] == [(first, "group"), (later(first, 5), "minor")]
    reasons = [line["why"] for line in story.where("decision", subject="minor", agent="ben")]
    assert any("the question about group is more urgent" in why for why in reasons)


def test_an_interruption_makes_the_next_question_dearer(tell):
    def second_question(cost):
        story = tell(meetings=[MINOR, MAJOR], ben={"location": "away", "settings": {"interruption_cost": cost}})
        time, _ = asks(story)[1]
        return time

    assert second_question(0) < second_question(5)
