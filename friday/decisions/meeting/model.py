"""The delay MDP (section 4.3 of the paper), built by broadcasting over its five axes:

stage × asked × place × said attending × schedule (the number of delays, and their total)
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import ceil
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import NDArray

from friday.decisions.meeting.constraints import (
    ACTION_FACTS,
    facts_of,
    fixed_facts,
    forbidden_where,
    meeting_vocabulary,
    named_minutes,
    ways_to_act,
)
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.situation import DELAYS, LEAD, LONGEST_DELAY, PLACES, UNSEEN, Asked, Situation, State
from friday.decisions.meeting.user_model import FORESIGHT, UNDELIVERED, UserModel, user_model
from friday.decisions.policy import Model
from friday.solvers.constraints import Constraint
from friday.solvers.staged import END, Action, Floats, Ints, Mdp
from friday.solvers.staged_constraints import Description
from team.meeting import MOST_DELAYS

STAGE, ASKED, PLACE, SAID, SCHEDULE = range(5)

# A question to the phone is SENDING until time passes and it proves delivered or not.
NO, DESK, PHONE, LOST, SENDING = range(5)

NEVER = 1e6
LAPSE = 4
"""How many times graver it is to let a meeting lapse without a question than to give up after one."""
LAST_CALL = 10
"""Minutes before the start. Someone whose arrival will not be seen may, after this, be there already."""


@dataclass(frozen=True)
class DelayModel(Model[State]):
    """The states of one situation."""

    situation: Situation

    final = "not_attending", "cancel"

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        return self.situation.constraints

    def under(self, constraints: tuple[Constraint, ...]) -> Self:
        time_of_day = self.situation.time_of_day if constraints else 0
        return replace(self, situation=replace(self.situation, constraints=constraints, time_of_day=time_of_day))

    def build(self) -> Mdp:
        return build(self)

    def describe(self) -> Description:
        return describe(self)

    @cached_property
    def schedules(self) -> list[tuple[int, int]]:
        """Each (number of delays, total minutes) that can be reached. There is no fourth delay."""
        found = [(0, 0)]
        for count in range(MOST_DELAYS - self.situation.delays_used):
            totals = {total + length for made, total in found if made == count for length in DELAYS}
            found += [(count + 1, total) for total in sorted(totals) if total <= LONGEST_DELAY]
        return found

    @cached_property
    def stage_minutes(self) -> tuple[int, ...]:
        """The minute of each stage. Every start and every deadline that can arise is among them."""
        starts = {total for _, total in self.schedules}
        deadlines = {start + self.situation.patience for start in starts}
        steps = np.ceil(np.arange(-LEAD, max(deadlines), self.situation.settings.step_minutes))
        named = {ceil(start - to_go) for start in starts for to_go in named_minutes(self.situation.constraints)}
        named = {each for each in named if -LEAD < each < max(deadlines)}
        just_before_start = -1  # By then whoever will be on time has set out.
        return tuple(sorted({just_before_start, *starts, *deadlines, *map(int, steps), *named}))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return len(self.stage_minutes), SENDING + 1, len(PLACES), 2, len(self.schedules)

    def cell(self, state: State) -> tuple[int, ...]:
        return (
            max(bisect_right(self.stage_minutes, state.minute) - 1, 0),
            get_args(Asked).index(state.asked),
            PLACES.index(state.place),
            int(state.said_attending),
            self.schedules.index((state.delays, state.delayed_by)),
        )

    def after(self, state: State, action: str) -> State:
        match action.split():
            case ["ask"]:
                return replace(state, asked="desk" if state.place == "office" else "phone")
            case ["attending"]:
                return replace(state, said_attending=True)
            case ["delay", length]:
                total = state.delayed_by + int(length)
                return replace(state, delays=state.delays + 1, delayed_by=total, said_attending=False)
        return state

    def external_state(self, state: State) -> str:
        return state.place

    def forbids_just_now(self, state: State, action: str) -> bool:
        if not self.constraints or state.minute in self.stage_minutes:
            return False
        name, _, length = action.partition(" ")
        found = forbidden_where(
            self.situation, name, float(length or 0), facts_of(self.situation, state), answered=False
        )
        return any(forbidden for _, forbidden in found)

    def effect(self, changes: dict[int, Any]) -> Ints:
        """Where an action leads from each state, given the new values on the axes that it changes."""
        flat = np.zeros((), dtype=np.intp)
        for axis, size in enumerate(self.shape[1:], start=1):
            flat = flat * size + changes.get(axis, along(axis, range(size)))
        return np.broadcast_to(flat, (1, *self.shape[1:])).astype(np.int32).ravel()


def along(axis: int, values: Any) -> NDArray[Any]:
    """Lay values out along one of the five axes."""
    return np.asarray(values).reshape([-1 if each == axis else 1 for each in range(5)])


def build(model: DelayModel) -> Mdp:
    situation = model.situation
    rewards = Rewards(situation)
    person = user_model(model.stage_minutes, situation.free_at, situation.overdue, situation.steps)

    now = along(STAGE, model.stage_minutes)
    soon = along(STAGE, [*model.stage_minutes[1:], model.stage_minutes[-1]])
    start = along(SCHEDULE, [total for _, total in model.schedules])
    delays = along(SCHEDULE, [situation.delays_used + count for count, _ in model.schedules])
    said = along(SAID, [0, 1])
    asked = along(ASKED, range(SENDING + 1))
    at_desk = along(PLACE, [place == "office" for place in PLACES])

    def expected(worth: Floats, chances: Floats | None = None) -> Floats:
        """Average over the arrival, for a person at each place. In `worth` the arrival takes that axis."""
        return ((person.arrival if chances is None else chances) @ worth[:, 0, :, 0])[:, None, :, None]

    arrival = along(PLACE, [*model.stage_minutes, NEVER])
    missed = arrival - np.maximum(now, start)
    without = expected(rewards.success(missed))
    giving_up = rewards.news(now, start, said) + rewards.wrongly_absent(expected(1.0 * (missed <= 20)))
    if situation.essential:
        giving_up += rewards.presumption
    # The chain is no guide to the far tail of lateness. So whoever is in town is taken to be coming.
    in_town = along(PLACE, [place != "out_of_town" for place in PLACES])
    needless = rewards.needless(np.maximum(expected(1.0 * (arrival <= start + situation.patience)), in_town))
    answer = expected(reduce(np.maximum, rewards.informed(now, start, arrival, delays).values()), person.reminded)
    if situation.constraints:
        by_place = any("location" in each.features for each in situation.constraints)
        places = range(len(PLACES)) if by_place else [slice(None)]
        for place in places:
            state: dict[str, Any] = {
                **describe(model).states,
                "location": place if by_place else 0,
                "said_attending": 0,
            }
            ways = ways_to_act(situation, now, start, arrival, delays, state)
            permitted = (
                reduce(lambda worth, bar: np.where(bar[1], -np.inf, worth), bars, worth) for *_, worth, bars in ways
            )
            answer[:, :, place] = expected(reduce(np.maximum, permitted), person.reminded)[:, :, place]

    always = np.array(True)
    cannot_ask = not situation.may_ask
    tried = (asked != NO) | cannot_ask
    reached = (asked == DESK) | (asked == PHONE) | cannot_ask
    ends = np.full_like(model.effect({}), END)
    # Whoever may not be guessed about is taken to be there at the start, unless they have said otherwise.
    may_act_alone = always if situation.settings.guesses else along(PLACE, [place not in UNSEEN for place in PLACES])
    may_end_meeting = reached & situation.settings.guesses
    worth_a_call = (now <= start - LAST_CALL) & situation.essential

    def delay(length: int) -> Action:
        goals = [(count + 1, total + length) for count, total in model.schedules]
        schedule = along(SCHEDULE, [model.schedules.index(to) if to in model.schedules else 0 for to in goals])
        cost = rewards.repair(now, start, start + length, delays) + said * rewards.news(now, start, said)
        within_limit = schedule > 0
        ends_in_future = start + length > now
        # One delay may be a guess. Before another, Friday tries its person, and waits for the new start.
        is_first = start == 0
        may_repeat = tried & (now >= start)
        return Action(
            f"delay {length}",
            reward=-cost,
            allowed=within_limit & ends_in_future & may_act_alone & (is_first | may_repeat),
            effect=model.effect({SCHEDULE: schedule, SAID: 0}),
        )

    not_asked_here = asked != np.where(at_desk, DESK, PHONE)
    reachable = asked != LOST
    worth_asking = may_act_alone | worth_a_call
    not_yet_said = said == 0
    absence_reward = without - giving_up
    if situation.essential:
        absence_reward = absence_reward - needless
    actions = (
        Action("wait", np.zeros(()), always, model.effect({})),
        Action(
            "ask",
            reward=-rewards.ask(at_desk),
            allowed=not_asked_here & reachable & worth_asking & situation.may_ask,
            effect=model.effect({ASKED: np.where(at_desk, DESK, SENDING)}),
        ),
        *map(delay, DELAYS),
        Action("attending", -rewards.news(now, start), may_act_alone & not_yet_said, model.effect({SAID: 1})),
        Action("cancel", -giving_up - needless - rewards.wasted_trip(now, start), may_end_meeting, ends),
        # To say that an essential person is absent dooms the meeting, so that too takes a question first.
        Action("not_attending", absence_reward, may_end_meeting if situation.essential else may_act_alone, ends),
    )

    def waited(until: Floats) -> Floats:
        return rewards.wait(until - start) + rewards.doubt(until - start, said)

    transition, answers = _transition(model, person)
    answered = (answers @ np.roll(answer, -1, axis=0)[:, :, :, 0])[:, :, :, None]
    arrives = person.arrives[:, None, :, None, None]
    lapses_unasked = ~tried & situation.essential
    return Mdp(
        shape=model.shape,
        actions=actions,
        transition=transition,
        stage_reward=arrives * rewards.worth + answered - (waited(soon) - waited(now)),
        nonterminal=(now < start + situation.patience) & (asked != SENDING),
        final=without - np.where(lapses_unasked, LAPSE * rewards.presumption, 0),
    )


def describe(model: DelayModel) -> Description:
    situation = model.situation
    start = along(SCHEDULE, [total for _, total in model.schedules])
    asked = along(ASKED, range(SENDING + 1)) != NO
    states = {
        **fixed_facts(situation),
        "meeting_time": (situation.time_of_day + start) % 1440,
        "minutes_to_start": start - along(STAGE, model.stage_minutes),
        "location": along(PLACE, range(len(PLACES))),
        "delays": along(SCHEDULE, [situation.delays_used + count for count, _ in model.schedules]),
        "asked": asked,
        "said_attending": along(SAID, [False, True]),
    }
    return Description(meeting_vocabulary(), states, ACTION_FACTS, frozenset({"location", *fixed_facts(situation)}))


def _transition(model: DelayModel, person: UserModel) -> tuple[Floats, Floats]:
    """How (asked, place) changes in each stage, and the chance of a telling answer, by the place it is from."""
    settings = model.situation.settings
    stage_minutes = np.array(model.stage_minutes)
    step = np.diff(stage_minutes, append=stage_minutes[-1])[:, None]
    stages = len(stage_minutes)
    kinds = SENDING + 1
    places = len(PLACES)

    replies = np.zeros((stages, kinds, places))
    replies[:, DESK, [PLACES.index("office")]] = -np.expm1(-step / settings.desk_answer_minutes)
    replies[:, PHONE] = -np.expm1(-step / settings.phone_answer_minutes)
    replies[:, SENDING] = replies[:, PHONE] * (1 - UNDELIVERED)
    # An answer given long before the start may tell nothing, and the question has to be put again.
    early = np.minimum(stage_minutes[:, None] + step + model.situation.overdue, 0)
    telling = replies * np.exp(-np.square(early / FORESIGHT))[:, None]

    question = np.zeros((stages, kinds, places, kinds))
    question[..., NO] = replies - telling
    for kind in (NO, DESK, PHONE, LOST):
        question[:, kind, :, kind] += 1 - replies[:, kind]
    question[:, SENDING, :, LOST] = UNDELIVERED
    question[:, SENDING, :, PHONE] = 1 - UNDELIVERED - replies[:, SENDING]

    transition = question[..., None] * person.moves[:, None, :, None, :]
    # Someone who could not be reached may be tried again once they have moved.
    moved = transition[:, :, :, LOST] * (1 - np.eye(places))
    transition[:, :, :, LOST] -= moved
    transition[:, :, :, NO] += moved
    return transition.reshape(stages, kinds * places, -1), telling[..., None] * person.moves[:, None]
