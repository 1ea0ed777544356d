"""In how many states a delay policy takes each action."""

from collections import Counter
from typing import Any

import numpy as np

from elves.research.paper.models import ModelFor
from friday.actions import Action
from friday.decisions.meeting.situation import Situation
from friday.settings import Settings
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve

ORDINALS = "first", "second", "third"
COUNTED = (
    "States are counted in two policies for a meeting of four: an essential attendee's, and an optional one's. "
    "The paper has one action for going on without the person, so our word not to wait counts as not attending."
)


def count_actions(model_for: ModelFor, **settings: Any) -> Counter[str]:
    """By verb. Delays are also counted under `ORDINALS`."""
    counts = Counter[str]()
    for essential in (True, False):
        model = model_for(Situation(Settings(**settings), attendees=4, essential=essential))
        policy = solve(Listing.of(model.build()))
        chosen = policy.best_actions.reshape(policy.choices.shape)
        delays_so_far = np.broadcast_to(model.describe().states["delays"], chosen.shape)
        for number, name in enumerate(policy.choices.names):
            action = Action.read(name)
            where = chosen == number
            counts[action.verb.replace("start_without", "not_attending")] += int(where.sum())
            if action.is_delay:
                counts.update(dict(zip(ORDINALS, np.bincount(delays_so_far[where]).tolist(), strict=False)))
    return counts
