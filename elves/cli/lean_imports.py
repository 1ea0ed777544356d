"""Some libraries import others merely because they are installed. With a process for each person, that adds up."""

import sys
from importlib import import_module

_UNUSED = {"structlog": "rich", "paho.mqtt.client": "dns"}
"""Friday formats its own diagnostics, and looks up no SRV records. Together these take 9 MB."""


def import_leanly() -> None:
    for library, optional in _UNUSED.items():
        if optional not in sys.modules:
            sys.modules[optional] = None  # type: ignore[assignment]  # To import it now raises ImportError.
            try:
                import_module(library)
            finally:
                del sys.modules[optional]
