"""`friday init`: writes a group file to begin from."""

import shlex
from argparse import Namespace
from importlib.resources import files
from string import Template

from elves.errors import BadInputError, printable
from elves.formats.spelling.zones import local_zone


def main(args: Namespace) -> None:
    template = Template((files("elves.group") / "template.yaml").read_text(encoding="utf-8"))
    try:
        args.group.touch(mode=0o600, exist_ok=False)
    except FileExistsError:
        raise BadInputError(f"{args.group}: it is already there, and has been left as it is") from None
    except OSError as error:
        raise BadInputError(f"{args.group}: cannot be written: {error.strerror}") from None
    args.group.write_text(template.substitute(timezone=local_zone()), encoding="utf-8")
    name = printable(shlex.quote(str(args.group)))
    print(f"Wrote {name}. Put your address and time zone in it, and then:")
    print("  export MY_CALENDAR='https://the-secret-ical-address'")
    print("  export MY_PHONE='ntfys://a-long-random-topic'")
    print(f"  friday serve {name}")
