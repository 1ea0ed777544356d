"""The capability matcher (who can do what) and the interest matcher (who should meet whom).

Both have addresses of the same form as a Friday's.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from team.activity import listed
from team.agent import CALENDAR, Envelope, Message, Reaction, Record, friday_of, name_in
from team.events.auctions import MatchedLine
from team.events.people import IntroductionLine

CAPABILITY = friday_of("capability-matcher")
INTEREST = friday_of("interest-matcher")

MOST_INTRODUCTIONS = 3


class Profile(Record):
    skills: tuple[str, ...] = ()
    interests: tuple[str, ...] = ()


class Directory(Message, kind="directory"):
    """Calendar to matcher: each person's skills and interests."""

    people: dict[str, Profile]
    topics: dict[str, tuple[str, ...]]
    """Each general topic, with the more specific ones that it covers."""

    def covered_by(self, topics: Iterable[str]) -> set[str]:
        found: set[str] = set()
        queue = list(topics)
        for topic in queue:
            if topic not in found:
                found.add(topic)
                queue += self.topics.get(topic, ())
        return found


class Match(Message, kind="match"):
    """Auctioneer to capability matcher: which of these people have all these skills?"""

    subject: str
    title: str
    skills: tuple[str, ...]
    people: tuple[str, ...]


class Matched(Message, kind="matched"):
    """Capability matcher to auctioneer: those who have all the skills."""

    subject: str
    capable: tuple[str, ...]


class Visiting(Message, kind="visiting"):
    """A guest's Friday to the interest matcher."""

    host: str


class Introduction(Message, kind="introduction"):
    """Interest matcher to the guest, the host and those proposed."""

    guest: str
    text: str


@dataclass
class MatcherState:
    directory: Directory | None = None
    waiting: list[tuple[str, Match | Visiting]] = field(default_factory=list)
    """Requests that came before the directory did."""


class Matcher:
    def __init__(self, address: str) -> None:
        self.address = address
        self.state = MatcherState()

    def handle(self, now: datetime, envelope: Envelope | None) -> Reaction:
        out = Reaction()
        state = self.state
        match envelope:
            case Envelope(sender, _, Directory() as directory) if sender == CALENDAR:
                state.directory = directory
            case Envelope(sender, _, Match() as question) if self.address == CAPABILITY:
                state.waiting.append((sender, question))
            case Envelope(sender, _, Visiting() as visit) if self.address != CAPABILITY:
                state.waiting.append((sender, visit))
            case Envelope():
                out.ignore(envelope)
        while state.directory and state.waiting:
            sender, request = state.waiting.pop(0)
            if isinstance(request, Match):
                _match_skills(state.directory, sender, request, out)
            else:
                _match_interests(state.directory, name_in(sender), request.host, out)
        return out


def _match_skills(directory: Directory, sender: str, request: Match, out: Reaction) -> None:
    """Find who has all the requested skills. A general skill covers the more specific skills under it.

    If no one person has them all, the log line suggests several people who have them together.
    """
    wanted = set(request.skills)
    has = {who: wanted & directory.covered_by(directory.people.get(who, Profile()).skills) for who in request.people}
    capable = [who for who in has if has[who] == wanted]
    team: dict[str, list[str]] = {}
    uncovered: set[str] = set()
    if not capable:
        team, uncovered = _split_greedily(wanted, has)
    if capable:
        why = f"{listed(capable)} can cover {listed(list(request.skills))}"
    elif uncovered:
        team = {}
        why = f"nobody can cover {listed(sorted(uncovered))}"
    else:
        shares = [f"{who} ({listed(share)})" for who, share in team.items()]
        why = f"nobody covers it alone, but {listed(shares)} do together"
    out.log(
        MatchedLine(event="matched", subject=request.subject, title=request.title, capable=capable, team=team, why=why)
    )
    out.send(sender, Matched(subject=request.subject, capable=tuple(capable)))


def _split_greedily(wanted: set[str], has: dict[str, set[str]]) -> tuple[dict[str, list[str]], set[str]]:
    """Share out the wanted skills, always choosing next the person who covers the most of those remaining.

    Returns each chosen person's skills, and the skills that nobody has.
    """
    team: dict[str, list[str]] = {}
    uncovered = set(wanted)
    while uncovered and has:
        best = max(has, key=lambda who: len(uncovered & has[who]))
        share = uncovered & has[best]
        if not share:
            break
        team[best] = sorted(share)
        uncovered -= share
    return team, uncovered


def _match_interests(directory: Directory, guest: str, host: str, out: Reaction) -> None:
    """Introduce a guest to the people who share the most interests with them.

    Two people share a topic if both list it, or if one lists it and the other lists a more general topic above it.
    """
    theirs = directory.people.get(guest, Profile()).interests
    shared: dict[str, list[str]] = {}
    for who, profile in directory.people.items():
        if who in (guest, host):
            continue
        named_by_guest = directory.covered_by(profile.interests) & set(theirs)
        named_by_member = directory.covered_by(theirs) & set(profile.interests)
        if topics := named_by_guest | named_by_member:
            shared[who] = sorted(topics)
    best = sorted(shared, key=lambda who: -len(shared[who]))[:MOST_INTRODUCTIONS]
    pairs = [f"{who} ({', '.join(shared[who])})" for who in best]
    text = f"{guest} should meet {listed(pairs)}" if best else f"nobody shares an interest with {guest}"
    out.log(IntroductionLine(event="introduction", guest=guest, meet={who: shared[who] for who in best}, why=text))
    for who in (guest, host, *best):
        out.send(friday_of(who), Introduction(guest=guest, text=text))
