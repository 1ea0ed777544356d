"""A state directory: a folder for the world and for each Friday, with its journal and its broker password."""

import secrets
from dataclasses import dataclass
from pathlib import Path

from broker.access import WEB, WORLD, username_of
from broker.journal import Journal, Records, RefusedJournalError
from elves.runtime.stored import unreadable
from team.agent import Record

MANIFEST_KEY = "run"
_JOURNAL = "journal.sqlite"


class RunManifest(Record):
    """Which run a journal belongs to. The world's manifest also has every setting that a resumed run must keep."""

    run: str
    owner: str
    scenario: str
    digest: str = ""
    seed: int = 0
    speed: float | None = None
    in_process: bool = False
    policy: str = "mdp"

    @staticmethod
    def new_run() -> str:
        return secrets.token_hex(6)

    @staticmethod
    def of(records: Records, path: Path | None) -> "RunManifest | None":
        try:
            return RunManifest.model_validate_json(records[MANIFEST_KEY], extra="forbid") if records else None
        except KeyError:
            raise RefusedJournalError(path, "the journal is damaged (it does not say whose it is)") from None
        except ValueError as error:
            raise RefusedJournalError(path, unreadable(error)) from None

    def start(self, journal: Journal) -> None:
        """Empty the journal and give it to this run."""
        journal.commit({MANIFEST_KEY: self.model_dump_json().encode()}, start_over=True)

    def differs_from(self, stored: "RunManifest") -> str | None:
        """Why this run cannot resume from a journal with the stored manifest, or None if it can."""
        if stored.owner != self.owner:
            return f"this journal belongs to {stored.owner}, not {self.owner}"
        if stored.digest != self.digest:
            edited = ", as it was before an edit" if stored.scenario == self.scenario else ""
            return f"this journal is from another scenario ({stored.scenario}{edited})"
        if stored.seed != self.seed:
            return f"this journal is from a run with --seed {stored.seed}"
        if stored.policy != self.policy:
            return f"this journal is from a run with --policy {stored.policy}"
        if stored.speed != self.speed:
            clock = f"with --free-running {stored.speed:g}" if stored.speed else "in lock-step"
            return f"this journal is from a run {clock}"
        if stored.in_process != self.in_process:
            return f"this journal is from a run {'with' if stored.in_process else 'without'} --in-process"
        return None


@dataclass(frozen=True)
class StateDirectory:
    path: Path
    durable: bool = True

    @property
    def world(self) -> Path:
        return self.path / WORLD / _JOURNAL

    @property
    def log(self) -> Path:
        return self.path / WORLD / "log.jsonl"

    @property
    def web(self) -> Path:
        return self.path / WEB

    @property
    def calendars(self) -> Path:
        return self.path / "calendars"

    @property
    def phones(self) -> Path:
        return self.path / "phones"

    def friday(self, user: str) -> Path:
        return self.path / username_of(user) / _JOURNAL
