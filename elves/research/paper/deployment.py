"""Figures 7 to 9 and Tables 4 and 6. The paper's came from seven months of real use, and these from a simulation."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cache
from statistics import median
from zoneinfo import ZoneInfo

import numpy as np

from elves.formats.scenario.load import load_scenario
from elves.plots import panels, svg
from elves.research.compare.policies import under
from elves.research.compare.trial import score
from elves.research.paper.exhibit import Check, Exhibit, Table
from elves.research.paper.headway import reach
from elves.research.paper.simulated import FEW_LULLS, NOT_HALF, RULE_IGNORES_BIDS, under_both_policies
from team.agent import Envelope
from team.events import Line
from team.events.auctions import AuctionOutcome, OpenedLine
from team.events.meetings import MeetingOutcome


@dataclass(frozen=True)
class DeploymentRun:
    about: str
    lines: list[Line]
    messages: Counter[date]
    """How many messages went from one Friday to another, by day."""

    @property
    def meetings(self) -> list[MeetingOutcome]:
        return [line for line in self.lines if line["event"] == "outcome" and line["kind"] == "meeting"]

    @property
    def auctions(self) -> list[AuctionOutcome]:
        return [line for line in self.lines if line["event"] == "outcome" and line["kind"] == "auction"]

    @property
    def opened(self) -> list[OpenedLine]:
        return [line for line in self.lines if line["event"] == "opened"]


@cache
def simulate(name: str, policy: str, closing: str = "mdp") -> DeploymentRun:
    scenario = under(load_scenario(name), policy)
    calls = {id: call.model_copy(update={"closing": closing}) for id, call in scenario.calls.items()}
    found = DeploymentRun(f"The scenario {scenario.name}: {scenario.size}, seed {scenario.seed}.", [], Counter())

    def count(now: datetime, envelope: Envelope) -> None:
        ends = {envelope.sender, envelope.recipient}
        if len(ends) == 2 and all(each.startswith("friday/") for each in ends):
            found.messages[now.astimezone(ZoneInfo(scenario.timezone)).date()] += 1

    def read(lines: list[Line]) -> None:
        found.lines.extend(lines)
        ended.update(line["subject"] for line in lines if line["event"] == "outcome" and line["kind"] == "meeting")
        reach(len(ended) / len(scenario.bookings))

    ended: set[str] = set()
    score(replace(scenario, calls=calls), [read], count)
    return found


@under_both_policies
def figure_7(scenario: str, policy: str) -> Exhibit:
    run = simulate(scenario, policy)
    first = min(run.messages)
    days = [first + timedelta(n) for n in range((max(run.messages) - first).days + 1)]
    counts = [run.messages[day] for day in days]
    figure, [axes] = panels(size=(9, 3.2))
    axes.bar(days, counts, width=1)
    axes.set(ylabel="messages between Fridays")

    usual = median(count for day, count in zip(days, counts, strict=True) if day.weekday() < 5)
    weeks = [sum(counts[start : start + 7]) for start in range(0, max(len(counts) - 6, 1), 7)]
    checks = [
        Check("Coordination takes many messages: over 50 on a usual weekday.", f"It takes {usual:.0f}.", usual > 50),
        Check(
            "The count varies widely: the busiest day has twice that.",
            f"The busiest has {max(counts):,}.",
            max(counts) >= 2 * usual,
        ),
        Check(
            "Vacations and exams show as lulls: some week has under half the usual.",
            f"The quietest has {min(weeks) / median(weeks):.0%} of it.",
            min(weeks) < median(weeks) / 2,
            if_it_fails=FEW_LULLS,
        ),
    ]
    return Exhibit("Figure 7", "Messages each day", run.about, checks, svg(figure), simulated=True)


@under_both_policies
def figure_8(scenario: str, policy: str) -> Exhibit:
    run = simulate(scenario, policy)
    monitored, disrupted, delayed, alone = (Counter[str]() for _ in range(4))
    for meeting in run.meetings:
        monitored.update(meeting["attendees"])
        if meeting["delays"] or meeting["status"] == "cancelled":
            disrupted.update(meeting["attendees"])
        delayed.update({each["person"] for each in meeting["delayed_by"]})
        alone.update({each["person"] for each in meeting["delayed_by"] if each["by"] == "agent"})

    people = [who for who, _ in monitored.most_common()]
    figure, (a, b) = panels(2)
    a.bar(people, [monitored[who] for who in people], color="0.8", label="monitored")
    a.bar(people, [disrupted[who] for who in people], label="delayed or cancelled")
    b.bar(people, [delayed[who] for who in people], color="C1", label="on their word")
    b.bar(people, [alone[who] for who in people], label="by their Friday")
    for axes, title in ((a, "(a) each person's meetings"), (b, "(b) those delayed for their sake")):
        axes.set(title=title, ylabel="meetings")
        axes.tick_params(axis="x", labelrotation=60)
        axes.legend(frameon=False)

    half = sum(0.35 <= disrupted[who] / monitored[who] <= 0.65 for who in people)
    autonomous = sum(alone[who] >= delayed[who] / 2 for who in delayed)
    checks = [
        Check(
            "Most people have about half of their meetings delayed or cancelled: 35% to 65%.",
            f"{half} of {len(people)} do.",
            half > len(people) / 2,
            "About 50%, of nearly 700 meetings.",
            NOT_HALF,
        ),
        Check(
            "For most, Friday makes at least half of the delays alone.",
            f"It does for {autonomous} of {len(delayed)}.",
            autonomous > len(delayed) / 2,
            "Usually 50% or more.",
        ),
        Check(
            "People often step in too: for a tenth of the delays or more.",
            f"They do for {1 - alone.total() / max(delayed.total(), 1):.0%}.",
            alone.total() <= 0.9 * delayed.total(),
        ),
    ]
    parameters = f"{run.about} It is written to be the deployment's size, so the numbers of meetings test nothing."
    return Exhibit("Figure 8", "Meetings monitored and delayed", parameters, checks, svg(figure), simulated=True)


@under_both_policies
def figure_9(scenario: str, policy: str) -> Exhibit:
    run = simulate(scenario, policy)
    decisions = [line for line in run.lines if line["event"] == "decision" and line["decision"] == "meeting"]
    steps = Counter(line["subject"] for line in decisions if line["by"] == "agent" and line["action"] != "wait")
    lengths = np.bincount([steps[line["subject"]] for line in run.meetings])
    figure, [axes] = panels()
    axes.bar(range(len(lengths)), lengths)
    axes.set(xlabel="actions that Fridays took for a meeting, other than to wait", ylabel="meetings")
    axes.locator_params(axis="x", integer=True)

    strategies = (line["strategy"] for line in run.lines if "strategy" in line)
    followed = Counter(filter(None, strategies))
    multi_step = sum(count for strategy, count in followed.items() if sum(map(str.isalpha, strategy)) > 1)
    share = multi_step / followed.total()
    common = int(np.sum(lengths[1:] >= 0.02 * lengths.sum()))
    checks = [
        Check(
            "Fridays follow strategies of several steps: a tenth or more of those that they begin.",
            f"{share:.0%} of {followed.total():,} have several.",
            share >= 0.1,
        ),
        Check(
            "They follow different ones at different times: three lengths or more each have 2% of the meetings.",
            f"{common} do, and the longest has {len(lengths) - 1} actions.",
            common >= 3,
        ),
    ]
    return Exhibit("Figure 9", "Actions for each meeting", run.about, checks, svg(figure), simulated=True)


@under_both_policies
def table_4(scenario: str, policy: str) -> Exhibit:
    run = simulate(scenario, policy)
    invited = {line["subject"]: len(line["bidders"]) for line in run.opened}
    auctions = run.auctions
    rows: list[list[object]] = []
    winning_bids = [line["bids"].get(line["winner"] or "") for line in auctions]
    for line, bid in zip(auctions, winning_bids, strict=True):
        best = f"{bid['capable']:d},{bid['willing']:d}" if bid else "-,-"
        count = f"{len(line['bids'])} of {invited[line['subject']]}"
        rows.append([line["time"][:10], count, best, line["winner"] or "nobody", "H" if line["by"] == "user" else "A"])

    early = sum(len(line["bids"]) < invited[line["subject"]] for line in auctions)
    won = sum(bool(line["winner"]) for line in auctions)
    ideal = sum(bool(bid and bid["capable"] and bid["willing"]) for bid in winning_bids)
    alone = sum(line["by"] == "agent" for line in auctions)
    total = len(auctions)
    checks = [
        Check(
            "Most auctions are decided before all bids are in.",
            f"{early} of {total} are.",
            early > total / 2,
            "6 of 7.",
        ),
        Check("Most winners are capable and willing.", f"{ideal} of {won} are.", ideal > won / 2, "5 of 7."),
        Check(
            "Friday decides most, and a person some.",
            f"It decides {alone} of {total}.",
            total / 2 < alone < total,
            "5 of 7.",
        ),
    ]
    table = Table(["closed", "bids", "capable, willing", "winner", "by"], rows)
    return Exhibit("Table 4", "Auctions for a presenter", run.about, checks, table=table, simulated=True)


@under_both_policies
def table_6(scenario: str, policy: str) -> Exhibit:
    by_mdp = _closings(simulate(scenario, policy))
    by_rule = _closings(simulate(scenario, policy, "simple"))
    both = [subject for subject in by_mdp if subject in by_rule]
    rows = [[each, by_mdp[each][0], f"{by_mdp[each][1]:.0%}", f"{by_rule[each][1]:.0%}"] for each in both]
    near = sum(abs(by_mdp[each][1] - by_rule[each][1]) <= 0.06 for each in both)
    check = Check(
        "The simple eA rule closes auctions when the MDP does: nine in ten within 6 points, the paper's widest gap.",
        f"It does for {near} of {len(both)}.",
        near >= 0.9 * len(both),
        "3 of 3. The MDP left 25%, 14% and 29% of the time, and eA 26%, 20% and 23%.",
        RULE_IGNORES_BIDS,
    )
    about = simulate(scenario, policy).about
    parameters = f"{about} It is run once with each. These are the auctions that Friday closed in both."
    table = Table(["auction", "bids", "time left: MDP", "time left: eA"], rows)
    return Exhibit("Table 6", "Closing by the MDP and by eA", parameters, [check], table=table, simulated=True)


def _closings(run: DeploymentRun) -> dict[str, tuple[int, float]]:
    """For each auction that Friday closed: its bids, and the share of its time that was left."""
    read = datetime.fromisoformat
    found = {}
    spans = {line["subject"]: (read(line["time"]), read(line["start"])) for line in run.opened}
    for line in run.auctions:
        if line["by"] != "agent":
            continue
        opened, due = spans[line["subject"]]
        found[line["subject"]] = len(line["bids"]), (due - read(line["time"])) / (due - opened)
    return found
