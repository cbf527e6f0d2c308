"""Turn a plug's tables of porosity, saturation and production into what the fit takes."""

import numpy as np

from rockct.errors import InputError
from rockct.flood.schedule import volumes_disagree
from rockct.io.flood_logs import ProductionLogs
from rockct.io.lab_table import Fluid
from rockct.io.plug_profiles import ProfileTable, read_porosity_table
from rockct.io.tables import Table
from rockct.jobs.relperm.case import (
    Account,
    along,
    even_positions_mm,
    injected_ml,
    needed,
    pore_mean,
    pore_volume_ml,
)
from rockct.jobs.relperm.fluids import FluidSystem
from rockct.jobs.relperm.settings import RelpermSettings
from rockct.relperm.experiment import AlongPlug, FloodExperiment, RateStage, TimeLog
from rockct.volume import FloatArray
from rockct.words import listed

END_SLACK = 0.02
"""Of the length: how far beyond an end face a slice may be said to lie."""
LEAST_COVERED = 0.5
"""Profiles that span less of the plug than this probably have a wrong unit."""
POROSITIES_AGREE = 0.01
"""CT and weighing usually agree within one porosity unit."""
SAME_FRACTION = 6e-4
"""Two tables may round one fraction differently, to three decimals."""
SATURATION_SLACK = 0.15
"""Noise and calibration take a saturation less than this beyond 0 and 1."""
USUAL_QUANTILES = (0.05, 0.95)
"""These bound a table's values, less a few odd readings."""
LAST_READINGS = 3
"""A log ends at the median of so many, which passes over one odd reading."""
LARGEST_FALL = 0.3
"""Of its greatest value: a cumulative volume that falls by more is not cumulative."""


def plug_porosity(
    settings: RelpermSettings, scanned: AlongPlug | None, length_mm: float, account: Account
) -> AlongPlug:
    """The porosity along the plug: a profile's shape, scaled to the mean that the user states."""
    profile, porosity = scanned, settings.porosity
    if settings.porosity_profile:
        read, table = read_porosity_table(settings.porosity_profile, length_mm)
        account.tables.append(table)
        profile = AlongPlug(within_plug(read.position_mm, length_mm, table), read.value)
    if not profile:
        return AlongPlug.uniform(needed(porosity, "porosity"))
    if not porosity:
        return profile
    mean = float(along(profile, even_positions_mm(length_mm)).mean())
    sentence = f"The porosity profile, with a mean of {mean:.3f}, was scaled to {porosity:g}."
    account.notes.append(sentence)
    if abs(mean - porosity) > POROSITIES_AGREE:
        account.warnings.append(f"{sentence} Leave out porosity if the profile is the better.")
    return AlongPlug(profile.position_mm, profile.value * porosity / mean)


def minutes_of_steps(
    profiles: ProfileTable, stages: tuple[RateStage, ...], fluids: FluidSystem
) -> FloatArray:
    """The end of the steady step at which each point was scanned."""
    labels = np.array([stage.water_fraction for stage in stages])
    if profiles.labelled_by == "step" or profiles.labelled_by == "minutes":
        labels = np.arange(1.0, len(stages) + 1)
    elif not fluids.is_wetting(profiles.labelled_by):
        labels = 1 - labels
    matches = np.abs(profiles.label[:, None] - labels) < SAME_FRACTION
    if (unclear := profiles.label[matches.sum(axis=1) != 1]).size:
        raise InputError(
            f"{profiles.table.path}: the profile labelled {unclear[0]:g} belongs to no step, or "
            f"to several ({listed(f'{label:g}' for label in labels)}). Label each with its "
            "water_fraction or, if fractions repeat, with its step counted from 1."
        )
    return np.array([stages[index].end_minutes for index in matches.argmax(axis=1)], dtype=float)


def within_plug(position_mm: FloatArray, length_mm: float, table: Table) -> FloatArray:
    """Positions from the inlet. Those of a scanner's couch are moved on to the plug."""
    least, most, slack = position_mm.min(), position_mm.max(), END_SLACK * length_mm
    spans = f"The positions run from {least:.4g} to {most:.4g} mm in a plug of {length_mm:.4g}."
    if most - least > length_mm + 2 * slack:
        raise InputError(f"{table.path}: {spans} Check their unit and length_mm.")
    if most - least < LEAST_COVERED * length_mm:
        table.warn(f"{spans} Check their unit and length_mm.")
    if least < -slack or most > length_mm + slack:
        table.warn(f"{spans} They were centred on it.")
        position_mm = position_mm + (length_mm - least - most) / 2
    return np.clip(position_mm, 0, length_mm)


