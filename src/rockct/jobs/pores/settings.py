"""The settings of a pore space and of its permeability."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from rockct.declaration import setting
from rockct.flow.experiment import Boundary, Solver
from rockct.flow.tensor import PATENT_NOTICE
from rockct.flow.walls import Walls
from rockct.jobs.checks import normalise, require
from rockct.pores.filters import Filter
from rockct.volume import Box

Axis = Literal["x", "y", "z"]
TensorRoute = Literal["averaged", "subsamples"]
Sample = Literal["auto", "whole"]

TOLERANCE_LIMITS = (1e-6, 0.1)
"""A finer k than this means nothing in a voxel image, and a coarser one is no result."""


# The headings under which the commands list their options.
GREY_IMAGES = "grey images"
FLOW = "flow"


@dataclass(frozen=True, kw_only=True)
class SegmentSettings:
    """The settings for finding the pore space of a micro-CT image."""

    image: Path | None = setting(
        None,
        "The micro-CT image, grey or already segmented.",
        metavar="IMAGE",
        command_line="argument",
    )
    shape: tuple[int, int, int] | None = setting(
        None, "A raw file's slices, rows and columns.", metavar="Z,Y,X"
    )
    dtype: str | None = setting(
        None, "A raw file's type, such as uint16.", default_words="from its size"
    )
    voxel_um: float | None = setting(
        None,
        "The side of a voxel, which must be a cube.",
        unit="um",
        default_words="from the image, if it has one",
    )
    crop: str | None = setting(
        None,
        "The part to use, as z0:z1,y0:y1,x0:x1. It counts from 0, and the ends are not included.",
        default_words="all",
        metavar="Z0:Z1,Y0:Y1,X0:X1",
    )
    sample: Sample = setting(
        "auto",
        "With auto, what is not rock is left out: the air around a cylinder, empty end layers, "
        "a frame and blank parts.",
    )
    pore_value: float | None = setting(
        None,
        "The value of the pores in an image that is already segmented.",
        default_words="the rarer value",
        metavar="VALUE",
    )
    thresholds: tuple[float, float] | None = setting(
        None,
        "Two grey values, such as 60,100. Voxels are certainly pore up to the first, and "
        "certainly grain from the second.",
        default_words="automatic",
        metavar="LOW,HIGH",
        group=GREY_IMAGES,
    )
    filter: Filter = setting(
        "auto",
        "The filter against noise. With auto it is chosen from the measured noise and blur, and "
        "keeps throats open; median and gaussian narrow them.",
        group=GREY_IMAGES,
    )
    bright_pores: bool = setting(
        False, "The pores are the brighter phase, as with a doped fluid.", group=GREY_IMAGES
    )
    by_slice: bool = setting(
        False, "Filter the image and grow the pores in 2D, within each slice.", group=GREY_IMAGES
    )

    def __post_init__(self) -> None:
        normalise(self)
        require(self.voxel_um is None or 0 < self.voxel_um < math.inf, "voxel_um must be above 0.")
        require(not self.shape or min(self.shape) > 0, "shape must be three lengths, as z, y, x.")
        if self.thresholds:
            low, high = self.thresholds
            require(low <= high, "Give the lower of the two thresholds first.")
        require(
            self.pore_value is None or not self.thresholds,
            "Give pore_value for a segmented image or thresholds for a grey one, not both.",
        )

    def box(self, shape: tuple[int, ...]) -> Box:
        """The crop as slices of an image of this shape. A missing number means its edge."""
        crop = (self.crop or ":,:,:").replace(" ", "")
        require(
            re.fullmatch(r"\d*:\d*,\d*:\d*,\d*:\d*", crop),
            f"crop is '{self.crop}'; write it as z0:z1,y0:y1,x0:x1.",
        )
        ends = [part.split(":") for part in crop.split(",")]
        z, y, x = (
            slice(int(start or 0), int(stop or length))
            for (start, stop), length in zip(ends, shape, strict=True)
        )
        require(
            all(part.start < part.stop <= n for part, n in zip((z, y, x), shape, strict=True)),
            f"The crop {self.crop} is empty or reaches beyond the image, which is "
            f"{','.join(f'0:{length}' for length in shape)}.",
        )
        return z, y, x


@dataclass(frozen=True, kw_only=True)
class SolverSettings(SegmentSettings):
    """The settings of the flow solver, which a permeability and a drainage share."""

    boundary: Boundary = setting(
        "sealed",
        "The sample's sides: sealed as in a permeameter, or periodic for an image that tiles.",
        group=FLOW,
    )
    solver: Solver = setting(
        "stokes",
        "The flow solver. Lattice Boltzmann (lbm) is slower, and serves as an independent check.",
        group=FLOW,
    )
    walls: Walls = setting(
        "staircase",
        "Staircase walls follow the voxels, as published values do. Smooth ones are nearer the "
        "truth in rock, and need the Stokes solver.",
        group=FLOW,
    )
    tolerance: float = setting(1e-3, "The relative error of k at which a solve stops.", group=FLOW)
    max_iterations: int | None = setting(
        None,
        "The most iterations that a solve may take.",
        default_words="the solver's own limit",
        group=FLOW,
    )
    memory_gb: float | None = setting(
        None,
        "The most memory to use. A solve that would not fit is refused.",
        unit="GB",
        default_words="what is free",
        group=FLOW,
    )


@dataclass(frozen=True, kw_only=True)
class PermeabilitySettings(SolverSettings):
    """The settings for solving the flow through a micro-CT image's pores, for its permeability."""

    axis: Axis | None = setting(
        None,
        "The one axis of flow: x along a row, y down the rows or z across the slices.",
        default_words="the whole tensor",
        group=FLOW,
    )
    tensor: TensorRoute | None = setting(
        None,
        "How the tensor is found: averaged uses three flows, and subsamples six subvolumes. "
        f"{PATENT_NOTICE}",
        default_words="averaged",
        group=FLOW,
    )
    checks: bool = setting(
        True,
        "Also solve subvolumes and both kinds of wall, to check the sample's size and give the "
        "range of k.",
        group=FLOW,
    )
    fields: bool = setting(
        False, "Write the pressure and velocity of each flow as NRRD.", group=FLOW
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(not (self.axis and self.tensor), "Ask for one axis or for the tensor, not both.")
        require(
            self.walls == "staircase" or self.solver == "stokes",
            "Smooth walls need the Stokes solver: lattice Boltzmann keeps its own walls, halfway "
            "between voxels. Use the solver stokes, or the walls staircase.",
        )
        finest, coarsest = TOLERANCE_LIMITS
        require(
            finest <= self.tolerance <= coarsest, "tolerance is a fraction of k, from 1e-6 to 0.1."
        )
        require(
            self.max_iterations is None or self.max_iterations > 0,
            "max_iterations must be above 0.",
        )
        require(self.memory_gb is None or self.memory_gb >= 0, "memory_gb cannot be negative.")
        if self.tensor == "subsamples":
            require(self.boundary == "sealed", "Turned subvolumes do not tile. Use sealed sides.")
            require(not self.fields, "The six subvolumes give no fields of the whole sample.")
