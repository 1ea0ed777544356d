"""The secret that signs every link."""

import pytest

from elves.errors import BadInputError
from elves.http.tokens import Tokens


def test_no_change_to_the_secret_goes_unnoticed(tmp_path):
    path = tmp_path / "secret"
    Tokens(path).revoke("ana")
    sound = path.read_text()
    for damaged in ("junk", *(sound[:at] + "7b"[sound[at] == "7"] + sound[at + 1 :] for at in range(len(sound)))):
        path.write_text(damaged)
        with pytest.raises(BadInputError, match="damaged"):
            Tokens(path)
