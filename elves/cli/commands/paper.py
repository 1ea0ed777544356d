"""`friday paper`: the paper's figures and tables, redrawn into one page."""

import json
import multiprocessing
from argparse import Namespace
from contextlib import suppress
from queue import Empty

from elves.errors import BadInputError, require
from elves.progress import progress
from elves.research.paper.exhibit import Exhibit
from elves.research.paper.headway import report_to
from elves.research.paper.report import Maker, batches_of, in_order, make, page, tally, with_our_model
from elves.workers import cores, workers


def main(args: Namespace) -> None:
    for module in ("matplotlib", "jinja2"):
        require(module, f"friday paper needs {module}", "plots")
    batches = batches_of(args.only or ())
    path = args.out / "index.html"
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInputError(f"{args.out}: --out takes a folder, and this cannot be made: {error.strerror}") from None

    exhibits = in_order(_made(batches, min(args.jobs or cores(), len(batches))))
    path.write_text(page(exhibits), encoding="utf-8")

    ours = with_our_model(exhibits)
    if args.json:
        found = {"exhibits": [each.as_json() for each in exhibits], "ours": [each.as_json() for each in ours]}
        print(json.dumps({"report": str(path), **found}))
        return
    heading = "The paper's model"
    print(f"{'':<11}{heading:<21}Ours")
    for each, our in zip(exhibits, ours, strict=True):
        title = f"{each.title} (simulated)" if each.simulated else each.title
        print(f"{each.name:<11}{_result(each):<21}{_result(our) if each.ours else 'the same':<21}{title}")
    print(f"\n{heading}: {tally(exhibits)}\nOurs: {tally(ours)}\nThe report is {path}")


def _result(exhibit: Exhibit) -> str:
    return f"{exhibit.verdict:<12}{exhibit.held} of {len(exhibit.checks)}"


def _made(batches: list[list[Maker]], jobs: int) -> list[Exhibit]:
    reports = multiprocessing.get_context("spawn").Queue()
    percent = 0.0
    with progress("percent of the report", 100) as advance, workers(jobs, report_to, reports) as pool:
        futures = [pool.submit(make, each) for each in batches]
        while not all(each.done() for each in futures):
            with suppress(Empty):
                before = percent
                percent += 100 * reports.get(timeout=0.2) / sum(map(len, batches))
                for _ in range(int(before), int(percent)):
                    advance()
        return [exhibit for each in futures for exhibit in each.result()]
