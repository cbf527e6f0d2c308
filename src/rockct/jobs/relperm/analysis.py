"""Read a flood, check it, and fit its relative permeability and capillary pressure."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from rockct.errors import InputError
from rockct.jobs.relperm.beside import with_tables_found
from rockct.jobs.relperm.case import Account, FloodCase, mean_porosity, pore_mean
from rockct.jobs.relperm.doubts import fit_warnings
from rockct.jobs.relperm.inputs import read_case
from rockct.jobs.relperm.screening import screened
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.jobs.relperm.steady import ML_MIN_PER_MM2_AT_1_M_S
from rockct.jobs.relperm.summary import (
    CalibrationSummary,
    MatchSummary,
    RelpermSummary,
    StageSummary,
)
from rockct.progress import Progress, no_progress
from rockct.relperm.experiment import Measurements
from rockct.relperm.result import FittedCurves, Match, RelpermFit
from rockct.volume import FloatArray


@dataclass(frozen=True, eq=False)
class RelpermResult:
    """A flood's curves. `curves` has the columns of curves.csv, and `settings` names every table.

    `case` is the data as they were fitted, and `fit` has their simulation.
    """

    settings: RelpermSettings
    summary: RelpermSummary
    curves: dict[str, FloatArray]
    fit: RelpermFit
    case: FloodCase


def analyse_relperm(settings: RelpermSettings, progress: Progress = no_progress) -> RelpermResult:
    """Fit the curves to a flood, and write nothing."""
    progress("Reading the tables", 0, 1)
    settings, case, account = prepare_case(settings)
    # The simulator loads its compiler, which neither --help nor a refusal need wait for.
    from rockct.relperm.fit import fit_curves

    measurements = Measurements(dp_kpa=case.dp_kpa, profiles=case.profiles, mean_sw=case.production)
    form = None if settings.form == "auto" else settings.form
    try:
        fit = fit_curves(
            case.experiment, measurements, form=form, errors=case.errors, progress=progress
        )
    except InputError as error:  # a warning may well name the cause
        raise InputError(" ".join([str(error), *account.all_warnings()])) from error
    summary = _summary(settings, case, fit, account)
    summary["warnings"].extend(fit_warnings(summary, fit.curves, is_form_asked=form is not None))
    settings = replace(settings, name=summary["name"])
    return RelpermResult(settings, summary, _curve_columns(fit.curves), fit, case)


def prepare_case(settings: RelpermSettings) -> tuple[RelpermSettings, FloodCase, Account]:
    """Everything before the fit: find the tables, read them and check them."""
    account = Account()
    settings = with_tables_found(settings, account.notes)
    return settings, screened(read_case(settings, account), settings, account), account


def _curve_columns(curves: FittedCurves) -> dict[str, FloatArray]:
    banded = {"krw": curves.krw, "kro": curves.kro, "pc_kpa": curves.pc_kpa}
    columns = {"sw": curves.sw} | {name: curve.value for name, curve in banded.items()}
    for name, curve in banded.items():
        columns |= {f"{name}_low": curve.low, f"{name}_high": curve.high}
    return columns | {"constrained": curves.constrained.astype(float)}


def _summary(
    settings: RelpermSettings, case: FloodCase, fit: RelpermFit, account: Account
) -> RelpermSummary:
    experiment, fluids, residual = case.experiment, case.fluids, fit.residual
    constrained = fit.curves.sw[fit.curves.constrained].tolist()
    is_imbibition = fit.direction == "imbibition"
    # The connate water is part of the wetting saturation, but is not oil.
    connate_sw = 0.0 if is_imbibition else fluids.connate_sw
    has_area = case.has_times or bool(settings.diameter_mm)
    has_porosity = case.has_times or bool(settings.porosity or settings.porosity_profile)
    source = settings.flood or settings.folder
    return {
        "name": settings.name or (source.resolve().name if source else "flood"),
        "fluids": fluids.name,
        "flow": settings.flow,
        "direction": fit.direction,
        "form": fit.form,
        "parameters": fit.parameters,
        "constrained_sw": (constrained[0], constrained[-1]) if constrained else None,
        "residual": {
            "fluid": fluids.other if is_imbibition else fluids.wetting,
            "value": max(0.0, residual.value - connate_sw),
            "low": max(0.0, residual.low - connate_sw),
            "high": max(0.0, residual.high - connate_sw),
            "reached": max(0.0, residual.reached - connate_sw),
            "is_measured": bool(residual.is_measured),
        },
        "misfit": fit.misfit,
        "is_poor": fit.is_poor,
        "is_settled": fit.is_settled,
        "pressure": _match_summary(fit.pressure),
        "profiles": _match_summary(fit.profiles) if fit.profiles else None,
        "production": _match_summary(fit.production) if fit.production else None,
        "trials": [
            {"form": each.form, "parameter_count": each.parameter_count, "misfit": each.misfit}
            for each in fit.trials
        ],
        "calibrations": _calibrations(case, fit),
        "stated_errors": asdict(case.errors),
        "length_mm": experiment.length_mm,
        "diameter_mm": float(2 * np.sqrt(experiment.area_mm2 / np.pi)) if has_area else None,
        "porosity": mean_porosity(experiment) if has_porosity else None,
        "permeability_md": experiment.permeability_md,
        "viscosity_cp": {fluids.wetting: fluids.wetting_cp, fluids.other: fluids.other_cp},
        "initial_sw": pore_mean(experiment, experiment.initial_sw),
        "has_times": case.has_times,
        "stages": _stages(case, has_area=has_area),
        "flood_stages": list(case.flood_stages),
        "inputs_read": account.inputs_read(),
        "warnings": account.all_warnings(),
    }


def _match_summary(match: Match) -> MatchSummary:
    return {"points": len(match.measured), "rms": match.rms, "misfit": match.misfit}


def _calibrations(case: FloodCase, fit: RelpermFit) -> list[CalibrationSummary]:
    fitted, stated = fit.instruments, case.errors
    rows = [("pressure offset (kPa)", fitted.pressure_offset_kpa, stated.pressure_offset_kpa)]
    rows.append(("pore volume gain", fitted.pore_volume_gain, stated.pore_volume_gain))
    if fit.profiles:
        rows.append(("saturation gain", fitted.saturation_gain, stated.saturation_gain))
        rows.append(("saturation offset", fitted.saturation_offset, stated.saturation_offset))
    if fit.production:
        rows.append(("production gain", fitted.production_gain, stated.production_gain))
    return [{"name": name, "fitted": value, "stated_error": error} for name, value, error in rows]


def _stages(case: FloodCase, *, has_area: bool) -> list[StageSummary]:
    ml_min_at_1_m_s = case.experiment.area_mm2 * ML_MIN_PER_MM2_AT_1_M_S
    return [
        {
            "start_minutes": stage.start_minutes if case.has_times else None,
            "end_minutes": stage.end_minutes if case.has_times else None,
            "rate_ml_min": stage.rate_ml_min if has_area else None,
            "darcy_speed_m_s": stage.rate_ml_min / ml_min_at_1_m_s,
            "water_fraction": stage.water_fraction,
        }
        for stage in case.experiment.stages
    ]
