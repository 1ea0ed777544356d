"""The `friday` command: runs a module of `elves.cli.commands`, and turns a failure into a message and an exit code."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from broker.address import BrokerError
from broker.journal import JournalWriteError, RefusedJournalError
from elves.cli.lean_imports import import_leanly
from elves.cli.parser import parse
from elves.errors import BadInputError, RunError, printable
from elves.formats.spelling.folders import refuse_a_url
from friday.policies import PolicyError, UnknownPolicyError


def main(arguments: Sequence[str] | None = None) -> int:
    args = parse(arguments)
    # The arrays are small, and a pool of threads in each of ten processes would only fight for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        if getattr(args, "state", None):
            refuse_a_url(args.state)
        gc.disable()  # What is imported lives for ever, and searching it for garbage is a tenth of a short run.
        if args.command == "proxy":
            import_leanly()
        command = import_module(f"elves.cli.commands.{args.command}")
        gc.freeze()
        gc.enable()
        code = command.main(args) or 0
        sys.stdout.flush()
    except (RunError, BrokerError, JournalWriteError) as error:  # First, since a rate limit is a BadInputError too.
        _report(args.log_format, error.args)
        return 1
    except (BadInputError, RefusedJournalError, UnknownPolicyError) as error:
        _report(args.log_format, error.args)
        return 2
    except PolicyError as error:
        _report_failed_policy(args.log_format, error)
        return 1
    except BrokenPipeError:  # As in `friday run | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141  # What a shell reports of a program that SIGPIPE has ended.
    except OSError as error:
        _report(args.log_format, [f"{error.filename or 'failed'}: {error.strerror or error}"])
        return 1
    except KeyboardInterrupt as interruption:
        _report(args.log_format, interruption.args or ["interrupted"])
        return 128 + signal.SIGINT
    except Exception:
        if args.log_format == "short":
            raise
        _report(args.log_format, ["failed unexpectedly"], with_traceback=True)
        return 1
    return int(code)


def _report_failed_policy(log_format: str, error: PolicyError) -> None:
    """The traceback is of the user's code alone."""
    from elves.runtime import diagnostics
    from elves.runtime.policy_failure import PolicyFailure

    failure = PolicyFailure.of(error)
    if log_format == "short":
        _report(log_format, [*failure.traceback, failure.cause])
    else:
        diagnostics.configure(log_format)
        diagnostics.log.error("command_failed", cause=failure.cause, traceback=failure.traceback)


def _report(log_format: str, messages: Sequence[object], with_traceback: bool = False) -> None:
    """Say why the command failed: in bare sentences, or in the format of a daemon's other diagnostics."""
    if log_format == "short":
        for message in messages:
            print(printable(str(message)), file=sys.stderr)
        return
    from elves.runtime import diagnostics  # structlog is slow to import, and most commands do not need it.

    diagnostics.configure(log_format)
    for message in messages:
        diagnostics.log.error("command_failed", cause=str(message), exc_info=with_traceback)
