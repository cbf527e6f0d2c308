"""The linear maps from a pair of CT numbers to electron density and PEF."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rockct.errors import InputError
from rockct.static.cross_sections import pef_from_attenuation
from rockct.static.materials import USUAL_HIGH_KV, USUAL_KV, Material, nominal_hu
from rockct.volume import FloatArray, Image

LEAST_SPREAD_HU = 6.0
"""Rods nearer than this to one straight line in (L, H) leave the calibration to their noise."""
LEAST_NOMINAL_SPREAD_HU = 2 * LEAST_SPREAD_HU
"""Materials must promise more, since a real scanner's voltages may lie closer together."""
LEAST_SLICE_SPREAD_HU = LEAST_SPREAD_HU / 2
"""One slice of sound rods may have less, since noise moves it."""
LEAST_ELECTRON_DENSITY = 0.1
"""PEF is a ratio, and means nothing where there is next to no matter."""
LEAST_ROD_CORRELATION = 0.9
"""Between the rods' readings and those expected. Less points to a wrong order."""


@dataclass(frozen=True, eq=False)
class LinearCalibration:
    """Two linear maps for each slice, from its CT numbers to electron density and PEF.

    `coefficients` is indexed [slice, term, map]. The terms are L, H and 1, and the maps give

        electron density        = a L + b H + c
        electron density x PEF  = d L + e H + f

    with L and H the low- and high-energy CT numbers in HU. NaN marks a slice with no calibration.

    `attenuation`, indexed [slice, term], replaces the second map where PEF comes from tabulated
    cross-sections. With A the attenuation per electron as a multiple of water's, it gives

        electron density x A    = g L + h H + i
    """

    coefficients: FloatArray
    attenuation: FloatArray | None = None

    @property
    def typical(self) -> FloatArray:
        """The mean coefficients, indexed [term, map]."""
        mean: FloatArray = np.nanmean(self.coefficients, axis=0)
        return mean

    def of_log(self, low_hu: FloatArray, high_hu: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Electron density and PEF from one pair of CT numbers for each slice."""
        return self._read(slice(None), low_hu, high_hu)

    def of_voxels(self, index: int, low_hu: Image, high_hu: Image) -> tuple[FloatArray, FloatArray]:
        """Electron density and PEF for the voxels of one slice."""
        return self._read(index, low_hu, high_hu)

    def _read(
        self, rows: int | slice, low_hu: Image, high_hu: Image
    ) -> tuple[FloatArray, FloatArray]:
        of_density, of_pef = self.coefficients[rows].T
        electron_density = _linear(of_density, low_hu, high_hu)
        matter = np.where(electron_density > LEAST_ELECTRON_DENSITY, electron_density, np.nan)
        if self.attenuation is None:
            return electron_density, _linear(of_pef, low_hu, high_hu) / matter
        per_electron = _linear(self.attenuation[rows].T, low_hu, high_hu) / matter
        return electron_density, pef_from_attenuation(per_electron)


def _linear(terms: FloatArray, low_hu: Image, high_hu: Image) -> FloatArray:
    of_low, of_high, constant = terms
    return np.asarray(of_low * low_hu + of_high * high_hu + constant)


def check_materials(materials: Sequence[Material]) -> None:
    """Refuse a set of rods that no scan could calibrate on."""
    if len(materials) < 3:
        raise InputError(
            f"A calibration needs three rods or more, and there are {len(materials)}. "
            "List them under [[rods]] in the settings."
        )
    nominal = np.array([[nominal_hu(each, kv) for kv in USUAL_KV] for each in materials])
    if _spread_hu(nominal) < LEAST_NOMINAL_SPREAD_HU:
        raise InputError(
            f"The rods ({_names(materials)}) are too alike to tell density from atomic number. "
            "Use three that differ in both, such as quartz, Teflon and water."
        )


def calibrate(
    materials: Sequence[Material],
    low_hu: FloatArray,
    high_hu: FloatArray,
    *,
    tabulated: bool = False,
) -> LinearCalibration:
    """Fit each slice to its rods' CT numbers, indexed [slice, rod]; least squares beyond three.

    PEF comes from cross-sections if `tabulated`, and else from the power 3.6 of Zeff.
    """
    check_materials(materials)
    measured = np.stack([low_hu, high_hu], axis=-1)
    complete = np.isfinite(measured).all(axis=(1, 2))
    if not complete.any():
        raise InputError(
            "No slice shows every rod beside the core, so there is no calibration. "
            "Check the rods' regions, or give their CT numbers as constants."
        )
    typical = np.median(measured[complete], axis=0)
    readings = "; ".join(
        f"{material.name} {high:.0f} and {low:.0f}"
        for material, (low, high) in zip(materials, typical, strict=True)
    )
    if _spread_hu(typical) < LEAST_SPREAD_HU:
        raise InputError(
            f"The rods' CT numbers at high and low energy ({readings}) lie on one straight line, "
            "so they give no calibration. Check that the two scans differ in energy and that "
            "each region lies on its own rod."
        )
    known = np.array([(rod.electron_density, rod.electron_density * rod.pef) for rod in materials])
    usable = complete.copy()
    usable[complete] = _spread_hu(measured[complete]) >= LEAST_SLICE_SPREAD_HU
    design = np.concatenate([measured, np.ones_like(measured[..., :1])], axis=-1)
    inverse = np.full((len(measured), 3, len(materials)), np.nan)
    inverse[usable] = np.linalg.pinv(design[usable])
    attenuation = None
    if tabulated:
        attenuation = inverse @ [rod.electron_density * rod.attenuation for rod in materials]
    calibration = LinearCalibration(inverse @ known, attenuation)

    # Photoelectric absorption is what raises L above H, and heavier rods must read higher.
    (_, d), (_, e), _ = calibration.typical
    nominal = [nominal_hu(material, USUAL_HIGH_KV) for material in materials]
    _, typical_high_hu = typical.T
    correlation = np.corrcoef(nominal, typical_high_hu)[0, 1]
    if not d > 0 > e or correlation < LEAST_ROD_CORRELATION:
        raise InputError(
            f"The rods' CT numbers at high and low energy ({readings}) contradict their "
            "materials. Check the rods' names and order, and that the energies are not swapped."
        )
    return calibration


def _spread_hu(points: FloatArray) -> FloatArray:
    """How far points, indexed [..., rod, energy], stray from their best straight line."""
    centred = points - points.mean(axis=-2, keepdims=True)
    return np.linalg.svd(centred, compute_uv=False)[..., -1]


def _names(materials: Sequence[Material]) -> str:
    return ", ".join(material.name for material in materials)
