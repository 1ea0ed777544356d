"""What the parts of a run's summary are printed with."""

from collections.abc import Mapping, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from elves.errors import printable

MOST_ROWS = 40


def counted(count: int, one: str, more: str) -> str:
    return f"{count:,} {one if count == 1 else more}"


def table_of(headings: Sequence[str], rows: Mapping[str, Sequence[float]]) -> Table:
    """A row of whole numbers for each name."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    table.add_column(headings[0], style="bold")
    for heading in headings[1:]:
        table.add_column(heading, justify="right")
    for name, figures in rows.items():
        table.add_row(Text(printable(name)), *(f"{figure:.0f}" for figure in figures))
    return table
