"""Everyone and everything in a scenario except the Fridays."""

from elves.scenario.model import Scenario
from elves.world.calendar import Calendar
from elves.world.habits import Fate
from elves.world.habitual import HabitualPerson
from elves.world.scripted import ScriptedPerson
from team.agent import Agent
from team.registrar import Registrar


def populate(scenario: Scenario) -> list[Agent]:
    people = [
        HabitualPerson(character, Fate(character.habits, scenario.seed, who))
        if character.habits
        else ScriptedPerson(character)
        for who, character in scenario.people.items()
    ]
    return [Calendar(scenario), Registrar(), *people]
