"""The quick build against that of an earlier commit: ``python -m benchmarks.quick COMMIT``.

Both are installed afresh. They then take turns, so that a change in the machine's load meets both.
"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]
ROUNDS = 4


def install(commit: str, folder: Path) -> None:
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    subprocess.run(["make", "install"], cwd=folder, check=True, capture_output=True)


def seconds_to_build(folder: Path) -> float:
    with TemporaryDirectory() as output:
        command = [folder / ".venv" / "bin" / "replication", "build", "--quick", "--output", output]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def main(earlier: str) -> None:
    seconds: dict[str, list[float]] = {earlier: [], "HEAD": []}
    with TemporaryDirectory() as scratch:
        folders = {commit: Path(scratch) / str(number) for number, commit in enumerate(seconds)}
        for commit, folder in folders.items():
            install(commit, folder)
        for _ in range(ROUNDS):
            for commit, folder in folders.items():
                seconds[commit].append(seconds_to_build(folder))
                print(f"  {commit:12} {seconds[commit][-1]:6.1f} s", flush=True)
    print(f"  HEAD takes {fmean(seconds['HEAD']) / fmean(seconds[earlier]):.2f} of the time.")


if __name__ == "__main__":
    main(sys.argv[1])
