"""Find an image's pore space, and measure it."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from rockct.io.account import InputRead
from rockct.io.nrrd import nrrd_writer
from rockct.io.results import results_draft
from rockct.io.settings import write_settings
from rockct.io.stacks import PORE_VALUE_KEY
from rockct.io.tables import write_csv
from rockct.jobs.outputs import claims_out
from rockct.jobs.pores.doubts import causes_of_doubt
from rockct.jobs.pores.pore_space import PoreSpace, load_pore_space
from rockct.jobs.pores.segment_summary import SegmentSummary, ThresholdCheck
from rockct.jobs.pores.settings import SegmentSettings
from rockct.pores.clusters import Clusters
from rockct.pores.margins import crop_text
from rockct.pores.measures import PoreSizes, pore_sizes, specific_surface
from rockct.progress import Progress, no_progress
from rockct.report.page import write_page
from rockct.report.pores import draw_pore_sizes, draw_segmentation
from rockct.volume import Mask


@dataclass(frozen=True, eq=False)
class SegmentResult:
    """The pores of a micro-CT image.

    `pores` is [z, y, x] and True in the pores. `summary` is what summary.json holds.
    """

    pores: Mask
    summary: SegmentSummary


@claims_out("segment")
def run_segment(
    settings: SegmentSettings, out: str | PathLike[str], progress: Progress = no_progress
) -> SegmentResult:
    """Segment `settings.image`, and write its pores and their measures to the folder `out`."""
    space = load_pore_space(settings, progress, needs_voxel_size=False)
    progress("Measuring pores", 0, 1)
    summary, sizes = measure_pores(space)
    if len(space.pores) > 1:
        clusters = Clusters(space.pores)
        # A cylinder's round side is no end face.
        connected = clusters.spanning(*((space.cylinder.axis,) if space.cylinder else (0, 1, 2)))
        summary["connected_porosity"] = int(np.count_nonzero(connected)) / summary["sample_voxels"]
    with results_draft(Path(out), "segment", settings) as draft:
        draft.summary = summary
        write_pores(draft.folder / "pores.nrrd", space)
        write_pore_figures(draft.folder, space, sizes)
        write_settings(settings, draft.folder, Path(out), "segment")
        write_page(
            draft.folder / "report.html",
            "segment.html",
            title=f"Pore space: {space.name}",
            summary=summary,
        )
    return SegmentResult(space.pores, summary)


def measure_pores(space: PoreSpace) -> tuple[SegmentSummary, PoreSizes | None]:
    """Measure porosity, surface and pore sizes. The caller fills in the connected porosity."""
    sample_voxels = space.sample_voxels
    surface = specific_surface(space.pores, space.sample_mask())
    sizes = pore_sizes(space.inside_cylinder().pores)
    median, voxel_um = sizes.median_diameter if sizes else None, space.voxel_um
    summary: SegmentSummary = {
        "image": space.name,
        "shape": space.pores.shape,
        "crop": crop_text(space.box),
        "voxel_um": voxel_um,
        "cylinder": space.cylinder is not None,
        "sample_voxels": sample_voxels,
        "basis": space.basis,
        "pore_value": space.pore_value,
        "thresholds": space.segmentation.thresholds if space.segmentation else None,
        "between_thresholds": space.segmentation.between_fraction if space.segmentation else None,
        "threshold_check": threshold_check(space),
        "porosity": int(np.count_nonzero(space.pores)) / sample_voxels,
        "connected_porosity": None,
        "surface_per_voxel": surface,
        "specific_surface_per_mm": 1e3 * surface / voxel_um if voxel_um else None,
        "median_pore_voxels": median,
        "median_pore_um": median * voxel_um if median and voxel_um else None,
        "sized_shape": sizes.shape if sizes else None,
        "inputs_read": [_input_read(space)],
        "warnings": list(space.warnings),
    }
    return summary, sizes


def threshold_check(space: PoreSpace) -> ThresholdCheck | None:
    """Sum up how sure a segmentation is, or return None if the image came segmented."""
    if not (found := space.segmentation):
        return None
    pore_grey, grain_grey = found.levels or (None, None)
    return ThresholdCheck(
        is_sure=not list(causes_of_doubt(found)),
        porosity=found.porosity,
        porosity_range=found.porosity_range,
        porosity_by_edges=found.porosity_by_edges,
        porosity_sensitivity=found.sensitivity,
        grey_phase_fraction=found.grey_phase_fraction,
        pore_grey=pore_grey,
        grain_grey=grain_grey,
        noise=found.filtering.noise,
        blur_voxels=found.filtering.blur_voxels,
        filter=found.filtering.kind,
        smoothing_voxels=found.filtering.smoothing_voxels,
    )


def _input_read(space: PoreSpace) -> InputRead:
    notes = [*space.notes, f"Pores and grains were told apart so: {space.basis}."]
    if space.cylinder:
        axis = "zyx"[space.cylinder.axis]
        notes.append(f"The sample is a cylinder along {axis}, and what surrounds it was left out.")
    return InputRead(file=space.name, notes=notes)


def write_pores(path: Path, space: PoreSpace, *, compress: bool = True) -> None:
    """Save the pores as an NRRD volume in which 1 is pore."""
    notes = {PORE_VALUE_KEY: 1}
    with nrrd_writer(
        path, space.pores.shape, space.ijk_to_lps, np.uint8, compress=compress, notes=notes
    ) as append:
        for plane in space.pores:
            append(plane)


def write_pore_figures(folder: Path, space: PoreSpace, sizes: PoreSizes | None) -> None:
    """Draw the segmentation and, if there are `sizes`, write their figure and their table."""
    draw_segmentation(
        folder / "segmentation.png",
        space.middle_slice,
        space.pores[space.middle_index],
        space.sample_plane(space.middle_index),
        space.segmentation,
    )
    if sizes:
        draw_pore_sizes(folder / "pore-sizes.png", sizes, space.voxel_um)
        columns = {
            "diameter_voxels": sizes.diameters,
            "diameter_um": sizes.diameters * (space.voxel_um or np.nan),
            "share_wider": sizes.share_wider,
        }
        write_csv(folder / "pore-sizes.csv", columns)


def describe_pores(summary: SegmentSummary) -> Iterator[str]:
    """Tell the result in a few lines. A summary in an old scene has no threshold check."""
    size = f" of {summary['voxel_um']:.4g} um" if summary["voxel_um"] else ""
    where = ", inside a cylinder" if summary["cylinder"] else ""
    yield f"{summary['image']}: {' x '.join(map(str, summary['shape'][::-1]))} voxels{size}{where}"
    connected = summary["connected_porosity"]
    part = "" if connected is None else f", connected {connected:.4f}"
    yield f"Porosity {summary['porosity']:.4f}{part} ({summary['basis']})"
    yield from describe_check(summary.get("threshold_check"))


def describe_check(check: ThresholdCheck | None) -> Iterator[str]:
    """Tell in one line how far a grey image's porosity hangs on its threshold."""
    if check:
        (least, most), by_edges = check["porosity_range"], check["porosity_by_edges"]
        second = "" if by_edges is None else f", and {by_edges:.4f} by the steepest edges"
        doubt = "" if check["is_sure"] else "  UNSURE"
        yield f"Within the threshold's uncertainty {least:.4f} to {most:.4f}{second}{doubt}"
