"""What Friday does about a step of a job. Unless a story says otherwise, Ana never answers."""

from dataclasses import replace
from random import Random

import pytest

from friday.actions import WAIT
from friday.decisions.step.answer_times import AnswerTimes, median_minutes
from friday.decisions.step.outlook import DECIDE, EXTEND, Candidate, OtherStep, Outlook, ask
from friday.decisions.step.planner import plan
from friday.solvers.calculus.language import Strategy
from friday.solvers.calculus.problem import Delay
from tests.jobs import NEVER, answers, job, step, work_through

CRITICAL = step("route", "rover", minutes=55, ask="ana")
SPARE = step("sample", "drone", minutes=10, ask="ana")
OVERRUNS = step("dig", "digger", minutes=100)
CHEAP = {"minutes": 15, "cost": 5, "limit": 3}


def waited(story, step):
    return int(story.when(step, "begun")[:2]) * 60 + int(story.when(step, "begun")[3:]) - 9 * 60


def why(story, step, action):
    return story.where("decision", step=step, action=action)[0]["why"]


@pytest.mark.parametrize("steps", [(CRITICAL, SPARE), (SPARE, CRITICAL)])
def test_the_critical_step_decides_within_its_slack_and_one_with_time_to_spare_waits_much_longer(steps):
    story = work_through(job(*steps, due=65))

    assert story.of("route")[0] == "09:00 ask ana"
    assert 0 < waited(story, "route") <= 10
    assert 35 <= waited(story, "sample") <= 55
    assert story.outcome()["costs"]["lateness"] == 0


def test_waiting_is_free_if_another_step_makes_the_job_late_anyway():
    story = work_through(job(CRITICAL, OVERRUNS, due=65, idle_cost=0))

    assert story.of("route") == ["09:00 ask ana", "09:45 decide"]
    assert "35 min late anyway, so 45 min of waiting makes it no later" in why(story, "route", "ask")


def test_a_teammates_delay_frees_friday_to_wait_but_not_solo():
    def waits(policy):
        grave = step("bridge", "crane", minutes=60, ask="ben", cost_if_wrong=1e6)
        later = step("route", "rover", minutes=25, ask="ana", after=["drive"])
        steps = grave, step("drive", "rover", minutes=30), later
        story = work_through(job(*steps, idle_cost=0), ana=NEVER, ben=answers(40), policy=policy)
        return waited(story, "route") - 30

    assert waits("solo") <= 5
    assert waits("mdp") >= 45


def test_a_risk_below_the_cost_of_a_question_asks_nobody():
    story = work_through(job(step("route", "rover", ask="ana", confidence=0.98)), ana=answers(1))

    assert story.of("route") == ["09:00 decide"]
    assert "a risk of 2 is not worth a question, which costs 3" in why(story, "route", "decide")


def test_a_grave_decision_with_no_slack_buys_a_cheap_extension_and_gets_its_answer():
    grave = step("route", "rover", minutes=60, ask="ana", cost_if_wrong=400)
    story = work_through(job(grave, late_cost=50, extend=CHEAP), ana=answers(12))

    assert story.of("route") == ["09:00 extend", "09:00 ask ana", "09:12 ana!"]
    assert story.outcome()["costs"]["lateness"] == 0
    assert work_through(job(grave, late_cost=50), ana=answers(12)).of("route")[-1].endswith("decide")


def test_two_proxies_that_want_an_extension_pay_for_one():
    steps = [step(id, id, minutes=60, ask=who, cost_if_wrong=400) for id, who in (("left", "ana"), ("right", "ben"))]
    story = work_through(job(*steps, late_cost=50, extend=CHEAP), ana=answers(12), ben=answers(12))

    assert [story.of(id)[-1] for id in ("left", "right")] == ["09:12 ana!", "09:12 ben!"]
    assert story.outcome()["costs"]["extensions"] == 5
    assert story.outcome()["costs"]["lateness"] == 0


def test_a_proxy_that_may_not_decide_waits_however_late_the_job_gets():
    rule = "forbid action = decide and risk > 30"
    answered = work_through(job(CRITICAL), constraints=[rule], ana=answers(300))
    unanswered = work_through(job(CRITICAL, give_up=120), constraints=[rule])

    assert answered.of("route") == ["09:00 ask ana", "14:00 ana!"]
    assert unanswered.of("route") == ["09:00 ask ana"]
    assert unanswered.outcome()["ending"] == "unachievable"
    assert "rover had no answer from ana" in unanswered.outcome()["why"]


