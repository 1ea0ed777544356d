"""Figures 7 to 9 and Tables 4 and 6. The paper's came from seven months of real use, and these from a simulation."""

from collections import Counter
from datetime import date, datetime, timedelta
from statistics import median

import numpy as np

from elves.plots import panels, svg
from elves.research.paper.exhibit import Check, Exhibit, Table
from elves.research.paper.runs import Deployment, DeploymentRun
from elves.research.paper.simulated import FEW_LULLS, HOW_READILY_IT_DELAYS, RULE_IGNORES_BIDS, simulated
from friday.solvers.staged.mdp import Ints
from team.events.auctions import AuctionOutcome

# Figure 7


def _messages_each_day(run: DeploymentRun) -> dict[date, int]:
    first = min(run.messages)
    days = (first + timedelta(n) for n in range((max(run.messages) - first).days + 1))
    return {day: run.messages[day] for day in days}


def _claims_of_7(deployment: Deployment) -> list[Check]:
    messages = _messages_each_day(deployment.run())
    counts = list(messages.values())
    usual = median(count for day, count in messages.items() if day.weekday() < 5)
    weeks = [sum(counts[start : start + 7]) for start in range(0, max(len(counts) - 6, 1), 7)]
    return [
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
            rests_on_guesses=False,  # A lull would have to be in the scenario's calendar.
        ),
    ]


@simulated(_claims_of_7)
def figure_7(deployment: Deployment) -> Exhibit:
    run = deployment.run()
    messages = _messages_each_day(run)
    figure, [axes] = panels(size=(9, 3.2))
    axes.bar(list(messages), list(messages.values()), width=1)
    axes.set(ylabel="messages between Fridays")
    return Exhibit("Figure 7", "Messages each day", run.about, [], svg(figure))


# Figure 8


def _meetings_by_person(run: DeploymentRun) -> tuple[Counter[str], Counter[str], Counter[str], Counter[str]]:
    """All of theirs, those delayed or cancelled, those delayed for their sake, and those delayed by their Friday."""
    monitored, disrupted, delayed, alone = (Counter[str]() for _ in range(4))
    for meeting in run.meetings:
        monitored.update(meeting["attendees"])
        if meeting["delays"] or meeting["status"] == "cancelled":
            disrupted.update(meeting["attendees"])
        delayed.update({each["person"] for each in meeting["delayed_by"]})
        alone.update({each["person"] for each in meeting["delayed_by"] if each["by"] == "agent"})
    return monitored, disrupted, delayed, alone


def _claims_of_8(deployment: Deployment) -> list[Check]:
    monitored, disrupted, delayed, alone = _meetings_by_person(deployment.run())
    half = sum(0.35 <= disrupted[who] / monitored[who] <= 0.65 for who in monitored)
    autonomous = sum(alone[who] >= delayed[who] / 2 for who in delayed)
    return [
        Check(
            "Most people have about half of their meetings delayed or cancelled: 35% to 65%.",
            f"{half} of {len(monitored)} do.",
            half > len(monitored) / 2,
            "About 50%, of nearly 700 meetings.",
            HOW_READILY_IT_DELAYS,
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
            if_it_fails=HOW_READILY_IT_DELAYS,
        ),
    ]


@simulated(_claims_of_8)
def figure_8(deployment: Deployment) -> Exhibit:
    run = deployment.run()
    monitored, disrupted, delayed, alone = _meetings_by_person(run)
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
    parameters = f"{run.about} It is written to be the deployment's size, so the numbers of meetings test nothing."
    return Exhibit("Figure 8", "Meetings monitored and delayed", parameters, [], svg(figure))


# Figure 9


def _meetings_by_actions(run: DeploymentRun) -> Ints:
    return np.bincount([run.actions[line["subject"]] for line in run.meetings])


