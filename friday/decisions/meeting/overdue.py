"""When a question about attending is overdue, so that those who wait should hear that there is no answer.

This is the keeper's rule of selective communication (τ·Cm > Cc). τ is the chance that no answer will come before the
team's patience runs out, given that none has come yet. Cm is what the others' waiting has cost since the question,
which is then spent in vain. Cc is the cost of a message to someone at their screen.

Nothing here depends on where the person is, so the time gives nothing away.
"""

from dataclasses import replace

import numpy as np

from friday.decisions.meeting.answers import NEVER, answer_rates, answered_within
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.situation import Situation
from friday.evidence import Evidence

STEP = 0.25
"""The time is found to this many minutes."""


def overdue_after(situation: Situation, late: float) -> float:
    """The minutes after which a question is overdue, if it is asked `late` minutes after the start."""
    settings = situation.settings
    rates = answer_rates(_on_one_channel(situation.evidence), "phone", settings.phone_answer_minutes)
    late = max(late, 0)
    left = max(situation.patience - late, STEP)
    ages = np.arange(STEP, left + STEP / 2, STEP)
    silent = np.array([NEVER + (1 - NEVER) * (1 - answered_within(rates, age)) for age in ages])
    in_vain = silent[-1] / silent
    rewards = Rewards(situation)
    waiting = rewards.wait(late + ages) - rewards.wait(late)
    worth_telling = ages[in_vain * waiting > settings.desk_ask_cost]
    # News that comes as the team's patience runs out is of no use, however little the waiting costs.
    return float(min(worth_telling.min(initial=left), max(left / 2, STEP)))


def _on_one_channel(evidence: Evidence) -> Evidence:
    """Pool the answers at the desk with those by phone. The channel follows from the person's place."""
    pooled: dict[int, tuple[float, float]] = {}
    for _, age, answers, waited in evidence.answers:
        before = pooled.get(age, (0, 0))
        pooled[age] = before[0] + answers, before[1] + waited
    return replace(evidence, answers=tuple(("phone", age, *counts) for age, counts in pooled.items()))
