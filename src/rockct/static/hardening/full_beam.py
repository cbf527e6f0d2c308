"""What a beam that is corrected for water alone would do to a bare, round core.

This needs no image: a disc's mean CT number is the sum of its rays over its area. It sets the
scale of the error wherever the cup does not tell what the scanner did.
"""

from collections.abc import Sequence

import numpy as np

from rockct.static.hardening.spectrum import Beam, as_mixture, basis_properties
from rockct.static.materials import Material
from rockct.volume import FloatArray

RAYS = 6
"""Across half a disc. Their errors vary smoothly, so a few give the mean."""
PASSES = 2
"""The errors are those of the rock as it is, which the first pass finds from how it reads."""
ROD_MM = 25.4
"""Rods are usually an inch wide."""
USUAL_SCATTER = 0.01
"""Of a medical scanner with a narrow collimation, behind 200 mm of water."""


def full_beam_errors(
    beams: tuple[Beam, Beam], rods: Sequence[Material], shares: FloatArray, diameter_mm: float
) -> FloatArray:
    """The errors from hardening and from scatter, indexed [cause, property, slice].

    The properties are electron density in g/cm3 and its product with the attenuation per electron.
    `shares` are those of the rods that read as the core does, indexed [slice, rod]. The rods harden
    the beam too, and that much of the core's error is calibrated away.
    """
    mixtures = as_mixture(rods)
    as_read, of_rods = shares @ mixtures, shares @ _disc_errors(beams, mixtures, ROD_MM)
    left = np.zeros_like(of_rods)
    for _ in range(PASSES):
        left = _disc_errors(beams, as_read - left.sum(axis=0), diameter_mm) - of_rods
    return np.asarray(left @ basis_properties()).transpose(0, 2, 1)


def _disc_errors(beams: tuple[Beam, Beam], mixtures: FloatArray, diameter_mm: float) -> FloatArray:
    """The errors in the shares of water and quartz that discs read, as [cause, disc, material].

    `mixtures` holds their true shares, indexed [disc, material].
    """
    chords_mm = diameter_mm * np.cos((np.arange(RAYS) + 0.5) * np.pi / 2 / RAYS)
    paths_mm = (chords_mm[:, np.newaxis] * mixtures[:, np.newaxis]).reshape(-1, 2)
    errors_mm = [[cause.mm for cause in beam.errors_mm(paths_mm, USUAL_SCATTER)] for beam in beams]
    means = np.reshape(errors_mm, (2, 2, -1, RAYS)) @ chords_mm / (chords_mm @ chords_mm)
    return np.asarray(np.einsum("me,ecd->cdm", np.linalg.inv([b.thin for b in beams]), means))
