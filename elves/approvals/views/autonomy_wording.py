"""The sentences of earned autonomy: why Friday asks or does not, and what it tells people when that changes."""

from elves.approvals.planning.acceptance import LATEST, Record
from elves.approvals.planning.autonomy import ACCEPTED_IN_A_ROW, ACCEPTED_OF_THE_LATEST, SPOT_CHECK_EVERY, Choice
from elves.approvals.rules.terms import Terms

NOT_ALLOWED = "the people file does not give it `autonomy: earned`"
NO_KIND = "a request with no kind is always put to people"
REJECTED = "a proposal was rejected or edited"
SPOT_CHECK = "This is a spot check of earned autonomy."
ASKED_BEFORE = "Friday asks despite earned autonomy, since this action was put to people before and not accepted."


def why(record: Record, choice: Choice, is_earned: bool) -> str:
    latest = record.latest
    accepted = f"people accepted {latest.count(False)} of the latest {len(latest)} proposals"
    costs = f"deciding alone risks {choice.alone:.3g}, and asking would cost {choice.asking:.3g}"
    if is_earned:
        return f"{accepted}; {costs}"
    if len(latest) < LATEST:
        return f"it takes {LATEST} answers, and people have given {len(latest)}"
    if latest.count(False) < ACCEPTED_OF_THE_LATEST:
        return f"{accepted}, and it takes {ACCEPTED_OF_THE_LATEST}"
    if any(latest[:ACCEPTED_IN_A_ROW]):
        return f"people rejected one of the latest {ACCEPTED_IN_A_ROW} proposals"
    return f"it does not clearly pay; {costs}"


def not_earned(why: str) -> str:
    return f"Autonomy is not earned: {why}."


def plan_to_decide(terms: Terms, why: str) -> str:
    return f"Choose {terms.proposal!r} without asking, since autonomy is earned: {why}."


def notice(terms: Terms, is_earned: bool, why: str) -> str:
    requests = f"{terms.kind!r} requests from {terms.caller or 'this machine'}"
    if not is_earned:
        return f"Friday no longer chooses {terms.proposal!r} alone for {requests}, and asks again: {why}."
    checks = f"It still asks about at least one in {SPOT_CHECK_EVERY}, at random, and one rejection ends this autonomy."
    return f"Friday now chooses {terms.proposal!r} without asking for {requests}: {why}. {checks}"
