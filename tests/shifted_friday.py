"""The `friday` command, with the wall clock ahead by SHIFT_SECONDS (or behind, if that is negative)."""

import os
import sys
import time

import time_machine

from elves.cli import main

time_machine.travel(time.time() + float(os.environ["SHIFT_SECONDS"]), tick=True).start()

if __name__ == "__main__":
    sys.exit(main())
