"""The style and the error messages that all plots share. Only this module imports matplotlib, which is an extra."""

from functools import partial
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from elves.errors import BadInputError, require

if TYPE_CHECKING:
    from matplotlib.figure import Figure, FigureBase

FORMATS = (".png", ".svg", ".pdf")


def can_plot_to(path: Path) -> None:
    """Raises BadInputError if no plot could be written there. Call it before the slow work."""
    require("matplotlib", "--plot needs matplotlib", "plots")
    if path.suffix.lower() not in FORMATS:
        raise BadInputError(f"{path}: a plot is one of {', '.join(FORMATS)}")
    if not path.parent.is_dir():
        raise BadInputError(f"{path}: cannot be written: there is no such folder")


def panels(columns: int = 1, rows: int = 1, size: tuple[float, float] | None = None) -> tuple["Figure", list[Any]]:
    width = 9 if columns > 1 else 7
    figure = blank(size or (width, 3.4 * rows))
    return figure, panels_in(figure, columns, rows)


def blank(size: tuple[float, float]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    vars(figure)["_repr_png_"] = partial(_picture, figure, "png")  # So a notebook shows it even without pyplot.
    return figure


def panels_in(figure: "FigureBase", columns: int = 1, rows: int = 1) -> list[Any]:
    found = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in found:
        axes.spines[["top", "right"]].set_visible(False)
    return found


def svg(figure: "Figure") -> bytes:
    return _picture(figure, "svg")


def _picture(figure: "Figure", kind: str) -> bytes:
    picture = BytesIO()
    figure.savefig(picture, format=kind)
    return picture.getvalue()


def save(figure: "Figure", path: Path) -> None:
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise BadInputError(f"{path}: cannot be written: {error.strerror}") from None
