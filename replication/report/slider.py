"""A figure that the reader of the book can move.

The figure is drawn once, with the lines of all its frames. Its still shows one of them.
On a page, ``book/_static/slider.js`` shows one frame at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from io import StringIO
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.figure import Figure


@dataclass(frozen=True)
class Frame:
    """One position of the slider."""

    value: str  # where the slider stands, such as "β = 70"
    reading: str  # a plain sentence with this frame's numbers
    artists: Sequence[Artist]  # what only this frame shows


@dataclass(frozen=True)
class Slider:
    """The controls of a figure with frames. Making one hides all frames but the still's."""

    label: str  # what it changes
    frames: Sequence[Frame]
    start: int = 0  # the frame of the still

    def __post_init__(self) -> None:
        # The page's script finds the parts of each frame in the SVG by these ids.
        for number, frame in enumerate(self.frames):
            for place, artist in enumerate(frame.artists):
                artist.set_gid(f"frame-{number}-{place}")
        self._show([self.start])

    def _show(self, shown: Sequence[int]) -> None:
        """Make these frames visible, and hide the others."""
        for number, frame in enumerate(self.frames):
            for artist in frame.artists:
                artist.set_visible(number in shown)

    def for_page(self, figure: Figure) -> dict[str, Any]:
        """Return the slider's words, and a drawing of all its frames, for the page's script."""
        return {
            "kind": "slider",
            "label": self.label,
            "start": self.start,
            "frames": [{"value": frame.value, "reading": frame.reading} for frame in self.frames],
            "svg": self._svg_of_all_frames(figure),
        }

    def _svg_of_all_frames(self, figure: Figure) -> str:
        """Return the figure with every frame visible, as an ``svg`` element on one line."""
        drawing = StringIO()
        # The still has been laid out already, and the frames must stay where it has them.
        figure.set_layout_engine("none")
        self._show(range(len(self.frames)))
        # With a fixed salt and no date, the same figure gives the same text.
        with mpl.rc_context({"svg.hashsalt": "frames"}):
            figure.savefig(drawing, format="svg", metadata={"Date": None, "Creator": None})
        self._show([self.start])
        document = drawing.getvalue()
        element = document[document.index("<svg") :]
        return " ".join(element.split())
