"""What the summary of a pore space holds. Summaries of flow through it start with the same."""

from typing import TypedDict

from rockct.io.account import InputRead


class ThresholdCheck(TypedDict):
    """How a grey image was segmented, and how sure that is. It is of the whole sample."""

    is_sure: bool
    porosity: float
    porosity_range: tuple[float, float]
    porosity_by_edges: float | None
    porosity_sensitivity: float
    grey_phase_fraction: float
    pore_grey: float | None
    grain_grey: float | None
    noise: float | None
    blur_voxels: float
    filter: str
    smoothing_voxels: float


class SegmentSummary(TypedDict):
    """The measures of a pore space.

    Shapes are z, y, x. What belongs to a grey image is None for a segmented one.
    """

    image: str
    shape: tuple[int, ...]
    crop: str
    voxel_um: float | None
    cylinder: bool
    sample_voxels: int
    basis: str
    pore_value: float | None
    thresholds: tuple[float, float] | None
    between_thresholds: float | None
    threshold_check: ThresholdCheck | None
    porosity: float
    connected_porosity: float | None
    surface_per_voxel: float
    specific_surface_per_mm: float | None
    median_pore_voxels: float | None
    median_pore_um: float | None
    sized_shape: tuple[int, ...] | None
    inputs_read: list[InputRead]
    warnings: list[str]
