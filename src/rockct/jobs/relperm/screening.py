"""Check a case before it is fitted, and set aside the data that would mislead the fit."""

from dataclasses import replace

import numpy as np

from rockct.errors import InputError
from rockct.flood.schedule import volumes_disagree
from rockct.jobs.relperm.case import (
    Account,
    FloodCase,
    along,
    even_positions_mm,
    injected_ml,
    points_of,
    pore_mean,
    pore_volume_ml,
    readings_of,
    scan_means,
    scans_of,
)
from rockct.jobs.relperm.settings import FitTo, RelpermSettings
from rockct.relperm.experiment import AlongPlug, FloodExperiment, TimeLog
from rockct.volume import FloatArray, Mask
from rockct.words import listed

CLEAR_CHANGE = 0.05
"""Of saturation: more than noise or drift gives."""
TURNS_BACK = 0.1
"""A mean saturation that goes this far one way and then the other has two directions."""
LEAST_OUTLIER, OUTLIER_OVER_SCATTER = 0.015, 5.0
"""An outlier lies this far beyond its neighbours, and this many times as far as is usual."""
MOST_OUTLIERS, READINGS_PER_OUTLIER = 50, 5
"""More odd readings than this are the series' own scatter."""
END_PIECES = 5
"""The inlet and the outlet are the first and the last of this many pieces."""
UNSWEPT = 0.15
"""An end that has changed by less than this share of the other's change has not been reached."""
EARLY_OF_SCANS, EARLY_OF_PRODUCTION = 0.7, 0.25
"""Shares of the final change before which breakthrough is unlikely; production shows no front."""
IDENTICAL_RMS, SHARED_NOISE, LEAST_BACKWARD_STEPS = 5e-4, 0.5, 3
"""Production repeats the scans if it differs only by rounding, or shares half their noise."""
UNSHARED_STEPS = 0.25
"""This share of the backward steps may show less of that noise, by chance."""
CLEAR_REVERSAL = 2 * CLEAR_CHANGE
"""The far end must gain this much alone before the positions are turned round unasked."""
DISAGREEMENT = 0.03
"""Of mean saturation: more than the usual calibration errors explain."""
LEAST_OVER_DARCY, MOST_OVER_DARCY = 0.7, 100.0
"""Pressure drops over that of one fluid alone; these need kr above 1.4 or all below 0.01."""


def screened(case: FloodCase, settings: RelpermSettings, account: Account) -> FloodCase:
    """The case as it will be fitted. Every change to it gets a warning."""
    sign = _direction(case)
    if not settings.keep_outliers:
        case = _without_outliers(case, sign, account)
    _check_one_direction(case, sign)
    case = _from_the_inlet(case, sign, settings.reverse, account)
    _check_balance(case, sign, account)
    _check_darcy(case, account)
    return _chosen_data(case, sign, settings.fit_to, account)


def _means(case: FloodCase) -> TimeLog:
    means = scan_means(case.experiment, case.profiles) if case.profiles else case.production
    if not means:
        raise InputError(
            "A pressure drop alone fixes no curves. Put profiles.csv or production.csv beside the "
            "case file, or name a table with --profiles or --production."
        )
    return means


def _initial_sw(experiment: FloodExperiment) -> float:
    return pore_mean(experiment, experiment.initial_sw)


def _direction(case: FloodCase) -> int:
    """1 if the wetting saturation ends higher than it began, and otherwise -1."""
    return 1 if _means(case).value[-1] >= _initial_sw(case.experiment) else -1


