"""Runs the simulation that stands in for the paper's deployment, and keeps what the exhibits count."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cache
from zoneinfo import ZoneInfo

from elves.formats.scenario.load import load_scenario
from elves.formats.scenario.model import Scenario
from elves.research.compare.excerpt import excerpt
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from elves.research.paper.headway import reach
from elves.research.paper.models import Guessed
from friday.policies.paper import Paper
from friday.policies.registry import registered
from team.agent import Envelope
from team.events import Line
from team.events.auctions import AuctionOutcome, OpenedLine
from team.events.meetings import MeetingOutcome


@dataclass(frozen=True)
class DeploymentRun:
    about: str
    meetings: list[MeetingOutcome] = field(default_factory=list)
    auctions: list[AuctionOutcome] = field(default_factory=list)
    opened: list[OpenedLine] = field(default_factory=list)
    messages: Counter[date] = field(default_factory=Counter)
    """How many messages went from one Friday to another, by day."""
    actions: Counter[str] = field(default_factory=Counter)
    """How many actions Fridays took, other than to wait, by meeting."""
    strategies: Counter[str] = field(default_factory=Counter)
    """How often each was followed."""

    def read(self, line: Line) -> None:
        if strategy := line.get("strategy"):
            self.strategies[str(strategy)] += 1
        if line["event"] == "outcome" and line["kind"] == "meeting":
            self.meetings.append(line)
        elif line["event"] == "outcome" and line["kind"] == "auction":
            self.auctions.append(line)
        elif line["event"] == "opened":
            self.opened.append(line)
        elif line["event"] == "decision" and line["decision"] == "meeting" and line["by"] == "agent":
            self.actions[line["subject"]] += line["action"] != "wait"


@dataclass(frozen=True)
class Deployment:
    """A scenario under a policy, each by its name."""

    scenario: str
    policy: str = Paper.name
    guessed: Guessed | None = None
    """In a random setting, the values that the paper's policy has in place of its own."""

    def run(self) -> DeploymentRun:
        return _simulate(self, "mdp", only_auctions=False)

    def run_by_the_simple_rule(self) -> DeploymentRun:
        """Only its auctions are looked at. So to save time, a random setting leaves out the meetings with none."""
        return _simulate(self, "simple", only_auctions=self.guessed is not None)


@cache
def _simulate(deployment: Deployment, closing: str, only_auctions: bool) -> DeploymentRun:
    """It is cached, so one run serves every exhibit."""
    scenario = load_scenario(deployment.scenario)
    calls = {id: call.model_copy(update={"closing": closing}) for id, call in scenario.calls.items()}
    scenario = replace(scenario, calls=calls)
    if only_auctions:
        scenario = excerpt(scenario, [call.meeting for call in calls.values()])
    guessed = deployment.guessed
    if not guessed:
        return _observe(under(scenario, deployment.policy))
    people = {who: replace(each, settings=guessed.settings(each.settings)) for who, each in scenario.people.items()}
    policy = guessed.policy()
    with registered(policy):
        return _observe(under(replace(scenario, people=people), policy.name))


def _observe(scenario: Scenario) -> DeploymentRun:
    run = DeploymentRun(f"The scenario {scenario.name}: {scenario.size}, seed {scenario.seed}.")

    def count(now: datetime, envelope: Envelope) -> None:
        ends = {envelope.sender, envelope.recipient}
        if len(ends) == 2 and all(each.startswith("friday/") for each in ends):
            run.messages[now.astimezone(ZoneInfo(scenario.timezone)).date()] += 1

    def read(lines: list[Line]) -> None:
        for line in lines:
            run.read(line)
        reach(len(run.meetings) / len(scenario.bookings))

    score(scenario, [read], count)
    return run
