"""Inverses for a batch of small symmetric matrices, some of which may be singular."""

from contextlib import suppress

import numpy as np

from replication.arrays import Floats, Mask

# LAPACK is faster than our sweeps only for matrices with more rows than this.
LARGEST_SWEPT = 12
# A pivot below this share of its diagonal entry is rounding, and the matrix counts as singular.
SMALLEST_PIVOT = 1e-14


def invert(matrices: Floats) -> tuple[Floats, Mask]:
    """Return the inverses of symmetric matrices (r, p, p), and which are positive definite.

    LAPACK gives up the whole batch at its first singular matrix. So each step of Gauss-Jordan
    elimination (a sweep) is done here for all the matrices at once.
    """
    if matrices.shape[1] > LARGEST_SWEPT:
        with suppress(np.linalg.LinAlgError):
            return _invert_by_lapack(matrices)
    swept = matrices.transpose(1, 2, 0).copy()
    is_definite = np.ones(len(matrices), dtype=bool)
    for k in range(len(swept)):
        column = swept[:, k].copy()
        pivot = column[k]
        is_definite &= pivot > SMALLEST_PIVOT * np.abs(matrices[:, k, k])
        scaled = column / pivot
        swept -= column[:, None] * scaled
        swept[k] = scaled
        swept[:, k] = scaled
        swept[k, k] = -1 / pivot
    return -swept.transpose(2, 0, 1), is_definite


def _invert_by_lapack(matrices: Floats) -> tuple[Floats, Mask]:
    """Do the work of `invert`, or raise ``LinAlgError`` if any matrix is not definite."""
    pivots = np.diagonal(np.linalg.cholesky(matrices), axis1=1, axis2=2) ** 2
    is_sound = pivots > SMALLEST_PIVOT * np.diagonal(matrices, axis1=1, axis2=2)
    return np.asarray(np.linalg.inv(matrices), float), np.asarray(is_sound.all(axis=1))


def without_coordinates(matrices: Floats, held: Mask) -> Floats:
    """Put the identity's rows and columns in place of those of the ``held`` coordinates (r, p)."""
    is_crossed_out = held[:, :, None] | held[:, None, :]
    return np.where(is_crossed_out, np.eye(held.shape[1]), matrices)


def covariance_at(hessian: Floats, held: Mask | None = None) -> Floats:
    """Return the inverse of the observed information, which is minus ``hessian``.

    It is zero in the ``held`` coordinates, and NaN where the information is not definite.
    """
    if held is None:
        inverse, is_definite = invert(-hessian)
    else:
        held = np.broadcast_to(held, hessian.shape[:2])
        inverse, is_definite = invert(without_coordinates(-hessian, held))
        inverse = inverse * ~held[:, :, None]
    inverse[~is_definite] = np.nan
    return inverse
