"""What every figure shares. Figures come back as PNG bytes; pyplot's global state is not used."""

import io
import warnings

from matplotlib.figure import Figure

__all__ = ["literal", "new_figure", "png"]


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    return Figure(figsize=(width, height), dpi=120, layout="constrained")


def literal(label: str, longest: int = 40) -> str:
    """A user's label as Matplotlib must get it to show it as text, not as mathematics."""
    shown = "".join(each if each.isprintable() else " " for each in label)
    if len(shown) > longest:
        shown = shown[: longest - 1] + "…"
    return shown.replace("$", r"\$")


def png(figure: Figure) -> bytes:
    """The figure as a PNG file."""
    image = io.BytesIO()
    with warnings.catch_warnings():
        # A script that the font lacks shows as boxes, which needs no message for each letter.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(image, format="png")
    return image.getvalue()
