"""`friday policy`: shows one Friday's policy for one meeting, as the strategy that it follows from each place."""

import json
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from time import perf_counter
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from elves.cli.options import is_same_file
from elves.errors import BadInputError, printable, suggestion
from elves.formats.names import fold
from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from elves.research.compare.learned import learned_figures, memory_at, memory_in
from elves.research.compare.policies import policy_named
from elves.runtime.policy_code import is_code
from elves.runtime.state import StateDirectory
from friday.actions import Action
from friday.decisions.meeting.meeting_model import MeetingModel
from friday.decisions.meeting.plans import plan_belief
from friday.decisions.meeting.policy import foreseen_conflicts, knock_on_for, situation_of
from friday.decisions.meeting.reasons import PLACES
from friday.decisions.meeting.rewards import Rewards
from friday.decisions.meeting.situation import LEAD, Place, Situation, State
from friday.decisions.notation import notation
from friday.decisions.policy import DecisionPolicy, policy_for
from friday.decisions.wording import clash, intention, span
from friday.evidence import NO_EVIDENCE, Evidence
from friday.memory import Memory
from friday.messages import Location
from friday.policies.mdp import Mdp
from friday.policies.paper import Paper
from friday.solvers.staged.listing import Listing
from friday.solvers.staged.policy import solve
from team.keeper import Keeper
from team.meeting import Booking, Meeting
from team.timing import MINUTE

SHOWN_POLICIES = {each.name: each for each in (Mdp, Paper)}
SHOWN_PLACES: tuple[Place, ...] = ("office", "department", "away", "out_of_town", "unknown")
DAY = 1440 * MINUTE
CLASSES = "on_time", "late", "forgot", "absent"
BELIEF_MINUTES = {"beforehand": -LEAD, "at_the_start": 0}
COMES_WITHIN = (5, 15, 30, 60)
LEARNED_HEADINGS = {
    "late": "late",
    "late_by_minutes": "then usually by",
    "forgets": "forgets",
    "absent": "stays away without a word",
    "desk_answer_minutes": "mean time to answer at the desk",
    "phone_answer_minutes": "by phone",
    "volunteer_answer_minutes": "about giving a talk",
    "leader_answer_minutes": "about who should give it",
    "on_time_from_office": "on time, if in the office 30 min before",
    "on_time_from_away": "if away then",
    "comes_late_from_office": "comes within the hour, if in the office at the start",
    "comes_late_from_away": "if away then",
    "willing": "willing to give a talk",
}


def main(args: Namespace) -> None:
    scenario = load_scenario(args.scenario)
    booking = _meeting(scenario, args.meeting)
    user = _one_of(booking.attendees, args.user, f"--user: {args.user!r} is not an attendee of {booking.id}")
    chosen = None if is_code(args.policy) else SHOWN_POLICIES.get(policy_named(args.policy))
    if not chosen:
        raise BadInputError(f"--policy: this command shows {' or '.join(SHOWN_POLICIES)}, and not {args.policy!r}")
    if args.state and not chosen.learns:
        raise BadInputError(f"--state: the policy {chosen.name} learns nothing, so it has no use for journals")
    memory = Memory(Keeper(user))
    if args.state:
        memory = memory_in(StateDirectory(args.state), user)
    elif chosen.learns and not args.untaught:
        memory = memory_at(scenario, user, booking.start)
    learned = learned_figures(memory) if memory.beliefs.meetings else None
    model = chosen.planning.meeting_model.of(situation_in(scenario, booking, user, memory.beliefs.evidence))

    began = perf_counter()
    listing, _ = model.build_constrained()
    built = perf_counter()
    solve(listing)
    build_ms = 1000 * (built - began)
    solve_ms = 1000 * (perf_counter() - built)
    policy = policy_for(model)

    places = {place: _strategy_from(place, policy, booking) for place in SHOWN_PLACES}
    belief = {place: _belief_from(place, model.situation.evidence) for place in SHOWN_PLACES} if chosen.learns else None
    location = scenario.people[user].location
    conflicts = foreseen_conflicts(model.situation, type(model))
    if args.export:
        if is_same_file(args.export, Path(args.scenario)):
            raise BadInputError(f"{args.export}: --export would overwrite the scenario")
        _export(args.export, listing, model, policy, location, f"{user}'s Friday on {booking.id}, from {location}")
    if args.json:
        value = Rewards(model.situation).worth if location == "room" else places[location]["value"]
        timings = {"build_ms": round(build_ms, 2), "solve_ms": round(solve_ms, 2)}
        about = {"meeting": booking.id, "user": user, "policy": chosen.name, "states": listing.states, "value": value}
        found = {"locations": places, "belief": belief, "conflicts": conflicts, "learned": learned}
        print(json.dumps(about | timings | found))
        return

    console = Console(highlight=False, markup=False, emoji=False)
    role = "essential" if model.situation.essential else "optional"
    console.print(
        printable(f"{user}'s Friday on {booking.title}, {booking.iso(booking.start)[:16].replace('T', ' ')}"),
        style="bold",
    )
    console.print(printable(f"{len(booking.attendees)} attendees, {booking.importance} importance; {user} is {role}."))
    for each in model.situation.constraints:
        console.print(printable(f"Constraint: {each.text}"))
    for conflict in conflicts:
        console.print(printable(f"Warning: {clash(conflict)}."), style="yellow")
    console.print(_strategy_table(places))
    console.print("H(n): the person has n minutes to answer. D: a delay. A: Friday decides alone.")
    console.print(f"With everyone on time the meeting is worth {Rewards(model.situation).worth:g}.")
    console.print(_belief_table(user, belief) if belief else _arrival_table(user, model))
    if learned:
        console.print(_learned_table(learned))
    console.print(
        f"{listing.states:,} states, built in {build_ms:.0f} ms and solved in {solve_ms:.0f} ms.", style="dim"
    )


