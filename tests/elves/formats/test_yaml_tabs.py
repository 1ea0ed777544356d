"""A tab cannot be seen, so a file that is refused for one must be told where it is."""

from pathlib import Path

import pytest
import yaml

from elves.errors import BadInputError
from elves.formats.document import parse_document

TEXT = """\
people:
  ana: {habits: punctual, interests: [planning, robots]}  # a comment
meetings:
  - id: group
    title: "Group meeting"
    attendees:
      - ana
      - [ben,
         chen]
    note: >
      some text
      on two lines
  -
    id: other
"""


@pytest.fixture(autouse=True, params=["libyaml", "pure Python"])
def parser(request, monkeypatch):
    """PyYAML has two parsers, which refuse different tabs."""
    if request.param == "pure Python":
        monkeypatch.delattr(yaml, "CSafeLoader", raising=False)


def refusal_of(text):
    try:
        parse_document(Path("file"), text)
    except BadInputError as error:
        return str(error)
    return ""


def test_a_tab_after_a_dash_is_named_with_its_line_and_column():
    refusal = refusal_of(TEXT.replace("- ana", "-\tana"))
    assert refusal == "file:7: not valid YAML: there is a tab in column 8, where YAML takes spaces"


def test_wherever_a_tab_is_refused_it_is_named():
    places = [place for place, character in enumerate(TEXT) if character in " \n"]
    texts = [TEXT[:place] + "\t" + TEXT[place:] for place in places]
    texts += [TEXT[:place] + "\t" + TEXT[place + 1 :] for place in places if TEXT[place] == " "]
    refusals = {text: refusal for text in texts if (refusal := refusal_of(text))}
    assert refusals
    for text, refusal in refusals.items():
        line = text.partition("\t")[0].count("\n") + 1
        assert refusal.startswith(f"file:{line}: "), text
        assert "a tab" in refusal, text


def test_a_tab_that_is_allowed_is_not_blamed_for_another_slip():
    assert "never closed" in refusal_of('title: "Group\tmeeting\n')
