"""Everyone and everything in a scenario except the proxies."""

from elves.formats.scenario.habits import SeededDraws
from elves.formats.scenario.model import Scenario
from elves.sim.world.calendar import calendar, watch
from elves.sim.world.habitual import HabitualPerson
from elves.sim.world.restaurant import Restaurant
from elves.sim.world.scripted import ScriptedPerson
from team.agent import Agent
from team.registrar import Registrar


def populate(scenario: Scenario) -> list[Agent]:
    people = [
        HabitualPerson(character, SeededDraws(character.habits, scenario.seed, who))
        if character.habits
        else ScriptedPerson(character)
        for who, character in scenario.people.items()
    ]
    return [calendar(scenario), watch(scenario), Registrar(), Restaurant(), *people]
