"""A file as people type it means what its clean form does, or is refused with the cause."""

import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.api import BadInputError, expected_utility, load_problem, replay
from elves.formats.scenario.load import load_scenario
from elves.formats.spelling.addresses import read_addresses
from elves.formats.spelling.spans import read_seconds
from elves.formats.spelling.weekdays import WEEKDAYS, read_weekdays
from elves.group.load import load_group
from tests.ical import calendar

SCENARIO = """\
timezone: Europe/Paris
people:
  ana: {location: room}
  ben:
    answers: {after: 90}
    constraints:
      - forbid action = cancel
    lunch:
      ratings: {satay: 5, salad: 3}
      avoids: [peanuts, shellfish]
  chen:
    habits: [often_late, travelling]
    skills: [planning, vision]
menu:
  satay:
    price: 9
    contains: [chicken, peanuts]
  salad: {price: 9, contains: [shellfish]}
  soup: {price: 5}
meetings:
  - id: review
    title: "[WIP] plan"
    start: 2026-07-06 09:00
    minutes: 90
    attendees: [ana, ben, chen]
    repeat:
      every: week
      days: [mon, tue, wed, thu, fri]
      count: 5
      except: [2026-07-08, 2026-07-09]
  - id: once
    start: 2026-07-11 10:00
    attendees: [ana]
lunches:
  - {id: lunch, cutoff: 2026-07-06 12:30, party: [ben]}
"""
GROUP = """\
timezone: Europe/Paris
people:
  ana:
    email: [ana@example.org, a.ruiz@example.org]
    calendar: [cal.ics, other.ics]
    notify: ["json://127.0.0.1:1/a", "json://127.0.0.1:1/b"]
  ben: {email: ben@example.org}
refresh_minutes: 10
locations: {stale_after: 120, settle_seconds: 60}
lunch:
  cutoff: "11:30"
  days: [mon, tue, wed]
  menu: {soup: {price: 5}}
auctions:
  - meeting: Seminar
    leader: ana
    bidders: [ana, ben]
"""
PROBLEM = """\
agent_quality: 5
entities:
  ana:
    quality: 9
    samples: [1, 2.5, 40]
wait: {omega: 0.1, deadline: 20}
delay:
  value: 2
  cost: [1, 2]
"""

