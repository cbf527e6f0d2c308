"""Tell from a photograph's colours which dye is in its epoxy."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rockct.geometry.morphology import erode
from rockct.porosity.colours import Colours, Hues, colours_of, white_point
from rockct.porosity.pore_shapes import share_like_grains
from rockct.volume import Image, Mask

DyeName = Literal["blue", "pink", "green", "yellow", "fluorescent"]

HUES: dict[DyeName, Hues] = {
    "blue": (155, 255),
    "pink": (285, 10),
    "green": (75, 155),
    "yellow": (40, 75),
}
"""Under a yellow lamp blue epoxy is teal, so blue reaches far towards green."""
RARER_DYES: dict[DyeName, tuple[Hues, float]] = {
    "pink": ((285, 350), 0.25),
    "green": ((95, 155), 0.25),
    "yellow": ((45, 75), 0.6),
}
"""The hues and least chroma at which a rarer dye is taken unasked. They keep clear of alizarin's
red, glauconite's olive, and the yellow of clay, iron oxide and stained feldspar."""
DARKEST_EPOXY = 0.5
"""Epoxy is at least this share of white, since a dye in clear resin lets its own colour through.
Green minerals are murky."""
LEAST_SHARE = 0.003
"""A colour that covers less of the field may be a label or a stray grain."""
MOSTLY_GRAINS = 0.6
"""A colour is a mineral if more than this share of it lies in patches shaped like grains."""
MOST_BLUE_BESIDE = 0.1
"""A rarer dye is believed only if blue covers less than this share of its area."""
GREEN_GLOW_HUES, GLOW_HUES = (75, 200), (330, 175)
"""Fluorescent dyes glow from red through yellow to green, and never blue or white."""
NAMED_GLOW_HUES = (300, 200)
"""Once a photograph is known to be fluorescent, its glow may have any hue but blue."""
LEAST_GLOW_SATURATION = 0.5
"""A glow's chroma is at least this share of its brightness. A pale brown grain's is less."""
DARK_FLOOR, DARK_OF_BRIGHTEST, BRIGHT_ABOVE_DARK = 0.27, 0.4, 0.16
"""A pixel is dark below the larger of the floor and this share of the brightest, and bright from
this far above that. What lies between is the halo of a glow, and is not judged."""
BRIGHTEST_QUANTILE = 0.995
"""The brightest is read at this quantile, which leaves out glints but not a few glowing pores."""
DARK_FIELD, MOSTLY_GLOWING = 0.45, 0.7
"""Rock does not fluoresce, so at least the first share of the field is dark. Of the bright rest, at
least the second share glows."""
SMALLEST_CHIP, NEARLY_ALL = 0.03, 0.95
"""A chip that is set in glowing epoxy leaves little that is dark. Then nearly all of the field must
be either dark or glowing."""
BRIGHT_FIELD_LEVEL = 110
"""Half of a field that is this pale, out of 255, has been lit from behind."""
FAINTEST_DYE_CHROMA, FAINTEST_GLOW_CHROMA = 0.12, 0.15
"""A pixel with less colour than this says nothing of a dye's hue."""
STRONGEST_QUANTILE, LEAST_OF_STRONGEST = 0.999, 0.6
"""A glow's hue is read where it has the second share of the strongest chroma, which is taken at the
first quantile. A halo has less."""
PUREST_QUANTILE = 0.75
"""A dye's hue is read from the pixels above this quantile of chroma, where no grain tints it."""
NEVER_GLOWING_HUES, DIM_BLUE_CHROMA = (175, 255), 0.1
"""A dark field with even this faint a blue is underexposed plane light, and no fluorescence."""


@dataclass(frozen=True)
class Dye:
    """The dye in a photograph's epoxy. `hue` is in degrees, or None if the picture shows none."""

    name: DyeName
    hue: float | None = None
    is_monochrome: bool = False

    @property
    def glows_green(self) -> bool:
        first, last = GREEN_GLOW_HUES
        return self.name == "fluorescent" and self.hue is not None and first < self.hue < last

    def __str__(self) -> str:
        return "green fluorescent" if self.glows_green else self.name


