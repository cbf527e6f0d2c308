"""What deserves a second look in a flood's scans and references, and what cannot be used."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from rockct.errors import InputError
from rockct.flood.pairs import OIL_AND_WATER, Pair
from rockct.flood.steadying import ScanState, Steadied
from rockct.flood.study import Study
from rockct.jobs.flood.settings import FloodSettings
from rockct.volume import Scan
from rockct.words import listed

NOTED_MOVE_MM, NOTED_TURN_DEGREES = 0.5, 1.0
"""A plug that has moved less than this was not touched, and is not worth a warning."""
NOTED_POROSITY, NOTED_SHARE, NOTED_END_ERROR = 0.01, 0.1, 0.05
"""Doubts that a laboratory would want to hear of: in porosity, as a share of it, in saturation."""
REPEATS_SD = 5.0
"""The range of a few repeats stays within so many times their noise."""
REPEATS_AGREE = 0.03
"""Repeated scans agree within this share of the difference between the plug's two fills."""
LAB_AGREES = 0.1
"""Scans and laboratory agree within this share of the porosity."""
KV_ROUNDING = 0.5
"""Headers may give one voltage with or without decimals."""


def require_one_energy(scan: Scan, first: Scan) -> None:
    """Refuse a scan whose header gives another energy than the first reference's."""
    (value, unit), (usual, usual_unit) = _energy(scan), _energy(first)
    if value and usual and (unit != usual_unit or abs(value - usual) > KV_ROUNDING):
        remedy = "Use one keV" if unit == usual_unit == "keV" else "Use one voltage"
        raise InputError(
            f"{scan.name} is at {value:g} {unit} and {first.name} at {usual:g} {usual_unit}. "
            f"{remedy}: rock reads differently at another, which would be taken for fluid."
        )


def _energy(scan: Scan) -> tuple[float | None, str]:
    return (scan.kv, "kV") if scan.kv else (scan.kev, "keV")


def require_usable(settings: FloodSettings, study: Study) -> None:
    """Refuse references that are out of order, or that cannot give what the settings ask for."""
    names, means_hu = settings.fill_names, study.means_hu
    lighter = [fill for fill in means_hu if names[fill] in ("dry", "gas")]
    liquids = [fill for fill in means_hu if fill not in lighter]
    for gas, liquid in product(lighter, liquids):
        if not study.pairing.porosity and means_hu[gas] > means_hu[liquid]:
            raise InputError(
                f"The {names[gas]} reference reads more than the {names[liquid]} one, so the "
                "references are swapped."
            )
    if np.isfinite(study.mean_porosity) or (settings.scans and not settings.cleaned):
        return
    missing = sorted(means_hu.keys() - study.pairing.fills_hu.keys())
    raise InputError(
        f"Porosity needs {' and '.join(f'{names[fill]}_hu' for fill in missing)} under [fluids], "
        "or a region to measure it in, or else lab_porosity."
    )


def state_warnings(state: ScanState, first: Scan, *, energy_is_stated: bool) -> Iterator[str]:
    """Warn of one scan's movement and of what its holder shows. Another voltage is refused."""
    movement, wall = state.movement, state.wall
    if state.is_other_voltage and wall:
        found = f"The holder's wall reads {wall.gain:+.1%} in {state.name}, against {first.name}"
        if not energy_is_stated:
            raise InputError(
                f"{found}, so they were scanned at different voltages. Use one voltage: rock "
                "reads differently at another, which would be taken for fluid."
            )
        yield (
            f"{found}, although their headers give one energy. The filter, the kernel or the "
            "calibration differs, and the rock's change is taken for fluid. Scan both alike."
        )
    if state.solid_gain:
        yield (
            f"Solid parts beside the plug read {state.solid_gain:+.1%} in {state.name}, against "
            f"{first.name}. If the scans are at different voltages, the rock's change is taken for "
            "fluid and the results are wrong. Use one voltage."
        )
    if state.is_other_holder:
        yield (
            f"The holder in {state.name} is not as it is in {first.name}. A holder hardens the "
            "beam and so changes what the rock reads. Take every scan in the same holder."
        )
    elif wall and wall.confining_hu:
        yield (
            f"The confining fluid differs by {abs(wall.confining_hu):.0f} HU between {state.name} "
            f"and {first.name}. It is left out of the plug, but it hardens the beam a little, "
            "which the error bars include. Fill the holder alike for every scan."
        )
    if state.wall_drift_hu:
        cause = "the scanner" if state.vial_hu is None else "the tube's voltage"
        yield (
            f"The holder shows that {cause} had drifted in {state.name}, by "
            f"{state.wall_drift_hu:+.1f} HU in the plug. This was corrected."
        )
    if state.is_turned_round:
        yield f"The plug lay end for end in {state.name}. This was corrected."
    elif movement.distance_mm > NOTED_MOVE_MM or movement.angle_degrees > NOTED_TURN_DEGREES:
        yield (
            f"The plug had moved by {movement.distance_mm:.1f} mm and "
            f"{movement.angle_degrees:.1f} degrees in {state.name}. This was corrected."
        )


