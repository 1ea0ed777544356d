"""A Friday: one person's proxy in the team."""

from dataclasses import replace
from datetime import datetime

from friday.attention import pressing
from friday.decisions.attendance import Attendance
from friday.decisions.catalogue import kinds_of_matter, sensible
from friday.decisions.ordering import LEAD as LUNCH_LEAD
from friday.decisions.volunteering import Volunteering
from friday.dialogue import DECISION_OF, Advice, Located, Notice, Power, Preferences, Undelivered, Word
from friday.diary import RUN_UP, Diary
from friday.matter import Circumstances, Matter
from friday.memory import REMEMBERED, Memory, Past
from friday.news import news_of
from friday.restraint import within_limits
from friday.rivals.rules import conduct, take_advice
from team.activity import Activity
from team.agent import ORACLE, REGISTRAR, WATCH, Agent, Letter, Line, Reaction, friday_of, name_in, person
from team.auction import Auction
from team.beats import DECIDING, MINUTE, on_beat, whole
from team.keeper import Keeper
from team.lunch import TOO_LATE, Lunch
from team.matchers import CAPABILITY, INTEREST, Introduction, Matcher, Visiting
from team.meeting import Meeting
from team.messages import Proposal, Refusal, Update


def proxy_for(name: str) -> Agent:
    """A person's Friday or, for the two names that are theirs, a matcher."""
    return Matcher(friday_of(name)) if friday_of(name) in (CAPABILITY, INTEREST) else Friday(name)


