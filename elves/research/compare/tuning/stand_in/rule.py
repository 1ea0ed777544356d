"""Plays the rule out, under many settings at once."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from elves.formats.scenario.model import Scenario
from elves.research.compare.tuning.stand_in.attendees import NEVER, Attendee, draw_meetings
from elves.research.compare.tuning.stand_in.room import Room, worth
from friday.messages import Channel
from friday.policies.rule import RuleSetting
from friday.settings import Settings
from friday.solvers.staged.mdp import Floats
from team.meeting import MOST_DELAYS

MOST_MEETINGS = 4000
"""How many are played out under every setting."""
THINNING = 8
"""Meetings to which everyone needed comes on time are much alike, so one stands for this many."""


class Columns(NamedTuple):
    """The parts of many settings, with an array for each part."""

    asks: Floats
    """Minutes after the start."""
    phone_after: Floats
    grace: Floats
    delay: Floats
    most_delays: Floats


def chasing_utilities(scenario: Scenario, settings: Sequence[RuleSetting]) -> Floats:
    """For each setting, the utility in each meeting of how it treats needed people, give or take a constant."""
    rows = [
        (-each.ask_before, each.phone_after or NEVER, each.grace, each.delay, each.most_delays) for each in settings
    ]
    rule = Columns(*np.array(rows, dtype=np.float32).T.copy())
    weights = scenario.settings
    total = np.zeros(len(settings))
    drawn = played = 0
    for needed, optional in draw_meetings(scenario):
        drawn += 1
        if not needed or any(each.place == "out_of_town" for each in needed):
            continue
        *earlier, last = sorted(needed, key=lambda each: (not each.plan.warns, each.arrives))
        stands_for = THINNING if last.arrives <= 0 else 1
        if last.plan.warns or drawn % stands_for:
            continue
        total += stands_for * _chase(last, Room([*earlier, *optional], last.booking, weights), rule)
        for each in earlier:
            is_asked = rule.asks < min(each.arrives - each.seen_coming_for, each.booking.patience)
            total -= stands_for * is_asked * (not each.plan.warns) * _question_cost(each.channel, weights)
        played += 1
        if played == MOST_MEETINGS:
            break
    return total / drawn


def reminding_utilities(scenario: Scenario, settings: Sequence[RuleSetting]) -> Floats:
    """For each setting, what its reminders to optional people add to the utility of each meeting."""
    reminds = np.array([inf if each.remind_before is None else -each.remind_before for each in settings])
    by_phone = np.array([each.remind_by_phone for each in settings])
    weights = scenario.settings
    total = np.zeros(len(settings))
    drawn = 0
    for needed, optional in draw_meetings(scenario):
        drawn += 1
        begins = max([0, *(each.arrives for each in needed)])
        for each in optional:
            booking = each.booking
            if begins == NEVER or each.plan.warns or each.place not in ("office", "unknown"):
                continue
            is_missing = reminds < min(each.arrives - each.seen_coming_for, begins + booking.minutes)
            is_reminded = is_missing & (by_phone | (each.place == "office"))
            total -= is_reminded * _question_cost(each.channel, weights)
            if each.plan.kind == "forgot":
                comes = reminds + each.answers_after(each.channel) + each.plan.walk + 1
                share = np.clip(1 - (comes - begins) / booking.minutes, 0, 1)
                total += is_reminded * share * worth(booking, weights) * (1 - weights.value_without_user)
    return total / drawn


def _chase(person: Attendee, room: Room, rule: Columns) -> Floats:
    """The utility of a meeting that waits for this person. Each turn of the loop is one announced start."""
    plan = person.plan
    first_answer = person.answers_after(person.channel)
    phone_answer = person.answers_after("phone")
    seen_coming_for = person.seen_coming_for
    total = np.zeros_like(rule.asks)
    playing = np.arange(len(total))
    start = np.zeros_like(total)
    since = np.full_like(total, -30)
    arrives = np.full_like(total, person.arrives)
    asked_at = np.full_like(total, NEVER)
    for delays in range(MOST_DELAYS + 1):
        asks, phone_after, grace, delay, most_delays = (each[playing] for each in rule)
        left_alone = arrives - seen_coming_for
        delays_at = start + (np.maximum(grace, 0) if delays else grace)
        ends = np.minimum(arrives, start + person.booking.patience)
        will_delay = (delays < most_delays) & (delays_at < left_alone) & (delays_at <= ends)
        ends = np.where(will_delay, delays_at, ends)

        due = np.maximum(start + asks, since)
        asked_at = np.where((asked_at == NEVER) & (due < left_alone) & (due <= ends), due, asked_at)
        answers_at = asked_at + first_answer
        phones = np.zeros_like(will_delay)
        if person.channel == "desk":
            answers_at[answers_at >= arrives - plan.walk] = NEVER
            phones_at = asked_at + phone_after
            phones = (phones_at < np.minimum(answers_at, left_alone)) & (phones_at <= ends)
            answers_at = np.where(phones, phones_at + phone_answer, answers_at)
        if plan.kind == "late":
            answers_at[answers_at < plan.knows] = NEVER  # They do not know yet.
        is_answered = (answers_at <= ends) & (answers_at < arrives)
        will_delay &= ~is_answered

        utility = (arrives <= ends) * room.value(ends) - room.cost_of_staying(since, start, ends)
        if is_answered.any():
            known = (each[is_answered] for each in (answers_at, arrives, since, start))
            utility[is_answered] = _after_an_answer(person, room, delays, *known)
        questions = (asked_at < NEVER) * _question_cost(person.channel, room.weights)
        questions += phones * _question_cost("phone", room.weights)
        total[playing] += utility - ~will_delay * questions

        playing = playing[will_delay]
        ends, start, arrives, asked_at, delay = (each[will_delay] for each in (ends, start, arrives, asked_at, delay))
        if not len(playing):
            break
        new_start = start + _in_fives(np.maximum(delay, ends + 1 - start))
        total[playing] -= room.cost_of_delaying(ends, start, new_start, delays)
        aims_for = np.maximum(arrives, new_start + min(plan.ready, 0))
        arrives = np.where(ends < arrives - plan.walk, aims_for, arrives)
        since, start = ends, new_start
    return total


def _after_an_answer(
    person: Attendee, room: Room, delays: int, now: Floats, arrives: Floats, since: Floats, start: Floats
) -> Floats:
    """The team gives up on someone who will not come. For anyone else it waits or delays, whichever is better."""
    so_far = room.cost_of_staying(since, start, now)
    if person.plan.kind == "absent":
        return -so_far
    if person.plan.kind == "forgot":
        arrives = np.maximum(now + person.plan.walk + 1, start)
    deadline = start + person.booking.patience
    ends = np.minimum(arrives, deadline)
    if_waiting = (arrives <= deadline) * room.value(ends) - room.cost_of_staying(since, start, ends)
    if delays == MOST_DELAYS:
        return np.asarray(if_waiting)
    new_start = start + _in_fives(np.maximum(arrives - start, 1))
    begins = np.where(now < arrives - person.plan.walk, new_start, arrives)
    cost = so_far + room.cost_of_delaying(now, start, new_start, delays) + room.cost_of_staying(now, new_start, begins)
    return np.asarray(np.maximum(if_waiting, room.value(begins) - cost))


def _question_cost(channel: Channel, weights: Settings) -> float:
    return float(weights.ask_cost * (weights.desk_ask_cost if channel == "desk" else weights.phone_ask_cost))


def _in_fives(minutes: Floats) -> Floats:
    return np.asarray(5 * np.ceil(minutes / 5))
