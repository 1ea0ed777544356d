"""Planning a step's decision, against building and solving a meeting's policy."""

from collections.abc import Callable, Iterator
from statistics import median
from time import process_time

from benchmarks.measure import Figure
from friday.decisions.caches import forget_builds
from friday.decisions.meeting.model import DelayModel
from friday.decisions.meeting.situation import Situation
from friday.decisions.step.answer_times import AnswerTimes, pace_of
from friday.decisions.step.outlook import MOST_OTHERS, Candidate, OtherStep, Outlook
from friday.decisions.step.planner import plan
from friday.settings import Settings
from friday.solvers.calculus.problem import Delay
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve


def steps() -> Iterator[Figure]:
    """The two take turns, so that a change in the machine's speed falls on both."""
    for people in (3, 25):
        outlook = _outlook(people)
        pairs = [(_milliseconds(_solve_a_meeting), _milliseconds(_plan_a_step, outlook)) for _ in range(31)]
        yield Figure(f"plan a step that may ask {people} people and extend", median(step for _, step in pairs), "ms")
        ratio = median(step / meeting for meeting, step in pairs)
        yield Figure("  against a meeting's policy", ratio, "×", at_most=2)


def _outlook(people: int) -> Outlook:
    """Everyone has a queue, and the planner sees as many other steps as it ever does."""
    candidates = tuple(Candidate(f"p{n}", AnswerTimes().rates(3 + n), ahead=1 + n % 3) for n in range(people))
    ask = tuple(each.id for each in candidates)
    others = tuple(OtherStep(f"s{n}", 10 * (n // 4), 15, 10, (f"s{n + 4}",), ask, 40) for n in range(MOST_OTHERS))
    extension = Delay(15, 40, limit=3)
    return Outlook(0.7, 400, candidates, 14, 6, 0.3, leads_to=("s4",), others=others, extension=extension)


def _plan_a_step(outlook: Outlook) -> None:
    pace_of.cache_clear()
    plan(outlook)


def _solve_a_meeting() -> None:
    forget_builds()
    solve(Listing.of(DelayModel(Situation(Settings(), attendees=4, essential=True)).build()))


def _milliseconds(work: Callable[..., None], *arguments: object) -> float:
    began = process_time()
    work(*arguments)
    return 1000 * (process_time() - began)
