"""The report of a water-phantom check."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from rockct.report.drawing import BLUE, GREEN, figure
from rockct.report.page import write_page
from rockct.static.water import WaterReading

WINDOW_HU = 100
"""The picture runs this far to each side of water, so that a ring or a streak shows."""


def write_water_report(
    folder: Path,
    summary: Mapping[str, object],
    readings: Sequence[WaterReading],
    tolerance_hu: float,
) -> None:
    """Draw each scan's regions and its centre along the phantom, and write report.html."""
    names = [f"water-{number}.png" for number in range(1, len(readings) + 1)]
    for name, reading in zip(names, readings, strict=True):
        _draw(folder / name, reading, tolerance_hu)
    write_page(
        folder / "report.html", "water.html", title="Water check", summary=summary, figures=names
    )


def _draw(path: Path, reading: WaterReading, tolerance_hu: float) -> None:
    from matplotlib.patches import Circle

    with figure(path, 10, 4) as drawing:
        drawing.set_layout_engine("constrained")
        picture, profile = drawing.subplots(1, 2, width_ratios=(1, 1.4))
        picture.imshow(reading.image, cmap="gray", vmin=-WINDOW_HU, vmax=WINDOW_HU)
        for circle in reading.circles:
            picture.add_patch(
                Circle((circle.column, circle.row), circle.radius, fill=False, ec=GREEN)
            )
        picture.set_title(f"{reading.name}, -{WINDOW_HU} to {WINDOW_HU} HU")
        picture.set_axis_off()
        profile.axhspan(-tolerance_hu, tolerance_hu, color=GREEN, alpha=0.15, label="allowed")
        profile.plot(
            reading.positions_mm, reading.centre_by_slice_hu, "o-", color=BLUE, label="centre"
        )
        profile.set(xlabel="Position (mm)", ylabel="CT number (HU)")
        profile.margins(y=0.2)
        profile.legend()
