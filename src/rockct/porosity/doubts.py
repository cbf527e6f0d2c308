"""Check that what was taken for epoxy is epoxy. Each doubt is a sentence for the user."""

from collections.abc import Iterator

import numpy as np

from rockct.geometry.morphology import dilate, erode
from rockct.porosity.colours import Colours, colours_of, turn, white_point
from rockct.porosity.dye import HUES, MOSTLY_GRAINS, Dye, patches
from rockct.porosity.pore_shapes import share_like_grains
from rockct.volume import Image, Mask

ALIZARIN_HUES = (335, 12)
NOTABLE_SHARE = 0.02
"""A colour that covers less of the field than this could not change the porosity much."""
SLIGHT_SHARE = NOTABLE_SHARE / 2
"""Pores or patches that cover less of the field are too few for their look to be judged."""
OTHER_HUE_DEGREES, OTHER_HUE_SHARE = 16, 0.15
"""In real photographs of one dye, little of the epoxy strays so far from its hue."""
FAINT_CHROMA, MURKY_BRIGHTNESS = 0.2, 0.4
"""Dyed epoxy is vivid and bright. What is fainter or darker than this may be a mineral's tint."""
PURE_QUANTILE = 0.9
"""The dye's own chroma is this quantile of the pores', since clay dilutes much of it."""
LOOSEST_PACK = 0.48
"""The porosity of spheres in a cubic pack."""
DARKEST_EXPOSURE = 50
"""In a photograph darker than this, out of 255, one level is so coarse a step that colours are
lost."""
EXPOSURE_QUANTILE = 0.99
"""The exposure is read from this quantile of the levels, which leaves out glints."""
LEAST_RESOLVED = 0.2
"""Resolved pores have this share of their area off their edges, as stripes 2.5 pixels wide do."""
LEAST_MIDDLES = 0.001
"""If the pores' middles cover less of the field, their edges are judged too."""
ADVICE = "Check the overlay."


def doubts_about(rgb: Image, field: Mask, pores: Mask, dye: Dye, *, has_epoxy: bool) -> list[str]:
    """List the reasons to doubt that `pores` is the epoxy.

    All three images are at the size of the reduced copy.
    """
    doubts = []
    if not has_epoxy:
        doubts.append(
            f"no {dye} epoxy was found, so the porosity is 0. Was it impregnated, and well exposed?"
        )
    if pores[field].mean() > LOOSEST_PACK:
        doubts.append(
            "the porosity is above that of loose sand. If the slide shows around or between "
            "pieces of rock, leave it out with `frame` or `exclusion`."
        )
    if dye.name == "fluorescent":
        return doubts
    if np.quantile(rgb[field], EXPOSURE_QUANTILE) < DARKEST_EXPOSURE:
        doubts.append("too dark for its colours to be trusted. Expose it for longer.")
    colours = colours_of(rgb, white_point(rgb[field]))
    if has_epoxy:
        doubts += _signs_of_minerals(colours, field, pores, dye)
    return [*doubts, *_colours_not_counted(colours, field, pores, dye, has_epoxy)]


def doubts_about_resolution(pores: Mask) -> list[str]:
    """Warn if the pores are too narrow to be measured. `pores` is at the photograph's full size."""
    area_px = np.count_nonzero(pores)
    is_slight = area_px < SLIGHT_SHARE * pores.size
    if is_slight or np.count_nonzero(erode(pores, 1)) >= LEAST_RESOLVED * area_px:
        return []
    return [
        "the pores are only a few pixels wide, as colour fringes are. Photograph it at a higher "
        "magnification."
    ]


def _signs_of_minerals(colours: Colours, field: Mask, pores: Mask, dye: Dye) -> Iterator[str]:
    """Give the strongest sign, if any, that a mineral or a stain was counted as epoxy."""
    middles = patches(pores, field)
    if middles.sum() < LEAST_MIDDLES * field.sum():
        middles = pores
    if not middles.any():
        return
    degrees_off = np.abs(turn(colours.hue[middles], colours.hue_of(middles)))
    is_other_hue = degrees_off > OTHER_HUE_DEGREES
    # One dye shades evenly towards the clay that it soaks; two colours have a gap between them.
    between = float(np.mean((degrees_off > OTHER_HUE_DEGREES / 2) & ~is_other_hue))
    has_two_hues = np.mean(is_other_hue) > max(OTHER_HUE_SHARE, between)
    is_stained = patches(colours.vivid(ALIZARIN_HUES), field)[field].mean() > NOTABLE_SHARE
    is_faint = np.quantile(colours.chroma[middles], PURE_QUANTILE) < FAINT_CHROMA
    if is_faint or np.median(colours.brightness[middles]) < MURKY_BRIGHTNESS:
        yield (
            f"the {dye} is faint or dark, and may be a mineral's tint or a colour fringe. {ADVICE}"
        )
    elif has_two_hues:
        yield f"the {dye} has two hues, and one may be a stain's or a mineral's. {ADVICE}"
    elif middles[field].mean() > SLIGHT_SHARE and share_like_grains(middles) > MOSTLY_GRAINS:
        yield (
            f"the {dye} patches are shaped like grains. They are counted as moulds or vugs, but "
            f"may be a stained or coloured mineral. {ADVICE}"
        )
    elif is_stained and dye.name == "blue":
        yield (
            "red, as from alizarin, is counted as rock. If the stain also held ferricyanide, the "
            f"ferroan carbonate that it turns blue is counted as epoxy. {ADVICE}"
        )


def _colours_not_counted(
    colours: Colours, field: Mask, pores: Mask, dye: Dye, has_epoxy: bool
) -> Iterator[str]:
    """Point out patches that could be epoxy of another dye.

    Beside blue epoxy another colour is a mineral's, and needs no word.
    """
    if has_epoxy and dye.name == "blue" and pores[field].mean() > SLIGHT_SHARE:
        return
    rest = field & ~dilate(pores, 1)
    for name in ("blue", "pink", "green"):
        share = patches(colours.vivid(HUES[name], FAINT_CHROMA), rest)[field].mean()
        if name != dye.name and share > SLIGHT_SHARE:
            yield (
                f"{'pink or red' if name == 'pink' else name} patches are counted as a stain or a "
                f"mineral. Only if the epoxy was dyed {name}, set `dye` to {name}."
            )