def repeats_differ(scans: Steadied, study: Study) -> float | None:
    """The spread of repeated scans as a saturation, if it is more than noise and drift give."""
    span_hu = study.span_hu if study.pairing.saturation else study.difference_hu(study.pore_pair)
    noise_hu = np.linalg.norm(study.slices.noise_hu) / len(study.plug.slices)
    allowed_hu = REPEATS_SD * noise_hu + max(state.doubt_hu for state in scans.states)
    if scans.spread_hu > max(REPEATS_AGREE * abs(span_hu), allowed_hu):
        return scans.spread_hu / abs(span_hu)
    return None


def repeat_warnings(scans: Steadied, study: Study) -> Iterator[str]:
    """Say if scans that were averaged show the plug in different states."""
    if spread := repeats_differ(scans, study):
        names = listed((state.name for state in scans.states), last=" and ")
        yield (
            f"The repeated scans {names} differ by {spread:.2f} in saturation, so the plug changed "
            "between them. They were averaged. Check that they belong together."
        )


def drift_warnings(settings: FloodSettings, states: Sequence[ScanState]) -> Iterator[str]:
    """Say how far the scanner's drift went uncorrected, if no vial was given."""
    if settings.drift:
        return
    if any(state.wall_drift_hu for state in states):
        yield (
            "No drift vial is given, so the scanner's drift is corrected only as far as the "
            "holder shows it, for each scan as a whole."
        )
    else:
        yield "No drift vial is given, so the scanner's drift is not corrected."


def pair_name(pair: Pair, names: Mapping[str, str]) -> str:
    return " and ".join(names[fill] for fill in pair)


def reference_warnings(settings: FloodSettings, study: Study) -> Iterator[str]:
    """Warn of the references' disagreement, and of the hardening that they cannot get round."""
    if settings.references.oil and settings.fill_names["oil"] == "gas":
        yield (
            "The oil reference was taken to be full of gas, since gas_hu is given and oil_hu is "
            "not. If it holds oil, the porosity is wrong: give oil_hu too. If it holds gas, name "
            "it gas under [references]."
        )
    yield from _porosity_warnings(settings, study)
    if settings.scans:
        yield from _saturation_warnings(study, settings.fill_names)


def _porosity_warnings(settings: FloodSettings, study: Study) -> Iterator[str]:
    pairing, names = study.pairing, settings.fill_names
    is_lab = bool(settings.lab_porosity or settings.lab_pore_ml)
    porosities = list(pairing.porosity_by_pair.values())
    if not pairing.porosity:
        if not is_lab:
            yield (
                "The fluids' CT numbers are not given, so porosity and volumes are unknown. "
                "Saturation and recovery do not need them. Give them under [fluids], or give "
                "lab_porosity or lab_pore_ml."
            )
    elif is_lab:
        if abs(porosities[0] / study.mean_porosity - 1) > LAB_AGREES:
            yield (
                f"The scans give a porosity of {porosities[0]:.3f} and the laboratory "
                f"{study.mean_porosity:.3f}, which is used. Beam hardening lowers the scans' "
                "figure, as does a reference that is not full. Check the fluids' CT numbers too."
            )
    elif np.ptp(porosities) > NOTED_POROSITY:
        found = (
            f"The pairs of references give porosities from {min(porosities):.3f} to "
            f"{max(porosities):.3f}."
        )
        chosen = pair_name(pairing.porosity, names)
        if pairing.is_hardened:
            yield (
                f"{found} Beam hardening does this, so porosity is taken from {chosen}, the pair "
                "that it lowers least. So does a reference that still holds some of the other "
                "fluid: compare with the laboratory's porosity."
            )
        else:
            yield (
                f"{found} One may not be fully saturated, or a fluid's CT number is off. Porosity "
                f"is taken from {chosen}, which differ most."
            )
    elif study.is_cupped and all(map(pairing.is_doped, pairing.porosity_by_pair)):
        yield (
            "The plug shows beam hardening, and its porosity rests on a doped fluid's CT number. "
            "If that was read outside the plug, porosity and volumes are too low, often by 10 to "
            "30 %. Give lab_porosity, or references that are dry and full of an undoped fluid."
        )
    elif study.is_cupped and len(porosities) == 1 and pairing.porosity_error > NOTED_SHARE:
        yield (
            "The plug shows beam hardening. If oil_hu was read inside the holder, porosity and "
            f"volumes may be {pairing.porosity_error:.0%} too low, since air reads more there too. "
            "Read the oil in a vial, or give air_hu from the same place, or give lab_porosity."
        )


def _saturation_warnings(study: Study, names: Mapping[str, str]) -> Iterator[str]:
    pairing = study.pairing
    if not pairing.saturation or pairing.saturation == OIL_AND_WATER:
        return
    missing = names["water" if "oil" in pairing.saturation else "oil"]
    error = max(pairing.water_end_error, pairing.oil_end_error)
    if error > NOTED_END_ERROR:
        cause = "beam hardening changes" if study.is_cupped else "must hold"
        yield (
            f"There is no {missing} reference, so saturation rests on the fluids' CT numbers, "
            f"which {cause} in the pores. It may be off by {error:.2f} where the plug is full of "
            f"{missing}. Add a reference that is full of it."
        )