def test_a_question_announces_what_will_really_follow_so_no_wait_corrects_it():
    survey = job(step("route", "rover", minutes=30, ask="ana ben"), due=40, late_cost=6, idle_cost=0, give_up=120)
    story = work_through(survey, constraints=["forbid action = decide"], ana=NEVER, ben=answers(4))

    first, second = story.where("decision", step="route", by="agent")
    assert first["next"] == {"action": "ask ben", "time": second["time"]}


def test_a_wait_is_logged_again_only_if_its_end_has_moved_by_much():
    def announced(delay):
        """Ben's answer makes the job late, so the route can wait that much longer."""
        steps = step("route", "rover", 20, ask="ana"), step("lift", "crane", 60, ask="ben", cost_if_wrong=1e4)
        story = work_through(job(*steps, idle_cost=0), ana=NEVER, ben=answers(delay))
        return [line["next"]["time"][11:16] for line in story.where("decision", step="route") if "next" in line]

    assert announced(4) == ["09:40"]
    assert announced(15) == ["09:40", "09:55"]


def test_a_proxy_that_may_not_decide_moves_on_sooner_if_the_job_is_given_up_sooner():
    def second_question(give_up):
        survey = job(step("route", "rover", minutes=50, ask="ana ben"), give_up=give_up)
        return work_through(survey, constraints=["forbid action = decide"], ana=NEVER, ben=answers(4)).of("route")[1]

    assert second_question(120) < "09:30" < second_question(1440)


def test_a_proxy_says_what_a_constraint_leaves_it():
    survey = job(step("route", "rover", ask="ana ben"), give_up=120)
    silent = work_through(survey, constraints=["forbid action = decide"], ana=NEVER, ben=NEVER)
    gagged = work_through(survey, constraints=["forbid action = ask"], ana=NEVER, ben=NEVER)

    assert "may not decide alone, so will wait for the answer" in silent.where("decision", who="ben")[0]["why"]
    assert silent.outcome()["why"].endswith("rover had no answer from ana or ben")
    assert why(gagged, "route", "decide").startswith("decides alone, since it may not ask;")


def test_long_spans_and_great_costs_are_told_in_full():
    story = work_through(job(step("route", "rover", ask="ana", cost_if_wrong=2e6), due=600), ana=answers(1))

    [line] = story.where("decision", action="ask")
    assert "9 h 50 min of slack" in line["why"]
    assert line["text"].endswith("a wrong one would cost 2,000,000.")


def test_where_waiting_costs_nothing_it_still_decides_before_the_job_is_given_up():
    story = work_through(job(CRITICAL, late_cost=0, idle_cost=0, give_up=30))

    assert waited(story, "route") == 31
    assert story.outcome()["ending"] == "achieved"


def test_a_question_goes_to_someone_with_no_queue_and_solo_joins_the_queue():
    grave = [step(id, id, minutes=20, ask="ana", cost_if_wrong=400) for id in ("left", "right")]
    survey = job(*grave, step("route", "rover", minutes=46, ask="ana ben"))
    story = work_through(survey, ana=answers(4), ben=answers(4))

    [line] = story.where("decision", step="route", action="ask")
    assert line["why"].startswith(
        "asks ben, not ana, who has 2 questions waiting; 14 min of slack, and a wrong route would cost 100"
    )
    assert max(line["options"], key=line["options"].get) == "ask ben"
    assert Strategy.parse(line["strategy"]).steps[0].who == "ben"
    assert work_through(survey, ana=answers(4), ben=answers(4), policy="solo").of("route")[0] == "09:00 ask ana"


def test_a_question_is_not_asked_if_the_only_person_has_a_long_queue():
    grave = [step(f"lift-{n}", f"crane-{n}", minutes=5, ask="ana", cost_if_wrong=400) for n in range(4)]
    survey = job(*grave, step("route", "rover", minutes=50, ask="ana"))
    story = work_through(survey, ana=answers(4))

    assert story.of("route") == ["09:00 decide"]
    assert "since ana has 4 questions waiting" in why(story, "route", "decide")
    assert work_through(survey, ana=answers(4), policy="solo").of("route")[0] == "09:00 ask ana"


