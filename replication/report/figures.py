"""One style for every figure, and its caption and alt text."""

import json
from base64 import b64encode
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from replication.report.raster import png_of
from replication.report.text import say

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
# For guide lines, and for what has no colour of its own.
GREY = "#8a8a8a"
INK = "#222222"
# The n-th series of a figure has the n-th of each of these.
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, INK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":") * 2
# In inches and points. A phone shows a figure about 360 pixels wide, so a point is a pixel.
WIDTH = 5.0
FONT_SIZE = 10
WIDTH_ON_PAGE = 560  # in pixels
CONTROLS = "controls"  # a key of an image's metadata

STYLE: dict[str, Any] = {
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "axes.titlelocation": "left",
    # No figure has ticks on top, so Matplotlib need not measure what a title must clear.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    # An opaque white ground reads the same in light and dark mode.
    "figure.facecolor": "white",
    "savefig.facecolor": "white",
}


def canvas(
    rows: int = 1, columns: int = 1, height: float = 3.0, **shared: Any
) -> tuple[Figure, Any]:
    """Return a new figure in the book's style, and its one axis or a flat array of its axes.

    ``height`` is in inches, and ``shared`` goes to ``Figure.subplots``. The style is set for the
    whole process. Pyplot does not know of the figure, so it is shown once and then freed.
    """
    mpl.rcParams.update(STYLE)  # type: ignore[arg-type]
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    axes = figure.subplots(rows, columns, **shared)
    if rows * columns > 1:
        axes = np.ravel(axes)
    return figure, axes


def points(index: int, **more: Any) -> dict[str, Any]:
    """Return the style of a series of points: its own marker as well as its own colour."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "marker": MARKERS[index], "linestyle": "none", **more}


def line(index: int, **more: Any) -> dict[str, Any]:
    """Return the style of a curve: its own dashes as well as its own colour."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "linestyle": DASHES[index], **more}


# The style of a guide line behind the data, such as a diagonal.
REFERENCE: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "-", "zorder": 0}


def survival_steps(axis: Any, times: ArrayLike, survival: ArrayLike, label: str) -> None:
    """Draw an estimate that assumes no distribution, as steps in one style for every figure."""
    axis.step(times, survival, where="post", color=INK, linestyle="-", linewidth=1, label=label)


def legend_above(figure: Figure, axis: Any, columns: int = 4) -> None:
    """Put the legend of one axis above the whole figure."""
    handles, labels = axis.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)


class Controls(Protocol):
    """What lets a reader explore a figure on the book's page. A notebook shows only the still."""

    def for_page(self, figure: Figure) -> dict[str, Any]:
        """Return the data for the page's script, once the figure has been drawn."""


@dataclass(frozen=True, repr=False)
class Picture:
    """A figure with its words, which a notebook shows one under the other."""

    figure: Figure
    caption: str  # what is drawn, in Markdown
    alt: str  # for a reader who cannot see it
    reading: str = ""  # what it shows, as a paragraph of Markdown under the caption
    controls: Controls | None = None

    def png(self) -> bytes:
        """Draw the figure, and return it as the content of a PNG file."""
        return png_of(self.figure)

    def save(self, path: Path) -> None:
        """Write the figure as a PNG file, without its words."""
        path.write_bytes(self.png())

    def _ipython_display_(self) -> None:
        """Show the image, the caption and any reading, as separate outputs of the cell."""
        from IPython.display import display

        image = {"image/png": b64encode(self.png()).decode(), "text/plain": "<figure>"}
        metadata: dict[str, Any] = {"image/png": {"alt": self.alt, "width": WIDTH_ON_PAGE}}
        if self.controls:
            # As one text, which a notebook's file keeps on one line.
            data = self.controls.for_page(self.figure)
            metadata[CONTROLS] = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
        display(image, raw=True, metadata=metadata)
        display({"text/markdown": self.caption, "text/plain": "<text>"}, raw=True)
        if self.reading:
            display(say(self.reading))
