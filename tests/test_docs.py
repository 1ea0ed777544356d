"""The manual's links lead somewhere, its index is complete, and the source files that it names exist."""

import re
from pathlib import Path

import pytest

from tests.processes import ROOT

README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = "benchmarks", "broker", "elves", "friday", "team", "tests"
SOURCE_FOLDERS = (*PACKAGES, ".ci", ".github", "docs", "examples", "scenarios")

for_each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page: Path) -> str:
    """The page without its code blocks."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(text: str) -> list[str]:
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", text) if not re.match(r"[a-z]+:", link)]


def resolves(link: str, page: Path) -> bool:
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def is_source_path(text: str) -> bool:
    if re.fullmatch(r"\w+\.py", text):
        return True
    is_path = re.fullmatch(r"[\w.-]+(/[\w.-]*)+", text) is not None
    is_address = re.fullmatch(r"friday/(ana|ben|[\w-]+-matcher)", text) is not None  # An agent's, on the broker.
    return is_path and not is_address and text.split("/")[0] in SOURCE_FOLDERS


def exists(path: str) -> bool:
    """A module that is named without its folder may be in any package."""
    if "/" in path:
        return (ROOT / path).exists()
    return any(any((ROOT / package).rglob(path)) for package in PACKAGES)


@for_each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    assert [link for link in relative_links(prose(page)) if not resolves(link, page)] == []


@for_each_page
def test_every_source_path_exists(page):
    paths = filter(is_source_path, re.findall(r"`([^`]+)`", prose(page)))
    assert [path for path in paths if not exists(path)] == []


def test_every_page_is_in_the_index():
    index = prose(README).partition("\n## Documentation\n")[2]
    listed = {ROOT / link for link in relative_links(index)}
    assert [page.name for page in PAGES if page != README and page not in listed] == []
