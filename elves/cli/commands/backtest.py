"""`friday backtest`: what each way of timing out would have cost on a history of answers."""

import json
from argparse import Namespace

from elves.approvals.backtest import Score, backtest
from elves.approvals.history import read_history
from elves.approvals.terms import read_span, read_stakes
from elves.approvals.wording import span

ABOUT = {
    "friday": "a wait computed for each person",
    "timeout": "your time-out",
    "tuned-timeout": "the best single time-out for these stakes",
    "alone": "never waiting",
}


def main(args: Namespace) -> None:
    stakes = read_stakes(args.confidence, args.cost_if_wrong, args.cost_per_hour)
    assert stakes
    timeout = read_span("--timeout", args.timeout, shortest=0)
    within = read_span("--within", args.within)
    history = read_history(args.history)
    scores = backtest(history, stakes, timeout, within)
    learned = len(history.asked) // 2
    scored = len(history.asked) - learned
    if args.json:
        policies = {name: score._asdict() for name, score in scores.items()}
        print(json.dumps({"learned": learned, "scored": scored, "policies": policies}, indent=2))
        return
    print(f"Learned from {learned:,} questions, and scored on the next {scored:,}.\n")
    print(f"{'':14}{'mean cost':>11}{'mean wait':>11}{'answered':>10}  Friday's cost against it (95% interval)")
    for name, score in scores.items():
        figures = f"{score.cost:>11.4g}{span(score.minutes_waited * 60):>11}{score.answered:>10.0%}"
        print(f"{name:14}{figures}  {'' if name == 'friday' else _ratio(score):22}{ABOUT[name]}")


def _ratio(score: Score) -> str:
    if score.ratio is None:
        return "–"
    return f"{score.ratio:.2f}" + (" ({:.2f} to {:.2f})".format(*score.interval) if score.interval else "")
