"""As a user who has only a wheel, or only a git URL."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from replication.audit.ledger import read_ledger
from replication.build import sources

pytestmark = pytest.mark.acceptance
UV = Path(sys.executable).with_name("uv")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_quick_build_outside_the_checkout(source, tmp_path):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, check=True)

    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(UV, "build", "--quiet", "--wheel", "--out-dir", "dist", ROOT)
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    run(UV, "venv", "--quiet", "--python", sys.executable, "env")
    lock = ROOT / "requirements.lock"
    run(
        UV,
        "pip",
        "install",
        "--quiet",
        "--compile-bytecode",
        "--python",
        "env/bin/python",
        "--constraint",
        lock,
        requirement,
    )
    run("env/bin/replication", "build", "--quick")

    built = tmp_path / "_build"
    assert len(read_ledger(built / "results" / "ledger.csv")) == len(
        read_ledger(sources.RELEASED_LEDGER)
    )
    for page in ["index", *sources.pages()[1:]]:
        text = (built / "html" / f"{page}.html").read_text()
        assert "This is a quick run" in text
        # Without JupyterLite and a PDF, nothing may link to them.
        assert not re.search(r'(href|content)="[^"]*(live/|\.pdf")', text)
