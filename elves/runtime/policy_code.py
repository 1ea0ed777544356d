"""Loads a user's own policy, and carries it to other processes. Nothing else in Friday imports a user's code.

Give it only what came from this process's command line or caller: never text from a scenario, a message or the page.
"""

import hashlib
import inspect
import linecache
import pickle
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from elves.errors import BadInputError, suggestion
from friday.policies import registry
from friday.policies.own import Own, OwnPolicy

LONGEST_NAME = 100


def is_code(text: str) -> bool:
    """Whether this is meant as `FILE.py:NAME` or `MODULE:NAME`, and not as the name of a policy."""
    return ":" in text or text.strip().lower().endswith(".py")


def split(text: str) -> tuple[str, str]:
    """The file or module, and the name. Only the last colon counts, as a Windows path has one of its own."""
    place, _, name = text.strip().rpartition(":")
    if not place or not name.isidentifier() or text.strip().lower().endswith(".py"):
        raise BadInputError(f"{text[:200]}: give your policy as FILE.py:NAME or MODULE:NAME, such as my.py:eager")
    return place, name


def is_module(place: str) -> bool:
    return all(part.isidentifier() for part in place.split(".")) and not place.lower().endswith(".py")


@dataclass(frozen=True)
class PolicyCode:
    """A user's policy. It survives `pickle`, so that a worker can `offer` it too."""

    name: str
    """What messages, journals and results call it."""
    source: "_File | _Module | _Object"

    @classmethod
    def of(cls, given: "str | OwnPolicy | PolicyCode") -> Self:
        """Takes `FILE.py:NAME`, `MODULE:NAME`, a function, a class or a callable instance. Raises BadInputError."""
        if isinstance(given, PolicyCode):
            return cls(given.name, given.source)
        if isinstance(given, str):
            place, name = split(given)
            code = cls(name, _source_at(place, name))
        else:
            code = cls(_name_of(given), _Object(given))
        if fault := _fault_in_name(code.name) or _fault_in_shape(code.name, code.source.load()):
            raise BadInputError(f"{given}: {fault}" if isinstance(given, str) else fault)
        return code

    def named(self, name: str) -> "PolicyCode":
        """The same policy under another name. Raises BadInputError."""
        if fault := _fault_in_name(name):
            raise BadInputError(fault)
        return PolicyCode(name, self.source)

    def offer(self) -> None:
        """Make it known by its name in this process."""
        registry.offer(self.name, self.source.load())

    @property
    def argument(self) -> str:
        """How to name it on another process's command line. A policy that was given as an object has no such form."""
        assert not isinstance(self.source, _Object)
        return f"{self.source.place}:{self.name}"

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        """A worker would import the module too, and so start the same experiment, with workers of its own."""
        if file := _file_being_imported(self.source.module):
            why = f"{file} runs it while being imported"
            remedy = 'put that under `if __name__ == "__main__":`'
            raise BadInputError(f"the policy {self.name} cannot be sent to another process, since {why}; {remedy}")
        return type(self), (self.name, self.source)


def offer_all(given: Iterable[str]) -> list[PolicyCode]:
    """Offer what a daemon's `--policy` options name. One of Friday's names needs nothing. Raises BadInputError."""
    offered: dict[str, PolicyCode] = {}
    for text in given:
        if is_code(text):
            code = PolicyCode.of(text)
            if offered.setdefault(code.name, code) != code:
                raise BadInputError(f"{text}: another --policy is named {code.name!r} already")
            code.offer()
        elif text not in registry.policies():
            raise BadInputError(f"--policy takes FILE.py:NAME or MODULE:NAME here, and not {text[:60]!r}")
    return list(offered.values())


