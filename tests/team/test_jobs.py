"""A job from its posting to its outcome: the order of its steps, the people's queues, and what is told to whom."""

import pytest

from tests.jobs import NEVER, answers, asking, job, step, work_through
from tests.stories import DAY, friday_goes, goes, meeting

HABITS = {"desk_answer": 2, "ignores": 0, "unreachable": 0}


def test_a_member_takes_its_ready_steps_one_at_a_time_in_the_files_order():
    story = work_through(
        job(step("drill", "r1", after=["map"]), step("scan", "r1"), step("tidy", "r1"), step("map", "r2"), due=25)
    )
    assert [story.when(each, "begun") for each in ("scan", "drill", "tidy")] == ["09:00", "09:10", "09:20"]
    outcome = story.outcome()
    assert (outcome["ending"], outcome["finished"], outcome["cost"]) == ("achieved", f"{DAY}T09:30:00+00:00", 25)


def test_a_person_takes_questions_one_at_a_time_and_the_greatest_risk_asks_first():
    steps = step("a", "r1", ask="ana", confidence=0.9), step("b", "r2", ask="ana"), step("c", "r3", ask="ana")
    queues = {}

    def watching(seen):
        queues.setdefault(seen.features["step"], seen.features["queue_ana"])
        return asking()(seen)

    story = work_through(job(*steps), policy=watching, ana=answers(3))
    assert queues == {"b": 0, "c": 1, "a": 2}
    assert [story.of(each)[-1] for each in "bca"] == ["09:03 ana!", "09:06 ana!", "09:09 ana!"]
    assert [line["length"] for line in story.where("queue")] == [1, 2, 3, 2, 1, 0]
    assert story.outcome()["cost"] == 3 * 3 + 0.5 * (3 + 6 + 9)


def test_a_withdrawn_question_leaves_the_queue_and_the_next_is_timed_from_then():
    def hasty_about_a(seen):
        return asking(2 if seen.features["step"] == "a" else None)(seen)

    steps = step("a", "r1", ask="ana ben"), step("b", "r2", ask="ana")
    story = work_through(job(*steps), policy=hasty_about_a, ana=answers(5), ben=answers(1))
    assert story.of("a") == ["09:00 ask ana", "09:02 ask ben", "09:03 ben!"]
    assert story.of("b") == ["09:00 ask ana", "09:07 ana!"]


def test_a_question_that_is_ignored_holds_up_no_other():
    steps = [step(f"s{number}", f"r{number}", ask="ana") for number in range(8)]
    habits = HABITS | {"desk_answer": 0.01, "ignores": 0.5}  # Any answer takes a minute.
    story = work_through(job(*steps), policy=asking(20), ana={"habits": habits})
    endings = [story.of(each["id"])[-1] for each in steps]
    answered = [each for each in endings if each != "09:20 decide"]
    assert answered == [f"09:0{number + 1} ana!" for number in range(len(answered))]
    assert endings.index("09:20 decide") < endings.index(answered[-1])


@pytest.mark.parametrize("ana", [{"answers": {"after": 1, "reachable": False}}, {"habits": {"unreachable": 1}}])
def test_a_question_that_is_not_delivered_is_paid_for_and_is_no_answer(ana):
    story = work_through(job(step("a", "r1", ask="ana ben")), policy=asking(), ana=ana, ben=answers(4))
    assert story.of("a") == ["09:00 ask ana", "09:00 ask ben", "09:04 ben!"]
    assert story.where("undelivered", who="ana")
    assert story.outcome()["costs"]["questions"] == 6


def test_a_question_is_held_until_the_quiet_hours_end():
    ana = answers(3) | {"quiet_hours": "22:00-09:30"}
    story = work_through(job(step("a", "r1", ask="ana")), policy=asking(), ana=ana)
    assert story.of("a") == ["09:00 ask ana", "09:33 ana!"]


def test_who_is_right_follows_from_confidence_and_accuracy():
    steps = step("a", "r1", ask="ana", confidence=1), step("b", "r2", ask="ben", confidence=0, cost_if_wrong=70)
    people = {"ana": answers(1) | {"accuracy": 0}, "ben": answers(1)}
    assert work_through(job(*steps), policy=asking(), **people).outcome()["wrong"] == ["a"]
    alone = work_through(job(*steps), policy=lambda seen: "decide", **people).outcome()
    assert (alone["wrong"], alone["cost"]) == (["b"], 70)


def test_a_person_can_do_steps_and_be_asked_meanwhile_and_attend_a_meeting():
    top = {"meetings": [meeting(at="09:05", attendees=["ana", "ben"])], "script": [goes("09:04", "ana")]}
    steps = step("a", "ana", ask="ben"), step("b", "r1", ask="ana"), step("c", "ana", after=["b"], ask="ana")
    ben = answers(2) | {"location": "room"}
    story = work_through(job(*steps), policy=asking(), top=top, ana=answers(3), ben=ben)
    assert [story.of(each)[-1] for each in "abc"] == ["09:02 ben!", "09:03 ana!", "09:16 ana!"]
    assert story.outcome("group")["attended"] == ["ana", "ben"]


def test_two_jobs_share_a_persons_queue_and_a_members_time():
    first = job(step("a", "r1", ask="ana"))
    second = job(step("b", "r2", ask="ana", confidence=0.9), step("c", "r1"), id="repair")
    story = work_through(second | {"start": f"{DAY} 09:01"}, first, policy=asking(), ana=answers(4))
    assert story.of("b") == ["09:01 ask ana", "09:08 ana!"]
    assert story.when("c", "begun") == story.when("a", "done") == "09:14"


