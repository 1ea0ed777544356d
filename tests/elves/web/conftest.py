"""A morning that waits to be played: Ben is away and silent, Ana leads an auction, and Chen is to have lunch."""

from contextlib import ExitStack

import pytest

from tests.site import served
from tests.stories import DAY, goes, meeting, scenario, write

SILENT = {"answers": "never"}
MORNING = scenario(
    goes("12:20", "ben"),
    goes("13:55", "dev", "office"),
    meetings=[
        meeting(title="Group meeting"),
        meeting("review", "14:00", title="<img src=x onerror=alert(1)>", attendees=["ana", "dev"], essential=[]),
        meeting("seminar", start="2026-03-09 10:00", essential=[]),
    ],
    top={
        "auctions": [
            {"id": "talk", "title": "The talk", "meeting": "seminar", "opens": f"{DAY} 09:00", "leader": "ana"}
            | {"bidders": ["ben", "chen"]}
        ],
        "menu": {"falafel": {"price": 9}, "burger": {"price": 14}},
        "lunches": [{"id": "lunch", "cutoff": f"{DAY} 12:15", "party": ["chen"]}],
    },
    ana={"location": "room", **SILENT},
    ben={"location": "away", **SILENT},
    chen={"location": "room", **SILENT},
)


@pytest.fixture
def serve(tmp_path, starts_processes):
    def start(*options, port=0):
        arguments = "run", write(tmp_path, MORNING), "--web", port, "--paused", "--log", tmp_path / "log.jsonl"
        return stack.enter_context(served(tmp_path, *arguments, "--seconds-per-minute", 0.001, *options))

    with ExitStack() as stack:
        yield start


@pytest.fixture
def site(serve):
    site = serve("--in-process")
    site.step_until("opened")
    return site
