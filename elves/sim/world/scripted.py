"""A person who does only what the script says, and answers truthfully or not at all."""

from datetime import datetime

from elves.sim.world.person import Person, arriving, free_for, is_in_room, offered, without_round
from friday.decisions.discovery import decision_taking
from friday.messages import Question, UserReply, Withdrawal
from team.agent import Reaction
from team.meeting import Meeting
from team.timing import MINUTE, whole

TOO_LATE = 120 * MINUTE
"""A visit to the room this long after a meeting's end is for something else."""


class ScriptedPerson(Person):
    def move(self, now: datetime, out: Reaction) -> None:
        assert self.state.at
        self.report(now, self.state.at, out)

    def reachable(self, question: Question) -> bool:
        return self.character.reachable

    def answers_after(self, question: Question) -> float | None:
        return self.character.answers_after

    def withdrawn(self, withdrawal: Withdrawal) -> None:
        """The person still answers a withdrawn question, unless they are in the room and can see that it is moot."""
        if is_in_room(self.state.at, withdrawal.subject):
            super().withdrawn(withdrawal)

    def choose(self, now: datetime, question: Question) -> UserReply | None:
        """The next thing that the script has them say on the subject.

        If there is none, they give the first answer that suits their `_inclination`.
        """
        subject = question.subject
        cues = self.character.cues
        for number in range(self.state.cue, len(cues)):
            reply = cues[number].does
            if not isinstance(reply, UserReply):
                continue
            if reply.subject == without_round(subject) and decision_taking(reply.says) == question.decision:
                if reply.says == "withdraw":
                    return UserReply(subject=subject, says="bid", willing=True)
                self.state.said_early.append(number)
                return reply
        is_yes = self._inclination(question.decision)
        if is_yes is None:
            return None
        return next(iter(offered(question, is_yes) or offered(question, is_yes=False)), None)

    def _inclination(self, decision: str) -> bool | None:
        """The default answer: no to volunteering, none to closing, yes to lunch if they are in, and otherwise yes."""
        at = self.state.at
        is_in = at is not None and at.location not in ("away", "out_of_town")
        return {"volunteering": False, "closing": None, "lunch": is_in}.get(decision, True)

    def answer(self, now: datetime, question: Question) -> UserReply:
        subject = question.subject
        arrival = self._arrival(now, subject, self.state.agenda.get(subject))
        return arriving(subject, now, arrival) if arrival else UserReply(subject=subject, says="not_attending")

    def comes_at(self, now: datetime, meeting: Meeting) -> datetime | None:
        return self._arrival(whole(now), meeting.booking.id, self.state.agenda.get(meeting.booking.id, meeting))

    def is_willing(self, subject: str) -> bool:
        script = (cue.does for cue in self.character.cues if cue.does.subject == without_round(subject))
        return any(isinstance(reply, UserReply) and reply.says == "bid" and reply.willing for reply in script)

    def _arrival(self, now: datetime, subject: str, meeting: Meeting | None) -> datetime | None:
        state = self.state
        if is_in_room(state.at, subject):
            here = [each for each in state.agenda.values() if is_in_room(state.at, each.booking.id)]
            attended = [each for each in here if self.character.id not in each.absent]
            return free_for(now, meeting, attended) if meeting else now
        end = meeting.end(now) if meeting else now
        for cue in self.character.cues[state.cue :]:
            if is_in_room(cue.does, subject) and cue.at <= end + TOO_LATE:
                return cue.at
        return None
