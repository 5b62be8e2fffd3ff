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
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY, INK = "#8a8a8a", "#222222"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY, INK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":") * 2
# In inches and points. A phone shows a figure about 360 pixels wide, so a point is a pixel.
WIDTH = 5.0
FONT_SIZE = 10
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
    """A figure that pyplot does not know of, so it is shown once and then freed."""
    mpl.rcParams.update(STYLE)  # type: ignore[arg-type]
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    axes = figure.subplots(rows, columns, **shared)
    return figure, np.ravel(axes) if rows * columns > 1 else axes


def points(index: int, **more: Any) -> dict[str, Any]:
    """The style of a series of points: its own marker as well as its own colour."""
    index %= len(COLOURS)
    return {"color": COLOURS[index], "marker": MARKERS[index], "linestyle": "none", **more}


def line(index: int, **more: Any) -> dict[str, Any]:
    index %= len(COLOURS)
    return {"color": COLOURS[index], "linestyle": DASHES[index], **more}


REFERENCE: dict[str, Any] = {"color": GREY, "linewidth": 0.8, "linestyle": "-", "zorder": 0}


def survival_steps(axis: Any, times: ArrayLike, survival: ArrayLike, label: str) -> None:
    """An estimate that assumes no distribution, in the same style in every figure."""
    axis.step(times, survival, where="post", color=INK, linestyle="-", linewidth=1, label=label)


def legend_above(figure: Figure, axis: Any, columns: int = 4) -> None:
    figure.legend(*axis.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


class Controls(Protocol):
    """What lets a reader explore a figure on the book's page. A notebook shows only the still."""

    def for_page(self, figure: Figure) -> dict[str, Any]:
        """The data for the page's script, once the figure has been drawn."""


@dataclass(frozen=True, repr=False)
class Picture:
    figure: Figure
    caption: str  # what is drawn, in Markdown
    alt: str
    reading: str = ""  # what it shows, as a paragraph of Markdown under the caption
    controls: Controls | None = None

    def png(self) -> bytes:
        return png_of(self.figure)

    def save(self, path: Path) -> None:
        path.write_bytes(self.png())

    def _ipython_display_(self) -> None:
        from IPython.display import display

        image = {"image/png": b64encode(self.png()).decode(), "text/plain": "<figure>"}
        metadata: dict[str, Any] = {"image/png": {"alt": self.alt, "width": 560}}
        if self.controls:
            # As one text, which a notebook's file keeps on one line.
            data = self.controls.for_page(self.figure)
            metadata[CONTROLS] = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
        display(image, raw=True, metadata=metadata)
        display({"text/markdown": self.caption, "text/plain": "<text>"}, raw=True)
        if self.reading:
            display(say(self.reading))
