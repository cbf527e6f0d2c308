"""From a calibration's estimate to a log's density and PEF, with a laboratory's correction."""

from dataclasses import replace

import numpy as np

from rockct.errors import InputError
from rockct.io.settings import read_settings
from rockct.jobs.static.settings import StaticSettings
from rockct.static.calibration.correction import LabCorrection
from rockct.static.calibration.correction_bias import BEYOND_STANDARDS, with_corrected_bias
from rockct.static.calibration.estimate import Estimate
from rockct.static.calibration.properties import Conversion, with_properties
from rockct.static.hardening.along_core import Hardening
from rockct.static.log import CoreLog


def calibrated(
    log: CoreLog, estimate: Estimate, settings: StaticSettings, hardening: Hardening | None
) -> tuple[CoreLog, Conversion, list[str]]:
    """Turn an estimate into the log's density and PEF, with any laboratory correction.

    It returns the log, the conversion that gave its properties, and warnings.
    """
    conversion = Conversion(settings.method, settings.pore_fluid, None)
    plain_log = with_properties(log, estimate, conversion)
    if not settings.correction:
        return plain_log, conversion, []
    correction = read_settings(LabCorrection, settings.correction)
    warnings = _check_correction(correction, settings, plain_log, hardening)
    estimate = with_corrected_bias(estimate, conversion, correction)
    conversion = replace(conversion, correction=correction)
    return with_properties(log, estimate, conversion), conversion, warnings


def _check_correction(
    correction: LabCorrection, settings: StaticSettings, log: CoreLog, hardening: Hardening | None
) -> list[str]:
    # A domed core reads the same whether or not a correction was asked for.
    is_domed = hardening is not None and hardening.fit.shape == "domed"
    for name, fitted, used in (
        ("method", correction.method, settings.method),
        ("beam_hardening", None if is_domed else correction.beam_hardening, hardening is not None),
    ):
        if fitted is not None and fitted != used:
            raise InputError(
                f"{settings.correction} was fitted on logs with {name} = {str(fitted).lower()}, "
                f"and this one has {str(used).lower()}. Log it as the standards were logged."
            )
    warnings = []
    if correction.method is None or correction.beam_hardening is None:
        warnings.append(
            "The laboratory correction does not say how its standards were logged. It holds only "
            "for the same method and the same treatment of beam hardening."
        )
    for name, line, values in (
        ("density", correction.rhob, log.rhob),
        ("PEF", correction.pef, log.pef),
    ):
        margin = BEYOND_STANDARDS * (line.most - line.least)
        if count := np.sum((values < line.least - margin) | (values > line.most + margin)):
            warnings.append(
                f"In {count} slices the {name} lies well outside the standards' {line.least:.3g} "
                f"to {line.most:.3g}, where the laboratory correction is untested."
            )
    return warnings
