"""How long a user waits: for a default fit of every family, and for the report."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.life_tests import MODELS, Setting
from benchmarks.scaling import measure

FAULTS = Path(__file__).parents[1] / "tests" / "cases" / "faults"
FAMILIES = {name: model for model, (name, _, _) in reversed(MODELS.items())}


def write(path: Path, model: str, rows: int, covariates: int = 0, causes: int = 1) -> list[str]:
    """Randomly censored lives. Returns the flags for the covariates."""
    rng = np.random.default_rng(1)
    life, end = Setting(model, "").life(rng.random((2, rows)))
    columns = {"time": np.minimum(life, end), "status": life < end}
    columns |= {"cause": rng.integers(1, causes + 1, rows)} if causes > 1 else {}
    columns |= {f"x{k}": rng.normal(size=rows) for k in range(covariates)}
    np.savetxt(
        path,
        np.column_stack([*columns.values()]),
        "%.8g",
        ",",
        header=",".join(columns),
        comments="",
    )
    return [f"--covariate=x{k}" for k in range(covariates)]


def main() -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "lives.csv"
        fit = "-m", "replication", "fit"
        print("\nreplication fit with its default intervals and --quantile (target: 5 s)")
        for name, model in FAMILIES.items():
            write(path, model, 20_000)
            measure(f"{name}, 20,000 rows", *fit, str(path), "--dist", name, "--quantile", "0.1")
        measure("jfst, 300 rows", *fit, str(FAULTS / "slow_skew_t.csv"), "--dist", "jfst")
        for rows in (300, 20_000):
            flags = write(path, "weibull", rows, covariates=100)
            measure(f"100 covariates, {rows:,} rows", *fit, str(path), "--dist", "weibull", *flags)

        print("\nThe report (targets: 20 s, and 60 s with 50 causes)")
        report = "-m", "replication", "run", "your_data", "--output", folder, "-p", "data"
        for model, causes in (("weibull", 1), ("jfst, known shapes", 1), ("weibull", 3)):
            write(path, model, 5_000, causes=causes)
            measure(f"5,000 rows, {model.split(',')[0]}, {causes} cause(s)", *report, str(path))
        measure("1,000 rows, 50 causes", *report, str(FAULTS / "fifty_causes.csv"))


if __name__ == "__main__":
    main()