def wetting_profiles(
    profiles: ProfileTable,
    order: FloatArray,
    fluids: FluidSystem,
    stages: tuple[RateStage, ...],
    initial_sw: float | None,
) -> FloatArray:
    """The wetting saturation at each point. `order` rises with the time of its scan."""
    table, saturation = profiles.table, profiles.saturation
    low, high = np.quantile(saturation, USUAL_QUANTILES)
    if low < -SATURATION_SLACK or high > 1 + SATURATION_SLACK:
        raise InputError(
            f"{table.path}: the saturations run from {low:.3g} to {high:.3g}. Give them all as "
            "fractions, or all in percent."
        )
    fluid = profiles.fluid
    if fluid is None:
        change = saturation[order == order.max()].mean() - saturation[order == order.min()].mean()
        if np.ptp(order) == 0:
            raise InputError(
                f"{table.path} does not say whose saturation it holds. Write Sw or So."
            )
        fluid = fluids.wetting if (change > 0) == _wets(stages, initial_sw) else fluids.other
        table.warn(
            f"It does not say whose saturation it holds. That was taken to be the {fluid}'s, "
            f"since it {'rises' if change > 0 else 'falls'} as the flood goes on."
        )
    return fluids.wetting_saturation(fluid, saturation)


def _wets(stages: tuple[RateStage, ...], initial_sw: float | None) -> bool:
    """Whether the pumps' schedule should raise the wetting saturation."""
    fractions = [stage.water_fraction for stage in stages if stage.rate_ml_min]
    if fractions[-1] != fractions[0]:
        return fractions[-1] > fractions[0]
    if fractions[0] in (0, 1) or initial_sw is None:
        return fractions[0] > 0
    return initial_sw < 0.5


def mean_sw_from(
    logs: ProductionLogs, experiment: FloodExperiment, fluids: FluidSystem, account: Account
) -> TimeLog:
    """The mean wetting saturation, from the column that a pump's error spoils least.

    That is the volume of a fluid that is not injected, or else a mean saturation.
    """
    _check_total(logs, experiment, account)
    end = np.array([experiment.stages[-1].end_minutes])

    def pumped_ml(fluid: Fluid, minutes: FloatArray) -> FloatArray:
        wetting_ml, other_ml = injected_ml(experiment, minutes)
        return wetting_ml if fluids.is_wetting(fluid) else other_ml

    by_pumping = sorted(logs.produced_ml, key=lambda each: pumped_ml(each, end)[0])
    if logs.mean_saturation and not (by_pumping and pumped_ml(by_pumping[0], end)[0] == 0):
        fluid, log = next(iter(logs.mean_saturation.items()))
        logs.table.notes.append(f"The production was taken from the mean saturation of {fluid}.")
        return TimeLog(log.minutes, fluids.wetting_saturation(fluid, log.value))
    fluid = by_pumping[0]
    log, initial_sw = logs.produced_ml[fluid], pore_mean(experiment, experiment.initial_sw)
    logs.table.notes.append(
        f"The production was taken from the volume of {fluid}, and to be free of what the lines "
        "held. The fit cannot check that."
    )
    sw_per_ml = (-1 if fluids.is_wetting(fluid) else 1) / pore_volume_ml(experiment)
    mean_sw = initial_sw + sw_per_ml * (log.value - pumped_ml(fluid, log.minutes))
    if not _is_saturation(mean_sw) and _is_saturation(initial_sw + sw_per_ml * log.value):
        logs.table.warn(f"The {fluid} produced was taken as net of the {fluid} injected.")
        mean_sw = initial_sw + sw_per_ml * log.value
    if not _is_saturation(mean_sw):
        raise InputError(
            f"{logs.table.path}: the {fluid} produced would take the saturation from "
            f"{initial_sw:.2f} to {mean_sw[-1]:.2f}. Check its unit, the rates, the porosity and "
            "initial_sw."
        )
    _, greatest_ml = np.quantile(log.value, USUAL_QUANTILES)
    if np.median(log.value[-LAST_READINGS:]) < (1 - LARGEST_FALL) * greatest_ml:
        raise InputError(
            f"{logs.table.path}: the {fluid} produced falls with time. Give the cumulative "
            "volume since the flood began, or head the column 'incremental'."
        )
    return TimeLog(log.minutes, mean_sw)


def _is_saturation(values: FloatArray) -> bool:
    return bool(np.all(np.abs(values - 0.5) <= 0.5 + SATURATION_SLACK))


def _check_total(logs: ProductionLogs, experiment: FloodExperiment, account: Account) -> None:
    """Warn if both fluids were collected, and do not add up to what was injected."""
    if len(logs.produced_ml) != 2:
        return
    both = logs.produced_ml.values()
    last = min(experiment.stages[-1].end_minutes, *(log.minutes[-1] for log in both))
    out_ml = sum(float(np.interp(last, log.minutes, log.value)) for log in both)
    in_ml = float(np.sum(injected_ml(experiment, np.array([last]))))
    if volumes_disagree(out_ml, in_ml, pore_volume_ml(experiment)):
        account.warnings.append(
            f"The volumes do not balance: by {last:.4g} minutes {in_ml:.4g} ml had been injected, "
            f"but {out_ml:.4g} ml produced. Check the rates, and look for a leak."
        )