def test_grave_decisions_that_wait_for_a_silent_person_do_not_excuse_each_other_for_ever():
    steps = [step(f"lift-{n}", f"crane-{n}", minutes=60, ask="ana", cost_if_wrong=500) for n in range(3)]
    story = work_through(job(*steps, idle_cost=0))

    assert all(waited(story, each["id"]) <= 150 for each in steps)


def test_friday_learns_who_answers_quickly():
    days = job(step("route", "rover", minutes=40, ask="ana ben"), repeat={"every": "day", "count": 4})
    story = work_through(days, ana=NEVER, ben=answers(2))

    asked = [line["who"] for line in story.where("decision", action="ask")]
    assert asked == ["ana", "ben", "ben", "ben", "ben"]


def test_withdrawn_questions_do_not_make_a_person_look_quick():
    draw = Random(1)
    times = AnswerTimes()
    for _ in range(400):
        takes, patience = draw.lognormvariate(2.3, 0.7), draw.uniform(2, 25)
        times = times.counting(min(takes, patience), answered=takes <= patience)

    assert median_minutes(times.rates(expected_minutes=2)) == pytest.approx(10, rel=0.1)


USUAL = AnswerTimes().rates(5)
ROUTE = Outlook(0.6, 100, (Candidate("ana", USUAL),), slack=20, late_cost=5, idle_cost=0.3)


def test_a_question_costs_more_if_graver_ones_will_need_the_same_person():
    def worth_of_asking(who):
        grave = tuple(OtherStep(f"lift-{n}", opens_in=1, slack=2, ask=(who,), risk=200) for n in range(4))
        return plan(replace(ROUTE, others=grave)).options[ask("ana")]

    assert worth_of_asking("ana") < worth_of_asking("ben") - 1


@pytest.mark.parametrize("trouble", [{"quiet_for": 300}, {"accuracy": 0.55}])
def test_nobody_is_asked_who_cannot_help(trouble):
    assert plan(replace(ROUTE, candidates=(Candidate("ana", USUAL, **trouble),))).action == DECIDE


def test_a_question_that_was_passed_over_goes_to_someone_else():
    def action(has_passed_over):
        people = Candidate("ana", USUAL, has_passed_over=has_passed_over), Candidate("ben", USUAL)
        return plan(replace(ROUTE, candidates=people, asked="ana", asked_for=2)).action

    assert [action(False), action(True)] == [WAIT, ask("ben")]


def random_outlook(draw):
    def amount():
        return draw.choice([0, 0.01, 1, 7.3, 60, 1e6])

    names = ["ana", "A", "D", "ben", "chen", "dev"][: draw.randint(1, 6)]
    people = [
        Candidate(who, AnswerTimes().rates(amount() + 1e-3), draw.random(), amount(), *draw.choices(range(4), k=2))
        for who in names
    ]
    others = [
        OtherStep(f"s{n}", amount(), amount() - 5, amount(), (f"s{n + 1}",), tuple(names[:2]), amount())
        for n in range(draw.randrange(5))
    ]
    actions = [WAIT, DECIDE, EXTEND, *map(ask, names)]
    return Outlook(
        *(draw.random(), amount(), tuple(people), amount() - amount(), amount(), amount()),
        late_anyway=amount(),
        leads_to=("s1",),
        others=tuple(others),
        gives_up_in=amount(),
        extension=draw.choice([None, Delay(amount() + 1, amount(), draw.randint(1, 50))]),
        asked=draw.choice([None, "ana"]),
        forbidden=frozenset(draw.sample(actions, draw.randrange(len(actions)))),
    )


def test_any_outlook_gives_an_allowed_action_that_is_the_best_of_its_options():
    draw = Random(25)
    for _ in range(500):
        outlook = random_outlook(draw)
        planned = plan(outlook)

        may_hold = outlook.asked or not all(ask(each.id) in outlook.forbidden for each in outlook.candidates)
        if DECIDE not in outlook.forbidden or (may_hold and WAIT not in outlook.forbidden):
            assert planned.action not in outlook.forbidden
        assert planned.options[planned.action] == pytest.approx(max(planned.options.values()), rel=1e-6, abs=1e-6)
        assert all(abs(utility) < 1e20 for utility in planned.options.values())
        assert not planned.then or (planned.then[0] > 0 and planned.then[1] not in outlook.forbidden)
