"""Put into words what is wrong with a curve's points."""

from pvcore._curves.curve import Curve


def refusal(curve: Curve) -> tuple[str, str]:
    """The status and the reason of a curve that is not fittable."""
    if not len(curve):
        return "empty", "The curve has no points."
    return "flat", "The points lie on a flat line, which no diode describes."


def remarks(curve: Curve) -> list[str]:
    """Warnings about a fittable curve."""
    return ["The curve is dark."] if curve._samples.dark else []
