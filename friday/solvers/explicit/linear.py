"""The linear system whose solution is a policy's values, solved by the method that suits its shape."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg.lapack import dgbsv
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee
from scipy.sparse.linalg import bicgstab, splu, spsolve

from friday.solvers.explicit.graph import Numbers
from friday.solvers.staged.mdp import Floats

SMALL = 2000
PART = 50_000
"""A larger system is solved in parts of about this size, if its cycles allow, to bound the memory for factors."""
WIDEST_BAND = 32
MOST_HUBS = 8
"""A hub is a state with too many neighbours to fit in a band, such as the start of a chain that can be reset."""


def solve_linear(system: csr_array, reward: Floats) -> Floats:
    """The values for which system @ value = reward."""
    if len(reward) <= PART:
        return _solve_part(system, reward)
    value = np.zeros(len(reward))
    for part in _parts(system):
        value[part] = _solve_part(system[part][:, part], reward[part] - system[part] @ value)
    return value


def _parts(system: csr_array) -> Iterator[Numbers]:
    """Sets of states, none of which leads to a later set."""
    _, components = connected_components(system, connection="strong")
    if (np.maximum.reduceat(components[system.indices], system.indptr[:-1]) > components).any():
        components[:] = 0  # SciPy's numbers are in reverse topological order, but it does not promise that.
    part_of = (np.bincount(components).cumsum() // PART)[components]
    for number in np.flatnonzero(np.bincount(part_of)):
        yield np.flatnonzero(part_of == number)


def _solve_part(system: csr_array, reward: Floats) -> Floats:
    """Try the faster methods first.

    Sparse LU factoring always works, but is slow to set up for a long chain, and fills in for a well-mixed system.
    """
    if len(reward) > SMALL:
        for method in (_as_band, _by_iteration, _by_factoring):
            if (value := method(system, reward)) is not None:
                return value
    return np.asarray(spsolve(system.tocsc(), reward))


def _as_band(system: csr_array, reward: Floats) -> Floats | None:
    """Solve in linear time, if all states but a few hubs can be lined up so that each leads only to those near it."""
    neighbours = np.diff(system.indptr) + np.bincount(system.indices, minlength=len(reward))
    is_hub = neighbours > 2 * WIDEST_BAND
    hubs = np.flatnonzero(is_hub)
    if len(hubs) > MOST_HUBS:
        return None
    line = np.flatnonzero(~is_hub)
    line = line[reverse_cuthill_mckee(system[line][:, line])]
    band = _band(system[line][:, line])
    if band is None:
        return None

    # On the line, value = alone − per_hub @ value[hubs]. That leaves a small system in the hubs' values.
    sides = np.column_stack([reward[line], system[:, hubs][line].toarray()])
    *_, solved, is_singular = dgbsv(*band, sides, overwrite_ab=True)
    if is_singular:
        return None
    alone = solved[:, 0]
    per_hub = solved[:, 1:]
    onto_line = system[hubs][:, line]
    among_hubs = system[hubs][:, hubs].toarray() - onto_line @ per_hub
    value = np.empty(len(reward))
    try:
        value[hubs] = np.linalg.solve(among_hubs, reward[hubs] - onto_line @ alone)
    except np.linalg.LinAlgError:
        return None
    value[line] = alone - per_hub @ value[hubs]
    return value


def _band(matrix: csr_array) -> tuple[int, int, Floats] | None:
    """The matrix in LAPACK's band form, or None if the band is too wide.

    Returns the numbers of diagonals below and above the main one, and the diagonals themselves.
    """
    entries = matrix.tocoo(copy=False)
    offset = entries.row - entries.col
    below = int(offset.max(initial=0))
    above = -int(offset.min(initial=0))
    if max(below, above) > WIDEST_BAND:
        return None
    diagonals = np.zeros((2 * below + above + 1, matrix.shape[0]), order="F")
    diagonals[below + above + offset, entries.col] = entries.data
    return below, above, diagonals


def _by_iteration(system: csr_array, reward: Floats) -> Floats | None:
    """Solve by BiCGSTAB, or return None if that does not reach full precision in a few hundred steps."""
    with np.errstate(all="ignore"):
        value, _ = bicgstab(system, reward, rtol=1e-15, atol=0, maxiter=300)
        is_exact = np.abs(system @ value - reward).max() <= 1e-13 * np.abs(value).max()
    return np.asarray(value) if is_exact else None


def _by_factoring(system: csr_array, reward: Floats) -> Floats | None:
    """Solve as `spsolve` does, but raise MemoryError where that would crash. None if the system is singular."""
    try:
        return np.asarray(splu(system.tocsc()).solve(reward))
    except (RuntimeError, SystemError) as error:  # SuperLU has several ways to say that it is out of memory.
        if "singular" in str(error):
            return None
        raise MemoryError from error
