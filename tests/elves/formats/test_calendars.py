import json
import random
from datetime import UTC, datetime, timedelta
from itertools import permutations
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from elves.api import BadInputError, replay
from elves.formats.calendars import blocks, entries
from elves.formats.calendars.merging import Owner, merge_copies
from tests.ical import calendar, event
from tests.stories import Story, write

MARCH = datetime(2026, 3, 1, tzinfo=UTC), datetime(2026, 4, 1, tzinfo=UTC)
PARIS = ";TZID=Europe/Paris:20260316T100000"


def read(text):
    return entries.read(blocks.cut(text.encode() if isinstance(text, str) else text), *MARCH, ZoneInfo("Asia/Tokyo"))


def starts(*parts):
    contents = read(calendar(*parts))
    assert not contents.faults
    return [f"{each.start:%d %H:%M}" for each in contents.entries if not each.cancelled]


def zone(name, offset):
    rule = f"BEGIN:STANDARD\r\nDTSTART:16010101T000000\r\nTZOFFSETFROM:{offset}\r\nTZOFFSETTO:{offset}\r\nEND:STANDARD"
    return f"BEGIN:VTIMEZONE\r\nTZID:{name}\r\n{rule}\r\nEND:VTIMEZONE"


def test_a_repeat_follows_its_own_clock_through_exceptions_moves_and_cancellations():
    series = event(PARIS, "RRULE:FREQ=WEEKLY;BYDAY=MO,TU;UNTIL=20260330", "EXDATE:20260317T090000Z")
    moved = event(":20260325T120000Z", "RECURRENCE-ID;TZID=Europe/Paris:20260323T100000")
    cancelled = event(":20260324T090000Z", "RECURRENCE-ID:20260324T090000Z", "STATUS:CANCELLED")
    assert starts(series, moved, cancelled) == ["16 09:00", "25 12:00", "30 08:00"]
    assert read(calendar(series)).entries[1].key == read(calendar(series, moved)).entries[2].key


@pytest.mark.parametrize(
    ("tzid", "utc"),
    [
        ("america/new_york", "14:00"),
        ("Eastern Standard Time", "14:00"),
        ('"(UTC-05:00) Eastern Time (US & Canada)"', "14:00"),
        ("(GMT-08:00) Pacific Time (US & Canada)", "17:00"),
        ('"(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna"', "09:00"),
        ('"(UTC+05:30) Chennai, Kolkata, Mumbai, New Delhi"', "04:30"),
        ('"(UTC-07:00) Arizona"', "17:00"),
        ("/mozilla.org/20070129_1/Europe/London", "10:00"),
        ("GMT+0200", "08:00"),
        ("UTC", "10:00"),
    ],
)
def test_zones_are_known_by_all_their_names(tzid, utc):
    assert starts(event(f";TZID={tzid}:20260316T100000")) == [f"16 {utc}"]


def test_floating_times_are_in_the_files_zone_or_else_the_readers():
    assert starts(event(":20260316T100000")) == ["16 01:00"]
    assert starts("X-WR-TIMEZONE:Europe/Paris", event(":20260316T100000")) == ["16 09:00"]


def test_a_calendars_own_zone_is_its_alone_and_a_bad_one_that_is_not_needed_does_no_harm():
    meeting = event(";TZID=Customized Time Zone:20260316T100000")
    assert starts(zone("Customized Time Zone", "+0300"), meeting) == ["16 07:00"]
    assert starts(meeting, zone("Customized Time Zone", "-0300")) == ["16 13:00"]
    assert "'Customized Time Zone', is unknown" in read(calendar(meeting)).faults[0].cause
    assert starts(zone("Europe/Paris", "+5744"), event(PARIS)) == ["16 09:00"]


