"""The report of a core flood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rockct.flood.plug import Plug
from rockct.flood.saturation import Estimate
from rockct.flood.study import Measured
from rockct.report.drawing import AMBER, BLUE, GREEN, INK, MUTED, RED, figure, padded_limits, tinted
from rockct.report.page import write_page
from rockct.report.static import CORE_COLOUR, EXCLUDED_COLOUR
from rockct.volume import FloatArray, Image

SATURATION_COLOURS = "YlGnBu_r"
"""Blue where there is water."""
MOST_SECTIONS = 12
POSITION = "Distance from the inlet (mm)"


@dataclass(frozen=True, eq=False)
class FloodPictures:
    reference_hu: Image
    plug: Plug
    pixel_mm: float
    step_mm: float
    positions_mm: FloatArray
    porosity: Estimate
    measured: Sequence[Measured]
    channels: FloatArray | None


def write_flood_report(
    folder: Path,
    summary: Mapping[str, Any],
    series: Mapping[str, Sequence[Any]],
    pictures: FloodPictures,
) -> None:
    label = f"{summary['displaced_fluid'].capitalize()} saturation"
    _draw_porosity(folder / "porosity.png", pictures)
    _draw_plug(folder / "plug.png", pictures)
    if pictures.measured:
        columns = {name: np.array(values, dtype=float) for name, values in series.items()}
        _draw_profiles(folder / "profiles.png", pictures, columns, label)
        _draw_history(folder / "history.png", columns, summary["displaced_fluid"])
        _draw_sections(folder / "sections.png", pictures, columns["minutes"], label)
    if pictures.channels is not None:
        _draw_channels(folder / "channels.png", pictures.channels)
    rows = [dict(zip(series, values, strict=True)) for values in zip(*series.values(), strict=True)]
    write_page(
        folder / "report.html",
        "flood.html",
        title=f"Core flood: {summary['name']}",
        summary=summary,
        rows=rows,
    )


def _draw_porosity(path: Path, pictures: FloodPictures) -> None:
    value, sd = pictures.porosity.value, pictures.porosity.sd
    with figure(path, 10, 2.6) as drawing:
        panel = drawing.add_axes((0.07, 0.17, 0.91, 0.79))
        panel.fill_between(
            pictures.positions_mm, value - 2 * sd, value + 2 * sd, color=BLUE, alpha=0.2, lw=0
        )
        panel.plot(pictures.positions_mm, value, color=BLUE)
        panel.set(xlabel=POSITION, ylabel="Porosity", ylim=padded_limits(value, 0.04))
        panel.grid()


def _draw_plug(path: Path, pictures: FloodPictures) -> None:
    hu, plug = pictures.reference_hu, pictures.plug
    middle = int(plug.slices[len(plug.slices) // 2])
    row = int(plug.whole[middle].sum(axis=1).argmax())
    low, high = np.nanquantile(hu[middle], [0.01, 0.99])
    with figure(path, 10, 3.4) as drawing:
        margins = {"left": 0.01, "right": 0.99, "top": 0.99, "bottom": 0.01, "wspace": 0.03}
        across, along = drawing.subplots(1, 2, width_ratios=(1, 2), gridspec_kw=margins)
        volumes = (hu, plug.whole, plug.used)
        for panel, (image, whole, used), aspect in (
            (across, [each[middle] for each in volumes], 1.0),
            (along, [each[:, row].T for each in volumes], pictures.pixel_mm / pictures.step_mm),
        ):
            grey = np.dstack([np.clip(np.nan_to_num((image - low) / (high - low)), 0, 1)] * 3)
            marked = tinted(grey, whole & ~used, EXCLUDED_COLOUR, 0.4)
            panel.imshow(tinted(marked, used, CORE_COLOUR, 0.3), aspect=aspect)
            panel.set_axis_off()


def _draw_profiles(
    path: Path, pictures: FloodPictures, series: Mapping[str, FloatArray], label: str
) -> None:
    from matplotlib import colormaps

    so, minutes = np.clip([each.so.value for each in pictures.measured], 0, 1), series["minutes"]
    labelled = _spread(len(minutes))
    with figure(path, 10, 6.4) as drawing:
        lines, plane = (
            drawing.add_axes((0.07, 0.55, 0.78, 0.43)),
            drawing.add_axes((0.07, 0.08, 0.78, 0.41)),
        )
        for index, colour in enumerate(colormaps["plasma"](np.linspace(0, 0.85, len(so)))):
            lines.plot(
                pictures.positions_mm,
                so[index],
                color=colour,
                label=f"{minutes[index]:g} min" * (index in labelled),
            )
        lines.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        lines.set(ylabel=label, ylim=(0, 1))
        lines.grid()
        mesh = plane.pcolormesh(
            pictures.positions_mm, range(len(so)), so, cmap=SATURATION_COLOURS, vmin=0, vmax=1
        )
        plane.plot(series["front_mm"], range(len(so)), "o", color=RED)
        plane.set_yticks(labelled, [f"{minutes[index]:g}" for index in labelled])
        plane.set(xlabel=POSITION, ylabel="Minutes", ylim=(len(so) - 0.5, -0.5))
        lines.set_xlim(plane.get_xlim())
        drawing.colorbar(mesh, drawing.add_axes((0.87, 0.08, 0.015, 0.41)), label=label)


def _draw_history(path: Path, series: Mapping[str, FloatArray], displaced: str) -> None:
    minutes = series["minutes"]
    has_rate = np.isfinite(series["pore_volumes"]).any()
    with figure(path, 10, 3.1) as drawing:
        margins = {"left": 0.07, "right": 0.99, "top": 0.96, "bottom": 0.15, "wspace": 0.28}
        front, volumes, recovery = drawing.subplots(1, 3, gridspec_kw=margins)
        front.plot(minutes, series["front_mm"], "o-", color=RED)
        front.set(xlabel="Minutes", ylabel="Front (mm)", ylim=(0, None))
        volumes.plot(minutes, series["oil_ml"], "o-", color=GREEN, label=displaced)
        volumes.plot(minutes, series["water_ml"], "o-", color=BLUE, label="water")
        if np.isfinite(series["produced_ml"]).any():
            volumes.plot(minutes, series["displaced_ml"], "-", color=MUTED, label="displaced")
            volumes.plot(minutes, series["produced_ml"], "x", color=INK, label="produced")
        volumes.set(xlabel="Minutes", ylabel="Volume (ml)", ylim=(0, None))
        volumes.legend()
        recovery.plot(
            series["pore_volumes"] if has_rate else minutes,
            series["recovery_percent"],
            "o-",
            color=AMBER,
        )
        recovery.set(
            xlabel="Pore volumes injected" if has_rate else "Minutes", ylabel="Recovery (%)"
        )
        for panel in (front, volumes, recovery):
            panel.locator_params(nbins=5)
            panel.grid()


def _draw_sections(path: Path, pictures: FloodPictures, minutes: FloatArray, label: str) -> None:
    shown = _spread(len(minutes))
    rows = -(-len(shown) // 3)
    with figure(path, 10, 1.55 * rows) as drawing:
        margins = {
            "left": 0.01,
            "right": 0.9,
            "top": 1 - 0.17 / rows,
            "bottom": 0.02,
            "wspace": 0.04,
            "hspace": 0.25,
        }
        panels = drawing.subplots(rows, 3, squeeze=False, gridspec_kw=margins).ravel()
        for panel in panels:
            panel.set_axis_off()
        for panel, index in zip(panels, shown, strict=False):
            section = pictures.measured[index].section
            section = section[:, np.isfinite(section).any(axis=0)]
            image = panel.imshow(section.T, cmap=SATURATION_COLOURS, vmin=0, vmax=1, aspect="auto")
            panel.set_title(f"{minutes[index]:g} min")
        drawing.colorbar(image, drawing.add_axes((0.92, 0.1, 0.015, 0.8)), label=label)


def _draw_channels(path: Path, channels: FloatArray) -> None:
    known = np.isfinite(channels)
    reach = max(0.05, float(np.nanquantile(np.abs(channels), 0.99)))
    with figure(path, 10, 3.2) as drawing:
        panel = drawing.add_axes((0.3, 0.02, 0.32, 0.96))
        image = panel.imshow(
            channels[np.ix_(known.any(axis=1), known.any(axis=0))],
            cmap="RdBu_r",
            vmin=-reach,
            vmax=reach,
        )
        panel.set_axis_off()
        drawing.colorbar(
            image, drawing.add_axes((0.64, 0.1, 0.015, 0.8)), label="Extra saturation gained"
        )


def _spread(count: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, MOST_SECTIONS).round().astype(int).tolist()))
