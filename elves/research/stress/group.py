"""Draws a scenario from a seed: four people, with overlapping plans, random terms, replies, changes and outages."""

from dataclasses import replace
from datetime import UTC, datetime
from random import Random

from elves.formats.scenario.habits import Habits
from elves.formats.scenario.model import Change, Character, Cue, Scenario, Switch, Waiting
from friday.messages import Located, Location, Taste, UserReply
from friday.settings import Settings
from team.auction import Call
from team.authority import Organizer
from team.lunch import Dish, LunchPlan
from team.meeting import ALL_TERMS, Booking
from team.timing import MINUTE

NOON = datetime(2026, 3, 5, 12, tzinfo=UTC)
OPENS = NOON - 25 * MINUTE
NAMES = ("ana", "ben", "chen", "dev")
SETTINGS = Settings(step_minutes=5, volunteer_answer_minutes=15, leader_answer_minutes=10, interruption_cost=0)
PLACES: tuple[Location, ...] = ("office", "department", "away", "away", "out_of_town", "unknown")
ABOUT_A_MEETING = "attending", "not_attending", "delay", "cancel", "arriving", "delay", "arriving"
MENU = {"soup": Dish(price=5), "rice": Dish(price=8)}


def draw_scenario(seed: int) -> Scenario:
    """One seed in five has no terms. The terms have a stream of their own, so that they change nothing else."""
    draw = Random(f"terms {seed}")
    scenario = _plain_scenario(seed)
    if draw.random() < 0.2:
        return scenario
    bookings = {subject: _with_terms(booking, draw) for subject, booking in scenario.bookings.items()}
    people = {who: _with_second_thoughts(each, list(bookings.values()), draw) for who, each in scenario.people.items()}
    scenario = replace(scenario, bookings=bookings, people=people)
    draw = Random(f"authority {seed}")
    return _with_organizers(scenario, draw) if draw.random() < 0.5 else scenario


def _with_organizers(scenario: Scenario, draw: Random) -> Scenario:
    """Each meeting has an organizer in charge, who may be asked first, be the only one to cancel, and undo things."""
    bookings = {}
    people = dict(scenario.people)
    for subject, booking in scenario.bookings.items():
        who = draw.choice(booking.attendees)
        organizer = Organizer(
            who=who if draw.random() < 0.9 else None,
            is_asked_first=draw.random() < 0.4,
            cancels_alone=draw.random() < 0.3,
        )
        bookings[subject] = booking.model_copy(update={"organizer": organizer, "free_until": booking.latest_start})
        undos = [
            Cue(booking.start + draw.randint(-15, 20) * MINUTE, UserReply(subject=subject, says=says))
            for says in draw.choices(("restore", "reinstate"), k=draw.randint(0, 4))
        ]
        cues = sorted([*people[who].cues, *undos], key=lambda cue: cue.at)
        people[who] = replace(people[who], cues=tuple(cues), answers_after=draw.choice((None, 0, 1, 3)))
    return replace(scenario, bookings=bookings, people=people)


def _with_terms(booking: Booking, draw: Random) -> Booking:
    """All the terms, as in a real group, or any of them. It may also limit who can move the meeting, and how far."""
    has_all = draw.random() < 0.4
    leeway = draw.choice((None, None, 0, 10))
    facts = {
        "terms": tuple(term for term in ALL_TERMS if has_all or draw.random() < 0.5),
        "movers": draw.choice((None, None, None, booking.attendees[:1], ())),
        "latest_start": None if leeway is None else booking.start + leeway * MINUTE,
        "online": draw.random() < 0.2,
    }
    return booking.model_copy(update=facts)


def _with_second_thoughts(character: Character, bookings: list[Booking], draw: Random) -> Character:
    """They may undo what was said for them, correct it, or press "We are waiting"."""
    cues = list(character.cues)
    for booking in (each for each in bookings if character.id in each.attendees):
        others = [who for who in booking.attendees if who != character.id]
        for does in (
            UserReply(subject=booking.id, says="undo"),
            UserReply(subject=booking.id, says="arriving", late=draw.choice((0, 5, 15))),
            Waiting(booking.id, draw.choice(others)),
        ):
            if draw.random() < 0.25:
                earliest = -5 if isinstance(does, Waiting) else -20
                cues.append(Cue(booking.start + draw.randint(earliest, 20) * MINUTE, does))
    cues.sort(key=lambda cue: cue.at)
    settings = character.settings.model_copy(update={"guesses": draw.random() < 0.5})
    return replace(character, cues=tuple(cues), settings=settings, shares_location=draw.random() < 0.7)


def _plain_scenario(seed: int) -> Scenario:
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
