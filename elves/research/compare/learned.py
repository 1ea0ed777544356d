"""What a Friday has learned, taken from a replayed scenario or from a journal, as figures that people can read."""

from dataclasses import replace
from datetime import datetime
from typing import Any, get_args

from broker.journal import RefusedJournalError, inspect
from elves.errors import BadInputError
from elves.formats.scenario.model import Scenario
from elves.research.compare.conditions import until
from elves.research.compare.trial import score
from elves.runtime.agent_runner import AgentRunner
from elves.runtime.state import StateDirectory
from elves.runtime.stored import unreadable
from friday.decisions.meeting.plans import ABSENT, FORGOT, LATE, plan_belief
from friday.decisions.meeting.situation import LEAD
from friday.decisions.volunteering import willingness
from friday.evidence import NO_EVIDENCE, Evidence
from friday.learning import QuestionKind
from friday.memory import Memory
from friday.proxy import Friday
from team.keeper import Keeper


def memory_at(scenario: Scenario, user: str, time: datetime) -> Memory:
    """A Friday's memory at this time. The earlier meetings are replayed to learn from."""
    earlier = until(scenario, time)
    has_met = any(user in each.attendees for each in earlier.bookings.values())
    if not has_met or not scenario.people[user].settings.learns:
        return Memory(Keeper(user))
    # A guest's Friday forgets on leaving, so later departures are left out.
    switches = tuple(each for each in earlier.switches if each.on or each.at < time)
    _, agents = score(replace(earlier, switches=switches))
    return next(each.state for each in agents if isinstance(each, Friday) and each.user == user)


def memory_in(state: StateDirectory, user: str) -> Memory:
    friday = Friday(user)
    for path in (state.friday(user), state.world):
        if saved := inspect(path).get(friday.address):
            try:
                AgentRunner(friday).restore(saved, wall=0)
            except ValueError as error:
                raise RefusedJournalError(path, unreadable(error)) from None
            return friday.state
    raise BadInputError(f"{state.path}: there is no journal of {user}'s Friday here")


def learned_figures(memory: Memory) -> dict[str, Any]:
    """Each belief, as it was at first and as it is now."""
    beliefs = memory.beliefs
    at_first = memory.preferences.settings
    now = beliefs.applied_to(at_first)
    keys = [f"{kind}_answer_minutes" for kind in get_args(QuestionKind)]
    figures = {key: (getattr(at_first, key), getattr(now, key)) for key in keys}
    before = _punctuality(NO_EVIDENCE)
    after = _punctuality(beliefs.evidence)
    figures |= {key: (before[key], after[key]) for key in before}
    figures["willing"] = willingness(0, 0), willingness(memory.role_history.willing, memory.role_history.unwilling)
    return {"meetings": beliefs.meetings} | {key: {"at_first": a, "now": b} for key, (a, b) in figures.items()}


def _punctuality(evidence: Evidence) -> dict[str, float]:
    belief = plan_belief(evidence)
    found = {
        "late": belief.chance_of(LATE),
        "late_by_minutes": belief.usual_lateness,
        "forgets": belief.chance_of(FORGOT),
        "absent": belief.chance_of(ABSENT),
    }
    for place in ("office", "away"):
        found[f"on_time_from_{place}"] = belief.comes_between(place, -LEAD, 0)
        found[f"comes_late_from_{place}"] = belief.comes_between(place, 0, 60)
    return {key: round(figure, 3) for key, figure in found.items()}
