"""Under Compose, only the world's container can see the user's folder. It copies POLICY to a volume for the others.

`elves/cli/fetch-files.sh` makes that copy whenever the world starts, which may be after the others have started.
"""

import importlib
import sys
from pathlib import Path, PureWindowsPath

from elves.runtime.policy_code import PolicyCode, is_code, is_module, split

FOLDER = Path("/policy")
STAMP = FOLDER / ".copied"
"""It is written last, and is different for each copy."""


class PolicyCopy:
    def __init__(self, given: str) -> None:
        """`given` is the variable POLICY, with a path as the host has it. Raises BadInputError."""
        place, name = split(given)
        # A Windows path's parts may be separated by either kind of slash.
        self.argument = f"{place if is_module(place) else FOLDER / PureWindowsPath(place).name}:{name}"
        self._offered = ""
        sys.path.append(str(FOLDER))

    @classmethod
    def of(cls, given: list[str]) -> "PolicyCopy | None":
        """None if no code is named. The world reports a name that is malformed, and so no other container does."""
        try:
            return next((cls(each) for each in given if is_code(each)), None)
        except ValueError:
            return None

    def offer_the_latest(self) -> None:
        """Load the copy, if there is one that this process has not loaded. Raises BadInputError."""
        try:
            stamp = STAMP.read_text(encoding="ascii")
        except FileNotFoundError:
            return
        if stamp != self._offered:
            self._offered = stamp
            _forget_the_last_copy()
            PolicyCode.of(self.argument).offer()


def _forget_the_last_copy() -> None:
    for name, module in list(sys.modules.items()):
        if Path(getattr(module, "__file__", None) or "").is_relative_to(FOLDER):
            del sys.modules[name]
    importlib.invalidate_caches()
