"""The censored sample."""

from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from replication.arrays import Floats, Ints
from replication.errors import InputError, by_name, whole_number
from replication.limits import MAX_CAUSES
from replication.samples import checks, durations
from replication.samples.covariates import Term, expand
from replication.samples.row_kinds import recognise_scheme, sort_rows
from replication.samples.rows import Rows
from replication.samples.schemes import FirstFailure, Levels, MultiplyType2, Progressive, Scheme
from replication.samples.timed import Adaptive, Hybrid, Timed


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """What a life test recorded, or a batch of replications of it.

    Build one with a named constructor. Times have shape ``(m,)``, or ``(replications, m)`` for a
    batch that every estimator then handles at once.

    Examples
    --------
    >>> rp.Sample.type2([3.1, 4.7, 9.2], n=10)
    <Sample: Type-II censoring, 3 failures among 10 units>
    """

    failed: Rows  # at the time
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

    @classmethod
    def complete(cls, times: ArrayLike) -> "Sample":
        """Every unit was seen to fail. The times may come in any order.

        Examples
        --------
        >>> rp.Sample.complete([9.2, 3.1, 4.7])
        <Sample: complete sample of 3>
        """
        return cls._sorted(times, None)

    @classmethod
    def type2(cls, times: ArrayLike, n: int) -> "Sample":
        """The first failures among ``n`` units, in any order; the rest outlived them."""
        return cls._sorted(times, whole_number("n", n, 1))

    @classmethod
    def progressive(
        cls,
        times: ArrayLike,
        removed: ArrayLike,
        cause: ArrayLike | None = None,
        n: int | None = None,
    ) -> "Sample":
        """``removed[i]`` survivors were withdrawn at the ``i``-th failure.

        Parameters
        ----------
        times : array_like
            Failure times in increasing order.
        removed : array_like
            Shape ``(m,)``, or the shape of ``times`` if it differs between replications.
        cause : array_like, optional
            What each unit failed of: numbers or names.
        n : int, optional
            Units on test, checked against the scheme.

        Examples
        --------
        >>> rp.Sample.progressive([0.2, 0.8, 1.0, 1.3], removed=[3, 0, 0, 2])
        <Sample: progressive Type-II censoring, 4 failures among 9 units>
        """
        checks.require_aligned({"times": times, "removed": removed, "cause": cause})
        (array, unit) = _measured(times)
        removals = checks.counts("removed", removed)
        checks.require_length("removed", removals, array.shape[-1])
        checks.require_ascending(array, "each removal belongs to one failure")
        if removals.ndim == 1:
            sample = cls.observe(Progressive(removals, n), array)
        elif removals.shape == array.shape:
            totals = removals.sum(axis=1)
            for replication in (totals.argmin(), totals.argmax()):
                Progressive(removals[replication], n)
            sample = cls.observe(Progressive.type2(array.shape[1], array.shape[1]), array)
            right = replace(sample.failed, count=removals.astype(float))
            sample = replace(sample, right=right, scheme=None)
        else:
            raise InputError(f"times has shape {array.shape} but removed has {removals.shape}.")
        sample = replace(sample, time_unit=unit)
        return sample if cause is None else sample.with_causes(cause)

    @classmethod
    def first_failure(cls, times: ArrayLike, removed: ArrayLike, group: int) -> "Sample":
        """``times`` are first failures of groups; ``removed[i]`` other groups left at the ``i``-th.

        Examples
        --------
        >>> rp.Sample.first_failure([0.2, 0.8, 1.3], removed=[2, 0, 0], group=4)
        <Sample: first-failure censoring, 3 failures among 5 groups of 4>
        """
        checks.require_aligned({"times": times, "removed": removed})
        return cls.from_plan(FirstFailure(Progressive(removed), group), times)

    @classmethod
    def from_plan(cls, plan: Timed | Progressive, times: ArrayLike) -> "Sample":
        """All the failure times, in order, of a test that followed ``plan``.

        The bootstrap and the test of fit then repeat that plan.

        Examples
        --------
        >>> rp.Sample.from_plan(rp.Type1(n=10, stop=5), [1.2, 3.4])
        <Sample: 2 failures under Type-I censoring of 10 units at 5>
        """
        if not isinstance(plan, Timed | Progressive):
            raise InputError(f"plan must be a test plan such as Type1(20, 1.5), not {plan!r}.")
        is_empty = isinstance(plan, Timed) and isinstance(times, Sized) and not len(times)
        array, unit = (np.empty(0), "") if is_empty else _measured(times)
        checks.require_ascending(array, "they are the failures in their order")
        if isinstance(plan, Progressive):
            checks.require_length("removed", plan.removed, array.shape[-1])
            return replace(cls.observe(plan, array), time_unit=unit)
        must_finish = isinstance(plan, Adaptive) or (isinstance(plan, Hybrid) and plan.later)
        least = getattr(plan, "m", 0) * must_finish
        most = plan.most_failures
        if unit or not least <= array.shape[-1] <= most:
            raise InputError(
                f"This plan needs from {least:,} to {most:,} failure times, as plain numbers in "
                "the unit of its stop."
            )
        if not plan.outcome(np.atleast_2d(array))[0].all():
            raise InputError(f"The failure at {array.max():g} comes after this plan's end.")
        sample = cls.under(plan, np.atleast_2d(array))
        return sample if array.ndim == 2 else sample[0]

    @classmethod
    def under(cls, plan: Timed, times: Floats) -> "Sample":
        """The batch that ``plan`` sees of these ordered failure ``times``, which are trusted."""
        none = Rows.none(len(times))
        return cls(*plan.rows(times), none, none, is_batch=True, plan=plan)

    @classmethod
    def multiply_type2(cls, times: ArrayLike, ranks: ArrayLike, n: int) -> "Sample":
        """Of ``n`` ordered failures, only those at ``ranks`` (counted from 1) were timed.

        Examples
        --------
        >>> rp.Sample.multiply_type2([1.2, 1.9, 4.0], ranks=[2, 3, 6], n=10)
        <Sample: multiply Type-II censoring, 3 of 10 failures timed>
        """
        checks.require_aligned({"times": times, "ranks": ranks})
        (array, unit) = _measured(times)
        scheme = MultiplyType2(ranks, n)
        checks.require_length("ranks", scheme.ranks, array.shape[-1])
        checks.require_ascending(array, "their ranks are")
        return replace(cls.observe(scheme, array), time_unit=unit)

    @classmethod
    def levels(cls, samples: Sequence["Sample"], covariates: Mapping[str, ArrayLike]) -> "Sample":
        """Join separate tests, each run at one setting of the covariates.

        Examples
        --------
        >>> low, high = rp.Sample.type2([5, 8, 9], n=4), rp.Sample.type2([1, 2, 4], n=4)
        >>> rp.Sample.levels([low, high], {"volts": [200, 300]}).covariate_names
        ('volts',)
        """
        if not isinstance(samples, Sequence) or not all(isinstance(s, Sample) for s in samples):
            raise InputError("samples must be a list of Samples, one for each level.")
        if not samples or len({(s.replications, s.is_batch) for s in samples}) != 1:
            raise InputError("Give one or more levels, all with the same number of replications.")
        if any(s.covariate_names or s.causes for s in samples):
            raise InputError("A level cannot have covariates or causes of its own.")
        if len({s.time_unit for s in samples}) > 1:
            raise InputError("The levels' times are not all in the same unit.")
        made, terms = expand(by_name("covariates", covariates))
        settings = checks.covariate_matrix(made, len(samples), "levels")
        none = Rows.none(samples[0].replications)
        joined = [
            Rows.join(
                [
                    replace(rows, covariates=np.tile(setting, (len(rows), 1)))
                    for rows, setting in zip(kind, settings, strict=True)
                ]
            )
            for kind in zip(*((*s.blocks, s.entered or none) for s in samples), strict=True)
        ]
        schemes = tuple(
            s.scheme for s in samples if isinstance(s.scheme, Progressive | MultiplyType2)
        )
        scheme = (
            Levels(schemes, dict(zip(made, settings.T, strict=True)))
            if (len(schemes) == len(samples))
            else None
        )
        failed, right, left, interval, entered = joined
        return cls(
            failed,
            right,
            left,
            interval,
            samples[0].is_batch,
            scheme,
            tuple(made),
            warnings=tuple(dict.fromkeys(text for s in samples for text in s.warnings)),
            entered=entered or None,
            is_weighted=any(s.is_weighted for s in samples),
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
    ) -> "Sample":
        """One sample of any kind, row by row. A Type-II or progressive pattern is recognised.

        Parameters
        ----------
        time : array_like
            In any order.
        status : array_like, optional
            1 if the row's units failed, 0 if they were still working at ``time``.
        count : array_like, optional
            Units in each row.
        upper : array_like, optional
            Where not NaN, the units failed in ``(time, upper]``. With ``time`` 0 or ``-inf``
            they failed before ``upper``; with ``upper`` infinite, after ``time``.
        cause : array_like, optional
            What each failed row failed of. Ignored in censored rows.
        covariates : mapping or DataFrame, optional
            Name to one value for each row. Text gets a coefficient for each level but the first.
        labels : array_like, optional
            Row numbers to use in error messages. By default 1, 2, ...
        entry : array_like, optional
            The age at which the row's units came under observation (left truncation); 0 if new.
        weights : array_like, optional
            Like ``count``, but they may be fractional.

        Examples
        --------
        >>> rp.Sample.from_rows([2, 5, 7, 9], status=[1, 1, 1, 0], count=[1, 2, 1, 6])
        <Sample: 4 failures and 6 right-censored among 10 units>
        """
        others = {"status": status, "count": count, "cause": cause, "weights": weights}
        columns = by_name("covariates", covariates)
        times = {"upper": upper, "entry": entry}
        checks.require_aligned({"time": time, **times, **others, **columns})
        times, unit = durations.as_numbers(time=time, **times)
        rows = sort_rows({**times, **others, "labels": labels}, columns)
        (failed, right, left, interval) = rows.blocks
        causes = rows.cause
        sample = cls(*rows.blocks, is_batch=False, covariate_names=rows.names)
        is_plain = not (left or interval or rows.entered or rows.is_weighted)
        if is_plain and (found := recognise_scheme(failed, right, rows.names)):
            scheme, source = found
            sample = cls.observe(scheme, failed.time[0, source], failed.label[source])
            causes = None if causes is None else causes[..., source]
        sample = replace(
            sample,
            warnings=rows.warnings,
            entered=rows.entered,
            is_weighted=rows.is_weighted,
            made_from=rows.terms,
            time_unit=unit,
        )
        return sample if causes is None or not sample.failures.any() else sample.with_causes(causes)

    @classmethod
    def observe(cls, scheme: Scheme, times: Floats, labels: Ints | None = None) -> "Sample":
        """The rows that ``scheme`` makes of its ordered failure ``times``, which are trusted."""
        label = np.arange(1, scheme.m + 1) if labels is None else labels
        if isinstance(scheme, Levels):
            cuts = np.cumsum([part.m for part in scheme.schemes])[:-1]
            parts = zip(
                scheme.schemes, np.split(times, cuts, -1), np.split(label, cuts), strict=True
            )
            return cls.levels([cls.observe(*part) for part in parts], scheme.covariates)
        time = np.atleast_2d(times)

        def at_failures(count: Ints) -> Rows:
            held = np.flatnonzero(count)
            return Rows.of(time[:, held], count[held], label[held])

        failed = Rows.of(time, np.ones(scheme.m), label)
        if isinstance(scheme, Progressive):
            none = Rows.none(len(time))
            return cls(failed, at_failures(scheme.removed), none, none, times.ndim == 2, scheme)
        missed = np.diff(scheme.ranks, prepend=0, append=scheme.n + 1) - 1
        before, after = np.zeros((2, scheme.m), dtype=np.int64)
        before[0] = missed[0]
        after[-1] = missed[-1]
        gap = np.flatnonzero(missed[1:-1])
        between = Rows.of(time[:, gap], missed[gap + 1], label[gap], time[:, gap + 1])
        return cls(
            failed, at_failures(after), at_failures(before), between, times.ndim == 2, scheme
        )

    @classmethod
    def _sorted(cls, given: ArrayLike, n: int | None) -> "Sample":
        times, unit = _measured(given)
        labels = np.argsort(times, kind="stable") + 1 if times.ndim == 1 else None
        m = times.shape[-1]
        scheme = (_usual_type2 if m < 1_000 else Progressive.type2)(n or m, m)
        return replace(cls.observe(scheme, np.sort(times), labels), time_unit=unit)

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.made_from or tuple(map(Term, self.covariate_names))

    def typical_covariates(self) -> dict[str, Any]:
        """For each covariate column, its reference level or its value at the units' mean."""
        blocks = [rows for rows in self.blocks if len(rows)]
        total = sum(np.atleast_2d(rows.count)[0] @ rows.covariates for rows in blocks)
        means = np.ravel(total) / sum(rows.units[0] for rows in blocks)
        named = dict(zip(self.covariate_names, means.tolist(), strict=True))
        return {term.column: term.typical(named) for term in self.terms}

    @property
    def blocks(self) -> tuple[Rows, Rows, Rows, Rows]:
        return self.failed, self.right, self.left, self.interval

    @property
    def replications(self) -> int:
        return len(self.failed.time)

    @property
    def rows(self) -> int:
        return sum(map(len, self.blocks))

    @property
    def times(self) -> Floats:
        """The exactly observed failure times; in a batch, NaN where a test saw fewer."""
        if self.plan is not None and self.is_batch:
            return np.where(self.failed.count > 0, self.failed.time, np.nan)
        return self.failed.time if self.is_batch else self.failed.time[0]

    @property
    def n(self) -> int:
        """Units on test (in the first replication of a batch)."""
        return round(sum(rows.units[0] for rows in self.blocks))

    @property
    def failures(self) -> Floats:
        """Units known to have failed, timed or not, for each replication."""
        return self.failed.units + self.left.units + self.interval.units

    def take(self, replications: np.ndarray | slice) -> "Sample":
        """The batch of the chosen replications."""
        failed, right, left, interval = (rows.take(replications) for rows in self.blocks)
        cause = None if self.cause is None else self.cause[replications]
        entered = self.entered and self.entered.take(replications)
        return replace(
            self,
            failed=failed,
            right=right,
            left=left,
            interval=interval,
            entered=entered,
            cause=cause,
            is_batch=True,
        )

    def __getitem__(self, replication: int) -> "Sample":
        """One replication of a batch, as a single sample."""
        one = replace(self.take(np.array([replication])), is_batch=False)
        if one.plan is None:
            return one
        cause = None if one.cause is None else one.cause[:, one.failed.count.ravel() > 0]
        return replace(one, failed=one.failed.occupied(), right=one.right.occupied(), cause=cause)

    def with_causes(self, cause: ArrayLike, causes: Sequence[Any] | None = None) -> "Sample":
        """Attach a cause to each failed row. ``causes`` lists them all, seen or not."""
        if len(self.left) or len(self.interval):
            raise InputError(
                "Causes need exact failure times, but some units failed in an interval."
            )
        given = np.atleast_2d(checks.one_column(cause))
        checks.require_length("cause", given, len(self.failed))
        if given.ndim != 2 or len(given) not in (1, self.replications):
            raise InputError(
                f"cause has shape {given.shape} but times has {self.failed.time.shape}."
            )
        seen, code = np.unique(
            given.astype(str) if given.dtype == object else given, return_inverse=True
        )
        code = np.broadcast_to(code.reshape(given.shape), self.failed.time.shape)
        names = [_cause_name(value) for value in seen]
        blank = np.isin(names, ["", "nan", "None", "<NA>"])[code]
        if blank.any():
            raise InputError(
                f"The failure in {checks.place(blank, self.failed.label)} has no cause."
            )
        listed = names if causes is None else [_cause_name(value) for value in causes]
        if len(listed) > MAX_CAUSES:
            raise InputError(f"There are {len(listed):,} causes; the limit is {MAX_CAUSES}.")
        if not set(names) <= set(listed):
            raise InputError(f"Cause {min(set(names) - set(listed))!r} is not among {listed}.")
        position = np.array([listed.index(name) for name in names], dtype=np.int64)
        return replace(self, causes=tuple(listed), cause=position[code])

    def for_cause(self, cause: Any) -> "Sample":
        """The sample of one cause, in which a failure of any other cause is a censoring."""
        name = _cause_name(cause)
        if name not in self.causes:
            raise InputError(f"The sample has no cause {name!r}.")
        own = self.cause == self.causes.index(name)
        others = replace(self.failed, count=self.failed.count * ~own)
        return replace(
            self,
            failed=replace(self.failed, count=self.failed.count * own),
            right=Rows.join([others, self.right]),
            scheme=None,
            plan=None,
            causes=(),
            cause=None,
        )

    def describe(self) -> str:
        """The scheme in words."""
        if self.scheme is not None:
            text = self.scheme.describe()
        elif self.plan is not None:
            seen = f"{_count(self.failures[0])} failure{'s' * int(self.failures[0] != 1)} under "
            text = (
                seen * (not self.is_batch and not isinstance(self.plan, Adaptive))
                + self.plan.describe()
            )
        else:
            failures = "failure" if self.failed.units[0] == 1 else "failures"
            kinds = (failures, "right-censored", "left-censored", "interval-censored")
            units = [rows.units[0] for rows in self.blocks]
            parts = [f"{_count(k)} {kind}" for k, kind in zip(units, kinds, strict=True) if k]
            text = f"{' and '.join(parts)} among {_count(sum(units))} units"
        more = (
            self.is_weighted and "by weight",
            self.entered and f"{_count(self.entered.units[0])} with delayed entry",
            len(self.causes) > 1 and f"{len(self.causes)} causes",
            self.time_unit and f"times in {self.time_unit}",
        )
        return ", ".join([text, *(part for part in more if isinstance(part, str) and part)])

    def __repr__(self) -> str:
        batch = f"{self.replications:,} replications of " if self.is_batch else ""
        warnings = (f"Warning: {text}" for text in self.warnings)
        return "\n".join([f"<Sample: {batch}{self.describe()}>", *warnings, *self.notes])


# Checking the scheme again is a tenth of a small fit's time.
_usual_type2 = lru_cache(maxsize=64)(Progressive.type2)


def _measured(times: ArrayLike) -> tuple[Floats, str]:
    if durations.are_durations(times):
        times = checks.one_column(times)
    given, unit = durations.as_numbers(times=times)
    return checks.finite("times", given["times"]), unit


def _count(units: float) -> str:
    return f"{units:,.0f}" if units % 1 == 0 else f"{units:,.6g}"


def _cause_name(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()
