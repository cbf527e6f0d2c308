"""The report of thin sections."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from rockct.porosity.pore_shapes import Shapes
from rockct.report.drawing import BLUE, RED, figure
from rockct.report.page import write_page
from rockct.volume import FloatArray, Image, Mask

OVERLAY_WIDTH_PX, THUMBNAIL_PX = 900, 400
TALLEST_OVERLAY_PX = 4000
PORE_RGB, FRACTURE_RGB, UNMEASURED_RGB = (255, 40, 160), (60, 255, 60), (255, 170, 40)
TINT = 0.7
"""The opacity of those colours, through which the rock still shows."""
SIZE_BINS, TOP_EDGE = 24, 1.01
"""The bins end just beyond the largest pore, so that they have a width even if all pores are
alike."""


def write_overlay(path: Path, rgb: Image, field: Mask, shapes: Shapes) -> None:
    """Save the photograph, and beside it the same with its pores and unmeasured parts tinted."""
    from PIL import Image as Pillow

    stride = max(1, round(rgb.shape[1] / OVERLAY_WIDTH_PX), round(len(rgb) / TALLEST_OVERLAY_PX))
    part = (slice(None, None, stride),) * 2
    plain, labels = rgb[part], shapes.labels[part]
    marked = plain.astype(np.float32)
    for region, colour in (
        (labels > 0, PORE_RGB),
        (np.append(False, shapes.is_fracture)[labels], FRACTURE_RGB),
        (~field[part], UNMEASURED_RGB),
    ):
        marked[region] = (1 - TINT) * plain[region] + TINT * np.array(colour)
    gap = np.full((len(plain), 8, 3), 255, dtype=np.uint8)
    Pillow.fromarray(np.hstack([plain, gap, marked.astype(np.uint8)])).save(path, quality=85)


def write_thumbnail(path: Path, rgb: Image) -> None:
    """Save a small copy of a photograph that was not measured."""
    from PIL import Image as Pillow

    stride = max(1, round(max(rgb.shape) / THUMBNAIL_PX))
    Pillow.fromarray(rgb[::stride, ::stride]).save(path, quality=85)


def write_thin_section_report(
    folder: Path,
    summary: Mapping[str, object],
    *,
    overlays: Sequence[tuple[str, Mapping[str, object]]],
    left_out: Mapping[str, str],
    areas_px: FloatArray,
    areas_um2: FloatArray,
) -> None:
    """Draw the pores' sizes and write report.html. Only the page reads `summary`.

    `overlays` pairs each overlay's file with its row of images.csv. `left_out` has, by image, the
    picture of each photograph that was not measured.
    """
    if len(areas_px):
        _draw_sizes(folder / "pore-sizes.png", areas_px, areas_um2)
    write_page(
        folder / "report.html",
        "thin_section.html",
        title="Thin-section porosity",
        summary=summary,
        pictures=overlays,
        has_pores=len(areas_px) > 0,
        left_out=left_out,
    )


def _draw_sizes(path: Path, areas_px: FloatArray, areas_um2: FloatArray) -> None:
    is_calibrated = bool(np.isfinite(areas_um2).all())
    areas = areas_um2 if is_calibrated else areas_px
    edges = np.geomspace(areas.min(), areas.max() * TOP_EDGE, SIZE_BINS + 1)
    with figure(path, 10, 3) as drawing:
        by_count, by_area = drawing.subplots(
            1, 2, gridspec_kw={"left": 0.08, "right": 0.99, "top": 0.96, "bottom": 0.16}
        )
        for panel, weights, label, colour in (
            (by_count, None, "Pores", BLUE),
            (by_area, 100 * areas / areas.sum(), "Share of pore area (%)", RED),
        ):
            panel.stairs(
                np.histogram(areas, edges, weights=weights)[0],
                edges,
                fill=True,
                color=colour,
                alpha=0.7,
            )
            panel.set(
                xscale="log", xlabel=f"Area ({'µm²' if is_calibrated else 'pixels'})", ylabel=label
            )
            panel.xaxis.set_major_formatter("{x:g}")
            panel.minorticks_off()
