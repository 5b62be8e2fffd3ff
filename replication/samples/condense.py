"""Smaller samples with nearly the same likelihood, for searches that evaluate it many times.

`condensed` sorts the times into bins, and replaces each bin by the nodes and weights of the
three-point Gauss rule of its own units. That keeps the bin's count and first five moments, and
so the sum of any smooth function over the units to about six digits. `thinned` is rougher: it
keeps one row of each bin, with the count of them all.
"""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Ints
from replication.samples.rows import Rows
from replication.samples.sample import Sample

# Up to this many rows are left as they are.
MANY_ROWS = 200
# Rows with more covariates than this, or more settings of them, are not binned.
MAX_SETTINGS = 8
NODES = 3
# A bin holds at most this share of the rows, and of their range.
BIN_SHARE = 1 / 12
# Bins also start this many rows from either end: 3, 6, 12 and so on.
END_OFFSETS = NODES * 2 ** np.arange(30)
# In thinning, this many rows at either end have a bin each.
END_ROWS = 3


def condensed(sample: Sample, on_log_scale: bool) -> Sample:
    """Return the sample with each bin of neighbouring times replaced by three weighted times.

    The moments are those of the logarithms if ``on_log_scale``. The extreme times stay as they
    are. So do batches, competing causes, right truncation, and rows with varied covariates.
    Intervals are only merged where they are equal.
    """
    if sample.replications > 1 or sample.rows <= MANY_ROWS or sample.causes:
        return sample
    if sample.truncated:
        return sample  # Its likelihood can be so nearly level that a small error would make a peak.
    entered = sample.entered
    if entered:
        entered = _condensed_rows(entered, on_log_scale)
    return replace(
        sample,
        failed=_condensed_rows(sample.failed, on_log_scale),
        right=_condensed_rows(sample.right, on_log_scale),
        left=_condensed_rows(sample.left, on_log_scale),
        interval=merged_rows(sample.interval),
        entered=entered,
        scheme=None,
    )


def merged_rows(rows: Rows) -> Rows:
    """Return equal rows as one and drop empty ones, in order of covariates and then of time."""
    if len(rows) < 2 or rows.covariates.shape[1] > MAX_SETTINGS:
        return rows
    count = rows.count.ravel()
    keys = np.column_stack([rows.covariates, rows.time[0], rows.upper[0]])
    order = np.lexsort(keys.T[::-1])
    order = order[count[order] > 0]
    if not len(order):
        return rows.chosen(order, np.empty(0))
    differs_from_previous = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
    starts = np.flatnonzero(np.append(True, differs_from_previous))
    return rows.chosen(order[starts], np.add.reduceat(count[order], starts))


def _condensed_rows(rows: Rows, on_log_scale: bool) -> Rows:
    """Return rows of one kind, binned within each setting of the covariates."""
    rows = merged_rows(rows)
    setting_changes = np.flatnonzero(np.diff(rows.covariates, axis=0).any(axis=1)) + 1
    is_varied = len(setting_changes) >= MAX_SETTINGS or rows.covariates.shape[1] > MAX_SETTINGS
    if len(rows) <= MANY_ROWS or is_varied:
        return rows
    on_log_scale = on_log_scale and rows.time.min() > 0
    points = np.log(rows.time[0]) if on_log_scale else rows.time[0]
    settings = zip(
        np.append(0, setting_changes), np.append(setting_changes, len(rows)), strict=True
    )
    starts = np.concatenate([first + _bin_starts(points[first:end]) for first, end in settings])
    sizes = np.diff(starts, append=len(rows))

    # A bin with no more rows than nodes is kept as it is.
    is_large = sizes > NODES
    is_replaced = np.repeat(is_large, sizes)
    if not is_replaced.any():
        return rows
    nodes, weights = _gauss_rule(points[is_replaced], rows.count[is_replaced], sizes[is_large])
    node_time = (np.exp(nodes) if on_log_scale else nodes).reshape(1, -1)
    node_rows = rows.chosen(np.repeat(starts[is_large], NODES), weights.ravel())
    kept_rows = rows.chosen(np.flatnonzero(~is_replaced), rows.count[~is_replaced])
    return Rows.join([kept_rows, replace(node_rows, time=node_time, upper=node_time)])