SAME_SCENARIO = {
    "[peanuts, shellfish]": [
        "peanuts, shellfish",
        "Peanuts; shellfish",
        "peanuts and shellfish",
        "[peanuts / shellfish]",
    ],
    "[chicken, peanuts]": ["chicken,peanuts", "chicken & peanuts"],
    "[ana, ben, chen]": ["ana, ben, chen", "Ana, Ben, and Chen", "ana ben chen", "ana; ben & chen"],
    "[often_late, travelling]": ["often late, travelling"],
    "[planning, vision]": ["planning, vision"],
    "[mon, tue, wed, thu, fri]": ["mon-fri", "Monday to Friday", "weekdays", "[mon–wed, thurs, fri]", "MO TU WE TH FR"],
    "[2026-07-08, 2026-07-09]": ["2026-07-08, 2026-07-09", "July 8, 2026 and July 9, 2026"],
    "every: week": ["every: weekly"],
    "minutes: 90": [
        f"minutes: {each}" for each in ("1h30", "1.5 h", "1,5 hours", "90m", "1 hour and 30 minutes", "PT1H30M")
    ],
    "after: 90": ["after: 90 min"],
    "2026-07-06 09:00": ["Monday, July 6, 2026 9am", "6 July 2026 9.00", "20260706 09h00"],
    "2026-07-11 10:00": ["2026-07-11T00:00-08:00", "2026-07-11 00:00:00-08:00", "2026-07-11 00:00 -08:00"],
    "- forbid action = cancel": [
        "- forbid: action = cancel",
        "forbid: [action = cancel]",
        "- 'forbid: action = cancel'",
    ],
    "timezone: Europe": ["```yaml\ntimezone: Europe", "timezone:\u00a0Europe"],
    "menu:": ["\t\nmenu:"],
    "    price: 9": ["\u00a0\u00a0\u00a0\u00a0price: 9"],
}
SAME_GROUP = {
    "[ana@example.org, a.ruiz@example.org]": [
        "ana@example.org, a.ruiz@example.org",
        "<ana@example.org>; Ana Ruiz <A.Ruiz@example.org>",
        """'"Ruiz, Ana" <ana@example.org>, mailto:a.ruiz@example.org,'""",
    ],
    "[cal.ics, other.ics]": ["cal.ics, other.ics", "[{file: cal.ics}, {url: other.ics}]", "{file: list.txt}"],
    '["json://127.0.0.1:1/a", "json://127.0.0.1:1/b"]': ["json://127.0.0.1:1/a, json://127.0.0.1:1/b"],
    "refresh_minutes: 10": ["refresh_minutes: 600 s"],
    "stale_after: 120": ["stale_after: 2h"],
    "settle_seconds: 60": ["settle_seconds: 1 min"],
    '"11:30"': ["11:30 am", "11.30"],
    "[mon, tue, wed]": ["mon-wed"],
    "bidders: [ana, ben]": ["bidders: ana and ben"],
}
SAME_PROBLEM = {"[1, 2.5, 40]": ["1, 2.5, 40", "1 2.5 40", "1; 2.5; 40"], "[1, 2]": ["1, 2"]}


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "cal.ics").write_text(calendar())
    (tmp_path / "list.txt").write_text("cal.ics\nother.ics\n")

    def save(text):
        (tmp_path / "file.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "file.yaml"

    return save


def scenario_in(path):
    return replace(load_scenario(path), digest="", content={})


def group_in(path):
    group = load_group(path)
    return group.file.model_copy(update={"auctions": group.auctions})


def problem_in(path):
    problem = load_problem(path)
    return expected_utility(problem, "ana(30)Dana(5)DA")


FILES = {
    "scenario": (SCENARIO, SAME_SCENARIO, scenario_in),
    "group": (GROUP, SAME_GROUP, group_in),
    "problem": (PROBLEM, SAME_PROBLEM, problem_in),
}


def retyped(text, clean, typed):
    assert text.count(clean) == 1
    return text.replace(clean, typed)


@pytest.mark.parametrize(
    ("kind", "clean", "typed"),
    [(kind, clean, typed) for kind, (_, same, _) in FILES.items() for clean in same for typed in same[clean]],
)
def test_an_ordinary_spelling_reads_like_the_clean_one(saved, kind, clean, typed):
    text, _, read = FILES[kind]
    expected = read(saved(text))
    assert read(saved(retyped(text, clean, typed))) == expected


REFUSED = [
    ("[mon, tue, wed, thu, fri]", "[month]", "28: days: 'month' is not a day"),
    ("[mon, tue, wed, thu, fri]", "mon-wed-fri", "28: .* a range or a list"),
    ("minutes: 90", "minutes: 1:30", "24: .* 1 h 30 min or 1 min 30 s"),
    ("minutes: 90", "minutes: 1 month", "24: .* such as 90 min"),
    ("minutes: 90", "minutes: 90 s", "24: .* whole number"),
    ("11 10:00", "11 10:00-12:00", "32: .* a range or an offset"),
    ("11 10:00", "11 11:00-01:00", "32: .* a range or an offset"),
    ("11 10:00", "11 14:00-15:00", "32: .* a range or an offset"),
    ("11 10:00", "11 10am to 11am", "32: .* is a range"),
    ("11 10:00", "11 13:00 am", "32: .* before noon and after"),
    ("06 09:00", "06 09:00-10:00", "23: .* a range or an offset"),
    ("2026-07-06 09:00", "Friday, July 6, 2026 09:00", "23: .* is a Monday"),
    ("2026-07-06 09:00", "2026115 09:00", "23: .* is not a date"),
    ("Europe/Paris", "GMT+1", "1: .* offset.* Europe/Paris or Africa/Lagos$"),
    ("Europe/Paris", "UTC-5", "1: .* America/New_York"),
    ("Europe/Paris", "PST", "1: .* did you mean 'America/Los_Angeles'"),
    ("[peanuts, shellfish]", "peanuts shellfish", "10: .* one ingredient or several"),
    ("  chen:", '  "ana ": {}\n  chen:', "11: duplicate key 'ana ', first used on line 3"),
    ("salad: 3", "Satay: 3", "9: .* 'Satay' is the same as 'satay'"),
    ("timezone: Europe", "timezone:Europe", "1: .* space after the colon"),
    ("    minutes: 90", "    minutes:90", "24: .* space after the colon"),
    ("{location: room}", "{location:room}", "3: .* space after the colon"),
    ("  - id: once", "  -id: once", "31: .* space after the dash"),
    ('"[WIP] plan"', "[WIP] plan", "22: .* quotes round the whole text"),
    ('"[WIP] plan"', "[WIP]", "22: .* put quotes"),
    ('"[WIP] plan"', "Q3: plan", "22: .* has a colon in it"),
    ('"[WIP] plan"', "'Ana's plan'", "22: .* apostrophe"),
    ('"[WIP] plan"', '"C:\\Users"', "22: .* single quotes"),
    ('"[WIP] plan"', "@home", "22: .* put quotes"),
    ('"[WIP] plan"', "&more", "22: .* put quotes"),
    ('"[WIP] plan"', '"plan', "22: .* never closed"),
    ("    minutes: 90", "    minutes = 90", "24: .* plain colon"),
    ("    minutes: 90", "   minutes: 90", "24: .* not indented like"),
    ("    minutes: 90", "      minutes: 90", "24: .* not indented like"),
    ("    repeat:", "    repeat", "26: .* needs a colon"),
    ("menu:", "```\nmenu:", "14: .* fence"),
]


@pytest.mark.parametrize(("clean", "typed", "fault"), REFUSED)
def test_what_is_ambiguous_or_a_slip_is_refused_with_its_line_and_a_remedy(saved, clean, typed, fault):
    with pytest.raises(BadInputError) as refusal:
        load_scenario(saved(retyped(SCENARIO, clean, typed)))
    faults = [each.partition("file.yaml:")[2] for each in refusal.value.args]
    assert any(re.match(fault, each) for each in faults), faults


@pytest.mark.parametrize(
    ("kind", "clean", "typed", "cause"),
    [
        ("group", "[cal.ics, other.ics]", "~Downloads/x.ics", "did you mean '~/Downloads/x.ics'"),
        ("group", "[cal.ics, other.ics]", "{file: ~Downloads/x.txt}", "did you mean '~/Downloads/x.txt'"),
        ("group", "[cal.ics, other.ics]", "{url: cal.ics, username: ana}", "both 'username' and 'password'"),
        ("group", "  ben:", '  "ana ":', "duplicate key"),
        ("group", "ben@example.org", "ben at example.org", "an e-mail address"),
        ("group", '"11:30"', "11:30-12:00", "is a range"),
        ("group", '"11:30"', "11:30Z", "has an offset"),
        ("group", "stale_after: 120", "regions: {Work: office, work: room}", "is the same as"),
        ("group", "people:", f"name: {'x' * 300}\npeople:", "more than the limit of 200"),
        ("problem", "[1, 2]", "1,5", "one number or two"),
        ("problem", "[1, 2]", "[0,3, 0,6]", "decimals with a point"),
        ("scenario", "minutes: 90", "minutes: 1.30 h", "write 1 h 30 min"),
        ("scenario", '"[WIP] plan"', "Plan\n      patience:5", "joined to the one above"),
        ("scenario", "avoids: [peanuts, shellfish]", "avoids:\n        -peanuts\n        -egg", "space after the dash"),
        ("scenario", "every: week", "every: 2 weeks", "'interval: 2'"),
        ("scenario", "[ana, ben, chen]", '"ana", "ben"', "square brackets"),
        ("scenario", "[ana, ben, chen]", "[@ana, @ben]", "leave the @ off"),
        ("scenario", "contains: [shellfish]", "contains: shellfish, egg", "square brackets"),
        ("scenario", "{price: 5}", "{price: 5,50}", "decimal with a point"),
        ("problem", "quality: 9", "quality: {0: 1, 0.0: 2}", "given twice"),
    ],
)
def test_the_same_holds_for_the_other_files(saved, kind, clean, typed, cause):
    text, _, read = FILES[kind]
    with pytest.raises(BadInputError, match=re.escape(cause)):
        read(saved(retyped(text, clean, typed)))


@pytest.mark.parametrize("kind", FILES)
@settings(max_examples=80)
@given(data=st.data())
def test_any_respelling_gives_the_same_result_or_a_refusal(saved, kind, data):
    text, same, read = FILES[kind]
    expected = read(saved(text))
    slips = [(clean, typed) for clean, typed, _ in REFUSED] if kind == "scenario" else []
    for clean in data.draw(st.lists(st.sampled_from(sorted(same)), unique=True, max_size=5)):
        text = text.replace(clean, data.draw(st.sampled_from(same[clean])))
    must_load = True
    if slips and data.draw(st.booleans()):
        text = text.replace(*data.draw(st.sampled_from(slips)))
        must_load = False
    for before, after in data.draw(
        st.lists(st.sampled_from([(", ", ",  "), ("\n", " \n"), ("\n", "\n\t\n"), ("\n", "\r\n")]), max_size=1)
    ):
        text = text.replace(before, after) if "Ruiz" not in text else text
    try:
        assert read(saved(text)) == expected
    except BadInputError:
        assert not must_load


@given(
    st.integers(0, 6),
    st.integers(0, 6),
    st.sampled_from(["-", " - ", "–", " to ", " through "]),
    st.sampled_from([2, 3, 9]),
)
def test_a_range_of_days_has_each_day_from_its_first_to_its_last(first, more, joint, letters):
    days = [(first + step) % 7 for step in range(more + 1)]
    assert read_weekdays(joint.join(WEEKDAYS[day][:letters].title() for day in (days[0], days[-1]))) == sorted(days)


@given(
    st.integers(0, 99),
    st.integers(0, 59),
    st.sampled_from(["{}h{:02}", "{} h {} min", "{} hours, {} minutes", "PT{}H{}M"]),
)
def test_a_span_is_the_sum_of_its_parts(hours, minutes, spelling):
    assert read_seconds(spelling.format(hours, minutes)) == 3600 * hours + 60 * minutes


def test_an_address_with_an_apostrophe_keeps_it():
    assert read_addresses("Pat O'Neil <o'neil@example.org>") == ["o'neil@example.org"]


@pytest.mark.parametrize(
    ("clean", "typed", "note"),
    [
        ("Europe/Paris", "EST", "no summer time; .* America/New_York"),
        ("Europe/Paris", "Etc/GMT+1", "1 h behind UTC.* Europe/Paris"),
        ("action = cancel", "meeting_time < 9:00 and meeting_time > 17:00", "never"),
        ("action = cancel", "action = cancel and action = delay", "never"),
        ("action = cancel", "delays > 1 and delays < 2", "never"),
        ("action = cancel", "action = cancel and decision = lunch", "never"),
        ("[peanuts, shellfish]", "[gluten]", "avoids 'gluten', which no dish"),
        ("[peanuts, shellfish]", "[penuts]", "avoids 'peanuts' too"),
        ("[peanuts, shellfish]", "[thicken]", "avoids 'thicken', which no dish"),
        ('"[WIP] plan"', "&co plan", "&co is an anchor"),
        ("[peanuts, shellfish]", "[nuts]", "does not rule out 'peanuts'"),
        ('"[WIP] plan"', "Issue #12", "line 22, '#12' is a comment"),
    ],
)
def test_what_is_allowed_but_unlikely_to_be_meant_gets_a_note(saved, clean, typed, note):
    assert load_scenario(saved(SCENARIO)).notes == ()
    [found] = load_scenario(saved(retyped(SCENARIO, clean, typed))).notes
    assert re.search(note, found)


def test_a_group_gets_the_same_notes_and_may_have_a_long_name(saved):
    name = "研究" * 40
    group = load_group(saved(f"name: {name}\n" + GROUP.replace("Europe/Paris", "GMT")))
    assert group.name == name
    assert "Europe/London" in group.notes[0]


def test_an_offset_that_is_the_zones_own_is_no_range(saved):
    text = SCENARIO.replace("Europe/Paris", "America/Los_Angeles").replace("11 10:00", "11 06:00-07:00")
    once = load_scenario(saved(text)).bookings["once"]
    assert once.iso(once.start) == "2026-07-11T06:00:00-07:00"


def test_an_id_with_a_comma_in_it_is_still_one_person(saved):
    text = SCENARIO.replace("  chen:", "  ana, ben:").replace("[ana, ben, chen]", "ana, ben")
    assert load_scenario(saved(text)).series["review"].attendees == ("ana, ben",)


@pytest.mark.parametrize(
    "contains",
    ["chicken, peanuts", "[roasted peanuts]", "chicken peanuts", "[peanut]", "[peanut sauce]", "[crushed penuts]"],
)
def test_friday_never_orders_what_its_person_avoids(saved, contains):
    text = SCENARIO.replace("[chicken, peanuts]", contains).replace("salad: 3", "salad: 3, soup: 4")
    [lunch] = (line for line in replay(saved(text)) if line["event"] == "outcome" and line["kind"] == "lunch")
    assert lunch["orders"] == {"ben": "soup"}


def test_an_organizer_may_be_named_by_their_address(saved):
    text = SCENARIO.replace("  chen:", "  chen:\n    email: chen@example.org")
    read = load_scenario(saved(retyped(text, "minutes: 90", "minutes: 90\n    organizer: Chen@example.org")))
    assert read.keepers[read.series["review"].id] == "chen"
