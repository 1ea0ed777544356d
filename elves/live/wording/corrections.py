"""Words the difference between the account of a meeting that a reader last heard, and the account as it is now.

`changes.py` words the part of it that the team has caused.
"""

from collections.abc import Iterator
from datetime import datetime

from elves.group.voice import Voice, sentences
from elves.live.desired_bookings import LARGE
from elves.live.wording.accounts import Account, Talk, is_still_over
from elves.live.wording.changes import answers_to_waiting, as_booked, changes, departures, has_standings
from elves.live.wording.requests import news_of_requests
from team.activity import listed
from team.authority import Verdict
from team.meeting import SHORTEST_DELAY, Meeting


def correction(voice: Voice, reader: str, now: datetime, heard: Account | None, account: Account) -> str:
    """What to tell a member or a guest, or "" if what they believe is still true or no longer matters.

    With no `heard`, they believe their own calendar, so a change that was made there is no news.
    """
    return sentences(_parts(voice, reader, now, heard, account))


def fate(voice: Voice, now: datetime, then: Account, account: Account) -> str:
    """What the calendar has done to the meeting that `then` describes, or "" if the reader is still due at it."""
    if not account.is_listed:
        return "the meeting has been cancelled in the calendar"
    if not account.includes(voice.reader):
        return "the calendar no longer has you in the meeting"
    if account.listing.occurrence != then.listing.occurrence:
        return f"the meeting has been moved to {voice.clock(account.start, now)}"
    return ""


def _parts(voice: Voice, reader: str, now: datetime, heard: Account | None, account: Account) -> Iterator[str]:
    before = heard or account.as_in_the_calendar()
    if is_still_over(reader, before, account):
        return
    was_due = not before.is_over_for(reader) and now < before.end
    if not account.includes(reader):
        if was_due:
            yield from _loss(voice, now, before, account)
        return
    last_heard = before
    is_rescheduled = not before.includes(reader) or before.listing.occurrence != account.listing.occurrence
    if is_rescheduled:
        was_told_to_stay_away = before.is_off or before.is_over_for(reader)
        if was_due or (was_told_to_stay_away and now < account.end):
            yield from _rescheduling(voice, reader, now, before, account)
        before = account.as_in_the_calendar()
    if not was_due and now >= max(before.end, account.end):
        return
    if voice.reader:
        yield from _excuses(voice, now, before, account)
    if account.meeting:
        yield from _teams_changes(voice, now, before.meeting or as_booked(account.meeting), account)
    if voice.reader and not account.is_off:
        yield from _wait_results(voice, now, before, account)
    if voice.reader and not account.is_cancelled:
        yield from _talks(voice, now, last_heard, account)


def _loss(voice: Voice, now: datetime, before: Account, account: Account) -> Iterator[str]:
    start = voice.clock(before.start, now)
    if not account.is_listed:
        yield f"it has been cancelled: the calendar no longer has it at {start}"
        return
    yield f"the calendar no longer has you in it at {start}"
    for role, talk in before.talks.items():
        if talk.holder == voice.reader:
            yield f"you are no longer the {role}"


def _rescheduling(voice: Voice, reader: str, now: datetime, before: Account, account: Account) -> Iterator[str]:
    start = voice.clock(account.start, now)
    on_again = "" if account.is_off else " so it is on again,"
    if not before.is_listed:
        yield f"it is back in the calendar,{on_again} at {start}"
    elif not before.includes(reader):
        yield f"the calendar has you in it again, at {start}"
    elif before.is_off and on_again:
        yield f"it has been moved in the calendar, so it is on again, at {start}"
    else:
        yield f"it has been moved in the calendar, and now starts at {start}"
        if before.meeting and has_standings(before.meeting):
            yield "answers about the old time no longer apply"


def _teams_changes(voice: Voice, now: datetime, before: Meeting, account: Account) -> Iterator[str]:
    """The guests of a large meeting are told when it starts and whether it is on, and nothing about single people."""
    meeting = account.meeting
    assert meeting
    listing = account.listing
    names_people = bool(voice.reader) or listing.host is None or listing.size < LARGE
    if voice.reader:
        yield from answers_to_waiting(voice, before, meeting, account.awaited_by_others(voice.reader))
    if names_people:
        yield from departures(voice, now, before, meeting, listing.members)
    yield from changes(voice, now, before, meeting, names_people)
    yield from news_of_requests(voice, now, before, meeting)


