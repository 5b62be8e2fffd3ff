"""Tables 1 and 2, simulated and exact, and the deviations that bear on them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.audit.deviations import Deviation
from replication.audit.identities import Identity, Moments
from replication.audit.printed import Cell, label
from replication.estimators import exponential_linear as linear
from replication.papers.exponential.design import LOCATIONS, SCALES, TRUTH
from replication.simulation import measures
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results

THETAS = [f"theta{i}" for i in LOCATIONS]
SIGMAS = [f"sigma{scale}{i}" for scale in SCALES for i in (0, *LOCATIONS)]
EXACT_SIGMAS = [name for name in SIGMAS if name.startswith("sigma2")]
OTHER_THETA2 = "the unbiased member of theta3's family, not (2.1.4)"


def other_theta2(spacings: linear.Spacings) -> Floats:
    """The weights with which X_1 + d Σ(X_j - X_1), made unbiased, estimates the first spacing."""
    weights = np.append(0.0, np.arange(len(spacings.mean) - 1, 0, -1))
    return weights * spacings.mean[0] / (weights @ spacings.mean)


def experiment(scheme: rp.MultiplyType2, rng: np.random.Generator, size: int) -> dict[Any, Tally]:
    sample = rp.simulate("exponential", TRUTH, scheme, size, rng)
    times, known = sample.times, {"theta": TRUTH["theta"]}
    first_spacing = np.diff(times) @ other_theta2(linear.Spacings.of(scheme))[1:]
    shifted = rp.Sample.observe(scheme, times - (times[:, 0] - first_spacing)[:, None])
    fits = {
        "ML": rp.fit(sample, "exponential"),
        "ML, theta known": rp.fit(sample, "exponential", fixed=known),
    }
    for scale, method in SCALES.items():
        fits[f"sigma{scale}0"] = rp.fit(sample, "exponential", method, known)
        fits[f"other sigma{scale}2"] = rp.fit(shifted, "exponential", method, known)
        for i, location in LOCATIONS.items():
            fits[f"sigma{scale}{i}"] = rp.fit(sample, "exponential", method, location=location)
    locations = {f"theta{i}": fits[f"sigma1{i}"] for i in LOCATIONS} | {"ML theta": fits["ML"]}
    return {
        name: measures.mse(fit.estimates[parameter], TRUTH[parameter])
        for parameter, group in (("sigma", fits), ("theta", locations))
        for name, fit in group.items()
    }


def table_values(results: Results, exact: Mapping[str, Mapping[str, float]]) -> dict[Cell, Value]:
    values: dict[Cell, Value] = {}
    for row, simulated in results.items():
        for table, names, exact_names in ((1, THETAS, THETAS), (2, SIGMAS, EXACT_SIGMAS)):
            values |= {
                Cell(table, row, label("simulated", name)): simulated[name] for name in names
            }
            values |= {
                Cell(table, row, label("exact", name)): Value(exact[row][name])
                for name in exact_names
            }
    return values


def deviations(
    schemes: Mapping[str, rp.MultiplyType2],
    results: Results,
    exact: Mapping[str, Mapping[str, float]],
) -> list[Deviation]:
    # Imported here so that workers, which need only the experiment, do not load SymPy.
    from replication.papers.exponential.formulas import Formulas

    blocks: dict[str, dict[Cell, Value]] = {name: {} for name in _DESCRIPTIONS}
    for row, scheme in schemes.items():
        for scale in SCALES:
            cell = Cell(2, row, label("simulated", f"sigma{scale}2"))
            blocks["other theta2"][cell] = results[row][f"other sigma{scale}2"]
        spacings, formulas = linear.Spacings.of(scheme), Formulas(scheme)
        plugged = linear.plug_in(linear.linear_amle_weights(spacings), other_theta2(spacings))
        changes = {
            "sigma20": ("", exact[row]["sigma20"]),
            "sigma21": ("", exact[row]["sigma21"]),
            "sigma22": ("other theta2", spacings.mse(plugged, 1)),
            "sigma23": ("printed J", formulas.scale_mses()["sigma23"]),
        }
        has_gaps = formulas.gaps[1:].any()
        excess = (formulas.F(inside=True) - formulas.F()) / formulas.A2**2
        for column, (name, mse) in changes.items():
            both = ", ".join(filter(None, [name, "F summed inside" * int(has_gaps)]))
            if both:
                blocks[both][Cell(2, row, label("exact", column))] = Value(mse + excess)
    return [Deviation(name, _DESCRIPTIONS[name], values) for name, values in blocks.items()]


_DESCRIPTIONS = {
    "other theta2": f"The scale estimators that plug in theta2 use {OTHER_THETA2}.",
    "printed J": "The exact MSE of sigma23 uses (2.3.14) and J as printed.",
    "F summed inside": "In F, the term −(s − j) is summed once for each k. Only schemes with "
    "interior gaps change.",
    "other theta2, F summed inside": "Both, where both apply.",
    "printed J, F summed inside": "Both, where both apply.",
}


def identities(values: Mapping[Cell, Value]) -> Iterator[Identity]:
    return (Moments(mse=cell) for cell in values)