@dataclass(frozen=True)
class _File:
    place: str
    """Its absolute path, which another machine may not have."""
    name: str
    text: str

    @property
    def module(self) -> str:
        """The module's name is its own, so that a file called `team.py` or `random.py` takes no other's place."""
        digest = hashlib.sha256(ascii((self.place, self.text)).encode()).hexdigest()
        return f"friday_policy_{digest[:12]}"

    def load(self) -> Any:
        module_name = self.module
        if module_name not in sys.modules:
            self._run_as(module_name)
        return _attribute(sys.modules[module_name], self.place, self.name)

    def _run_as(self, module_name: str) -> None:
        module = ModuleType(module_name)
        module.__file__ = self.place
        sys.modules[module_name] = module  # A dataclass looks for its module there.
        linecache.cache[self.place] = len(self.text), None, self.text.splitlines(keepends=True), self.place
        try:
            with _importing(self.place, str(Path(self.place).parent)):
                exec(compile(self.text, self.place, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[module_name]
            raise


@dataclass(frozen=True)
class _Module:
    place: str
    name: str
    folder: str
    """The caller's working directory, which is searched after what is installed."""

    @property
    def module(self) -> str:
        return self.place

    def load(self) -> Any:
        with _importing(self.place, self.folder):
            module = import_module(self.place)
        return _attribute(module, self.place, self.name)


@dataclass(frozen=True)
class _Object:
    code: OwnPolicy

    @property
    def module(self) -> str:
        return str(getattr(_unwrapped(self.code), "__module__", ""))

    def load(self) -> Any:
        return self.code

    def __reduce__(self) -> tuple[Callable[[bytes], "_Object"], tuple[bytes]]:
        from elves.runtime.by_value import pickled  # Most processes never need cloudpickle.

        try:
            return _unpickled, (pickled(self.code),)
        except (pickle.PicklingError, TypeError) as error:
            remedy = "give it as FILE.py:NAME, or as a class that makes what it needs in __init__"
            name = _name_of(self.code)
            raise BadInputError(f"the policy {name} cannot be sent to another process ({error}); {remedy}") from None


def _unpickled(data: bytes) -> _Object:
    return _Object(pickle.loads(data))


def _source_at(place: str, name: str) -> _File | _Module:
    if is_module(place):
        return _Module(place, name, str(Path.cwd()))
    from elves.formats.document import MOST_BYTES, read_text  # It loads YAML, which a Friday has no other use for.

    path = Path(place).expanduser()
    return _File(str(path.absolute()), name, read_text(path, MOST_BYTES))


@contextmanager
def _importing(place: str, folder: str) -> Iterator[None]:
    """Lets the user's code import its neighbours, keeps what it prints off stdout, and says where it failed."""
    if folder not in sys.path:
        sys.path.append(folder)  # Last, so that a neighbour cannot take the place of what Friday imports.
    try:
        with redirect_stdout(sys.stderr):
            yield
    except SyntaxError as error:
        raise BadInputError(f"{error.filename or place}:{error.lineno or 1}: SyntaxError: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        top_level = [each for each in frames if each.name == "<module>"]
        theirs = [each for each in frames if top_level and each.filename == top_level[0].filename]
        where = f"{theirs[-1].filename}:{theirs[-1].lineno}" if theirs else place
        raise BadInputError(f"{where}: cannot be imported: {type(error).__name__}: {error}") from error


def _file_being_imported(module: str) -> str | None:
    """The module's file, if an import of it is under way. Any thread counts, as an executor pickles in its own."""
    if module == "__main__":
        return None
    for innermost in sys._current_frames().values():
        for frame, _ in traceback.walk_stack(innermost):
            if frame.f_code.co_name == "<module>" and frame.f_globals.get("__name__") == module:
                return frame.f_code.co_filename
    return None


def _attribute(module: ModuleType, place: str, name: str) -> Any:
    if not hasattr(module, name):
        known = [each for each, value in vars(module).items() if callable(value)]
        raise BadInputError(f"{place}: it defines nothing named {name!r}{suggestion(name, known)}")
    return getattr(module, name)


def _unwrapped(code: object) -> object:
    while isinstance(code, partial) and not hasattr(code, "__name__"):
        code = code.func
    return code


def _name_of(code: object) -> str:
    code = _unwrapped(code)
    return str(getattr(code, "__name__", type(code).__name__))


def _fault_in_name(name: str) -> str | None:
    taken = registry.policies().get(name)
    if taken and not issubclass(taken, Own):
        return f"Friday has a policy named {name!r} already, so give yours another name"
    if len(name) > LONGEST_NAME:
        return f"the policy's name is longer than the limit of {LONGEST_NAME} characters"
    return None


def _fault_in_shape(name: str, code: Any) -> str | None:
    if not callable(code):
        return f"a policy is a function, or a class with __call__, and not {code!r:.60}"
    if isinstance(code, type):
        if not any("__call__" in vars(each) for each in code.__mro__):
            return f"the class {name} has no __call__(self, seen)"
        return None if _takes(code, 0) else f"each Friday calls {name}(), so __init__ must need no arguments"
    if isinstance(_unwrapped(code), type):
        return f"{name} is a partial of a class; give a subclass that sets the arguments, or a partial of a function"
    if inspect.iscoroutinefunction(code):
        return f"{name} is async, and a policy is a plain function"
    return None if _takes(code, 1) else f"{name} must take one argument, the Observation"


def _takes(code: Callable[..., object], arguments: int) -> bool:
    try:
        inspect.signature(code).bind(*[None] * arguments)
    except TypeError:
        return False
    except ValueError:  # Compiled code may have no signature.
        pass
    return True
