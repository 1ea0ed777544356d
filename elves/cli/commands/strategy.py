"""`friday strategy`: what a transfer-of-control strategy is worth, and which is the best."""

import json
from argparse import Namespace

from elves.errors import BadInputError
from elves.theory.problem_file import load_problem
from friday.solvers.calculus.best import best_strategy, best_timing
from friday.solvers.calculus.utility import worth


def main(args: Namespace) -> None:
    problem = load_problem(args.problem)
    try:
        strategy = best_strategy(problem) if args.strategy is None else best_timing(problem, args.strategy)
        utility = worth(problem, strategy.steps)
    except ValueError as error:
        at_fault = args.problem if args.strategy is None else repr(args.strategy[:80])
        raise BadInputError(f"{at_fault}: {error}") from None
    if args.plot:
        from elves.theory.plot import plot

        plot(problem, strategy, args.plot)
    if args.json:
        print(json.dumps({"strategy": str(strategy), "eu": utility}))
    else:
        from elves.theory.account import show

        show(problem, strategy, is_best=args.strategy is None)
