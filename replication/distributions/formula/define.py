"""The entry to families from a formula."""

from collections.abc import Sequence

from replication.distributions.formula.family import Formula
from replication.errors import InputError, name_list


def define(
    name: str, survival: str | None = None, *, cdf: str | None = None, real: Sequence[str] = ()
) -> Formula:
    """A family of lifetime laws from one formula in the time ``t``.

    Parameters
    ----------
    name : str
        What to call it in the output.
    survival, cdf : str
        One of the two. Every name but ``t``, ``pi`` and the functions' is a parameter. The
        manual's page on distributions gives the grammar.
    real : sequence of str
        The parameters that may be negative.

    Returns
    -------
    family
        It can stand wherever a distribution's name does. Its ``survival`` and ``density`` are
        SymPy expressions, in the ``symbols`` that it lists by name.

    Raises
    ------
    InputError
        If the text is not a formula, or not that of a distribution.

    Examples
    --------
    >>> chen = rp.define("chen", survival="exp(lambda * (1 - exp(t^beta)))")
    >>> sample = rp.Sample.type2([0.3, 0.5, 0.9, 1.2, 1.4], n=8)
    >>> {name: round(value, 3) for name, value in rp.fit(sample, chen).estimates.items()}
    {'lambda': 0.256, 'beta': 1.302}
    """
    from replication.distributions.formula.trial import build  # SymPy is slow to import

    text = cdf if survival is None else survival
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A distribution's name must be text, not {name!r}.")
    if not isinstance(text, str) or (survival is not None and cdf is not None):
        raise InputError("Give a name, and then either survival or cdf as the text of a formula.")
    names = tuple(sorted(map(str, name_list("real", real))))
    return build(name.strip(), " ".join(text.split()), survival is None, names)
