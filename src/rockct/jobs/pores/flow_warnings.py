"""What a reader of a permeability must be told."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from rockct.flow.fracture import Fracture
from rockct.flow.tensor import PATENT_NOTICE, Tensor
from rockct.jobs.pores.flows import AXES
from rockct.jobs.pores.permeability_summary import PermeabilitySummary
from rockct.jobs.pores.thin_sample import thin_sample_warnings
from rockct.rounding import shown_beyond
from rockct.volume import Mask

NARROW_THROAT_VOXELS = 4.0
"""In a narrower throat, one voxel more or less changes the flow too much for k to be trusted."""
NOTABLE = 0.1
"""A relative change or uncertainty of k that deserves a warning."""
WIDE_RANGE = 1.6
"""A range is wide if its ends are in this ratio. A clean scan with throats of 4 voxels gives up to
about 1.5."""
NEGLIGIBLE = 1e-3
"""A negative principal value under this share of the largest is the solver's rounding."""
MISMATCHED_SEAM = 2
"""Opposite faces do not match if they differ by this many times the most that neighbouring layers
do. In an image that tiles, they are neighbours like any others."""


def flow_warnings(
    summary: PermeabilitySummary,
    pores: Mask,
    tensor: Tensor | None,
    fracture: Fracture | None,
    tolerance: float,
) -> Iterator[str]:
    """Warn of all that makes a permeability doubtful, from the sample's shape to its checks.

    `tolerance` is the relative error of k that the solves aimed for.
    """
    if summary["porosity"] == 0:
        yield "The image has no pores, so k = 0. Check the pore value, the thresholds and the crop."
        return
    yield from _of_the_shape(summary, fracture)
    if summary["boundary"] == "sealed" and not fracture:
        flowing = [name for name in AXES if summary["k_md"].get(name)]
        yield from thin_sample_warnings(summary, pores, flowing)
    for name, k_md in summary["k_md"].items():
        if k_md == 0:
            yield f"The sample does not percolate along {name}: no pore path crosses it, so k = 0."
        if not summary["converged_by_axis"][name]:
            error = shown_beyond(summary["estimated_error"][name], ".1%", tolerance)
            yield (
                f"The flow along {name} has NOT CONVERGED after {summary['iterations'][name]} "
                f"iterations; its k may be {error} off, or more. Raise --max-iterations."
            )
    if summary["k_md"].keys() - AXES.keys():
        yield PATENT_NOTICE
    if tensor and (tensor.negative_share > NEGLIGIBLE or tensor.asymmetry > NOTABLE):
        fault = (
            "had a negative principal value, which is given as 0"
            if tensor.negative_share > NEGLIGIBLE
            else f"is {shown_beyond(tensor.asymmetry, '.0%', NOTABLE)} asymmetric"
        )
        yield (
            f"The tensor {fault}, so this sample is too small or too uneven to have one. Rely on k "
            "along each axis."
        )
    if summary["boundary"] == "periodic" and any(
        _ends_differ(np.moveaxis(pores, axis, 0)) for axis in range(3)
    ):
        yield "Opposite faces do not match, so periodic sides shut pores and lower k."
    yield from _of_the_checks(summary)


def _of_the_shape(summary: PermeabilitySummary, fracture: Fracture | None) -> Iterator[str]:
    """Say how an image that is all pore, 2D or one fracture was treated."""
    if summary["porosity"] == 1:
        yield "The image is all pore, so k is only that of its sealed sides. Check the pore value."
    if flat := summary["flat_axis"]:
        yield (
            f"The image is 2D, so its pores were taken to run on unchanged along {flat}, with no "
            "top or bottom. A shallow micromodel has a lower k: give it as a stack of its true "
            "depth. A section of a rock does not give the rock's k, since paths leave its plane."
        )
        if summary["pore_value"] is not None and not any(summary["k_md"].values()):
            yield (
                "In 2D, fluid seldom passes unless over half of the image is pore. If the value "
                f"{summary['pore_value']:g} marks the grains, name the other with --pore-value."
            )
    if fracture and (figures := summary["fracture"]):
        losses = [fracture.edge_loss(AXES[name]) for name in figures["hydraulic_aperture_um"]]
        edges = ""
        if losses and summary["boundary"] == "sealed":
            edges = f", nor on the sealed sides, which take up to {max(losses):.1%} off k"
        yield (
            f"The pores were taken for a single fracture across {figures['across']}. k is that of "
            "the whole image, so it falls with the thickness of rock around the fracture. The "
            f"hydraulic aperture does not depend on that{edges}."
        )


def _of_the_checks(summary: PermeabilitySummary) -> Iterator[str]:
    """Warn of a sample that is too small, a scan that is too coarse, and a wide range."""
    if (scatter := summary["size_uncertainty"] or 0) > NOTABLE:
        yield (
            f"The sample is small for its rock: its parts differ so much that another sample of "
            f"this size would differ by some {shown_beyond(scatter, '.0%', NOTABLE)}."
        )
    throat = summary["resolution"]["throat_voxels"] if summary["resolution"] else None
    if throat and throat < NARROW_THROAT_VOXELS:
        width = shown_beyond(throat, ".1f", NARROW_THROAT_VOXELS)
        yield f"The throats that govern the flow are only {width} voxels wide. Scan finer."
    if (basis := summary["k_range_basis"]) and not basis["converged"]:
        yield "A solve for the range of k did not converge, so that range may be wrong."
    wide = []
    for name, (least, most) in (summary["k_range_md"] or {}).items():
        if least == 0 < most:
            yield (
                f"Whether the sample percolates along {name} hangs on the threshold: k may be "
                f"anything from 0 to {most:.3g} mD. Scan finer."
            )
        elif most > WIDE_RANGE * least:
            wide.append(f"{shown_beyond(most / least, '.1f', WIDE_RANGE)} along {name}")
    if wide:
        yield (
            f"The image leaves k uncertain by a factor of {', '.join(wide)}. Quote the range, or "
            "scan finer."
        )


def _ends_differ(layers: Mask) -> bool:
    """Whether the last layer is much less like the first than neighbours are like each other."""
    changes = (np.count_nonzero(one != other) for one, other in pairwise(layers))
    across_the_seam = np.count_nonzero(layers[0] != layers[-1])
    return bool(across_the_seam > MISMATCHED_SEAM * max(changes, default=0))
