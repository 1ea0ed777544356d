"""Erases a person from a group's journals. Each is written afresh, so nothing stays in its free pages."""

from contextlib import closing
from pathlib import Path

from broker.delivery import PeerState, ReliableDelivery, record_of
from broker.journal import Journal, Records
from elves.formats.names import digest_of
from elves.live.agents.device import DeviceState
from elves.live.desired_bookings import occurrence_of
from elves.live.erasure.pseudonym import Pseudonym
from elves.live.state.staging import Staging
from elves.live.state.state_check import Inspection
from elves.live.state.world import LiveWorld
from elves.runtime.agent_pool import AgentPool
from elves.runtime.agent_runner import AgentRunner, RunPosition
from elves.runtime.clock_messages import Malformed
from elves.runtime.state import MANIFEST_KEY, RunManifest
from friday.memory import Memory, PastActivity
from team.agent import Message, friday_of, person


def private_ids(world: LiveWorld, who: str) -> set[str]:
    """The ids of the meetings and lunches that concern no other member, as occurrences and as events."""
    state = world.reconciler.state
    plans = [*state.posted.values(), *(each.booking for each in state.meetings.values())]
    plans += [each.plan for each in state.desired.values()]
    theirs = {occurrence_of(plan.id) for plan in plans if plan.members == (who,)}
    shared = {key for key, each in state.desired.items() if set(each.recipients) - {who}}
    for key, history in state.ledger.histories.items():
        listings = [each.listing for each in (history.account, *history.announced.values())]
        ids = {key, *(each.event for each in listings), *(each.occurrence for each in listings)}
        (theirs if all(each.members == (who,) for each in listings) else shared).update(ids)
    return theirs - shared


def forget(found: Inspection, pseudonym: Pseudonym) -> None:
    """Empty the person's own agents, and drop the messages that wait for them.

    Their Friday may be the keeper of other people's meetings, so it keeps those, and ignores any news of them.
    """
    who = pseudonym.who
    assert found.world
    outbox = found.world.outbox.state
    outbox.queue = [
        each
        for each in outbox.queue
        if each.notification.who != who and each.notification.to not in pseudonym.addresses
    ]
    outbox.welcomed.pop(who, None)
    calendar = found.world.reconciler.state
    calendar.listings = [each for each in calendar.listings if each.members != (who,)]
    calendar.writes = {key: each for key, each in calendar.writes.items() if digest_of(key) not in pseudonym.private}
    if device := found.world.devices.get(who):
        device.state = DeviceState()
    if friday := found.fridays.get(who):
        posted = found.world.reconciler.state.posted.values()
        subjects = {each.subject for each in friday.state.open_decisions}
        subjects |= {plan.subject for plan in posted if who in plan.members}
        friday.state = Memory(friday.state.keeper, past=dict.fromkeys(subjects, PastActivity("", "it was erased")))


def stage_journals(found: Inspection, pseudonym: Pseudonym, staging: Staging) -> None:
    for path, pool in found.pools.items():
        records = _records_of(found.records[path], pool, path, pseudonym)
        if path == found.state.friday(pseudonym.who):
            path = found.state.friday(pseudonym.id)
        with closing(Journal(staging.replacement_of(path))) as journal:
            journal.commit(records)


def _records_of(before: Records, pool: AgentPool, path: Path, pseudonym: Pseudonym) -> Records:
    """The device of a former member whose folder has been deleted is not in the pool, so its record is dropped."""
    theirs = {person(pseudonym.who), friday_of(pseudonym.who)}
    manifest = RunManifest.of(before, path)
    assert manifest
    if manifest.owner in theirs:
        manifest = manifest.model_copy(update={"owner": friday_of(pseudonym.id)})
    records = {MANIFEST_KEY: manifest.model_dump_json().encode()}
    for address, hosted in pool.hosted.items():
        if isinstance(hosted, AgentRunner):
            hosted.position = RunPosition() if address in theirs else pseudonym.in_state(hosted.position)
        holder = getattr(hosted, "agent", hosted)
        holder.state = pseudonym.in_state(holder.state)  # type: ignore[union-attr]
        records[pseudonym.in_address(address)] = hosted.save()
    return records | _channels(pool.delivery, theirs, pseudonym)


def _channels(delivery: ReliableDelivery, theirs: set[str], pseudonym: Pseudonym) -> Records:
    """The messages on their way keep their numbers. The channel between their device and their Friday begins again."""
    records: Records = {}
    for (local, remote), peer in delivery.peers.items():
        if {local, remote} != theirs:
            messages = [_in_message(Message.read(kind, body), pseudonym) for kind, body in peer.unacked]
            unacked = [(each.kind, each.model_dump(mode="json")) for each in messages]
            pair = pseudonym.in_address(local), pseudonym.in_address(remote)
            key, saved = record_of(pair, PeerState(peer.sent, peer.received, unacked))
            records[key] = saved
    return records


def _in_message(message: Message, pseudonym: Pseudonym) -> Message:
    changed = pseudonym.in_state(message)
    text = changed.model_dump_json()
    return Malformed(meant_as=message.kind) if any(each in text for each in pseudonym.private) else changed