def test_all_day_events_alarms_and_rooms_are_no_meetings_titles_or_people():
    alarm = "BEGIN:VALARM\r\nSUMMARY:Ring\r\nATTENDEE:mailto:alarm@example.org\r\nEND:VALARM"
    people = ["ana", "BEN;ROLE=OPT-PARTICIPANT", "chen;PARTSTAT=DECLINED", "attic;CUTYPE=ROOM"]
    [entry] = read(
        calendar(event(PARIS, alarm, people=people), event(";VALUE=DATE:20260317", uid="day", minutes=1440))
    ).entries
    assert entry.title == "Group meeting"
    assert entry.attendees == ["ana@example.org", "ben@example.org"]


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (event(":20261345T990000", uid="x", title="Odd"), "DTSTART cannot be read"),
        (event(";TZID=Mars/Olympus:20260316T100000", uid="x", title="Odd"), "is unknown"),
        (event(";TZID=(UTC+09:00) Paris:20260316T100000", uid="x", title="Odd"), "is unknown"),
        (event(":19990101T000000Z", "RRULE:FREQ=SECONDLY", uid="x", title="Odd"), "24 times a day"),
        (event(PARIS, "RRULE:FREQ=HOURLY;BYMINUTE=0,1,2", uid="x", title="Odd"), "24 times a day"),
        (event(PARIS, "RRULE:FREQ=DAILY;INTERVAL=0", uid="x", title="Odd"), "RRULE cannot be read"),
        (event(PARIS, "RRULE:FREQ=HOURLY;BYMONTH=2;BYMONTHDAY=30", uid="x", title="Odd"), "to work out"),
        ("BEGIN:VEVENT\r\nSUMMARY:Odd\r\nEND:VEVENT", "no start"),
    ],
)
def test_a_broken_event_is_named_and_the_rest_are_kept(broken, cause, monkeypatch):
    monkeypatch.setattr(entries, "SECONDS_FOR_A_SERIES", 0.3)
    contents = read(calendar(broken, event(PARIS)))
    [fault] = contents.faults
    assert fault.line == 3
    assert "'Odd'" in fault.cause
    assert cause in fault.cause
    assert [each.title for each in contents.entries] == ["Group meeting"]


