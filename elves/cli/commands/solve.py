"""`friday solve`: the best policy of an MDP file that keeps its constraints."""

import gc
import json
from argparse import Namespace
from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

from elves.errors import printable
from elves.theory.mdp_file import read_mdp
from friday.solvers.explicit.process import Process
from friday.solvers.explicit.solution import Solution
from team.activity import listed

MOST_ROWS = 25


def main(args: Namespace) -> None:
    gc.disable()  # A large file is millions of objects and no garbage.
    try:
        file = read_mdp(args.mdp)
    finally:
        gc.freeze()
        gc.enable()
    solution = file.solve(args.constraint)
    process = file.process
    if args.json:
        found = {"satisfied": solution.satisfied, "value": solution.value, "conflict": solution.conflict}
        more = {"given_up": [each[-1] for each in solution.conflicts], "puts_off": solution.puts_off}
        print(json.dumps({**found, **more, "policy": list(_policy(process, solution))}))
        return

    lines = []
    for *others, given_up in solution.conflicts:
        how = f"together with {listed([repr(each) for each in others])}" if others else "by any policy"
        lines.append(f"{given_up!r} cannot be kept {how}, and is given up.")
    kept = "the rest kept" if solution.conflicts else "every constraint kept"
    constrained = file.constraints or args.constraint
    lines.append(f"The value at {process.start} is {solution.value:.10g}{f', with {kept}' if constrained else ''}.")
    if solution.puts_off:
        lines.append(
            "It pays to put off a requirement, so that value is a limit, which meeting it later comes ever nearer."
        )
    rows = list(islice(_policy(process, solution), MOST_ROWS + 1))
    width = max((len(row["state"]) for row in rows), default=0)
    if rows:
        lines.append("")
    for row in rows[:MOST_ROWS]:
        met = f"   (met: {'; '.join(row['met'])})" if row["met"] else ""
        lines.append(f"  {row['state']:<{width}}  {row['action']}{met}")
    if len(rows) > MOST_ROWS:
        lines.append("  … --json lists them all.")
    print("\n".join(map(printable, lines)))


def _policy(process: Process, solution: Solution) -> Iterator[dict[str, Any]]:
    """Each state that the policy can reach, nearest first, with the requirements met before it."""
    queue = deque([(process.start, frozenset[str]())])
    seen = set(queue)
    while queue:
        state, met = queue.popleft()
        action = solution.action(state, met)
        if action is not None:
            yield {"state": state, "met": sorted(met), "action": action}
            met = solution.met(state, met)
            outcomes = process.states[state].actions[action].next
            for successor, probability in outcomes.items():
                if probability and (successor, met) not in seen:
                    seen.add((successor, met))
                    queue.append((successor, met))
