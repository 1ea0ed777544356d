"""The occurrences of the events that share a UID: the repeats, minus exceptions, with any changes applied.

recurring-ical-events expands the rules. But it treats 09:00 local time and 09:00 UTC as the same occurrence, and two
events with one UID as the same event. So this module decides which occurrence an exception or a change refers to.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

import icalendar
import recurring_ical_events

from elves.formats.calendars.model import BadEventError

MARGIN = timedelta(days=2)
"""More than the difference between any two time zones."""

_CANCELLED = re.compile(
    r"(cancell?ed( event)?|abgesagt|annul[ée]e?|cancelad[oa]|annullat[oa]|geannuleerd|inställt|avlyst|annulleret"
    r"|peruutettu|anulowano|отменено|已取消|キャンセル済み|취소됨)\s?[:：]",
    re.IGNORECASE,
)
"""Outlook leaves a cancelled meeting in its attendees' calendars, and marks only its title, in their language."""


class Occurrence(NamedTuple):
    event: Any
    """With the DTSTART and DTEND of this occurrence."""
    original: date | None
    """The original start in UTC, which identifies it within its series. None if the event does not repeat."""
    is_cancelled: bool


def all_of(event: Any, name: str) -> list[Any]:
    found = event.get(name, [])
    return found if isinstance(found, list) else [found]


def occurrences(events: list[Any], since: datetime, until: datetime) -> Iterator[Occurrence]:
    """The occurrences that overlap the time from `since` to `until`. Raises BadEventError."""
    changes = [each for each in events if "RECURRENCE-ID" in each]
    onward = [each for each in changes if each["RECURRENCE-ID"].params.get("RANGE", "").upper() == "THISANDFUTURE"]
    masters = _current([each for each in events if "RECURRENCE-ID" not in each])
    repeats = len(masters) > 1 or bool(changes) or any("RRULE" in each or "RDATE" in each for each in masters)
    exceptions = [value.dt for each in masters for line in all_of(each, "EXDATE") for value in line.dts]
    for event in events:
        event.pop("EXDATE", None)

    removed = {start for mark in exceptions if _is_near(mark, since, until) for start in _meant_by(mark, masters)}
    newest: dict[date, Any] = {}
    for change in sorted(changes, key=_revision_of):
        marks = change["RECURRENCE-ID"].dt, change["DTSTART"].dt
        if not any(change is each for each in onward) and any(_is_near(mark, since, until) for mark in marks):
            newest[_changed_by(change, masters)] = change

    for master in masters:
        for event in _expanded([master, *onward], since, until):
            original = _in_utc(event["RECURRENCE-ID"].dt)
            if original not in removed and original not in newest:
                yield Occurrence(event, original if repeats else None, is_cancelled(event))
    if not masters:
        newest |= {_in_utc(each["RECURRENCE-ID"].dt): each for each in onward}
    excepted = removed | {_in_utc(mark) for mark in exceptions}
    for original, change in newest.items():
        if original not in excepted and not _is_left_over(change, original, masters):
            is_off = bool(masters) and all(_calls_off(each, change) for each in masters)
            for event in _expanded([_on_its_own(change)], since, until):
                yield Occurrence(event, original, is_off or is_cancelled(event))


def sequence_of(event: Any) -> int:
    return int(event.get("SEQUENCE", 0))


def is_cancelled(event: Any) -> bool:
    title = str(next(iter(all_of(event, "SUMMARY")), "")).strip()
    return str(event.get("STATUS", "")).strip().upper() in ("CANCELLED", "CANCELED") or bool(_CANCELLED.match(title))


def _revision_of(event: Any) -> tuple[int, str]:
    """A sort key that puts later revisions last. Many writers update only a timestamp, and not SEQUENCE."""
    stamps = (getattr(each, "dt", "") for name in ("LAST-MODIFIED", "DTSTAMP") for each in all_of(event, name))
    return sequence_of(event), str(next(stamps, ""))


def _calls_off(master: Any, change: Any) -> bool:
    return is_cancelled(master) and sequence_of(change) <= sequence_of(master)


def _current(masters: list[Any]) -> list[Any]:
    """The newest revision among events with the same UID.

    If two with the same SEQUENCE start at different times, they are separate events, and each start's newest is kept.
    """
    by_start: dict[date, Any] = {}
    for each in sorted(masters, key=_revision_of, reverse=True):
        by_start.setdefault(each["DTSTART"].dt, each)
    starts = defaultdict(set)
    for each in masters:
        starts[sequence_of(each)].add(each["DTSTART"].dt)
    if any(len(each) > 1 for each in starts.values()):
        return list(by_start.values())
    return list(by_start.values())[:1]


def _changed_by(change: Any, masters: list[Any]) -> date:
    """The original start of the occurrence that this event takes the place of."""
    mark = change["RECURRENCE-ID"].dt
    starts = _meant_by(mark, masters)
    if len(starts) > 1:
        starts = [each for each in starts if each == change["DTSTART"].dt]
        if not starts:
            raise BadEventError(f"a change on {mark:%Y-%m-%d} does not say which of that day's times it is for")
    return starts[0] if starts else _in_utc(mark)


def _meant_by(mark: date, masters: list[Any]) -> list[datetime]:
    """The starts that a RECURRENCE-ID or an EXDATE refers to, in UTC.

    The standard asks for the exact instant. But some writers give the local time marked as UTC, only the date, or
    midnight on that day.
    """
    day = mark.date() if isinstance(mark, datetime) else mark
    noon = datetime.combine(day, time(12), UTC)
    around = (event["DTSTART"].dt for each in masters for event in _expanded([each], noon - MARGIN, noon + MARGIN))
    starts = [each for each in around if isinstance(each, datetime)]
    found = [each for each in starts if each.date() == day]
    if isinstance(mark, datetime):
        same_instant = [each for each in starts if each.timestamp() == mark.timestamp()]
        same_clock = [each for each in found if each.time() == mark.time()]
        if mark.time() != time():
            local = ((each, mark.astimezone(each.tzinfo)) for each in starts)
            found = [each for each, there in local if there.time() == time() and there.date() == each.date()]
        found = same_instant or same_clock or found
    return [each.astimezone(UTC) for each in found]


def _is_left_over(change: Any, original: date, masters: list[Any]) -> bool:
    """Whether a changed occurrence is left over from before its series was edited.

    Such a change has a lower SEQUENCE than the series, and matches none of its occurrences. Also, either it has an
    RRULE of its own, or the series now has a different time on that day.
    """
    if not any(sequence_of(change) < sequence_of(each) for each in masters) or _meant_by(original, masters):
        return False
    mark = change["RECURRENCE-ID"].dt
    return "RRULE" in change or bool(_meant_by(mark.date() if isinstance(mark, datetime) else mark, masters))


def _on_its_own(change: Any) -> Any:
    event = change.copy()
    for name in ("RECURRENCE-ID", "RRULE", "RDATE"):
        event.pop(name, None)
    return event


def _expanded(events: Iterable[Any], since: datetime, until: datetime) -> list[Any]:
    calendar = icalendar.Calendar()
    for event in events:
        event["UID"] = "one"
        calendar.add_component(event)
    return list(recurring_ical_events.of(calendar).between(since, until))


def _is_near(mark: date, since: datetime, until: datetime) -> bool:
    day = mark.date() if isinstance(mark, datetime) else mark
    return since.date() - MARGIN <= day <= until.date() + MARGIN


def _in_utc(mark: date) -> date:
    return mark.astimezone(UTC) if isinstance(mark, datetime) else mark
