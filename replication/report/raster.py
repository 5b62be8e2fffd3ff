"""A figure as a PNG file, with the pixels that ``savefig`` gives and without its repeated work."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DOTS_PER_INCH = 180
# Matplotlib's private methods that place an axis's ticks and measure their labels. If a later
# version drops them, figures are only slower.
TICK_METHODS = ("_update_ticks", "_get_ticklabel_bboxes")


def png_of(figure: Figure) -> bytes:
    """Draw the figure once, and return it as the content of an opaque PNG file."""
    figure.set_dpi(DOTS_PER_INCH)
    # savefig would draw the figure twice, the first time only to lay it out.
    drawing = FigureCanvasAgg(figure)
    with warnings.catch_warnings(), _remembering_ticks(figure):
        # A user's label may have letters that the font lacks; the tables show them.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        drawing.draw()
    # Without transparency, a light compression makes as small a file in half the time.
    image = Image.fromarray(np.asarray(drawing.buffer_rgba())).convert("RGB")
    buffer = BytesIO()
    image.save(buffer, "png", compress_level=3, dpi=(DOTS_PER_INCH, DOTS_PER_INCH))
    return buffer.getvalue()


@contextmanager
def _remembering_ticks(figure: Figure) -> Iterator[None]:
    """Cache the ticks of each axis of the figure while this context lasts.

    Matplotlib works out an axis's ticks a dozen times, but moves its panel only twice.
    """
    replaced = []
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            replaced += [(axis, name) for name in TICK_METHODS if hasattr(axis, name)]
    # An attribute of the instance hides the method of its class, until it is deleted.
    for axis, name in replaced:
        setattr(axis, name, _cached_until_moved(axis, getattr(axis, name)))
    try:
        yield
    finally:
        for axis, name in replaced:
            delattr(axis, name)


def _cached_until_moved(axis: Axis, method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap the method so that it runs again only once the panel has another place or range."""
    last_state = None
    last_result = None

    def remembered(*arguments: Any, **options: Any) -> Any:
        nonlocal last_state, last_result
        state = (axis.axes.bbox.bounds, axis.axes.viewLim.bounds)
        if state != last_state:
            last_state = state
            last_result = method(*arguments, **options)
        return last_result

    return remembered
