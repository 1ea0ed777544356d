"""Tokens are signed, not stored. Each kind is good for one thing only."""

import hashlib
import json
import re
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, Self

from itsdangerous import BadData, URLSafeSerializer

from broker.access import write_private
from elves.errors import BadInputError
from team.agent import Record

Kind = Literal["page", "feed", "answer", "join", "approval", "agent", "server"]


class SecretFile(Record):
    """The secret and the revocations share one line, so that neither can be lost or changed without the other."""

    format: Literal[2] = 2
    secret: str
    revoked: dict[str, int]
    """How often each person's links have been revoked."""
    checksum: str

    @classmethod
    def of(cls, secret: str, revoked: dict[str, int]) -> Self:
        checksum = hashlib.sha256(json.dumps([secret, revoked]).encode()).hexdigest()[:16]
        return cls(secret=secret, revoked=revoked, checksum=checksum)


class Tokens:
    def __init__(self, path: Path | None) -> None:
        """The secret is kept at `path`, so that links outlast a restart. Deleting it revokes them all."""
        if path and not _is_made(path):
            _make_secret(path)
        self._path = path
        self._secret, self._revoked = read_secret(path) if path else (secrets.token_hex(32), {})
        self._signer = URLSafeSerializer(self._secret, signer_kwargs={"digest_method": hashlib.sha256})

    def make(self, kind: Kind, *facts: Any) -> str:
        """The first fact, if there is any, is the id of the person whose token it is."""
        return self._signer.dumps(facts, salt=self._salt(kind, facts))

    def read(self, kind: Kind, token: str) -> list[Any] | None:
        """The facts that a token was made from, or None if it is not genuine, or has been revoked."""
        for salt in {kind, *(self._salt(kind, [who]) for who in self._revoked)}:
            try:
                facts = list(self._signer.loads(token, salt=salt))
            except (BadData, UnicodeError):
                continue
            return facts if salt == self._salt(kind, facts) else None
        return None

    def revoke(self, who: str) -> None:
        assert self._path
        self._revoked[who] = self._revoked.get(who, 0) + 1
        write_private(self._path, SecretFile.of(self._secret, self._revoked).model_dump_json())

    def refresh(self) -> bool:
        """Take in what another process has revoked, and return whether there is any."""
        before = self._revoked
        try:
            _, revoked = read_secret(self._path) if self._path else ("", before)
        except (OSError, BadInputError):
            return False
        self._revoked = before | revoked
        return self._revoked != before

    def _salt(self, kind: Kind, facts: Any) -> str:
        count = self._revoked.get(facts[0]) if facts else None
        return f"{kind} {count}" if count else kind


def read_secret(path: Path) -> tuple[str, dict[str, int]]:
    """The secret, and the counts of revocations. Raises BadInputError."""
    text = path.read_text(encoding="utf-8", errors="replace").strip()
    if re.fullmatch("[0-9a-f]{64}", text):  # Format 1 is the bare secret.
        return text, {}
    with suppress(ValueError):
        stored = SecretFile.model_validate_json(text, extra="forbid")
        if stored == SecretFile.of(stored.secret, stored.revoked):
            return stored.secret, stored.revoked
    raise BadInputError(f"{path}: the secret of the links is damaged; delete it, and all get new links")


def _make_secret(path: Path) -> None:
    """Of two processes that make it at once, as the world and the page's server may, the first prevails."""
    draft = path.with_name(f"{path.name}-{secrets.token_hex(4)}")
    write_private(draft, SecretFile.of(secrets.token_hex(32), {}).model_dump_json())
    with suppress(OSError):  # It is there by now, or the file system has no links.
        path.hardlink_to(draft)
    if not _is_made(path):
        draft.replace(path)
    draft.unlink(missing_ok=True)


def _is_made(path: Path) -> bool:
    return path.exists() and bool(path.read_bytes().strip())
