"""`friday serve --recover`: makes a damaged state folder servable again.

Journals that disagree cannot be reconciled, so a new run begins, and the meetings are booked afresh from the calendars.
What remains of the log is kept. So are each person's rules, their shadow mode and what Friday has learned about them.
Those come from a journal if a sound one has them, and otherwise from the log.
"""

import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from broker.access import write_private
from broker.journal import Journal, RefusedJournalError
from elves.formats.log import read_lines
from elves.group.load import Group
from elves.live.agents.device import Device, Setup
from elves.live.state.group_log import GroupLog
from elves.live.state.lock import finish_interrupted_changes
from elves.live.state.log_files import LogFiles
from elves.live.state.roster import ROSTER
from elves.live.state.state_check import Inspection, damaged_small_files
from elves.live.state.world import LiveWorld, assemble, members_of, new_manifest
from elves.runtime.agent_runner import AgentRunner, stamp
from elves.runtime.state import RunManifest, StateDirectory
from elves.web.privacy import Sharing, SharingFile
from elves.web.read_model import ReadModel, Subject
from friday.learning import Experience
from friday.proxy import Friday
from team.activity import listed
from team.agent import friday_of
from team.events import Line, Outcome
from team.events.auctions import AuctionOutcome, AuctionResult
from team.events.common import About, Ended
from team.events.lunches import LunchOutcome, LunchResult
from team.events.meetings import MeetingOutcome, MeetingResult


def recover(group: Group, state: StateDirectory) -> Iterator[str]:
    """Recover the group's files, and yield a sentence about each step. Replaced files are first moved aside."""
    finish_interrupted_changes(state)
    found = Inspection(group, state)
    small_files = damaged_small_files(state)
    if not found.faults and not small_files:
        return
    people = members_of(group, state)
    journals = [state.world, *map(state.friday, people)]
    _refuse_if_in_use(journals)
    aside = state.path / f"before-recovery-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"

    for path in small_files:
        _move(path, state, aside)
        if path.name == "sharing.json":  # The default would show what someone had hidden.
            hidden = SharingFile(choices={who: Sharing(others="nothing") for who in people})
            write_private(path, hidden.model_dump_json())
            yield "Nobody's location is shared until they choose again on the page."
        elif path.name == ROSTER:
            yield f"{path} will be made anew, without the names and addresses of former members."
        else:
            yield f"{path} will be made anew; `friday serve --links` prints the new links and logins."
    if found.faults:
        yield from _mend_the_log(state, aside)
        found = Inspection(group, state)
    if found.faults:
        for path in journals:
            _move(path, state, aside)
        logged = found.log.length()
        _begin_again(group, state, found)
        yield from _losses(group, state, found, logged)
        yield "Meetings will be booked afresh. Replies, delays and bids for those to come must be given again."
    if aside.exists():
        yield f"The files that were replaced are in {aside}."


def _mend_the_log(state: StateDirectory, aside: Path) -> Iterator[str]:
    """Make the checkpoint consistent with the current file. If no log file is lost, that may be enough."""
    log = LogFiles(state)
    if log.damage():
        for path in log.checkpoints:
            _move(path, state, aside)
    if log.archived() and not log.checkpoint.exists():
        log.rebuild_checkpoint(datetime.now(UTC))
        yield "The log's checkpoint is made anew from the archive."
    if log.repeats_the_archive():
        _move(log.current, state, aside)
        yield f"{log.current} had been archived before, and is set aside."


def _losses(group: Group, state: StateDirectory, found: Inspection, logged: int) -> Iterator[str]:
    """What was kept, and what could not be. `logged` is the length of the log as it was found."""
    if not logged:
        yield f"The log was lost, and a new one begins at {state.log}."
    elif found.world and logged < found.world.clock.state.logged:
        yield "Some of the log was lost. The rest is kept."
    else:
        yield "The log is kept."
    if without_a_journal := [who for who in group.people if who not in found.fridays]:
        fate = "is taken from the log, which has it only in outline" if logged else "is lost"
        yield f"What Friday had learned of {listed(without_a_journal)} {fate}."
    if not found.world:
        fate = "taken from the log" if logged else "lost, and the group's file takes their place"
        yield f"The rules and shadow modes that were set on the page are {fate}."


def _refuse_if_in_use(journals: list[Path]) -> None:
    for path in filter(Path.exists, journals):
        if Journal.is_in_use(path):
            raise RefusedJournalError(path, "another process is using this journal")