def test_a_file_as_people_save_it_reads_like_a_clean_one():
    text = calendar(event(PARIS, title="Zoë’s café"))
    folded = text.encode().replace("ë".encode(), b"\xc3\r\n\t\xab")
    lower = text.replace("BEGIN:VEVENT", "begin:vevent").replace("DTSTART;TZID", "dtstart;tzid")
    encoded = [text.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")]
    for variant in (*encoded, folded, lower, *(text.replace("\r\n", each) for each in ("\n", "\r", "\r\n\r\n"))):
        assert read(variant) == read(text)
    assert read(str(blocks.cut(folded))) == read(text)


@given(st.integers(0, 10**6))
def test_damage_is_reported_and_never_raises_anything_else(seed):
    dice = random.Random(seed)
    whole = event(PARIS, uid="whole", title="Whole")
    data = bytearray(event(PARIS, "RRULE:FREQ=WEEKLY;COUNT=3", "EXDATE:20260323T090000Z", people=["a", "b"]).encode())
    for _ in range(3):
        at = dice.randrange(len(data))
        data[at : at + dice.randrange(4)] = dice.choice([b"", b":", b";", b'"', b"\n", b"\xff", b"9", b"\0"])
    assert "Whole" in [each.title for each in read(calendar("%s", whole).encode() % bytes(data)).entries]


def test_the_command_lists_meetings_and_names_what_is_wrong(friday, tmp_path, monkeypatch):
    path = tmp_path / "a.ics"
    days = ("--from", "16 March 2026", "--to", "2026-03-17", "--timezone", "europe/paris")
    late = event(";TZID=Europe/Paris:20260317T000000", uid="late")
    path.write_text(calendar(event(PARIS, title="\x1b[2J", people=["ana", "ben;PARTSTAT=DECLINED"]), late))
    assert json.loads(friday("calendar", path, *days, "--json")[1]) == [
        {"start": "2026-03-16T10:00:00+01:00", "end": "2026-03-16T11:00:00+01:00", "title": "\x1b[2J"}
        | {"attendees": ["ana@example.org"]}
    ]
    assert "Mon 2026-03-16 10:00-11:00  \\x1b[2J  ana@example.org" in friday("calendar", path, *days)[1]
    assert friday("calendar", path, *days, "--as", "Ben@Example.org", "--json")[1] == "[]\n"

    monkeypatch.setattr(blocks, "MOST_BYTES", 1000)
    for content, cause in (("<html>Sign in", "a web page"), ("", "empty"), (calendar() + "x" * 2000, "limit")):
        path.write_text(content)
        code, _, error = friday("calendar", path)
        assert code == 2
        assert error.startswith(f"{path}: ")
        assert cause in error.removeprefix(f"{path}: ")


def owners(**calendars):
    return {
        who: Owner((f"{who}@example.org",), None if parts is None else read(calendar(*parts)).entries)
        for who, parts in calendars.items()
    }


def test_copies_of_a_meeting_are_one_and_the_newest_stands():
    people = ["ana", "ben", "chen;ROLE=OPT-PARTICIPANT", "dev", "guest", "attic;CUTYPE=RESOURCE"]
    wrapped = "040000008200E00074C5B7101A82E008000000001000000" + "07643616C2D55696401000000" + b"one".hex() + "00"
    copies = {
        "ana": [event(":20260316T130000Z", "SEQUENCE:2", people=people)],
        "ben": [event(PARIS, "SEQUENCE:1", uid=wrapped)],
        "chen": None,
        "dev": [event(PARIS, people=["ana", "dev;PARTSTAT=DECLINED"])],
    }
    for order in permutations(copies):
        [one] = merge_copies(owners(**{who: copies[who] for who in order}))
        assert one.start.hour == 13
        assert one.members[0] == "ana"
        assert set(one.members) == {"ana", "ben", "chen"}
        assert one.essential == ("ana",)
        assert one.outsiders == 1


def test_copies_are_one_meeting_even_if_an_import_changed_the_uid():
    people = ["ana", "ben"]
    [one] = merge_copies(owners(ana=[event(PARIS, people=people)], ben=[event(PARIS, people=people, uid="imported")]))
    assert one.members == ("ana", "ben")


def test_the_organizers_cancellation_overrules_a_copy_that_lacks_it():
    people = ["ana", "ben", "chen"]
    stale = [event(PARIS, people=people)]
    assert merge_copies(owners(ben=stale, ana=stale))
    assert not merge_copies(owners(ben=stale, ana=[event(PARIS, "STATUS:CANCELLED", people=people)]))


def test_events_that_are_all_day_free_or_too_long_are_no_meetings():
    def meetings(*lines, minutes=60):
        return merge_copies(owners(ana=[event(PARIS, *lines, people=["ana", "guest"], minutes=minutes)]))

    assert meetings(minutes=12 * 60)
    assert not meetings(minutes=12 * 60 + 1)
    assert not meetings("TRANSP:TRANSPARENT")
    assert not meetings("X-MICROSOFT-CDO-ALLDAYEVENT:TRUE")


def test_time_kept_for_oneself_is_no_meeting_and_a_small_one_needs_all_but_the_optional():
    alone = [event(PARIS, title="Lunch", uid=who) for who in ("a", "b")]
    assert not merge_copies(owners(ana=alone[:1], ben=alone[1:]))
    assert merge_copies({"ana": Owner((), read(calendar(alone[0])).entries, unlisted=True)})[0].size == 2
    small = [event(PARIS, people=["guest", "ana", "ben;ROLE=OPT-PARTICIPANT"])]
    assert merge_copies(owners(ana=small, ben=small))[0].essential == ("ana",)


def test_a_scenario_takes_its_meetings_from_a_calendar(tmp_path):
    (tmp_path / "ben.ics").write_text(calendar(event(PARIS, "RRULE:FREQ=DAILY", people=["ben", "ana", "guest"])))
    people = {"ben": {"calendar": "ben.ics", "email": "ben@example.org", "location": "away"}}
    people["ana"] = {"email": "ana@example.org", "habits": "punctual"}
    script = [{"at": "2026-03-17 09:00", "who": "ben", "says": "cancel", "about": "group-meeting-2026-03-17"}]
    content = {"timezone": "Europe/Paris", "calendars": {"from": "2026-03-16", "to": "2026-03-19"}, "people": people}
    story = Story(replay(write(tmp_path, content | {"script": script})))
    booked = [(datetime.fromisoformat(line["start"]), line["outsiders"]) for line in story.where("scheduled")]
    assert booked == [(datetime(2026, 3, 16, 9, tzinfo=UTC) + timedelta(days=days), 1) for days in range(3)]
    assert "delay" in story.actions("ben", "group-meeting-2026-03-16")
    assert story.outcome("group-meeting-2026-03-17")["why"] == "ben called it off"

    (tmp_path / "ben.ics").unlink()
    with pytest.raises(BadInputError, match=r"story.json:\d+: ben.ics: it cannot be read"):
        replay(write(tmp_path, content))


BERLIN = ";TZID=Europe/Berlin:20260316T090000"


def test_events_of_one_uid_are_sessions_unless_one_is_a_revision_of_the_other():
    monday, tuesday = (event(f":202603{day}T090000Z") for day in (16, 17))
    wednesday = event(":20260318T090000Z", "SEQUENCE:1")
    assert starts(monday, tuesday, monday) == ["16 09:00", "17 09:00"]
    assert starts(monday, wednesday) == starts(wednesday, monday) == ["18 09:00"]
    assert len({each.key for each in read(calendar(monday, tuesday, wednesday)).entries}) == 3


@pytest.mark.parametrize(
    "mark",
    [
        ";VALUE=DATE:20260323",
        ":20260323",
        ":20260323T000000Z",
        ";TZID=Europe/Berlin:20260323T000000",
        ":20260322T230000Z",
        ":20260323T090000Z",
        ":20260323T080000Z",
    ],
)
def test_a_change_or_an_exception_may_name_its_occurrence_by_the_day(mark):
    rule = "RRULE:FREQ=WEEKLY;COUNT=2"
    moved = event(":20260324T150000Z", f"RECURRENCE-ID{mark}")
    assert starts(event(BERLIN, rule), moved) == ["16 08:00", "24 15:00"]
    assert starts(event(BERLIN, rule, f"EXDATE{mark}")) == ["16 08:00"]
    keys = ([each.key for each in read(calendar(event(BERLIN, rule), *more)).entries] for more in ([], [moved]))
    assert next(keys) == next(keys)


@given(
    st.sampled_from(["Europe/Berlin", "America/New_York", "Asia/Tokyo"]),
    st.sets(st.integers(6, 20), min_size=2, max_size=5),
    st.data(),
)
def test_to_change_one_of_a_days_occurrences_changes_no_other(tzid, hours, data):
    hour = data.draw(st.sampled_from(sorted(hours)))
    rule = f"RRULE:FREQ=DAILY;BYHOUR={','.join(map(str, hours))};COUNT={2 * len(hours)}"
    first = f";TZID={tzid}:20260316T{min(hours):02}0000"
    local = datetime(2026, 3, 17, hour, tzinfo=ZoneInfo(tzid))
    mark = data.draw(
        st.sampled_from([f";TZID={tzid}:{local:%Y%m%dT%H%M%S}", f":{local.astimezone(UTC):%Y%m%dT%H%M%SZ}"])
    )
    others = [each for each in starts(event(first, rule)) if each != f"{local.astimezone(UTC):%d %H:%M}"]
    assert len(others) == 2 * len(hours) - 1
    assert starts(event(first, rule, f"EXDATE{mark}")) == others
    assert starts(event(first, rule), event(":20260325T120000Z", f"RECURRENCE-ID{mark}")) == [*others, "25 12:00"]


def test_a_change_that_does_not_say_which_of_a_days_times_it_is_for_is_not_guessed_at():
    twice = event(BERLIN, "RRULE:FREQ=DAILY;BYHOUR=9,11;COUNT=2")
    [fault] = read(calendar(twice, event(":20260316T150000Z", "RECURRENCE-ID;VALUE=DATE:20260316"))).faults
    assert "which of that day's times" in fault.cause


def test_a_change_from_one_occurrence_onwards_moves_the_rest():
    onward = event(":20260323T120000Z", "RECURRENCE-ID;RANGE=THISANDFUTURE:20260323T090000Z")
    assert starts(event(":20260316T090000Z", "RRULE:FREQ=WEEKLY"), onward) == ["16 09:00", "23 12:00", "30 12:00"]


@pytest.mark.parametrize(
    "more",
    [
        ["RRULE:FREQ=WEEKLY;BYDAY=MO, WE;COUNT=3"],
        ["RRULE:freq=weekly; byday=mo,we,; count=3;"],
        ["RRULE:FREQ=WEEKLY;BYDAY=MO,WE;COUNT=3;X-VENDOR=1;RSCALE=GREGORIAN;SKIP=FORWARD;UNTIL=;COLOUR=RED"],
        ["RRULE:FREQ=WEEKLY;BYDAY=MO,WE;COUNT=3", "SEQUENCE:"],
        ["RRULE:FREQ=WEEKLY;BYDAY=MO,WE;COUNT=5", "SEQUENCE:x", "EXDATE:20260325T090000Z, 20260330T090000Z,"],
    ],
)
def test_a_rule_is_read_as_programs_really_write_it(more):
    assert starts(event(":20260316T090000Z", *more)) == ["16 09:00", "18 09:00", "23 09:00"]


@pytest.mark.parametrize("part", ["BYDAYS=TU", "INTERVALL=2", "RSCALE=HEBREW"])
def test_a_rule_is_not_followed_without_a_part_that_would_change_its_days(part):
    contents = read(calendar(event(":20260316T090000Z", f"RRULE:FREQ=WEEKLY;{part}")))
    assert contents.entries == []
    assert len(contents.faults) == 1


@pytest.mark.parametrize(
    ("title", "is_held"),
    [("Canceled: Call", False), ("CANCELLED: Call", False), ("Annulé : Appel", False), ("Canceled orders", True)],
)
def test_outlook_cancels_a_meeting_in_its_title(title, is_held):
    assert bool(starts(event(PARIS, title=title))) == is_held


def members(**copies):
    owners = {who: Owner((f"{who}@example.org",), read(calendar(copy)).entries) for who, copy in copies.items()}
    return [merged.members for merged in merge_copies(owners)]


@pytest.mark.parametrize("organizer", ["ana", "outsider"])
def test_the_cancelled_copy_of_someone_who_was_removed_cancels_only_their_part(organizer):
    invited = event(PARIS, people=[organizer, "ana", "ben"])
    removed = event(PARIS, "SEQUENCE:3", "STATUS:CANCELLED", people=[organizer, "chen"])
    assert members(ana=invited, ben=invited, chen=removed) == [("ana", "ben")]


def test_the_organizers_copy_outranks_the_others():
    people = ["ana", "ben", "chen"]
    edited = event(":20260317T090000Z", "SEQUENCE:9", people=people)
    owners = {"ana": Owner(("ana@example.org",), read(calendar(event(PARIS, people=people))).entries)}
    theirs = {"ben": Owner(("ben@example.org",), read(calendar(edited)).entries)}
    assert merge_copies(owners | theirs)[0].start.day == 16
    assert members(ana=event(PARIS, "STATUS:CANCELLED", people=people), ben=edited) == []
    assert members(ana=event(PARIS, "SEQUENCE:1", people=people[:2]), chen=event(PARIS, people=people)) == [("ana",)]


TWO_WEEKS = "RRULE:FREQ=WEEKLY;COUNT=2"
SECOND_WEEK = "RECURRENCE-ID:20260323T090000Z"


def test_of_two_changes_with_one_sequence_the_later_stamped_holds():
    later = event(":20260325T090000Z", SECOND_WEEK, "DTSTAMP:20260302T000000Z")
    earlier = event(":20260324T090000Z", SECOND_WEEK, "DTSTAMP:20260301T000000Z")
    for changes in ((later, earlier), (earlier, later)):
        assert starts(event(PARIS, TWO_WEEKS), *changes) == ["16 09:00", "25 09:00"]
    assert (
        starts(event(PARIS, "DTSTAMP:20260301T000000Z"), event(PARIS, "DTSTAMP:20260302T000000Z", "STATUS:CANCELLED"))
        == []
    )


def test_a_change_from_before_its_series_was_retimed_is_dropped():
    left_over = event(":20260323T090000Z", SECOND_WEEK, "SEQUENCE:1")
    assert starts(event(":20260316T100000Z", TWO_WEEKS, "SEQUENCE:2"), left_over) == ["16 10:00", "23 10:00"]


def test_a_cancelled_series_takes_its_moved_occurrences_with_it():
    moved = event(":20260324T150000Z", SECOND_WEEK, "SEQUENCE:1")
    assert starts(event(PARIS, TWO_WEEKS, "SEQUENCE:2", "STATUS:CANCELLED"), moved) == []


def test_a_cancellation_needs_no_start_and_an_added_day_no_time():
    cancellation = f"BEGIN:VEVENT\r\nUID:one\r\n{SECOND_WEEK}\r\nSTATUS:CANCELLED\r\nEND:VEVENT"
    assert starts(event(PARIS, TWO_WEEKS, "RDATE;VALUE=DATE:20260319"), cancellation) == ["16 09:00", "19 09:00"]
