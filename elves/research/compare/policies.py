"""The policies that can be compared, by name."""

from dataclasses import replace
from typing import NamedTuple

from elves.errors import BadInputError, require, suggestion
from elves.formats.scenario.model import Scenario
from elves.research.compare.informed import true_evidence
from friday.decisions.meeting.guard_rails import LIFTABLE
from friday.messages import PolicyChoice, PolicyName


class TimeoutSetting(NamedTuple):
    ask_before: int
    wait: int

    def __str__(self) -> str:
        return f"asks {_relative(-self.ask_before)} the start and waits {self.wait} min"


def read_timing(text: str) -> TimeoutSetting:
    """Reads the value of --timeout, such as `5,5`. Raises BadInputError."""
    try:
        ask_before, wait = map(int, text.split(","))
        PolicyChoice(ask_before=ask_before, wait=wait)
    except ValueError:
        limits = "minutes before the start (-30 to 30), then minutes to wait (0 to 60)"
        raise BadInputError(f"--timeout takes {limits}, such as 5,5, not {text[:40]!r}") from None
    return TimeoutSetting(ask_before, wait)


class RuleSetting(NamedTuple):
    """The parts of `PolicyChoice` that the baseline `rule` reads."""

    ask_before: int
    grace: int
    delay: int
    most_delays: int
    overrun: int

    def __str__(self) -> str:
        return (
            f"asks {_relative(-self.ask_before)} the start, delays by {self.delay} min {_relative(self.grace)} it, "
            f"at most {self.most_delays} ×, and waits out {self.overrun} min of an earlier meeting's overrun"
        )


def _relative(minute: int) -> str:
    if minute == 0:
        return "at"
    return f"{abs(minute)} min {'after' if minute > 0 else 'before'}"


class Contender(NamedTuple):
    about: str
    policy: PolicyName
    learns: bool = False
    """A policy that uses Friday's model gets Friday's learning too."""
    lifted: tuple[str, ...] = ()


FRIDAY = "mdp"
UNTAUGHT = "mdp-untaught"
TUNED = "tuned-timeout"
CLAIRVOYANT = "clairvoyant"
RULE = "rule"
PROMPT = "prompt"
INFORMED = "informed"

POLICIES = {
    FRIDAY: Contender("Friday", "mdp", learns=True),
    INFORMED: Contender("Friday, given the true habits", "mdp"),
    RULE: Contender("the best rule with no model", "rule"),
    PROMPT: Contender("no Friday, but a prompt start", "prompt"),
    "alone": Contender("the same model, never asking", "alone", learns=True),
    "wait": Contender("ask, and wait for ever", "wait"),
    "timeout": Contender("ask, and wait five minutes", "timeout", learns=True),
    TUNED: Contender("the best fixed times", "timeout", learns=True),
    "tree": Contender("two decision trees", "tree"),
    "none": Contender("no Friday", "none"),
    CLAIRVOYANT: Contender("knows every arrival", "clairvoyant"),
    UNTAUGHT: Contender("Friday, without learning", "mdp"),
}
USUAL = [name for name in POLICIES if name != UNTAUGHT]
WITHOUT_A_GUARD_RAIL = {
    f"mdp-without-{name}": Contender(f"Friday, without: {rule}", "mdp", learns=True, lifted=(name,))
    for name, rule in LIFTABLE.items()
}
POLICIES |= WITHOUT_A_GUARD_RAIL
USUAL_IN_A_SUITE = [FRIDAY, INFORMED, RULE, PROMPT, CLAIRVOYANT]

BEST_RULE = RuleSetting(ask_before=0, grace=5, delay=10, most_delays=0, overrun=2)
"""What `rule_tuning.tune_rule` finds over the bundled suite, on seeds below zero."""
FIVE_AND_FIVE = TimeoutSetting(5, 5)
TUNED_ON_SEVEN_MONTHS = TimeoutSetting(0, 0)
"""The tuned time-out that `friday run` uses, since one short run is too little to tune on."""


def policy_named(text: str) -> str:
    name = text.strip().lower().replace("_", "-")
    if name not in POLICIES:
        hint = suggestion(name, POLICIES)
        raise BadInputError(f"unknown policy {text[:60]!r}{hint or '.'} The policies are {', '.join(POLICIES)}")
    if name == "tree":
        require("sklearn", "the policy 'tree' needs scikit-learn", "trees")
    return name


def under(
    scenario: Scenario, name: str, tuned: TimeoutSetting = TUNED_ON_SEVEN_MONTHS, rule: RuleSetting = BEST_RULE
) -> Scenario:
    """The same scenario, with everyone's Friday following this policy."""
    if name == FRIDAY:
        return scenario
    contender = POLICIES[name]
    timing = tuned if name == TUNED else FIVE_AND_FIVE
    setting = rule if name == RULE else timing
    policy_choice = PolicyChoice(policy=contender.policy, lifted=contender.lifted, **setting._asdict())
    people = {}
    for who, character in scenario.people.items():
        theirs = policy_choice
        learns = character.settings.learns and contender.learns
        if name == INFORMED and character.habits:
            meets_in_person = any(who in each.attendees and not each.online for each in scenario.bookings.values())
            evidence = true_evidence(character.habits, is_seen=character.shares_location and meets_in_person)
            theirs = policy_choice.model_copy(update={"evidence": evidence})
        settings = character.settings.model_copy(update={"learns": learns})
        people[who] = replace(character, policy_choice=theirs, settings=settings)
    return replace(scenario, people=people, policy=f"{name} ({timing})" if name == TUNED else name)
