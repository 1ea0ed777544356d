"""The policy `paper`: the delay MDP of section 4.3."""

import json
from dataclasses import replace
from functools import cache
from math import exp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elves.api import solve
from elves.formats.scenario.load import load_scenario
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from elves.research.paper.guessing import at_random
from elves.research.paper.models import the_papers_with
from friday.actions import WAIT
from friday.decisions import policy as policies
from friday.decisions.meeting.paper.grid import EARLIEST, LENGTHS, Grid
from friday.decisions.meeting.paper.mdp import Equations
from friday.decisions.meeting.paper.model import PaperModel
from friday.decisions.meeting.situation import LEAD, PLACES, Situation, State
from friday.decisions.policy import policy_for
from friday.settings import Settings
from friday.solvers.constraints import parse
from friday.solvers.explicit.unroll import unroll
from friday.solvers.staged.listing import Listing
from tests.stories import Story, calendar, goes, meeting, says, scenario, write

USUAL = Situation(Settings(), attendees=4, essential=True)
SILENT = {"location": "away", "answers": "never"}


def tell(folder, *script, **cast):
    lines = []
    score(under(load_scenario(str(write(folder, scenario(*script, **cast)))), "paper"), [lines.extend])
    return Story(lines)


def test_it_has_about_as_many_states_as_the_paper_says():
    assert PaperModel(USUAL).build().states == pytest.approx(2800, rel=0.05)


@settings(max_examples=8)
@given(st.integers(0, 2**32), st.booleans(), st.integers(0, 6), st.sampled_from(PLACES))
def test_the_policy_is_that_of_a_clock_which_a_delay_winds_back(seed, essential, patience, start):
    model = the_papers_with(at_random(seed))(replace(USUAL, essential=essential, patience=patience))
    terms = Equations(Grid(model.situation, [0]), model.guesses)
    by_state = 4, -1, len(PLACES)
    answer = terms.quality_of_an_answer().reshape(by_state)
    attending = terms.quality_of_saying_attending().reshape(by_state)

    @cache
    def a_minute_passes(delays, late, asked, place):
        answers = asked * (1 - exp(-1 / (5 if PLACES[place] == "office" else 60)))
        later = sum(
            chance
            * (answers * answer[delays, late - EARLIEST, to] + (1 - answers) * value(delays, late + 1, asked, to))
            for to, chance in enumerate(terms.chain.moves[place])
        )
        waiting = (1 + model.guesses.suspense) * (terms.f2(late + 1) - terms.f2(late))
        arrives = terms.chain.arrives[0, place] * terms.f3(attends=True)
        return arrives + later - waiting

    @cache
    def value(delays, late, asked, place):
        if late == patience:
            return terms.f3(attends=False)
        options = [
            a_minute_passes(delays, late, asked, place),
            a_minute_passes(delays, late, True, place) - terms.f4().ravel()[place],
            attending[delays, late - EARLIEST, place],
            terms.f3(attends=False),
        ]
        for length in LENGTHS:
            if delays < 3 and EARLIEST <= late - length < 0:
                options.append(a_minute_passes(delays + 1, late - length, asked, place) - terms.f1(delays, length))
        return max(options)

    policy = policy_for(model)
    for delays in (3, 2, 1, 0):  # In this order the recursion stays shallow.
        found = max(policy.options(State(-LEAD, start, delays=delays)).values())
        assert found == pytest.approx(value(delays, -LEAD, False, PLACES.index(start)), rel=1e-5, abs=1e-4)


def test_when_nothing_costs_anything_the_meeting_is_worth_what_it_is_with_everyone_on_time():
    """So the chances of arriving, answering and moving add up to 1."""
    free = Settings(repair_cost=0, wait_cost=0, value_without_user=1)
    policy = policy_for(PaperModel(Situation(free, attendees=4, essential=False)))
    for place in PLACES:
        assert policy.options(State(-LEAD, place, asked="phone"))[WAIT] == pytest.approx(4 * 60)


RULES = (
    "forbid action = delay and minutes_to_start > 0",
    "forbid action = wait and minutes_to_start < 0",
    "forbid meeting_time > 12:00",
    "forbid minutes_to_start < 0",
    "forbid delays > 1",
    "require action = ask",
    "require action = attending",
    "require action = delay and delay_minutes = 5",
)


