"""Two agents that know the group: who can do what, and who should meet whom. Each has a proxy's place on the broker."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from team.activity import listed
from team.agent import CALENDAR, Envelope, Message, Reaction, Record, friday_of, name_in

CAPABILITY, INTEREST = friday_of("capability-matcher"), friday_of("interest-matcher")

MOST_INTRODUCTIONS = 3


class Profile(Record):
    skills: tuple[str, ...] = ()
    interests: tuple[str, ...] = ()


class Directory(Message, kind="directory"):
    """Calendar to matcher."""

    people: dict[str, Profile]
    topics: dict[str, tuple[str, ...]]
    """Each general topic, with the more specific ones that it covers."""

    def covered_by(self, topics: Iterable[str]) -> set[str]:
        found, queue = set[str](), list(topics)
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
        out, state = Reaction(), self.state
        match envelope:
            case Envelope(sender, _, Directory() as directory) if sender == CALENDAR:
                state.directory = directory
            case Envelope(sender, _, Match() | Visiting() as request) if isinstance(request, Match) == (
                self.address == CAPABILITY
            ):
                state.waiting.append((sender, request))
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
    """A general skill covers a specific request. If nobody covers it all, it is split among as few as greed finds."""
    wanted = set(request.skills)
    has = {who: wanted & directory.covered_by(directory.people.get(who, Profile()).skills) for who in request.people}
    capable = [who for who in has if has[who] == wanted]
    team: dict[str, list[str]] = {}
    while (
        not capable
        and wanted
        and has
        and (share := wanted & has[best := max(has, key=lambda who: len(wanted & has[who]))])
    ):
        team[best], wanted = sorted(share), wanted - share
    asked = listed(list(request.skills))
    if capable:
        why = f"{listed(capable)} can cover {asked}"
    elif wanted:
        team, why = {}, f"nobody can cover {listed(sorted(wanted))}"
    else:
        shares = [f"{who} ({listed(share)})" for who, share in team.items()]
        why = f"nobody covers it alone, but {listed(shares)} do together"
    out.log("matched", subject=request.subject, title=request.title, capable=capable, team=team, why=why)
    out.send(sender, Matched(subject=request.subject, capable=tuple(capable)))


def _match_interests(directory: Directory, guest: str, host: str, out: Reaction) -> None:
    """Two people share a topic if both name it, or if one names it and the other something that covers it."""
    theirs = directory.people.get(guest, Profile()).interests
    shared = {
        who: sorted(directory.covered_by(each.interests) & {*theirs} | directory.covered_by(theirs) & {*each.interests})
        for who, each in directory.people.items()
        if who not in (guest, host)
    }
    best = sorted(filter(shared.__getitem__, shared), key=lambda who: -len(shared[who]))[:MOST_INTRODUCTIONS]
    pairs = [f"{who} ({', '.join(shared[who])})" for who in best]
    text = f"{guest} should meet {listed(pairs)}" if best else f"nobody shares an interest with {guest}"
    out.log("introduction", guest=guest, meet={who: shared[who] for who in best}, why=text)
    for who in (guest, host, *best):
        out.send(friday_of(who), Introduction(guest=guest, text=text))