def extends_once(seen):
    return "extend" if seen.features["extensions_left"] == 3 else "decide"


EXTEND = {"minutes": 15, "cost": 40, "limit": 3}


@pytest.mark.parametrize("script", [[], [friday_goes("08:59", "r0", "down"), friday_goes("09:02", "r0", "up")]])
def test_two_proxies_that_want_an_extension_pay_for_one(script):
    """With the keeper down, neither hears of the other's, and both are proposed."""
    steps = step("z", "r0", 1), *(step(id, by, 20, ask="ana", confidence=1) for id, by in (("a", "r1"), ("b", "r2")))
    story = work_through(job(*steps, due=10, extend=EXTEND), policy=extends_once, top={"script": script})
    assert len(story.where("decision", action="extend")) == (2 if script else 1)
    assert len(story.where("extended")) == 1
    assert (story.outcome()["due"][11:16], story.outcome()["cost"]) == ("09:25", 40)


def test_a_job_that_is_given_up_says_why_and_costs_each_undecided_step():
    steps = step("a", "r1", ask="ana"), step("b", "r2", after=["a"], ask="ana", cost_if_wrong=7)
    story = work_through(job(*steps, give_up="30 min"), policy=asking(), ana=NEVER)
    outcome = story.outcome()
    assert (outcome["ending"], outcome["finished"], outcome["undecided"]) == ("unachievable", None, ["a", "b"])
    assert outcome["why"] == "it was still unfinished at 10:30: a had no decision, and r1 had no answer from ana"
    assert outcome["cost"] == 5 * 30 + 0.5 * 90 + 3 + 107
    assert story.where("queue")[-1]["length"] == 0


def test_members_who_are_not_concerned_are_not_told():
    steps = [step(f"s{by}-{n}", f"r{by}", after=[f"s{by}-{n - 1}"] if n else []) for by in range(5) for n in range(6)]
    messages = work_through(job(*steps)).outcome()["messages"]
    assert messages["sent"] == 5 + 1 + 6 + 5, "the request, its establishment, the keeper's own steps, the outcome"


def test_a_new_keeper_takes_over_and_no_step_is_lost_or_done_twice():
    steps = step("a", "r1", 5), step("b", "r2", 8, ask="ana"), step("c", "r3", after=["a", "b"], ask="ana")
    script = [friday_goes("09:07", "r1", "down")]
    story = work_through(job(*steps), policy=asking(), top={"script": script}, ana=answers(2))
    assert [line["agent"] for line in story.where("takeover")] == ["r2"]
    assert story.when("c", "opened") == "09:12"
    assert (story.outcome()["ending"], story.outcome()["cost"]) == ("achieved", 2 * 3 + 0.5 * 4)


def test_work_goes_on_while_its_proxy_is_down():
    script = [friday_goes("09:05", "r2", "down"), friday_goes("09:40", "r2", "up")]
    story = work_through(job(step("a", "r1"), step("b", "r2", 20), due=20), top={"script": script})
    assert (story.outcome()["finished"][11:16], story.outcome()["cost"]) == ("09:20", 0)


def test_an_answer_waits_for_a_proxy_that_is_down():
    script = [friday_goes("09:01", "r2", "down"), friday_goes("09:04", "r2", "up")]
    story = work_through(
        job(step("a", "r1"), step("b", "r2", ask="ana")), policy=asking(), top={"script": script}, ana=answers(2)
    )
    assert story.of("b") == ["09:00 ask ana", "09:04 ana!"]


def test_a_person_whose_friday_was_down_is_spared_a_question_that_has_been_withdrawn():
    script = [friday_goes("08:50", "ana", "down"), friday_goes("09:08", "ana", "up")]
    story = work_through(job(step("a", "r1", ask="ana")), policy=asking(4), top={"script": script}, ana=answers(1))
    assert story.of("a") == ["09:00 ask ana", "09:04 decide"]
    assert story.where("queue") == []


@pytest.mark.parametrize(("ask", "last", "late"), [("ana", "09:04 decide", 1), ("ana ben", "09:05 ana!", 0)])
def test_an_answer_that_crosses_a_withdrawal_counts_only_if_the_step_is_undecided(ask, last, late):
    script = [friday_goes("09:01", "ana", "down"), friday_goes("09:05", "ana", "up")]
    people = {"ana": answers(2), "ben": NEVER}
    story = work_through(job(step("a", "r1", ask=ask)), policy=asking(4), top={"script": script}, **people)
    assert story.of("a")[-1] == last
    assert len(story.where("late_input")) == late
    assert story.where("queue")[-1]["length"] == 0


def test_someone_who_plays_a_person_answers_in_any_order_and_cannot_answer_twice():
    deeds = [("08:55", {"plays": True}), *[(at, {"says": "decide", "choice": "b"}) for at in ("09:05", "09:06")]]
    deeds = [(at, deed | ({"about": "survey"} if "says" in deed else {})) for at, deed in deeds]
    recording = [{"at": f"{DAY} {at}", "who": "ana", **deed} for at, deed in [*deeds, ("09:10", {"plays": False})]]
    steps = step("a", "r1", ask="ana"), step("b", "r2", ask="ana")
    story = work_through(job(*steps), policy=asking(), top={"recording": recording}, ana=answers(2))
    assert [story.of(each)[-1] for each in "ab"] == ["09:12 ana!", "09:05 ana!"]
    assert [line["cause"] for line in story.where("late_input")] == ["no question about b is open"]
