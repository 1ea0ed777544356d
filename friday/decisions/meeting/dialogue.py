"""What a person can say about a meeting, and how Friday tells them what it does."""

from collections.abc import Callable
from datetime import timedelta

from friday.actions import Action
from friday.decisions.dialogue import Answer, Dialogue, Occasion
from team.events.decisions import DecisionLine
from team.meeting import Meeting

_SAYS = {
    "attending": "the others that you seem to be on your way",
    "not_attending": "the others not to expect you",
    "start_without": "the others not to wait for you",
}
"""What each action tells the team."""


class MeetingDialogue(Dialogue):
    replies = ("attending", "not_attending", "delay", "cancel", "arriving", "undo")
    raised_by = Meeting
    lifetime = timedelta(hours=3)
    takes_unasked_answers = True
    if_unseen = "say nothing for you"

    @classmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        undo = Answer("Undo what was said for me", "undo", button="Undo", undoes=True)
        if occasion.is_called_off:
            return [undo] if occasion.can_undo else []
        if occasion.is_due:
            answers = [
                Answer("I’m coming now", "attending", button="Coming now", means="yes"),
                Answer("", "arriving", {"minutes": 10}, button="There in 10 min"),
                Answer("I’ll be there in", "arriving", minutes=(2, 5, 10, 20, 30)),
            ]
        else:
            on_time = "I’ll be on time after all" if occasion.can_undo else "I’ll be on time"
            answers = [
                Answer(on_time, "attending", button="On time", means="yes"),
                # `late` counts from the start, since the button may be pressed at any time.
                Answer("", "arriving", {"late": 10}, button="10 min late"),
                Answer("I’ll be there in", "arriving", minutes=(5, 10, 15, 20, 30, 45, 60)),
            ]
        if occasion.may_move:
            answers.append(Answer("Delay it by", "delay", minutes=(5, 10, 15, 20, 30, 45, 60)))
        answers.append(Answer("I won’t attend", "not_attending", button="Not coming", means="no"))
        if occasion.may_cancel:
            answers.append(Answer("Cancel it", "cancel", confirm="Cancel this meeting for everyone?"))
        if occasion.can_undo:
            answers.insert(0, undo)
        return answers

    @classmethod
    def will_do(cls, action: Action) -> str:
        if action.is_delay:
            return f"delay it by {action.minutes:g} min"
        return f"tell {_SAYS[action.verb]}" if action.verb in _SAYS else "call it off"

    @classmethod
    def has_done(cls, decision: DecisionLine, clock: Callable[[str], str]) -> str:
        verb = decision["action"]
        if verb == "delay":
            return f"delayed it by {decision['minutes']} min, to {clock(decision['start'])}"
        if verb == "request":
            return ""  # The person hears of it with the meeting's news, which follows the request to its end.
        if verb == "start_without" and decision.get("needed"):
            return "told the others that you may be late"
        return f"told {_SAYS[verb]}" if verb in _SAYS else "called it off"
