"""The censored sample.

Every scheme comes down to rows of four kinds, which say that so many units failed at, after,
before or between given times. So one likelihood serves them all.
"""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints
from replication.errors import InputError, by_name, whole_number
from replication.samples import checks, durations
from replication.samples.causes import cause_name, encode_causes, warnings_about_causes
from replication.samples.covariates import Term, expand
from replication.samples.row_kinds import SortedRows, sort_rows
from replication.samples.rows import Rows
from replication.samples.scheme_rows import recognise_scheme, rows_under
from replication.samples.schemes import FirstFailure, Levels, MultiplyType2, Progressive, Scheme
from replication.samples.timed import Adaptive, Timed

# Checking a Type-II scheme again is a tenth of a small fit's time, so small ones are cached.
CACHED_BELOW_FAILURES = 1_000
_cached_type2 = lru_cache(maxsize=64)(Progressive.type2)


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """What a life test recorded, or a batch of replications of it.

    Build one with a named constructor. Times have shape ``(m,)``, or ``(replications, m)`` for a
    batch that every estimator then handles at once. They are numbers, or time deltas, which are
    measured in hours. ``batch[i]`` is one replication.

    Examples
    --------
    >>> rp.Sample.type2([3.1, 4.7, 9.2], n=10)
    <Sample: Type-II censoring, 3 failures among 10 units>
    """

    failed: Rows  # the units that failed at the row's time
    right: Rows  # after it
    left: Rows  # before it
    interval: Rows  # in (time, upper]
    is_batch: bool
    # When there is a scheme, ``failed`` holds its m order statistics, in order, one unit each.
    scheme: Scheme | None = None
    covariate_names: tuple[str, ...] = ()
    causes: tuple[str, ...] = ()
    cause: Ints | None = None  # (replications, failed rows): positions in ``causes``
    notes: tuple[str, ...] = ()  # what a file reader skipped or assumed
    warnings: tuple[str, ...] = ()  # where the input could have meant something else
    entered: Rows | None = None  # the ages at which units came under observation, if not new
    is_weighted: bool = False  # some row stands for a fraction of a unit
    made_from: tuple[Term, ...] = ()  # the columns behind ``covariate_names``, where known
    time_unit: str = ""  # where the input stated it
    plan: Timed | None = None  # what a repeat of the test would follow, if it has no ``scheme``
    # The windows (time, upper] of the right-truncated units, which are in the data only because
    # they failed there. A window starts at -inf, or at an entry that ``entered`` then leaves out.
    # All the replications of a batch have the same windows.
    truncated: Rows | None = None

    @classmethod
    def complete(cls, times: ArrayLike) -> "Sample":
        """Build the sample of a test in which every unit was seen to fail.

        Parameters
        ----------
        times : array_like
            The failure times, in any order.

        Returns
        -------
        Sample
            The sample, with its times sorted.

        Examples
        --------
        >>> rp.Sample.complete([9.2, 3.1, 4.7])
        <Sample: complete sample of 3>
        """
        return cls._from_first_failures(times, n=None)

    @classmethod
    def type2(cls, times: ArrayLike, n: int) -> "Sample":
        """Build the sample of a test that stopped at a chosen failure.

        Parameters
        ----------
        times : array_like
            The times of the first failures, in any order.
        n : int
            The units on test. Those that did not fail outlived the last failure.

        Returns
        -------
        Sample
            The sample, with its times sorted.

        Raises
        ------
        InputError
            If there are more failures than units.

        Examples
        --------
        >>> rp.Sample.type2([9.2, 3.1, 4.7], n=10).times
        array([3.1, 4.7, 9.2])
        """
        return cls._from_first_failures(times, whole_number("n", n, 1))

    @classmethod
    def _from_first_failures(cls, times: ArrayLike, n: int | None) -> "Sample":
        """Build a Type-II sample from times in any order; without ``n``, a complete one."""
        array, unit = _measured(times)
        labels = np.argsort(array, kind="stable") + 1 if array.ndim == 1 else None
        m = array.shape[-1]
        make_scheme = _cached_type2 if m < CACHED_BELOW_FAILURES else Progressive.type2
        sample = cls.observe(make_scheme(n or m, m), np.sort(array), labels)
        return replace(sample, time_unit=unit)

    @classmethod
    def progressive(
        cls,
        times: ArrayLike,
        removed: ArrayLike,
        cause: ArrayLike | None = None,
        n: int | None = None,
    ) -> "Sample":
        """Build the sample of a test in which survivors were withdrawn at the failures.

        Parameters
        ----------
        times : array_like
            The failure times, in increasing order.
        removed : array_like
            The survivors withdrawn at each failure. The shape is ``(m,)``, or that of ``times``
            if the removals differ between replications.
        cause : array_like, optional
            What each unit failed of: numbers or names.
        n : int, optional
            The units on test, to be checked against the failures and the removals.

        Returns
        -------
        Sample
            The sample. It has a ``scheme`` if the removals have the shape ``(m,)``.

        Raises
        ------
        InputError
            If the times are out of order, or the removals do not match them or ``n``.

        Examples
        --------
        >>> rp.Sample.progressive([0.2, 0.8, 1.0, 1.3], removed=[3, 0, 0, 2])
        <Sample: progressive Type-II censoring, 4 failures among 9 units>
        """
        checks.require_aligned({"times": times, "removed": removed, "cause": cause})
        array, unit = _measured(times)
        removals = checks.counts("removed", removed)
        checks.require_length("removed", removals, array.shape[-1])
        checks.require_ascending(array, "each removal belongs to one failure")
        if removals.ndim == 1:
            sample = cls.observe(Progressive(removals, n), array)
        else:
            sample = cls._with_varying_removals(array, removals, n)
        sample = replace(sample, time_unit=unit)
        return sample if cause is None else sample.with_causes(cause)

    @classmethod
    def _with_varying_removals(cls, times: Floats, removed: Ints, n: int | None) -> "Sample":
        """Build a progressive batch in which each replication has its own removals."""
        if removed.shape != times.shape:
            raise InputError(f"times has shape {times.shape} but removed has {removed.shape}.")
        # If the smallest and the largest test add up to n, they all do.
        totals = removed.sum(axis=1)
        Progressive(removed[totals.argmin()], n)
        Progressive(removed[totals.argmax()], n)
        m = times.shape[1]
        complete = cls.observe(Progressive.type2(m, m), times)
        right = replace(complete.failed, count=removed.astype(float))
        return replace(complete, right=right, scheme=None)

    @classmethod
    def first_failure(cls, times: ArrayLike, removed: ArrayLike, group: int) -> "Sample":
        """Build the sample of a test in groups, each of which left at its first failure.

        Parameters
        ----------
        times : array_like
            The first failures of groups, in increasing order.
        removed : array_like
            The other groups that were withdrawn at each failure.
        group : int
            The units in each group.

        Returns
        -------
        Sample
            The sample, counted in units, under a `FirstFailure` scheme.

        Examples
        --------
        >>> rp.Sample.first_failure([0.2, 0.8, 1.3], removed=[2, 0, 0], group=4)
        <Sample: first-failure censoring, 3 failures among 5 groups of 4>
        """
        checks.require_aligned({"times": times, "removed": removed})
        return cls.from_plan(FirstFailure(Progressive(removed), group), times)

    @classmethod
    def from_plan(cls, plan: Timed | Progressive, times: ArrayLike) -> "Sample":
        """Build the sample of a test that followed a plan.

        The bootstrap and the test of fit then repeat that plan.

        Parameters
        ----------
        plan : Type1, Hybrid, Adaptive, Progressive or FirstFailure
            The plan, from which the withdrawals follow.
        times : array_like
            All the failure times, in increasing order. If the plan has a ``stop``, they are
            plain numbers in its unit.

        Returns
        -------
        Sample
            The sample, which remembers the plan.

        Raises
        ------
        InputError
            If the plan could not have given these failures.

        Examples
        --------
        >>> rp.Sample.from_plan(rp.Type1(n=10, stop=5), [1.2, 3.4])
        <Sample: 2 failures under Type-I censoring of 10 units at 5>
        """
        if not isinstance(plan, Timed | Progressive):
            raise InputError(f"plan must be a test plan such as Type1(20, 1.5), not {plan!r}.")
        if isinstance(plan, Timed) and isinstance(times, Sized) and len(times) == 0:
            array = np.empty(0)  # The time may run out before any unit fails.
            unit = ""
        else:
            array, unit = _measured(times)
        checks.require_ascending(array, "they are the failures in their order")
        if isinstance(plan, Progressive):
            checks.require_length("removed", plan.removed, array.shape[-1])
            return replace(cls.observe(plan, array), time_unit=unit)

        if unit or not plan.least_failures <= array.shape[-1] <= plan.most_failures:
            raise InputError(
                f"This plan needs from {plan.least_failures:,} to {plan.most_failures:,} failure "
                "times, as plain numbers in the unit of its stop."
            )
        if not plan.outcome(np.atleast_2d(array)).is_seen.all():
            raise InputError(f"The failure at {array.max():g} comes after this plan's end.")
        batch = cls.under(plan, np.atleast_2d(array))
        return batch if array.ndim == 2 else batch[0]

    @classmethod
    def multiply_type2(cls, times: ArrayLike, ranks: ArrayLike, n: int) -> "Sample":
        """Build the sample of a test in which only the failures of certain ranks were timed.

        Parameters
        ----------
        times : array_like
            The timed failures, in increasing order.
        ranks : array_like
            Their ranks among all the failures, counted from 1.
        n : int
            The units on test.

        Returns
        -------
        Sample
            The sample, in which each untimed failure is censored by its timed neighbours.

        Examples
        --------
        >>> rp.Sample.multiply_type2([1.2, 1.9, 4.0], ranks=[2, 3, 6], n=10)
        <Sample: multiply Type-II censoring, 3 of 10 failures timed>
        """
        checks.require_aligned({"times": times, "ranks": ranks})
        array, unit = _measured(times)
        scheme = MultiplyType2(ranks, n)
        checks.require_length("ranks", scheme.ranks, array.shape[-1])
        checks.require_ascending(array, "their ranks are")
        return replace(cls.observe(scheme, array), time_unit=unit)

    @classmethod
    def levels(cls, samples: Sequence["Sample"], covariates: Mapping[str, ArrayLike]) -> "Sample":
        """Join separate tests, each run at one setting of the covariates.

        Parameters
        ----------
        samples : sequence of Sample
            The test at each level, without covariates or causes of its own.
        covariates : mapping or DataFrame
            For each name, a value at each level. Text gets a coefficient for each of its values
            but the first.

        Returns
        -------
        Sample
            All the units, each with the covariates of its level.

        Raises
        ------
        InputError
            If the tests differ in their number of replications or their unit of time.

        Examples
        --------
        >>> low = rp.Sample.type2([5, 8, 9], n=4)
        >>> high = rp.Sample.type2([1, 2, 4], n=4)
        >>> rp.Sample.levels([low, high], {"volts": [200, 300]}).covariate_names
        ('volts',)
        """
        _check_levels(samples)
        expanded, terms = expand(by_name("covariates", covariates))
        settings = checks.covariate_matrix(expanded, len(samples), "levels")
        schemes = tuple(
            level.scheme
            for level in samples
            if isinstance(level.scheme, Progressive | MultiplyType2)
        )
        scheme = None
        if len(schemes) == len(samples):
            scheme = Levels(schemes, dict(zip(expanded, settings.T, strict=True)))
        no_rows = Rows.none(samples[0].replications)
        entered = _joined([level.entered or no_rows for level in samples], settings)
        truncated = _joined([level.truncated or no_rows for level in samples], settings)
        warnings = [warning for level in samples for warning in level.warnings]
        return cls(
            failed=_joined([level.failed for level in samples], settings),
            right=_joined([level.right for level in samples], settings),
            left=_joined([level.left for level in samples], settings),
            interval=_joined([level.interval for level in samples], settings),
            is_batch=samples[0].is_batch,
            scheme=scheme,
            covariate_names=tuple(expanded),
            warnings=tuple(dict.fromkeys(warnings)),
            entered=entered or None,
            truncated=truncated or None,
            is_weighted=any(level.is_weighted for level in samples),
            made_from=terms,
            time_unit=samples[0].time_unit,
        )

    @classmethod
    def from_rows(
        cls,
        time: ArrayLike,
        status: ArrayLike | None = None,
        count: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        cause: ArrayLike | None = None,
        covariates: Mapping[Any, ArrayLike] | None = None,
        labels: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        right_truncation: ArrayLike | None = None,
    ) -> "Sample":
        """Build one sample of any kind, row by row.

        Parameters
        ----------
        time : array_like
            The time of each row, in any order.
        status : array_like, optional
            1 if the row's units failed, 0 if they were still working at ``time``. By default 1.
        count : array_like, optional
            The units in each row. By default 1.
        upper : array_like, optional
            Where not NaN, the units failed in ``(time, upper]``. With ``time`` 0 or ``-inf``
            they failed before ``upper``; with ``upper`` infinite, after ``time``.
        cause : array_like, optional
            What each failed row failed of. It is ignored in censored rows.
        covariates : mapping or DataFrame, optional
            For each name, a value in each row. Text gets a coefficient for each level but the
            first.
        labels : array_like, optional
            Row numbers to use in error messages. By default 1, 2, ...
        entry : array_like, optional
            The age at which the row's units came under observation (left truncation); 0 if new.
        weights : array_like, optional
            Like ``count``, but they may be fractional.
        right_truncation : array_like, optional
            The cut-off of a row whose units are in the data only because they failed at or
            before that age. NaN or infinity means none. A row with a cut-off cannot be a survivor.

        Returns
        -------
        Sample
            A single sample. A Type-II or progressive pattern is recognised as its ``scheme``.

        Raises
        ------
        InputError
            If the columns differ in length, or a row contradicts itself. The row is named.

        Examples
        --------
        >>> time = [2, 5, 7, 9]
        >>> rp.Sample.from_rows(time, status=[1, 1, 1, 0], count=[1, 2, 1, 6])
        <Sample: 4 failures and 6 right-censored among 10 units>
        """
        times = {"time": time, "upper": upper, "entry": entry, "right_truncation": right_truncation}
        others = {"status": status, "count": count, "cause": cause, "weights": weights}
        covariate_columns = by_name("covariates", covariates)
        checks.require_aligned({**times, **others, **covariate_columns})
        numeric_times, unit = durations.as_numbers(**times)
        rows = sort_rows({**numeric_times, **others, "labels": labels}, covariate_columns)
        return cls._from_sorted_rows(rows, unit)

    @classmethod
    def _from_sorted_rows(cls, rows: SortedRows, time_unit: str) -> "Sample":
        """Build the sample of these rows, under the scheme that they amount to if there is one."""
        failed = rows.failed
        cause = rows.cause
        recognised = None
        is_truncated = rows.entered or rows.truncated
        if not (rows.left or rows.interval or is_truncated or rows.is_weighted):
            recognised = recognise_scheme(failed, rows.right, rows.covariate_names)
        if recognised is None:
            blocks = (failed, rows.right, rows.left, rows.interval)
            sample = cls(*blocks, is_batch=False, covariate_names=rows.covariate_names)
        else:
            scheme, source = recognised
            sample = cls.observe(scheme, failed.time[0, source], failed.label[source])
            if cause is not None:
                cause = cause[..., source]
        sample = replace(
            sample,
            warnings=rows.warnings,
            entered=rows.entered,
            truncated=rows.truncated,
            is_weighted=rows.is_weighted,
            made_from=rows.terms,
            time_unit=time_unit,
        )
        if cause is None or not sample.failures.any():
            return sample
        return sample.with_causes(cause)

    @classmethod
    def observe(cls, scheme: Scheme, times: Floats, labels: Ints | None = None) -> "Sample":
        """Build the sample that a scheme makes of its failure times, without checking them.

        Parameters
        ----------
        scheme : Progressive, MultiplyType2 or Levels
            The scheme of the test.
        times : array
            Its ordered failure times, of shape ``(m,)`` or ``(replications, m)``.
        labels : array, optional
            The ``m`` row numbers to use in error messages. By default 1, 2, ...

        Returns
        -------
        Sample
            The sample, which is a batch if the times have two axes.

        Examples
        --------
        >>> import numpy as np
        >>> rp.Sample.observe(rp.Progressive([0, 3]), np.array([1.0, 2.0]))
        <Sample: Type-II censoring, 2 failures among 5 units>
        """
        if labels is None:
            labels = np.arange(1, scheme.m + 1)
        if not isinstance(scheme, Levels):
            blocks = rows_under(scheme, np.atleast_2d(times), labels)
            return cls(*blocks, is_batch=times.ndim == 2, scheme=scheme)
        level_starts = np.cumsum([level.m for level in scheme.schemes])[:-1]
        level_times = np.split(times, level_starts, axis=-1)
        level_labels = np.split(labels, level_starts)
        samples = list(map(cls.observe, scheme.schemes, level_times, level_labels))
        return cls.levels(samples, scheme.covariates)

    @classmethod
    def under(cls, plan: Timed, times: Floats) -> "Sample":
        """Build the batch that a timed plan sees of failure times, without checking them.

        Parameters
        ----------
        plan : Type1, Hybrid or Adaptive
            The plan of the tests.
        times : array
            One row of ordered failure times for each test. They may go on past its end.

        Returns
        -------
        Sample
            A batch with one replication for each row.

        Examples
        --------
        >>> import numpy as np
        >>> times = np.array([[1.0, 1.5], [1.0, 3.0]])
        >>> rp.Sample.under(rp.Type1(n=5, stop=2), times).failures
        array([2., 1.])
        """
        failed, right = plan.rows(times)
        none = Rows.none(len(times))
        return cls(failed, right, left=none, interval=none, is_batch=True, plan=plan)

    @property
    def blocks(self) -> tuple[Rows, Rows, Rows, Rows]:
        """These are the failed, right-censored, left-censored and interval-censored rows."""
        return self.failed, self.right, self.left, self.interval

    @property
    def windows(self) -> tuple[Rows, Rows]:
        """These are the ``truncated`` rows without an entry and with one.

        The first have their cut-off as their time, like left-censored rows. The second are like
        intervals.
        """
        rows = self.truncated or Rows.none(self.replications)
        has_entry = np.isfinite(rows.time[0])
        from_new = rows.chosen(np.flatnonzero(~has_entry), rows.count[~has_entry])
        from_entry = rows.chosen(np.flatnonzero(has_entry), rows.count[has_entry])
        return replace(from_new, time=from_new.upper), from_entry

    @property
    def is_all_truncated(self) -> bool:
        """Every row has a cut-off, so nothing shows how many units outlive the last of them."""
        return self.truncated is not None and len(self.truncated) == self.rows

    @property
    def replications(self) -> int:
        """The batch holds this many samples; a single sample counts as 1."""
        return len(self.failed.time)

    @property
    def rows(self) -> int:
        """Each replication has this many rows, of all four kinds together."""
        return sum(map(len, self.blocks))

    @property
    def times(self) -> Floats:
        """These are the exactly observed failure times; in a batch, NaN where a test saw fewer."""
        if not self.is_batch:
            return self.failed.time[0]
        if self.plan is None:
            return self.failed.time
        return np.where(self.failed.count > 0, self.failed.time, np.nan)

    @property
    def n(self) -> int:
        """This many units were on test (in the first replication of a batch)."""
        return round(sum(rows.units[0] for rows in self.blocks))

    @property
    def failures(self) -> Floats:
        """The array counts the units known to have failed, timed or not, in each replication."""
        return self.failed.units + self.left.units + self.interval.units

    @property
    def terms(self) -> tuple[Term, ...]:
        """These rules, one for each of the user's columns, made the covariates."""
        return self.made_from or tuple(map(Term, self.covariate_names))

    def typical_covariates(self) -> dict[str, Any]:
        """Return a typical value of each column from which covariates were made.

        Returns
        -------
        dict
            For a column of text, its reference level. For one of numbers, its value at the
            covariate's mean over the units (of the first replication).

        Examples
        --------
        >>> sample = rp.Sample.from_rows([5, 8], covariates={"x": [2, 4]})
        >>> sample.typical_covariates()
        {'x': 3.0}
        """
        blocks = [rows for rows in self.blocks if len(rows)]
        totals = sum(np.atleast_2d(rows.count)[0] @ rows.covariates for rows in blocks)
        units = sum(rows.units[0] for rows in blocks)
        means = np.ravel(totals) / units
        mean_by_name = dict(zip(self.covariate_names, means.tolist(), strict=True))
        return {term.column: term.typical(mean_by_name) for term in self.terms}

    def take(self, replications: np.ndarray | slice) -> "Sample":
        """Return the batch of the chosen replications.

        Parameters
        ----------
        replications : array or slice
            Their positions, or a truth value for each.

        Returns
        -------
        Sample
            A batch, even if it has one replication.

        Examples
        --------
        >>> batch = rp.Sample.complete([[1, 2], [3, 4], [5, 6]])
        >>> batch.take(slice(1, 3))
        <Sample: 2 replications of complete sample of 2>
        """
        return replace(
            self,
            failed=self.failed.take(replications),
            right=self.right.take(replications),
            left=self.left.take(replications),
            interval=self.interval.take(replications),
            entered=self.entered.take(replications) if self.entered else self.entered,
            truncated=self.truncated.take(replications) if self.truncated else None,
            cause=None if self.cause is None else self.cause[replications],
            is_batch=True,
        )

    def __getitem__(self, replication: int) -> "Sample":
        """Return one replication of a batch, as a single sample."""
        one = replace(self.take(np.array([replication])), is_batch=False)
        if one.plan is None:
            return one
        # A timed plan pads its tests to one width with empty rows.
        is_occupied = one.failed.count.ravel() > 0
        cause = None if one.cause is None else one.cause[:, is_occupied]
        return replace(one, failed=one.failed.occupied(), right=one.right.occupied(), cause=cause)

    def with_causes(self, cause: ArrayLike, causes: Sequence[Any] | None = None) -> "Sample":
        """Return the sample with a cause attached to each failed row.

        Parameters
        ----------
        cause : array_like
            A number or a name for each of ``times``, in that order.
        causes : sequence, optional
            All the causes, seen or not. By default, those seen.

        Returns
        -------
        Sample
            The same rows, under competing causes. It has a warning if one seems to mean "unknown".

        Raises
        ------
        InputError
            If a failure has no cause or was not timed exactly, or under right truncation.

        Examples
        --------
        >>> sample = rp.Sample.complete([1, 2, 3])
        >>> sample.with_causes(["wear", "seal", "wear"]).causes
        ('seal', 'wear')
        """
        if len(self.left) or len(self.interval):
            raise InputError(
                "Causes need exact failure times, but some units failed in an interval."
            )
        names, positions = encode_causes(cause, self.failed, causes)
        if self.truncated and len(names) > 1:
            raise InputError(
                "Competing causes cannot be fitted under right truncation, because the chance of "
                "failing by the cut-off ties the causes together. Leave out the causes, and fit "
                "the time to a failure of any cause."
            )
        warnings = dict.fromkeys([*self.warnings, *warnings_about_causes(names)])
        return replace(self, causes=names, cause=positions, warnings=tuple(warnings))

    def for_cause(self, cause: Any) -> "Sample":
        """Return the sample of one cause, in which a failure of any other is a censoring.

        Parameters
        ----------
        cause : str or number
            One of the sample's causes.

        Returns
        -------
        Sample
            The same units, without causes and without a scheme.

        Raises
        ------
        InputError
            If the sample has no such cause.

        Examples
        --------
        >>> causes = ["wear", "seal", "wear"]
        >>> rp.Sample.from_rows([1, 2, 3], cause=causes).for_cause("wear")
        <Sample: 2 failures and 1 right-censored among 3 units>
        """
        name = cause_name(cause)
        if name not in self.causes:
            raise InputError(f"The sample has no cause {name!r}.")
        is_own = self.cause == self.causes.index(name)
        own_failures = replace(self.failed, count=self.failed.count * is_own)
        other_failures = replace(self.failed, count=self.failed.count * ~is_own)
        return replace(
            self,
            failed=own_failures,
            right=Rows.join([other_failures, self.right]),
            scheme=None,
            plan=None,
            causes=(),
            cause=None,
        )

    def describe(self) -> str:
        """Return the censoring in words.

        Returns
        -------
        str
            The scheme, or else the units of each kind (in the first replication of a batch).
            Weights, truncation, causes and the unit of time follow, where there are any.

        Examples
        --------
        >>> rp.Sample.from_rows([2, 5, 9], status=[1, 0, 1]).describe()
        '2 failures and 1 right-censored among 3 units'
        """
        parts = [self._describe_censoring()]
        if self.is_weighted:
            parts.append("by weight")
        late = self.entered.units[0] if self.entered else 0
        if self.truncated:
            _, from_entry = self.windows
            late += from_entry.units[0]
        if late:
            parts.append(f"{_format_units(late)} with delayed entry")
        if self.truncated:
            parts.append(f"{_format_units(self.truncated.units[0])} right-truncated")
        if len(self.causes) > 1:
            parts.append(f"{len(self.causes)} causes")
        if self.time_unit:
            parts.append(f"times in {self.time_unit}")
        return ", ".join(parts)

    def _describe_censoring(self) -> str:
        """Return in words the scheme, the timed plan, or else the units of each kind."""
        if self.scheme is not None:
            return self.scheme.describe()
        if self.plan is not None:
            # A batch has no one number of failures, and an adaptive plan states its own.
            if self.is_batch or isinstance(self.plan, Adaptive):
                return self.plan.describe()
            noun = "failure" if self.failures[0] == 1 else "failures"
            return f"{_format_units(self.failures[0])} {noun} under {self.plan.describe()}"
        noun = "failure" if self.failed.units[0] == 1 else "failures"
        kinds = (noun, "right-censored", "left-censored", "interval-censored")
        counts = [rows.units[0] for rows in self.blocks]
        parts = [
            f"{_format_units(count)} {kind}"
            for count, kind in zip(counts, kinds, strict=True)
            if count
        ]
        return f"{' and '.join(parts)} among {_format_units(sum(counts))} units"

    def __repr__(self) -> str:
        batch = f"{self.replications:,} replications of " if self.is_batch else ""
        warnings = [f"Warning: {text}" for text in self.warnings]
        return "\n".join([f"<Sample: {batch}{self.describe()}>", *warnings, *self.notes])


