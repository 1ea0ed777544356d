"""Tokens are signed, not stored. Each kind is good for one thing only."""

import hashlib
import secrets
from pathlib import Path
from typing import Any, Literal

from itsdangerous import BadData, URLSafeSerializer

from broker.access import write_private

Kind = Literal["page", "feed", "answer"]


class Tokens:
    def __init__(self, path: Path | None) -> None:
        """The secret is kept at `path`, so that links outlast a restart. Deleting it revokes them all."""
        if path and not (path.exists() and path.stat().st_size):
            write_private(path, secrets.token_hex(32) + "\n")
        secret = path.read_bytes().strip() if path else secrets.token_bytes(32)
        self._signer = URLSafeSerializer(secret, signer_kwargs={"digest_method": hashlib.sha256})

    def make(self, kind: Kind, *facts: Any) -> str:
        return self._signer.dumps(facts, salt=kind)

    def read(self, kind: Kind, token: str) -> list[Any] | None:
        """The facts that a token was made from, or None if it is not genuine.

        The operator's page token has no facts, and a person's has their id.
        """
        try:
            return list(self._signer.loads(token, salt=kind))
        except (BadData, UnicodeError):
            return None
