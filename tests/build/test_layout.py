import json
from base64 import b64encode

from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from replication.build import layout
from replication.report.text import section_needs


def prose(text, *tags):
    return new_markdown_cell(text, metadata={"tags": list(tags)})


def code(text, *tags, outputs=()):
    return new_code_cell(text, metadata={"tags": list(tags)}, outputs=list(outputs))


def markdown_output(text, metadata=None):
    return new_output(
        "display_data", {"text/markdown": text}, metadata={"text/markdown": metadata or {}}
    )


def texts(cells):
    return [cell.source for cell in cells]


def test_a_lifted_cell_takes_the_place_of_its_stand_in():
    cells = [prose("see below", "here-verdict"), code("study"), code("verdict", "lift-verdict")]
    assert texts(layout.lifted(cells)) == ["verdict", "study"]


def test_a_skipped_section_is_left_out_with_its_subsections():
    reason = markdown_output(*section_needs([], "Not run.")._repr_markdown_())
    cells = [
        prose("## One\n\nStays."),
        code("kept", outputs=[markdown_output("Plain.")]),
        prose("### Two\n\nAbout a row."),
        code("argument", outputs=[reason]),
        prose("More about it."),
        prose("#### Its part"),
        prose("### Three"),
    ]
    assert texts(layout.without_skipped_sections(cells)) == [
        "## One\n\nStays.",
        "kept",
        "### Three",
    ]
    assert section_needs(["a row"], "Not run.") is None


def test_figures_are_numbered_in_the_pages_order_and_keep_their_alt_text(tmp_path):
    def picture(name):
        data, alt = {"image/png": b64encode(name.encode()).decode()}, {"alt": f'The "{name}": a'}
        image = new_output("display_data", data, metadata={"image/png": alt})
        return code(name, outputs=[image, markdown_output(f"Caption of {name}")])

    cells = [picture("first"), prose("between"), picture("second")]
    layout.number_figures(cells, "skew_normal", "N", tmp_path)
    (figure,) = (output.data["text/markdown"] for output in cells[2].outputs)
    assert ':alt: "The \\"second\\": a"' in figure
    assert 'href="#skew-normal-figure-n2">Figure N2.</a> Caption of second' in figure
    assert (tmp_path / "skew_normal-n2.png").read_bytes() == b"second"


def test_equations_get_anchors_and_their_mentions_links():
    cells = [
        prose("$$\na\n$$\n\nthen\n\n$$\nb \\tag{T1}\n$$"),
        prose("By (T1), not (T2), the paper's (1), $f(T1)$ or `g(T1)`."),
        code("say", outputs=[markdown_output("See (T1).")]),
    ]
    layout.link_equations(cells, "jfst")
    assert cells[2].outputs[0].data["text/markdown"] == 'See <a href="#jfst-equation-t1">(T1)</a>.'
    assert cells[0].source.startswith(
        '$$\na\n$$\n\nthen\n\n<div class="equation" id="jfst-equation-t1">\n\n$$\nb\n$$'
    )
    assert cells[1].source == (
        'By <a href="#jfst-equation-t1">(T1)</a>, not (T2), the paper\'s (1), $f(T1)$ or `g(T1)`.'
    )


def test_a_folded_section_ends_at_the_next_heading():
    cells = [
        prose("### Exercise"),
        prose("#### Solution", "fold"),
        code("# a comment is no heading"),
        prose("In words."),
        prose("## Next"),
        prose("#### A < B", "fold"),
    ]
    assert texts(layout.with_folded_sections(cells)) == [
        "### Exercise",
        '<details class="aside"><summary>Solution</summary>',
        "# a comment is no heading",
        "In words.",
        "</details>",
        "## Next",
        '<details class="aside"><summary>A &lt; B</summary>',
        "</details>",
    ]


def test_hidden_cells_share_a_fold_until_one_has_an_output():
    cells = [
        code("seed = 1", "parameters", "hide-input"),
        code("a", "hide-input"),
        code("b", "hide-input", outputs=[markdown_output("Of b.")]),
        code("c", "hide-input"),
        code("visible"),
    ]
    joined = layout.with_hidden_code_joined(cells)
    assert texts(joined) == ["seed = 1", "a\n\n\nb", "c", "visible"]
    assert joined[1].outputs


def test_a_link_to_the_bibliography_becomes_a_citation():
    text = "[Tiku (1967)](../book/bibliography.md#tiku1967), [MML](../book/terms.md#mml)"
    assert layout.cited(text) == (
        "Tiku (1967)&nbsp;{cite:p}`tiku1967`, [MML](../book/terms.md#mml)"
    )


def test_a_figures_controls_follow_it_as_data_that_cannot_end_their_element(tmp_path):
    data = {"kind": "map", "reason": "</script><!-- <b>"}
    metadata = {"image/png": {"alt": "words"}, "controls": json.dumps(data)}
    image = new_output("display_data", {"image/png": b64encode(b"x").decode()}, metadata=metadata)
    cell = code("draw", outputs=[image, markdown_output("A caption.")])
    layout.number_figures([cell], "muth", "M", tmp_path)
    (script,) = BeautifulSoup(cell.outputs[1].data["text/html"], "html.parser")
    assert (script["data-controls"], script["data-figure"]) == ("map", "muth-figure-m1")
    assert json.loads(script.string) == data
