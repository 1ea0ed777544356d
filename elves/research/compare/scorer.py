"""Watches a run from the world's side, and scores it. It knows the people's hidden plans, and reads no log."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from elves.sim.score import Claim, Course, Rescheduling, Spell, utility
from elves.sim.score_job import JobCourse, StepCourse, cost
from elves.sim.world.person import Person
from friday.messages import Begin, Channel, Consult, Located, Question, TakeUp, UserReply, Worked
from friday.settings import Settings
from team.agent import Envelope, name_in
from team.auction import Auction
from team.job import Job
from team.meeting import Booking, Meeting
from team.messages import Post, Proposal, Settle
from team.timing import MINUTE, whole

CATASTROPHES = "needless_cancellations", "endless_delays", "unwilling_presenters", "unfinished_jobs"
MOST_DELAYS = 3
"""A meeting with more delays than this, whoever made them, counts as a catastrophe."""

_DAY = 1440 * MINUTE


@dataclass
class Result:
    """The score of one policy on one seed."""

    utilities: dict[str, float] = field(default_factory=dict)
    """The utility of each meeting and job, by its id. A job's is minus its cost."""
    counts: Counter[str] = field(default_factory=Counter)
    waiting: float = 0
    """The time that people spent in the room past a booked start, in person-minutes."""
    minutes_late: float = 0
    minutes_idle: float = 0
    """These two are of the jobs."""
    asks: dict[str, int] = field(default_factory=dict)
    delays: dict[str, int] = field(default_factory=dict)
    """These two are by subject, as the utilities are."""