def looks_fluorescent(rgb: Image) -> bool:
    """Whether a photograph shows fluorescence.

    That is a dark field in which nothing bright is white, grey or blue.
    """
    colours = colours_of(rgb, 255)
    brightest = float(np.quantile(colours.brightness, BRIGHTEST_QUANTILE))
    dark = max(DARK_FLOOR, DARK_OF_BRIGHTEST * brightest)
    bright = colours.brightness > dark + BRIGHT_ABOVE_DARK
    glowing = colours.vivid(GLOW_HUES) & (
        colours.chroma > LEAST_GLOW_SATURATION * colours.brightness
    )
    dark_share = np.mean(colours.brightness < dark)
    if dark_share < DARK_FIELD:
        dark_or_glowing = dark_share + np.mean(bright & glowing)
        return bool(dark_share > SMALLEST_CHIP and dark_or_glowing > NEARLY_ALL)
    if not bright.any():
        return not _shows_blue(colours)
    return bool(glowing[bright].mean() > MOSTLY_GLOWING)


def is_grey(rgb: Image) -> bool:
    return not np.diff(rgb, axis=-1).any()


def could_be_fluorescent(rgb: Image) -> bool:
    """Whether the field is dark enough for a name that says fluorescent to be believed."""
    return bool(np.median(np.minimum.reduce(list(rgb.T))) < BRIGHT_FIELD_LEVEL)


def named_dye(rgb: Image, field: Mask, name: DyeName) -> Dye:
    """The dye with the hue that it has in this photograph."""
    if name == "fluorescent":
        colours = colours_of(rgb[field], 255)
        strongest = float(np.quantile(colours.chroma, STRONGEST_QUANTILE))
        least_chroma = max(FAINTEST_GLOW_CHROMA, LEAST_OF_STRONGEST * strongest)
        dyed = colours.vivid(NAMED_GLOW_HUES, least_chroma)
        return Dye(name, colours.hue_of(dyed) if dyed.any() else None, is_grey(rgb))
    colours = colours_of(rgb[field], white_point(rgb[field]))
    dyed = colours.vivid(HUES[name], FAINTEST_DYE_CHROMA)
    if not dyed.any():
        return Dye(name)
    purest = dyed & (colours.chroma >= np.quantile(colours.chroma[dyed], PUREST_QUANTILE))
    return Dye(name, colours.hue_of(purest))


def guess_dye(rgb: Image, field: Mask) -> DyeName:
    """Guess the dye of a photograph in plane light.

    It is blue, the usual one, unless there is hardly any blue, and another colour is bright and
    lies between the grains.
    """
    colours = colours_of(rgb, white_point(rgb[field]))
    blue = patches(colours.vivid(HUES["blue"]), field)[field].mean()
    shares: dict[DyeName, float] = {}
    for name, (hues, chroma) in RARER_DYES.items():
        dyed = patches(colours.vivid(hues, chroma) & (colours.brightness > DARKEST_EPOXY), field)
        share = float(dyed[field].mean())
        # Air voids in concrete, for which yellow is used, are round.
        if share > LEAST_SHARE and (name == "yellow" or share_like_grains(dyed) < MOSTLY_GRAINS):
            shares[name] = share
    if not shares or blue > min(LEAST_SHARE, MOST_BLUE_BESIDE * max(shares.values())):
        return "blue"
    return max(shares, key=shares.__getitem__)


def patches(coloured: Mask, field: Mask) -> Mask:
    """The patches of a colour, without the fringes that lenses and JPEG put along edges."""
    return erode(coloured & field, 1)


def _shows_blue(colours: Colours) -> bool:
    return bool(colours.vivid(NEVER_GLOWING_HUES, DIM_BLUE_CHROMA).mean() > LEAST_SHARE)
