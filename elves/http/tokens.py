"""Makes and checks the tokens in links.

A token holds a few facts, such as a person's id and a request's key, and a signature, so the server stores no tokens.
The signature covers the token's kind: a `feed` token, for example, is not valid as a `page` token.
"""

import hashlib
import hmac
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

Kind = Literal["page", "feed", "answer", "join", "approval", "agent", "caller", "server", "metrics", "opt_out"]


class SecretFile(Record):
    """The signing secret and the revocations. One checksum covers both, so a revocation cannot be lost unnoticed."""

    format: Literal[2] = 2
    secret: str
    revoked: dict[str, int]
    """How often each owner's tokens have been revoked. An owner is a person's id, or is given by `owner_of`.

    Someone who has been erased is listed under a hash of their id.
    """
    checksum: str

    @classmethod
    def of(cls, secret: str, revoked: dict[str, int]) -> Self:
        checksum = hashlib.sha256(json.dumps([secret, revoked]).encode()).hexdigest()[:16]
        return cls(secret=secret, revoked=revoked, checksum=checksum)


class Tokens:
    def __init__(self, path: Path | None) -> None:
        """The secret is kept at `path`, so that links outlast a restart. Deleting it revokes them all."""
        self._path = path
        self._secret, self._revoked = _load(path) if path else (secrets.token_hex(32), {})
        self.version = 0
        """Rises whenever `refresh` finds that tokens have been revoked."""

    @property
    def _signer(self) -> URLSafeSerializer:
        return URLSafeSerializer(self._secret, signer_kwargs={"digest_method": hashlib.sha256})

    def make(self, kind: Kind, *facts: Any) -> str:
        """Sign these facts. The first, if any, must be the id of the token's owner, so that `revoke` applies to it."""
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

    def revoke(self, owner: str) -> None:
        self._store(self._revoked | {owner: self._revocations_of(owner) + 1})

    def erase(self, owner: str) -> None:
        """Revoke the owner's tokens, and keep their id out of the file."""
        others = {each: count for each, count in self._revoked.items() if each != owner}
        self._store(others | {self._hashed(owner): self._revocations_of(owner) + 1})

    def revoke_all(self) -> None:
        assert self._path
        self._path.unlink(missing_ok=True)
        self.refresh()

    def refresh(self) -> None:
        """Load the revocations that any process has made. A deleted secret is replaced, and a damaged one ignored."""
        if not self._path:
            return
        try:
            secret, revoked = _load(self._path)
        except (OSError, BadInputError):
            return
        if secret == self._secret:
            revoked = self._revoked | revoked
        if (secret, revoked) != (self._secret, self._revoked):
            self._secret, self._revoked = secret, revoked
            self.version += 1

    def _salt(self, kind: Kind, facts: Any) -> str:
        count = self._revocations_of(facts[0] if facts else owner_of(kind))
        return f"{kind} {count}" if count else kind

    def _revocations_of(self, owner: str) -> int:
        return self._revoked.get(owner) or self._revoked.get(self._hashed(owner), 0)

    def _hashed(self, owner: str) -> str:
        return hmac.digest(self._secret.encode(), f"erased {owner}".encode(), "sha256").hex()

    def _store(self, revoked: dict[str, int]) -> None:
        assert self._path
        write_private(self._path, SecretFile.of(self._secret, revoked).model_dump_json())
        self.refresh()


def owner_of(kind: Kind) -> str:
    """The name by which to revoke a token that holds no facts, such as the agent token."""
    return f"#{kind}"


def owner_of_caller(name: str) -> str:
    """The one fact in a caller's token. It is not the bare name, since a person may have that id."""
    return f"#caller {name}"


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


def _load(path: Path) -> tuple[str, dict[str, int]]:
    if not _is_made(path):
        _make_secret(path)
    return read_secret(path)


def _make_secret(path: Path) -> None:
    """Create the secret's file. If two processes do so at once, both use the one that was written first."""
    draft = path.with_name(f"{path.name}-{secrets.token_hex(4)}")
    write_private(draft, SecretFile.of(secrets.token_hex(32), {}).model_dump_json())
    with suppress(OSError):  # Another process was quicker, or the file system has no hard links.
        path.hardlink_to(draft)
    if not _is_made(path):
        draft.replace(path)
    draft.unlink(missing_ok=True)


def _is_made(path: Path) -> bool:
    return path.exists() and bool(path.read_bytes().strip())
