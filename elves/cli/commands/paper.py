"""`friday paper`: the paper's figures and tables, redrawn into one page."""

import json
from argparse import Namespace
from concurrent.futures import as_completed

from elves.cli.terminal.progress import progress
from elves.errors import BadInputError, require
from elves.research.paper.report import batches_of, in_order, make, page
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

    exhibits = []
    jobs = min(args.jobs or cores(), len(batches))
    with progress("figures and tables", sum(map(len, batches))) as advance, workers(jobs) as pool:
        for batch in as_completed([pool.submit(make, each) for each in batches]):
            for exhibit in batch.result():
                exhibits.append(exhibit)
                advance()
    exhibits = in_order(exhibits)
    path.write_text(page(exhibits), encoding="utf-8")

    if args.json:
        print(json.dumps({"report": str(path), "exhibits": [each.as_json() for each in exhibits]}))
        return
    for each in exhibits:
        title = f"{each.title} (simulated)" if each.simulated else each.title
        print(f"{each.name:<11}{each.verdict:<12}{title}")
    print(f"\nThe report is {path}")
