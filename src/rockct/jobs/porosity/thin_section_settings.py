"""The settings of the thin-section job."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from rockct.declaration import required, setting
from rockct.jobs.checks import normalise, require
from rockct.jobs.porosity.photograph_samples import GroupBy
from rockct.porosity.names import objective_name

DyeChoice = Literal["auto", "blue", "fluorescent", "pink", "green", "yellow"]
LARGEST_PIXEL_UM = 1e6
"""A pixel of a metre is a slip of the keyboard."""


@dataclass(frozen=True)
class Calibration:
    """The size of a pixel with one objective, such as "2.5x"."""

    objective: str = field(metadata=required("The objective's name, such as 2.5x."))
    pixel_um: float = field(metadata=required("The size of a pixel with it.", unit="um"))

    def __post_init__(self) -> None:
        require(
            0 < self.pixel_um < LARGEST_PIXEL_UM,
            f"The pixel size for {self.objective} must be above 0 and under a metre.",
        )


@dataclass(frozen=True, kw_only=True)
class ThinSectionSettings:
    """The settings for measuring porosity in photographs of thin sections."""

    inputs: tuple[Path, ...] = setting(
        (),
        "The photographs, or folders of them.",
        metavar="IMAGE_OR_FOLDER",
        command_line="argument",
    )
    dye: DyeChoice = setting(
        "auto",
        "The dye in the epoxy. With auto, it is told from the file's name, or else from the "
        "picture.",
    )
    threshold: float | None = setting(
        None, "The threshold on the dye's signal, from 0 to 1.", default_words="automatic"
    )
    pixel_um: float | None = setting(
        None,
        "The size of a pixel, which overrides the calibrations. Without either, sizes are in "
        "pixels.",
        unit="um",
        default_words="by the objective",
    )
    objective: str | None = setting(
        None,
        "The objective whose calibration is used, such as 10x.",
        default_words="from the file's name",
        metavar="NAME",
    )
    frame: tuple[int, int, int, int] | None = setting(
        None,
        "The rectangle to measure, as left, top, right and bottom.",
        unit="pixels",
        default_words="all",
        metavar="LEFT,TOP,RIGHT,BOTTOM",
    )
    exclusion: Path | None = setting(
        None, "A picture that is white where nothing is to be measured."
    )
    pore_mask: Path | None = setting(
        None, "An edited mask of the pores, which is measured as it is."
    )
    speck_px: int = setting(
        0, "Remove pores, and fill holes, of up to this area.", unit="pixels", metavar="N"
    )
    bubbles: bool = setting(False, "Remove round pores and fill round holes. Oomolds go too.")
    calibrations: tuple[Calibration, ...] = setting((), "The size of a pixel with each objective.")
    keep_margins: bool = setting(
        False,
        "Measure the epoxy or glass at the edge too, if it is a vug or a crystal and not the "
        "slide.",
    )
    keep_crossed: bool = setting(
        False, "Measure a photograph even if it seems to be under crossed polars."
    )
    group_by: GroupBy = setting(
        "auto",
        "Whether each folder or each image is a sample. With auto, it is told from the names of "
        "the files and folders.",
    )

    def __post_init__(self) -> None:
        normalise(self)
        require(
            self.threshold is None or 0 < self.threshold < 1, "threshold must be between 0 and 1."
        )
        require(
            self.pixel_um is None or 0 < self.pixel_um < LARGEST_PIXEL_UM,
            "pixel_um must be above 0 and under a metre.",
        )
        require(self.speck_px >= 0, "speck_px cannot be negative.")

    def pixel_size_um(self, objective: str) -> float | None:
        """The size of a pixel in a photograph whose name gives this objective, if it is known."""
        wanted = objective_name(self.objective or objective)
        sizes = (
            each.pixel_um for each in self.calibrations if objective_name(each.objective) == wanted
        )
        size = self.pixel_um or next(sizes, None)
        require(
            size or not self.objective,
            f"There is no calibration for the objective {self.objective}. Give pixel_um, "
            "or add it to the calibrations.",
        )
        return size
