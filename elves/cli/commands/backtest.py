"""`friday backtest`: what each way of timing out would have cost on a history of answers."""

import json
from argparse import Namespace

from elves.approvals.planning.acceptance import NEUTRAL_DOUBT
from elves.approvals.planning.backtest import Score, backtest
from elves.approvals.planning.history import read_history, read_history_with_answers
from elves.approvals.rules.terms import read_span, read_stakes, span
from elves.errors import BadInputError

ABOUT = {
    "friday": "a wait computed for each person",
    "timeout": "your time-out",
    "tuned-timeout": "the best single time-out for these stakes",
    "alone": "never waiting",
}


def main(args: Namespace) -> None:
    if args.confidence is None and not args.answers:
        raise BadInputError("give --confidence, or --answers if the history has the columns proposal and answer")
    confidence = 1 - NEUTRAL_DOUBT if args.confidence is None else args.confidence
    stakes = read_stakes(confidence, args.cost_if_wrong, args.cost_per_hour)
    assert stakes
    timeout = read_span("--timeout", args.timeout, shortest=0)
    within = read_span("--within", args.within)
    history, outcomes = read_history_with_answers(args.history) if args.answers else (read_history(args.history), None)
    scores = backtest(history, stakes, timeout, within, outcomes)
    learned = len(history.asked) // 2
    scored = len(history.asked) - learned
    if args.json:
        policies = {name: score._asdict() for name, score in scores.items()}
        print(json.dumps({"learned": learned, "scored": scored, "policies": policies}, indent=2))
        return
    print(f"Learned from {learned:,} questions, and scored on the next {scored:,}.\n")
    counts = f"{'questions saved':>17}{'wrong decisions':>17}" if outcomes else ""
    print(f"{'':14}{'mean cost':>11}{'mean wait':>11}{'answered':>10}{counts}  Friday's cost against it (95% interval)")
    for name, score in scores.items():
        figures = f"{score.cost:>11.4g}{span(score.minutes_waited * 60):>11}{score.answered:>10.0%}"
        counts = f"{score.questions_saved:>17,}{score.wrong_decisions:>17,}" if outcomes else ""
        print(f"{name:14}{figures}{counts}  {'' if name == 'friday' else _ratio(score):22}{ABOUT[name]}")


def _ratio(score: Score) -> str:
    if score.ratio is None:
        return "–"
    return f"{score.ratio:.2f}" + (" ({:.2f} to {:.2f})".format(*score.interval) if score.interval else "")