def _bin_starts(points: Floats) -> Ints:
    """Return the position at which each bin of these increasing points starts.

    The bins narrow toward both ends, where a likelihood bends most.
    """
    size = len(points)
    shares = np.arange(0, 1, BIN_SHARE)
    by_rank = (shares * size).astype(np.intp)
    by_range = np.searchsorted(points, points[0] + shares * (points[-1] - points[0]))
    widest = BIN_SHARE * size
    from_end = END_OFFSETS[widest > END_OFFSETS]
    return np.unique(np.concatenate([by_rank, from_end, size - from_end, by_range]))


def _gauss_rule(points: Floats, count: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """Return the nodes and the weights, each (bins, NODES), of consecutive bins of these sizes.

    The polynomials that are orthonormal on a bin's points obey a three-term recurrence, whose
    coefficients form the Jacobi matrix. Its eigenvalues are the nodes, and the squared first
    components of its eigenvectors are the shares of the weight.
    """
    starts = np.cumsum(sizes) - sizes

    def bin_sums(values: Floats) -> Floats:
        return np.add.reduceat(values, starts)

    def at_points(bin_values: Floats) -> Floats:
        return np.repeat(bin_values, sizes)

    low = points[starts]
    width = points[starts + sizes - 1] - low
    x = (points - at_points(low)) / at_points(width)  # from 0 to 1 in each bin
    total = bin_sums(count)

    # The polynomials of degrees k - 1 and k, at the points.
    previous = np.zeros_like(x)
    current = at_points(total**-0.5)
    off_diagonal = np.zeros_like(total)
    jacobi = np.zeros((len(sizes), NODES + 1, NODES + 1))  # only the lower triangle is filled
    for k in range(NODES):
        diagonal = bin_sums(count * x * current**2)
        following = (x - at_points(diagonal)) * current - at_points(off_diagonal) * previous
        off_diagonal = np.sqrt(bin_sums(count * following**2))
        jacobi[:, k, k] = diagonal
        jacobi[:, k + 1, k] = off_diagonal
        previous = current
        current = following / at_points(off_diagonal + 1e-300)
    eigenvalues, eigenvectors = np.linalg.eigh(jacobi[:, :NODES, :NODES])
    nodes = low[:, None] + width[:, None] * eigenvalues.clip(0, 1)
    weights = total[:, None] * eigenvectors[:, 0] ** 2
    return nodes, weights


def thinned(sample: Sample, most: int) -> Sample:
    """Return about ``most`` rows of each kind, reweighted: rough, but enough to start a search."""
    if sample.replications > 1 or sample.causes:
        return sample
    if sample.entered or sample.truncated:
        return sample  # Entries, exits and cut-offs that are thinned apart no longer match.
    if max(map(len, sample.blocks)) <= most:
        return sample
    failed, right, left, interval = (_thinned_rows(rows, most) for rows in sample.blocks)
    return replace(sample, failed=failed, right=right, left=left, interval=interval, scheme=None)


def _thinned_rows(rows: Rows, most: int) -> Rows:
    """Return the middle row of each of about ``most`` bins in time, with the bin's whole count."""
    size = len(rows)
    if size <= most:
        return rows
    order = np.argsort(rows.time[0], kind="stable")
    first = np.arange(END_ROWS)
    inner = np.linspace(END_ROWS, size - END_ROWS, most - 2 * END_ROWS).astype(np.intp)
    last = size - np.arange(1, END_ROWS)
    starts = np.unique(np.concatenate([first, inner, last]))
    middles = starts + np.diff(starts, append=size) // 2
    return rows.chosen(order[middles], np.add.reduceat(rows.count.ravel()[order], starts))
