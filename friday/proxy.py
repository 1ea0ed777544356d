"""A Friday: one person's proxy in the team."""

from datetime import datetime

from friday.decisions.attention import pressing
from friday.decisions.base import DOES_NOT_APPLY, OpenDecision
from friday.decisions.context import DecisionContext
from friday.decisions.meeting.agenda import Agenda
from friday.decisions.registry import check_constraint, decision_types_for, why_not_applicable
from friday.decisions.step.decision import StepDecision
from friday.decisions.step.work import take_up_a_step
from friday.decisions.wording import KEEPER_WOULD_NOT
from friday.memory import REMEMBERED, Memory, PastActivity
from friday.messages import (
    Advice,
    Confidence,
    Located,
    Notice,
    Power,
    Preferences,
    Undelivered,
    UserReply,
    Verdict,
    Worked,
)
from friday.policies.base import Policy
from friday.policies.registry import policy_class
from friday.solvers.staged.constraints import within_limits
from team.activity import Activity
from team.agent import ORACLE, REGISTRAR, WATCH, Agent, Envelope, Reaction, friday_of, name_in, person
from team.events.auctions import WithdrawalLine
from team.events.common import AgentAbout
from team.events.decisions import RefusedLine
from team.events.people import LocationLine, PreferencesLine, VisitLine
from team.events.runs import IgnoredLine, OutageLine
from team.job import Job
from team.keeper import Keeper
from team.matchers import CAPABILITY, INTEREST, Introduction, Matcher, Visiting
from team.messages import Proposal, Refusal, Update
from team.timing import DECIDING


def proxy_for(name: str) -> Agent:
    """The agent of this name: a matcher if the name is one of the two matchers', and otherwise a person's Friday."""
    return Matcher(friday_of(name)) if friday_of(name) in (CAPABILITY, INTEREST) else Friday(name)