def _excuses(voice: Voice, now: datetime, before: Account, account: Account) -> Iterator[str]:
    """Say whether someone whom the meeting needs is out of office."""
    listing = account.listing
    if voice.reader not in listing.told_of_absences or now >= listing.start or account.is_cancelled:
        return
    start = voice.clock(listing.start, now)
    for who in listing.excused:
        if who not in before.listing.excused:
            yield f"{voice.whose(who)} calendar has them out of office at {start}"
    for who in before.listing.excused:
        if who in listing.members:
            yield f"{voice.whose(who)} calendar no longer has them out of office at {start}"


def _talks(voice: Voice, now: datetime, before: Account, account: Account) -> Iterator[str]:
    """Someone for whom the meeting was off has heard nothing of its talks meanwhile, so they are told afresh."""
    start = voice.clock(account.start, now)
    for role in before.talks | account.talks:
        earlier = before.talks.get(role)
        talk = account.talks.get(role)
        if talk and before.is_over_for(voice.reader):
            yield f"{_is(voice, talk.holder) if talk.holder else 'so far nobody is'} the {role} for {start}"
        elif any(each and voice.reader in (*each.members, each.holder) for each in (earlier, talk)):
            yield _talk(voice, start, role, earlier, talk)


def _talk(voice: Voice, start: str, role: str, before: Talk | None, talk: Talk | None) -> str:
    was = before.holder if before else None
    holder = talk.holder if talk else None
    status = talk.status if talk else "vacated"
    if holder and holder != was:
        instead = f", in place of {voice.name(was)}" if was else ""
        return f"{_is(voice, holder)} the {role} for {start}{instead}"
    if was and not holder:
        outlook = "Friday is looking for another" if status == "open" else "nobody has taken over"
        return f"{_is(voice, was)} no longer the {role} for {start}, and {outlook}"
    if status == "unfilled" and (not before or before.status != "unfilled"):
        return f"nobody was found to be the {role} for {start}"
    return ""


def _is(voice: Voice, who: str) -> str:
    return "you are" if who == voice.reader else f"{voice.name(who)} is"


def _wait_results(voice: Voice, now: datetime, before: Account, account: Account) -> Iterator[str]:
    """What came of the reader's pressing "We are waiting"."""
    for who, results in account.wait_results.items():
        result = results.get(voice.reader)
        earlier = before.wait_results.get(who, {}).get(voice.reader)
        if not result or result == earlier or result.status == "replied" or not account.meeting:
            continue
        name = voice.name(who)
        if result.status == "answered":
            yield _earlier_answer(voice, now, who, account.meeting)
        elif result.status == "vague":
            said = account.meeting.said.get(who)
            if before.start == account.start and not (said and (said.arrival or said.stance == "absent")):
                yield f"{name} has answered, but has given no time"
        elif result.status != "joined":
            yield f"Friday could not reach {name}" if result.status == "unreachable" else f"no answer from {name} yet"
            yield f"you can {_ways_on(voice, name, account.meeting)}"
            yield f"Friday will tell you if {name} answers"
        elif earlier:  # Otherwise the reader has heard of no trouble, and can see who is in the call.
            yield f"{name} seems to have joined the call"


def _ways_on(voice: Voice, name: str, meeting: Meeting) -> str:
    ways = [f"try to reach {name} another way"]
    if len(meeting.booking.attendees) + meeting.booking.outsiders > 2:
        ways.append(f"start without {name}")
    verdict = meeting.verdict(voice.reader, "order", meeting.start + SHORTEST_DELAY)
    if not verdict.is_refusal and not meeting.closed:
        ways.append("delay the meeting on your page" if verdict is Verdict.ALLOWED else "ask for a delay on your page")
    return listed(ways, "or")


def _earlier_answer(voice: Voice, now: datetime, who: str, meeting: Meeting) -> str:
    said = meeting.said.get(who)
    if said and said.stance == "absent":
        answer = "will not attend"
    elif said and said.arrival:
        answer = f"expects to be there at {voice.clock(said.arrival, now)}"
    else:
        answer = f"is expected at {voice.clock(meeting.start, now)}" if now < meeting.start else "is expected now"
    return f"{voice.name(who)} has already answered, and {answer}"