def _check_one_direction(case: FloodCase, sign: int) -> None:
    experiment, means, wetting = case.experiment, _means(case), case.fluids.wetting
    initial_sw = _initial_sw(experiment)
    gain = sign * (np.append(initial_sw, means.value) - initial_sw)
    fractions = np.array([each.water_fraction for each in experiment.stages if each.rate_ml_min])
    goes = f"The saturation of {wetting} goes from {initial_sw:.2f} to {means.value[-1]:.2f}"
    if gain[-1] > CLEAR_CHANGE and np.all(fractions == (0 if sign > 0 else 1)):
        raise InputError(
            f"{goes}, though only {case.fluids.other if sign > 0 else wetting} is injected. Check "
            "initial_sw, water_fraction, and whose saturation the tables hold."
        )
    retreat = np.max(np.maximum.accumulate(gain) - gain)
    if retreat > TURNS_BACK and np.ptp(fractions) > 0:
        raise InputError(
            f"{goes}, but on the way it turns back by {retreat:.2f}. Drainage and imbibition have "
            "different curves, so give the stages of one direction."
        )
    if sign * (means.value[0] - means.value[-1]) > TURNS_BACK:
        raise InputError(
            f"{goes}, but its first reading is {means.value[0]:.2f}. Check initial_sw, and whose "
            "saturation the tables hold."
        )


