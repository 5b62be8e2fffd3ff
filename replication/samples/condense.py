"""Smaller samples with nearly the same likelihood, for searches that evaluate it many times."""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Ints
from replication.samples.rows import Rows
from replication.samples.sample import Sample

MANY_ROWS = 200
MOST_SETTINGS = 8
NODES = 3
# A bin holds at most this share of the rows, and of their range.
BIN_SHARE = 1 / 12


def condensed(sample: Sample, on_log_scale: bool) -> Sample:
    """Each bin of neighbouring times becomes three weighted ones with the same five moments.

    That is Gauss's quadrature, so the sum of any smooth function over the units is kept to about
    six digits. The extreme times stay as they are. So do batches, and varied covariates.
    """
    if sample.replications > 1 or sample.rows <= MANY_ROWS or sample.causes:
        return sample
    failed, right, left = (_condensed(rows, on_log_scale) for rows in sample.blocks[:3])
    entered = sample.entered and _condensed(sample.entered, on_log_scale)
    blocks = {"failed": failed, "right": right, "left": left, "interval": _merged(sample.interval)}
    return replace(sample, **blocks, entered=entered, scheme=None)  # type: ignore[arg-type]


def _merged(rows: Rows) -> Rows:
    """Equal rows as one, in order of covariates and then of time."""
    if len(rows) < 2 or rows.covariates.shape[1] > MOST_SETTINGS:
        return rows
    keys = np.column_stack([rows.covariates, rows.time[0], rows.upper[0]])
    order = np.lexsort(keys.T[::-1])
    order = order[rows.count.ravel()[order] > 0]
    if not len(order):
        return rows.chosen(order, np.empty(0))
    starts = np.flatnonzero(np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1)))
    return rows.chosen(order[starts], np.add.reduceat(rows.count.ravel()[order], starts))


def _condensed(rows: Rows, on_log_scale: bool) -> Rows:
    rows = _merged(rows)
    changes = np.flatnonzero(np.diff(rows.covariates, axis=0).any(axis=1)) + 1
    if (
        len(rows) <= MANY_ROWS
        or len(changes) >= MOST_SETTINGS
        or rows.covariates.shape[1] > MOST_SETTINGS
    ):
        return rows
    on_log_scale = on_log_scale and rows.time.min() > 0
    place = np.log(rows.time[0]) if on_log_scale else rows.time[0]
    groups = zip(np.append(0, changes), np.append(changes, len(rows)), strict=True)
    starts = np.concatenate([first + _bins(place[first:stop]) for first, stop in groups])
    sizes = np.diff(starts, append=len(rows))
    is_whole = np.repeat(sizes <= NODES, sizes)
    if is_whole.all():
        return rows
    nodes, weights = _gauss_rule(place[~is_whole], rows.count[~is_whole], sizes[sizes > NODES])
    time = (np.exp(nodes) if on_log_scale else nodes).reshape(1, -1)
    made = rows.chosen(np.repeat(starts[sizes > NODES], NODES), weights.ravel())
    whole = rows.chosen(np.flatnonzero(is_whole), rows.count[is_whole])
    return Rows.join([whole, replace(made, time=time, upper=time)])


def _bins(place: Floats) -> Ints:
    """Where each bin starts. They narrow toward both ends, where a likelihood bends most."""
    size = len(place)
    even = np.arange(0, 1, BIN_SHARE)
    from_end = (3 * 2 ** np.arange(30))[3 * 2 ** np.arange(30) < BIN_SHARE * size]
    by_range = np.searchsorted(place, place[0] + even * (place[-1] - place[0]))
    by_rank = np.concatenate([(even * size).astype(np.intp), from_end, size - from_end])
    return np.unique(np.concatenate([by_rank, by_range]))


def _gauss_rule(place: Floats, count: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """For each bin, from the recurrence of the polynomials that are orthogonal on its points."""
    starts = np.cumsum(sizes) - sizes
    low = place[starts]
    width = place[starts + sizes - 1] - place[starts]
    x = (place - np.repeat(low, sizes)) / np.repeat(width, sizes)
    total = np.add.reduceat(count, starts)
    previous = 0 * x
    current = np.repeat(total**-0.5, sizes)
    link = 0 * total
    jacobi = np.zeros((len(sizes), NODES + 1, NODES + 1))
    for k in range(NODES):
        jacobi[:, k, k] = np.add.reduceat(count * x * current**2, starts)
        raw = (x - np.repeat(jacobi[:, k, k], sizes)) * current - np.repeat(link, sizes) * previous
        jacobi[:, k + 1, k] = link = np.sqrt(np.add.reduceat(count * raw**2, starts))
        previous = current
        current = raw / np.repeat(link + 1e-300, sizes)
    nodes, vectors = np.linalg.eigh(jacobi[:, :NODES, :NODES])
    return low[:, None] + width[:, None] * nodes.clip(0, 1), total[:, None] * vectors[:, 0] ** 2


def thinned(sample: Sample, most: int) -> Sample:
    """About ``most`` rows of each kind, reweighted: rough, but good enough to start a search."""
    if sample.replications > 1 or sample.causes:
        return sample

    def thin(rows: Rows) -> Rows:
        if len(rows) <= most:
            return rows
        order = np.argsort(rows.time[0], kind="stable")
        inner = np.linspace(3, len(rows) - 3, most - 6).astype(np.intp)
        starts = np.unique(np.concatenate([np.arange(3), inner, len(rows) - np.arange(1, 3)]))
        middles = starts + np.diff(starts, append=len(rows)) // 2
        return rows.chosen(order[middles], np.add.reduceat(rows.count.ravel()[order], starts))

    if sample.entered or max(map(len, sample.blocks)) <= most:
        return sample  # Entries and exits that are thinned apart no longer match.
    failed, right, left, interval = map(thin, sample.blocks)
    return replace(sample, failed=failed, right=right, left=left, interval=interval, scheme=None)