class Friday:
    def __init__(self, user: str) -> None:
        self.user = user
        self.address = friday_of(user)
        self.state = Memory(Keeper(user))
        self._made_policy: Policy | None = None

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        if envelope is None:
            self._update_inbox(now, out)
            self._evaluate_due(now, out)
            self.state.keeper.act(now, out)
        elif not self.state.keeper.receive(now, envelope, self._copy_of, out):
            self._receive(now, envelope, out)
        if envelope is None or isinstance(envelope.message, Update | UserReply):
            self.state.roles.update(now, self.state.open_decisions, out)
        self.state.keeper.next_act(now, out)
        out.wake_by(self.state.inbox.update_at)
        for open_decision in self.state.open_decisions:
            out.wake_by(open_decision.evaluate_at, open_decision.poll_at)
        return out

    @property
    def _agenda(self) -> Agenda:
        return Agenda.of(self.state.open_decisions, self.state.located)

    @property
    def _policy(self) -> Policy:
        """The policy that the person's preferences name. Raises UnknownPolicyError."""
        choice = self.state.preferences.policy_choice
        made = self._made_policy
        if made and made.memory is self.state and (made.choice is choice or made.choice == choice):
            return made
        self._made_policy = policy_class(choice.policy)(choice, self.state)
        return self._made_policy

    def _receive(self, now: datetime, envelope: Envelope, out: Reaction) -> None:
        from_user = envelope.sender == person(self.user)
        match envelope.message:
            case Update(activity=activity) if self._is_authority(envelope.sender, activity):
                self._follow(now, activity, out)
            case Refusal() as refusal:
                self._refused(now, refusal, name_in(envelope.sender), out)
            case Located() as located if from_user:
                self._moved(now, located, out)
            case Confidence(subject=subject) | Worked(subject=subject) | Verdict(subject=subject):
                self._hear_of_a_step(now, subject, envelope, out)
            case _ if self.state.inbox.receive(now, self.user, envelope, self.state.preferences.quiet, out):
                pass
            case UserReply() as reply if from_user:
                self._take_reply(now, reply, out)
            case Preferences() as preferences if from_user:
                self._adopt(now, preferences, out)
            case Undelivered(subject=subject, decision=decision) if from_user:
                for open_decision in self._decisions_about(subject, decision):
                    open_decision.undelivered(now, out)
                    self._evaluate_soon(now, open_decision)
            case Introduction(guest=guest, text=text) if envelope.sender == INTEREST:
                out.send(person(self.user), Notice(subject=guest, text=text))
            case Power() as power if envelope.sender == WATCH:
                self._switch(now, power, out)
            case Advice() as advice if envelope.sender == ORACLE and self._policy.takes_advice:
                for open_decision in self._decisions_about(advice.subject):
                    self._policy.take_advice(now, open_decision, advice, self._context(now, open_decision), out)
            case _:
                out.ignore(envelope)

    # The team

    def _is_authority(self, sender: str, activity: Activity) -> bool:
        """Whether `sender` may send this update: the keeper while the activity is open, the registrar once it ends."""
        known = self._copy_of(activity.plan.subject)
        keeper_disputed = known is not None and known.keeper != activity.keeper and known.epoch == activity.epoch
        authority = REGISTRAR if activity.over else friday_of(activity.keeper)
        return sender == authority and self.user in activity.plan.members and not keeper_disputed

    def _follow(self, now: datetime, activity: Activity, out: Reaction) -> None:
        """Apply an update about an activity, unless it is stale."""
        plan = activity.plan
        before = self._copy_of(plan.subject)
        if plan.subject in self.state.past or (before and not activity.supersedes(before)):
            return
        open_decisions = self._update_decisions(now, activity, out)
        open_decisions[0].tell_news(now, before, out)
        has_new_keeper = not before or before.epoch != activity.epoch
        if has_new_keeper and not activity.over:
            confirmation = Proposal(
                subject=plan.subject, epoch=activity.epoch, revision=plan.revision, by="agent", action="confirm"
            )
            out.send(friday_of(activity.keeper), confirmation)
        if activity.over:
            self._retire(now, activity, out)
        if isinstance(activity, Job) and (activity.over or not before):
            self.state.inbox.update_at = now
            self._evaluate_soon(now, *self._jobs)  # The member may have been occupied with it.
        self.state.roles.follow(now, self.user, activity, self.state.role_history)
        self._agenda.follow(now, before, activity)
        if before and before.outlook == activity.outlook:
            return
        if not activity.over:
            for open_decision in open_decisions:
                open_decision.reconsider(now, before, self._context(now, open_decision), out)
        bears_on_others = any(each.bears_on_others for each in open_decisions)
        self._evaluate_soon(now, *(self.state.open_decisions if bears_on_others else open_decisions))

    def _update_decisions(self, now: datetime, activity: Activity, out: Reaction) -> list[OpenDecision]:
        """Update the activity's open decisions, and open any new ones that it needs. Returns both."""
        existing = self._decisions_about(activity.plan.subject)
        for open_decision in existing:
            open_decision.take_update(now, activity, out)
        existing_types = {type(each) for each in existing}
        raised = decision_types_for(self.user, activity)
        opened = [each.of(self.user, activity) for each in raised if each not in existing_types]
        for open_decision in opened:
            open_decision.log_timezone = self.state.preferences.log_timezone
        self.state.open_decisions += opened
        return existing + opened

    def _retire(self, now: datetime, activity: Activity, out: Reaction) -> None:
        """Learn from an activity that is over, and keep only its title and why it is closed."""
        state = self.state
        subject = activity.plan.subject
        for open_decision in self._decisions_about(subject):
            state.learn_from(now, open_decision, out)
            self._policy.learn(now, open_decision)
        state.open_decisions = [each for each in state.open_decisions if each.subject != subject]
        state.past[subject] = PastActivity(activity.plan.title, str(activity.closed))
        if len(state.past) > REMEMBERED:
            oldest = next(iter(state.past))
            del state.past[oldest]

    def _refused(self, now: datetime, refusal: Refusal, keeper: str, out: Reaction) -> None:
        proposal = refusal.proposal
        for open_decision in self._decisions_about(proposal.subject):
            open_decision.refused(proposal)
            self._evaluate_soon(now, open_decision)
        if proposal.by == "user" and proposal.action != "expected":
            said = proposal.action.replace("absent", "not attending")
            self._cannot(proposal.subject, said, refusal.why, out, late=refusal.late, keeper=keeper)
        elif proposal.action in ("delay", "cancel", "bid", "close"):
            why = f"{KEEPER_WOULD_NOT} {proposal.action}: {refusal.why}"
            out.log(
                RefusedLine(event="refused", **self._about(proposal.subject), why=why, cause=refusal.why, keeper=keeper)
            )

    def _switch(self, now: datetime, power: Power, out: Reaction) -> None:
        self.state.experience.see(now, self.state.located if power.on else None)
        if not power.host:
            if not power.quiet:
                out.log(OutageLine(event="outage", agent=self.user, down=not power.on))
            return
        out.log(VisitLine(event="visit", agent=self.user, joins=power.on, host=power.host))
        if power.on:
            out.send(INTEREST, Visiting(host=power.host))
        else:  # When a guest leaves, their Friday forgets everything.
            self.state = Memory(Keeper(self.user))

    # Jobs

    @property
    def _jobs(self) -> list[StepDecision]:
        return [each for each in self.state.open_decisions if isinstance(each, StepDecision)]

    def _hear_of_a_step(self, now: datetime, subject: str, envelope: Envelope, out: Reaction) -> None:
        """News of a job that is over changes nothing. News of one job may leave the member free for another."""
        jobs = self._jobs
        for job in jobs:
            if job.subject == subject:
                job.hear(now, envelope, out)
                self._evaluate_soon(now, *jobs)

    def _update_inbox(self, now: datetime, out: Reaction) -> None:
        state = self.state
        if state.inbox.update_at and state.inbox.update_at <= now:
            state.inbox.update(now, self.user, state.open_decisions, state.past, state.preferences, out)

    # The person

    def _adopt(self, now: datetime, preferences: Preferences, out: Reaction) -> None:
        policy_class(preferences.policy_choice.policy)  # Raises for an unknown policy: there is no fallback.
        try:
            for text in within_limits(preferences.constraints):
                check_constraint(text)
        except ValueError as error:
            why = f"the constraints stay as they were: {error}"
            out.log(IgnoredLine(event="ignored", agent=self.user, why=why))
            out.send(person(self.user), Notice(subject="", text=why))
            preferences = preferences.model_copy(update={"constraints": self.state.preferences.constraints})
        before = self.state.preferences
        self.state.preferences = preferences
        if before.settings != preferences.settings or before.constraints != preferences.constraints:
            settings = preferences.settings.model_dump(exclude_defaults=True)
            out.log(
                PreferencesLine(
                    event="preferences", agent=self.user, constraints=list(preferences.constraints), settings=settings
                )
            )
        for open_decision in self.state.open_decisions:
            open_decision.log_timezone = preferences.log_timezone
            open_decision.warn_ahead(self._context(now, open_decision), out)
        self._evaluate_soon(now, *self.state.open_decisions)

    def _moved(self, now: datetime, located: Located, out: Reaction) -> None:
        if located == self.state.located:
            return
        newly_missed = set(located.missed) - set(self.state.located.missed)
        self.state.located = located
        self.state.experience.see(now, located)
        line = LocationLine(event="location", agent=self.user, location=located.location)
        if located.presumed:
            line["presumed"] = True
        out.log(line)
        for open_decision in self.state.open_decisions:
            open_decision.see_move(now, open_decision.subject in newly_missed, out)
        self._agenda.see_move(now)
        self._evaluate_soon(now, *self.state.open_decisions)

    def _take_reply(self, now: datetime, reply: UserReply, out: Reaction) -> None:
        """Act on the person's reply, or tell them why not. A reply with an auction's id goes to its latest round."""
        rounds = [each for each in self.state.open_decisions if each.activity.plan.id == reply.subject]
        subject = rounds[-1].subject if rounds else reply.subject
        if not rounds and (holder := self.state.roles.take_reply(reply, out)):
            out.send(person(self.user), Notice(subject=subject, text=f"noted: {holder} gives up the role"))
            out.log(WithdrawalLine(event="withdrawal", **self._about(subject), why=f"{holder} gives up the role"))
            return

        said = reply.says.replace("_", " ")
        about_it = self._decisions_about(subject)
        if not about_it:
            past = self.state.past.get(subject)
            self._cannot(subject, said, past.closed if past else f"{self.user} has no part in it", out, late=bool(past))
            return
        activity = about_it[0].activity
        open_decision = next((each for each in about_it if reply.says in each.replies), None)
        if closed := (open_decision or about_it[0]).too_late_for(now, reply):
            self._cannot(subject, said, closed, out, late=True)
        elif (why := why_not_applicable(self.user, activity, reply)) or not open_decision:
            self._cannot(subject, said, why or DOES_NOT_APPLY, out, late=False)
        else:
            open_decision.apply_reply(now, reply, self._context(now, open_decision), out)
            self._evaluate_soon(now, *self.state.open_decisions)

    def _cannot(self, subject: str, said: str, why: str, out: Reaction, late: bool, keeper: str | None = None) -> None:
        """Log that what the person said cannot be done, and tell them."""
        line = RefusedLine(
            event="late_input" if late else "refused",
            **self._about(subject),
            why=f"{self.user} says {said}, but {why}",
            cause=why,
        )
        if keeper is not None:
            line["keeper"] = keeper
        out.log(line)
        verdict = "too late to act on" if late else "not done"
        out.send(person(self.user), Notice(subject=subject, text=f"{verdict}: {why}"))

    # Deciding

    def _evaluate_soon(self, now: datetime, *open_decisions: OpenDecision) -> None:
        for open_decision in open_decisions:
            soon = open_decision.next_turn(now)
            open_decision.poll_at = None
            if open_decision.opens_before is not None:
                opens_at = open_decision.activity.plan.start - open_decision.opens_before
                open_decision.evaluate_at = max(soon, opens_at + DECIDING)
            elif open_decision.is_open:
                open_decision.evaluate_at = soon
            else:
                open_decision.evaluate_at = None

    def _evaluate_due(self, now: datetime, out: Reaction) -> None:
        due = [each for each in self.state.open_decisions if each.evaluate_at and each.evaluate_at <= now]
        if any(isinstance(each, StepDecision) for each in due):
            take_up_a_step(now, self._jobs, out)
        if len(due) > 1:
            due.sort(key=lambda each: -each.urgency(now))
        for open_decision in due:
            self._evaluate(now, open_decision, out)
        for open_decision in self.state.open_decisions:
            if open_decision.poll_at and open_decision.poll_at <= now:
                self._poll(now, open_decision, out)

    def _evaluate(self, now: datetime, open_decision: OpenDecision, out: Reaction) -> None:
        open_decision.evaluate_at = open_decision.poll_at = None
        open_decision.evaluate(now, self._context(now, open_decision), self._policy.decide, out)
        self._note_a_question(now, open_decision)

    def _poll(self, now: datetime, open_decision: OpenDecision, out: Reaction) -> None:
        open_decision.poll_at = None
        if open_decision.is_open:
            self._policy.poll(now, open_decision, self._context(now, open_decision), out)
            self._note_a_question(now, open_decision)

    def _note_a_question(self, now: datetime, open_decision: OpenDecision) -> None:
        if open_decision.asked_at == now and open_decision.asks_its_own_person:
            self.state.attention.note(now, open_decision.subject)

    def _context(self, now: datetime, open_decision: OpenDecision) -> DecisionContext:
        state = self.state
        agenda = self._agenda
        quiet = state.preferences.quiet
        current_meeting = agenda.current_meeting(now)
        place, busy_until = agenda.whereabouts(now, open_decision, current_meeting)
        if place == "out_of_town" and state.experience.doubts_the_trip(open_decision.activity.plan.start):
            place = "away"
        settings = open_decision.settings_given(state.beliefs, state.preferences.settings)
        return DecisionContext(
            settings=state.attention.settings_for(now, open_decision.subject, settings),
            place=place,
            constraints=state.preferences.constraints,
            taste=state.preferences.taste,
            role_history=state.role_history,
            busy_until=busy_until,
            knock_on=agenda.knock_on(open_decision),
            pressing=pressing(now, open_decision, state.open_decisions),
            planning=self._policy.planning,
            place_since=state.experience.last_moved,
            evidence=state.evidence,
            is_missed=open_decision.subject in state.located.missed,
            is_there=current_meeting is open_decision,
            timezone=state.preferences.timezone,
            quiet=quiet if quiet and open_decision.respects(quiet) else None,
            is_presumed=state.located.presumed,
            names=state.preferences.names,
        )

    # Looking things up

    def _decisions_about(self, subject: str, decision: str | None = None) -> list[OpenDecision]:
        return [
            each for each in self.state.open_decisions if each.subject == subject and decision in (None, each.decision)
        ]

    def _copy_of(self, subject: str) -> Activity | None:
        for each in self.state.open_decisions:
            if each.subject == subject:
                return each.activity
        return None

    def _about(self, subject: str) -> AgentAbout:
        if activity := self._copy_of(subject):
            title = activity.plan.title
        elif past := self.state.past.get(subject):
            title = past.title
        else:
            title = subject
        return {"agent": self.user, "subject": subject, "title": title}
