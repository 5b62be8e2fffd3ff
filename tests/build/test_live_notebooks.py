import nbformat
import pytest

from replication.build import notebooks, sources
from replication.build.live.notebooks import for_browser, with_working_links
from replication.papers import all_papers


def parameters_of(notebook):
    (cell,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    return cell


@pytest.mark.parametrize("name", sources.notebook_names())
def test_only_the_settings_of_a_notebook_change(name):
    book, live = nbformat.read(sources.notebook_path(name), 4), for_browser(name)
    nbformat.validate(live)
    settings = {}
    exec(parameters_of(live).source, {}, settings)
    changed = {key for key, value in notebooks.defaults(name).items() if settings[key] != value}
    assert changed - {"jobs"} == (
        {"replications", "output"} if name in all_papers() else {"output"}
    )
    assert settings.get("jobs", 1) == 1
    assert "jupyter" not in parameters_of(live).metadata

    def code(notebook):
        cells = (cell for cell in notebook.cells if cell.cell_type == "code")
        return [cell for cell in cells if cell is not parameters_of(notebook)]

    for old, new in zip(code(book), code(live), strict=True):
        assert (new.source, new.metadata) == (with_working_links(old.source, []), old.metadata)
        assert new.outputs == []
    assert "replication run" not in live.cells[0].source
    assert "runs with version" in live.cells[0].source


@pytest.mark.parametrize("name", all_papers())
def test_the_note_gives_the_one_edit_for_a_full_run(name):
    note, full = for_browser(name).cells[1].source, notebooks.defaults(name)["replications"]
    assert f"`replications = {full:_}`" in note
    assert ("never leaves your machine" in note) == (name in ("jfst", "muth"))


@pytest.mark.parametrize(
    ("link", "in_browser"),
    [
        ("../book/files.md", "/book/files.html"),
        ("../book/terms.md#profile-interval", "/book/terms.html#profile-interval"),
        ("../book/bibliography.md#ng2012", "/book/bibliography.html"),
        ("#the-audit", "#The-audit"),
        ("muth.ipynb", "muth.ipynb"),
    ],
)
def test_links(link, in_browser):
    assert with_working_links(f"[text]({link})", ["The audit"]) == f"[text]({in_browser})"
