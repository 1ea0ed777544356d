"""Reads from the log the circumstances in which a person answers, for the page, the form and the phone's buttons."""

from collections.abc import Callable
from datetime import datetime

from elves.web.read_model import AskedQuestion, Subject
from friday.decisions.dialogue import Occasion


def occasion_for(
    who: str, subject: Subject, asked: AskedQuestion | None, now: datetime | None, name: Callable[[str], str] = str
) -> Occasion:
    """`asked` is the open question, if there is one."""
    menu = subject.opening.get("menu", {})
    choices = asked.line.get("choices", ()) if asked else menu
    if who == subject.opening.get("leader"):  # Bids come and go while the leader's question is open.
        choices = [each for each in dict.fromkeys([*choices, *subject.bids]) if subject.bids.get(each, True)]
    return Occasion(
        choices=tuple(choices),
        is_asked=asked is not None,
        prices=menu,
        is_due=bool(subject.closed) or (now is not None and now >= datetime.fromisoformat(subject.start)),
        may_move=subject.may_be_moved_by(who),
        may_cancel=subject.may_be_cancelled_by(who),
        is_called_off=subject.called_off_by is not None,
        undoable=subject.undoable_by(who),
        can_undo=who == subject.called_off_by if subject.called_off_by else who in subject.acted_for,
        may_bid=who in subject.opening.get("bidders", ()),
        holds_role=subject.winner == who,
        name=name,
    )
