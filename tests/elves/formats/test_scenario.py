import json
import re
from dataclasses import replace

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.errors import BadInputError
from elves.formats.scenario.load import load_scenario

CLEAN = """\
timezone: America/Los_Angeles
people:
  ana: {location: room}
  zoë: {location: out_of_town, answers: {after: 2}}
meetings:
  - id: group
    start: 2026-03-05 11:50
    organizer: ana
    attendees: [ana, zoë]
    importance: high
script:
  - {at: 2026-03-05 12:15, who: zoë, goes: room}
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "s.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return replace(load_scenario(path), digest="")

    return load


@pytest.fixture
def faults(load):
    def faults(content):
        with pytest.raises(BadInputError) as refusal:
            load(content)
        return [fault.partition("s.yaml:")[2] for fault in refusal.value.args]

    return faults


def repeating(rule, start="2026-03-05 11:50"):
    return CLEAN.replace("2026-03-05 11:50", f"{start}\n    repeat: {{{rule}}}")


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        f"%YAML 1.2\n---\n{CLEAN}...\n",
        json.dumps(yaml.load(CLEAN, yaml.BaseLoader), indent="\t"),
        CLEAN.replace("location", "Location").replace("high", "HIGH").replace("out_of_town", "Out of town"),
        CLEAN.replace("America/Los_Angeles", "america/los angeles").replace("[ana, zoë]", "[ANA, Zoe\u0308]"),
        CLEAN.replace("ana: {location: room}", "ana: {<<: &here {location: room}, answers: }"),
        *(
            CLEAN.replace("2026-03-05 11:50", spelling)
            for spelling in (
                "2026-03-05T11:50:00",
                "2026-03-05T19:50Z",
                "2026-03-05 11:50 -08:00",
                "2026/3/5 11:50",
                "05.03.2026 11:50",
                "Thursday, March 5th, 2026 at 11:50 AM",
                "5 Mar 2026 11:50",
            )
        ),
    ],
    ids=lambda saved: str(len(saved)),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(load, saved):
    assert load(saved) == load(CLEAN)


@pytest.mark.parametrize("name", ["no", "on", "007", "12:00", "1e3"])
def test_a_name_is_text_whatever_it_looks_like(load, name):
    assert list(load(CLEAN.replace("zoë", name)).people) == ["ana", name]


def test_json_may_spell_an_emoji_as_two_escapes(load):
    content = yaml.load(CLEAN, yaml.BaseLoader)
    content["meetings"][0]["title"] = "Lunch 🍕"
    assert load(json.dumps(content)).bookings["group"].title == "Lunch 🍕"


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("attendees", "atendees", "9: unknown key 'atendees'; did you mean 'attendees'"),
        ("after: 2", "after: soon", "4: after: should be a span such as 90 min, .* not 'soon'"),
        ("after: 2", "after: .nan", "4: after: should be a span"),
        ("after: 2", "after: -2", "4: after should be greater than or equal to 0"),
        ("high", "hihg", "10: importance should be .* did you mean 'high'"),
        ("[ana, zoë]", "[ana, zoe]", "9: unknown person 'zoe'; did you mean 'zoë'"),
        ("[ana, zoë]", "[ana, zoë, Ana]", "9: 'ana' is listed twice"),
        ("organizer: ana", "organizer: anna", "8: unknown person 'anna'; did you mean 'ana'"),
        ("[ana, zoë]", "[ana]\n    essential: [zoë]", "10: 'zoë' is essential but not among"),
        ("meetings:", "  ana: {}\nmeetings:", "5: duplicate key 'ana', first used on line 3"),
        ("meetings:", "  Ana: {}\nmeetings:", "5: duplicate id"),
        ("script:", "  - {id: Group, start: 2026-03-06 9:00, attendees: ana}\nscript:", "11: duplicate id 'Group'"),
        ("03-05 11:50", "03-08 02:30", "7: 2026-03-08 02:30 does not exist in America/Los_Angeles"),
        ("03-05 12:15", "11-01 01:30", "12: .* occurs twice .* 01:30-07:00 or 2026-11-01 01:30-08:00"),
        ("2026-03-05 11:50", "03/05/2026 11:50", "7: start: .* ambiguous; write 2026-05-03 or 2026-03-05"),
        ("2026-03-05 11:50", "2026-02-30 11:50", "7: start: '2026-02-30' is not a day in the calendar"),
        ("2026-03-05 11:50", "2026-03-05", "7: start: .* is not a date and time"),
        ("11:50", "25:50", "7: start: .* is not a time of day"),
        ("Los_Angeles", "Los_Angles", "1: timezone: unknown time zone .* did you mean 'America/Los_Angeles'"),
        ("America/Los_Angeles", "../../etc/passwd", "1: timezone: unknown time zone"),
        ("goes: room", "says: delay, about: group", "12: 'says: delay' needs 'minutes'"),
        ("goes: room", "says: cancel, about: gruop", "12: unknown meeting 'gruop'; did you mean 'group'"),
        ("goes: room", "goes: room, says: cancel", "12: .* exactly one of"),
        ("location: room", "habits: often_lat", "3: habits: unknown habit .* did you mean 'often_late'"),
        ("location: room", "settings: {wait_cots: 2}", "3: unknown key 'wait_cots'; did you mean 'wait_cost'"),
        ("timezone", "version: 2\ntimezone", "1: version: this Friday reads version 1"),
        ("    organizer", "\torganizer", "8: not valid YAML: this line is indented with a tab"),
        ("[ana, zoë]", "[ana, zoë", "9: not valid YAML: the \\[ that opens here is not closed"),
        ("high", "!!python/name:os.system x", "10: the tag .* is not supported"),
        ("high", "hi\x1bgh", "10: there is a control character"),
    ],
)
def test_a_fault_is_reported_once_with_its_line_and_cause(faults, old, new, fault):
    [found] = faults(CLEAN.replace(old, new))
    assert re.match(fault, found), found


def test_every_fault_is_reported_not_only_the_first(faults):
    broken = CLEAN.replace("Los_Angeles", "LA").replace("location: room", "locaton: room")
    broken = broken.replace("[ana, zoë]", "[ana, bob]").replace("high", "top").replace("who: zoë", "who: eve")
    assert [fault.split(":")[0] for fault in faults(broken)] == ["1", "3", "9", "10", "12"]


def test_a_legacy_code_page_is_refused_rather_than_guessed(faults):
    assert faults(CLEAN.encode("cp1252")) == ["4: byte 0xeb is not UTF-8; save the file as UTF-8"]


BILLION_LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
TOO_MANY_PEOPLE = CLEAN.replace("people:\n", "people:\n" + "".join(f"  p{n}:\n" for n in range(10_000)))
DAILY = "  - {{id: m{}, start: 2026-01-01 12:00, attendees: ana, repeat: {{every: day, count: 1000}}}}\n"


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (CLEAN + "#" * 2**21, "limit of 2 MB"),
        ("[" * 100_000, "limit of 16 levels"),
        (BILLION_LAUGHS, "limit of 200,000 values"),
        ("a: &a x\nb: [" + "*a, " * 10_001 + "]", "limit of 10,000 aliases"),
        ("a: &a [*a]", "names no anchor"),
        (TOO_MANY_PEOPLE, "limit of 10,000"),
        (repeating("every: day, until: 2800-01-01"), "limit of 1,000 times"),
        (repeating("every: day"), "so that it ends"),
        (CLEAN.replace("script:", "".join(map(DAILY.format, range(500))) + "script:"), "limit of 20,000 meetings"),
        ("", "empty"),
    ],
    ids=lambda given: given[:25],
)
def test_a_file_past_a_limit_is_refused(faults, content, limit):
    assert limit in faults(content)[0]


@pytest.mark.parametrize(
    ("rule", "days"),
    [
        ("every: week, count: 2", ["05", "12"]),
        ("every: week, interval: 2, days: [Thursday, mon], until: 2026-03-19", ["05", "16", "19"]),
        ("every: weekday, count: 4, except: 2026-03-09", ["05", "06", "10"]),
        ("every: day, interval: 3, count: 3", ["05", "08", "11"]),
    ],
)
def test_each_occurrence_is_a_meeting_of_its_own(load, rule, days):
    assert list(load(repeating(rule)).bookings) == [f"group@2026-03-{day}" for day in days]


def test_a_recurring_meeting_keeps_to_its_own_zones_clock(load):
    def starts(content):
        return [booking.iso(booking.start)[5:] for booking in load(content).bookings.values()]

    assert starts(repeating("every: week, count: 2")) == ["03-05T11:50:00-08:00", "03-12T11:50:00-07:00"]
    london = repeating("every: week, count: 2").replace("importance: high", "timezone: Europe/London")
    assert starts(london) == ["03-05T03:50:00-08:00", "03-12T04:50:00-07:00"]


def test_an_occurrence_that_the_clocks_skip_is_a_fault(faults):
    [fault] = faults(repeating("every: day, count: 5", start="2026-03-05 02:30"))
    assert fault.startswith("8: 2026-03-08 02:30 does not exist")


def test_the_script_means_the_next_occurrence(load):
    content = repeating("every: week, count: 3") + "  - {at: 2026-03-06 9:00, who: ana, says: cancel, about: group}"
    assert load(content).people["ana"].cues[0].does.subject == "group@2026-03-12"


def test_a_persons_settings_override_the_scenarios(load):
    content = "settings: {wait_cost: 3, ask_cost: 2}\n" + CLEAN.replace("location: room", "settings: {ask_cost: 5}")
    settings = load(content).people["ana"].settings
    assert settings.wait_cost == 3
    assert settings.ask_cost == 5
    assert settings.repair_cost == 2


PIECES = re.split(r"([\s,:{}\[\]]+)", repeating("every: week, count: 2"))
JUNK = ["", "~", "[]", "{}", "[[x]]", "{a: b}", "-1", "9" * 5000, "*a", "&a ", "<<", "? ", "\n", "habits", "'\\'"]


@settings(max_examples=600)
@given(st.lists(st.tuples(st.integers(0, len(PIECES) - 1), st.sampled_from(JUNK + PIECES)), min_size=1, max_size=3))
def test_a_mangled_file_is_read_or_refused_with_a_line(load, edits):
    text = "".join(dict(edits).get(number, piece) for number, piece in enumerate(PIECES))
    try:
        assert load(text).bookings
    except BadInputError as refusal:
        assert all(re.search(r"s\.yaml:[1-9]\d*: \S", cause) for cause in refusal.args)  # noqa: PT017
