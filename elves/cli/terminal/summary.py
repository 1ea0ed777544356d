"""The summary at the end of a run: totals, and a row for each person. It is counted from the log alone."""

from collections import Counter
from dataclasses import asdict, astuple, dataclass, field
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from elves.cli.terminal.job_summary import JobSummary
from elves.cli.terminal.tables import MOST_ROWS, counted, table_of
from elves.errors import printable
from elves.formats.log_text import JOB_KEEPERS, KEEPERS
from team.events import Line, Outcome
from team.events.meetings import MeetingOutcome


@dataclass
class Tally:
    meetings: int = 0
    delayed: int = 0
    """How many of those meetings were delayed, by anyone."""
    delays_by_friday: int = 0
    delays_by_person: int = 0
    asks: int = 0
    minutes_others_waited: float = 0


@dataclass
class Summary:
    people: dict[str, Tally] = field(default_factory=dict)
    meetings: Counter[str] = field(default_factory=lambda: Counter(held=0, cancelled=0, delayed=0))
    auctions: Counter[str] = field(default_factory=lambda: Counter(assigned=0, unfilled=0))
    lunches: Counter[str] = field(default_factory=lambda: Counter(ordered=0, skipped=0))
    messages: Counter[str] = field(default_factory=lambda: Counter(sent=0, to_tell_all=0))
    unsettled: int = 0
    reopened: int = 0
    """How often a role was given up and auctioned again. `auctions` counts each of those rounds."""
    failed_roles: Counter[str] = field(default_factory=Counter)
    """For each role, how many meetings were held without it."""
    jobs: JobSummary | None = None

    def read(self, lines: list[Line]) -> None:
        for line in lines:
            if self.jobs:
                self.jobs.read(line)
            match line["event"]:
                case "run":
                    self.people = {who: Tally() for who in line["people"]}
                    self.unsettled = line.get("meetings", 0) + line.get("auctions", 0) + line.get("lunches", 0)
                    self.unsettled += line.get("jobs", 0)
                    self.jobs = JobSummary() if "jobs" in line else None
                case "vacated":
                    self.unsettled += 1
                    self.reopened += 1
                case "decision" if line["action"] == "ask" and "step" not in line:
                    self.people.get(line["agent"], Tally()).asks += 1
                case "outcome":
                    self._count_outcome(line)

    def as_json(self) -> dict[str, Any]:
        return {
            **{name: dict(getattr(self, name)) for name in ("meetings", "auctions", "lunches", "messages")},
            "unsettled": self.unsettled,
            "reopened": self.reopened,
            "failed_roles": dict(self.failed_roles),
            "people": {who: asdict(each) for who, each in self.people.items()},
            **({"jobs": self.jobs.as_json()} if self.jobs else {}),
        }

    def show(self, console: Console) -> None:
        """A run that has only jobs says nothing of meetings."""
        has_meetings = self.jobs is None or self.meetings.total() > 0
        console.print()
        if has_meetings:
            held, cancelled, delayed = self.meetings.values()
            total = counted(held + cancelled, "meeting", "meetings")
            console.print(f"{total}: {held:,} held, {cancelled:,} cancelled; {delayed:,} delayed.", style="bold")
        for role, count in self.failed_roles.items():
            meetings = counted(count, "meeting was held without its", "meetings were held without their")
            console.print(Text(f"{meetings} {printable(role)}."), style="red")
        if self.auctions.total():
            console.print(self._auctions_line(), style="bold")
        if count := self.lunches.total():
            ordered, skipped = self.lunches.values()
            lunches = counted(count, "lunch", "lunches")
            console.print(f"{lunches}: {ordered:,} ordered, {skipped:,} skipped.", style="bold")
        if self.jobs:
            self.jobs.show_totals(console)
        if self.unsettled:
            console.print(
                f"{self.unsettled:,} never settled: every Friday that could keep them stayed down.", style="red"
            )
        sent, to_tell_all = self.messages.values()
        console.print(KEEPERS if has_meetings else JOB_KEEPERS)
        console.print(f"Keepers sent {sent:,} updates. To tell everyone everything would take {to_tell_all:,}.")
        tables = [self._people_table()] if has_meetings else []
        for table in tables + (self.jobs.tables() if self.jobs else []):
            console.print()
            console.print(table)

    def _people_table(self) -> Table:
        delays = "delays by\ntheir Friday", "delays they\nasked for"
        headings = "person", "meetings", "delayed", *delays, "asks", "minutes that\nothers waited"
        shown = list(self.people.items())
        if len(shown) > MOST_ROWS:
            shown = sorted(shown, key=lambda each: -each[1].minutes_others_waited)[:MOST_ROWS]
        table = table_of(headings, {who: astuple(tally) for who, tally in shown})
        if len(shown) < len(self.people):
            table.caption = f"The {MOST_ROWS} most waited for, of {len(self.people):,}. --json has everyone."
        return table

    def _auctions_line(self) -> str:
        """An auction counts once, as in the run's heading, by how its last round ended."""
        assigned = self.auctions["assigned"] - self.reopened
        unfilled = self.auctions["unfilled"]
        line = f"{counted(assigned + unfilled, 'auction', 'auctions')}: {assigned:,} assigned, {unfilled:,} unfilled"
        if self.reopened:
            line += f"; {counted(self.reopened, 'winner', 'winners')} dropped out, and bidding reopened"
        return f"{line}."

    def _count_outcome(self, line: Outcome) -> None:
        self.unsettled -= 1
        self.messages["sent"] += line["messages"]["sent"]
        self.messages["to_tell_all"] += line["messages"]["to_tell_all"]
        if line["kind"] == "meeting":
            self._count_meeting(line)
        elif line["kind"] == "auction":
            self.auctions[line["status"]] += 1
        elif line["kind"] == "lunch":
            self.lunches[line["status"]] += 1

    def _count_meeting(self, line: MeetingOutcome) -> None:
        self.meetings[line["status"]] += 1
        self.failed_roles.update(line.get("failed_roles", ()))
        if line["delays"]:
            self.meetings["delayed"] += 1
        for who in line["attendees"]:
            tally = self.people.get(who, Tally())  # A keeper that is not ours may name a stranger.
            tally.meetings += 1
            if line["delays"]:
                tally.delayed += 1
            tally.minutes_others_waited = round(tally.minutes_others_waited + line["waited_for"].get(who, 0), 1)
        for delay in line["delayed_by"]:
            tally = self.people.get(delay["person"], Tally())
            if delay["by"] == "agent":
                tally.delays_by_friday += 1
            elif delay["by"] == "user":
                tally.delays_by_person += 1
