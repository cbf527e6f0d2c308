"""What the thin-section job's summary.json holds, and its account of many photographs in brief."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypedDict

from rockct.io.account import InputRead
from rockct.volume import FloatArray
from rockct.words import listed

MOST_NAMES = 3
"""A remark that holds for many photographs names this many, and counts the rest."""


class ImageRow(TypedDict):
    """A row of images.csv. `measured_fraction` is the share of the picture that shows rock."""

    image: str
    porosity: float
    sample: str
    fracture_porosity: float
    pores: int
    microfractures: int
    measured_fraction: float
    dye: str
    threshold: float | None
    pixel_um: float | None


class PoreColumns(TypedDict):
    """The columns of pores.csv, with a row for each pore. `column` and `row` are its centre."""

    image: list[str]
    area_px: FloatArray
    area_um2: FloatArray
    kind: list[str]
    column: FloatArray
    row: FloatArray
    length_px: FloatArray
    width_px: FloatArray
    perimeter_px: FloatArray
    circularity: FloatArray
    angle_degrees: FloatArray


class SampleRow(TypedDict):
    """A row of samples.csv. Its porosity is the mean of its photographs."""

    sample: str
    well: str
    top: float | None
    base: float | None
    images: int
    porosity: float
    standard_error: float | None


class LeftOut(TypedDict):
    """A photograph that was not measured, and why."""

    image: str
    reason: str


class ThinSectionSummary(TypedDict):
    """What the thin-section job found.

    `porosity` is the mean of the samples. `grouped` says, for each sample, why its photographs were
    taken to belong together.
    """

    porosity: float
    samples: list[SampleRow]
    images: list[ImageRow]
    grouped: dict[str, str]
    left_out: list[LeftOut]
    inputs_read: list[InputRead]
    warnings: list[str]


def gathered(remarks: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Give each remark once, with a few of the names that it was made about.

    `remarks` are pairs of a name and a remark.
    """
    names = defaultdict(list)
    for name, remark in remarks:
        names[remark].append(name)
    return {remark: listed(each, MOST_NAMES) for remark, each in names.items()}
