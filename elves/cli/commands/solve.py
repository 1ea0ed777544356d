"""`friday solve`: the best policy of an MDP file that keeps its constraints."""

import gc
import json
import sys
from argparse import Namespace
from contextlib import suppress
from itertools import islice
from pathlib import Path

from elves.errors import RunError, printable
from elves.theory.mdp_file import MdpFile, read_mdp
from friday.solvers.explicit.solution import Solution
from team.activity import listed

MOST_ROWS = 25
LONG_BYTES = 50_000_000
"""A file of this size takes long enough for progress to be shown."""


def main(args: Namespace) -> None:
    gc.disable()  # A large file is millions of objects, and none of them is in a cycle.
    try:
        with suppress(MemoryError):  # The report waits until the traceback has let go of the memory.
            return _solve(args)
    finally:
        gc.enable()
    raise RunError(
        f"{args.mdp}: there is not enough memory to solve this MDP; a chain of a million states needs 1 GB, "
        "and each requirement doubles the states"
    )


def _solve(args: Namespace) -> None:
    file = _read(args.mdp)
    solution = file.solve(args.constraint)
    if args.json:
        _print_json(solution)
    else:
        _print_summary(solution, file.process.start, constrained=bool(file.constraints or args.constraint))


def _read(path: Path) -> MdpFile:
    if not path.is_file() or path.stat().st_size < LONG_BYTES:
        return read_mdp(path)
    from elves.progress import progress  # Rich is slow to import.

    with progress("percent of the file read", 100) as advance:
        file = read_mdp(path, advance)
    print(f"solving {len(file.process.states):,} states", file=sys.stderr, flush=True)
    return file


def _print_json(solution: Solution) -> None:
    """The policy is printed some rows at a time, so that it is never all in memory."""
    found = {"satisfied": solution.satisfied, "value": solution.value, "conflict": solution.conflict}
    more = {"given_up": [each[-1] for each in solution.conflicts], "puts_off": solution.puts_off}
    print(json.dumps({**found, **more, "policy": []}).removesuffix("]}"), end="")
    rows = ({"state": state, "met": sorted(met), "action": action} for state, met, action in solution.policy())
    separator = ""
    while some := list(islice(rows, 1000)):
        print(separator + json.dumps(some)[1:-1], end="")
        separator = ", "
    print("]}")


def _print_summary(solution: Solution, start: str, constrained: bool) -> None:
    lines = []
    for *others, given_up in solution.conflicts:
        how = f"together with {listed([repr(each) for each in others])}" if others else "by any policy"
        lines.append(f"{given_up!r} cannot be kept {how}, and is given up.")
    kept = "the rest kept" if solution.conflicts else "every constraint kept"
    lines.append(f"The value at {start} is {solution.value:.10g}{f', with {kept}' if constrained else ''}.")
    if solution.puts_off:
        lines.append(
            "It pays to put off a requirement, so that value is a limit, which meeting it later comes ever nearer."
        )
    rows = list(islice(solution.policy(), MOST_ROWS + 1))
    width = max((len(state) for state, _, _ in rows), default=0)
    if rows:
        lines.append("")
    for state, met, action in rows[:MOST_ROWS]:
        note = f"   (met: {'; '.join(sorted(met))})" if met else ""
        lines.append(f"  {state:<{width}}  {action}{note}")
    if len(rows) > MOST_ROWS:
        lines.append("  … --json lists them all.")
    print("\n".join(map(printable, lines)))
