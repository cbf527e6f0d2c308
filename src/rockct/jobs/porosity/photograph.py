"""Measure one photograph of a thin section."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rockct.errors import InputError
from rockct.io.photographs import read_photograph_and_notes
from rockct.io.pictures import read_mask
from rockct.jobs.checks import require
from rockct.jobs.porosity.photograph_samples import name_in_folder
from rockct.jobs.porosity.thin_section_settings import ThinSectionSettings
from rockct.jobs.porosity.thin_section_summary import ImageRow, PoreColumns
from rockct.porosity.colours import enlarged_mask, reduced, reduced_mask
from rockct.porosity.doubts import doubts_about, doubts_about_resolution
from rockct.porosity.dye import (
    DyeName,
    could_be_fluorescent,
    guess_dye,
    is_grey,
    looks_fluorescent,
    named_dye,
)
from rockct.porosity.epoxy import find_epoxy
from rockct.porosity.field_of_view import field_of_view
from rockct.porosity.light import sign_of_crossed_polars
from rockct.porosity.margins import Margin, epoxy_margin, glass_margin
from rockct.porosity.names import PhotographName
from rockct.porosity.pore_shapes import Shapes, cleaned, measure_shapes
from rockct.volume import Image, Mask

FEWEST_PIXELS = 100
"""No guess is made from fewer pixels of the reduced copy than this."""
BLANK_REASON = "it is blank, or too small to show a rock. Photograph it again."
CROSSED = "Under crossed polars epoxy is black, so photograph the field in plane light."
IF_PLANE = "Only if it is in plane light, set `keep_crossed`."


class UnusablePhotographError(InputError):
    """A fault of one picture, which need not stop the others. `rgb` is there if it was read."""

    def __init__(self, path: Path, reason: str, rgb: Image | None = None) -> None:
        super().__init__(f"{path}: {reason}")
        self.reason, self.rgb = reason, rgb


@dataclass(frozen=True, eq=False)
class Photograph:
    """One photograph, measured. `row` is its line of images.csv.

    `notes` say how it was read and `doubts` what may be wrong, in words that fit any photograph.
    """

    name: PhotographName
    rgb: Image
    field: Mask
    pores: Mask
    shapes: Shapes
    row: ImageRow
    notes: list[str]
    doubts: list[str]

    @property
    def warnings(self) -> list[str]:
        return [f"{self.row['image']}: {doubt}" for doubt in self.doubts]

    def pore_columns(self) -> PoreColumns:
        """This photograph's part of pores.csv."""
        shapes, um = self.shapes, self.row["pixel_um"] or np.nan
        return {
            "image": [self.row["image"]] * len(shapes.area),
            "area_px": shapes.area,
            "area_um2": shapes.area * um**2,
            "kind": np.where(shapes.is_fracture, "microfracture", "intergranular").tolist(),
            "column": shapes.column.round(1),
            "row": shapes.row.round(1),
            "length_px": shapes.length.round(2),
            "width_px": shapes.width.round(2),
            "perimeter_px": shapes.perimeter.round(2),
            "circularity": shapes.circularity.round(3),
            "angle_degrees": shapes.angle_degrees.round(1),
        }


@dataclass(eq=False)
class _Reading:
    """A photograph, its reduced copy, and what there is to say about it so far."""

    path: Path
    rgb: Image
    small: Image
    notes: list[str]
    doubts: list[str]

    def unusable(self, reason: str) -> UnusablePhotographError:
        return UnusablePhotographError(self.path, reason, self.rgb)


def measure_photograph(path: Path, settings: ThinSectionSettings, label: str = "") -> Photograph:
    """Find the pores in one photograph, and measure them.

    The rock is told from its frame and the slide around it, the dye is chosen, and the epoxy is
    thresholded. `label` names the photograph in the results. One that cannot be used raises
    `UnusablePhotographError`.
    """
    name = name_in_folder(path.absolute())
    if name.light == "c" and not (settings.keep_crossed or settings.pore_mask):
        raise UnusablePhotographError(path, f"its name says crossed polars. {CROSSED} {IF_PLANE}")
    reading = _read(path)
    rgb, small = reading.rgb, reading.small
    edited = read_mask(settings.pore_mask, rgb.shape) if settings.pore_mask else None
    glows = _is_fluorescent(reading, name, settings)
    field = field_of_view(rgb, on_black=glows)
    if reduced_mask(field).sum() < FEWEST_PIXELS:
        raise reading.unusable(BLANK_REASON)
    if edited is None and not glows:
        _check_plane_light(reading, reduced_mask(field), name, settings)
    chosen = _dye_name(reading, reduced_mask(field), settings, glows=glows)
    if not settings.keep_margins:
        field &= ~_margins(reading, reduced_mask(field), chosen, edited)
    dye = named_dye(small, reduced_mask(field), chosen)
    field = _framed(field, settings, path)

    threshold = None
    if edited is None:
        epoxy = find_epoxy(rgb, field, dye, settings.threshold)
        pores = cleaned(epoxy.mask, field, speck_px=settings.speck_px, bubbles=settings.bubbles)
        threshold, seen = epoxy.threshold, reduced_mask(field)
        how = "told from the picture" if settings.dye == "auto" else "as set"
        reading.notes.append(f"The dye is {dye}, {how}." if threshold else "No epoxy was found.")
        reading.doubts = [
            *doubts_about(small, seen, reduced_mask(pores), dye, has_epoxy=bool(pores.any())),
            *reading.doubts,
            *doubts_about_resolution(pores),
        ]
    else:
        pores = edited & field
        reading.notes.append("The pores are those of the given mask.")
    shapes, area_px = measure_shapes(pores), int(np.count_nonzero(field))
    pixel_um = settings.pixel_size_um(name.objective)
    if settings.calibrations and not pixel_um:
        reading.doubts.append("no calibration for its objective, so its sizes are in pixels.")
    row: ImageRow = {
        "image": label or path.name,
        "porosity": float(shapes.area.sum()) / area_px,
        "sample": name.sample or path.stem,
        "fracture_porosity": float(shapes.area[shapes.is_fracture].sum()) / area_px,
        "pores": len(shapes.area),
        "microfractures": int(shapes.is_fracture.sum()),
        "measured_fraction": area_px / field.size,
        "dye": dye.name,
        "threshold": threshold,
        "pixel_um": pixel_um,
    }
    return Photograph(name, rgb, field, pores, shapes, row, reading.notes, reading.doubts)


