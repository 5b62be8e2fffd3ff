"""The entry to families from a formula."""

from collections.abc import Sequence

from replication.distributions.formula.family import Formula
from replication.errors import InputError, name_list


def define(
    name: str, survival: str | None = None, *, cdf: str | None = None, real: Sequence[str] = ()
) -> Formula:
    """Make a family of lifetime distributions from one formula in the time ``t``.

    The text is parsed, never run. Every name in it but ``t``, ``pi`` and those of the functions
    is a parameter, and there may be from one to four. The manual's page on distributions gives
    the grammar.

    Parameters
    ----------
    name : str
        What to call the family in the output.
    survival : str, optional
        The survival function. It must fall from 1 to 0 as ``t`` runs from 0 to infinity, from 0
        to 1, or over all numbers.
    cdf : str, optional
        The distribution function, in place of ``survival``.
    real : sequence of str, optional
        The parameters that may be negative. The others are positive.

    Returns
    -------
    family
        It can stand wherever a distribution's name does. Its ``survival`` and ``density`` are
        SymPy expressions, in the ``symbols`` that it lists by name. Printing it shows the ranges
        that were found for the time and for the parameters.

    Raises
    ------
    InputError
        If both or neither of ``survival`` and ``cdf`` are given, or if the text is not a
        formula, is too long or too deeply nested, or describes no distribution.

    Examples
    --------
    >>> chen = rp.define("chen", survival="exp(lambda * (1 - exp(t^beta)))")
    >>> sample = rp.Sample.type2([0.3, 0.5, 0.9, 1.2, 1.4], n=8)
    >>> estimates = rp.fit(sample, chen).estimates
    >>> {name: round(value, 3) for name, value in estimates.items()}
    {'lambda': 0.256, 'beta': 1.302}

    A parameter that may be negative must be listed.

    >>> rp.define("log-normal", cdf="Phi((log(t) - mu) / s)", real=["mu"])
    <log-normal distribution: S(t) = 1 - (Phi((log(t) - mu) / s))
    for 0 < t < inf, -inf < mu < inf, 0 < s < inf>
    """
    from replication.distributions.formula.trial import build  # SymPy is slow to import

    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A distribution's name must be text, not {name!r}.")
    is_cdf = survival is None
    text = cdf if is_cdf else survival
    has_both = survival is not None and cdf is not None
    if not isinstance(text, str) or has_both:
        raise InputError("Give a name, and then either survival or cdf as the text of a formula.")
    real_names = tuple(sorted(map(str, name_list("real", real))))
    single_spaced = " ".join(text.split())
    return build(name.strip(), single_spaced, is_cdf, real_names)
