from io import BytesIO

import numpy as np
from bs4 import BeautifulSoup
from matplotlib.colors import to_hex
from PIL import Image

from replication.audit.printed import Cell, Printed, Table
from replication.audit.verdicts import audit
from replication.report.figures import Picture, canvas, legend_above
from replication.report.raster import DOTS_PER_INCH, png_of
from replication.report.slider import Frame, Slider
from replication.report.verdict_map import LOOKS, verdict_map
from replication.simulation.measures import Value


def pixels(png):
    return np.asarray(Image.open(BytesIO(png)).convert("RGB"))


def test_a_figure_has_the_pixels_that_savefig_gives():
    def draw():
        figure, axes = canvas(2, 2, 4, sharex=True)
        for power, axis in enumerate(axes):
            axis.plot([1, 2, 3], np.array([1, 20, 300]) ** power, label="a line")
            axis.set(title="a title", ylabel="$y$", yscale="log" if power % 2 else "linear")
        legend_above(figure, axes[0])
        return figure

    saved = BytesIO()
    draw().savefig(saved, format="png", dpi=DOTS_PER_INCH)
    assert np.array_equal(pixels(png_of(draw())), pixels(saved.getvalue()))


def lines(heights, start=None):
    figure, axis = canvas()
    frames = [Frame(f"{height}", "", axis.plot([height, height], "k-")) for height in heights]
    axis.set(ylim=(0, 4))
    return Picture(figure, "", "", controls=None if start is None else Slider("y", frames, start))


def test_the_still_has_one_frame_and_the_page_all():
    picture = lines([1, 2, 3], start=1)
    assert picture.png() == lines([2]).png()
    data = picture.controls.for_page(picture.figure)
    parts = BeautifulSoup(data["svg"], "html.parser").select("[id^=frame-]")
    assert [part["id"] for part in parts] == ["frame-0-0", "frame-1-0", "frame-2-0"]
    assert data == picture.controls.for_page(picture.figure)
    assert picture.png() == lines([2]).png()


def test_the_map_tells_the_page_where_each_number_lies():
    cells = [Cell(table, row, column) for table in (1, 2) for row in "abc" for column in "xy"]
    ours = {cell: Value(9 if cell in (cells[3], cells[8]) else 1) for cell in cells}
    judged = audit(dict.fromkeys(cells, Printed("1.0")), ours, lambda _: 100, [])
    picture = verdict_map("paper", judged, [Table(1, ""), Table(2, "")])
    image = pixels(picture.png())
    data = picture.controls.for_page(picture.figure)

    assert data["anchors"] == {1: "paper-table-1", 2: "paper-table-2"}
    for entry, square in zip(judged.entries, data["squares"], strict=True):
        x, y, table, printed, shown, row, column, _, reason = square
        assert (table, data["texts"][row], data["texts"][column]) == entry.cell
        assert (printed, float(shown)) == ("1.0", entry.ours.value)
        assert data["texts"][reason] == entry.reason
        # Off the centre and the diagonals, where a verdict's mark lies.
        across, down = np.add(data["origin"], np.multiply(data["step"], (x + 0.12, y + 0.46)))
        colour = image[int(down * image.shape[0]), int(across * image.shape[1])]
        assert to_hex(colour / 255) == LOOKS[entry.grade].fill.lower()
