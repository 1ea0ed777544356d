"""Tokens are signed, not stored. Each kind is good for one thing only."""

import hashlib
import secrets
from pathlib import Path
from typing import Any, Literal

from itsdangerous import BadData, URLSafeSerializer
from pydantic import ValidationError

from broker.access import write_private
from elves.errors import BadInputError
from team.agent import Record

Kind = Literal["page", "feed", "answer"]


class Revocations(Record):
    """The second line of the secret's file. It is kept there, so that to lose it is to lose every link."""

    format: Literal[1] = 1
    counts: dict[str, int]
    """How often each person's links have been revoked."""


class Tokens:
    def __init__(self, path: Path | None) -> None:
        """The secret is kept at `path`, so that links outlast a restart. Deleting it revokes them all."""
        if path and not (path.exists() and path.read_bytes().strip()):
            write_private(path, secrets.token_hex(32) + "\n")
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
        write_private(self._path, f"{self._secret}\n{Revocations(counts=self._revoked).model_dump_json()}\n")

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
    secret, _, rest = path.read_text(encoding="utf-8", errors="replace").strip().partition("\n")
    try:
        if not (secret.isascii() and secret.isprintable()):
            raise ValueError
        return secret, Revocations.model_validate_json(rest, extra="forbid").counts if rest else {}
    except (ValueError, ValidationError):
        raise BadInputError(f"{path}: the secret of the links is damaged; delete it, and all get new links") from None
