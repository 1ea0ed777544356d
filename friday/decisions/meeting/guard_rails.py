"""What Friday never does in a person's name, whatever the expected utility. Every hand-made rule is here.

A guard rail takes actions away from the delay MDP, or makes them dearer, before it is solved. So the policy plans
around it.
`friday compare --guard-rails` lifts each in turn, and docs/model.md gives what each costs and prevents.
"""

from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import reduce
from typing import NamedTuple

import numpy as np

from friday.decisions.meeting.answers import AGES
from friday.decisions.meeting.axes import Axes
from friday.decisions.meeting.rewards import SHORT_NOTICE, Rewards
from friday.decisions.meeting.situation import LONGEST_DELAY, UNSEEN, Situation
from friday.decisions.meeting.user_model import DESK, NO_QUESTION, PHONE
from friday.solvers.constraints import ACTION, Constraint, normalise
from friday.solvers.staged.mdp import Bools, Floats
from team.meeting import MOST_DELAYS

CERTAIN = 0.9
"""Being out of town is good evidence only while Friday believes at least this firmly that the person stays away."""
WORRY = 0.4
"""Friday troubles its person only if it gives at least this chance to their being late or away."""
HIGH_STAKES = 720, 1200
"""Between these stakes that chance falls to zero. They are an important meeting of four, and a normal one of twenty."""
LAST_CHANCE = 10
"""A needed person is asked at least this many minutes before the team's patience runs out, or halfway to that."""
UNSEEN_FOR = 2
"""With `guesses: false`, someone whose place is unknown is asked once they are this many minutes late."""
LONGEST_GUESS = 30
"""The most minutes by which Friday delays a meeting for someone who has named no time."""
TRUST = 3
"""For this many minutes after a time that the person has named, Friday takes their word."""
ASKING_MARGIN = 0.4
"""A question must win by this share of its own cost."""
GUESSING_MARGIN = 0.6
"""A delay on a guess must win by this much for each other attendee, times `repair_cost`."""
MARGIN_COUNTS = 3
"""That margin counts at most this many others, so that it never leaves a large meeting sitting."""

_NOWHERE = np.array(False)


class Move(NamedTuple):
    """An action that a guard rail looks at, in every state at once."""

    action: str
    axes: Axes
    cannot_ask: Bools = _NOWHERE
    """Where a constraint, or the person's quiet hours, rule out a question."""

    @property
    def ends_the_meeting(self) -> bool:
        return self.action == "cancel" or (self.action == "not_attending" and self.axes.situation.essential)

    @property
    def has_asked_for_more(self) -> bool:
        """Whether one of the person's constraints may need Friday to act."""
        return not all(map(_only_restrains, self.axes.situation.constraints))


class Belief(NamedTuple):
    """What Friday believes of its person, in every state."""

    absence: Floats
    """That they stay away."""
    trouble: Floats
    """That they will not be in the room within `TRUST` minutes of the start."""

    def known_absent(self, axes: Axes) -> Bools:
        is_reliable = not axes.situation.evidence.came_from_out_of_town
        return (axes.at("out_of_town") & is_reliable) & (self.absence >= CERTAIN)


def never_cancel_on_a_guess(move: Move, belief: Belief) -> Bools:
    """Only a trip ends a meeting, and only after a question that was delivered."""
    if move.ends_the_meeting:
        return ~(belief.known_absent(move.axes) & move.axes.reached)
    return _NOWHERE


def claim_only_what_is_known(move: Move, belief: Belief) -> Bools:
    """Friday says that someone will not attend only when they are out of town."""
    if move.action == "not_attending" and not move.ends_the_meeting:
        return ~belief.known_absent(move.axes)
    return _NOWHERE


def ask_before_delaying(move: Move) -> Bools:
    """A question at the desk also gets its first two minutes. Another meeting is no guess, and needs no question."""
    axes = move.axes
    if move.action != "delay":
        return _NOWHERE
    could_be_phoned = ~axes.at("other_meeting") & ~move.cannot_ask & (not move.has_asked_for_more)
    could_be_asked = axes.at("office") | could_be_phoned
    can_wait = axes.soon + AGES[1] < axes.start + axes.situation.patience
    may_be_answering = axes.at("office") & (axes.question == DESK) & can_wait
    return np.asarray((could_be_asked & ~axes.consulted) | may_be_answering)


def keep_quiet_while_all_seems_well(move: Move, belief: Belief) -> Bools:
    situation = move.axes.situation
    if move.action in ("ask", "delay") and not move.has_asked_for_more and not situation.is_missed:
        return belief.trouble < worry(situation)
    return _NOWHERE


def do_not_guess_early(move: Move) -> Bools:
    """A delay costs no more with `SHORT_NOTICE` minutes to go than before, and more is known by then."""
    axes = move.axes
    if move.action == "delay" and not axes.situation.constraints:
        return np.asarray((axes.now < -SHORT_NOTICE) & ~axes.at("other_meeting"))
    return _NOWHERE


def ask_before_the_meeting_lapses(move: Move) -> Bools:
    axes = move.axes
    if move.action != "wait" or not axes.situation.essential:
        return _NOWHERE
    last_chance: Bools = axes.soon > axes.start + max(
        axes.situation.patience - LAST_CHANCE, axes.situation.patience / 2
    )
    return last_chance & ~axes.consulted & ~axes.on_the_way


def never_a_fourth_delay(move: Move) -> Bools:
    """The keeper holds every Friday to this too, so it cannot be lifted."""
    if move.action == "delay":
        return move.axes.delays >= MOST_DELAYS
    return _NOWHERE


