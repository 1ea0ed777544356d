"""Everyone and everything in a scenario except the proxies."""

from elves.scenario.model import Scenario
from elves.world.calendar import calendar, watch
from elves.world.habits import Fate
from elves.world.habitual import HabitualPerson
from elves.world.restaurant import Restaurant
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
    return [calendar(scenario), watch(scenario), Registrar(), Restaurant(), *people]
