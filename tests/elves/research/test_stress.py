"""Every invariant holds on the faulty network, and the checks would notice if one did not."""

import json
from dataclasses import replace

import pytest

from broker.delivery import LostStateError, ReliableDelivery
from elves.research.stress.group import draw_scenario
from elves.research.stress.invariants import broken_invariants
from elves.research.stress.jobs import draw_jobs
from elves.research.stress.network import Network
from elves.runtime.agent_pool import AgentPool
from friday.decisions import staged
from friday.decisions.meeting import lookup
from friday.decisions.meeting.standing import Standing
from friday.decisions.step import inbox
from friday.decisions.step.decision import StepDecision
from friday.proxy import Friday
from team.authority import Authority, Verdict
from team.job import Job
from team.registrar import Registrar, Registration
from team.rules import changes
from tests.processes import succeeds


def broken_with(seed, draw=draw_scenario):
    scenario = draw(seed)
    try:
        return broken_invariants(scenario, Network(scenario).run())
    except LostStateError as error:  # An agent noticed first.
        return [str(error)]


@pytest.mark.process
@pytest.mark.parametrize("first", range(0, 200, 50))
def test_every_invariant_holds(first):
    found = json.loads(succeeds("stress", "--seed", first, "--seeds", 50, "--json").stdout)
    assert found["broken"] == {}
    assert min(found["crashes"], found["dropped"], found["repeated"], found["meetings"], found["jobs"]) >= 50
    assert found["extensions"] >= 5
    assert min(found["takeovers"], found["auctions"], found["lunches"], found["with_terms"], found["waited_for"]) >= 5


@pytest.mark.process
def test_a_seed_replays_with_one_command():
    first, again, other = (succeeds("stress", "--seed", seed).stdout for seed in (7, 7, 8))
    assert first == again != other
    assert "Every promise held" in first


@pytest.mark.process
def test_a_run_does_not_depend_on_the_order_of_sets(monkeypatch):
    runs = []
    for hash_seed in ("1", "2"):
        monkeypatch.setenv("PYTHONHASHSEED", hash_seed)
        runs.append(succeeds("stress", "--seeds", 6, "--json").stdout)
    assert runs[0] == runs[1]


def send_before_recording(patch):
    record = AgentPool.record

    def record_seldom(self, wall):
        if wall >= self._record_at:
            record(self, wall)
        elif self.journal:
            self._record_at = min(self._record_at, wall + 0.24)

    patch.setattr(AgentPool, "record", record_seldom)


def lift_the_limit_on_delays(patch):
    patch.setattr(changes, "MOST_DELAYS", 99)


def keep_the_outcome_quiet(patch):
    settle = Registrar._settle

    def settle_silently(self, request, out):
        settle(self, request, out)
        out.sends.clear()

    patch.setattr(Registrar, "_settle", settle_silently)


def accept_any_outcome(patch):
    settle = Registrar._settle

    def settle_from_anyone(self, request, out):
        activity = request.activity
        self.state.entries.setdefault(activity.plan.id, Registration(activity.plan, "")).__dict__.update(
            keeper=activity.keeper, epoch=activity.epoch
        )
        settle(self, request, out)

    patch.setattr(Registrar, "_settle", settle_from_anyone)


def drop_late_answers(patch):
    patch.setattr(Friday, "_cannot", lambda *_, **__: None)


def break_promises(patch):
    patch.setattr(staged, "_would_break_its_word", lambda *_: False)


def lose_an_undo(patch):
    patch.setattr(changes.ChangeRules, "take_back", lambda *_: None)


def never_ask_the_organizer(patch):
    verdict = Authority.verdict

    def allow_at_once(*facts):
        return Verdict.ALLOWED if verdict(*facts) is Verdict.NEEDS_CONSENT else verdict(*facts)

    patch.setattr(Authority, "verdict", allow_at_once)


