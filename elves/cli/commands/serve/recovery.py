"""`friday serve --recover`."""

from elves.approvals.storage.store import Store
from elves.errors import printable
from elves.group.load import Group
from elves.live.state.recovery import recover
from elves.runtime.state import StateDirectory


def recover_folder(group: Group, state: StateDirectory) -> None:
    """Raises DamagedStoreError last, if the store of approvals is damaged.

    That store is not repaired. With only a part of it, Friday could forget a denial, or that an approval was used.
    """
    steps = list(recover(group, state))
    for step in steps:
        print(printable(step))
    Store(state.path).verify()
    if not steps:
        print(printable(f"{state.path} is sound, and has been left as it is."))
