"""What a page is told besides the log: the clock, the location board, and one person's questions and agenda."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

from elves.web.occasions import occasion_for
from elves.web.privacy import Choices
from elves.web.read_model import AskedQuestion, ReadModel, Subject
from friday.decisions.dialogue import Answer
from friday.decisions.discovery import dialogue_of, dialogues


def location_board(read_model: ReadModel, choices: Choices, viewer: str) -> dict[str, str]:
    """Where everyone is, as far as each has chosen to share it with the viewer."""
    places = {who: read_model.people[who].location for who in read_model.heading["people"]}
    return {who: at if who == viewer else choices.of(who).shown_to(viewer, at) for who, at in places.items()}


def personal_panel(
    read_model: ReadModel,
    choices: Choices,
    who: str,
    join_link: Callable[[str], str] | None,
    now: datetime | None,
    names: Mapping[str, str],
) -> dict[str, Any]:
    """What one person can act on. It is sent to the page under the key `desk`."""

    def answers_to(asked: AskedQuestion) -> list[dict[str, Any]]:
        subject = read_model.subjects.get(asked.line["subject"])
        if subject is None:
            return []
        occasion = occasion_for(who, subject, asked, now, lambda each: names.get(each, each))
        return _shown(dialogue_of(asked.line["decision"]).answers(occasion))

    def unasked_answers(subject: Subject) -> list[dict[str, Any]]:
        offered = (each for each in dialogues() if each.takes_unasked_answers and each.activity_kind() == subject.kind)
        occasion = occasion_for(who, subject, None, now)
        return _shown(answer for each in offered for answer in each.answers(occasion))

    person = read_model.people[who]
    asked = {number: read_model.questions[number] for number in person.questions.values()}
    questions = [
        _question(number, each, read_model, answers_to(each)) for number, each in asked.items() if not each.answered_by
    ]
    theirs = (each for each in read_model.current.values() if who in each.members)
    agenda = [each for each in theirs if each.kind != "job" and each.winner in (None, who)]
    agenda = [each for each in agenda if not each.called_off_by or unasked_answers(each)]  # Some can put it back.
    questions.sort(key=lambda each: datetime.fromisoformat(each["until"] or each["closes"]))
    agenda.sort(key=lambda each: datetime.fromisoformat(each.start))
    return {
        "who": who,
        "location": person.location,
        "played": person.played,
        "shadow": person.shadow,
        "constraints": person.constraints,
        "settings": person.settings.model_dump(),
        "sharing": choices.of(who).model_dump(),
        "questions": questions,
        "agenda": [_agenda_item(each, who, join_link) | {"answers": unasked_answers(each)} for each in agenda],
    }


def _shown(answers: Iterable[Answer]) -> list[dict[str, Any]]:
    return [
        {"label": each.label, "hint": each.hint, "reply": each.fields, "minutes": each.minutes, "confirm": each.confirm}
        for each in answers
        if each.label
    ]


def _question(
    number: int, asked: AskedQuestion, read_model: ReadModel, answers: list[dict[str, Any]]
) -> dict[str, Any]:
    line = asked.line
    state = line.get("state", {})
    left = timedelta(minutes=state.get("minutes_left", state.get("minutes_to_start", 0)))
    closes = datetime.fromisoformat(line["time"]) + left
    return {
        "id": number,
        "subject": line["subject"],
        "title": line["title"],
        "decision": line["decision"],
        "step": line.get("step"),
        "text": asked.text(read_model.zone_of(line["agent"])),
        "choices": line.get("choices", []),
        "answers": answers,
        "until": asked.until,
        "has_begun": read_model.has_begun(line["subject"]),
        "closes": asked.moved_to or closes.isoformat(),
    }


def _agenda_item(subject: Subject, who: str, join_link: Callable[[str], str] | None) -> dict[str, Any]:
    line = subject.opening
    return {
        "kind": subject.kind,
        "subject": line["subject"],
        "title": line["title"],
        "start": subject.start,
        "closed": bool(subject.closed),
        "may_move": subject.may_be_moved_by(who),
        "can_undo": who in subject.acted_for,
        "teammates": [each for each in line.get("attendees", ()) if each != who],
        "join": join_link(line["subject"]) if join_link and line.get("online") else None,
        "won": subject.winner == who,
        "bids": who in line.get("bidders", ()),
        "menu": line.get("menu", {}),
    }
