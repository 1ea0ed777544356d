"""A simulated person with habits: for each meeting, a random hidden plan makes them early, late or absent."""

from datetime import datetime
from functools import lru_cache
from math import ceil
from operator import attrgetter
from zoneinfo import ZoneInfo

from elves.formats.scenario.habits import HiddenPlan, SeededDraws
from elves.formats.scenario.job_draws import about
from elves.formats.scenario.model import Character
from elves.sim.world.jobs import Workplace
from elves.sim.world.person import Person, arriving, free_for, offered
from friday.decisions.discovery import dialogue_of
from friday.messages import Channel, Located, Location, Question, UserReply
from team import timing
from team.agent import Reaction
from team.meeting import Meeting
from team.timing import MINUTE, whole

RUN_UP = 45 * MINUTE
"""From this long before a meeting, a person is wherever their plan for it starts."""

_START = attrgetter("start")


class HabitualPerson(Person):
    def __init__(self, character: Character, draws: SeededDraws, workplace: Workplace | None = None) -> None:
        super().__init__(character, workplace)
        self.draws = draws
        self._quiet = character.preferences.quiet
        self._cached_plan = lru_cache(maxsize=32)(self._draw_plan)
        self._cached_sensed = lru_cache(maxsize=8)(draws.sensed)

    def update_agenda(self, now: datetime, meeting: Meeting) -> None:
        state = self.state
        booking = meeting.booking
        before = state.agenda.get(booking.id)
        plan = self._plan(meeting)
        super().update_agenda(now, meeting)
        if meeting.over:
            state.arrivals.pop(booking.id, None)
            state.warnings.pop(booking.id, None)
            return
        if before is None or before.booking.revision != booking.revision:
            comes = plan.kind in ("on_time", "late")
            earliest = whole(now) + plan.walk * MINUTE
            state.arrivals[booking.id] = max(booking.start + plan.ready * MINUTE, earliest) if comes else None
            if plan.warns:
                state.warnings[booking.id] = self.when_awake(booking.start + plan.knows * MINUTE, booking.id)
        state.arrivals[booking.id] = self._arrival_for(now, meeting)

    def _arrival_for(self, now: datetime, meeting: Meeting) -> datetime | None:
        """When the person will arrive. If they have not set out yet, they aim for the meeting's current start."""
        plan = self._plan(meeting)
        arrival = self.state.arrivals.get(meeting.booking.id)
        if arrival and now < arrival - plan.walk * MINUTE:
            return max(arrival, meeting.start + min(plan.ready, 0) * MINUTE)
        return arrival

    def move(self, now: datetime, out: Reaction) -> None:
        state = self.state
        for subject, at in list(state.warnings.items()):
            if at <= now:
                del state.warnings[subject]
                if reply := self._warning(now, state.agenda[subject]):
                    self.say(now, reply, out)
        location, heading_for = self._true_location(now)
        if location == "room":
            state.at = _located(location, heading_for)
            self.report(now, state.at, out)
        else:
            state.at = _located(location)
            self.report(now, _located(self._sensed(heading_for, location)), out)

        for subject, meeting in state.agenda.items():
            times = [meeting.booking.start - RUN_UP]
            if meeting.began:
                times.append(meeting.end(now))
            if warning := state.warnings.get(subject):
                times.append(warning)
            if arrival := state.arrivals[subject]:
                times += [arrival - self._plan(meeting).walk * MINUTE, arrival]
            for time in times:
                if time > now:
                    out.wake_by(time)

    def when_awake(self, time: datetime, subject: str) -> datetime:
        """The person sleeps through their quiet hours, but gets up for a meeting in those hours or soon after."""
        morning = self._quiet.quiet_until(time) if self._quiet else None
        if not self._quiet or not morning:
            return time
        meeting = self.state.agenda.get(subject)
        if meeting is None:
            return morning + self.draws.looks_after_waking(subject) * MINUTE
        if self._quiet.overlap(meeting.start, meeting.end(meeting.start)):
            return max(time, min(morning, meeting.booking.start - timing.RUN_UP))
        return morning

    def reachable(self, question: Question) -> bool:
        if question.step is not None:
            return self.draws.reachable(about(question.subject, question.step))
        return question.channel == "desk" or self.draws.reachable(question.subject)

    def answers_after(self, question: Question) -> float | None:
        if question.step is not None:
            return self.draws.answers_after(about(question.subject, question.step), "desk")
        if dialogue_of(question.decision).lasts_days():
            return self.draws.ponders(question.subject, question.decision)
        return self.draws.answers_after(question.subject, question.channel)

    def choose(self, now: datetime, question: Question) -> UserReply | None:
        subject = question.subject
        location, _ = self._true_location(now)
        if question.channel == "desk" and location != "office":
            return None
        wishes = {
            "volunteering": self.draws.willing(subject),
            "lunch": self.draws.hungry(subject) and location != "out_of_town",
        }
        replies = offered(question, is_yes=wishes.get(question.decision, True))  # To anything else they say yes.
        return self.draws.prefers(subject, replies or offered(question, is_yes=False))

    def answer(self, now: datetime, question: Question) -> UserReply | None:
        subject = question.subject
        state = self.state
        meeting = state.agenda.get(subject)
        if meeting is None or (question.channel == "desk" and self._true_location(now)[0] != "office"):
            return None
        plan = self._plan(meeting)
        if plan.kind == "forgot" and state.arrivals[subject] is None:  # The question reminds them.
            state.arrivals[subject] = max(whole(now) + (plan.walk + 1) * MINUTE, meeting.start)
        arrival = state.arrivals[subject]
        free = free_for(now, meeting, [each for each in state.agenda.values() if state.arrivals[each.booking.id]])
        if plan.kind == "late" and now < meeting.booking.start + plan.knows * MINUTE:
            return arriving(subject, now, max(meeting.start, free))  # They do not know yet.
        state.warnings.pop(subject, None)
        if arrival is None:
            return UserReply(subject=subject, says="not_attending")
        if plan.kind == "late":
            arrival += self.draws.misjudges_by(subject) * MINUTE
        return arriving(subject, now, max(arrival, free))

    def comes_at(self, now: datetime, meeting: Meeting) -> datetime | None:
        arrival = self._arrival_for(now, meeting)
        return self._when_free(now, meeting, arrival) if arrival else None

    def comes_if_asked(self, now: datetime, meeting: Meeting, channel: Channel) -> datetime | None:
        subject = meeting.booking.id
        plan = self._plan(meeting)
        if plan.kind != "forgot":
            return None
        after = self.draws.answers_after(subject, channel)
        if after is None or (channel == "phone" and not self.draws.reachable(subject)):
            return None
        seen = self.when_awake(whole(now) + after * MINUTE, subject)
        if channel == "desk" and (
            self._true_location(seen)[0] != "office" or self._when_free(now, meeting, seen) > seen
        ):
            return None
        return self._when_free(now, meeting, max(seen + (plan.walk + 1) * MINUTE, meeting.start))

    def is_willing(self, subject: str) -> bool:
        return self.draws.willing(subject)

    def _when_free(self, now: datetime, meeting: Meeting, arrival: datetime) -> datetime:
        others = (each for id, each in self.state.agenda.items() if self.state.arrivals[id] and id != meeting.plan.id)
        return max(arrival, free_for(whole(now), meeting, others))

    def _warning(self, now: datetime, meeting: Meeting) -> UserReply | None:
        """What the person says unasked. An essential attendee asks for a delay, and others say when they will come."""
        subject = meeting.booking.id
        arrival = self.state.arrivals[subject]
        if arrival is None:
            return UserReply(subject=subject, says="not_attending")
        if arrival <= meeting.start:
            return None
        if self.character.id in meeting.booking.essential:
            return UserReply(subject=subject, says="delay", minutes=5 * ceil((arrival - meeting.start) / MINUTE / 5))
        return arriving(subject, now, arrival)

    def _true_location(self, now: datetime) -> tuple[Location, str | None]:
        """Where the person really is, and the id of the meeting that they are there for, if any."""
        unfinished = [meeting for meeting in self.state.agenda.values() if now < meeting.end(now)]
        unfinished.sort(key=_START)
        if sitting := self._sitting_in(now, unfinished):
            return "room", sitting.booking.id
        ahead = [each for each in unfinished if not each.booking.online]  # Nobody goes anywhere for a call.
        for meeting in ahead:
            arrival = self.state.arrivals[meeting.booking.id]
            if arrival and now >= arrival - self._plan(meeting).walk * MINUTE:
                return "department", meeting.booking.id
        for meeting in ahead:
            if now >= meeting.booking.start - RUN_UP:
                return self._plan(meeting).origin, meeting.booking.id
        return ("out_of_town" if self._on_a_trip() else self.character.location), None

    def _on_a_trip(self) -> bool:
        """Whether the person stays out of town between meetings, because they will be away for the next one too."""
        following = min(self.state.agenda.values(), key=_START, default=None)
        return following is not None and self._plan(following).origin == "out_of_town"

    def _sitting_in(self, now: datetime, unfinished: list[Meeting]) -> Meeting | None:
        """The meeting that the person is in. They stay in one that is under way, and otherwise go to the earliest."""
        current = self.state.at.subject if self.state.at else None
        reached = []
        for meeting in unfinished:
            arrival = self.state.arrivals[meeting.booking.id]
            if arrival and arrival <= now:
                if meeting.began and meeting.booking.id == current:
                    return meeting
                reached.append(meeting)
        return reached[0] if reached else None

    def _sensed(self, subject: str | None, location: Location) -> Location:
        return self._cached_sensed(subject, location) if subject else location

    def _plan(self, meeting: Meeting) -> HiddenPlan:
        booking = meeting.booking
        return self._cached_plan(booking.id, booking.start, booking.timezone)

    def _draw_plan(self, subject: str, start: datetime, timezone: str) -> HiddenPlan:
        return self.draws.plan(subject, start.astimezone(ZoneInfo(timezone)).date())


@lru_cache(maxsize=256)
def _located(location: Location, subject: str | None = None) -> Located:
    return Located(location=location, subject=subject)
