"""The log's events, as types. docs/log.md describes them for those who read a log.

A line is a plain dict, and its keys are written in the order in which the writer gives them:

    out.log(MovedLine(event="moved", **plan.about(), start=plan.iso(plan.start)))

A reader tests `event` first, after which mypy knows the line's fields:

    if line["event"] == "moved":
        print(line["start"])

Every type is `closed`, so mypy also knows that a line has no other fields. A later release may still add events and
fields, and a reader must pass over those.

To add an event, declare its type in this package and add it to `Line`. To add a field to a released event, declare it
as `NotRequired`, because a stored line that lacks a required field counts as damaged. Then describe it in docs/log.md,
and run `python -m tests.stored.test_schemas`.
"""

from typing import Any, get_args

from team.events.auctions import AuctionOutcome, MatchedLine, OpenedLine, VacatedLine, WithdrawalLine
from team.events.decisions import ConflictLine, DecisionLine, RefusedLine, UndeliveredLine, WithdrawnLine
from team.events.jobs import ExtendedLine, JobLine, JobOutcome, QueueLine, StepLine
from team.events.lunches import LunchLine, LunchOutcome, OrderLine
from team.events.meetings import (
    AbsenceLine,
    ArrivalLine,
    BeganLine,
    CarriedOverLine,
    MeetingOutcome,
    MovedLine,
    RoleLine,
    RulingLine,
    ScheduledLine,
    WaitingLine,
)
from team.events.people import (
    AnnouncementLine,
    DeedLine,
    IntroductionLine,
    LearnedLine,
    LocationLine,
    ModeLine,
    NoticeLine,
    PreferencesLine,
    TroubleLine,
    VisitLine,
)
from team.events.runs import EstablishedLine, Heading, IgnoredLine, OutageLine, TakeoverLine

Opening = ScheduledLine | OpenedLine | LunchLine | JobLine
"""The first line about a meeting, an auction, a lunch or a job."""

Outcome = MeetingOutcome | AuctionOutcome | LunchOutcome | JobOutcome
"""The line that says how an activity ended. `kind` tells them apart."""

# Every type is named here, since mypy does not narrow a nested union by `"agent" in line`.
Line = (
    AbsenceLine
    | AnnouncementLine
    | ArrivalLine
    | AuctionOutcome
    | BeganLine
    | CarriedOverLine
    | ConflictLine
    | DecisionLine
    | DeedLine
    | EstablishedLine
    | ExtendedLine
    | Heading
    | IgnoredLine
    | IntroductionLine
    | JobLine
    | JobOutcome
    | LearnedLine
    | LocationLine
    | LunchLine
    | LunchOutcome
    | MatchedLine
    | MeetingOutcome
    | ModeLine
    | MovedLine
    | NoticeLine
    | OpenedLine
    | OrderLine
    | OutageLine
    | PreferencesLine
    | QueueLine
    | RefusedLine
    | RoleLine
    | RulingLine
    | ScheduledLine
    | StepLine
    | TakeoverLine
    | TroubleLine
    | UndeliveredLine
    | VacatedLine
    | VisitLine
    | WaitingLine
    | WithdrawalLine
    | WithdrawnLine
)
"""One line of the log."""


def line_types() -> dict[tuple[str, str | None], Any]:
    """The type of each line, by its `event` and `kind`. Only an outcome has a kind."""
    types = {}
    for line_type in get_args(Line):
        fields = line_type.__annotations__
        for event in get_args(fields["event"]):
            for kind in get_args(fields["kind"]) if "kind" in fields else [None]:
                types[event, kind] = line_type
    return types