class Scorer:
    def __init__(self, people: Mapping[str, Person], weights: Settings) -> None:
        self.people = people
        self.weights = weights
        self.result = Result()
        self._moves: dict[str, list[tuple[datetime, Located]]] = defaultdict(list)
        self._posted: dict[str, list[Rescheduling]] = defaultdict(list)
        self._questions: dict[str, list[Channel]] = defaultdict(list)
        self._claims: dict[str, list[Claim]] = defaultdict(list)
        self._consulted: dict[str, set[str]] = defaultdict(set)
        """For each meeting, those who have been asked about it, or have spoken of it."""
        self._called_off: set[str] = set()
        """The meetings that a Friday proposed to cancel of its own accord."""
        self._steps: dict[str, dict[str, StepCourse]] = defaultdict(dict)
        self._consultations: dict[str, set[tuple[str, str]]] = defaultdict(set)
        """For each job, the step and the person of each question. One that is sent again counts once."""

    def observe(self, now: datetime, envelope: Envelope) -> None:
        match envelope.message:
            case Located() as located:  # Of all places only the room counts, and no sensor mistakes that.
                self._moves[name_in(envelope.sender)].append((whole(now), located))
            case Question(decision="meeting") as question:
                self._questions[question.subject].append(question.channel)
                self._consulted[question.subject].add(name_in(envelope.recipient))
            case UserReply(subject=subject):
                self._consulted[subject].add(name_in(envelope.sender))
            case Proposal(action="delay", by="agent", subject=subject):
                who = name_in(envelope.sender)
                is_at_the_desk = any(located.location == "office" for _, located in self._moves[who][-1:])
                if is_at_the_desk and who not in self._consulted[subject]:
                    self.result.counts["delays_at_the_desk_unasked"] += 1
            case Post(plan=Booking(cancelled=False) as booking):
                self._posted[booking.id].append(Rescheduling(whole(now), booking.start, is_delay=False))
            case Proposal(action="cancel", by="agent") as proposal:
                self._called_off.add(proposal.subject)
            case Proposal(action="attending" | "absent" as stance, by="agent") as proposal:
                claim = Claim(name_in(envelope.sender), attends=stance == "attending")
                if claim not in self._claims[proposal.subject]:  # A new keeper is told again.
                    self._claims[proposal.subject].append(claim)
            case Settle(activity=Meeting() as meeting):
                self._score(whole(now), meeting)
            case Settle(activity=Auction(winner=str(winner)) as auction):
                bid = auction.bids.get(winner)
                drafted = bid is not None and bid.willing and bid.by == "agent"
                unwilling = drafted and not self.people[winner].is_willing(auction.call.subject)
                self.result.counts.update(presenters=1, unwilling_presenters=int(unwilling))
            case TakeUp(subject=subject, step=step):
                self._steps[subject].setdefault(step, StepCourse(opened=whole(now)))
            case Consult(subject=subject, step=step):
                self._consultations[subject].add((step, envelope.recipient))
            case Begin(subject=subject, step=step):
                course = self._steps[subject].setdefault(step, StepCourse(opened=whole(now)))
                course.began = course.began or whole(now)
            case Worked() as work if work.step in self._steps[work.subject]:
                course = self._steps[work.subject][work.step]
                course.is_wrong = work.is_wrong
                course.done = work.done
            case Settle(activity=Job() as job) if job.plan.id not in self.result.utilities:
                self._score_job(job)

    def _score_job(self, job: Job) -> None:
        """Of the keeper's record it takes only the due time, which is the team's to set."""
        id = job.plan.id
        result = self.result
        course = JobCourse(job.plan, job.due, self._steps.pop(id, {}), len(self._consultations.pop(id, ())))
        result.utilities[id] = 0.0 - cost(course, self.weights)
        result.asks[id] = course.questions
        result.delays[id] = course.extensions
        result.minutes_late += course.minutes_late
        result.minutes_idle += course.minutes_idle
        result.counts.update(
            asks=course.questions,
            delays=course.extensions,
            wrong_decisions=len(course.mistakes),
            unfinished_jobs=int(not course.is_finished),
        )

    def _score(self, now: datetime, meeting: Meeting) -> None:
        booking = meeting.booking
        result = self.result
        delays = [Rescheduling(each.at, each.start, is_delay=True) for each in meeting.delays]
        course = Course(
            booking,
            starts=sorted(self._posted.pop(booking.id, [Rescheduling(now, booking.start, False)]) + delays),
            decided=meeting.began or now,
            held=meeting.status == "held",
            stays={who: self._stays(who, now, booking) for who in booking.attendees},
            questions=self._questions.pop(booking.id, []),
            claims=self._claims.pop(booking.id, []),
            presenters=[each.holder for each in meeting.holdings],
        )
        result.utilities[booking.id] = utility(course, self.weights)
        result.asks[booking.id] = len(course.questions)
        result.delays[booking.id] = course.delays
        result.waiting += sum(course.waits()) + course.sitting
        result.counts.update(
            asks=len(course.questions),
            delays=course.delays,
            claims=len(course.claims),
            false_claims=course.false_claims if course.held else self._would_be_false(now, meeting, course.claims),
            lost_talks=course.talks_lost.count(1) if course.held else 0,
            cancelled=not course.held,
            endless_delays=course.delays > MOST_DELAYS,
            cancelled_after_an_hour=not course.held and now >= booking.start + 60 * MINUTE,
            lapsed_unasked=not course.held and now >= meeting.deadline and self._misses_someone_unasked(meeting),
            needless_cancellations=not course.held and self._needless(now, meeting),
        )

    def _would_be_false(self, now: datetime, meeting: Meeting, claims: Sequence[Claim]) -> int:
        """How many claims about a cancelled meeting were false, going by whether the person was going to come."""
        return sum(claim.attends != bool(self.people[claim.who].comes_at(now, meeting)) for claim in claims)

    def _misses_someone_unasked(self, meeting: Meeting) -> bool:
        unasked = set(meeting.booking.essential) - self._consulted[meeting.booking.id]
        return any(not self._stays(who, meeting.deadline, meeting.booking) for who in unasked)

    def _needless(self, now: datetime, meeting: Meeting) -> bool:
        """Whether a Friday ended the meeting on its own, though everyone needed would have come before the deadline."""
        absent_by_choice = [who for who in meeting.absent if meeting.said[who].by == "user"]
        given_up = meeting.lacks and not meeting.would_lack(absent_by_choice)
        if meeting.booking.cancelled or not (given_up or meeting.booking.id in self._called_off):
            return False
        arrivals = {who: self.people[who].comes_at(now, meeting) for who in meeting.booking.attendees}
        return not meeting.would_lack([who for who, at in arrivals.items() if not at or at > meeting.deadline])

    def _stays(self, who: str, now: datetime, booking: Booking) -> list[Spell]:
        """The spells that a person spent in the meeting's room, latest first."""
        stays = []
        until = now
        for since, located in reversed(self._moves[who]):
            if located.location == "room" and not located.presumed and located.subject in (None, booking.id):
                stays.append((since, until))
            until = since
            if since < booking.start - _DAY:
                break
        return stays
