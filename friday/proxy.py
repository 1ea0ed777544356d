"""A Friday: one person's proxy in the team."""

from dataclasses import replace
from datetime import datetime

from friday.baselines.rules import follow_policy, take_advice
from friday.decisions.attention import pressing
from friday.decisions.base import DecisionContext, OpenDecision
from friday.decisions.meeting.agenda import RUN_UP, Agenda
from friday.decisions.meeting.decision import Attendance
from friday.decisions.ordering import LEAD as LUNCH_LEAD
from friday.decisions.registry import check_constraint, decision_types_for
from friday.decisions.volunteering import Volunteering
from friday.memory import REMEMBERED, Memory, Past
from friday.messages import DECISION_OF, Advice, Located, Notice, Power, Preferences, Undelivered, UserReply
from friday.notices import news_of
from friday.solvers.staged_constraints import within_limits
from team.activity import Activity
from team.agent import ORACLE, REGISTRAR, WATCH, Agent, Envelope, Line, Reaction, friday_of, name_in, person
from team.auction import Auction
from team.keeper import Keeper
from team.lunch import TOO_LATE, Lunch
from team.matchers import CAPABILITY, INTEREST, Introduction, Matcher, Visiting
from team.meeting import Meeting
from team.messages import Proposal, Refusal, Update
from team.timing import DECIDING, MINUTE, in_phase, whole


def proxy_for(name: str) -> Agent:
    """A person's Friday or, for the two names that are theirs, a matcher."""
    return Matcher(friday_of(name)) if friday_of(name) in (CAPABILITY, INTEREST) else Friday(name)


