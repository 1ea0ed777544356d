"""The standard error of a figure that is not a plain mean, such as a geometric mean of ratios."""

from collections.abc import Callable
from math import sqrt

import numpy as np

from friday.solvers.staged.mdp import Floats


def standard_error(figure: Callable[[Floats], float], rows: Floats) -> float:
    """Of the figure of the rows' mean, by the jackknife: each row is left out in turn. One row gives zero."""
    count = len(rows)
    if count < 2:
        return 0
    means_of_the_rest = (rows.sum(axis=0) - rows) / (count - 1)
    return sqrt(count - 1) * float(np.std([figure(each) for each in means_of_the_rest]))
