"""What the title of an event may call a group's members."""

from elves.calendars.absences import Names
from elves.group.load import Group


def names_for(group: Group, who: str) -> Names:
    """Each member goes by their id, their name, and what comes before the @ in their addresses."""
    of_everyone = {
        each: [each, member.name or "", *(address.partition("@")[0] for address in member.email)]
        for each, member in group.people.items()
    }
    return Names(who, of_everyone)
