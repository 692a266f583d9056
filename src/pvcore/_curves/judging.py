"""Put into words what is wrong with a curve's points."""

from pvcore._curves.curve import Curve

# Starts the note of a curve that a reader found but had to leave empty.
UNREAD = "Not read: "

_REASONS = {
    "empty": "The curve has no points.",
    "flat": "The points lie on a flat line, which no diode describes.",
    "noise": "The current is only noise, as at night or with an open contact.",
    "reversed": (
        "The signs look reversed: generated current must be positive and fall as "
        "the voltage rises. Negate the current or the voltage."
    ),
}


def refusal(curve: Curve) -> tuple[str, str]:
    """The status and the reason of a curve that is not fittable."""
    status = curve._samples.fault or "empty"
    if status == "empty" and curve.notes and curve.notes[-1].startswith(UNREAD):
        return "unreadable", curve.notes[-1]
    if status == "flat" and len(curve) == 1:
        return status, "The curve has too few points: only one."
    return status, _REASONS[status]


def remarks(curve: Curve) -> list[str]:
    """Warnings about a fittable curve."""
    samples = curve._samples
    if not samples.remarkable:
        return []
    found = []
    if samples.clipped:
        found.append(
            f"{samples.clipped} points clipped at the instrument's limit were left out."
        )
    if samples.dark:
        found.append("The curve is dark: it has no photocurrent.")
    if samples.step:
        found.append(
            f"The curve is stepped or S-shaped near {samples.step_voltage:.3g} V, "
            "as from partial shading, mismatch or a contact barrier."
        )
    if samples.starts_late:
        found.append(
            f"The sweep is short: it starts at {curve.voltage.min():.3g} V, "
            "so Isc is extrapolated."
        )
    if samples.stops_early:
        share = curve.current.min() / curve.current.max()
        found.append(
            f"The sweep is short: it stops at {100 * share:.0f} % of its highest "
            "current, so Voc is extrapolated."
        )
    return found