def _read(path: Path) -> _Reading:
    try:
        rgb, notes = read_photograph_and_notes(path)
    except InputError as error:
        raise UnusablePhotographError(path, str(error).replace(str(path), "it", 1)) from error
    small = reduced(rgb)
    if (small == small[0, 0]).all():
        raise UnusablePhotographError(path, BLANK_REASON)
    return _Reading(path, rgb, small, notes, [])


def _is_fluorescent(reading: _Reading, name: PhotographName, settings: ThinSectionSettings) -> bool:
    """Decide from the settings, the name and the look whether the light was fluorescent."""
    is_said = settings.dye == "fluorescent" or (name.light == "f" and settings.dye != "blue")
    if is_grey(reading.small) and not settings.pore_mask:
        if is_said and could_be_fluorescent(reading.small):
            return True
        raise reading.unusable(
            "it is grey, and epoxy is found by its colour. Save it in colour. Only if it shows "
            "fluorescence, with bright pores in dark rock, set `dye` to fluorescent."
        )
    if not is_said:
        return name.light != "p" and settings.dye != "blue" and looks_fluorescent(reading.small)
    if could_be_fluorescent(reading.small):
        return True
    reading.doubts.append("said to be fluorescent, but its rock is bright, as in plane light.")
    return settings.dye == "fluorescent"


def _check_plane_light(
    reading: _Reading, seen: Mask, name: PhotographName, settings: ThinSectionSettings
) -> None:
    """Refuse a photograph under crossed polars, or warn if it is said to be in plane light."""
    sign = "its name says so" if name.light == "c" else sign_of_crossed_polars(reading.small, seen)
    if not sign:
        return
    if name.light != "p" and not settings.keep_crossed:
        raise reading.unusable(f"it seems to be under crossed polars: {sign}. {CROSSED} {IF_PLANE}")
    reading.doubts.append(
        f"measured as plane light, but it seems to be under crossed polars: {sign}. If it is, "
        "its porosity means nothing."
    )


def _dye_name(
    reading: _Reading, seen: Mask, settings: ThinSectionSettings, *, glows: bool
) -> DyeName:
    if glows:
        return "fluorescent"
    if settings.dye != "auto":
        return settings.dye
    guess = guess_dye(reading.small, seen)
    if guess != "blue" and not settings.pore_mask:
        reading.doubts.append(
            f"the epoxy was taken to be {guess}, which a stain or a mineral can be too. Set `dye` "
            "to the colour with which the section was impregnated."
        )
    return guess


def _margins(reading: _Reading, seen: Mask, dye: DyeName, edited: Mask | None) -> Mask:
    """Find the slide around the rock, at the full size of the photograph.

    Glass is sought first, since the epoxy in which a chip is set may itself end on bare glass.
    """
    small, rock = reading.small, seen
    if dye != "fluorescent":
        glass = glass_margin(small, seen)
        rock = _without(glass, seen)
        if rock.sum() < seen.sum():
            reading.notes.append("A blank margin around the rock is left out.")
            if not glass.is_certain:
                reading.doubts.append(
                    "a blank patch at the edge is left out, as bare glass. If it is a clear "
                    "crystal, set `keep_margins`."
                )
    margin = epoxy_margin(find_epoxy(small, rock, named_dye(small, rock, dye)).mask, rock)
    is_drawn_as_pore = edited is not None and (
        reduced_mask(edited)[margin.mask].sum() > margin.mask.sum() / 2
    )
    inside = rock if is_drawn_as_pore else _without(margin, rock)
    if inside.sum() < rock.sum():
        reading.notes.append("The epoxy around the rock is left out.")
        if not margin.is_certain:
            reading.doubts.append(
                "open epoxy at the edge is left out, as the slide beside the rock. If it is a "
                "vug or a fracture, set `keep_margins`."
            )
    elif not margin.is_certain and edited is None:
        reading.doubts.append(
            "open epoxy at the edge is counted as a pore. If it is the slide beside the rock, "
            "leave it out with `frame` or `exclusion`."
        )
    return enlarged_mask(seen & ~inside, reading.rgb.shape)


def _without(margin: Margin, field: Mask) -> Mask:
    rest = field & ~margin.mask
    return rest if rest.sum() >= FEWEST_PIXELS else field


def _framed(field: Mask, settings: ThinSectionSettings, path: Path) -> Mask:
    """Apply the user's frame and exclusion to the field of view."""
    if settings.frame:
        left, top, right, bottom = settings.frame
        require(
            0 <= left < right <= field.shape[1] and 0 <= top < bottom <= field.shape[0],
            f"The frame is left, top, right, bottom in pixels, within the {field.shape[1]} x "
            f"{field.shape[0]} of {path.name}.",
        )
        field[:top] = field[bottom:] = field[:, :left] = field[:, right:] = False
    if settings.exclusion:
        field &= ~read_mask(settings.exclusion, field.shape)
    require(
        reduced_mask(field).any(),
        f"Nothing of the rock in {path} is left to measure. Put the frame on the rock, and make "
        "the exclusion white only where not to measure.",
    )
    return field