@settings(max_examples=10)
@given(st.lists(st.sampled_from(RULES), unique=True, min_size=1, max_size=2))
def test_under_constraints_it_agrees_with_the_explicit_solver(texts):
    model = PaperModel(replace(USUAL, patience=3, time_of_day=710, constraints=tuple(map(parse, texts))))
    start = State(-4, "away", delays=1)
    expected = solve(unroll(Listing.of(model.build()), model.describe(), model.cell(start)), texts)
    policy = policy_for(model)
    assert expected.satisfied == (not policy.at_risk(start))
    assert not expected.satisfied or max(policy.options(start).values()) == pytest.approx(expected.value, rel=1e-5)


def test_it_asks_and_then_delays_three_times_at_most(tmp_path):
    story = tell(tmp_path, meetings=[meeting(importance="high")], ben=SILENT)
    assert story.actions("ben")[:4] == ["ask", "delay", "delay", "delay"]
    assert story.outcome()["delays"] == 3
    assert "chance that ben is not there within" in story.where("decision", agent="ben", action="delay")[0]["why"]


def test_it_has_no_guard_rail_against_giving_up_unasked(tmp_path):
    assert tell(tmp_path, ben={"location": "out_of_town"}).actions("ben") == ["not_attending"]


def test_it_does_nothing_more_once_the_team_has_gone_on(tmp_path):
    late = says("11:20", "ben", "arriving", minutes=40)
    story = tell(tmp_path, late, meetings=[meeting(essential=[])], ben=SILENT)
    assert story.actions("ben")[-1] == "start_without"


KEPT_IF = {
    "forbid meeting_time > 12:10": lambda story: story.start() <= "12:10",
    "forbid delays > 1": lambda story: story.outcome()["delays"] <= 1,
    "forbid action = delay and delay_minutes > 5": lambda story: all(
        each["minutes"] <= 5 for each in story.where("decision", action="delay")
    ),
    "forbid action = not_attending": lambda story: "not_attending" not in story.actions("ben"),
    "forbid action = delay and location = away": lambda story: all(
        each["state"]["location"] != "away" for each in story.where("decision", action="delay")
    ),
    "require action = ask": lambda story: "ask" in story.actions("ben"),
}
WHERE = st.sampled_from(["office", "department", "away", "out_of_town"])


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from(list(KEPT_IF)), unique=True, min_size=1, max_size=3),
    WHERE,
    st.dictionaries(st.integers(21, 59), WHERE, max_size=2),
)
def test_constraints_are_kept_wherever_the_person_goes(tmp_path_factory, texts, first, moves):
    script = [goes(f"11:{minute}", "ben", place) for minute, place in sorted(moves.items())]
    story = tell(tmp_path_factory.mktemp("story"), *script, ben=SILENT | {"location": first, "constraints": texts})
    assert [text for text in texts if not KEPT_IF[text](story)] == []


def test_it_delays_no_further_than_the_meeting_allows():
    steps = policy_for(PaperModel(replace(USUAL, leeway=20))).ahead(State(-LEAD, "away"))
    assert 0 < sum(each.action.minutes for each in steps) <= 20


def test_it_is_solved_at_the_booking_and_anothers_delay_needs_no_new_solution(tmp_path, monkeypatch):
    solved = []
    solve_anew = policies._solved
    monkeypatch.setattr(policies, "_solved", lambda model, *how: solved.append(model) or solve_anew(model, *how))
    policies.forget_policies()

    tell(tmp_path, calendar("10:00", "cancel"), ben=SILENT)  # Before any decision opens.
    assert sorted(each.situation.essential for each in solved) == [False, True]

    story = tell(tmp_path, says("11:30", "ana", "delay", minutes=10), goes("12:05", "ben"), ben=SILENT)
    assert story.actions("ben") == ["ask", "delay"]
    assert len(solved) == 2


def test_the_command_shows_it_and_its_export_solves_to_the_same_value(friday, tmp_path):
    ben = {"location": "away", "constraints": ["require action = ask", "forbid delays > 1"]}
    words = "policy", write(tmp_path, scenario(ben=ben)), "--meeting", "group", "--user", "ben", "--policy"
    shown = json.loads(friday(*words, "paper", "--json", "--export", tmp_path / "mdp.json")[1])
    assert json.loads(friday("solve", tmp_path / "mdp.json", "--json")[1])["value"] == pytest.approx(shown["value"])
    assert shown["belief"] is None
    assert "The chance that ben comes" in friday(*words, "paper")[1]
    assert "mdp or paper" in friday(*words, "rule")[2]