def outliers_among(gain: FloatArray) -> Mask:
    """Readings of a rising series that lie far outside the range of their neighbours."""
    is_outlier = np.zeros(len(gain), dtype=bool)
    for _ in range(min(MOST_OUTLIERS, len(gain) // READINGS_PER_OUTLIER)):
        kept = np.flatnonzero(~is_outlier)
        here = gain[kept]
        # The series starts from no gain, and nothing bounds its last reading from above.
        before, after = np.append(0, here[:-1]), np.append(here[1:], np.inf)
        low, high = np.minimum(before, after), np.maximum(before, after)
        low[-1] = here[-3:-1].min()
        beyond = np.maximum(low - here, here - high)
        # Less the two largest, which may be an outlier and its neighbour.
        scatter = np.sort(beyond[beyond > 0])[:-2]
        usual = float(np.median(scatter)) if scatter.size else 0.0
        is_suspect = beyond > max(LEAST_OUTLIER, OUTLIER_OVER_SCATTER * usual)
        if not is_suspect.any():
            break
        # An outlier makes its neighbour look like one. Without the true one, the rest is smoothest.
        is_near_worst = np.abs(np.arange(len(here)) - np.argmax(beyond)) <= 1
        suspects = np.flatnonzero(is_suspect & is_near_worst)
        bends = [np.abs(np.diff(np.delete(here, each), 2)).sum() for each in suspects]
        is_outlier[kept[suspects[np.argmin(bends)]]] = True
    return is_outlier


def _without_outliers(case: FloodCase, sign: int, account: Account) -> FloodCase:
    initial_sw = _initial_sw(case.experiment)

    def odd_minutes(means: TimeLog, what: str) -> FloatArray:
        minutes = means.minutes[outliers_among(sign * (means.value - initial_sw))]
        if minutes.size:
            ends = [stage.end_minutes for stage in case.experiment.stages]
            when = f"at {listed(f'{each:g}' for each in minutes)} minutes"
            if not case.has_times:
                when = f"of step {listed(np.searchsorted(ends, minutes) + 1)}"
            account.warnings.append(
                f"The {what} {when} is an outlier, far from the readings before and after it. It "
                "was left out; set keep_outliers to fit it."
            )
        return minutes

    profiles, production = case.profiles, case.production
    if profiles:
        of_scans = odd_minutes(scan_means(case.experiment, profiles), "scan")
        profiles = points_of(profiles, ~np.isin(profiles.minutes, of_scans))
    if production:
        odd = odd_minutes(production, "production")
        production = readings_of(production, ~np.isin(production.minutes, odd))
    return replace(case, profiles=profiles, production=production)


def _pure_until(experiment: FloodExperiment, sign: int) -> float:
    """The time until which nothing but the displacing fluid is injected."""
    for stage in experiment.stages:
        if stage.rate_ml_min and stage.water_fraction != (1 if sign > 0 else 0):
            return stage.start_minutes
    return experiment.stages[-1].end_minutes


def _end_gains(case: FloodCase, sign: int) -> tuple[FloatArray, FloatArray]:
    """How much displacing fluid each scan shows near position 0, and near the far end."""
    experiment = case.experiment
    position_mm = even_positions_mm(experiment.length_mm)
    scans = scans_of(case.profiles).values() if case.profiles else ()
    saturations = np.array([along(scan, position_mm) for scan in scans])
    gains = sign * (saturations - along(experiment.initial_sw, position_mm))
    near, *_, far = (piece.mean(axis=1) for piece in np.array_split(gains, END_PIECES, axis=1))
    return near, far


def _from_the_inlet(
    case: FloodCase, sign: int, reverse: bool | None, account: Account
) -> FloodCase:
    """Turn the positions round if told to, or if a front is seen to start at the far end."""
    if reverse:
        account.notes.append("The positions were turned round, as reverse says.")
        case = _turned(case)
    if not case.profiles:
        return case
    is_pure = np.unique(case.profiles.minutes) <= _pure_until(case.experiment, sign)
    near, far = (gains[is_pure] for gains in _end_gains(case, sign))
    starts_far = np.any((far > CLEAR_REVERSAL) & (near < UNSWEPT * far))
    starts_near = np.any((near > CLEAR_CHANGE) & (far < UNSWEPT * near))
    if starts_far and not starts_near and reverse is None:
        account.warnings.append(
            "The plug fills from its far end, so the positions run from the outlet. They were "
            "turned round. Set reverse to true to confirm that, or to false to keep them."
        )
        return _turned(case)
    if not starts_near and near.size and (starts_far or np.median(far - near) > CLEAR_CHANGE):
        account.warnings.append(
            "The far end of the plug is swept better than the near end. If the positions run "
            f"from the outlet, set reverse to {'false' if reverse else 'true'}."
        )
    return case


def _turned(case: FloodCase) -> FloodCase:
    experiment, profiles, length_mm = case.experiment, case.profiles, case.experiment.length_mm

    def turned(profile: AlongPlug) -> AlongPlug:
        return AlongPlug(length_mm - profile.position_mm[::-1], profile.value[::-1])

    return replace(
        case,
        experiment=replace(
            experiment,
            porosity=turned(experiment.porosity),
            initial_sw=turned(experiment.initial_sw),
        ),
        profiles=profiles and replace(profiles, position_mm=length_mm - profiles.position_mm),
    )


def _check_balance(case: FloodCase, sign: int, account: Account) -> None:
    """Warn if, before breakthrough, the plug does not hold the displacing fluid injected."""
    experiment, means = case.experiment, _means(case)
    pore_ml = pore_volume_ml(experiment)
    gained_ml = sign * (means.value - _initial_sw(experiment)) * pore_ml
    wetting_ml, other_ml = injected_ml(experiment, means.minutes)
    pumped_ml = wetting_ml if sign > 0 else other_ml
    is_early = (
        gained_ml < (EARLY_OF_SCANS if case.profiles else EARLY_OF_PRODUCTION) * gained_ml[-1]
    )
    is_early = np.logical_and.accumulate(is_early)
    is_early &= means.minutes <= _pure_until(experiment, sign)
    if case.profiles:
        near, far = _end_gains(case, sign)
        is_early &= (near > CLEAR_CHANGE) & (far < UNSWEPT * near)
    # At any time at all, it cannot hold more than was injected.
    last_early, most_gained = np.flatnonzero(is_early)[-1:], np.argmax(gained_ml - pumped_ml)
    for index in np.append(last_early, most_gained):
        gained, pumped = float(gained_ml[index]), float(pumped_ml[index])
        if (is_early[index] or gained > pumped) and volumes_disagree(gained, pumped, pore_ml):
            fluid = case.fluids.wetting if sign > 0 else case.fluids.other
            early = ", before breakthrough," if is_early[index] else ""
            account.warnings.append(
                f"The volumes do not balance: by {means.minutes[index]:.4g} minutes{early} "
                f"{pumped:.3g} ml of {fluid} had been injected, but the plug had gained "
                f"{gained:.3g} ml. The curves cannot be right until they do. Check the rate, the "
                "dead volume, the clocks and the pore volume, and look for a leak."
            )
            return


def _check_darcy(case: FloodCase, account: Account) -> None:
    """Warn of an implausible pressure drop. Two fluids flow less easily than one, within limits."""
    experiment, log = case.experiment, case.dp_kpa
    thin_cp, thick_cp = sorted((experiment.water_cp, experiment.oil_cp))
    head_kpa = abs(experiment.buoyancy_kpa_m) * experiment.length_mm / 1000
    over_least, over_most = [], []
    for stage in experiment.stages:
        readings = log.value[
            (log.minutes > stage.start_minutes) & (log.minutes <= stage.end_minutes)
        ]
        if stage.rate_ml_min and readings.size:
            dp_kpa = np.median(readings)
            per_cp = stage.rate_ml_min * experiment.length_mm / experiment.conductance
            over_least.append((dp_kpa + head_kpa) / (thin_cp * per_cp))
            over_most.append((dp_kpa - head_kpa) / (thick_cp * per_cp))
    remedy = "Check the unit of pressure, the permeability, the viscosities and the rates."
    if over_least and np.median(over_least) < LEAST_OVER_DARCY:
        account.warnings.append(
            f"The pressure drop is only {np.median(over_least):.2g} times what Darcy's law gives "
            f"for the thinner fluid alone, which is implausible. {remedy}"
        )
    elif over_most and min(over_most) > MOST_OVER_DARCY:
        account.warnings.append(
            f"The pressure drop is {min(over_most):.0f} times what Darcy's law gives for the "
            f"thicker fluid alone, which is implausible. {remedy} Subtract any back pressure."
        )


def _chosen_data(case: FloodCase, sign: int, fit_to: FitTo, account: Account) -> FloodCase:
    for name, data in (("profiles", case.profiles), ("production", case.production)):
        if fit_to in (name, "both") and not data:
            raise InputError(f"fit_to is '{fit_to}', but there is no table of {name}.")
    if not (case.profiles and case.production):
        return case
    means, production = scan_means(case.experiment, case.profiles), case.production
    covered = (means.minutes >= production.minutes[0]) & (means.minutes <= production.minutes[-1])
    scanned = means.value[covered]
    collected = np.interp(means.minutes[covered], production.minutes, production.value)
    if scanned.size and (apart := np.median(np.abs(scanned - collected))) > DISAGREEMENT:
        account.warnings.append(
            f"The volumes do not balance: the production and the profiles differ by {apart:.3f} "
            "in mean saturation. Check the dead volume, the pore volume and the scans' "
            "calibration, or choose one with fit_to."
        )
    if fit_to in ("auto", "both") and _repeats(sign * scanned, sign * collected):
        fate = "It was left out" if fit_to == "auto" else "Fitting both makes the bands too narrow"
        account.warnings.append(
            f"The production repeats the profiles' mean, so it is no separate measurement. {fate}."
        )
        fit_to = "profiles" if fit_to == "auto" else fit_to
    return replace(
        case,
        profiles=None if fit_to == "production" else case.profiles,
        production=None if fit_to == "profiles" else case.production,
    )


def _repeats(scanned: FloatArray, collected: FloatArray) -> bool:
    """Whether the production was computed from the scans.

    A step against the flood's direction is noise, which a separate instrument does not share.
    """
    if len(scanned) <= LEAST_BACKWARD_STEPS:
        return False
    if np.std(scanned - collected) < IDENTICAL_RMS:
        return True
    is_backward = np.diff(scanned) < 0
    if np.count_nonzero(is_backward) < LEAST_BACKWARD_STEPS:
        return False
    shares = np.diff(collected)[is_backward] / np.diff(scanned)[is_backward]
    return bool(np.quantile(shares, UNSHARED_STEPS) > SHARED_NOISE)
