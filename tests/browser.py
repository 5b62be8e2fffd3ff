"""The built book in Chromium: its pages from the file system, and JupyterLite on loopback."""

from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from playwright.sync_api import expect
from support import ROOT

SITE = ROOT / "_build" / "html"
WIDE, PHONE = 1280, 375
SUB_PATH = "/someone/the-book/"
# Whatever the page tried, the browser could look up no other host.
ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
NOTEBOOK = "jupyterapp.shell.currentWidget"
CELLS = f"{NOTEBOOK}.model.toJSON().cells"
EDIT = """([old, replacement]) => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const index = notebook.widgets.findIndex(cell => cell.model.type === "code"
        && cell.model.sharedModel.source.includes(old));
    const text = notebook.widgets[index].model.sharedModel;
    text.source = text.source.replace(old, replacement);
    notebook.activeCellIndex = index;
}"""


def visit(page, name):
    page.goto((SITE / f"{name}.html").as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


class BelowSubPath(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.removeprefix(SUB_PATH) if path.startswith(SUB_PATH) else "outside the site"
        return super().translate_path(f"/{inside}")

    def log_request(self, code="-", size="-"):
        self.server.requests.append((self.command, self.path, int(code)))

    def log_message(self, *_):
        pass


@contextmanager
def serving(site):
    """Gives the site's address, and a list that fills with each request's method, path and code."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(BelowSubPath, directory=site)) as server:
        server.requests = []
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}", server.requests
        finally:
            server.shutdown()


def execute(page, command, **arguments):
    script = "async ([name, given]) => { await jupyterapp.commands.execute(name, given) }"
    page.evaluate(script, [command, arguments])


def wait_until_ready(page):
    expect(page.get_by_text("Python (Pyodide) | Idle")).to_be_visible(timeout=180_000)


def run_all(page, seconds=600):
    """Through the menu. Returns the cells with their outputs."""
    # So that the end of an earlier run is not taken for the end of this one.
    execute(page, "notebook:clear-all-cell-outputs")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
    has_ended = f"""() => {{
        const code = {CELLS}.filter(cell => cell.cell_type === "code");
        const failed = code.some(cell => cell.outputs.some(one => one.output_type === "error"));
        const isIdle = {NOTEBOOK}.sessionContext.session.kernel.status === "idle";
        return isIdle && (failed || code.at(-1).execution_count) }}"""
    page.wait_for_function(has_ended, polling=1_000, timeout=1_000 * seconds)
    return page.evaluate(CELLS)


def complaints(cells):
    """The errors and the warnings among the outputs."""
    outputs = (output for cell in cells for output in cell.get("outputs", ()))
    return [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]


def download(page, path):
    """A file's bytes, by the steps that the notebook's note describes."""
    execute(page, "filebrowser:go-to-path", path=path)
    name = path.rsplit("/", 1)[-1]
    page.locator(".jp-DirListing-item", has_text=name).first.click(button="right")
    with page.expect_download() as started:
        page.get_by_role("menuitem", name="Download", exact=True).click()
    return started.value.path().read_bytes()