def _claims_of_9(deployment: Deployment) -> list[Check]:
    run = deployment.run()
    lengths = _meetings_by_actions(run)
    followed = run.strategies
    multi_step = sum(count for strategy, count in followed.items() if sum(map(str.isalpha, strategy)) > 1)
    share = multi_step / followed.total()
    common = int(np.sum(lengths[1:] >= 0.02 * lengths.sum()))
    return [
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


@simulated(_claims_of_9)
def figure_9(deployment: Deployment) -> Exhibit:
    run = deployment.run()
    lengths = _meetings_by_actions(run)
    figure, [axes] = panels()
    axes.bar(range(len(lengths)), lengths)
    axes.set(xlabel="actions that Fridays took for a meeting, other than to wait", ylabel="meetings")
    axes.locator_params(axis="x", integer=True)
    return Exhibit("Figure 9", "Actions for each meeting", run.about, [], svg(figure))


# Table 4


def _bidders(run: DeploymentRun) -> dict[str, int]:
    return {line["subject"]: len(line["bidders"]) for line in run.opened}


def _winning_bid(auction: AuctionOutcome) -> str:
    """Whether the winner is capable, and whether willing, as the paper writes that."""
    bid = auction["bids"].get(auction["winner"] or "")
    return f"{bid['capable']:d},{bid['willing']:d}" if bid else "-,-"


def _claims_of_table_4(deployment: Deployment) -> list[Check]:
    run = deployment.run()
    invited = _bidders(run)
    auctions = run.auctions
    early = sum(len(line["bids"]) < invited[line["subject"]] for line in auctions)
    won = sum(bool(line["winner"]) for line in auctions)
    ideal = sum(_winning_bid(line) == "1,1" for line in auctions)
    alone = sum(line["by"] == "agent" for line in auctions)
    total = len(auctions)
    return [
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


@simulated(_claims_of_table_4)
def table_4(deployment: Deployment) -> Exhibit:
    run = deployment.run()
    invited = _bidders(run)
    rows = []
    for line in run.auctions:
        count = f"{len(line['bids'])} of {invited[line['subject']]}"
        by = "H" if line["by"] == "user" else "A"
        rows.append([line["time"][:10], count, _winning_bid(line), line["winner"] or "nobody", by])
    table = Table(["closed", "bids", "capable, willing", "winner", "by"], rows)
    return Exhibit("Table 4", "Auctions for a presenter", run.about, [], table=table)


# Table 6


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


def _closed_both_ways(deployment: Deployment) -> list[tuple[str, int, float, float]]:
    """Each auction, its bids, and the time that the MDP and the rule left."""
    by_mdp = _closings(deployment.run())
    by_rule = _closings(deployment.run_by_the_simple_rule())
    return [(subject, *by_mdp[subject], by_rule[subject][1]) for subject in by_mdp if subject in by_rule]


def _claims_of_table_6(deployment: Deployment) -> list[Check]:
    both = _closed_both_ways(deployment)
    near = sum(abs(by_mdp - by_rule) <= 0.06 for _, _, by_mdp, by_rule in both)
    check = Check(
        "The simple eA rule closes auctions when the MDP does: nine in ten within 6 points, the paper's widest gap.",
        f"It does for {near} of {len(both)}.",
        bool(both) and near >= 0.9 * len(both),
        "3 of 3. The MDP left 25%, 14% and 29% of the time, and eA 26%, 20% and 23%.",
        RULE_IGNORES_BIDS,
    )
    return [check]


@simulated(_claims_of_table_6)
def table_6(deployment: Deployment) -> Exhibit:
    both = _closed_both_ways(deployment)
    rows = [[subject, bids, f"{by_mdp:.0%}", f"{by_rule:.0%}"] for subject, bids, by_mdp, by_rule in both]
    parameters = (
        f"{deployment.run().about} It is run once with each. These are the auctions that Friday closed in both. "
        "In a random setting, the run with eA has only the meetings that have an auction."
    )
    table = Table(["auction", "bids", "time left: MDP", "time left: eA"], rows)
    return Exhibit("Table 6", "Closing by the MDP and by eA", parameters, [], table=table)