class Friday:
    def __init__(self, user: str) -> None:
        self.user = user
        self.address = friday_of(user)
        self.state = Memory(Keeper(user))

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out, state = Reaction(), self.state
        if envelope is None:
            due = [each for each in state.open_decisions if each.evaluate_at and each.evaluate_at <= now]
            for open_decision in sorted(due, key=lambda each: -each.urgency(now)) if len(due) > 1 else due:
                self._evaluate(now, open_decision, out)
            state.keeper.act(now, out)
        elif not state.keeper.receive(now, envelope, self._copy_of, out):
            self._receive(now, envelope, out)
        if envelope is None or isinstance(envelope.message, Update | UserReply):
            self._mind_roles(now, out)
        self.state.keeper.next_act(now, out)
        out.wake_by(*[open_decision.evaluate_at for open_decision in self.state.open_decisions])
        return out

    @property
    def _agenda(self) -> Agenda:
        return Agenda([each for each in self.state.open_decisions if isinstance(each, Attendance)], self.state.located)

    def _receive(self, now: datetime, envelope: Envelope, out: Reaction) -> None:
        private = envelope.sender == person(self.user)
        match envelope.message:
            case Update(activity=activity) if self._speaks_for(envelope.sender, activity):
                self._follow(now, activity, out)
            case Refusal() as refusal:
                self._refused(now, refusal, name_in(envelope.sender), out)
            case Located() as located if private:
                self._moved(now, located, out)
            case UserReply() as reply if private:
                self._hear(now, reply, out)
            case Preferences() as preferences if private:
                self._adopt(now, preferences, out)
            case Undelivered(subject=subject, decision=decision) if private:
                for open_decision in self._about(subject, decision):
                    open_decision.undelivered(now, out)
                    self._evaluate_soon(now, open_decision)
            case Introduction(guest=guest, text=text) if envelope.sender == INTEREST:
                out.send(person(self.user), Notice(subject=guest, text=text))
            case Power() as power if envelope.sender == WATCH:
                self._switch(now, power, out)
            case Advice() as advice if (
                envelope.sender == ORACLE and self.state.preferences.policy_choice.policy == "clairvoyant"
            ):
                for open_decision in self._about(advice.subject, "meeting"):
                    take_advice(now, open_decision, advice, self._context(now, open_decision), out)
            case _:
                out.ignore(envelope)

    # The team

    def _speaks_for(self, sender: str, activity: Activity) -> bool:
        """Only its keeper may say how an activity stands, and only the registrar how it ended."""
        known = self._copy_of(activity.plan.subject)
        usurps = known and known.keeper != activity.keeper and known.epoch == activity.epoch
        source = REGISTRAR if activity.over else friday_of(activity.keeper)
        return sender == source and self.user in activity.plan.members and not usurps

    def _follow(self, now: datetime, activity: Activity, out: Reaction) -> None:
        state, plan = self.state, activity.plan
        before = self._copy_of(plan.subject)
        if plan.subject in state.past or (before and not activity.supersedes(before)):
            return
        open_decisions = self._about(plan.subject)
        for open_decision in open_decisions:
            open_decision.take(now, activity, out)
        kinds = [kind for kind in decision_types_for(self.user, activity) if kind not in map(type, open_decisions)]
        state.open_decisions += [kind.of(self.user, activity) for kind in kinds]
        if not activity.over and (not before or before.epoch != activity.epoch):
            known = {"subject": plan.subject, "epoch": activity.epoch, "revision": plan.revision}
            out.send(friday_of(activity.keeper), Proposal(**known, by="agent", action="confirm"))

        open_decisions = self._about(plan.subject)
        if activity.over:
            for open_decision in open_decisions:
                state.learn_from(now, open_decision, out)
            state.open_decisions = [each for each in state.open_decisions if each.subject != plan.subject]
            state.past[plan.subject] = Past(plan.title, str(activity.closed))
            if len(state.past) > REMEMBERED:
                del state.past[next(iter(state.past))]
        if isinstance(attendance := open_decisions[0], Attendance):
            self._follow_meeting(now, attendance, before if isinstance(before, Meeting) else None, out)
            return
        if isinstance(activity, Auction):
            state.roles.follow(now, self.user, activity, state.role_history)
        if text := news_of(self.user, now, activity, is_new=not before):
            open_decisions[0].notify(text, out)
            open_decisions[0].log("notice", out, text=text)
        self._evaluate_soon(now, *open_decisions)

    def _follow_meeting(self, now: datetime, attendance: Attendance, before: Meeting | None, out: Reaction) -> None:
        meeting = attendance.activity
        if not before:
            attendance.tell(now, None, out)
        elif not meeting.over and not attendance.declined:
            self._agenda.note_overrun(now, before, meeting)
        if self.state.preferences.constraints and (not before or before.start != meeting.start):
            attendance.warn_ahead(self._context(now, attendance), out)
        if not before or before.outlook != meeting.outlook:
            self._evaluate_soon(now, *self.state.open_decisions)

    def _mind_roles(self, now: datetime, out: Reaction) -> None:
        roles, bidding = self.state.roles, [each for each in self.state.open_decisions if type(each) is Volunteering]
        for attendance in self._agenda.attendances if roles.auctions else ():
            roles.report(attendance, out)
        for volunteering in bidding:
            roles.carry_over(now, volunteering, out)
            meetings = self._about(volunteering.activity.call.meeting)
            if any(isinstance(each, Attendance) and each.told == "absent" for each in meetings):
                volunteering.stand_down(out)

    def _refused(self, now: datetime, refusal: Refusal, keeper: str, out: Reaction) -> None:
        proposal = refusal.proposal
        for open_decision in self._about(proposal.subject):
            open_decision.refused(proposal)
            self._evaluate_soon(now, open_decision)
        if proposal.by == "user" and proposal.action != "expected":
            said = proposal.action.replace("absent", "not attending")
            self._cannot(proposal.subject, said, refusal.why, out, late=refusal.late, keeper=keeper)
        elif proposal.action in ("delay", "cancel", "bid", "close"):
            why = f"the keeper would not take the {proposal.action}: {refusal.why}"
            out.log("refused", **self._naming(proposal.subject), why=why, keeper=keeper)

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
        before, self.state.preferences = self.state.preferences, preferences
        if (before.settings, before.constraints) != (preferences.settings, preferences.constraints):
            settings = preferences.settings.model_dump(exclude_defaults=True)
            out.log("preferences", agent=self.user, constraints=list(preferences.constraints), settings=settings)
        for attendance in self._agenda.attendances:
            attendance.warn_ahead(self._context(now, attendance), out)
        self._evaluate_soon(now, *self.state.open_decisions)

    def _moved(self, now: datetime, located: Located, out: Reaction) -> None:
        if located == self.state.located:
            return
        self.state.located = located
        self.state.experience.see(now, located)
        out.log("location", agent=self.user, **located.model_dump(exclude={"subject"}, exclude_defaults=True))
        for attendance in self._agenda.attendances:
            attendance.doubts = False
        for open_decision in self.state.open_decisions:
            if open_decision.asked == "undelivered":
                open_decision.asked = "no"
        if located.location == "room" and not located.presumed and (agenda := self._agenda).sitting_in(now) is None:
            for attendance in agenda.rooms_open(now):  # Walking in takes back a refusal.
                attendance.declined = False
        self._evaluate_soon(now, *self.state.open_decisions)

    def _hear(self, now: datetime, reply: UserReply, out: Reaction) -> None:
        """An auction's own id stands for its latest round."""
        said, rounds = (
            reply.says.replace("_", " "),
            [m for m in self.state.open_decisions if m.activity.plan.id == reply.subject],
        )
        subject = rounds[-1].subject if rounds else reply.subject
        won = self.state.roles.auctions.get(subject.partition("#")[0])
        if reply.says == "withdraw" and won and won.winner and not rounds:
            self.state.roles.give_up(won.call.id, out)
            out.send(person(self.user), Notice(subject=subject, text=f"noted: {won.winner} gives up the role"))
            out.log("withdrawal", **self._naming(subject), why=f"{won.winner} gives up the role")
        elif not (known := self._copy_of(subject)):
            past = self.state.past.get(subject)
            self._cannot(subject, said, past.closed if past else f"{self.user} has no part in it", out, late=bool(past))
        elif closed := known.closed or (isinstance(known, Lunch) and whole(now) > known.lunch_plan.start and TOO_LATE):
            self._cannot(subject, said, closed, out, late=True)
        elif why := self._out_of_turn(known, reply):
            self._cannot(subject, said, why, out, late=False)
        else:
            [open_decision] = self._about(subject, DECISION_OF[reply.says])
            open_decision.apply_reply(now, reply, self._context(now, open_decision), out)
            self._evaluate_soon(now, *self.state.open_decisions)

    def _out_of_turn(self, activity: Activity, reply: UserReply) -> str | None:
        decision = DECISION_OF[reply.says]
        if isinstance(activity, Auction) and decision == "closing" and self.user != activity.call.leader:
            return f"only {activity.call.leader}, the leader, may {reply.says}"
        if self._about(activity.plan.subject, decision):
            return None
        return f"{self.user} was not invited to bid" if isinstance(activity, Auction) else "that does not apply to it"

    def _cannot(self, subject: str, said: str, why: str, out: Reaction, late: bool, **more: str) -> None:
        out.log(
            "late_input" if late else "refused",
            **self._naming(subject),
            why=f"{self.user} says {said}, but {why}",
            **more,
        )
        out.send(
            person(self.user), Notice(subject=subject, text=f"{'too late to act on' if late else 'not done'}: {why}")
        )

    # Deciding

    def _evaluate_soon(self, now: datetime, *open_decisions: OpenDecision) -> None:
        soon = in_phase(now, DECIDING)
        for open_decision in open_decisions:
            lead = _LEADS.get(open_decision.decision)
            open_decision.evaluate_at = (
                max(soon, open_decision.origin - lead + DECIDING) if lead else soon if open_decision.is_open else None
            )

    def _evaluate(self, now: datetime, open_decision: OpenDecision, out: Reaction) -> None:
        open_decision.evaluate_at = None
        if isinstance(open_decision, Attendance):
            self._evaluate_meeting(now, open_decision, out)
        elif open_decision.is_open:
            follow_policy(now, open_decision, self._context(now, open_decision), self.state.trees, out)
        if open_decision.asked_at == now:
            self.state.attention.note(now, open_decision.subject)

    def _evaluate_meeting(self, now: datetime, attendance: Attendance, out: Reaction) -> None:
        meeting = attendance.activity
        if self._agenda.sitting_in(now) is attendance:
            if attendance.told != "present":
                attendance.arrive(now, out)
            return
        if attendance.told == "present" and not meeting.began:
            attendance.leave(out)

        context = self._context(now, attendance)
        busy_until, lingers_from = context.busy_until, self.state.experience.lingers_from
        attendance.doubt(now, context, lingers_from)
        if attendance.doubts:
            context = replace(context, place="unknown")
        if not attendance.is_open:
            pass
        elif attendance.expected_by and now < attendance.expected_by:
            attendance.evaluate_at = attendance.expected_by + DECIDING
        elif not busy_until or busy_until > meeting.start:
            follow_policy(now, attendance, context, self.state.trees, out)
            attendance.evaluate_by(attendance.doubt(now, context, lingers_from))
        attendance.evaluate_by(busy_until)

    def _context(self, now: datetime, open_decision: OpenDecision) -> DecisionContext:
        state, agenda = self.state, self._agenda
        place, busy_until = agenda.whereabouts(now, apart_from=open_decision)
        beliefs = state.beliefs
        return DecisionContext(
            settings=state.attention.settings_for(
                now, open_decision.subject, beliefs.applied_to(state.preferences.settings)
            ),
            place=place,
            constraints=state.preferences.constraints,
            taste=state.preferences.taste,
            role_history=state.role_history,
            busy_until=busy_until,
            next_meeting=agenda.next_after(open_decision.activity) if isinstance(open_decision, Attendance) else None,
            pressing=pressing(now, open_decision, state.open_decisions),
            policy_choice=state.preferences.policy_choice,
            steps=beliefs.steps,
        )

    # Looking things up

    def _about(self, subject: str, decision: str | None = None) -> list[OpenDecision]:
        return [
            each for each in self.state.open_decisions if each.subject == subject and decision in (None, each.decision)
        ]

    def _copy_of(self, subject: str) -> Activity | None:
        return next((each.activity for each in self.state.open_decisions if each.subject == subject), None)

    def _naming(self, subject: str) -> Line:
        known, past = self._copy_of(subject), self.state.past.get(subject)
        return {
            "agent": self.user,
            "subject": subject,
            "title": known.plan.title if known else past.title if past else subject,
        }


_LEADS = {"meeting": RUN_UP, "lunch": LUNCH_LEAD * MINUTE}
"""How long before its origin a decision opens. An auction's are open from the first."""
