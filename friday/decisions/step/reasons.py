"""Why Friday did what it did about a step, in words."""

from friday.actions import WAIT, Action
from friday.decisions.step.answer_times import pace_of
from friday.decisions.step.outlook import DECIDE, EXTEND, Candidate, Outlook, ask
from team.activity import to_the_minute


def reason(outlook: Outlook, action: Action, then: tuple[float, Action] | None) -> str:
    """What Friday does, what is at stake, and what it will do next if nobody answers."""
    if action == DECIDE:
        point = _deciding(outlook)
    elif action == EXTEND:
        point = _extending(outlook)
    elif action == WAIT:
        point = _waiting(outlook)
    else:
        point = _asking(outlook, next(each for each in outlook.candidates if each.id == action.choice))
    stakes = f"{_slack(outlook, action)}, and a wrong {outlook.step} would cost {amount(outlook.cost_if_wrong)}"
    if not then and DECIDE in outlook.forbidden and (action.verb == "ask" or (action == WAIT and outlook.asked)):
        return f"{point}; {stakes}; may not decide alone, so will wait for the answer"
    if not then:
        return f"{point}; {stakes}"
    minutes, following = then
    return f"{point}; {stakes}; will {'decide alone' if following == DECIDE else following} in {_minutes(minutes)}"


def _slack(outlook: Outlook, action: Action) -> str:
    free = outlook.slack + outlook.late_anyway
    if round(outlook.late_anyway) > 0 and round(free) > 0:
        late = f"the job is running {_minutes(outlook.late_anyway)} late"
        return late if action == EXTEND else f"{late} anyway, so {_minutes(free)} of waiting makes it no later"
    if round(outlook.slack) > 0:
        return f"{_minutes(outlook.slack)} of slack"
    return f"{_minutes(-outlook.slack)} behind" if round(outlook.slack) < 0 else "no slack"


def _asking(outlook: Outlook, chosen: Candidate) -> str:
    if holder := _holder(outlook):
        is_free = "" if chosen.ahead or chosen.quiet_for else " who is free,"
        return f"asks {chosen.id},{is_free} since {_no_answer(outlook, holder)}"
    passed_over = [each for each in _may_be_asked(outlook) if each is not chosen]
    for other in sorted(passed_over, key=_typical_minutes):
        if fault := _worse(other, chosen):
            return f"asks {chosen.id}, not {other.id}, who {fault}"
    return f"asks {chosen.id}, who has {_questions(chosen.ahead)} waiting" if chosen.ahead else f"asks {chosen.id}"


def _worse(other: Candidate, chosen: Candidate) -> str:
    if other.quiet_for > chosen.quiet_for:
        return f"takes no questions for {_minutes(other.quiet_for)}"
    if other.ahead > chosen.ahead:
        return f"has {_questions(other.ahead)} waiting"
    if other.accuracy < chosen.accuracy:
        return "is right less often"
    if _typical_minutes(other) > 1.1 * _typical_minutes(chosen):
        return "is slower to answer"
    return ""


def _waiting(outlook: Outlook) -> str:
    holder = _holder(outlook)
    if not holder:
        return "waits, since it may not decide alone and has nobody to ask"
    queue = f", who has {_questions(holder.ahead)} before this one" if holder.ahead else ""
    return f"waits for {holder.id}{queue}"


def _extending(outlook: Outlook) -> str:
    assert outlook.extension
    price = amount(outlook.extension.cost_after(0))
    while_waiting = f" while it waits for {outlook.asked}" if outlook.asked else ""
    return f"buys {_minutes(outlook.extension.value)} for {price}{while_waiting}, which is cheaper than being late"


def _deciding(outlook: Outlook) -> str:
    if outlook.must_decide_in < 1:
        return "decides alone, since any longer wait could have the job given up"
    if holder := _holder(outlook):
        return f"decides alone, since {_no_answer(outlook, holder)}"

    people = _may_be_asked(outlook)
    if not people:
        is_anyone_left = any(each.id not in outlook.asked_before for each in outlook.candidates)
        return "decides alone, since it may not ask" if is_anyone_left else "decides alone, with nobody to ask"
    if WAIT in outlook.forbidden:
        return "decides alone, since it may not wait"
    risk = amount(outlook.risk)
    if outlook.risk <= (price := min(each.ask_cost for each in people)):
        return f"decides alone, since a risk of {risk} is not worth a question, which costs {amount(price)}"
    better = [each for each in people if each.accuracy > outlook.confidence]
    if not better:
        return "decides alone, since nobody is likelier to be right"
    soonest = min(better, key=lambda each: each.quiet_for + (each.ahead + 1) * _typical_minutes(each))
    if soonest.quiet_for:
        return f"decides alone, since {soonest.id} takes no questions for {_minutes(soonest.quiet_for)}"
    if soonest.ahead:
        return f"decides alone at a risk of {risk}, since {soonest.id} has {_questions(soonest.ahead)} waiting"
    wait = _minutes(_typical_minutes(soonest))
    return f"decides alone, since a risk of {risk} is not worth a question and a wait of about {wait} for {soonest.id}"


def _no_answer(outlook: Outlook, holder: Candidate) -> str:
    if holder.has_passed_over:
        return f"{holder.id} has gone on to later questions"
    if holder.ahead:
        return f"{holder.id} still has {_questions(holder.ahead)} before this one"
    how_long = f" in {_minutes(outlook.asked_for)}" if outlook.asked_for >= 1 else ""
    queue = f", and has {_questions(holder.behind)} waiting" if holder.behind else ""
    return f"{holder.id} has not answered{how_long}{queue}"


def _may_be_asked(outlook: Outlook) -> list[Candidate]:
    people = outlook.candidates
    return [each for each in people if each.id not in outlook.asked_before and ask(each.id) not in outlook.forbidden]


def _holder(outlook: Outlook) -> Candidate | None:
    return next((each for each in outlook.candidates if each.id == outlook.asked), None)


def _typical_minutes(person: Candidate) -> float:
    return pace_of(person.rates).typical


def _minutes(minutes: float) -> str:
    if minutes < 1:
        return f"{max(round(60 * minutes), 1)} s"
    return to_the_minute(minutes)


def _questions(count: int) -> str:
    return "1 question" if count == 1 else f"{count} questions"


def amount(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 10 else f"{cost:.2g}"
