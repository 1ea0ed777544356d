"""Why Friday did what it did about a step, such as: asks ben, not ana, who has 2 questions waiting; 14 min of slack,
and a wrong route would cost 100."""

from friday.actions import WAIT, Action
from friday.decisions.step.answer_times import pace_of
from friday.decisions.step.outlook import DECIDE, EXTEND, Candidate, Outlook, ask
from friday.decisions.wording import span


def reason(outlook: Outlook, action: Action, then: tuple[float, Action] | None) -> str:
    if action == DECIDE:
        point = _deciding(outlook)
    elif action == EXTEND:
        point = _extending(outlook)
    elif action == WAIT:
        point = _waiting(outlook, then)
    else:
        point = _asking(outlook, next(each for each in outlook.candidates if each.id == action.choice))
    return f"{point}; {stakes(outlook)}"


def stakes(outlook: Outlook) -> str:
    return f"{_slack(outlook)}, and a wrong {outlook.step} would cost {_amount(outlook.cost_if_wrong)}"


def _slack(outlook: Outlook) -> str:
    if round(outlook.late_anyway) > max(round(-outlook.slack), 0):
        return f"the job will be {span(outlook.late_anyway)} late anyway"
    if round(outlook.slack) > 0:
        return f"{span(outlook.slack)} of slack"
    return f"{span(-outlook.slack)} behind" if round(outlook.slack) < 0 else "no slack"


def _asking(outlook: Outlook, chosen: Candidate) -> str:
    if outlook.asked:
        return f"asks {chosen.id}, since {outlook.asked} has not answered{_in(outlook.asked_for)}"
    passed_over = [each for each in _may_be_asked(outlook) if each is not chosen]
    for other in sorted(passed_over, key=_typical_minutes):
        if fault := _worse(other, chosen):
            return f"asks {chosen.id}, not {other.id}, who {fault}"
    return f"asks {chosen.id}, who has {_questions(chosen.ahead)} waiting" if chosen.ahead else f"asks {chosen.id}"


def _worse(other: Candidate, chosen: Candidate) -> str:
    if other.ahead > chosen.ahead:
        return f"has {_questions(other.ahead)} waiting"
    if other.accuracy < chosen.accuracy:
        return "is right less often"
    if _typical_minutes(other) > 1.1 * _typical_minutes(chosen):
        return "is slower to answer"
    return ""


def _waiting(outlook: Outlook, then: tuple[float, Action] | None) -> str:
    holder = _holder(outlook)
    if not holder:
        return "waits, since it may not decide alone and has nobody to ask"
    how_long = f"{span(max(then[0], 1))} more" if then else "as long as it takes"
    queue = f", who has {_questions(holder.ahead)} before this one" if holder.ahead else ""
    return f"waits {how_long} for {holder.id}{queue}"


def _extending(outlook: Outlook) -> str:
    assert outlook.extension
    price = _amount(outlook.extension.cost_after(0))
    while_waiting = f" while it waits for {outlook.asked}" if outlook.asked else ""
    return f"buys {span(outlook.extension.value)} for {price}{while_waiting}, which is cheaper than being late"


def _deciding(outlook: Outlook) -> str:
    if holder := _holder(outlook):
        if holder.ahead:
            return f"decides alone, since {holder.id} still has {_questions(holder.ahead)} before this one"
        queue = f", and has {_questions(holder.behind)} waiting" if holder.behind else ""
        return f"decides alone, since {holder.id} has not answered{_in(outlook.asked_for)}{queue}"

    people = _may_be_asked(outlook)
    if not people or WAIT in outlook.forbidden:
        return "decides alone, since it may not wait" if people else "decides alone, with nobody to ask"
    risk = _amount(outlook.risk)
    if outlook.risk <= (price := min(each.ask_cost for each in people)):
        return f"decides alone, since a risk of {risk} is not worth a question, which costs {_amount(price)}"
    better = [each for each in people if each.accuracy > outlook.confidence]
    if not better:
        return "decides alone, since nobody is likelier to be right"
    soonest = min(better, key=lambda each: (each.ahead + 1) * _typical_minutes(each))
    if soonest.ahead:
        return f"decides alone at a risk of {risk}, since {soonest.id} has {_questions(soonest.ahead)} waiting"
    wait = span(max(_typical_minutes(soonest), 1))
    return f"decides alone, since a risk of {risk} is not worth a question and about {wait} of {soonest.id}'s time"


def _may_be_asked(outlook: Outlook) -> list[Candidate]:
    people = outlook.candidates
    return [each for each in people if each.id not in outlook.asked_before and ask(each.id) not in outlook.forbidden]


def _holder(outlook: Outlook) -> Candidate | None:
    return next((each for each in outlook.candidates if each.id == outlook.asked), None)


def _typical_minutes(person: Candidate) -> float:
    return pace_of(person.rates).typical


def _in(minutes: float) -> str:
    return f" in {span(minutes)}" if minutes >= 1 else ""


def _questions(count: int) -> str:
    return "1 question" if count == 1 else f"{count} questions"


def _amount(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 10 else f"{cost:.2g}"
