"""Wall time and peak memory: more replications, more workers, more rows, and the whole book."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

STUDY = """
import replication as rp

def experiment(scheme, rng, size):
    tests = rp.simulate("jfst", dict(mu=0, sigma=1, a=3, b=3), scheme, size, rng)
    fits = [rp.fit(tests, "jfst", method, dict(a=3, b=3)) for method in ("ml", "mml")]
    return {{fit.method: rp.measures.mse(fit.estimates["sigma"], 1) for fit in fits}}

cells = {{str(m): rp.Progressive.type2(50, m) for m in range(5, 50, 5)}}
rp.Runner(1, {jobs}).study("bench", cells, experiment, {replications})
"""
FORMULA_STUDY = """
import replication as rp

chen = rp.define("Chen", "exp(lambda * (1 - exp(t^beta)))")
sizes = (30, 20), (30, 24), (50, 25), (50, 40), (100, 50), (100, 80)
schemes = [text for n, m in sizes for text in (f"({{n - m}},0*{{m - 1}})", f"type2({{n}}, {{m}})")]
rp.study(chen, {{"lambda": 0.5, "beta": 0.8}}, schemes, replications={replications}, jobs=2)
"""


def measure(title: str, *arguments: str) -> float:
    """Memory is the resident size of the command and all its descendants together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True)))
            )
        time.sleep(0.1)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise SystemExit(f"{title} failed with status {process.returncode}.")
    print(f"  {title:44} {seconds:6.1f} s {peak / 1e6:6.0f} MB", flush=True)
    return seconds


def main() -> None:
    print("\nA study: ML and MML for a skew t under nine schemes, start-up included")
    seconds = {
        (replications, jobs): measure(
            f"{replications:,} replications, {jobs} worker{'s' * (jobs > 1)}",
            *("-c", STUDY.format(jobs=jobs, replications=replications)),
        )
        for replications, jobs in ((20_000, 1), (200_000, 1), (200_000, 2))
    }
    print(
        f"  two workers against one: {seconds[200_000, 1] / seconds[200_000, 2]:.2f} times (target "
        "1.7)"
    )
    print("\nrp.study: a formula, 12 schemes, ML with Wald intervals (target: 30 s for 10,000)")
    for replications in (10_000, 50_000):
        measure(
            f"{replications:,} replications", "-c", FORMULA_STUDY.format(replications=replications)
        )
    with TemporaryDirectory() as folder:
        print("\nreplication fit --dist weibull, on a CSV file with random censoring")
        rng, path = np.random.default_rng(1), Path(folder) / "lives.csv"
        for rows in (100_000, 1_000_000, 3_000_000):
            life, end = 100 * rng.weibull(2, (2, rows))
            columns = np.column_stack([np.minimum(life, end), life < end])
            np.savetxt(path, columns, ["%.6g", "%d"], ",", header="time,status", comments="")
            measure(f"{rows:,} rows", "-m", "replication", "fit", str(path), "--dist", "weibull")
        print("\nThe book, with nothing cached (target: under 2,000 MB)")
        for flags in (["--quick"], []):
            measure(
                " ".join(["replication build", *flags]),
                "-m",
                "replication",
                "build",
                *flags,
                "--output",
                folder,
            )


if __name__ == "__main__":
    main()
