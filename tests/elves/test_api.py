"""Every public name is documented, in the code and on the reference page."""

import ast
import inspect
import re

import pytest

from elves import api
from tests.processes import ROOT

# The name in the first cell of each row, and its arguments if it lists any.
ROWS = re.findall(r"^\| `(\w+)(?:\((.*?)\))?` \| \S", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.parametrize("name", api.__all__)
def test_a_public_name_has_a_docstring_of_its_own(name):
    # `__doc__` would not do: dataclasses and named tuples generate one.
    [definition] = ast.parse(inspect.getsource(getattr(api, name))).body
    assert ast.get_docstring(definition)


def test_the_reference_has_one_row_for_each_public_name():
    assert sorted(name for name, _ in ROWS) == sorted(api.__all__)


@pytest.mark.parametrize(("name", "arguments"), [row for row in ROWS if row[1]])
def test_the_reference_gives_the_real_arguments(name, arguments):
    assert re.findall(r"\w+", arguments) == list(inspect.signature(getattr(api, name)).parameters)
