"""Puts a scenario's Fridays under one of the policies in `friday.policies`."""

from dataclasses import replace

from elves.errors import BadInputError, require, suggestion
from elves.formats.scenario.model import Character, Scenario
from elves.research.compare.conditions import with_characters
from elves.research.compare.informed import true_answer_minutes, true_evidence, true_teammates
from friday.messages import PolicyChoice
from friday.policies.clairvoyant import Clairvoyant
from friday.policies.mdp import Alone, Informed, Mdp, Untaught
from friday.policies.prompt import Prompt
from friday.policies.registry import policies, policy_class
from friday.policies.rule import AnyRuleSetting, Rule, TunedRule
from friday.policies.solo import Solo
from friday.policies.timeouts import TimeoutSetting, TunedTimeout, WaitForEver

# The policies that a report gives a place of their own.
FRIDAY = Mdp.name
UNTAUGHT = Untaught.name
TUNED = TunedTimeout.name
CLAIRVOYANT = Clairvoyant.name
RULE = Rule.name
TUNED_RULE = TunedRule.name
USUAL_IN_A_SUITE = [FRIDAY, Informed.name, TUNED_RULE, RULE, Prompt.name, CLAIRVOYANT]
USUAL_FOR_JOBS = [FRIDAY, Solo.name, TUNED_RULE, Alone.name, WaitForEver.name]

Setting = AnyRuleSetting | TimeoutSetting


def usual_policies() -> list[str]:
    return [name for name, policy in policies().items() if policy.is_usual]


def policy_named(text: str) -> str:
    """The name of the policy that a user has typed. Raises BadInputError."""
    known = policies()
    name = text.strip() if text.strip() in known else text.strip().lower().replace("_", "-")
    if name not in known:
        hint = suggestion(name, known)
        choices = f"Give your own as FILE.py:NAME. The policies are {', '.join(known)}"
        raise BadInputError(f"unknown policy {text[:60]!r}{hint or '.'} {choices}")
    if needed := known[name].library:
        module, library, extra = needed
        require(module, f"the policy {name!r} needs {library}", extra)
    return name


def read_timing(text: str) -> TimeoutSetting:
    """Reads the value of --timeout, such as `5,5`. Raises BadInputError."""
    try:
        ask_before, wait = map(int, text.split(","))
        PolicyChoice(ask_before=ask_before, wait=wait)
    except ValueError:
        limits = "minutes before the start (-30 to 30), then minutes to wait (0 to 60)"
        raise BadInputError(f"--timeout takes {limits}, such as 5,5, not {text[:40]!r}") from None
    return TimeoutSetting(ask_before, wait)


def under(scenario: Scenario, name: str, setting: Setting | None = None) -> Scenario:
    """The same scenario, with everyone's Friday following this policy. `setting` replaces its usual parameters."""
    policy = policy_class(name)
    choice = PolicyChoice(policy=name, **(setting._asdict() if setting else policy.parameters))
    if policy.is_given_the_answer_times and scenario.jobs:
        choice = choice.model_copy(update={"answer_minutes": true_answer_minutes(scenario)})

    def following(character: Character) -> Character:
        who = character.id
        theirs = choice
        if policy.is_given_the_habits and character.habits:
            meets_in_person = any(who in each.attendees and not each.online for each in scenario.bookings.values())
            evidence = true_evidence(character.habits, is_seen=character.shares_location and meets_in_person)
            theirs = choice.model_copy(update={"evidence": replace(evidence, teammates=true_teammates(scenario, who))})
        settings = character.settings if policy.learns else character.settings.model_copy(update={"learns": False})
        return replace(character, policy_choice=theirs, settings=settings)

    return replace(with_characters(scenario, following), policy=policy.label(choice))
