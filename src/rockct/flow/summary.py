"""The parts of a permeability's summary, which the job fills in and the report draws."""

from typing import NotRequired, TypedDict


class DirectionFigures(TypedDict):
    """What each flow gave. Every dictionary is by the name of a flow's direction."""

    k_md: dict[str, float]
    k_voxel2: dict[str, float]
    converged_by_axis: dict[str, bool]
    estimated_error: dict[str, float]
    iterations: dict[str, int]
    formation_factor: dict[str, float | None]
    electrical_tortuosity: dict[str, float | None]
    hydraulic_tortuosity: dict[str, float | None]
    kozeny_carman_md: dict[str, float | None]
    converged: bool
    solve_seconds: float


class TensorFigures(TypedDict):
    """The tensor, with its components in the order x, y, z. All are None after a single flow."""

    tensor_md: list[list[float]] | None
    principal_md: list[float] | None
    principal_directions: list[list[float]] | None
    anisotropy: float | None
    asymmetry: float | None


class Subvolume(TypedDict):
    """The permeability of one part of the sample, which has this `fraction` of each side."""

    fraction: float
    side_voxels: float
    porosity: float
    k_md: float
    converged: bool


class Resolution(TypedDict):
    """How well the throats along the checked axis are resolved.

    `refined_change` is k on smooth walls over k on the staircase, less 1, as found on a part of the
    shape `crop_shape`.
    """

    throat_voxels: float | None
    refined_change: float | None
    crop_shape: NotRequired[tuple[int, ...]]


class RangeBasis(TypedDict):
    """Whether the threshold is in the range, and the crop that stood for each direction, if any."""

    threshold: bool
    crops: dict[str, str]
    converged: bool
    """Whether every solve that gave the range did."""


class CheckFigures(TypedDict):
    """What the checks found, which is None or empty where they did not run.

    `k_range_md` has the least and the most k for each direction.
    """

    checked_axis: str
    subvolumes: list[Subvolume]
    size_uncertainty: float | None
    resolution: Resolution | None
    k_range_md: dict[str, list[float]] | None
    k_range_basis: RangeBasis | None


class FractureFigures(TypedDict):
    """The apertures of a single fracture. `normal` is x, y, z, and `across` the axis nearest it."""

    across: str
    normal: list[float]
    mean_aperture_um: float
    hydraulic_aperture_um: dict[str, float]