class Friday:
    def __init__(self, user: str) -> None:
        self.user = user
        self.address = friday_of(user)
        self.state = Memory(Keeper(user))

    def handle(self, now: datetime, letter: Letter | None) -> Reaction:
        out, state = Reaction(), self.state
        if letter is None:
            due = [each for each in state.matters if each.look_at and each.look_at <= now]
            for matter in sorted(due, key=lambda each: -each.urgency(now)) if len(due) > 1 else due:
                self._look(now, matter, out)
            state.keeper.act(now, out)
        elif not state.keeper.receive(now, letter, self._copy_of, out):
            self._receive(now, letter, out)
        if letter is None or isinstance(letter.message, Update | Word):
            self._mind_roles(now, out)
        self.state.keeper.next_act(now, out)
        out.wake_by(*[matter.look_at for matter in self.state.matters])
        return out

    @property
    def _diary(self) -> Diary:
        return Diary([each for each in self.state.matters if isinstance(each, Attendance)], self.state.located)

    def _receive(self, now: datetime, letter: Letter, out: Reaction) -> None:
        private = letter.sender == person(self.user)
        match letter.message:
            case Update(activity=activity) if self._speaks_for(letter.sender, activity):
                self._follow(now, activity, out)
            case Refusal() as refusal:
                self._refused(now, refusal, name_in(letter.sender), out)
            case Located() as located if private:
                self._moved(now, located, out)
            case Word() as word if private:
                self._hear(now, word, out)
            case Preferences() as preferences if private:
                self._adopt(now, preferences, out)
            case Undelivered(subject=subject, decision=decision) if private:
                for matter in self._about(subject, decision):
                    matter.undelivered(now, out)
                    self._look_soon(now, matter)
            case Introduction(guest=guest, text=text) if letter.sender == INTEREST:
                out.send(person(self.user), Notice(subject=guest, text=text))
            case Power() as power if letter.sender == WATCH:
                self._switch(now, power, out)
            case Advice() as advice if (
                letter.sender == ORACLE and self.state.preferences.conduct.policy == "clairvoyant"
            ):
                for matter in self._about(advice.subject, "meeting"):
                    take_advice(now, matter, advice, self._circumstances(now, matter), out)
            case _:
                out.ignore(letter)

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
        matters = self._about(plan.subject)
        for matter in matters:
            matter.take(now, activity, out)
        kinds = [kind for kind in kinds_of_matter(self.user, activity) if kind not in map(type, matters)]
        state.matters += [kind.of(self.user, activity) for kind in kinds]
        if not activity.over and (not before or before.epoch != activity.epoch):
            known = {"subject": plan.subject, "epoch": activity.epoch, "revision": plan.revision}
            out.send(friday_of(activity.keeper), Proposal(**known, by="agent", action="confirm"))

        matters = self._about(plan.subject)
        if activity.over:
            for matter in matters:
                state.learn_from(now, matter, out)
            state.matters = [each for each in state.matters if each.subject != plan.subject]
            state.past[plan.subject] = Past(plan.title, str(activity.closed))
            if len(state.past) > REMEMBERED:
                del state.past[next(iter(state.past))]
        if isinstance(attendance := matters[0], Attendance):
            self._follow_meeting(now, attendance, before if isinstance(before, Meeting) else None, out)
            return
        if isinstance(activity, Auction):
            state.roles.follow(now, self.user, activity, state.habit)
        if text := news_of(self.user, now, activity, is_new=not before):
            matters[0].notify(text, out)
            matters[0].log("notice", out, text=text)
        self._look_soon(now, *matters)

    def _follow_meeting(self, now: datetime, attendance: Attendance, before: Meeting | None, out: Reaction) -> None:
        meeting = attendance.activity
        if not before:
            attendance.tell(now, None, out)
        elif not meeting.over and not attendance.declined:
            self._diary.note_overrun(now, before, meeting)
        if self.state.preferences.constraints and (not before or before.start != meeting.start):
            attendance.warn_ahead(self._circumstances(now, attendance), out)
        if not before or before.outlook != meeting.outlook:
            self._look_soon(now, *self.state.matters)

    def _mind_roles(self, now: datetime, out: Reaction) -> None:
        roles, bidding = self.state.roles, [each for each in self.state.matters if type(each) is Volunteering]
        for attendance in self._diary.attendances if roles.auctions else ():
            roles.report(attendance, out)
        for volunteering in bidding:
            roles.carry_over(now, volunteering, out)
            meetings = self._about(volunteering.activity.call.meeting)
            if any(isinstance(each, Attendance) and each.told == "absent" for each in meetings):
                volunteering.stand_down(out)

    def _refused(self, now: datetime, refusal: Refusal, keeper: str, out: Reaction) -> None:
        proposal = refusal.proposal
        for matter in self._about(proposal.subject):
            matter.refused(proposal)
            self._look_soon(now, matter)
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
                sensible(text)
        except ValueError as error:
            why = f"the constraints stay as they were: {error}"
            out.log("ignored", agent=self.user, why=why)
            out.send(person(self.user), Notice(subject="", text=why))
            preferences = preferences.model_copy(update={"constraints": self.state.preferences.constraints})
        before, self.state.preferences = self.state.preferences, preferences
        if (before.settings, before.constraints) != (preferences.settings, preferences.constraints):
            settings = preferences.settings.model_dump(exclude_defaults=True)
            out.log("preferences", agent=self.user, constraints=list(preferences.constraints), settings=settings)
        for attendance in self._diary.attendances:
            attendance.warn_ahead(self._circumstances(now, attendance), out)
        self._look_soon(now, *self.state.matters)

    def _moved(self, now: datetime, located: Located, out: Reaction) -> None:
        if located == self.state.located:
            return
        self.state.located = located
        self.state.experience.see(now, located)
        out.log("location", agent=self.user, **located.model_dump(exclude={"subject"}, exclude_defaults=True))
        for attendance in self._diary.attendances:
            attendance.doubts = False
        for matter in self.state.matters:
            if matter.asked == "undelivered":
                matter.asked = "no"
        if located.location == "room" and not located.presumed and (diary := self._diary).sitting_in(now) is None:
            for attendance in diary.rooms_open(now):  # Walking in takes back a refusal.
                attendance.declined = False
        self._look_soon(now, *self.state.matters)

    def _hear(self, now: datetime, word: Word, out: Reaction) -> None:
        """An auction's own id stands for its latest round."""
        said, rounds = (
            word.says.replace("_", " "),
            [m for m in self.state.matters if m.activity.plan.id == word.subject],
        )
        subject = rounds[-1].subject if rounds else word.subject
        won = self.state.roles.auctions.get(subject.partition("#")[0])
        if word.says == "withdraw" and won and won.winner and not rounds:
            self.state.roles.give_up(won.call.id, out)
            out.send(person(self.user), Notice(subject=subject, text=f"noted: {won.winner} gives up the role"))
            out.log("withdrawal", **self._naming(subject), why=f"{won.winner} gives up the role")
        elif not (known := self._copy_of(subject)):
            past = self.state.past.get(subject)
            self._cannot(subject, said, past.closed if past else f"{self.user} has no part in it", out, late=bool(past))
        elif closed := known.closed or (isinstance(known, Lunch) and whole(now) > known.outing.start and TOO_LATE):
            self._cannot(subject, said, closed, out, late=True)
        elif why := self._out_of_turn(known, word):
            self._cannot(subject, said, why, out, late=False)
        else:
            [matter] = self._about(subject, DECISION_OF[word.says])
            matter.obey(now, word, self._circumstances(now, matter), out)
            self._look_soon(now, *self.state.matters)

    def _out_of_turn(self, activity: Activity, word: Word) -> str | None:
        decision = DECISION_OF[word.says]
        if isinstance(activity, Auction) and decision == "closing" and self.user != activity.call.leader:
            return f"only {activity.call.leader}, the leader, may {word.says}"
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

    def _look_soon(self, now: datetime, *matters: Matter) -> None:
        soon = on_beat(now, DECIDING)
        for matter in matters:
            lead = _LEADS.get(matter.decision)
            matter.look_at = max(soon, matter.origin - lead + DECIDING) if lead else soon if matter.is_open else None

    def _look(self, now: datetime, matter: Matter, out: Reaction) -> None:
        matter.look_at = None
        if isinstance(matter, Attendance):
            self._look_at_meeting(now, matter, out)
        elif matter.is_open:
            conduct(now, matter, self._circumstances(now, matter), self.state.trees, out)
        if matter.asked_at == now:
            self.state.attention.note(now, matter.subject)

    def _look_at_meeting(self, now: datetime, attendance: Attendance, out: Reaction) -> None:
        meeting = attendance.activity
        if self._diary.sitting_in(now) is attendance:
            if attendance.told != "present":
                attendance.arrive(now, out)
            return
        if attendance.told == "present" and not meeting.began:
            attendance.leave(out)

        circumstances = self._circumstances(now, attendance)
        busy_until, lingers_from = circumstances.busy_until, self.state.experience.lingers_from
        attendance.doubt(now, circumstances, lingers_from)
        if attendance.doubts:
            circumstances = replace(circumstances, place="unknown")
        if not attendance.is_open:
            pass
        elif attendance.expected_by and now < attendance.expected_by:
            attendance.look_at = attendance.expected_by + DECIDING
        elif not busy_until or busy_until > meeting.start:
            conduct(now, attendance, circumstances, self.state.trees, out)
            attendance.look_by(attendance.doubt(now, circumstances, lingers_from))
        attendance.look_by(busy_until)

    def _circumstances(self, now: datetime, matter: Matter) -> Circumstances:
        state, diary = self.state, self._diary
        place, busy_until = diary.whereabouts(now, apart_from=matter)
        beliefs = state.beliefs
        return Circumstances(
            settings=state.attention.settings_for(now, matter.subject, beliefs.applied_to(state.preferences.settings)),
            place=place,
            constraints=state.preferences.constraints,
            taste=state.preferences.taste,
            habit=state.habit,
            busy_until=busy_until,
            next_meeting=diary.next_after(matter.activity) if isinstance(matter, Attendance) else None,
            pressing=pressing(now, matter, state.matters),
            conduct=state.preferences.conduct,
            steps=beliefs.steps,
        )

    # Looking things up

    def _about(self, subject: str, decision: str | None = None) -> list[Matter]:
        return [each for each in self.state.matters if each.subject == subject and decision in (None, each.decision)]

    def _copy_of(self, subject: str) -> Activity | None:
        return next((each.activity for each in self.state.matters if each.subject == subject), None)

    def _naming(self, subject: str) -> Line:
        known, past = self._copy_of(subject), self.state.past.get(subject)
        return {
            "agent": self.user,
            "subject": subject,
            "title": known.plan.title if known else past.title if past else subject,
        }


_LEADS = {"meeting": RUN_UP, "lunch": LUNCH_LEAD * MINUTE}
"""How long before its origin a decision opens. An auction's are open from the first."""
