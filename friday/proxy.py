"""A Friday: one person's proxy in the team."""

from datetime import datetime

from friday.baselines.rules import baseline_governs, follow_baseline, take_advice
from friday.decisions.attention import pressing
from friday.decisions.base import DecisionContext, OpenDecision
from friday.decisions.executor import decide
from friday.decisions.meeting.agenda import RUN_UP, Agenda
from friday.decisions.meeting.decision import Attendance
from friday.decisions.registry import check_constraint, decision_types_for
from friday.decisions.volunteering import Volunteering
from friday.memory import REMEMBERED, Memory, PastActivity
from friday.messages import DECISION_OF, Advice, Located, Notice, Power, Preferences, Undelivered, UserReply
from friday.notices import notice_text
from friday.solvers.staged.constraints import within_limits
from team.activity import Activity
from team.agent import ORACLE, REGISTRAR, WATCH, Agent, Envelope, Line, Reaction, friday_of, name_in, person
from team.auction import Auction
from team.keeper import Keeper
from team.lunch import TOO_LATE, Lunch
from team.matchers import CAPABILITY, INTEREST, Introduction, Matcher, Visiting
from team.meeting import Meeting
from team.messages import Proposal, Refusal, Update
from team.timing import DECIDING, in_phase, whole


def proxy_for(name: str) -> Agent:
    """The agent of this name: a matcher if the name is one of the two matchers', and otherwise a person's Friday."""
    return Matcher(friday_of(name)) if friday_of(name) in (CAPABILITY, INTEREST) else Friday(name)