def _move(path: Path, state: StateDirectory, aside: Path) -> None:
    target = aside / path.relative_to(state.path)
    for suffix in ("", "-wal", "-shm", "-journal"):
        if Path(f"{path}{suffix}").exists():
            target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            shutil.move(f"{path}{suffix}", f"{target}{suffix}")


def _begin_again(group: Group, state: StateDirectory, found: Inspection) -> None:
    manifest = new_manifest(group)
    with closing(GroupLog(found.log)) as event_log:
        event_log.open_current()
        lines, _ = read_lines(found.log.excerpt(datetime.now(UTC)))
        logged = ReadModel.of(lines)
        now = max([datetime.now(UTC), *(datetime.fromisoformat(line["time"]) for line in lines[-1:])])
        event_log.write(_unbookings(logged, stamp(now, group.file.timezone)))

        for who in group.people:
            with closing(Journal(state.friday(who))) as journal:
                RunManifest(run=manifest.run, owner=friday_of(who), scenario=group.name).start(journal)
                journal.commit({friday_of(who): AgentRunner(_friday(who, found, logged)).save()})
        with closing(Journal(state.world)) as journal:
            manifest.start(journal)
            world = assemble(group, list(group.people), manifest.run, journal, event_log)
            _carry_over(world, group, found, logged)
            for address in world.pool.hosted:
                world.pool.notify(address)
            world.pool.record(time.time())


def _unbookings(logged: ReadModel, now: str) -> list[Line]:
    """An outcome for each subject that the old run left open."""
    return [_unbooking(subject, now) for subject in logged.current.values() if not subject.is_over]


def _unbooking(subject: Subject, now: str) -> Outcome:
    opening = subject.opening
    about = About(subject=opening["subject"], title=opening["title"])
    ended = Ended(ending="irrelevant", why="the group's state was recovered", messages={"sent": 0, "to_tell_all": 0})
    if opening["event"] == "scheduled":
        nobody_came = MeetingResult(
            status="cancelled",
            start=subject.start,
            delays=0,
            attended=[],
            attendees=subject.members,
            delayed_by=[],
            waited_for={},
            unbooked=True,
        )
        return MeetingOutcome(time=now, event="outcome", **about, kind="meeting", **nobody_came, **ended)
    if opening["event"] == "opened":
        nobody_won = AuctionResult(
            status="unfilled", winner=None, by="agent", role=opening["role"], bids={}, unbooked=True
        )
        return AuctionOutcome(time=now, event="outcome", **about, kind="auction", **nobody_won, **ended)
    nobody_ate = LunchResult(status="skipped", orders={}, unbooked=True)
    return LunchOutcome(time=now, event="outcome", **about, kind="lunch", **nobody_ate, **ended)


def _friday(who: str, found: Inspection, logged: ReadModel) -> Friday:
    friday = Friday(who)
    if before := found.fridays.get(who):
        friday.state.experience = before.state.experience
        friday.state.role_history = before.state.role_history
    else:
        friday.state.experience = Experience.behind(logged.people[who].beliefs)
    return friday


def _carry_over(world: LiveWorld, group: Group, found: Inspection, logged: ReadModel) -> None:
    numbers = (id.rpartition(".")[2] for id in logged.subjects)
    world.reconciler.state.count = max((int(each) for each in numbers if each.isdecimal()), default=0)
    if found.world:
        world.reconciler.state.count = max(world.reconciler.state.count, found.world.reconciler.state.count)
        world.reconciler.state.feed_versions = found.world.reconciler.state.feed_versions
        world.outbox.state.welcomed = found.world.outbox.state.welcomed
    for who, device in world.devices.items():
        if found.world:
            before = found.world.devices[who].state
            device.state.setup = before.setup
            device.state.shadow = before.shadow
            device.state.constraints = before.constraints
        elif who in logged.heading["people"]:
            _set_as_logged(device, group, logged)


def _set_as_logged(device: Device, group: Group, logged: ReadModel) -> None:
    """Restore a person's shadow mode and constraints from the log.

    The group file is recorded as already applied, so that it does not override what was set on the page.
    """
    who = device.who
    device.state.setup = Setup(preferences=group.preferences(who), shadow=group.people[who].shadow)
    modes = [line["shadow"] for line in logged.lines if line["event"] == "mode" and line["agent"] == who]
    device.state.shadow = modes[-1] is not False if modes else True
    has_rules = any(line["event"] == "preferences" and line["agent"] == who for line in logged.lines)
    device.state.constraints = tuple(logged.people[who].constraints if has_rules else group.people[who].constraints)
