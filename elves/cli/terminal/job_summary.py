"""The part of a run's summary that is about jobs. It is counted from the log alone."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from typing import Any

from rich.console import Console
from rich.table import Table

from elves.cli.terminal.tables import MOST_ROWS, counted, table_of
from elves.formats.job_text import costs_in_words, figure, lateness_of, minutes_between
from team.events import Line
from team.events.decisions import DecisionLine
from team.events.jobs import JobOutcome, QueueLine, StepLine


@dataclass
class Work:
    """What one member did."""

    steps: int = 0
    asks: int = 0
    answered: int = 0
    """How many of its decisions a person made."""
    alone: int = 0
    wrong: int = 0
    minutes_idle: float = 0


@dataclass
class Advice:
    """What one person was asked."""

    questions: int = 0
    answered: int = 0
    withdrawn: int = 0
    longest_queue: int = 0


@dataclass
class JobSummary:
    endings: Counter[str] = field(default_factory=lambda: Counter(on_time=0, late=0, unfinished=0))
    extensions: int = 0
    costs: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    members: dict[str, Work] = field(default_factory=lambda: defaultdict(Work))
    advisers: dict[str, Advice] = field(default_factory=lambda: defaultdict(Advice))
    _opened: dict[tuple[str, str], StepLine] = field(default_factory=dict)
    """The decisions that are open, by job and step."""

    def read(self, line: Line) -> None:
        match line["event"]:
            case "job":
                for step in line["steps"]:
                    self.members.setdefault(step["by"], Work())
                    for who in step["ask"]:
                        self.advisers.setdefault(who, Advice())
            case "step":
                self._count_step(line)
            case "queue":
                self._count_question(line)
            case "decision" if line["decision"] == "step":
                self._count_decision(line)
            case "outcome" if line["kind"] == "job":
                self._count_outcome(line)

    def as_json(self) -> dict[str, Any]:
        return {
            **self.endings,
            "extensions": self.extensions,
            "cost": round(sum(self.costs.values()), 3),
            "costs": {cause: round(cost, 3) for cause, cost in self.costs.items()},
            "members": {who: asdict(each) for who, each in self.members.items()},
            "advisers": {who: asdict(each) for who, each in self.advisers.items()},
        }

    def show_totals(self, console: Console) -> None:
        count = self.endings.total()
        on_time, late, unfinished = self.endings.values()
        endings = f"{on_time:,} on time, {late:,} late, {unfinished:,} unfinished"
        extensions = counted(self.extensions, "extension", "extensions")
        console.print(f"{counted(count, 'job', 'jobs')}: {endings}; {extensions}.", style="bold")
        if count == 1:
            console.print(f"It {costs_in_words(self.costs)}.")
        elif count:
            means = {cause: cost / count for cause, cost in self.costs.items()}
            console.print(f"They cost {figure(sum(self.costs.values()))} in all. The mean job {costs_in_words(means)}.")

    def tables(self) -> list[Table]:
        work = "member", "steps\ndone", "asks", "decided by\na person", "decided\nalone", "wrong", "minutes\nidle"
        advice = "person", "questions", "answered", "withdrawn", "longest\nqueue"
        return [_table(*each) for each in ((work, self.members), (advice, self.advisers)) if each[1]]

    def _count_step(self, line: StepLine) -> None:
        if line["status"] == "opened":
            self._opened[line["subject"], line["step"]] = line
        elif line["status"] == "begun":
            self._count_idling(line["subject"], line["step"], line["at"])
        else:
            work = self.members[line["agent"]]
            work.steps += 1
            work.wrong += not line.get("right", True)

    def _count_idling(self, job: str, step: str, until: str) -> None:
        if opened := self._opened.pop((job, step), None):
            work = self.members[opened["agent"]]
            work.minutes_idle = round(work.minutes_idle + minutes_between(opened["at"], until), 3)

    def _count_question(self, line: QueueLine) -> None:
        advice = self.advisers[line["agent"]]
        advice.questions += line["status"] == "joined"
        advice.answered += line["status"] == "answered"
        advice.withdrawn += line["status"] == "withdrawn"
        advice.longest_queue = max(advice.longest_queue, line["length"])

    def _count_decision(self, line: DecisionLine) -> None:
        work = self.members[line["agent"]]
        if line["action"] == "ask":
            work.asks += 1
        elif line["action"] == "decide" and line["by"] == "user":
            work.answered += 1
        elif line["action"] == "decide":
            work.alone += 1

    def _count_outcome(self, line: JobOutcome) -> None:
        if line["status"] == "unfinished":
            self.endings["unfinished"] += 1
        else:
            self.endings["late" if lateness_of(line) > 0 else "on_time"] += 1
        self.extensions += line["extensions"]
        for cause, cost in line["costs"].items():
            self.costs[cause] += cost
        for step in line["undecided"]:
            self._count_idling(line["subject"], step, line["time"])


def _table(headings: Sequence[str], tallies: Mapping[str, Work | Advice]) -> Table:
    table = table_of(headings, {who: astuple(tallies[who]) for who in list(tallies)[:MOST_ROWS]})
    if len(tallies) > MOST_ROWS:
        table.caption = f"The first {MOST_ROWS}, of {len(tallies):,}. --json has everyone."
    return table
