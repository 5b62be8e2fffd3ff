"""A reader runs ``make lab``, changes the estimator and the design, and runs on."""

import json
import os
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from browser import CELLS, EDIT
from playwright.sync_api import expect, sync_playwright
from support import ROOT

from replication.build.pdf import OFFLINE_FLAGS, find_browser

pytestmark = pytest.mark.acceptance
FLAGS = (
    "--no-browser --expose-app-in-browser --LabApp.extension_manager=readonly "
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
)


@pytest.fixture
def server(tmp_path):
    """In a copy, because JupyterLab saves a notebook as it goes."""
    subprocess.run(["make", ".venv/installed-lab"], cwd=ROOT, check=True)
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    for name in ("Makefile", ".venv", "pyproject.toml", "requirements.lock", "replication", "book"):
        (tmp_path / name).symlink_to(ROOT / name)
    private = {
        f"{name}_DIR": str(tmp_path / ".jupyter" / name)
        for name in ("JUPYTER_RUNTIME", "JUPYTER_CONFIG", "JUPYTERLAB_WORKSPACES")
    }
    command = ["make", "lab", f"LAB_FLAGS={FLAGS}"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | private, start_new_session=True
    ) as process:
        try:
            deadline = time.monotonic() + 60
            while not (found := list(tmp_path.glob(".jupyter/*/jpserver-*.html"))):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.2)
            time.sleep(1)
            (record,) = found[0].parent.glob("jpserver-*.json")
            yield json.loads(record.read_text())
        finally:
            os.killpg(process.pid, signal.SIGTERM)


def test_the_tables_and_the_verdict_follow_an_edit(server):
    sockets = psutil.Process(server["pid"]).net_connections()
    assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_browser(), args=list(OFFLINE_FLAGS))
        page = browser.new_page(viewport={"width": 1300, "height": 900})
        page.goto(f"{server['url']}?token={server['token']}")
        expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible(timeout=60_000)

        def run(command):
            page.evaluate("async name => { await jupyterapp.commands.execute(name) }", command)
            # The command returns at the first error, while later cells are still running.
            page.wait_for_function(f"{CELLS}.at(-1).outputs.length", polling=500, timeout=120_000)
            cells = page.evaluate(CELLS)
            outputs = [output for cell in cells for output in cell.get("outputs", ())]
            shown = "".join("".join(o.get("data", {}).get("text/html", "")) for o in outputs)
            verdict = "".join(cells[-1]["outputs"][0]["data"]["text/markdown"])
            errors = [output["ename"] for output in outputs if output["output_type"] == "error"]
            return shown.split('id="jfst-table-1"')[1].split("</p>")[0], verdict, errors

        page.evaluate(EDIT, ["20_000", "1_000"])
        page.evaluate(EDIT, ["[[3, 3], [6, 3], [9, 3], [15, 15]]", "[[3, 3]]"])
        table, verdict, errors = run("notebook:run-all-cells")
        assert "Of 72 numbers" in table
        assert ("verdict differs" in table, errors) == (False, [])

        page.evaluate(EDIT, [" (2,0*8,3) ", " (1,0*8,4) "])
        page.evaluate(EDIT, ["4 * m * C)) / (2 * m)", "4 * m * C)) / (2 * m - 4)"])
        table, verdict, errors = run("notebook:run-all-below")
        assert "Of 64 numbers" in table
        assert ("verdict differs" in table, errors) == (True, ["CheckFailed"] * 2)
        assert " differ" in verdict