class Friday:
    def __init__(self, user: str) -> None:
        self.user = user
        self.address = friday_of(user)
        self.state = Memory(Keeper(user))

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        if envelope is None:
            self._evaluate_due(now, out)
            self.state.keeper.act(now, out)
        elif not self.state.keeper.receive(now, envelope, self._copy_of, out):
            self._receive(now, envelope, out)
        if envelope is None or isinstance(envelope.message, Update | UserReply):
            self._update_roles(now, out)
        self.state.keeper.next_act(now, out)
        out.wake_by(*[open_decision.evaluate_at for open_decision in self.state.open_decisions])
        return out

    @property
    def _agenda(self) -> Agenda:
        return Agenda([each for each in self.state.open_decisions if isinstance(each, Attendance)], self.state.located)

    def _receive(self, now: datetime, envelope: Envelope, out: Reaction) -> None:
        from_user = envelope.sender == person(self.user)
        is_clairvoyant = self.state.preferences.policy_choice.policy == "clairvoyant"
        match envelope.message:
            case Update(activity=activity) if self._is_authority(envelope.sender, activity):
                self._follow(now, activity, out)
            case Refusal() as refusal:
                self._refused(now, refusal, name_in(envelope.sender), out)
            case Located() as located if from_user:
                self._moved(now, located, out)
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
            case Advice() as advice if envelope.sender == ORACLE and is_clairvoyant:
                for open_decision in self._decisions_about(advice.subject, "meeting"):
                    take_advice(now, open_decision, advice, self._context(now, open_decision), out)
            case _:
                out.ignore(envelope)

    # The team

    def _is_authority(self, sender: str, activity: Activity) -> bool:
        """Only its keeper may say how an activity stands, and only the registrar how it ended."""
        known = self._copy_of(activity.plan.subject)
        keeper_disputed = known is not None and known.keeper != activity.keeper and known.epoch == activity.epoch
        authority = REGISTRAR if activity.over else friday_of(activity.keeper)
        return sender == authority and self.user in activity.plan.members and not keeper_disputed

    def _follow(self, now: datetime, activity: Activity, out: Reaction) -> None:
        """Take in an update about an activity, unless it is stale."""
        plan = activity.plan
        before = self._copy_of(plan.subject)
        if plan.subject in self.state.past or (before and not activity.supersedes(before)):
            return
        open_decisions = self._update_decisions(now, activity, out)
        has_new_keeper = not before or before.epoch != activity.epoch
        if has_new_keeper and not activity.over:
            confirmation = Proposal(
                subject=plan.subject, epoch=activity.epoch, revision=plan.revision, by="agent", action="confirm"
            )
            out.send(friday_of(activity.keeper), confirmation)
        if activity.over:
            self._retire(now, activity, out)

        first = open_decisions[0]
        if isinstance(first, Attendance):
            self._follow_meeting(now, first, before if isinstance(before, Meeting) else None, out)
            return
        if isinstance(activity, Auction):
            self.state.roles.follow(now, self.user, activity, self.state.role_history)
        if text := notice_text(self.user, now, activity, is_new=not before):
            first.notify(text, out)
            first.log("notice", out, text=text)
        self._evaluate_soon(now, *open_decisions)

    def _update_decisions(self, now: datetime, activity: Activity, out: Reaction) -> list[OpenDecision]:
        """Update the activity's open decisions, and open any more that it raises. Returns them all."""
        existing = self._decisions_about(activity.plan.subject)
        for open_decision in existing:
            open_decision.take_update(now, activity, out)
        existing_types = {type(each) for each in existing}
        raised = decision_types_for(self.user, activity)
        opened = [each.of(self.user, activity) for each in raised if each not in existing_types]
        self.state.open_decisions += opened
        return existing + opened

    def _retire(self, now: datetime, activity: Activity, out: Reaction) -> None:
        """Learn from an activity that is over, and keep only its title and why it is closed."""
        state = self.state
        subject = activity.plan.subject
        for open_decision in self._decisions_about(subject):
            state.learn_from(now, open_decision, out)
        state.open_decisions = [each for each in state.open_decisions if each.subject != subject]
        state.past[subject] = PastActivity(activity.plan.title, str(activity.closed))
        if len(state.past) > REMEMBERED:
            oldest = next(iter(state.past))
            del state.past[oldest]

    def _follow_meeting(self, now: datetime, attendance: Attendance, before: Meeting | None, out: Reaction) -> None:
        meeting = attendance.activity
        if not before and meeting.booking.carried_over and not meeting.over:
            attendance.carry_over(out)
        if not before:
            attendance.notify_of_change(now, None, out)
        elif not meeting.over and not attendance.declined:
            self._agenda.note_overrun(now, before, meeting)
        if before and meeting.start < before.start and meeting.booking.real:
            attendance.reconsider(now, self._context(now, attendance), out)
        if self.state.preferences.constraints and (not before or before.start != meeting.start):
            attendance.warn_ahead(self._context(now, attendance), out)
        if not before or before.outlook != meeting.outlook:
            self._evaluate_soon(now, *self.state.open_decisions)

    def _update_roles(self, now: datetime, out: Reaction) -> None:
        roles = self.state.roles
        if roles.auctions:
            for attendance in self._agenda.attendances:
                roles.report(attendance, out)
        bidding = [each for each in self.state.open_decisions if type(each) is Volunteering]
        for volunteering in bidding:
            roles.carry_over(now, volunteering, out)
            meetings = self._decisions_about(volunteering.activity.call.meeting)
            if any(isinstance(each, Attendance) and each.told == "absent" for each in meetings):
                volunteering.withdraw_bid(out)

    def _refused(self, now: datetime, refusal: Refusal, keeper: str, out: Reaction) -> None:
        proposal = refusal.proposal
        for open_decision in self._decisions_about(proposal.subject):
            open_decision.refused(proposal)
            self._evaluate_soon(now, open_decision)
        if proposal.by == "user" and proposal.action != "expected":
            said = proposal.action.replace("absent", "not attending")
            self._cannot(proposal.subject, said, refusal.why, out, late=refusal.late, keeper=keeper)
        elif proposal.action in ("delay", "cancel", "bid", "close"):
            why = f"the keeper would not take the {proposal.action}: {refusal.why}"
            out.log("refused", **self._log_fields(proposal.subject), why=why, cause=refusal.why, keeper=keeper)

    def _switch(self, now: datetime, power: Power, out: Reaction) -> None:
        self.state.experience.see(now, self.state.located if power.on else None)
        if not power.host:
            if not power.quiet:
                out.log("outage", agent=self.user, down=not power.on)
            return
        out.log("visit", agent=self.user, joins=power.on, host=power.host)
        if power.on:
            out.send(INTEREST, Visiting(host=power.host))
        else:  # A guest leaves nothing behind.
            self.state = Memory(Keeper(self.user))

    # The person

    def _adopt(self, now: datetime, preferences: Preferences, out: Reaction) -> None:
        try:
            for text in within_limits(preferences.constraints):
                check_constraint(text)
        except ValueError as error:
            why = f"the constraints stay as they were: {error}"
            out.log("ignored", agent=self.user, why=why)
            out.send(person(self.user), Notice(subject="", text=why))
            preferences = preferences.model_copy(update={"constraints": self.state.preferences.constraints})
        before = self.state.preferences
        self.state.preferences = preferences
        if before.settings != preferences.settings or before.constraints != preferences.constraints:
            settings = preferences.settings.model_dump(exclude_defaults=True)
            out.log("preferences", agent=self.user, constraints=list(preferences.constraints), settings=settings)
        for attendance in self._agenda.attendances:
            attendance.warn_ahead(self._context(now, attendance), out)
        self._evaluate_soon(now, *self.state.open_decisions)

    def _moved(self, now: datetime, located: Located, out: Reaction) -> None:
        if located == self.state.located:
            return
        newly_missed = set(located.missed) - set(self.state.located.missed)
        self.state.located = located
        self.state.experience.see(now, located)
        out.log("location", agent=self.user, **located.model_dump(exclude={"subject", "missed"}, exclude_defaults=True))
        for open_decision in self.state.open_decisions:
            if open_decision.asked == "undelivered":
                open_decision.asked = "no"
        agenda = self._agenda
        for attendance in agenda.attendances:
            if attendance.subject in newly_missed:
                attendance.reopen(now, out)
        seen_in_room = located.location == "room" and not located.presumed
        if seen_in_room and agenda.current_meeting(now) is None:
            for attendance in agenda.rooms_open(now):  # Walking in takes back a refusal.
                attendance.declined = False
        self._evaluate_soon(now, *self.state.open_decisions)

    def _take_reply(self, now: datetime, reply: UserReply, out: Reaction) -> None:
        """Act on what the person says, or tell them why not. An auction's own id stands for its latest round."""
        rounds = [each for each in self.state.open_decisions if each.activity.plan.id == reply.subject]
        subject = rounds[-1].subject if rounds else reply.subject
        won = self.state.roles.auctions.get(subject.partition("#")[0])
        if reply.says == "withdraw" and won and won.winner and not rounds:
            self.state.roles.give_up(won.call.id, out)
            out.send(person(self.user), Notice(subject=subject, text=f"noted: {won.winner} gives up the role"))
            out.log("withdrawal", **self._log_fields(subject), why=f"{won.winner} gives up the role")
            return

        said = reply.says.replace("_", " ")
        activity = self._copy_of(subject)
        if activity is None:
            if past := self.state.past.get(subject):
                self._cannot(subject, said, past.closed, out, late=True)
            else:
                self._cannot(subject, said, f"{self.user} has no part in it", out, late=False)
        elif closed := self._decisions_about(subject)[0].too_late_for(reply):
            self._cannot(subject, said, closed, out, late=True)
        elif isinstance(activity, Lunch) and whole(now) > activity.plan.start:
            self._cannot(subject, said, TOO_LATE, out, late=True)
        elif why := self._why_not_applicable(activity, reply):
            self._cannot(subject, said, why, out, late=False)
        else:
            [open_decision] = self._decisions_about(subject, DECISION_OF[reply.says])
            open_decision.apply_reply(now, reply, self._context(now, open_decision), out)
            self._evaluate_soon(now, *self.state.open_decisions)

    def _why_not_applicable(self, activity: Activity, reply: UserReply) -> str | None:
        decision = DECISION_OF[reply.says]
        if isinstance(activity, Auction) and decision == "closing" and self.user != activity.call.leader:
            return f"only {activity.call.leader}, the leader, may {reply.says}"
        if self._decisions_about(activity.plan.subject, decision):
            return None
        return f"{self.user} was not invited to bid" if isinstance(activity, Auction) else "that does not apply to it"

    def _cannot(self, subject: str, said: str, why: str, out: Reaction, late: bool, **more: str) -> None:
        """Log that what the person said cannot be done, and tell them."""
        event = "late_input" if late else "refused"
        out.log(event, **self._log_fields(subject), why=f"{self.user} says {said}, but {why}", cause=why, **more)
        verdict = "too late to act on" if late else "not done"
        out.send(person(self.user), Notice(subject=subject, text=f"{verdict}: {why}"))

    # Deciding

    def _evaluate_soon(self, now: datetime, *open_decisions: OpenDecision) -> None:
        soon = in_phase(now, DECIDING)
        for open_decision in open_decisions:
            if open_decision.opens_before is not None:
                opens_at = open_decision.activity.plan.start - open_decision.opens_before
                open_decision.evaluate_at = max(soon, opens_at + DECIDING)
            elif open_decision.is_open:
                open_decision.evaluate_at = soon
            else:
                open_decision.evaluate_at = None

    def _evaluate_due(self, now: datetime, out: Reaction) -> None:
        due = [each for each in self.state.open_decisions if each.evaluate_at and each.evaluate_at <= now]
        if len(due) > 1:
            due.sort(key=lambda each: -each.urgency(now))
        for open_decision in due:
            self._evaluate(now, open_decision, out)

    def _evaluate(self, now: datetime, open_decision: OpenDecision, out: Reaction) -> None:
        open_decision.evaluate_at = None
        if isinstance(open_decision, Attendance):
            self._evaluate_meeting(now, open_decision, out)
        elif open_decision.is_open:
            self._decide(now, open_decision, self._context(now, open_decision), out)
        if open_decision.asked_at == now:
            self.state.attention.note(now, open_decision.subject)

    def _evaluate_meeting(self, now: datetime, attendance: Attendance, out: Reaction) -> None:
        meeting = attendance.activity
        agenda = self._agenda
        attendance.report(agenda.knock_on(attendance), out)
        if agenda.current_meeting(now) is attendance:
            if attendance.told != "present":
                attendance.arrive(now, self.state.located.presumed, out)
            return
        if attendance.told == "present" and not meeting.began and now < meeting.end(now):
            attendance.leave(out)

        context = self._context(now, attendance)
        busy_until = context.busy_until
        if attendance.is_open:
            if now < attendance.origin - RUN_UP:  # After a long delay, only an arrival matters for now.
                attendance.evaluate_by(attendance.origin - RUN_UP)
            elif attendance.expected_by and now < attendance.expected_by:
                attendance.evaluate_at = attendance.expected_by + DECIDING
            elif not busy_until or busy_until > meeting.start:
                self._decide(now, attendance, context, out)
            attendance.warn_organizer(now, context, out)
        attendance.watch(now, context)
        attendance.evaluate_by(busy_until)

    def _decide(self, now: datetime, open_decision: OpenDecision, context: DecisionContext, out: Reaction) -> None:
        choice = context.policy_choice
        if choice.is_baseline and baseline_governs(choice, open_decision):
            follow_baseline(now, open_decision, context, self.state.trees, out)
        else:
            decide(now, open_decision, context, out)

    def _context(self, now: datetime, open_decision: OpenDecision) -> DecisionContext:
        state = self.state
        agenda = self._agenda
        place, busy_until = agenda.whereabouts(now, apart_from=open_decision)
        settings = state.preferences.settings
        if not isinstance(open_decision, Attendance):  # A meeting's model has its own, finer account of answers.
            settings = state.beliefs.applied_to(settings)
        return DecisionContext(
            settings=state.attention.settings_for(now, open_decision.subject, settings),
            place=place,
            constraints=state.preferences.constraints,
            taste=state.preferences.taste,
            role_history=state.role_history,
            busy_until=busy_until,
            knock_on=agenda.knock_on(open_decision) if isinstance(open_decision, Attendance) else None,
            pressing=pressing(now, open_decision, state.open_decisions),
            policy_choice=state.preferences.policy_choice,
            place_since=state.experience.last_moved,
            evidence=state.evidence,
            is_missed=open_decision.subject in state.located.missed,
        )

    # Looking things up

    def _decisions_about(self, subject: str, decision: str | None = None) -> list[OpenDecision]:
        return [
            each for each in self.state.open_decisions if each.subject == subject and decision in (None, each.decision)
        ]

    def _copy_of(self, subject: str) -> Activity | None:
        return next((each.activity for each in self.state.open_decisions if each.subject == subject), None)

    def _log_fields(self, subject: str) -> Line:
        if activity := self._copy_of(subject):
            title = activity.plan.title
        elif past := self.state.past.get(subject):
            title = past.title
        else:
            title = subject
        return {"agent": self.user, "subject": subject, "title": title}
