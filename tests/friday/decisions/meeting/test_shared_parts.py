"""The parts of a model are cached under less than its whole situation. That must never change the model."""

from dataclasses import fields, replace

import numpy as np
import pytest

from friday.decisions.caches import forget_builds, size_parts_for
from friday.decisions.meeting import model as delay_model
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Situation
from friday.evidence import Evidence
from friday.settings import Settings
from friday.solvers.constraints import parse
from friday.solvers.staged.policy import solve

CHANGES = {
    "settings": Settings(guesses=False, ask_cost=3, desk_answer_minutes=1),
    "attendees": 30,
    "essential": False,
    "importance": "high",
    "minutes": 15,
    "patience": 10,
    "delays_used": 1,
    "overdue": 10,
    "slack": 15,
    "downstream": 4,
    "free_at": 7,
    "absent": 2,
    "latecomers": 0.5,
    "evidence": Evidence(plans=(("out_of_town", "late 5", 3),)),
    "promised": True,
    "may_ask": False,
    "is_missed": True,
    "leeway": 10,
    "must_ask": True,
    "may_cancel": False,
    "hybrid": True,
    "constraints": (parse("forbid action = ask and attendees > 3 and importance = normal"),),
    "time_of_day": 600,
    "minute_of_week": 600,
    "quiet": ((-10, 5),),
    "lifted": ("desk", "quiet"),
}


@pytest.fixture(autouse=True)
def many_fridays():
    size_parts_for(10)
    yield
    size_parts_for(1)


def solved(situation):
    return solve(DelayModel(situation).build_constrained()[0])


@pytest.mark.parametrize("essential", [True, False])
@pytest.mark.parametrize("name", [each.name for each in fields(Situation)])
def test_a_model_from_shared_parts_equals_one_built_from_its_whole_situation(name, essential, monkeypatch):
    usual = Situation(Settings(), attendees=4, essential=essential)
    other = replace(usual, **{name: CHANGES[name]})
    solved(usual)
    shared = solved(other)

    forget_builds()
    for rounding in ("_for_anyone", "_at_any_stakes"):
        monkeypatch.setattr(delay_model, rounding, lambda situation: situation)
    alone = solved(other)
    assert np.array_equal(shared.choices.reward, alone.choices.reward)
    assert np.array_equal(shared.after, alone.after)


def test_meetings_of_any_size_share_what_is_open_to_friday():
    small, large = (DelayModel(Situation(Settings(), attendees, essential=True)).build() for attendees in (2, 9))
    assert small.nonterminal is large.nonterminal
    assert small.transition is large.transition
