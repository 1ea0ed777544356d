"""Draws a scenario from a seed: four people, with overlapping plans, random replies, changes and outages."""

from datetime import UTC, datetime
from random import Random

from elves.formats.scenario.habits import Habits
from elves.formats.scenario.model import Change, Character, Cue, Scenario, Switch
from friday.messages import Located, Location, Taste, UserReply
from friday.settings import Settings
from team.auction import Call
from team.lunch import Dish, LunchPlan
from team.meeting import Booking
from team.timing import MINUTE

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
OPENS = NOON - 25 * MINUTE
NAMES = ("ana", "ben", "chen", "dev")
SETTINGS = Settings(step_minutes=5, volunteer_answer_minutes=15, leader_answer_minutes=10, interruption_cost=0)
PLACES: tuple[Location, ...] = ("office", "department", "away", "away", "out_of_town", "unknown")
ABOUT_A_MEETING = "attending", "not_attending", "delay", "cancel", "arriving", "delay", "arriving"
MENU = {"soup": Dish(price=5), "rice": Dish(price=8)}


def draw_scenario(seed: int) -> Scenario:
    draw = Random(f"group {seed}")
    bookings = {subject: _booking(subject, draw) for subject in ("first", "second")[: draw.randint(1, 2)]}
    calls = {"talk": _call([*bookings.values()][-1], draw)} if draw.random() < 0.5 else {}
    lunch = LunchPlan(id="lunch", title="lunch", start=NOON + 20 * MINUTE, timezone="UTC", party=NAMES, menu=MENU)
    lunches = {"lunch": lunch} if draw.random() < 0.3 else {}
    changes = []
    for booking in bookings.values():
        if draw.random() < 0.25:
            at = booking.start + draw.randint(-20, 15) * MINUTE
            changes.append(Change(at, booking.id, draw.choice([None, at + 10 * MINUTE, at + 45 * MINUTE])))
    victim = draw.choice(NAMES)
    down = NOON + draw.randint(-25, 15) * MINUTE
    outage = Switch(down, victim, on=False), Switch(down + draw.choice((3, 10, 50)) * MINUTE, victim, on=True)
    plans: list[Booking | Call | LunchPlan] = [*bookings.values(), *calls.values(), *lunches.values()]
    return Scenario(
        name="stress",
        timezone="UTC",
        seed=seed,
        people={who: _character(who, [plan for plan in plans if who in plan.members], draw) for who in NAMES},
        bookings=bookings,
        calls=calls,
        opens=dict.fromkeys(calls, OPENS),
        lunches=lunches,
        keepers={plan.id: plan.leader if isinstance(plan, Call) else draw.choice(NAMES) for plan in plans},
        changes=tuple(sorted(changes, key=lambda change: change.at)),
        switches=outage if draw.random() < 0.3 else (),
        digest="",
    )


def _booking(subject: str, draw: Random) -> Booking:
    attendees = draw.sample(NAMES, draw.randint(2, 4))
    # This is drawn for the first meeting too. To skip the draw would change every seed's scenario.
    offset = draw.choice((0, 15, 30)) * MINUTE
    return Booking(
        id=subject,
        title=subject,
        start=NOON if subject == "first" else NOON + offset,
        minutes=30,
        timezone="UTC",
        attendees=tuple(attendees),
        essential=tuple(attendees[: draw.randint(0, 3)]),
        importance="high",  # So that several Fridays at once want more delays than they may have.
    )


def _call(booking: Booking, draw: Random) -> Call:
    leader, *bidders = draw.sample(NAMES, 4)
    facts = {"id": "talk", "title": "talk", "start": booking.start, "timezone": "UTC", "meeting": booking.id}
    return Call(**facts, role="presenter", leader=leader, bidders=tuple(bidders), preparation=15)


def _reply(who: str, plan: Booking | Call | LunchPlan, draw: Random) -> UserReply:
    match plan:
        case Booking():
            says = draw.choice(ABOUT_A_MEETING)
            return UserReply(subject=plan.id, says=says, minutes=draw.choice((5, 10, 25)))
        case Call() if who == plan.leader:
            return UserReply(subject=plan.id, says=draw.choice(("assign", "close")), choice="a visitor")
        case Call():
            return UserReply(
                subject=plan.id, says=draw.choice(("bid", "bid", "bid", "withdraw")), willing=draw.random() < 0.7
            )
        case LunchPlan():
            return UserReply(subject=plan.id, says=draw.choice(("order", "skip")), choice=draw.choice(list(MENU)))


def _character(who: str, plans: list[Booking | Call | LunchPlan], draw: Random) -> Character:
    cues = []
    for plan in plans:
        bids = isinstance(plan, Call) and who != plan.leader
        for _ in range(draw.choice((1, 1, 2) if bids else (0, 0, 1, 2))):
            at = OPENS + draw.randint(0, 25) * MINUTE if bids else plan.start + draw.randint(-20, 25) * MINUTE
            cues.append(Cue(at, _reply(who, plan, draw)))
    habits = Habits.model_validate({"like": "often_late", "ponders": 10}) if draw.random() < 0.25 else None
    if not habits and draw.random() < 0.85:
        cues.append(Cue(NOON + draw.choice((-5, -1, 0, 4, 20, 35, 55)) * MINUTE, Located(location="room")))
    return Character(
        id=who,
        location=draw.choice(PLACES),
        settings=SETTINGS,
        habits=habits,
        answers_after=draw.choice((None, None, 0, 3, 20, 70)),
        reachable=draw.random() < 0.9,
        cues=tuple(sorted(cues, key=lambda cue: cue.at)),
        taste=Taste(ratings={"soup": 5}),
    )
