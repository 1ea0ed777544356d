"""Everyone and everything in a scenario except the proxies."""

from elves.formats.scenario.habits import SeededDraws
from elves.formats.scenario.model import Character, Scenario
from elves.sim.world.calendar import calendar, watch
from elves.sim.world.habitual import HabitualPerson
from elves.sim.world.jobs import Workplace
from elves.sim.world.scripted import ScriptedPerson
from team.agent import Agent
from team.registrar import Registrar
from team.restaurant import Restaurant


def populate(scenario: Scenario) -> list[Agent]:
    workplace = Workplace(scenario)
    people = [_person(character, scenario.seed, workplace) for character in scenario.characters.values()]
    return [calendar(scenario), watch(scenario), Registrar(), Restaurant(), *people]


def _person(character: Character, seed: int, workplace: Workplace) -> Agent:
    if character.habits:
        return HabitualPerson(character, SeededDraws(character.habits, seed, character.id), workplace)
    return ScriptedPerson(character, workplace)
