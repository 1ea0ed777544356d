"""`friday check`: reads a scenario, and says what is in it or everything that is wrong with it."""

import json
from argparse import Namespace

from elves.errors import printable
from elves.scenario.load import load_scenario


def main(args: Namespace) -> None:
    scenario = load_scenario(args.scenario)
    bookings = sorted(scenario.bookings.values(), key=lambda booking: booking.start)
    if args.json:
        meetings = [
            {"id": each.id, "title": each.title, "start": each.iso(each.start), "attendees": each.attendees}
            for each in bookings
        ]
        found = {"scenario": scenario.name, "people": list(scenario.people), "meetings": meetings}
        print(json.dumps({**found, "notes": scenario.notes}))
        return
    first, last = (each.iso(each.start)[:10] for each in (bookings[0], bookings[-1]))
    days = f"on {first}" if first == last else f"from {first} to {last}"
    print(printable(f"{args.scenario}: no faults. {scenario.size} {days} ({scenario.timezone})."))
    for note in scenario.notes:
        print(printable(f"Note: {note}."))