def _export(
    path: Path,
    listing: Listing,
    model: MeetingModel,
    policy: DecisionPolicy[State],
    location: Location,
    description: str,
) -> None:
    from elves.theory.mdp_file import write_mdp  # These need SciPy, which is slow to import.
    from friday.solvers.explicit.process import Move, Node, Process
    from friday.solvers.explicit.unroll import OVER, unroll

    if location == "room":  # There is nothing to decide.
        attend = Move(Rewards(model.situation).worth, {OVER: 1})
        process = Process("room", {"room": Node({"location": "room"}, {"wait": attend}), OVER: Node()})
    else:
        process = unroll(listing, model.describe(), policy.cell(State(-LEAD, location)))
    write_mdp(path, process, description)


def _strategy_table(places: dict[Place, dict[str, Any]]) -> Table:
    table = Table("if they stay", "strategy", "utility", "with no answer", box=box.SIMPLE_HEAD, pad_edge=False)
    table.columns[1].no_wrap = True
    table.columns[2].justify = "right"
    for place, found in places.items():
        steps = "\n".join(f"{step['time'][11:16]} {intention(Action.read(step['action']))}" for step in found["steps"])
        table.add_row(PLACES[place], found["strategy"], f"{found['value']:.1f}", steps or "wait")
    return table


def _belief_table(user: str, belief: dict[Place, dict[str, dict[str, float]]]) -> Table:
    table = Table(f"Friday believes,\nif {printable(user)} is", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in (f"{LEAD} min before:\non time", "at the start:\nlate", "forgot", "stays away"):
        table.add_column(heading, justify="right", no_wrap=True)
    for place, by_time in belief.items():
        chances = [by_time["beforehand"]["on_time"], *(by_time["at_the_start"][each] for each in CLASSES[1:])]
        table.add_row(PLACES[place], *(f"{chance:.0%}" for chance in chances))
    return table


def _arrival_table(user: str, model: MeetingModel) -> Table:
    table = Table(f"The chance that {printable(user)} comes,\nif now", box=box.SIMPLE_HEAD, pad_edge=False)
    for minutes in COMES_WITHIN:
        table.add_column(f"within\n{minutes} min", justify="right", no_wrap=True)
    for place in SHOWN_PLACES:
        table.add_row(PLACES[place], *(f"{model.comes_by(place, 0, minutes):.0%}" for minutes in COMES_WITHIN))
    return table


def _learned_table(learned: dict[str, Any]) -> Table:
    table = Table(f"learned from {learned['meetings']} meetings", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("at first", "now"):
        table.add_column(heading, justify="right")
    for key, words in LEARNED_HEADINGS.items():
        table.add_row(words, *(span(each) if "minutes" in key else f"{each:.0%}" for each in learned[key].values()))
    return table


def _strategy_from(place: Place, policy: DecisionPolicy[State], booking: Booking) -> dict[str, Any]:
    state = State(-LEAD, place)
    steps = list(policy.ahead(state))
    return {
        "strategy": notation(steps),
        "value": max(policy.options(state).values()),
        "steps": [{"time": booking.iso(booking.start + s.minute * MINUTE), "action": str(s.action)} for s in steps],
    }


def _belief_from(place: Place, evidence: Evidence) -> dict[str, dict[str, float]]:
    """The chance of each class of plan, if the person is at this place beforehand, and if they stay there."""
    belief = plan_belief(evidence)
    return {
        when: dict(zip(CLASSES, belief.classes(place, minute).round(3).tolist(), strict=True))
        for when, minute in BELIEF_MINUTES.items()
    }


def situation_in(scenario: Scenario, booking: Booking, user: str, evidence: Evidence = NO_EVIDENCE) -> Situation:
    """The situation as the decision opens, if the day has gone as it was booked."""
    meeting = _as_booked(booking)
    that_day = [each for each in scenario.bookings.values() if booking.start < each.start < booking.start + DAY]
    knock_on = None
    for who in booking.attendees:
        if theirs := knock_on_for(who, meeting, (_as_booked(each) for each in that_day if who in each.attendees)):
            knock_on = theirs.joined(knock_on)
    character = scenario.people[user]
    return situation_of(
        user,
        booking,
        character.settings,
        essential=meeting.needs(user),
        knock_on=knock_on,
        constraints=character.constraints,
        evidence=evidence,
    )


def _as_booked(booking: Booking) -> Meeting:
    return Meeting(booking=booking, keeper="", epoch=0, start=booking.start)


def _meeting(scenario: Scenario, name: str) -> Booking:
    """A recurring meeting's own id stands for its first occurrence."""
    known = scenario.series | scenario.bookings
    return known[_one_of(known, name, f"--meeting: there is no {name!r} in {scenario.name}")]


def _one_of(known: Iterable[str], name: str, fault: str) -> str:
    names = list(known)
    for each in names:
        if fold(each) == fold(name):
            return each
    hint = suggestion(name, names)
    if not hint:
        hint = f"; there are {', '.join(names[:12]) or 'none'}"
        if len(names) > 12:
            hint += ", …"
    raise BadInputError(fault + hint)
