"""The report of a core flood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.flood.cleaning import PorosityChange
from rockct.flood.end_effect import EndEffect
from rockct.flood.plug import PlugRegion
from rockct.flood.saturation import Estimate
from rockct.flood.steps import Stage
from rockct.flood.study import Measured
from rockct.flood.tongue import Tongue
from rockct.report.drawing import AMBER, BLUE, GREEN, INK, MUTED, RED, figure, padded_limits, tinted
from rockct.report.flood_history import draw_history
from rockct.report.page import write_page
from rockct.report.static import CORE_COLOUR, EXCLUDED_COLOUR
from rockct.volume import FloatArray, Image

SATURATION_COLOURS = "YlGnBu_r"
"""Blue where there is water."""
MOST_SECTIONS = 12
LEAST_POROSITY_REACH, LEAST_CHANNEL_REACH = 0.02, 0.05
"""Scales of change in porosity and in saturation reach this far, so that noise looks faint."""
POSITION = "Distance from the inlet (mm)"


@dataclass(frozen=True, eq=False)
class FloodPictures:
    """What the figures show besides the series. End effects are by the place of their stage."""

    reference_hu: Image
    plug: PlugRegion
    pixel_mm: float
    step_mm: float
    positions_mm: FloatArray
    porosity: Estimate
    measured: Sequence[Measured]
    channels: FloatArray | None
    displaced_fluid: str
    fill_names: Mapping[str, str]
    stages: Sequence[Stage]
    end_effects: Mapping[int, EndEffect]
    tongue: Tongue | None
    cleaning: PorosityChange | None


def write_flood_report(
    folder: Path,
    summary: Mapping[str, object],
    series: Mapping[str, Sequence[float | str | None]],
    pictures: FloodPictures,
) -> None:
    """Draw the figures into `folder`, and write the page that holds them."""
    label = f"{pictures.displaced_fluid.capitalize()} saturation"
    if np.isfinite(pictures.porosity.value).any():
        _draw_porosity(folder / "porosity.png", pictures)
    _draw_plug(folder / "plug.png", pictures)
    if pictures.measured:
        columns = {
            name: np.array(values, dtype=float)
            for name, values in series.items()
            if name != "stage_name"
        }
        _draw_profiles(folder / "profiles.png", pictures, columns, label)
        draw_history(folder / "history.png", columns, pictures.stages, pictures.displaced_fluid)
        _draw_sections(folder / "sections.png", pictures, columns["minutes"], label)
    if pictures.channels is not None:
        _draw_channels(folder / "channels.png", pictures.channels)
    if pictures.end_effects:
        _draw_end_effect(folder / "end-effect.png", pictures, label)
    if pictures.tongue:
        _draw_tongue(folder / "tongue.png", pictures.positions_mm, pictures.tongue, label)
    if pictures.cleaning:
        _draw_cleaning(folder / "cleaning.png", pictures.positions_mm, pictures.cleaning)
    rows = [dict(zip(series, values, strict=True)) for values in zip(*series.values(), strict=True)]
    write_page(
        folder / "report.html",
        "flood.html",
        title=f"Core flood: {summary['name']}",
        summary=summary,
        rows=rows,
        fill_names=pictures.fill_names,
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
    labelled = _evenly_chosen(len(minutes))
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
                label=f"{minutes[index]:g} min" if index in labelled else None,
            )
        lines.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        lines.set(ylabel=label, ylim=(-0.02, 1.02))
        lines.grid()
        mesh = plane.pcolormesh(
            pictures.positions_mm, range(len(so)), so, cmap=SATURATION_COLOURS, vmin=0, vmax=1
        )
        plane.plot(series["front_mm"], range(len(so)), "o", color=RED)
        plane.set_yticks(labelled, [f"{minutes[index]:g}" for index in labelled])
        plane.set(xlabel=POSITION, ylabel="Minutes", ylim=(len(so) - 0.5, -0.5))
        lines.set_xlim(plane.get_xlim())
        drawing.colorbar(mesh, drawing.add_axes((0.87, 0.08, 0.015, 0.41)), label=label)


def _draw_sections(path: Path, pictures: FloodPictures, minutes: FloatArray, label: str) -> None:
    shown = _evenly_chosen(len(minutes))
    rows = math.ceil(len(shown) / 3)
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
            if np.isfinite(section).any():
                section = section[:, np.isfinite(section).any(axis=0)]
            image = panel.imshow(section.T, cmap=SATURATION_COLOURS, vmin=0, vmax=1, aspect="auto")
            remark = "" if np.isfinite(section).any() else ": three fluids, not known"
            panel.set_title(f"{minutes[index]:g} min{remark}")
        drawing.colorbar(image, drawing.add_axes((0.92, 0.1, 0.015, 0.8)), label=label)


def _draw_channels(path: Path, channels: FloatArray) -> None:
    known = np.isfinite(channels)
    reach = max(LEAST_CHANNEL_REACH, float(np.nanquantile(np.abs(channels), 0.99)))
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


def _draw_end_effect(path: Path, pictures: FloodPictures, label: str) -> None:
    number = max(pictures.end_effects)
    effect, stage = pictures.end_effects[number], pictures.stages[number]
    so, positions_mm = pictures.measured[stage.scans[-1]].so.value, pictures.positions_mm
    with figure(path, 10, 2.6) as drawing:
        panel = drawing.add_axes((0.07, 0.17, 0.78, 0.79))
        outlet_mm = positions_mm[-1]
        panel.axvspan(outlet_mm - effect.length_mm, outlet_mm, color=AMBER, alpha=0.15, lw=0)
        panel.plot(positions_mm, so, ".-", color=GREEN)
        panel.axhline(stage.end_so, color=MUTED, ls="--", label=f"mean {stage.end_so:.3f}")
        if effect.plateau_so is not None:
            panel.axhline(effect.plateau_so, color=BLUE, label=f"plateau {effect.plateau_so:.3f}")
        panel.set(xlabel=POSITION, ylabel=label)
        panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
        panel.grid()


def _draw_tongue(path: Path, positions_mm: FloatArray, tongue: Tongue, label: str) -> None:
    layers = len(tongue.side_view)
    with figure(path, 10, 2.6) as drawing:
        panel = drawing.add_axes((0.07, 0.17, 0.78, 0.79))
        mesh = panel.pcolormesh(
            positions_mm, range(layers), tongue.side_view, cmap=SATURATION_COLOURS, vmin=0, vmax=1
        )
        panel.set_yticks([0, layers - 1], ["Top", "Bottom"])
        panel.set(xlabel=POSITION, ylim=(layers - 0.5, -0.5))
        drawing.colorbar(mesh, drawing.add_axes((0.87, 0.17, 0.015, 0.79)), label=label)


def _draw_cleaning(path: Path, positions_mm: FloatArray, change: PorosityChange) -> None:
    value, sd = change.profile.value, change.profile.sd
    section = change.section[:, np.isfinite(change.section).any(axis=0)].T
    reach = max(LEAST_POROSITY_REACH, float(np.nanquantile(np.abs(section), 0.99)))
    with figure(path, 10, 4.6) as drawing:
        line = drawing.add_axes((0.09, 0.53, 0.76, 0.45))
        plane = drawing.add_axes((0.09, 0.1, 0.76, 0.36))
        for zone in change.zones:
            colour = RED if zone.change < 0 else BLUE
            line.axvspan(zone.from_mm, zone.to_mm, color=colour, alpha=0.12, lw=0)
        line.axhline(0, color=MUTED, lw=0.6)
        line.fill_between(positions_mm, value - 2 * sd, value + 2 * sd, color=INK, alpha=0.2, lw=0)
        line.plot(positions_mm, value, color=INK)
        limits = padded_limits(np.append(value, 0), LEAST_POROSITY_REACH)
        line.set(ylabel="Change in porosity", ylim=limits)
        line.grid()
        mesh = plane.pcolormesh(
            positions_mm, range(len(section)), section, cmap="RdBu", vmin=-reach, vmax=reach
        )
        plane.set(xlabel=POSITION, yticks=[])
        line.set_xlim(plane.get_xlim())
        bar = drawing.add_axes((0.87, 0.1, 0.015, 0.36))
        drawing.colorbar(mesh, bar, label="Change in porosity")


def _evenly_chosen(count: int) -> list[int]:
    """The places of at most `MOST_SECTIONS` scans, from the first to the last."""
    return sorted(set(np.linspace(0, count - 1, MOST_SECTIONS).round().astype(int).tolist()))