def stay_within_authority(move: Move) -> Bools:
    """The keeper would refuse these (see `team.authority`), so neither a constraint nor a failed send lifts this."""
    situation = move.axes.situation
    if move.action == "cancel" and not situation.may_cancel:
        return ~_NOWHERE
    if situation.must_ask and (move.action == "delay" or move.ends_the_meeting):
        return ~move.axes.is_silent
    return _NOWHERE


def ask_whoever_could_join(move: Move) -> Bools:
    """Someone who is elsewhere may yet join a hybrid meeting's call, so Friday asks before it says not to wait."""
    axes = move.axes
    if move.action not in ("start_without", "not_attending") or not axes.situation.hybrid or move.has_asked_for_more:
        return _NOWHERE
    may_be_answering = np.isin(axes.question, (DESK, PHONE))
    return np.asarray((~axes.consulted & ~move.cannot_ask & ~axes.at("other_meeting")) | may_be_answering)


def no_guesses_if_told_so(move: Move) -> Bools:
    """With `guesses: false`, Friday does nothing alone for someone unseen, and asks them only once they are missing."""
    axes = move.axes
    situation = axes.situation
    if situation.settings.guesses:
        return _NOWHERE
    if move.ends_the_meeting:
        return ~_NOWHERE
    is_missing: Bools = axes.at("unknown") & (axes.now >= axes.start + UNSEEN_FOR) & situation.essential
    if move.action == "ask":
        return axes.at(*UNSEEN) & ~is_missing & (not situation.is_missed)
    if move.action == "wait":
        return is_missing & ~axes.consulted
    return axes.at(*UNSEEN)


def ask_whoever_is_waited_for(move: Move) -> Bools:
    """A teammate's word that they are waiting is the one sign of trouble that needs no sensor."""
    if move.axes.situation.is_missed and move.action != "ask":
        return np.asarray(move.axes.question == NO_QUESTION)
    return _NOWHERE


def _only_restrains(constraint: Constraint) -> bool:
    """Whether Friday is sure to keep this constraint by doing nothing."""
    named = (each.value for each in constraint.comparisons if each.feature == ACTION and each.operator == "=")
    return constraint.forbids and any(normalise(action) != "wait" for action in named)


_BARS_BY_BELIEF: dict[str, Callable[[Move, Belief], Bools]] = {
    "cancel": never_cancel_on_a_guess,
    "claim": claim_only_what_is_known,
    "quiet": keep_quiet_while_all_seems_well,
}
_BARS: dict[str, Callable[[Move], Bools]] = {
    "desk": ask_before_delaying,
    "early": do_not_guess_early,
    "lapse": ask_before_the_meeting_lapses,
    "fourth": never_a_fourth_delay,
    "authority": stay_within_authority,
    "hybrid": ask_whoever_could_join,
    "missed": ask_whoever_is_waited_for,
    "guesses": no_guesses_if_told_so,
}

LIFTABLE = {
    "cancel": "never cancel on a guess",
    "claim": "claim only what is known",
    "desk": "ask before delaying on a guess",
    "quiet": "keep quiet while all seems well",
    "early": f"delay on a guess at most {SHORT_NOTICE} minutes ahead",
    "lapse": "ask before the meeting lapses",
    "hold": f"delay by at most {LONGEST_GUESS} minutes on a guess",
    "trust": f"take a named time on trust for {TRUST} minutes",
    "margin": "ask or guess only if it clearly pays",
}
"""The guard rails whose cost can be measured, by the names that `Situation.lifted` takes."""


def barred(move: Move) -> Bools:
    """Where a guard rail takes this action away whatever Friday believes, and whatever is at stake."""
    return _anywhere(bars(move) for name, bars in _BARS.items() if name not in move.axes.situation.lifted)


def unfounded(move: Move, belief: Belief) -> Bools:
    """Where a guard rail takes this action away because Friday's belief is not firm enough."""
    lifted = move.axes.situation.lifted
    return _anywhere(bars(move, belief) for name, bars in _BARS_BY_BELIEF.items() if name not in lifted)


def _anywhere(found: Iterable[Bools]) -> Bools:
    return reduce(np.logical_or, [each for each in found if each is not _NOWHERE] or [_NOWHERE])


def worry(situation: Situation) -> float:
    """The least chance of trouble at which Friday asks or delays. The stake is the worth that depends on the person."""
    rewards = Rewards(situation)
    stake = rewards.worth if situation.essential else rewards.r_user
    return float(np.interp(stake, HIGH_STAKES, (WORRY, 0)))


def margins(situation: Situation) -> tuple[float, float]:
    """By how much a question must beat waiting, as a share of its cost, and by how much a delay on a guess must.

    Friday's beliefs are estimates. An action that only just wins has more often been overrated than underrated.
    """
    if "margin" in situation.lifted:
        return 0, 0
    others = min(situation.attendees - 1, MARGIN_COUNTS)
    return ASKING_MARGIN, GUESSING_MARGIN * situation.settings.repair_cost * others


def latest_start(situation: Situation) -> float:
    """The others are not strung along: a guess may add only so much to a wait that the calendar explains."""
    longest = LONGEST_DELAY if "hold" in situation.lifted else LONGEST_GUESS
    return min(max(longest, situation.free_at + longest // 2), situation.leeway)


def trust(lifted: tuple[str, ...]) -> timedelta:
    """How long after a named time Friday neither asks again nor delays."""
    return timedelta(minutes=0 if "trust" in lifted else TRUST)
