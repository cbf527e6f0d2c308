"""Say how a grey image was segmented, and when the result is unsure."""

from collections.abc import Iterator

from rockct.pores.segmentation import TRIAL_SHIFT, Segmentation
from rockct.rounding import shown_beyond

DISAGREEMENT = 0.1
"""Two methods may differ by this share of the porosity. Near a porosity of 0.2, a tenth of it is
about a third of k."""
SENSITIVE = 0.15
"""The trial shift of the threshold may change the porosity by this share of itself. Walls one voxel
wide around pores of eight move it by half as much."""
MUCH_GREY, SLIGHT_GREY = 0.05, 0.01
"""A grey phase deserves a warning above the first share of the sample, or above half the pores'
volume, but never below the second."""
MANY_STRAYS = 0.1
"""With more than this share of the pores' insides far from their grey, a mineral may be among
them."""
MANY_RIMS = 0.4
"""With more than this share of the pores beside a heavy mineral, they may be its artefacts."""
NOISY = 0.2
"""With noise above this share of the contrast left, specks of each class appear in the other."""
MOSTLY_PORE = 0.5
"""Above this porosity, swapping pores and grains would give the likelier rock."""


def causes_of_doubt(found: Segmentation) -> Iterator[str]:
    """Give a clause for each of its own checks that a segmentation has failed."""
    porosity, by_edges = found.porosity, found.porosity_by_edges
    if not 0 < porosity < 1:
        yield f"the whole sample came out as {'pore' if porosity else 'grain'}"
        return
    if by_edges is not None and abs(by_edges - porosity) > DISAGREEMENT * porosity:
        yield (
            f"the thresholds give a porosity of {porosity:#.3g}, and a second method, which finds "
            f"where the walls are steepest, {by_edges:#.3g}"
        )
    if found.sensitivity > SENSITIVE * porosity:
        change = shown_beyond(found.sensitivity / porosity, ".0%", SENSITIVE)
        yield (
            f"moving the threshold by {TRIAL_SHIFT:.0%} of the contrast changes the porosity by "
            f"{change} of itself, as when pores are near the voxel size"
        )
    if found.stray_fraction > MANY_STRAYS:
        yield "what was taken as pore has more than one grey, so it may include a mineral"
    if found.rim_fraction > MANY_RIMS:
        share = shown_beyond(found.rim_fraction, ".0%", MANY_RIMS)
        yield f"{share} of the pores lie beside a heavy mineral, and may be its dark rim or streaks"
    if found.are_pores_clipped:
        yield (
            "the pores' greys were clipped to one value, which makes the porosity too high "
            "(export the scan with a wider window)"
        )
    noise = found.filtering.noise_left
    if found.levels and noise:
        pore, grain = found.levels
        if noise > NOISY * abs(grain - pore):
            hint = "" if found.filtering.kind == "auto" else " (try --filter auto)"
            yield f"much noise is left after filtering{hint}"


def doubts_about(found: Segmentation) -> Iterator[str]:
    """Warn of a segmentation that is unsure, or that took much of a grey phase for solid."""
    if causes := list(causes_of_doubt(found)):
        yield (
            f"The segmentation is unsure: {'; and '.join(causes)}. Check the pores in the "
            "picture, and give --thresholds if they are wrong."
        )
    most_grey = min(MUCH_GREY, max(found.porosity / 2, SLIGHT_GREY))
    if found.grey_phase_fraction > most_grey:
        share = shown_beyond(found.grey_phase_fraction, ".0%", most_grey)
        yield (
            f"{share} of the sample has a grey between that of the pores "
            "and the main mineral, and was taken as solid: clay, or another mineral. If it is "
            "liquid in the pores, give --thresholds between its grey and the grains'."
        )


def doubts_about_polarity(found: Segmentation) -> Iterator[str]:
    """Warn that pores and grains may be swapped.

    Nothing in the greys says which phase is pore, but few rocks are mostly pore.
    """
    if MOSTLY_PORE < found.porosity < 1:
        share = shown_beyond(found.porosity, ".0%", MOSTLY_PORE, 1)
        yield (
            f"{share} of the sample was taken as pore, which is more than most rocks "
            "have. If pores and grains are swapped in the picture, change --bright-pores."
        )


def notes_about(found: Segmentation) -> Iterator[str]:
    """Say what was measured in the greys, and which filter was applied."""
    if found.levels:
        yield "The pores read {:.5g}, and the main mineral {:.5g}.".format(*found.levels)
    filtering = found.filtering
    if filtering.noise is not None:
        yield (
            f"The noise is {filtering.noise:.2g} grey levels, and the walls are blurred by "
            f"{filtering.blur_voxels:.2f} voxels."
        )
    if filtering.kind == "auto" and not (filtering.smoothing_voxels or filtering.blur_voxels):
        yield "No filter was applied, since none would gain more than it cost."
    elif filtering.kind == "auto":
        yield (
            f"It was smoothed by {filtering.smoothing_voxels:g} voxels, and sharpened to put "
            "curved walls back in their place."
        )
    else:
        yield f"The filter is {filtering.kind}, as given."
