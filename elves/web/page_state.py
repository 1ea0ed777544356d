"""What a page is told besides the log: the clock, the location board, and one person's open business."""

from datetime import datetime, timedelta
from typing import Any

from elves.web.privacy import Choices
from elves.web.read_model import AskedQuestion, ReadModel, Subject


def board(read_model: ReadModel, choices: Choices, viewer: str) -> dict[str, str]:
    places = {who: read_model.profiles[who].location for who in read_model.heading["people"]}
    return {who: at if who == viewer else choices.of(who).shown_to(viewer, at) for who, at in places.items()}


def desk(read_model: ReadModel, choices: Choices, who: str) -> dict[str, Any]:
    profile = read_model.profiles[who]
    asked = {number: read_model.questions[number] for number in profile.questions.values()}
    questions = [_question(number, each) for number, each in asked.items() if not each.answered_by]
    agenda = [each for each in read_model.current.values() if who in each.members and each.winner in (None, who)]
    return {
        "who": who,
        "location": profile.location,
        "played": profile.played,
        "shadow": profile.shadow,
        "constraints": profile.constraints,
        "settings": profile.settings.model_dump(),
        "sharing": choices.of(who).model_dump(),
        "questions": sorted(questions, key=lambda each: datetime.fromisoformat(each["until"] or each["closes"])),
        "agenda": [_item(each, who) for each in sorted(agenda, key=lambda each: datetime.fromisoformat(each.start))],
    }


def _question(number: int, asked: AskedQuestion) -> dict[str, Any]:
    line = asked.line
    facts = {key: line[key] for key in ("subject", "title", "decision")}
    words = {"text": asked.text, "choices": line.get("choices", [])}
    state = line.get("state", {})
    left = timedelta(minutes=state.get("minutes_left", state.get("minutes_to_start", 0)))
    closes = datetime.fromisoformat(line["time"]) + left
    return {"id": number, **facts, **words, "until": asked.until, "closes": asked.moved_to or closes.isoformat()}


def _item(subject: Subject, who: str) -> dict[str, Any]:
    line = subject.opening
    return {
        "kind": subject.kind,
        "subject": line["subject"],
        "title": line["title"],
        "start": subject.start,
        "closed": bool(subject.closed),
        "won": subject.winner == who,
        "bids": who in line.get("bidders", ()),
        "menu": line.get("menu", {}),
    }