def _measured(times: ArrayLike) -> tuple[Floats, str]:
    """Return the times as finite numbers, and their unit if they came as durations."""
    if durations.are_durations(times):
        times = checks.one_column(times)
    numeric, unit = durations.as_numbers(times=times)
    return checks.finite("times", numeric["times"]), unit


def _check_levels(samples: Sequence[Sample]) -> None:
    """Refuse tests that cannot be the levels of one sample."""
    if not isinstance(samples, Sequence) or not all(isinstance(one, Sample) for one in samples):
        raise InputError("samples must be a list of Samples, one for each level.")
    if len({(level.replications, level.is_batch) for level in samples}) != 1:
        raise InputError("Give one or more levels, all with the same number of replications.")
    if any(level.covariate_names or level.causes for level in samples):
        raise InputError("A level cannot have covariates or causes of its own.")
    if len({level.time_unit for level in samples}) > 1:
        raise InputError("The levels' times are not all in the same unit.")


def _joined(levels: Sequence[Rows], settings: Floats) -> Rows:
    """Join the levels' rows of one kind. ``settings`` has a row of covariates for each level."""
    with_covariates = [
        replace(rows, covariates=np.tile(setting, (len(rows), 1)))
        for rows, setting in zip(levels, settings, strict=True)
    ]
    return Rows.join(with_covariates)


def _format_units(units: float) -> str:
    """Return a number of units as text: in full if it is whole, else to six digits."""
    return f"{units:,.0f}" if units % 1 == 0 else f"{units:,.6g}"