def guess_without_asking(patch):
    situation_of = lookup.situation_of
    patch.setattr(lookup, "situation_of", lambda *given, **more: replace(situation_of(*given, **more), must_ask=False))
    patch.setattr(Standing, "grounds", lambda *_: "silence")


def forget_an_overruling(patch):
    verdict = Authority.verdict
    patch.setattr(Authority, "verdict", lambda *facts: verdict(*facts[:4]))


def lose_the_organizers_undo(patch):
    patch.setattr(changes.ChangeRules, "_restore", lambda *_: None)


def never_repeat(patch):
    patch.setattr(ReliableDelivery, "_repeat", lambda self, pair, *_: self._repeats.__setitem__(pair, (1e9, 1)))


@pytest.mark.parametrize(
    ("sabotage", "sign", "first"),
    [
        (send_before_recording, "that were never sent", 125),
        (lift_the_limit_on_delays, "Fridays delayed it", 852),
        (keep_the_outcome_quiet, "does not agree", 0),
        (accept_any_outcome, "2 outcomes", 39),
        (drop_late_answers, "was heard", 0),
        (break_promises, "broke its word", 171),
        (lose_an_undo, "undo was lost", 56),
        (never_ask_the_organizer, "without the organizer's consent", 7),
        (guess_without_asking, "had a chance to answer", 21),
        (forget_an_overruling, "after the organizer had said no", 44),
        (lose_the_organizers_undo, "undo of another's change was lost", 44),
        (never_repeat, "0 outcomes", 0),
    ],
)
def test_a_flaw_would_be_found(monkeypatch, sabotage, sign, first):
    """`first` is a seed that shows it soon."""
    sabotage(monkeypatch)
    assert any(sign in fault for seed in range(first, first + 200) for fault in broken_with(seed))


def start_steps_early(patch):
    patch.setattr(Job, "is_ready", lambda *_: True)


def take_a_failure_for_an_answer(patch):
    verdict = inbox.Verdict
    patch.setattr(inbox, "Verdict", lambda **facts: verdict(**facts | {"is_answered": True}))


def never_take_a_question_back(patch):
    remove = inbox.Inbox._remove

    def keep_it(self, now, user, question, status, *others):
        if status != "withdrawn":
            remove(self, now, user, question, status, *others)

    patch.setattr(inbox.Inbox, "_remove", keep_it)


def forget_the_questions(patch):
    costs = Job.costs
    patch.setattr(Job, "costs", lambda self, until: costs(self, until) | {"questions": 0})


def ignore_constraints(patch):
    outlook = StepDecision.outlook

    def with_nobody_to_ask_and_no_rules(self, now, context):
        return replace(outlook(self, now, replace(context, constraints=())), candidates=())

    patch.setattr(StepDecision, "outlook", with_nobody_to_ask_and_no_rules)


def lose_an_extension(patch):
    including = Job.including

    def as_first_due(self, run):
        return including(self, run).model_copy(update={"due": self.plan.due} if run.done else {})

    patch.setattr(Job, "including", as_first_due)


@pytest.mark.parametrize(
    ("sabotage", "sign"),
    [
        (start_steps_early, "was taken up before"),
        (take_a_failure_for_an_answer, "who never answered"),
        (never_take_a_question_back, "was left with"),
        (forget_the_questions, "its outcome says"),
        (ignore_constraints, "against its constraint"),
        (lose_an_extension, "when the last extension said"),
    ],
)
def test_a_flaw_in_jobs_would_be_found(monkeypatch, sabotage, sign):
    sabotage(monkeypatch)
    assert any(sign in fault for seed in range(200) for fault in broken_with(seed, draw_jobs))


def test_an_envelope_that_differs_when_repeated_would_be_found():
    scenario = draw_scenario(0)
    trace = Network(scenario).run()
    first = trace.packets[0]
    trace.packets.append(replace(first, payload=first.payload.model_copy(update={"body": {}})))
    assert "that it had not recorded" in broken_invariants(scenario, trace)[0]
